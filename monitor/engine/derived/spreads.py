"""A rule on `bank_cash` or `gross_assets` is several linear rules under one name.

They share the meter's sums. A spread adds how each reading differs from the figure itself, and the open
orders that are adverse under it.
"""

from typing import Any, Protocol

from monitor.engine.derived.gauges import Gauge, WhichReading
from monitor.engine.derived.ladder import NETTINGS, Ladder
from monitor.engine.derived.steps import Steps
from monitor.engine.derived.timing import EVERY_NETTING, Case, Span
from monitor.model.dates import Day
from monitor.model.numbers import RATE
from monitor.rules.rule import BANK_CASH, GROSS_ASSETS, RatioRule


class Spread(Protocol):
    """Each `case` is of the sort that suits its figure."""

    every: Case
    has_one_base: bool  # No order moves the base, so the worst value is the worst reading.

    def reserve(self, case: Any, value: int, base: int) -> None: ...

    def worst(self, case: Any) -> int:
        """What the worst of these readings adds to the value, with its open orders."""

    def gauges(self, case: Any, whole: Gauge) -> list[Gauge]:
        """Those of these readings that may be the gravest, in order."""

    def covers(self, case: Any, which: WhichReading) -> bool: ...

    def turning_days(self) -> list[Day]:
        """Those on which a reading may differ from the day before's."""

    def moves_figure(self, case: Any, rise: int) -> bool:
        """Whether that rise in these readings' excess raises the excess of the figure itself."""


class ByDay:
    """A floor on the balance of each day from today."""

    def __init__(self, ladder: Ladder, has_one_base: bool) -> None:
        self._ladder, self._today = ladder, ladder.pending.today
        self._values, self._bases = ladder.steps.copy(), Steps(self._today)
        ladder.followers.append(self._values)
        self.every: Case = Span(self._today, None)
        self.has_one_base = has_one_base

    def reserve(self, case: Span, value: int, base: int) -> None:
        start, end = case
        self._values.add(start, value)
        if end:
            self._values.add(end, -value)
        if base:
            self._bases.add(start, base)
            if end:
                self._bases.add(end, -base)

    def worst(self, case: Span) -> int:
        return self._values.lowest(*case)[0]

    def gauges(self, case: Span, whole: Gauge) -> list[Gauge]:
        if self.has_one_base:
            days = [self._values.lowest(*case)[1]]
        else:
            days = [day for day in sorted({case.start, *self._values.days}) if self.covers(case, {"on": day})]
        shifts = ((day, self._ladder.steps.on(day)) for day in days)
        return [
            whole.under({"on": day}, shift, self._values.on(day) - shift, self._bases.on(day))
            for day, shift in shifts
        ]

    def covers(self, case: Span, which: WhichReading) -> bool:
        return case.start <= which["on"] and (case.end is None or which["on"] < case.end)

    def turning_days(self) -> list[Day]:
        return self._values.days

    def moves_figure(self, case: Span, rise: int) -> bool:
        return case.start == self._today


class ByNetting:
    """A cap on gross assets with neither exchange's net, with each one's, and with both."""

    def __init__(self, ladder: Ladder, has_one_base: bool) -> None:
        self._grossing = ladder.pending.grossing
        self._values, self._bases = [0] * len(NETTINGS), [0] * len(NETTINGS)
        self.every: Case = EVERY_NETTING
        self.has_one_base = has_one_base

    def reserve(self, case: tuple[int, ...], value: int, base: int) -> None:
        for index in case:
            self._values[index] += value
            self._bases[index] += base

    def worst(self, case: tuple[int, ...]) -> int:
        grossing, values = self._grossing, self._values
        return max([grossing[index] + values[index] for index in case]) - max(grossing)

    def gauges(self, case: tuple[int, ...], whole: Gauge) -> list[Gauge]:
        return [
            whole.under({"nets": list(NETTINGS[i])}, self._shift(i), self._values[i], self._bases[i])
            for i in case
        ]

    def covers(self, case: tuple[int, ...], which: WhichReading) -> bool:
        return NETTINGS.index(tuple(which["nets"])) in case

    def turning_days(self) -> list[Day]:
        return []

    def moves_figure(self, case: tuple[int, ...], rise: int) -> bool:
        return any(self._shift(index) * RATE + rise > 0 for index in case)

    def _shift(self, index: int) -> int:
        return self._grossing[index] - max(self._grossing)


def spread_for(rule: RatioRule, ladder: Ladder) -> Spread | None:
    if not ladder.is_kept:
        return None
    if rule.value.sign_of(BANK_CASH):
        return ByDay(ladder, rule.has_steady_base)
    return ByNetting(ladder, rule.has_steady_base) if rule.value.sign_of(GROSS_ASSETS) else None
