"""Writes to the inbound topics, and reads decisions from now on, outside any consumer group."""

import asyncio
import logging
from collections.abc import Callable, Sequence

import orjson
from aiokafka import TopicPartition, errors

from monitor.broker.clients import new_consumer, stop_client
from monitor.broker.connection import Connection
from monitor.broker.courier import Courier
from monitor.broker.topics import partition_counts
from monitor.client.answers import AnswerTest, GateError, Outage, Query
from monitor.model.errors import UserError
from monitor.model.event_types import OMS_TOPICS
from monitor.model.journal import partition_of
from monitor.model.output_ids import order_of_id
from monitor.model.output_kinds import DECISIONS
from monitor.model.outputs import Json

log = logging.getLogger(__name__)

_CLOSE_SECONDS = 2

_Waiter = tuple[AnswerTest, asyncio.Future[list[Json]]]


class KafkaTransport:
    """Matches the decisions on the topic to the checks that are waiting for them."""

    def __init__(self, broker: str | Connection, manager: str) -> None:
        self._connection = Connection(broker) if isinstance(broker, str) else broker
        self._manager = manager
        self._waiting: dict[str, list[_Waiter]] = {}
        # The decisions on the orders of each basket that is awaited, by their place among the outputs.
        self._parts: dict[str, dict[tuple[int, int, int], Json]] = {}
        self._latest = (0, 0, 0)  # Of the highest id heard. A decision at or below it is a repeat.
        self._today = ""
        self._listening: asyncio.Task[None] | None = None

    async def start(self, on_decision: Callable[[Json], None] | None) -> None:
        self._courier = Courier(self._connection)
        self._consumer = new_consumer(self._connection, enable_auto_commit=False, auto_offset_reset="latest")
        try:
            self._counts = await partition_counts(self._connection, [*OMS_TOPICS, DECISIONS])
            await self._courier.start()
            await self._consumer.start()
            where = TopicPartition(self._connection.topic(DECISIONS), self._partition(DECISIONS))
            self._consumer.assign([where])
            self._consumer.seek(where, (await self._consumer.end_offsets([where]))[where])
        except errors.KafkaError as error:
            raise GateError(str(self._connection.failure(error))) from None
        except UserError as error:
            raise GateError(str(error)) from None
        self._listening = asyncio.create_task(self._listen(on_decision))

    def _partition(self, topic: str) -> int:
        return partition_of(self._manager, self._counts[topic])

    async def _listen(self, on_decision: Callable[[Json], None] | None) -> None:
        key = self._manager.encode()
        while True:
            try:
                record = await self._consumer.getone()
                if record.key == key:
                    self._hear(orjson.loads(record.value), on_decision)
            except errors.KafkaError as error:
                log.warning("cannot read decisions: %s", self._connection.failure(error))
                await asyncio.sleep(1)
            except (ValueError, KeyError, TypeError):
                log.warning("passing over a record that is no decision")

    def _hear(self, decision: Json, on_decision: Callable[[Json], None] | None) -> None:
        date, position = decision["date"] or "", order_of_id(decision["id"], self._manager)
        # Only a restore, which begins a generation, can take the date back.
        if date < self._today and position[0] <= self._latest[0]:
            return  # An earlier day's, published again. Its id may be in use again today.
        self._today = date
        if decision.get("basket") in self._waiting:
            self._parts.setdefault(decision["basket"], {})[position] = decision
        if waiters := self._waiting.get(decision["request"]):
            decisions = [*self._parts_of(decision, position), decision]
            for answers, answer in waiters:
                if not answer.done() and answers(decisions):
                    answer.set_result(decisions)
        if position > self._latest:
            self._latest = position
            if on_decision:
                on_decision(decision)

    def _parts_of(self, decision: Json, position: tuple[int, int, int]) -> list[Json]:
        """Only those of the same event: an earlier basket may have had this id."""
        heard = self._parts.get(decision["request"], {}) if decision.get("request_type") == "basket" else {}
        return [heard[place] for place in sorted(heard) if place[:2] == position[:2]]

    async def ask(
        self, topic: str, raw: bytes, request: str, answers: AnswerTest, trace: bytes | None
    ) -> list[Json]:
        waiter: _Waiter = (answers, asyncio.get_running_loop().create_future())
        waiters = self._waiting.setdefault(request, [])
        waiters.append(waiter)
        try:
            await self._send(topic, raw, trace)
            return await waiter[1]
        finally:
            waiters.remove(waiter)
            if not waiters:
                del self._waiting[request]
                self._parts.pop(request, None)

    async def send(self, topic: str, events: Sequence[bytes]) -> None:
        await asyncio.gather(*(self._send(topic, raw) for raw in events))

    async def read(self, path: str, query: Query, body: bytes | None = None) -> Json:
        raise GateError(f"Kafka has no topic for {path}: ask through Gate.http, with a token of the role oms")

    async def _send(self, topic: str, raw: bytes, trace: bytes | None = None) -> None:
        name, key = self._connection.topic(topic), self._manager.encode()
        try:
            await self._courier.send(topic, self._partition(topic), key, raw, trace)
        except errors.TopicAuthorizationFailedError:
            raise GateError(str(self._connection.not_allowed(f"write to {name}"))) from None
        except (errors.MessageSizeTooLargeError, errors.RecordListTooLargeError):
            raise GateError(str(self._connection.too_large(topic))) from None
        except errors.KafkaError as error:
            raise Outage(str(self._connection.failure(error))) from None

    async def close(self) -> None:
        if self._listening:
            self._listening.cancel()
        await asyncio.gather(self._courier.close(), stop_client(self._consumer, _CLOSE_SECONDS))
