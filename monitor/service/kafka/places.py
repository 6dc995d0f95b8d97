"""Where the sequencer carries on in each inbound partition: by its commits, or else by the journal."""

import asyncio
import logging
from collections.abc import Mapping
from contextlib import aclosing, suppress
from dataclasses import dataclass, field

import orjson
from aiokafka import OffsetAndMetadata, TopicPartition

from monitor.broker.connection import Connection
from monitor.broker.reader import TopicReader, open_reader
from monitor.engine.partition import HighWater, Partition
from monitor.model.errors import UserError
from monitor.model.journal import LOADED, NO_OFFSET
from monitor.service.kafka.group_member import BATCH_RECORDS
from monitor.service.kafka.merge import QUEUE_BYTES, size_of
from monitor.service.kafka.storage import KafkaStorage
from monitor.service.snapshots import restore_sequence

log = logging.getLogger(__name__)

COMMIT_FORMAT = 1


@dataclass
class Place:
    position: int  # The next offset to read.
    previous: list[int]  # The last offset sent to each partition of the journal.
    # By partition of the journal, how far it already has this source. Only known without a commit.
    journalled: dict[int, HighWater] = field(default_factory=dict)


def write_note(epoch: int, at_work: float, previous: list[int]) -> str:
    """The time makes each commit differ, which shows the engines that a sequencer is at work."""
    return orjson.dumps(
        {"format": COMMIT_FORMAT, "epoch": epoch, "time": at_work, "previous": previous}
    ).decode()


def read_note(commit: OffsetAndMetadata) -> tuple[int, list[int]]:
    """A commit's epoch and last offsets. One that Kafka's own tools made has neither."""
    try:
        note = orjson.loads(commit.metadata)
        return note["epoch"], note["previous"]
    except (orjson.JSONDecodeError, KeyError, TypeError):
        return 0, []


def start_again(where: TopicPartition, what: str, epoch: int) -> UserError:
    return UserError(
        f"partition {where.partition} of {where.topic} {what}. Have its producers send again "
        f"what may be lost, and restart with --epoch {epoch + 1} to read the inbound topics again"
    )


async def sequence_of(connection: Connection, storage: KafkaStorage, number: int) -> Partition:
    """A partition of the journal as far as it goes now, without its managers."""
    partition = Partition()
    async with aclosing(storage.snapshots()) as snapshots:
        async for snapshot in snapshots:
            with suppress(Exception):  # The decider tells of a damaged one.
                partition = restore_sequence(snapshot)
                break
    async with open_reader(connection) as reader:
        end = await reader.end(TopicPartition(connection.topic("journal"), number))
    async with aclosing(storage.read(partition.next_offset, end)) as batches:
        async for records in batches:
            for offset, data in records:
                partition.sequence(offset, data)
            await asyncio.sleep(0)
    return partition


def has_sequenced(sequences: Mapping[int, Partition]) -> bool:
    """Whether the journal has any event from these inbound topics."""
    return any(number != LOADED for each in sequences.values() for _, number in each.high_water)


async def place_by_journal(
    reader: TopicReader, where: TopicPartition, topic: str, sequences: Mapping[int, Partition], epoch: int
) -> Place:
    """Kafka drops a group's commits after seven idle days, which is less than the Spring Festival."""
    source = (topic, where.partition)
    journalled = {n: each.high_water[source] for n, each in sequences.items() if source in each.high_water}
    first, end = await reader.bounds(where)
    place = Place(first, [NO_OFFSET] * len(sequences), journalled)
    # An earlier epoch's offsets may be those of a topic that has been made again since.
    current = {number: mark for number, mark in journalled.items() if mark[2] == epoch}
    unread = max((offset + 1 for offset, _, _ in (current or journalled).values()), default=0)
    if first > unread and has_sequenced(sequences):
        raise start_again(
            where,
            f"lacks offsets {unread} to {first - 1}, and so does the journal. With no commit to tell by, "
            "they may be lost events, or only transactions' markers or a loss that was accepted before",
            epoch,
        )
    if current:
        last, arrived_us, _ = max(current.values())
        if end <= last or await _is_later(reader, where, max(first, last), last, arrived_us):
            raise start_again(where, "was deleted and made again", epoch)
        place.position = await _before_last_batch(reader, where, first, last + 1)
        for number, (offset, _, _) in current.items():
            place.previous[number] = offset if offset < place.position else NO_OFFSET
        log.warning(
            "%s has no commit of ours, so the journal gives its place", where.topic, extra={"offset": last}
        )
    return place


async def _is_later(
    reader: TopicReader, where: TopicPartition, start: int, last: int, arrived_us: int
) -> bool:
    records = [record async for batch in reader.read(where, start, last + 1) for record in batch]
    return any(record.timestamp * 1000 > arrived_us for record in records)


async def _before_last_batch(reader: TopicReader, where: TopicPartition, first: int, stop: int) -> int:
    """A crash may have left the last batch in only some partitions of the journal, and no earlier one.

    A batch holds at most a full queue, and the fetch that filled it.
    """
    size, window = 0, 64
    while stop > first and size < QUEUE_BYTES:
        start = max(first, stop - window)
        async for records in reader.read(where, start, stop):
            size += size_of(records)
        stop, window = start, window * 2
    return max(first, stop - BATCH_RECORDS)
