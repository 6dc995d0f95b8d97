"""What a manager keeps of having been restored from an archive that may lack its last events."""

from typing import NamedTuple

from monitor.model.dates import Day
from monitor.model.events import Order
from monitor.model.output_ids import Generation


class Unjudged(NamedTuple):
    """An order that came while its fund was blocked. It may have traded in the lost tail."""

    order: Order
    date: Day
    filled: int = 0
    traded: int | None = None  # The total, once it is cancelled.

    @property
    def valid_until(self) -> Day:
        return self.order.valid_until or self.date

    @property
    def is_over(self) -> bool:
        return self.filled >= (self.order.quantity if self.traded is None else self.traded)


class Restores:
    def __init__(self) -> None:
        self.generations: list[Generation] = []
        self.blocking = False  # It covers every fund but the `resumed`, also one that is defined later.
        self.resumed: dict[str, None] = {}
        # By id. All that share one are kept, since only the lost decisions could say which had taken it.
        self.unjudged: dict[str, tuple[Unjudged, ...]] = {}

    def begin(self, generation: Generation) -> None:
        self.generations.append(generation)
        self.blocking, self.resumed = True, {}

    def blocks(self, fund: str) -> bool:
        return self.blocking and fund not in self.resumed

    def resume(self, fund: str) -> None:
        if self.blocking:
            self.resumed[fund] = None

    def resume_all(self) -> None:
        self.blocking, self.resumed = False, {}

    def note_unjudged(self, date: Day, order: Order) -> None:
        kept, order = self.unjudged.get(order.id, ()), order._replace(date=date, expires=None)
        if all(each.order != order for each in kept):
            self.unjudged[order.id] = (*kept, Unjudged(order, date))

    def note_fill(self, filled: Unjudged, quantity: int) -> None:
        self.unjudged[filled.order.id] = tuple(
            each._replace(filled=each.filled + quantity) if each is filled else each
            for each in self.unjudged[filled.order.id]
        )

    def note_cancel(self, date: Day, id_: str, traded: int | None) -> None:
        if id_ in self.unjudged:
            self.unjudged[id_] = tuple(
                each._replace(traded=traded or 0) if each.date <= date and not each.is_over else each
                for each in self.unjudged[id_]
            )

    def forget_through(self, last: Day) -> None:
        kept = {
            id_: tuple(each for each in orders if each.valid_until > last)
            for id_, orders in self.unjudged.items()
        }
        self.unjudged = {id_: orders for id_, orders in kept.items() if orders}
