"""A checkpoint is a partition's state at a day's end, with the orders and decisions since the one before.

It is taken just before a `day` event that takes a manager to a date which no manager of the partition has.
So managers that keep the same dates share one a day. The rule reads only the state and the index, and a
snapshot holds both, so a replay after a restart finds the same checkpoints.
"""

from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.partition import Partition
from monitor.engine.views.mentions import Mention, orders_named
from monitor.model import wire
from monitor.model.dates import Day
from monitor.model.outputs import Json, Output
from monitor.service.order_index import OrderIndex
from monitor.service.snapshots import Captured, capture_state


class Standing(NamedTuple):
    """How far one manager had come."""

    seq: int = 0
    date: Day | None = None


class Checkpoint(NamedTuple):
    """What is known of one without reading its state."""

    offset: int  # The first journal offset that it does not hold.
    engine: int
    since: int  # The offset from which its index is complete.
    managers: dict[str, Standing]

    def fields(self) -> Json:
        return {**self._asdict(), "managers": {name: list(each) for name, each in self.managers.items()}}

    @classmethod
    def from_fields(cls, fields: Json) -> "Checkpoint":
        """Raises ValueError unless `fields` gave them."""
        try:
            managers = {
                name: Standing(int(seq), date and str(date))
                for name, (seq, date) in fields["managers"].items()
            }
            return cls(int(fields["offset"]), int(fields["engine"]), int(fields["since"]), managers)
        except (AttributeError, KeyError, TypeError):
            raise ValueError("it is not the label of a checkpoint") from None

    def standing(self, manager: str) -> Standing:
        return self.managers.get(manager, Standing())


class DayEnd(NamedTuple):
    """A checkpoint that is still to be stored."""

    checkpoint: Checkpoint
    captured: Captured
    orders: bytes  # Its index, encoded.
    decisions: bytes  # Its log, encoded.


def standings(partition: Partition) -> dict[str, Standing]:
    return {name: Standing(each.seq, each.today) for name, each in partition.managers.items()}


def may_be_day(data: bytes) -> bool:
    """Quick enough for every record. A `day` that is spelt with escapes gets no checkpoint."""
    return b'"day"' in data


class DayWatch:
    """Follows a partition. For each record call `before`, and for a new event then `prepare` and `after`.

    Only `after` changes anything that lasts, so a record on which the engine fails can be tried again.
    """

    def __init__(self, index: OrderIndex, cuts: bool = True) -> None:
        self.index = index
        self._cuts = cuts  # Otherwise it only keeps the index.
        self._ending: tuple[Captured, dict[str, Standing]] | None = None
        self._mentions: list[Mention] = []

    def before(self, partition: Partition, data: bytes) -> None:
        self._ending = None
        # A checkpoint costs as much as all the partition's managers, so idle days do not get one each.
        if not (self._cuts and may_be_day(data)) or self.index.events < len(partition.managers):
            return
        if _ends_day(partition, data):
            self._ending = capture_state(partition), standings(partition)

    def prepare(self, manager: Manager, event: wire.Decoded) -> None:
        self._mentions = orders_named(manager, event)
        self.index.decisions.prepare(manager, event)

    def after(
        self, manager: Manager, event: wire.Decoded, received: str, outputs: list[Output]
    ) -> DayEnd | None:
        ended = None
        if self._ending is not None:
            (state, managers), self._ending = self._ending, None
            if manager.today != managers[manager.name].date:  # Or the engine rejected the `day`.
                checkpoint = Checkpoint(state.offset, state.engine, self.index.since, managers)
                ended = DayEnd(checkpoint, state, self.index.encode(), self.index.decisions.encode())
                self.index = OrderIndex(state.offset)
        self.index.add(manager.name, self._mentions, outputs)
        self.index.decisions.add(manager, received, outputs)
        self.index.events += event.fields.get("type") not in ("day", "close")
        return ended


def _ends_day(partition: Partition, data: bytes) -> bool:
    event = wire.decode(data.partition(b"\n")[2])
    manager, date = partition.managers.get(event.manager), event.fields.get("date")
    if event.fields.get("type") != "day" or not (manager and manager.today and isinstance(date, str)):
        return False
    return date > manager.today and all(each.today != date for each in partition.managers.values())
