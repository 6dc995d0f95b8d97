"""Replays a source of history through the engine, up to a chosen moment."""

from collections.abc import Iterator
from functools import partial

from monitor.engine.manager import Manager
from monitor.engine.views.status import fund_names
from monitor.history.partition_replay import Moment, PartitionReplay, Prepare, Step, Wanted
from monitor.history.sources import Source
from monitor.model.errors import UserError, quote, suggest
from monitor.model.journal import JournalError

__all__ = ["History", "Moment", "Prepare", "Step"]


class History:
    """Every partition of one source. Each event is decided under the engine version in force at the time."""

    def __init__(self, source: Source, manager: str | None = None) -> None:
        self.source = source
        self.chosen = manager  # None is every manager.
        self._replays: dict[int, PartitionReplay] = {}
        self._wanted = Wanted(manager)

    @property
    def managers(self) -> dict[str, Manager]:
        return {name: each for replay in self._replays.values() for name, each in replay.managers.items()}

    @property
    def halts(self) -> list[str]:
        """Why the service passes over the end of a partition, as this replay did."""
        return [why for replay in self._replays.values() if (why := replay.partition.halted)]

    def steps(self, until: Moment | None = None, prepare: Prepare | None = None) -> Iterator[Step]:
        """Each event from the start. Up to a date, the last is the `close` that the next `day` does."""
        self.start(until, prepare)
        for partition, offset, data in self.source.records(self.chosen):
            if step := self.apply(partition, offset, data):
                yield step
            # An archive is vouched for by its seal, so it is read to the end.
            if self.chosen in self._replays[partition].stopped and not self.source.archive:
                return

    def start(self, until: Moment | None = None, prepare: Prepare | None = None) -> None:
        """With `apply`, for a caller that reads the source's records itself."""
        self._replays, self._wanted = {}, Wanted(self.chosen, until, prepare)

    def apply(self, partition: int, offset: int, data: bytes) -> Step | None:
        replay = self._replays.get(partition)
        if replay is None:
            replay = self._replays[partition] = PartitionReplay(self._wanted, partial(self._read, partition))
        if self.chosen in replay.stopped:
            return None
        try:
            return replay.apply(offset, data)
        except JournalError as error:
            error.args = (f"{self.source.name}, partition {partition}: {error}",)
            raise

    def _read(self, partition: int) -> Iterator[tuple[int, bytes]]:
        records = self.source.records(self.chosen)
        return ((offset, data) for number, offset, data in records if number == partition)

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
            names = [name for name, each in managers.items() if fund_names(each)] or list(managers)
            if len(names) == 1:
                return managers[names[0]]
            if not names:
                raise UserError(f"{self.source.name} has no events")
            raise UserError(f"there are several managers: name one with --manager; {suggest('', names)}")
        if self.chosen not in managers:
            seen = {name for replay in self._replays.values() for name in replay.names}
            hint = f": {suggest(self.chosen, seen)}" if seen else ""
            raise UserError(f"{self.source.name} has no manager {quote(self.chosen)}{hint}")
        return managers[self.chosen]
