"""The cash ladder (头寸) and the pledge pools."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypedDict

from monitor.engine.derived.timing import Span
from monitor.engine.portfolio import Portfolio
from monitor.engine.stored.flows import day_of, due_of_principal, leaving_day
from monitor.model.dates import Day, add_days
from monitor.model.numbers import PER_UNIT, money, ratio
from monitor.model.vocabulary import EXCHANGES
from monitor.rules.facts import WHOLE_FUND

WORKING_DAYS_AHEAD = 10  # Beyond these, only a day on which something happens has a row.

# "short" as the book stands, and "at_risk" once open orders, and for cash the futures margin, are counted.
Cover = Literal["short", "at_risk", "ok"]


class LadderDay(TypedDict):
    """Repos that are still on the book are taken as rolled, so `repos_to_roll` is in no other figure."""

    date: Day
    state: Cover
    banks_open: bool
    exchanges_open: bool
    opening: str
    inflows: str
    outflows: str
    closing: str
    open_orders: str  # What they would have taken by then, if all that spend filled and none that raise cash.
    available: str  # `closing`, less that and the futures margin: what the check `cash` keeps above zero.
    repos_to_roll: str


class PledgePool(TypedDict):
    market: str
    state: Cover | Literal["unchecked"]
    pool: str | None  # None if repos there are not checked against one, and then so are `free` and `use`.
    outstanding: str  # Of the repos that name no collateral.
    open_orders: str
    free: str | None
    use: str | None  # Of the outstanding repos: 1 is the whole pool.


class DayAmounts(NamedTuple):
    date: Day
    inflows: int
    outflows: int
    closing: int
    open_orders: int
    repos_to_roll: int

    @property
    def opening(self) -> int:
        return self.closing - self.inflows + self.outflows


class PoolAmounts(NamedTuple):
    market: str
    pool: int | None
    outstanding: int
    open_orders: int


def cash_ladder(portfolio: Portfolio) -> list[LadderDay]:
    calendar, margin = portfolio.calendar, portfolio.figures.futures_margin
    return [
        {
            "date": day.date,
            "state": _cover(day.closing, day.open_orders + margin),
            "banks_open": calendar.is_working_day(day.date),
            "exchanges_open": calendar.is_trading_day(day.date),
            "opening": money(day.opening),
            "inflows": money(day.inflows),
            "outflows": money(day.outflows),
            "closing": money(day.closing),
            "open_orders": money(day.open_orders),
            "available": money(day.closing - day.open_orders - margin),
            "repos_to_roll": money(day.repos_to_roll),
        }
        for day in ladder_amounts(portfolio)
    ]


def _cover(left: int, spoken_for: int) -> Cover:
    return "short" if left < 0 else "at_risk" if left < spoken_for else "ok"


def ladder_amounts(portfolio: Portfolio, days_ahead: int = WORKING_DAYS_AHEAD) -> Iterator[DayAmounts]:
    """From today. Empty before a first valuation, and in a version without settlement days."""
    today, calendar, meter = portfolio.today, portfolio.calendar, portfolio.cash_meter
    if meter.spread is None or not portfolio.book.statements:
        return
    inflows, outflows = _flows_by_day(portfolio)
    repos = _repos_by_day(portfolio)
    near = (calendar.add_working_days(today, count) for count in range(days_ahead + 1))
    usual = {*near, *inflows, *outflows, *repos}
    balance, ordered = portfolio.figures.bank_cash - inflows[today] + outflows[today], 0
    turning = set(meter.spread.turning_days())
    for day in sorted(usual | turning):
        before = ordered
        if day in turning:
            (gauge,) = meter.spread.gauges(Span(day, add_days(day, 1)), meter.gauges[WHOLE_FUND])
            ordered = -gauge.reserved_value
        if day in usual or ordered != before:
            balance += inflows[day] - outflows[day]
            yield DayAmounts(day, inflows[day], outflows[day], balance, ordered, repos[day])


def _flows_by_day(portfolio: Portfolio) -> tuple[Counter[Day], Counter[Day]]:
    inflows: Counter[Day] = Counter()
    outflows: Counter[Day] = Counter()
    for due, amount in portfolio.book.flows.items():
        if (day := day_of(due, portfolio.calendar)) >= portfolio.today:
            (inflows if amount > 0 else outflows)[day] += abs(amount)
    for day, principal in portfolio.ladder.loans.values():
        inflows[day] += principal
    return inflows, outflows


def _repos_by_day(portfolio: Portfolio) -> Counter[Day]:
    """By the day on which the desk must deal. On an exchange that is the day before the cash moves."""
    repos: Counter[Day] = Counter()
    for repo in (each for each in portfolio.book.contracts.values() if each.side == "repo"):
        due = due_of_principal(repo)
        day = leaving_day(repo, portfolio.calendar) if due.exchange else day_of(due, portfolio.calendar)
        repos[day] += repo.quantity * PER_UNIT
    return repos


def pledge_pools(portfolio: Portfolio) -> list[PledgePool]:
    return [
        {
            "market": market,
            "state": "unchecked" if pool is None else _cover(pool - outstanding, ordered),
            "pool": None if pool is None else money(pool),
            "outstanding": money(outstanding),
            "open_orders": money(ordered),
            "free": None if pool is None else money(pool - outstanding - ordered),
            "use": None if pool is None else ratio(outstanding, pool),
        }
        for market, pool, outstanding, ordered in pool_amounts(portfolio)
    ]


def pool_amounts(portfolio: Portfolio) -> Iterator[PoolAmounts]:
    """Of each exchange in which it has a pool, or repos that would draw on one."""
    pools = portfolio.pools
    for market in EXCHANGES if portfolio.ladder.is_kept else ():
        pool, outstanding, ordered = pools.pool(market), pools.outstanding[market], pools.ordered[market]
        if pool is not None or outstanding or ordered:
            yield PoolAmounts(market, pool, outstanding, ordered)
