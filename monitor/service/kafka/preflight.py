"""Before a worker joins its groups: checks the journal's shape, and marks it for this engine."""

import logging
from collections.abc import Mapping
from contextlib import aclosing

from aiokafka import AIOKafkaProducer, TopicPartition

from monitor.broker.connection import Connection
from monitor.broker.declarations import names_of_kind
from monitor.broker.reader import TopicReader, missing_offset, open_reader
from monitor.engine.partition import HALF_LOADED, version_marked_by
from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal
from monitor.model.errors import UserError
from monitor.model.journal import JournalError, Mark
from monitor.service.checkpoints import Checkpoint
from monitor.service.kafka.storage import Manifest, Shelf, read_catalogue

log = logging.getLogger(__name__)


def resized_journal(connection: Connection, was: int, now: int) -> JournalError:
    return JournalError(
        f"{connection.topic('journal')} began with {was} partition(s) and now has {now}, which would part "
        "managers from their history; restore the topic with its first number of partitions"
    )


def check_counts(connection: Connection, counts: Mapping[str, int]) -> None:
    inbound = {connection.topic(name): counts[name] for name in names_of_kind("inbound")}
    if len(set(inbound.values())) > 1:
        found = ", ".join(f"{topic} has {count}" for topic, count in inbound.items())
        raise UserError(f"the inbound topics need the same number of partitions, but {found}")


async def prepare_journal(
    connection: Connection, counts: Mapping[str, int], producer: AIOKafkaProducer
) -> None:
    """Marks each partition that lacks this engine's mark. Every role does so before it reads or writes.

    Nothing is waited for: whoever gets a partition decides the stretch before the mark as the old engine did.
    Two workers that start together may both mark a partition, which does no harm.
    """
    topic, count = connection.topic("journal"), counts["journal"]
    async with open_reader(connection) as reader:
        places = [TopicPartition(topic, number) for number in range(count)]
        bounds = [await reader.bounds(where) for where in places]
        _check_not_grown(connection, bounds)
        await _check_not_half_loaded(reader, places, bounds)
        unmarked = [
            number for number in range(count) if not await _is_marked(connection, reader, number, counts)
        ]
    if counts["snapshots"] < count:
        raise UserError(f"{connection.topic('snapshots')} needs at least {count} partitions, like {topic}")
    for number in unmarked:
        await producer.send_and_wait(topic, journal.encode(Mark(ENGINE_VERSION, count)), partition=number)
    if unmarked:
        log.info("marked the journal for engine version %d", ENGINE_VERSION, extra={"partitions": unmarked})


def _check_not_grown(connection: Connection, bounds: list[tuple[int, int]]) -> None:
    """Trimming takes the opening marks, which have the first count. But by then no partition is empty."""
    if any(first for first, _ in bounds) and not bounds[-1][1]:
        raise resized_journal(connection, sum(end > 0 for _, end in bounds), len(bounds))


async def _check_not_half_loaded(
    reader: TopicReader, places: list[TopicPartition], bounds: list[tuple[int, int]]
) -> None:
    """A load opens every partition, with a mark that says how many records will follow."""
    for where, (first, end) in zip(places, bounds, strict=True):
        for record in [record async for batch in reader.read(where, first, min(end, 1)) for record in batch]:
            opening = journal.decode(record.value or b"")
            if not isinstance(opening, Mark) or opening.loading is None or opening.partitions != len(places):
                continue
            if end <= opening.loading or not all(other for _, other in bounds):
                raise JournalError(f"{where.topic}: {HALF_LOADED}")


async def _is_marked(
    connection: Connection, reader: TopicReader, number: int, counts: Mapping[str, int]
) -> bool:
    """Whether it has a mark of this version or a later one. Raises if it has lost records or was resized."""
    latest: Manifest | Checkpoint | None = None
    if number < counts["snapshots"]:
        place = TopicPartition(connection.topic("snapshots"), number)
        shelf = await Shelf.read(reader, place, 1, whole=False)
        points: list[Manifest | Checkpoint] = [*shelf.manifests]
        points += (await read_catalogue(reader, place)).checkpoints
        latest = max(points, key=lambda point: point.offset, default=None)
    # After the snapshots, or another worker's newest might seem to lie past the end.
    where = TopicPartition(connection.topic("journal"), number)
    first, end = await reader.bounds(where)
    if latest and latest.offset > end:
        raise missing_offset(where, end)
    if first > 0 and not latest:
        raise missing_offset(where, 0)
    if first == 0:
        for record in [record async for batch in reader.read(where, 0, min(end, 1)) for record in batch]:
            opening = journal.decode(record.value or b"")
            if isinstance(opening, Mark) and opening.partitions != counts["journal"]:
                raise resized_journal(connection, opening.partitions, counts["journal"])
    if latest and latest.engine >= ENGINE_VERSION:
        return True
    # A mark that no snapshot has reached yet.
    async with aclosing(reader.read(where, max(first, latest.offset if latest else 0), end)) as batches:
        async for records in batches:
            if any(version_marked_by(record.value or b"") >= ENGINE_VERSION for record in records):
                return True
    return False
