"""The cash ladder (头寸) and the pledge pools."""

from collections import Counter
from typing import TypedDict

from monitor.engine.derived.timing import Span
from monitor.engine.portfolio import Portfolio
from monitor.engine.stored.flows import day_of, due_of_principal, leaving_day
from monitor.model.dates import Day, add_days
from monitor.model.numbers import PER_UNIT, money
from monitor.model.vocabulary import EXCHANGES
from monitor.rules.facts import WHOLE_FUND

WORKING_DAYS_AHEAD = 10  # Beyond these, only a day on which something happens has a row.


class LadderDay(TypedDict):
    """Repos that are still on the book are taken as rolled, so `repos_to_roll` is in no other figure."""

    date: Day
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
    pool: str | None  # None if repos there are not checked against one, and then so is `free`.
    outstanding: str  # Of the repos that name no collateral.
    open_orders: str
    free: str | None


def cash_ladder(portfolio: Portfolio) -> list[LadderDay]:
    """From today. Empty before a first valuation, and in a version without settlement days."""
    today, calendar, meter = portfolio.today, portfolio.calendar, portfolio.cash_meter
    if meter.spread is None or not portfolio.book.statements:
        return []
    inflows, outflows = _flows_by_day(portfolio)
    repos = _repos_by_day(portfolio)
    near = (calendar.add_working_days(today, count) for count in range(WORKING_DAYS_AHEAD + 1))
    usual = {*near, *inflows, *outflows, *repos}
    balance = portfolio.figures.bank_cash - inflows[today] + outflows[today]
    rows: list[LadderDay] = []
    ordered = 0
    for day in sorted({*usual, *meter.spread.turning_days()}):
        (gauge,) = meter.spread.gauges(Span(day, add_days(day, 1)), meter.gauges[WHOLE_FUND])
        if day not in usual and ordered == -gauge.reserved_value:
            continue
        opening, balance, ordered = balance, balance + inflows[day] - outflows[day], -gauge.reserved_value
        rows.append(
            {
                "date": day,
                "exchanges_open": calendar.is_trading_day(day),
                "opening": money(opening),
                "inflows": money(inflows[day]),
                "outflows": money(outflows[day]),
                "closing": money(balance),
                "open_orders": money(ordered),
                "available": money(balance - ordered - portfolio.figures.futures_margin),
                "repos_to_roll": money(repos[day]),
            }
        )
    return rows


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
    """Of each exchange in which it has a pool, or repos that would draw on one."""
    pools = portfolio.pools
    rows: list[PledgePool] = []
    for market in EXCHANGES if portfolio.ladder.is_kept else ():
        pool, outstanding, ordered = pools.pool(market), pools.outstanding[market], pools.ordered[market]
        if pool is not None or outstanding or ordered:
            rows.append(
                {
                    "market": market,
                    "pool": None if pool is None else money(pool),
                    "outstanding": money(outstanding),
                    "open_orders": money(ordered),
                    "free": None if pool is None else money(pool - outstanding - ordered),
                }
            )
    return rows
