"""What a manager keeps of having been restored from an archive that may lack its last events."""

from monitor.model.dates import Day
from monitor.model.events import Order
from monitor.model.output_ids import Generation


class Restores:
    def __init__(self) -> None:
        self.generations: list[Generation] = []
        self.blocking = False  # It covers every fund but the `resumed`, also one that is defined later.
        self.resumed: dict[str, None] = {}
        # Orders sent meanwhile, by date and id. One may have traded already, and its fills need its terms.
        self.unjudged: dict[Day, dict[str, Order]] = {}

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
        self.unjudged.setdefault(date, {})[order.id] = order

    def latest_unjudged(self, id_: str, date: Day) -> tuple[Day, Order] | None:
        """The latest of that id dated on or before `date`."""
        days = [day for day, orders in self.unjudged.items() if day <= date and id_ in orders]
        return (max(days), self.unjudged[max(days)][id_]) if days else None

    def forget_through(self, last: Day) -> None:
        kept = {
            date: {id_: order for id_, order in orders.items() if (order.valid_until or date) > last}
            for date, orders in self.unjudged.items()
        }
        self.unjudged = {date: orders for date, orders in kept.items() if orders}
