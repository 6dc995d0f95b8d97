"""Runs a group member as a Faust app whose agent gets one event per fetched batch.

All use of Faust's private API is in this file, which is why it is pinned. Faust's stock
consumer makes four tasks per record, fetches in a second thread, and ties rebalances to table recovery.
"""

import asyncio
import logging
import os
from collections.abc import AsyncIterable, Awaitable, Callable, Iterable
from typing import Any, NamedTuple, Protocol
from unittest.mock import patch

from aiokafka import AIOKafkaConsumer, ConsumerRebalanceListener, TopicPartition

from monitor.broker.connection import Connection

# As it is imported, Faust reads variables such as F_LOOP and NO_CYTHON, which may be another program's.
with patch.dict(os.environ, clear=True):
    import faust.app.base
    import faust.streams
    import faust.transport.conductor
    from faust.transport.consumer import Consumer
    from faust.types import TP, ConsumerMessage
    from mode import CrashingSupervisor


class Batched(Protocol):
    """What the driver needs of a member."""

    consumer: AIOKafkaConsumer

    async def fetch(self) -> Any:
        """The next batch, or None if there was nothing for a while."""

    async def handle(self, batch: Any) -> None: ...

    def on_assigned(self, assigned: set[TopicPartition]) -> None: ...

    async def on_revoked(self) -> None: ...


class _Delivery(NamedTuple):
    batch: Any
    handled: asyncio.Event


class _Listener(ConsumerRebalanceListener):  # type: ignore[misc]
    """aiokafka only logs what a listener raises."""

    def __init__(self, app: "MemberApp") -> None:
        self._app = app

    async def on_partitions_revoked(self, revoked: set[TopicPartition]) -> None:
        try:
            await self._app.member.on_revoked()
        except Exception as error:
            self._app.fail(error)

    def on_partitions_assigned(self, assigned: set[TopicPartition]) -> None:
        try:
            self._app.member.on_assigned(set(assigned))
        except Exception as error:
            self._app.fail(error)


class _BatchConsumer(Consumer):
    """Fetches on the app's own loop. Offsets belong to the member, so Faust neither seeks nor commits."""

    app: "MemberApp"
    logger = logging.getLogger("faust")

    async def subscribe(self, topics: Iterable[str]) -> None:
        self.app.member.consumer.subscribe(list(topics), listener=_Listener(self.app))

    def assignment(self) -> set[TP]:
        return set()  # Nothing for Faust to pause, verify or commit.

    async def _drain_messages(self, fetcher: Any) -> None:
        app = self.app
        # A batch spans partitions, so all of them reach the agent by one route.
        route = TP(app.topic_names[0], 0)
        await app.topics.wait_for_subscriptions()
        await app.topics.on_partitions_assigned({route})
        app.flow_control.resume()
        while not fetcher.should_stop:
            # `getmany` raises the group's fatal errors, which Faust's own fetch never sees.
            batch = await app.guard(app.member.fetch())
            if batch is not None:
                delivery: Any = _Delivery(batch, asyncio.Event())
                fields = (*route, 0, 0.0, 0, None, None, delivery, None, 0, 0, route)
                await self.callback(ConsumerMessage(*fields, generation_id=app.consumer_generation_id))
                # One batch at a time bounds the buffers, and a failed agent is never given the next.
                await delivery.handled.wait()


# The rest of Faust's consumer interface serves tables and per-record acks, and is never called.
_BatchConsumer.__abstractmethods__ = frozenset()


class _Boot(faust.App.BootStrategy):  # type: ignore[misc,valid-type]
    def server(self) -> list[Any]:
        """No web server, which would bind every interface, and no producer or tables."""
        return [self.app.consumer, self.app.agents, self.app.topics, self.app._fetcher]


class MemberApp(faust.App):
    BootStrategy = _Boot
    logger = logging.getLogger("faust")

    def __init__(
        self,
        connection: Connection,
        name: str,
        topics: list[str],
        member: Batched,
        fail: Callable[[BaseException], None],
    ) -> None:
        # Without `env`, it would take settings from variables such as APP_VERSION and BROKER_URL.
        super().__init__(connection.group(name), loop=asyncio.get_running_loop(), web_enabled=False, env={})
        self.member = member
        self.fail = fail
        self.topic_names = topics
        self.finalize()
        self.tables._tables_registered.set()  # type: ignore[attr-defined]
        channel = self.topic(*topics, key_serializer="raw", value_serializer="raw", acks=False)

        async def agent(deliveries: AsyncIterable[_Delivery]) -> None:
            async for batch, handled in deliveries:
                await self.guard(member.handle(batch))
                handled.set()

        self.agent(channel, name=name, supervisor_strategy=CrashingSupervisor)(agent)

    async def guard(self, work: Awaitable[Any]) -> Any:
        """Faust would skip the event after an error, and takes any cancellation for a rebalance."""
        try:
            return await work
        except (Exception, asyncio.CancelledError) as error:
            task = asyncio.current_task()
            if task and task.cancelling():
                raise
            self.fail(error if isinstance(error, Exception) else RuntimeError("a stray cancellation"))
        return await asyncio.Event().wait()  # Until the worker stops the app.

    def _crash(self, reason: BaseException) -> None:
        """Reached when any of the app's services crashes. Faust would stay up, consuming nothing."""
        self.fail(reason)

    def _new_consumer(self) -> _BatchConsumer:
        unused: Any = None  # Rebalances go to the member.
        return _BatchConsumer(  # type: ignore[abstract]
            self.transport, self.topics.on_message, unused, unused, beacon=self.beacon
        )

    def _init_fixups(self) -> list[Any]:
        """The only one is for Django, and goes by a variable."""
        return []

    def _create_directories(self) -> None:
        """Nothing is kept on disk."""

    async def _wait_for_table_recovery_completed(self) -> bool:
        return False
