"""Sends single events for many callers, so that one's failure is not the next one's."""

import asyncio
from collections import defaultdict

from aiokafka import AIOKafkaProducer, errors

from monitor.broker.clients import new_producer, stop_client
from monitor.broker.connection import Connection
from monitor.broker.reader import KafkaRecord
from monitor.model.traces import TRACE_HEADER

_BATCH_BYTES = 64 * 1024  # Small, so that a record too large for its topic fails alone.
_CLOSE_SECONDS = 2
_ATTEMPTS = 5

# The record was not stored, and only because of another that failed before it.
_SPOILED = (errors.OutOfOrderSequenceNumber, errors.UnknownProducerId, errors.ProducerClosed)


class Courier:
    """An idempotent producer is of no use after a failed batch, so it is then replaced."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._current: asyncio.Task[AIOKafkaProducer] | None = None
        self._stopping: set[asyncio.Task[None]] = set()
        self._turns: defaultdict[tuple[str, int], asyncio.Lock] = defaultdict(asyncio.Lock)

    async def start(self) -> None:
        await self._producer()

    async def send(
        self, topic: str, partition: int, key: bytes | None, value: bytes, trace: bytes | None = None
    ) -> KafkaRecord:
        """Returns where it was stored. Calls that run at once are stored in the order of the calls."""
        name, headers = self._connection.topic(topic), [(TRACE_HEADER, trace)] if trace else []
        attempts = _ATTEMPTS
        while True:
            producer, attempts = None, attempts - 1
            try:
                async with self._turns[topic, partition]:
                    producer = await self._producer()
                    stored = await producer.send(name, value, key, partition, headers=headers)
                return await stored
            except errors.KafkaError as error:
                self._retire(producer)
                if not (attempts and isinstance(error, _SPOILED)):
                    raise

    async def _producer(self) -> AIOKafkaProducer:
        if self._current is None:
            self._current = asyncio.create_task(self._start_one())
            self._current.add_done_callback(lambda done: done.cancelled() or done.exception())
        # A caller's time-out must not undo a start that the next caller needs.
        return await asyncio.shield(self._current)

    async def _start_one(self) -> AIOKafkaProducer:
        producer = new_producer(self._connection, _BATCH_BYTES)
        try:
            await producer.start()
        except BaseException:
            self._current = None
            self._stop(producer)
            raise
        return producer

    def _retire(self, producer: AIOKafkaProducer | None) -> None:
        if self._current and self._current.done() and self._current.result() is producer:
            self._current = None
            self._stop(producer)

    def _stop(self, producer: AIOKafkaProducer) -> None:
        """It first delivers what it holds for other partitions."""
        stopping = asyncio.create_task(stop_client(producer))
        self._stopping.add(stopping)
        stopping.add_done_callback(self._stopping.discard)

    async def close(self) -> None:
        if current := self._current:
            current.cancel()
            await asyncio.wait([current])
            if not current.cancelled() and not current.exception():
                self._retire(current.result())
        if self._stopping:
            for late in (await asyncio.wait(self._stopping, timeout=_CLOSE_SECONDS))[1]:
                late.cancel()
