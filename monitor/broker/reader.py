"""Reads stretches of the journal, or of any other topic, outside any consumer group."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Iterator
from contextlib import asynccontextmanager
from time import monotonic
from typing import Any, NamedTuple

from aiokafka import AIOKafkaConsumer, TopicPartition, errors

from monitor.broker.clients import free_unread_fetches, new_consumer, stop_client
from monitor.broker.connection import Connection
from monitor.broker.topics import partition_counts
from monitor.model.journal import JournalError, partition_of

_PATIENCE_SECONDS = 60
_BATCH_RECORDS = 2000

KafkaRecord = Any  # aiokafka's ConsumerRecord, which has no types.


class Stored(NamedTuple):
    partition: int
    offset: int
    data: bytes


class TopicReader:
    def __init__(self, consumer: AIOKafkaConsumer) -> None:
        self._consumer = consumer

    async def bounds(self, where: TopicPartition) -> tuple[int, int]:
        """The first offset that is kept, and the next to be written."""
        first = await self._consumer.beginning_offsets([where])
        return first[where], await self.end(where)

    async def end(self, where: TopicPartition) -> int:
        return int((await self._consumer.end_offsets([where]))[where])

    async def read(self, where: TopicPartition, start: int, stop: int) -> AsyncGenerator[list[KafkaRecord]]:
        """From `start` up to, and without, `stop`. One stretch at a time."""
        if start >= stop:
            return
        consumer = self._consumer
        if consumer.assignment() != {where}:
            consumer.assign([where])
        consumer.seek(where, start)
        deadline = monotonic() + _PATIENCE_SECONDS
        while await consumer.position(where) < stop:
            try:
                fetched = await consumer.getmany(timeout_ms=200, max_records=_BATCH_RECORDS)
            except errors.OffsetOutOfRangeError:
                raise missing_offset(where, await consumer.position(where)) from None
            if fetched:
                yield [record for record in fetched[where] if record.offset < stop]
                deadline = monotonic() + _PATIENCE_SECONDS
            elif monotonic() > deadline:
                raise errors.KafkaTimeoutError(f"{where.topic} gave nothing for {_PATIENCE_SECONDS} s")


def missing_offset(where: TopicPartition, offset: int) -> JournalError:
    return JournalError(
        f"partition {where.partition} of {where.topic} lacks offset {offset}: "
        "records were deleted, or the topic was made again"
    )


@asynccontextmanager
async def open_reader(connection: Connection) -> AsyncIterator[TopicReader]:
    free_unread_fetches()
    consumer = new_consumer(
        connection,
        auto_offset_reset="none",
        enable_auto_commit=False,
        fetch_max_wait_ms=10,  # A fetch that waits at the end holds up every later request.
    )
    try:
        await consumer.start()
        yield TopicReader(consumer)
    finally:
        await stop_client(consumer)


def read_journal(connection: Connection, manager: str | None = None) -> Iterator[Stored]:
    """The whole journal as it stands, one partition after another, or only the partition of a manager.

    Give each partition's records to a `monitor.engine.partition.Partition` of its own.
    """
    return read_topic(connection, "journal", manager)


def read_topic(connection: Connection, name: str, manager: str | None = None) -> Iterator[Stored]:
    """All that a topic keeps, up to where each partition ends at the start. Not for use on an event loop."""
    batches = _batches(connection, name, manager)

    async def next_batch() -> list[Stored] | None:
        return await anext(batches, None)

    with asyncio.Runner() as runner:
        try:
            while (batch := runner.run(next_batch())) is not None:
                yield from batch
        except errors.KafkaError as error:
            raise connection.failure(error) from error
        finally:
            runner.get_loop().run_until_complete(batches.aclose())


async def _batches(connection: Connection, name: str, manager: str | None) -> AsyncGenerator[list[Stored]]:
    count = (await partition_counts(connection, [name]))[name]
    numbers = range(count) if manager is None else [partition_of(manager, count)]
    async with open_reader(connection) as reader:
        places = [TopicPartition(connection.topic(name), number) for number in numbers]
        for where, (first, end) in [(where, await reader.bounds(where)) for where in places]:
            async for records in reader.read(where, first, end):
                yield [Stored(where.partition, record.offset, record.value or b"") for record in records]
