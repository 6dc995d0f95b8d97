"""One partition of the journal: drops repeats, notices holes, and hands each event to its manager."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import orjson

from monitor.engine import snapshot
from monitor.engine.manager import Manager
from monitor.engine.ticks import is_due_for
from monitor.engine.versions import ENGINE_VERSION, FIRST_VERSION, switches_of
from monitor.model import journal, wire
from monitor.model.errors import InvalidEvent
from monitor.model.journal import NO_OFFSET, Entry, JournalError, Mark
from monitor.model.messages import Message
from monitor.model.output_ids import Generation, id_prefix
from monitor.model.outputs import Outbox, Output

MAX_MANAGERS = 1000  # In one partition.
STATE_FORMAT = 1

HALF_LOADED = "the journal is only half loaded: run the same `monitor journal load` again"

_OVERTAKEN = (
    "events came before `monitor journal load` had finished; load again, into new topics or a new folder"
)
_END_OF_MANAGER = b""


class Applied(NamedTuple):
    """An event and what it caused."""

    offset: int  # In the journal.
    entry: Entry
    event: wire.Decoded
    outputs: list[Output]


class EngineFault(Exception):
    """The engine raised. The partition may be half changed, so it must be thrown away. See `is_poison`."""

    def __init__(self, offset: int) -> None:
        super().__init__(f"the engine failed on the event at journal offset {offset}")
        self.offset = offset


class WrongEngine(JournalError):
    """This stretch of the journal belongs to a later version of the engine than this release has."""

    def __init__(self, offset: int, needed: int) -> None:
        super().__init__(
            f"journal offset {offset} must be decided by engine version {needed}, "
            f"and this release has version {ENGINE_VERSION}; use a newer release"
        )
        self.offset = offset
        self.needed = needed


# The last offset applied from a source, the latest arrival among those applied, and their epoch.
HighWater = tuple[int, int, int]
_UNSEEN: HighWater = (NO_OFFSET, 0, 0)


class Partition:
    """A pure function of the records given to it. Events at the `poisoned` offsets are refused."""

    def __init__(self, poisoned: Collection[int] = ()) -> None:
        self.poisoned = poisoned
        self.managers: dict[str, Manager] = {}
        self.next_offset = 0
        self.engine = FIRST_VERSION  # The version in force.
        self.epoch = 0
        self.halted: str | None = None  # Why entries are passed over until the epoch is raised.
        self.generation = 0  # Of a manager that is new from here on.
        self.awaited = 0  # How many records a load has yet to write.
        self._high_water: dict[tuple[str | None, int], HighWater] = {}

    def apply(self, offset: int, data: bytes) -> Applied | None:
        """`admit`, and then `decide` if the record is a new event."""
        entry = self.admit(offset, data)
        return None if entry is None else self.decide(offset, entry, wire.decode(entry.raw))

    def is_poison(self, offset: int, data: bytes) -> bool:
        """Whether the engine fails on this record again. It uses the partition up.

        This is the one way on from an `EngineFault`. Build the partition again up to the record, and ask.
        Then build it once more and apply the record, with its offset among the `poisoned` if it is poison.
        """
        try:
            self.apply(offset, data)
        except EngineFault:
            return True
        return False

    def admit(self, offset: int, data: bytes) -> Entry | None:
        """As `sequence`, and None too for a tick that its manager is not due for."""
        entry = self.sequence(offset, data)
        if entry and entry.attachments and wire.TICK in entry.attachments:
            tick = wire.decode(entry.raw)
            manager = self.managers.get(tick.manager)
            return entry if manager and is_due_for(manager, tick.fields["date"], entry.attachments) else None
        return entry

    def sequence(self, offset: int, data: bytes) -> Entry | None:
        """Moves past a record. None if it is no new entry: a mark, a repeat, or anything after a hole."""
        if offset != self.next_offset:
            raise JournalError(f"the journal lacks offset {self.next_offset}: the next record is {offset}")
        record = journal.decode(data)
        if record.epoch > self.epoch:
            self.epoch, self.halted = record.epoch, None
        if isinstance(record, Mark):
            self._set_version(max(self.engine, record.engine))
            self.generation = max(self.generation, record.generation)
            if record.loading is not None:
                self.awaited = record.loading
            self.next_offset += 1
            return None
        if self.engine > ENGINE_VERSION:
            raise WrongEngine(offset, self.engine)
        self.next_offset += 1
        return record if self._is_new(record) else None

    def decide(self, offset: int, entry: Entry, event: wire.Decoded) -> Applied:
        """Gives the event just admitted to its manager. A reader may leave out all of a manager's events."""
        try:
            manager = self.managers.get(event.manager) or self.manager_named(event.manager)
            if manager is None:
                outputs = _turn_away(offset, event, self.engine, self.generation)
            elif offset in self.poisoned:
                outputs = manager.refuse(event)
            else:
                outputs = manager.apply(event, entry.topic, entry.received, entry.attachments)
        except MemoryError:
            raise  # It depends on the machine and not on the event, so it is never poison.
        except Exception as error:
            raise EngineFault(offset) from error
        return Applied(offset, entry, event, outputs)

    def manager_named(self, name: str) -> Manager | None:
        """It is made if it is new. None if there is no room for it."""
        if name not in self.managers and (len(self.managers) < MAX_MANAGERS or name == wire.DEFAULT_MANAGER):
            self.managers[name] = Manager(name, self.engine)
            self.managers[name].begin_generation(self.generation)
        return self.managers.get(name)

    def generations_of(self, name: str) -> Sequence[Generation]:
        """Also of a manager that has had no event yet."""
        if manager := self.managers.get(name):
            return manager.generations
        return [Generation(self.generation, 1)] if self.generation else []

    def _set_version(self, version: int) -> None:
        self.engine = version
        for manager in self.managers.values():
            if manager.version != version:
                manager.set_version(version)

    def _is_new(self, entry: Entry) -> bool:
        if self.halted:
            return False
        if self.awaited:
            if entry.partition != journal.LOADED:
                self.halted = _OVERTAKEN
                return False
            self.awaited -= 1
        if entry.partition == journal.CLOCK_SOURCE:
            return True  # A tick that is repeated is no longer due.
        source = (entry.topic, entry.partition)
        offset, arrived_us, epoch = self._high_water.get(source, _UNSEEN)
        if entry.offset <= offset:
            if entry.arrived_us <= arrived_us:
                return False
            if entry.epoch <= epoch:
                return self._halt(entry, "has started again from an old offset, as a topic made again does")
        elif entry.previous > offset:
            if entry.epoch < epoch and entry.arrived_us <= arrived_us:
                return False  # A zombie, still sending what it read before the topic was made again.
            return self._halt(entry, f"has a hole: its offset {entry.previous} never reached the journal")
        self._high_water[source] = (entry.offset, max(arrived_us, entry.arrived_us), self.epoch)
        return True

    def _halt(self, entry: Entry, what: str) -> bool:
        # Every source halts, or orders would be judged without the fill or the list that is missing.
        self.halted = (
            f"partition {entry.partition} of {entry.topic} {what}; "
            f"restart with --epoch {self.epoch + 1} to read the inbound topics again"
        )
        return False

    @property
    def high_water(self) -> Mapping[tuple[str | None, int], HighWater]:
        """By inbound topic and partition."""
        return self._high_water

    def capture(self) -> Iterator[bytes]:
        """The state as it is now, in small pieces. Events may be applied while they are read."""
        header = {
            "format": STATE_FORMAT,
            "next_offset": self.next_offset,
            "engine": self.engine,
            "epoch": self.epoch,
            "halted": self.halted,
            "generation": self.generation,
            "awaited": self.awaited,
            "high_water": list(self._high_water.items()),
            "managers": len(self.managers),
        }
        managers = [chain(snapshot.capture(each), [_END_OF_MANAGER]) for each in self.managers.values()]
        return chain([orjson.dumps(header)], *managers)

    @classmethod
    def restore(
        cls, pieces: Iterable[bytes], poisoned: Collection[int] = (), with_managers: bool = True
    ) -> "Partition":
        """Without its managers it can `sequence`, and no more."""
        rest = iter(pieces)
        header = orjson.loads(next(rest))
        if header["format"] != STATE_FORMAT:
            raise JournalError(f"a snapshot has format {header['format']}; this release reads {STATE_FORMAT}")
        partition = cls(poisoned)
        partition.next_offset = header["next_offset"]
        partition.epoch = header["epoch"]
        partition.halted = header["halted"]
        partition.generation, partition.awaited = header.get("generation", 0), header.get("awaited", 0)
        partition._high_water = {tuple(source): tuple(mark) for source, mark in header["high_water"]}
        for _ in range(header["managers"] if with_managers else 0):
            manager = snapshot.restore(rest)
            if next(rest, None) != _END_OF_MANAGER:
                raise snapshot.SnapshotError("the snapshot is cut short")
            partition.managers[manager.name] = manager
        # The header wins: a snapshot taken at a mark may come from a release that lacks that version.
        partition._set_version(header["engine"])
        return partition


def version_marked_by(data: bytes) -> int:
    """0 unless the record is a sound mark. It is quick enough for a search through a journal."""
    if b'"mark"' not in data[:20]:
        return 0
    try:
        record = journal.decode(data)
    except JournalError:
        return 0  # Whoever applies it reports it.
    return record.engine if isinstance(record, Mark) else 0


def _turn_away(offset: int, event: wire.Decoded, version: int, generation: int) -> list[Output]:
    """A manager that is turned away has no `seq` of its own, so the journal's offset keeps its ids unique."""
    outbox = Outbox(event.manager)
    outbox.id_prefix = id_prefix(event.manager, generation)
    outbox.seq, outbox.with_codes = offset, switches_of(version).message_codes
    outputs = outbox.next_event()
    outbox.reject(event, InvalidEvent("manager", Message("manager.no_room", limit=MAX_MANAGERS)))
    return outputs
