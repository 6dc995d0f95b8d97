"""Replays a source of history through the engine, up to a chosen moment, from the nearest checkpoints."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from functools import partial

from monitor.engine.manager import Manager
from monitor.engine.partition import Partition
from monitor.engine.views.status import fund_names
from monitor.history.archive import PartitionRecord
from monitor.history.partition_replay import Moment, PartitionReplay, Prepare, Step, Wanted
from monitor.history.sources import Source
from monitor.history.stores import ArchiveNeeded, Store, exactly, warn
from monitor.history.stretches import Stretch, has_passed, stretches_of
from monitor.model.errors import UserError, quote, suggest
from monitor.model.journal import JournalError, partition_of
from monitor.service.snapshots import Snapshot, restore_snapshot

__all__ = ["History", "Moment", "Needed", "Prepare", "Step"]

# Whether a caller needs the steps of a stretch. It is asked in order, when the steps before have been taken.
Needed = Callable[[Stretch], bool]

# Whether a caller needs the step of this record of the journal. It is asked before the record is applied.
Matters = Callable[[bytes], bool]


def every_stretch(_: Stretch) -> bool:
    return True


class History:
    """Every partition of one source. Each event is decided under the engine version in force at the time."""

    def __init__(self, source: Source, manager: str | None = None) -> None:
        self.source = source
        self.chosen = manager  # None is every manager.
        self.replays: dict[int, PartitionReplay] = {}
        self._wanted = Wanted(manager)
        self._names: set[str] = set()
        self._damaged: set[tuple[int, int]] = set()
        self._last_steps: dict[str, int] = {}  # By manager: the offset of its latest.

    @property
    def managers(self) -> dict[str, Manager]:
        return {name: each for replay in self.replays.values() for name, each in replay.managers.items()}

    @property
    def halts(self) -> list[str]:
        """Why the service passes over the end of a partition, as this replay did."""
        return [why for replay in self.replays.values() if (why := replay.partition.halted)]

    def steps(
        self, until: Moment | None = None, prepare: Prepare | None = None, needed: Needed = every_stretch
    ) -> Iterator[Step]:
        """Those of the needed stretches, and maybe others. Each manager ends as it was at the moment.

        Up to a date, a manager's last step is the `close` that the next `day` does.
        """
        self.start(until, prepare)
        # A file of format 1 is vouched for by its seal, so it is read to the end.
        may_stop = self.source.store or not self.source.archive
        with closing(self.records(needed)) as records:
            for partition, offset, data in records:
                if step := self.apply(partition, offset, data):
                    self._last_steps[step.manager.name] = offset
                    yield step
                if may_stop and self.chosen in self.replays[partition].stopped:
                    return

    def steps_within(self, stretches: list[Stretch], stop: int, prepare: Prepare) -> Iterator[Step]:
        """Those of the last of these stretches, up to an offset. Their store is open."""
        self.start(None, prepare)
        store, partition = stretches[-1].store, stretches[-1].partition
        for offset, data in exactly(store, partition, self._move_to(store, stretches), stop):
            if (step := self.apply(partition, offset, data)) and offset >= stretches[-1].start:
                yield step

    def later_steps(self, manager: str, matters: Matters) -> Generator[Step, None, None]:
        """After `steps` up to a moment: those of the manager's later records that matter, and maybe others.

        Records are only read until one matters. It is then replayed from the nearest checkpoint.
        """
        partition = next((number for number, each in self.replays.items() if manager in each.stopped), None)
        if partition is None:
            return  # The history ends before the moment.
        later = History(self.source, manager)
        later._damaged = self._damaged
        with closing(
            later._records_that_lead_to(matters, partition, self._last_steps.get(manager, 0))
        ) as records:
            for record in records:
                if step := later.apply(*record):
                    yield step

    def _records_that_lead_to(
        self, matters: Matters, partition: int, since: int
    ) -> Generator[PartitionRecord, None, None]:
        if self.source.store is None:
            yield from (record for record in self.source.records(self.chosen) if record[0] == partition)
            return
        with self.source.store() as store:
            stretches = stretches_of(store, partition)
            for number, stretch in enumerate(stretches):
                stop = stretch.stop
                # With no checkpoint to go on from, a look ahead would only read the whole journal twice.
                if stop > since and len(stretches) > 1:
                    ahead = exactly(store, partition, max(since, stretch.start), stop)
                    stop = max((offset + 1 for offset, data in ahead if matters(data)), default=0)
                if stop > since:
                    start = self._move_to(store, stretches[: number + 1])
                    yield from ((partition, *record) for record in exactly(store, partition, start, stop))

    def start(self, until: Moment | None = None, prepare: Prepare | None = None) -> None:
        """With `records` and `apply`, for a caller that looks at the records too."""
        self.replays, self._wanted = {}, Wanted(self.chosen, until, prepare)

    def records(self, needed: Needed) -> Generator[PartitionRecord, None, None]:
        """Apply each before taking the next. A source with no checkpoints gives them all."""
        if self.source.store is None:
            yield from self.source.records(self.chosen)
            return
        with self.source.store() as store:
            count = store.partitions
            for partition in range(count) if self.chosen is None else [partition_of(self.chosen, count)]:
                yield from self._records_of(store, partition, needed)

    def _records_of(self, store: Store, partition: int, needed: Needed) -> Iterator[PartitionRecord]:
        stretches = stretches_of(store, partition)
        self._names.update(stretches[-1].managers)
        for number, stretch in enumerate(stretches):
            if needed(stretch) or stretch.holds(self._wanted.until, self.chosen):
                start = self._move_to(store, stretches[: number + 1])
                for offset, data in exactly(store, partition, start, stretch.stop):
                    yield partition, offset, data

    def _move_to(self, store: Store, stretches: list[Stretch]) -> int:
        """To the last of them, or as near before it as can be. Returns the offset to go on from."""
        partition, first = stretches[-1].partition, stretches[-1].first
        current = self.replays.get(partition)
        for stretch in reversed(stretches):
            if current and current.partition.next_offset >= stretch.start:
                return current.partition.next_offset
            if stretch.start < first:
                break
            if (partition, stretch.start) not in self._damaged and (replay := self._restore(store, stretch)):
                self.replays[partition] = replay
                return stretch.start
        raise ArchiveNeeded(store.name, partition, stretch.start, first)

    def _restore(self, store: Store, stretch: Stretch) -> PartitionReplay | None:
        partition, current = stretch.partition, self.replays.get(stretch.partition)
        stopped = current.stopped if current else {}
        reread = partial(store.read, partition, stretch.start, stretch.end)
        if stretch.opening is None:
            return PartitionReplay(self._wanted, reread)
        state = store.state_of(partition, stretch.opening)
        only = {
            name
            for name, standing in stretch.opening.managers.items()
            if self.chosen in (None, name) and not has_passed(standing, self._wanted.until)
        }
        try:
            return PartitionReplay(self._wanted, reread, partial(_restored, state, only), stopped=stopped)
        except MemoryError:
            raise
        except Exception as error:
            self._damaged.add((partition, stretch.start))
            where = f"offset {stretch.start} of partition {partition}"
            warn(f"passing over the damaged checkpoint at {where}: {error}")
            return None

    def apply(self, partition: int, offset: int, data: bytes) -> Step | None:
        replay = self.replays.get(partition)
        if replay is None:
            replay = self.replays[partition] = PartitionReplay(self._wanted, partial(self._read, partition))
        if self.chosen in replay.stopped:
            return None
        try:
            return replay.apply(offset, data)
        except JournalError as error:
            error.args = (f"{self.source.name}, partition {partition}: {error}",)
            raise

    def _read(self, partition: int) -> Iterable[tuple[int, bytes]]:
        records = self.source.records(self.chosen)
        return ((offset, data) for number, offset, data in records if number == partition)

    def at(self, until: Moment | None = None) -> Manager:
        """The one manager, as it was at that moment."""
        for _ in self.steps(until, needed=lambda _: False):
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
            seen = self._names.union(*(replay.names for replay in self.replays.values()))
            hint = f": {suggest(self.chosen, seen)}" if seen else ""
            raise UserError(f"{self.source.name} has no manager {quote(self.chosen)}{hint}")
        return managers[self.chosen]


def _restored(state: Snapshot, only: set[str], poisoned: set[int]) -> Partition:
    return restore_snapshot(state, poisoned, only)
