"""A period's fills: each is looked at once, and only those with a related party are kept."""

from collections import Counter

from monitor.engine.manager import Manager
from monitor.engine.views.filing.fills import (
    BookedFill,
    RelatedFill,
    fills_named,
    is_busted,
    related_fill,
    takes_fills_of,
)
from monitor.model.dates import Day
from monitor.model.names import fold
from monitor.model.wire import Fields


class FillLog:
    """A fill belongs to the period of its own date, whenever it came."""

    def __init__(self, first: Day, last: Day, fund: str | None) -> None:
        self.related: dict[BookedFill, RelatedFill] = {}
        self.unchecked: Counter[tuple[str, str]] = Counter()  # By fund, and by what was lacking.
        self._first, self._last, self._fund = first, last, fund and fold(fund)
        # While they can be repeated or busted, each with what it lacked.
        self._recent: dict[Day, dict[str, dict[BookedFill, str | None]]] = {}

    def add(self, manager: Manager, event: Fields) -> list[BookedFill]:
        """Of an accepted `fill`, `bust` or `day`. Returns the period's fills that are new."""
        if event["type"] == "bust":
            self._bust(manager, event.get("date") or manager.today or "", event["fill"])
            return []
        new = [fill for fill in fills_named(manager, event) if self._is_new(fill)]
        for fill in new:
            found = related_fill(manager, fill)
            lacking = found if isinstance(found, str) else None
            self._recent.setdefault(fill.date, {}).setdefault(fill.id, {})[fill] = lacking
            if lacking:
                self.unchecked[fill.fund, lacking] += 1
            elif isinstance(found, RelatedFill):
                self.related[fill] = found
        if event["type"] == "day":
            self._recent = {date: ids for date, ids in self._recent.items() if takes_fills_of(manager, date)}
        return new

    def _is_new(self, fill: BookedFill) -> bool:
        is_wanted = self._first <= fill.date <= self._last and self._fund in (None, fill.fund)
        return is_wanted and fill not in self._recent.get(fill.date, {}).get(fill.id, ())

    def _bust(self, manager: Manager, date: Day, id_: str) -> None:
        fills = self._recent.get(date, {}).get(id_, {})
        for fill in [fill for fill in fills if is_busted(manager, fill)]:
            self.related.pop(fill, None)
            if lacking := fills.pop(fill):
                self.unchecked[fill.fund, lacking] -= 1
