"""Loads an exported journal into an empty one on Kafka, so that the service carries on from it.

A mark never lowers a partition's version, and the archive's partitions may have been marked at different
moments. So the events are loaded version by version: each stretch is a mark in every partition, and then all
the events that were decided under it. A manager's versions only rise, so its events keep their order.
"""

import asyncio
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from itertools import islice
from typing import NamedTuple

from aiokafka import AIOKafkaConsumer, TopicPartition, errors

from monitor.broker.connection import Connection
from monitor.broker.declarations import names_of_kind
from monitor.broker.publisher import Publisher
from monitor.broker.reader import open_reader, read_journal
from monitor.broker.topics import partition_counts
from monitor.engine.partition import Partition, WrongEngine
from monitor.engine.versions import ENGINE_VERSION, FIRST_VERSION
from monitor.history.archive import Archive
from monitor.model import journal, wire
from monitor.model.errors import UserError
from monitor.model.journal import NO_OFFSET, Entry, JournalError, Mark

# No inbound topic has this partition, so loaded entries leave the inbound high-water marks untouched.
LOADED = 2**31 - 1

_SENT_TOGETHER = 1000

_NEW_TOPICS = "make new topics with `monitor topics apply --prefix NAME`, and load into those"


class _Routed(NamedTuple):
    """A mark or an entry for the new journal."""

    partition: int
    version: int  # In force from this record on.
    data: bytes
    is_mark: bool = False


class _Tally:
    """The entries of each partition, as a count and a hash of each with the version that decides it."""

    def __init__(self, partitions: int) -> None:
        self.counts = [0] * partitions
        self.versions = [0] * partitions  # In force at the end. 0 for an empty partition.
        self._hashes = [sha256() for _ in range(partitions)]

    def add(self, record: _Routed) -> None:
        self.versions[record.partition] = record.version
        if not record.is_mark:
            self.counts[record.partition] += 1
            self._hashes[record.partition].update(sha256(b"%d %s" % (record.version, record.data)).digest())

    def digests(self) -> list[bytes]:
        return [each.digest() for each in self._hashes]


def load_journal(connection: Connection, archive: Archive, kept_hash: str | None) -> tuple[int, int]:
    """Returns the number of events, and how many of them an earlier, interrupted load had written."""
    try:
        sizes = asyncio.run(_sizes(connection))
        count = len(sizes["journal"])
        present = _read_back(connection, count)
        versions = _versions(archive)
        if kept_hash and archive.final_hash != kept_hash:
            raise UserError(f"the final hash of {archive.name} is {archive.final_hash}, not {kept_hash}")
        wanted = _check_fit(connection, _routed(archive, versions, count), present)
        if wanted.counts != present.counts:
            _check_unused(connection, sizes, archive)
        asyncio.run(_send(connection, _beyond(present, _routed(archive, versions, count))))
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


def _admitted(archive: Archive) -> Iterator[tuple[int, Entry | None]]:
    """For each record, the version in force, and the entry if it is a new event."""
    partitions: defaultdict[int, Partition] = defaultdict(Partition)
    for number, offset, data in archive.records():
        partition = partitions[number]
        try:
            entry = partition.sequence(offset, data)
            if partition.engine > ENGINE_VERSION:
                raise WrongEngine(offset, partition.engine)
        except JournalError as error:
            raise JournalError(f"{archive.name}, partition {number}: {error}") from None
        yield partition.engine, entry
    for partition in partitions.values():
        if partition.halted:
            raise JournalError(f"{archive.name} ends in events that were never applied: {partition.halted}")


def _versions(archive: Archive) -> list[int]:
    """Those that the archive has a stretch of, lowest first. This reads and checks the whole of it."""
    return sorted({version for version, _ in _admitted(archive)})


def _routed(archive: Archive, versions: list[int], count: int) -> Iterator[_Routed]:
    """Each manager's events keep their order, bytes, topic, time, attachments and version."""
    last: dict[tuple[int, str | None], int] = {}
    position = 0
    for version in versions:
        mark = journal.encode(Mark(version, count))
        yield from (_Routed(number, version, mark, is_mark=True) for number in range(count))
        for in_force, entry in _admitted(archive):
            if entry is not None and in_force == version:
                number = journal.partition_of(wire.decode(entry.raw).manager, count)
                previous = last.get((number, entry.topic), NO_OFFSET)
                last[number, entry.topic] = position
                moved = entry._replace(partition=LOADED, offset=position, previous=previous, epoch=0)
                yield _Routed(number, version, journal.encode(moved))
                position += 1


def _beyond(present: _Tally, records: Iterator[_Routed]) -> Iterator[_Routed]:
    """Those that the journal still lacks."""
    to_skip = list(present.counts)
    for record in records:
        if record.is_mark:
            if record.version > present.versions[record.partition]:
                yield record
        elif to_skip[record.partition]:
            to_skip[record.partition] -= 1
        else:
            yield record


def _check_fit(connection: Connection, records: Iterator[_Routed], present: _Tally) -> _Tally:
    """Before anything is written. The journal may hold the start of the load, and no mark beyond that."""
    topic, count = connection.topic("journal"), len(present.counts)
    whole, start = _Tally(count), _Tally(count)
    overtaken = None  # The first event still to be loaded that the journal would give to a later version.
    for record in records:
        whole.add(record)
        if start.counts[record.partition] < present.counts[record.partition]:
            start.add(record)
        elif not record.is_mark and record.version < present.versions[record.partition]:
            overtaken = overtaken or record
    if start.digests() != present.digests():
        raise UserError(f"{topic} already holds other events, and nothing was loaded: {_NEW_TOPICS}")
    if overtaken:
        marked = present.versions[overtaken.partition]
        raise UserError(
            f"a worker has marked {topic} for engine version {marked}, and the archive's events of version "
            f"{overtaken.version} cannot follow that mark, so nothing was loaded: "
            f"{_NEW_TOPICS} before any worker starts"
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
            f"the archive: {_NEW_TOPICS}"
        )


def _read_back(connection: Connection, count: int) -> _Tally:
    tally = _Tally(count)
    for number, _, data in read_journal(connection):
        record = journal.decode(data)
        marked = record.engine if isinstance(record, Mark) else FIRST_VERSION
        tally.add(
            _Routed(number, max(tally.versions[number], marked), data, is_mark=isinstance(record, Mark))
        )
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
    """Commits the journal's end for the engines, or their metrics would count each past answer as late.

    Only the metrics depend on it, so a failure is ignored.
    """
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
            for record in batch:
                publisher.send(TopicPartition(topic, record.partition), None, record.data)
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
