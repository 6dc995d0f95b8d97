"""Sends records in order and in batches, and knows when the broker has them."""

import asyncio
from collections import defaultdict
from collections.abc import Callable

from aiokafka import TopicPartition, errors

from monitor.broker.clients import new_producer
from monitor.broker.connection import Connection
from monitor.model.errors import UserError
from monitor.model.traces import TRACE_HEADER

_BUFFER_BYTES = 4 * 1024 * 1024

_Queues = defaultdict[TopicPartition, list[tuple[bytes | None, bytes | None, bytes | None]]]


class Publisher:
    """One round of batches is in flight while the next gathers, so nothing lingers and load fills batches."""

    def __init__(self, connection: Connection) -> None:
        self._producer = new_producer(connection, waits_for_leader=True)
        self._queues: _Queues = defaultdict(list)
        self._queued_bytes = 0
        self._callbacks: list[Callable[[], None]] = []
        self._work = asyncio.Event()

    async def start(self, topics: list[str]) -> None:
        await self._producer.start()
        for topic in topics:
            await self._producer.partitions_for(topic)  # Or the first record would wait for metadata.

    async def close(self) -> None:
        await self._producer.stop()

    def send(
        self, where: TopicPartition, key: bytes | None, value: bytes | None, trace: bytes | None = None
    ) -> None:
        self._queues[where].append((key, value, trace))
        self._queued_bytes += len(value or b"")
        self._work.set()

    def when_sent(self, callback: Callable[[], None]) -> None:
        """Calls it once the broker has acknowledged everything sent so far."""
        self._callbacks.append(callback)
        self._work.set()

    async def flush(self) -> None:
        sent = asyncio.Event()
        self.when_sent(sent.set)
        await sent.wait()

    async def make_room(self) -> None:
        if self._queued_bytes > _BUFFER_BYTES:
            await self.flush()

    async def run(self) -> None:
        """Raises if a send fails: nothing may be published after a record that was lost."""
        while True:
            await self._work.wait()
            self._work.clear()
            queues, callbacks = self._queues, self._callbacks
            self._queues, self._callbacks, self._queued_bytes = defaultdict(list), [], 0
            try:
                for acknowledgement in await self._hand_over(queues):
                    await acknowledgement
            except errors.MessageSizeTooLargeError:
                topics = " or ".join(sorted({where.topic for where in queues}))
                raise UserError(
                    f"max.message.bytes of {topics} is too low; run `monitor topics apply`"
                ) from None
            for callback in callbacks:
                callback()

    async def _hand_over(self, queues: _Queues) -> list[asyncio.Future[object]]:
        producer = self._producer
        sent = []
        for (topic, partition), records in queues.items():
            batch = producer.create_batch()
            for key, value, trace in records:
                headers = [(TRACE_HEADER, trace)] if trace else []
                # An empty batch takes a record of any size.
                while batch.append(key=key, value=value, timestamp=None, headers=headers) is None:
                    await (await producer.send_batch(batch, topic, partition=partition))
                    batch = producer.create_batch()
            sent.append(await producer.send_batch(batch, topic, partition=partition))
        return sent
