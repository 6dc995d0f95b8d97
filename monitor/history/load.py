"""Loads an exported journal into an empty one on Kafka, so that the service carries on from it."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from itertools import islice

from aiokafka import AIOKafkaConsumer, TopicPartition, errors

from monitor.broker.connection import Connection
from monitor.broker.declarations import names_of_kind
from monitor.broker.publisher import Publisher
from monitor.broker.reader import open_reader, read_journal
from monitor.broker.topics import partition_counts
from monitor.engine.partition import Applied, Partition
from monitor.engine.versions import ENGINE_VERSION
from monitor.history.archive import Archive
from monitor.model import journal, wire
from monitor.model.errors import UserError
from monitor.model.journal import NO_OFFSET, Entry, JournalError, Mark
from monitor.model.outputs import Output

# No inbound topic has this partition, so loaded entries leave the inbound high-water marks untouched.
LOADED = 2**31 - 1

_SENT_TOGETHER = 1000

_Routed = tuple[int, bytes]  # A partition of the new journal, and a record for it.


class _Admission(Partition):
    """Drops repeats as the engine does, and decides nothing."""

    def _decide(self, offset: int, entry: Entry, event: wire.Decoded) -> list[Output]:
        return []


class _Tally:
    """The entries of each partition, as a count and a hash."""

    def __init__(self, partitions: int) -> None:
        self.counts = [0] * partitions
        self._hashes = [sha256() for _ in range(partitions)]

    def add(self, number: int, data: bytes) -> None:
        self.counts[number] += 1
        self._hashes[number].update(sha256(data).digest())

    def digests(self) -> list[bytes]:
        return [each.digest() for each in self._hashes]


def load_journal(connection: Connection, archive: Archive, kept_hash: str | None) -> tuple[int, int]:
    """Returns the number of events, and how many of them an earlier, interrupted load had written."""
    try:
        sizes = asyncio.run(_sizes(connection))
        count = len(sizes["journal"])
        present = _read_back(connection, count)
        wanted = _check_archive(connection, archive, present)
        if kept_hash and archive.final_hash != kept_hash:
            raise UserError(f"the final hash of {archive.name} is {archive.final_hash}, not {kept_hash}")
        if wanted.counts != present.counts:
            _check_unused(connection, sizes, archive)
        marks = [
            (n, journal.encode(Mark(ENGINE_VERSION, count))) for n in range(count) if not sizes["journal"][n]
        ]
        asyncio.run(_send(connection, iter(marks)))
        asyncio.run(_send(connection, _beyond(present.counts, _routed(archive, count))))
    except errors.KafkaError as error:
        raise connection.failure(error) from error
    if _read_back(connection, count).digests() != wanted.digests():
        raise JournalError(
            f"something else wrote to {connection.topic('journal')} during the load: "
            "stop the service, and load again under a new --prefix"
        )
    if wanted.counts != present.counts:
        asyncio.run(_mark_as_answered(connection))
    return sum(wanted.counts), sum(present.counts)


def _events(archive: Archive) -> Iterator[Applied]:
    partitions: defaultdict[int, _Admission] = defaultdict(_Admission)
    for number, offset, data in archive.records():
        if applied := partitions[number].apply(offset, data):
            yield applied
    for partition in partitions.values():
        if partition.halted:
            raise JournalError(f"{archive.name} ends in events that were never applied: {partition.halted}")


def _routed(archive: Archive, count: int) -> Iterator[_Routed]:
    """Each manager's events keep their order, bytes, topic, time and attachments, and so their outputs."""
    last: dict[tuple[int, str | None], int] = {}
    for position, (_, entry, event, _) in enumerate(_events(archive)):
        number = journal.partition_of(event.manager, count)
        previous = last.get((number, entry.topic), NO_OFFSET)
        last[number, entry.topic] = position
        yield (
            number,
            journal.encode(entry._replace(partition=LOADED, offset=position, previous=previous, epoch=0)),
        )


def _beyond(counts: list[int], records: Iterator[_Routed]) -> Iterator[_Routed]:
    to_skip = list(counts)
    for number, data in records:
        if to_skip[number]:
            to_skip[number] -= 1
        else:
            yield number, data


def _check_archive(connection: Connection, archive: Archive, present: _Tally) -> _Tally:
    """Reads it all before anything is written. The journal may hold the start of it, and nothing else."""
    count = len(present.counts)
    whole, start = _Tally(count), _Tally(count)
    for number, data in _routed(archive, count):
        whole.add(number, data)
        if start.counts[number] < present.counts[number]:
            start.add(number, data)
    if start.digests() != present.digests():
        raise UserError(
            f"{connection.topic('journal')} already holds other events, and nothing was loaded: "
            "make new topics with `monitor topics apply --prefix NAME`, and load into those"
        )
    return whole


def _check_unused(connection: Connection, sizes: dict[str, list[int]], archive: Archive) -> None:
    # A snapshot of an empty journal is harmless, but one left from a deleted journal is not.
    stale = any(sizes["snapshots"]) and not all(sizes["journal"])
    used = ["snapshots"] if stale else []
    if archive.origin == "broker":
        used += [name for name in names_of_kind("inbound") if any(sizes[name])]
    if used:
        raise UserError(
            f"{connection.topic(used[0])} is not empty, and the service would apply what it holds on top of "
            "the archive: make new topics with `monitor topics apply --prefix NAME`, and load into those"
        )


def _read_back(connection: Connection, count: int) -> _Tally:
    tally = _Tally(count)
    for number, _, data in read_journal(connection):
        if isinstance(journal.decode(data), Entry):
            tally.add(number, data)
    return tally


async def _sizes(connection: Connection) -> dict[str, list[int]]:
    """How many records each partition of each topic has ever had."""
    counts = await partition_counts(connection, ["journal", "snapshots", *names_of_kind("inbound")])
    async with open_reader(connection) as reader:
        return {
            name: [(await reader.bounds(TopicPartition(connection.topic(name), n)))[1] for n in range(count)]
            for name, count in counts.items()
        }


async def _mark_as_answered(connection: Connection) -> None:
    """Or the service's metrics would count the past again, each answer as months late. It may fail."""
    with suppress(errors.KafkaError):
        sizes = (await _sizes(connection))["journal"]
        ends = {TopicPartition(connection.topic("journal"), number): end for number, end in enumerate(sizes)}
        consumer = AIOKafkaConsumer(
            **connection.client_options(), group_id=connection.group("engine"), enable_auto_commit=False
        )
        async with consumer:
            consumer.assign(list(ends))
            await consumer.commit(ends)


async def _send(connection: Connection, records: Iterator[_Routed]) -> None:
    topic, publisher = connection.topic("journal"), Publisher(connection)

    async def feed() -> None:
        while batch := list(islice(records, _SENT_TOGETHER)):
            for number, data in batch:
                publisher.send(TopicPartition(topic, number), None, data)
            await publisher.make_room()
        await publisher.flush()

    try:
        await publisher.start([topic])
        tasks = [asyncio.create_task(publisher.run()), asyncio.create_task(feed())]
        done, waiting = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in waiting:
            task.cancel()
        for task in done:
            task.result()
    finally:
        await publisher.close()
