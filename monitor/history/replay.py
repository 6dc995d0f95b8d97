"""Replays a source of history through the engine, up to a chosen moment."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from monitor.engine import snapshot
from monitor.engine.manager import Manager
from monitor.engine.partition import EngineFault, Partition
from monitor.history.sources import Source
from monitor.model import wire
from monitor.model.dates import Day
from monitor.model.errors import UserError, quote, suggest
from monitor.model.journal import Entry, JournalError
from monitor.model.outputs import Output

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


@dataclass
class _Wanted:
    manager: str | None
    until: Moment | None = None
    prepare: Prepare | None = None


class _Replica(Partition):
    """Decides as the service did, but passes over other managers, and all that is after the moment."""

    def __init__(self, wanted: _Wanted, poisoned: set[int]) -> None:
        super().__init__(poisoned)
        self.wanted = wanted
        self.names: set[str] = set()
        self.stopped: set[str] = set()
        self.step: Step | None = None

    def _decide(self, offset: int, entry: Entry, event: wire.Decoded) -> list[Output]:
        name, until = event.manager, self.wanted.until
        self.names.add(name)
        if name in self.stopped or self.wanted.manager not in (None, name):
            return []
        manager, earlier = self.managers.get(name), None
        if manager and self.wanted.prepare:
            self.wanted.prepare(manager, event, entry)
        # Only the engine knows whether it will accept a later day, so keep the way back.
        last_day = until if isinstance(until, str) and event.fields.get("type") == "day" else None
        if last_day and str(event.fields.get("date")) > last_day:
            earlier = snapshot.capture(manager or Manager(name, self.engine))
        outputs = super()._decide(offset, entry, event)
        manager = self.managers.get(name) or Manager(name, self.engine)
        if earlier and last_day and (manager.today or "") > last_day:
            manager = self.managers[name] = snapshot.restore(earlier)
            self.stopped.add(name)
            if manager.today is None:
                return []
            event, outputs = _CLOSE._replace(manager=name), manager.apply(_CLOSE)
            manager.out.seq -= 1  # That number belongs to the next day.
        elif manager.seq == until:
            self.stopped.add(name)
        self.step = Step(manager, event, outputs, entry, offset in self.poisoned)
        return outputs


class History:
    def __init__(self, source: Source, manager: str | None = None) -> None:
        self.source = source
        self.chosen = manager  # None is every manager.
        self._replicas: dict[int, _Replica] = {}
        self._wanted = _Wanted(manager)

    @property
    def managers(self) -> dict[str, Manager]:
        return {name: each for replica in self._replicas.values() for name, each in replica.managers.items()}

    @property
    def halts(self) -> list[str]:
        """Why the service passes over the end of a partition, as this replay did."""
        return [replica.halted for replica in self._replicas.values() if replica.halted]

    def steps(self, until: Moment | None = None, prepare: Prepare | None = None) -> Iterator[Step]:
        """Each event from the start. Up to a date, the last is the `close` that the next `day` does."""
        self.start(until, prepare)
        for record in self.source.records(self.chosen):
            if step := self.apply(*record):
                yield step
            # An archive is vouched for by its seal, so it is read to the end.
            if self.chosen in self._replicas[record[0]].stopped and not self.source.archive:
                return

    def start(self, until: Moment | None = None, prepare: Prepare | None = None) -> None:
        """With `apply`, for a caller that reads the source's records itself."""
        self._replicas, self._wanted = {}, _Wanted(self.chosen, until, prepare)

    def apply(self, partition: int, offset: int, data: bytes) -> Step | None:
        replica = self._replicas.get(partition)
        if replica is None:
            replica = self._replicas[partition] = _Replica(self._wanted, set())
        if self.chosen in replica.stopped:
            return None
        replica.step = None
        try:
            replica.apply(offset, data)
        except EngineFault as fault:
            replica = self._replicas[partition] = self._refuse(partition, offset, data, fault)
        except JournalError as error:
            error.args = (f"{self.source.name}, partition {partition}: {error}",)
            raise
        return replica.step

    def _refuse(self, partition: int, offset: int, data: bytes, fault: EngineFault) -> _Replica:
        """As the service does: on a rebuilt state, refuses an event on which the engine fails again."""
        poisoned = set(self._replicas[partition].poisoned)
        try:
            self._rebuild(partition, offset, poisoned).apply(offset, data)
        except EngineFault:
            replica = self._rebuild(partition, offset, poisoned | {offset})
            replica.wanted, replica.step = self._wanted, None
            replica.apply(offset, data)
            return replica
        raise fault  # It lies with whoever was watching, and must not pass for history.

    def _rebuild(self, partition: int, stop: int, poisoned: set[int]) -> _Replica:
        replica = _Replica(_Wanted(self.chosen, self._wanted.until), poisoned)
        for number, offset, data in self.source.records(self.chosen):
            if number == partition:
                if offset >= stop:
                    break
                replica.apply(offset, data)
        return replica

    def at(self, until: Moment | None = None) -> Manager:
        """The one manager, as it was at that moment."""
        for _ in self.steps(until):
            pass
        manager = self.manager()
        if isinstance(until, int) and manager.seq < until:
            raise UserError(f"there is no event {until}: the last is {manager.seq}")
        return manager

    def manager(self) -> Manager:
        """After a replay: the chosen one, or else the only one that has funds."""
        managers = self.managers
        if self.chosen is None:
            names = [name for name, each in managers.items() if each.state.portfolios] or list(managers)
            if len(names) == 1:
                return managers[names[0]]
            if not names:
                raise UserError(f"{self.source.name} has no events")
            raise UserError(f"there are several managers: name one with --manager; {suggest('', names)}")
        if self.chosen not in managers:
            seen = {name for replica in self._replicas.values() for name in replica.names}
            hint = f": {suggest(self.chosen, seen)}" if seen else ""
            raise UserError(f"{self.source.name} has no manager {quote(self.chosen)}{hint}")
        return managers[self.chosen]
