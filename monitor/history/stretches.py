"""A partition of the journal, divided at its checkpoints. Their labels tell which stretches to read."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from monitor.history.partition_replay import Moment
from monitor.history.stores import Store
from monitor.model.dates import Day
from monitor.service.checkpoints import Checkpoint, Standing
from monitor.service.decision_log import DecisionLog
from monitor.service.order_index import OrderIndex


def has_passed(standing: Standing, moment: Moment | None) -> bool:
    """Whether a replay up to that moment would have stopped the manager by then."""
    if isinstance(moment, int):
        return standing.seq >= moment
    return moment is not None and (standing.date or "") > moment


class Stretch(NamedTuple):
    """The records from one checkpoint to the next."""

    store: Store
    partition: int
    opening: Checkpoint | None  # None at offset 0.
    closing: Checkpoint | None  # None for the last, which runs to the journal's end.
    first: int  # The first offset that the partition keeps.
    end: int  # The partition's.
    # `journal trim` cuts at a checkpoint. Records that are gone up to anywhere else were lost.
    is_trimmed: bool

    @property
    def start(self) -> int:
        return self.opening.offset if self.opening else 0

    @property
    def stop(self) -> int:
        return self.closing.offset if self.closing else self.end

    @property
    def managers(self) -> list[str]:
        """The last stretch may have others too."""
        checkpoint = self.closing or self.opening
        return list(checkpoint.managers) if checkpoint else []

    def before(self, manager: str) -> Standing:
        return self.opening.standing(manager) if self.opening else Standing()

    def _changes(self, chosen: str | None) -> Iterator[tuple[Standing, Standing]]:
        """Of each manager that has events in it."""
        for name, after in self.closing.managers.items() if self.closing else ():
            if chosen in (None, name) and after != (before := self.before(name)):
                yield before, after

    def holds(self, moment: Moment | None, chosen: str | None) -> bool:
        """Whether it may have the last event of a manager up to that moment."""
        if self.closing is None:
            return chosen is None or not has_passed(self.before(chosen), moment)
        changes = self._changes(chosen)
        return any(has_passed(after, moment) and not has_passed(before, moment) for before, after in changes)

    def has_days(self, first: Day, last: Day, chosen: str | None) -> bool:
        """Whether a manager may have had events on these days, the close of the last included."""
        if self.closing is None:
            return self.holds(last, chosen)
        changes = self._changes(chosen)
        return any((before.date or "") <= last and first <= (after.date or "") for before, after in changes)

    def read_index(self) -> OrderIndex | None:
        """None unless there is a sound one of this whole stretch."""
        if self.closing is None or self.closing.since != self.start:
            return None
        try:
            return OrderIndex.decode(self.store.index(self.partition, self.closing))
        except ValueError:
            return None

    def read_decisions(self) -> DecisionLog | None:
        """None unless there is a sound log of this whole stretch."""
        if self.closing is None or self.closing.since != self.start:
            return None
        try:
            log = DecisionLog.decode(self.store.decisions(self.partition, self.closing))
        except ValueError:
            return None
        return log if log.since == self.start else None


def stretches_of(store: Store, partition: int) -> list[Stretch]:
    checkpoints = store.checkpoints(partition)  # First, or the service's newest might lie past the end.
    first, end = store.bounds(partition)
    edges = [None, *(each for each in checkpoints if each.offset <= end), None]
    is_cut = any(each.offset == first for each in checkpoints)
    return [
        Stretch(
            store,
            partition,
            opening,
            closing,
            first,
            end,
            bool(is_cut and closing and closing.offset <= first),
        )
        for opening, closing in pairwise(edges)
    ]
