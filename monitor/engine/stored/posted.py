"""Remembered fills, busts and adjustments, so that each counts once."""

from typing import Any, NamedTuple

from monitor.model.dates import Day
from monitor.model.events import Adjustment, Bust, Fill, Order


class FillRecord(NamedTuple):
    event: Fill
    trade: Order  # The fill, completed from its order.
    order_date: Day | None  # None if it has no order.


class Posted:
    """By date and id, until the trading day after that date is over."""

    def __init__(self) -> None:
        self.fills: dict[Day, dict[str, FillRecord]] = {}
        self.busts: dict[Day, dict[str, Bust]] = {}
        self.busted: dict[
            Day, dict[str, None]
        ] = {}  # The ids of busted fills. A bust may come before its fill.
        self.adjustments: dict[Day, dict[str, Adjustment]] = {}

    def add_fill(self, date: Day, filled: FillRecord) -> None:
        self.fills.setdefault(date, {})[filled.event.id] = filled

    def add_bust(self, date: Day, bust: Bust) -> None:
        self.busts.setdefault(date, {})[bust.id] = bust
        self.busted.setdefault(date, {})[bust.fill] = None

    def add_adjustment(self, date: Day, adjustment: Adjustment) -> None:
        self.adjustments.setdefault(date, {})[adjustment.id] = adjustment

    def forget_through(self, last: Day) -> list[dict[str, Any]]:
        """Returns the tables that it no longer uses."""
        kinds = (self.fills, self.busts, self.busted, self.adjustments)
        return [by_date.pop(date) for by_date in kinds for date in list(by_date) if date <= last]
