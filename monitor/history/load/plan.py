"""The records that a load writes. The same archive and plan always give the same, so a load can be resumed.

A mark never lowers a partition's version or generation, and the archive's partitions may have been marked at
different moments. So the events are loaded stretch by stretch: a mark in every partition, and then all the
events that were decided under it. A manager's stretches only rise, so its events keep their order.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from typing import NamedTuple

import orjson

from monitor.engine.partition import Partition, WrongEngine
from monitor.engine.versions import ENGINE_VERSION
from monitor.history.archive import Archive
from monitor.model import journal, wire
from monitor.model.dates import BEIJING, read_time
from monitor.model.journal import LOADED, NO_OFFSET, RESTORED, Entry, JournalError, Mark

# For each manager that is stopped early, the offset in its partition of the first event to leave out.
Stops = Mapping[str, int]


class _Stretch(NamedTuple):
    generation: int
    version: int


class Archived(NamedTuple):
    """An entry that the engine was given."""

    offset: int
    entry: Entry
    event: wire.Decoded

    @property
    def arrived(self) -> datetime:
        """In Beijing. Not `received`, which after a backlog is later than events that were lost."""
        if not self.entry.arrived_us:
            return read_time(self.entry.received).astimezone(BEIJING)
        return datetime.fromtimestamp(self.entry.arrived_us // 1_000_000, BEIJING)

    def is_left_out(self, stops: Stops) -> bool:
        return self.event.manager in stops and self.offset >= stops[self.event.manager]


class Routed(NamedTuple):
    """A mark or an entry for the new journal."""

    partition: int
    version: int  # In force from this record on.
    data: bytes
    is_mark: bool = False


def archived(
    archive: Archive, met: set[_Stretch] | None = None, only: _Stretch | None = None
) -> Iterator[Archived]:
    """It reads and checks the whole archive, and adds each stretch to `met`."""
    partitions: defaultdict[int, Partition] = defaultdict(Partition)
    for number, offset, data in archive.records():
        partition = partitions[number]
        try:
            entry = partition.sequence(offset, data)
            if partition.engine > ENGINE_VERSION:
                raise WrongEngine(offset, partition.engine)
        except JournalError as error:
            raise JournalError(f"{archive.name}, partition {number}: {error}") from None
        stretch = _Stretch(partition.generation, partition.engine)
        if met is not None:
            met.add(stretch)
        if entry is not None and only in (None, stretch):
            yield Archived(offset, entry, wire.decode(entry.raw))
    for partition in partitions.values():
        if partition.halted:
            raise JournalError(f"{archive.name} ends in events that were never applied: {partition.halted}")
        if partition.awaited:
            raise JournalError(
                f"{archive.name} is of a half-loaded journal: load the archive that was going in"
            )


class Contents:
    """What an archive holds, less what comes after its managers' stops."""

    def __init__(self, archive: Archive, stops: Stops) -> None:
        self.archive = archive
        self.stops = stops
        self.stretches: set[_Stretch] = set()
        self.entries: Counter[str] = Counter()  # By manager.
        self.left_out: Counter[str] = Counter()
        self.last: Archived | None = None
        self.last_of: dict[str, Archived] = {}  # By manager, of the events that are loaded.
        self.generation = 0  # The highest that it has.
        for each in archived(archive, self.stretches):
            (self.left_out if each.is_left_out(stops) else self.entries)[each.event.manager] += 1
            self.generation = max(self.generation, int((each.entry.attachments or {}).get(RESTORED, 0)))
            self.last = each
            if not each.is_left_out(stops):
                self.last_of[each.event.manager] = each
        self.generation = max([self.generation, *(stretch.generation for stretch in self.stretches)])


class Plan(NamedTuple):
    """A restore gives every manager the generation. A move gives it only to those that it stops early."""

    contents: Contents
    partitions: int
    is_move: bool
    generation: int  # 0 if no manager gets one.

    @property
    def restored(self) -> list[str]:
        """The archive's managers that get the generation."""
        return sorted({*self.contents.stops, *(() if self.is_move else self.contents.entries)})

    def records(self) -> Iterator[Routed]:
        """Each manager's events keep their order, bytes, topic, time, attachments and version."""
        stretches = self._stretches()
        to_come = [len(stretches)] * self.partitions
        for manager, count in (self.contents.entries + Counter(self.restored)).items():
            to_come[journal.partition_of(manager, self.partitions)] += count
        last: dict[tuple[int, str | None], int] = {}
        position = 0
        for (generation, version), entries in stretches:
            for number in range(self.partitions):
                to_come[number] -= 1
                mark = Mark(version, self.partitions, 0, generation, to_come[number], self.generation)
                yield Routed(number, version, journal.encode(mark), is_mark=True)
            for manager, entry in entries:
                number = journal.partition_of(manager, self.partitions)
                to_come[number] -= 1
                previous = last.get((number, entry.topic), NO_OFFSET)
                last[number, entry.topic] = position
                moved = entry._replace(partition=LOADED, offset=position, previous=previous, epoch=0)
                yield Routed(number, version, journal.encode(moved))
                position += 1

    def _stretches(self) -> list[tuple[_Stretch, Iterable[tuple[str, Entry]]]]:
        found: list[tuple[_Stretch, Iterable[tuple[str, Entry]]]] = [
            (stretch, self._entries_in(stretch)) for stretch in sorted(self.contents.stretches)
        ]
        if self.generation:
            for_newcomers = max(self.contents.stretches).generation if self.is_move else self.generation
            entries = [(manager, _restore_entry(manager, self.generation)) for manager in self.restored]
            found.append((_Stretch(for_newcomers, ENGINE_VERSION), entries))
        return found

    def _entries_in(self, stretch: _Stretch) -> Iterator[tuple[str, Entry]]:
        for each in archived(self.contents.archive, only=stretch):
            if not each.is_left_out(self.contents.stops):
                yield each.event.manager, each.entry


def _restore_entry(manager: str, generation: int) -> Entry:
    """Only its note counts, which no sender can attach. Its bytes are for whoever reads the journal."""
    raw = orjson.dumps({"type": "restore", "manager": manager, "generation": generation})
    received = datetime.fromtimestamp(generation / 1000, UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
    return Entry(raw, received, None, LOADED, 0, NO_OFFSET, generation * 1000, 0, {RESTORED: str(generation)})
