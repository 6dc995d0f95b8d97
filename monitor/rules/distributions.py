"""Checks on a plan to distribute income."""

from collections import Counter
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

from monitor.model.calendar import Calendar, Period
from monitor.model.dates import year_of
from monitor.model.events import Distribution
from monitor.model.numbers import ONE, RATE, plain
from monitor.rules.checks import Objection
from monitor.rules.table import TomlTable


class PlanFacts(NamedTuple):
    calendar: Calendar
    nav_per_unit: int | None  # Of the class, on the base date.
    units: int | None
    approved: list[Distribution]  # The fund's other plans.

    def sharing_with(self, plan: Distribution) -> list[Distribution]:
        """The other plans that come out of the same NAV. One that names no class is for all."""
        return [
            other
            for other in self.approved
            if other.base_date == plan.base_date
            and (other.class_ == plan.class_ or None in (other.class_, plan.class_))
        ]


@dataclass(frozen=True, slots=True)
class PlanCheck:
    FIELDS: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def read(cls, table: TomlTable) -> Self:
        raise NotImplementedError

    def judge(self, plan: Distribution, facts: PlanFacts) -> Objection | None:
        raise NotImplementedError


@dataclass(frozen=True, slots=True)
class AbovePar(PlanCheck):
    FIELDS: ClassVar[tuple[str, ...]] = ("par",)
    par: int

    @classmethod
    def read(cls, table: TomlTable) -> Self:
        return cls(table.level("par", "yuan", "1.00 yuan") * ONE // RATE)

    def judge(self, plan: Distribution, facts: PlanFacts) -> Objection | None:
        if facts.nav_per_unit is None:
            message = f"No NAV per unit is known for {plan.base_date}: give the plan's nav_per_unit."
            return Objection(message, missing_data=True)
        left = facts.nav_per_unit - sum(each.per_unit for each in (plan, *facts.sharing_with(plan)))
        if left >= self.par:
            return None
        return Objection(f"NAV per unit would fall to {plain(left)}, below the par of {plain(self.par)}.")


@dataclass(frozen=True, slots=True)
class PaidInTime(PlanCheck):
    FIELDS: ClassVar[tuple[str, ...]] = ("max",)
    longest: Period

    @classmethod
    def read(cls, table: TomlTable) -> Self:
        return cls(table.period("max"))

    def judge(self, plan: Distribution, facts: PlanFacts) -> Objection | None:
        last = self.longest.after(plan.base_date, facts.calendar)
        if plan.pay_date <= last:
            return None
        return Objection(f"It pays on {plan.pay_date}, but {self.longest} from the base date end on {last}.")


@dataclass(frozen=True, slots=True)
class TimesAYear(PlanCheck):
    """Plans for different classes on one base date are one distribution."""

    FIELDS: ClassVar[tuple[str, ...]] = ("max",)
    most: int

    @classmethod
    def read(cls, table: TomlTable) -> Self:
        return cls(table.count("max"))

    def judge(self, plan: Distribution, facts: PlanFacts) -> Objection | None:
        if not self.most:
            return Objection("The fund makes no distributions.")
        year = year_of(plan.base_date)
        by_date: dict[str, Counter[str | None]] = {}
        for each in (plan, *facts.approved):
            if year_of(each.base_date) == year:
                by_date.setdefault(each.base_date, Counter())[each.class_] += 1
        times = sum(plans.pop(None, 0) + max(plans.values(), default=0) for plans in by_date.values())
        if times <= self.most:
            return None
        return Objection(f"It would be distribution {times} of {year}, and {self.most} are allowed.")


@dataclass(frozen=True, slots=True)
class ShareOfProfit(PlanCheck):
    FIELDS: ClassVar[tuple[str, ...]] = ("min",)
    least: int

    @classmethod
    def read(cls, table: TomlTable) -> Self:
        if table.level("min") > RATE:
            table.fail("min", 'is more than the whole profit, so no plan could pass: write it like "20%"')
        return cls(table.level("min"))

    def judge(self, plan: Distribution, facts: PlanFacts) -> Objection | None:
        profit = plan.distributable_profit
        if profit is not None and profit <= 0:
            return Objection(f"There is no profit to distribute: it is {plain(profit, ONE, ',')} yuan.")
        totals = _totals(plan, facts.units)
        if profit is None or not totals:
            return Objection(
                f"The plan gives no {'distributable_profit' if profit is None else 'amount'}.", True
            )
        of_profit = f"the distributable profit of {plain(profit, ONE, ',')}"
        if min(totals) * RATE < self.least * profit * ONE:
            paid, least = plain(min(totals), ONE * ONE, ","), plain(self.least * 100, RATE)
            return Objection(f"It pays {paid} yuan, less than {least}% of {of_profit}.")
        earlier = sum(
            max(_totals(other, facts.units), default=0)
            for other in facts.sharing_with(plan)
            if other.class_ == plan.class_
        )
        if max(totals) + earlier <= profit * ONE:
            return None
        paid = plain(max(totals) + earlier, ONE * ONE, ",")
        return Objection(f"{paid} yuan would be paid for {plan.base_date}, more than {of_profit}.")


def _totals(plan: Distribution, units: int | None) -> list[int]:
    """What the plan pays, by its own word and by the accountant's units. Scaled by ONE twice."""
    return [total for total in ((plan.amount or 0) * ONE, (units or 0) * plan.per_unit) if total]


PLAN_CHECKS: dict[str, type[PlanCheck]] = {
    "distribution_par": AbovePar,
    "distribution_term": PaidInTime,
    "distribution_count": TimesAYear,
    "distribution_share": ShareOfProfit,
}
