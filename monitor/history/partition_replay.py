"""Replays one partition of the journal as the service decided it, and lets a caller watch."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from monitor.engine import snapshot
from monitor.engine.manager import Manager
from monitor.engine.off_record import AboutToRefuse, apply_off_record
from monitor.engine.partition import Partition
from monitor.model import wire
from monitor.model.dates import Day
from monitor.model.journal import Entry, JournalError
from monitor.model.outputs import Output
from monitor.service.checkpoints import DayEnd, DayWatch

# A seq: just after that event. A date: the end of that day.
Moment = int | Day

# Shown a manager and the event that it is about to apply. It may be shown one event twice.
Prepare = Callable[[Manager, wire.Decoded, Entry], None]

_CLOSE = wire.decode(b'{"type":"close"}')


class Step(NamedTuple):
    manager: Manager  # As the event left it, until the next step is taken.
    event: wire.Decoded
    outputs: list[Output]
    entry: Entry  # Of a file of events, it has an empty `received` and no `topic`.
    refused: bool = False  # The engine failed on it, so it was answered and not applied.
    ended: DayEnd | None = None  # The checkpoint just before it, if the replay watches for them.


class Wanted(NamedTuple):
    manager: str | None  # None is every manager.
    until: Moment | None = None
    prepare: Prepare | None = None


class PartitionReplay:
    """Passes over the managers that are not wanted, and over all that comes after the moment.

    After a fault it starts again: `start` gives a new partition that refuses the events at those offsets, and
    `reread` gives the offsets and records from there on. `stopped` are the managers that reached the moment
    before that start. `days` needs a replay with no moment.
    """

    def __init__(
        self,
        wanted: Wanted,
        reread: Callable[[], Iterable[tuple[int, bytes]]],
        start: Callable[[set[int]], Partition] = Partition,
        days: DayWatch | None = None,
        stopped: Mapping[str, Manager] | None = None,
    ) -> None:
        self.days = days
        self.names: set[str] = set()  # Of every manager met, wanted or not.
        # Those that have reached the moment. They leave the partition, or a later mark would change them.
        self.stopped = dict(stopped or {})
        self._stopped_at_start = dict(self.stopped)
        self._wanted = wanted
        self._reread = reread
        self._start = start
        self._poisoned: set[int] = set()
        self.partition = start(self._poisoned)

    @property
    def managers(self) -> dict[str, Manager]:
        return self.partition.managers | self.stopped

    def apply(self, offset: int, data: bytes) -> Step | None:
        """None for a record that is passed over, or is no new event."""
        try:
            return self._take(offset, data, self._wanted.prepare, self.days)
        except (JournalError, MemoryError):
            raise
        except Exception:
            # The engine failed, or `prepare` did. Trying again without `prepare` tells which.
            self._rebuild(offset)
            if self.partition.is_poison(offset, data):
                self._poisoned.add(offset)
        self._rebuild(offset)
        return self._take(offset, data, self._wanted.prepare, self.days)

    def _rebuild(self, stop: int) -> None:
        self.partition, self.stopped = self._start(self._poisoned), dict(self._stopped_at_start)
        for offset, data in self._reread():
            if offset >= stop:
                break
            self._take(offset, data, None, None)

    def _take(self, offset: int, data: bytes, prepare: Prepare | None, days: DayWatch | None) -> Step | None:
        partition, until = self.partition, self._wanted.until
        if days:
            days.before(partition, data)
        if (entry := partition.admit(offset, data)) is None:
            return None
        event = wire.decode(entry.raw)
        name, refused = event.manager, offset in self._poisoned
        self.names.add(name)
        if name in self.stopped or self._wanted.manager not in (None, name):
            return None
        # One for which the partition has no room is shown as a manager with no events.
        manager = partition.manager_named(name) or Manager(name, partition.engine)
        if prepare:
            prepare(AboutToRefuse(manager) if refused else manager, event, entry)
        if days:
            days.prepare(manager, event)
        # If the engine accepts this later day, the state from before it is the one wanted.
        last_day = until if isinstance(until, str) and event.fields.get("type") == "day" else None
        earlier = snapshot.capture(manager) if last_day and str(event.fields.get("date")) > last_day else None
        outputs = partition.decide(offset, entry, event).outputs
        if earlier and last_day and (manager.today or "") > last_day:
            return self._close_day(snapshot.restore(earlier), entry)
        if manager.seq == until:
            self._stop(manager)
        ended = days.after(manager, event, entry.received, outputs) if days else None
        return Step(manager, event, outputs, entry, refused, ended)

    def _close_day(self, manager: Manager, entry: Entry) -> Step | None:
        """In place of the next `day`, does only its first part: the close of the day before."""
        self._stop(manager)
        if manager.today is None:
            return None
        return Step(manager, _CLOSE._replace(manager=manager.name), apply_off_record(manager, _CLOSE), entry)

    def _stop(self, manager: Manager) -> None:
        del self.partition.managers[manager.name]
        self.stopped[manager.name] = manager
