"""Remembered fills, busts and adjustments, so that each counts once."""

from typing import Any, NamedTuple

from monitor.model.dates import Day
from monitor.model.events import Adjustment, Bust, Fill, Order


class FillRecord(NamedTuple):
    event: Fill
    trade: Order  # The fill, completed from its order.
    order_date: Day | None  # None if it has no order.


class Posted:
    def __init__(self) -> None:
        self.fills: dict[Day, dict[str, FillRecord]] = {}
        self.busts: dict[Day, dict[str, Bust]] = {}
        self.busted: dict[Day, dict[str, None]] = {}  # The ids of fills, arrived or not.
        self.adjustments: dict[Day, dict[str, Adjustment]] = {}

    def forget_through(self, last: Day) -> list[dict[str, Any]]:
        """Returns the tables that it no longer uses."""
        kinds = (self.fills, self.busts, self.busted, self.adjustments)
        return [by_date.pop(date) for by_date in kinds for date in list(by_date) if date <= last]
