"""Sends events to their topics so that the journal gets them in the order given."""

import asyncio
import queue
import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from aiokafka import AIOKafkaProducer, errors

from monitor.broker.clients import new_producer, stop_client
from monitor.broker.connection import Connection
from monitor.broker.declarations import names_of_kind
from monitor.broker.topics import missing_topic, visible_topics
from monitor.model.errors import UserError
from monitor.model.event_types import ORDERS, type_of
from monitor.model.journal import partition_of
from monitor.model.wire import Decoded, decode

ACK_TIMEOUT_SECONDS = 30

_QUEUED_EVENTS = 64
_UNACKNOWLEDGED_EVENTS = 2000
_TICK_SECONDS = 0.001


def send_events(connection: Connection, events: Iterable[bytes], warn: Callable[[str], None]) -> int:
    """Returns how many events Kafka acknowledged. `events` may block, as a pipe does, and need not end."""
    # The events are read on this thread, where Ctrl-C can interrupt the read; Kafka gets a thread of its own.
    waiting: queue.Queue[bytes | None] = queue.Queue(_QUEUED_EVENTS)
    connected = threading.Event()
    result: Future[int] = Future()

    def send_all() -> None:
        try:
            result.set_result(asyncio.run(_Sender(connection, warn).run(waiting, connected)))
        except BaseException as error:
            result.set_exception(error)
        connected.set()

    def hand_over(event: bytes | None) -> bool:
        while not result.done():
            with suppress(queue.Full):
                waiting.put(event, timeout=0.1)
                return True
        return False

    threading.Thread(target=send_all, daemon=True).start()
    try:
        connected.wait()
        if not result.done():
            for event in events:
                if not hand_over(event):
                    break
    finally:
        if connected.is_set():
            hand_over(None)
            result.exception()  # Whatever ended the input, what was read of it is still delivered.
    return result.result()


class _Sender:
    """Produces the queued events, and waits for acknowledgements wherever the topic changes."""

    def __init__(self, connection: Connection, warn: Callable[[str], None]) -> None:
        self._connection = connection
        self._warn = warn
        self._partitions: dict[str, int] = {}
        self._topic = ""  # Of the latest event.
        self._unacknowledged: deque[asyncio.Future[Any]] = deque()
        self._acknowledged = 0
        self._latest_stamp_ms = 0
        self._changed_topic = False
        self._pause_seconds = _TICK_SECONDS

    async def run(self, waiting: "queue.Queue[bytes | None]", connected: threading.Event) -> int:
        visible = await visible_topics(self._connection)
        self._partitions = {name: visible[name] for name in names_of_kind("inbound") if name in visible}
        if not self._partitions:
            raise missing_topic(self._connection, ORDERS)
        self._topic = next(iter(self._partitions))
        producer = new_producer(self._connection)
        try:
            await asyncio.wait_for(producer.start(), ACK_TIMEOUT_SECONDS)
            connected.set()
            while (event := await self._next(waiting)) is not None:
                await self._send(producer, decode(event))
            await self._settle()
        except (UserError, errors.KafkaError, TimeoutError) as error:
            raise UserError(f"{self._explain(error)}\n{self._progress()}") from error
        finally:
            await stop_client(producer, 2)
        return self._acknowledged

    async def _next(self, waiting: "queue.Queue[bytes | None]") -> bytes | None:
        while True:
            with suppress(queue.Empty):
                return waiting.get_nowait()
            with suppress(queue.Empty):
                return await asyncio.to_thread(waiting.get, timeout=0.2)
            await self._settle()

    async def _send(self, producer: AIOKafkaProducer, event: Decoded) -> None:
        topic = self._topic_for(event)
        if topic != self._topic:
            # The sequencer merges topics by the broker's stamps, which are whole milliseconds. So this
            # event must be stored in a later millisecond than the one before it.
            await self._settle()
            await asyncio.sleep(self._pause_seconds)
            self._topic, self._changed_topic = topic, True
        elif len(self._unacknowledged) >= _UNACKNOWLEDGED_EVENTS:
            await self._settle()
        if topic not in self._partitions:
            raise missing_topic(self._connection, topic)
        partition = partition_of(event.manager, self._partitions[topic])
        sent = await producer.send(
            self._connection.topic(topic), event.raw, event.manager.encode(), partition
        )
        self._unacknowledged.append(sent)

    def _topic_for(self, event: Decoded) -> str:
        """An event of no known type is rejected on any topic, so it goes where the one before it went."""
        row = type_of(event.fields)
        return row.topic if row else self._topic

    async def _settle(self) -> None:
        while self._unacknowledged:
            sent = self._unacknowledged[0]
            if not sent.done():
                await asyncio.wait_for(asyncio.shield(sent), ACK_TIMEOUT_SECONDS)
            stamp_ms = sent.result().timestamp
            self._unacknowledged.popleft()
            self._acknowledged += 1
            if self._changed_topic and stamp_ms <= self._latest_stamp_ms:
                self._allow_for_skew(self._latest_stamp_ms - stamp_ms + 1)
            self._latest_stamp_ms, self._changed_topic = stamp_ms, False

    def _allow_for_skew(self, skew_ms: int) -> None:
        self._pause_seconds = min(self._pause_seconds + skew_ms / 1000, 1.0)
        self._warn(
            f"event {self._acknowledged} may be applied before the one ahead of it: "
            f"the brokers' clocks differ by {skew_ms} ms or more"
        )

    def _explain(self, error: Exception) -> UserError:
        if isinstance(error, UserError):
            return error
        topic = self._connection.topic(self._topic)
        if isinstance(error, errors.TopicAuthorizationFailedError | errors.ClusterAuthorizationFailedError):
            return self._connection.not_allowed(f"write to {topic}")
        if isinstance(error, errors.MessageSizeTooLargeError):
            return self._connection.too_large(self._topic)
        return self._connection.failure(error)

    def _progress(self) -> str:
        if not self._acknowledged and not self._unacknowledged:
            return "Nothing was sent."
        unsure = f", and the next {len(self._unacknowledged)} may have been" if self._unacknowledged else ""
        return f"The first {self._acknowledged} event(s) were delivered{unsure}."
