"""Each limit, its use and its headroom; breaches; and live orders. It only reads."""

from collections.abc import Iterator
from heapq import nsmallest
from operator import attrgetter
from typing import NamedTuple

import orjson

from monitor.engine.derived.meters import Meter
from monitor.engine.derived.readings import read_group
from monitor.engine.gate.judge import BOOK_GOOD_FOR_TRADING_DAYS
from monitor.engine.manager import Manager
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.blotter import HELD, OrderRecord
from monitor.engine.stored.limit_states import QUIET, Breach, Group, LimitState
from monitor.engine.views.codes import codes_of
from monitor.engine.views.limit_use import (
    STATES,
    describe_group,
    describe_limit,
    describe_rule,
    distinct_limits,
    gravity,
    highest_use,
    meters_with_groups,
    state_of_case,
    worst_group,
)
from monitor.engine.watch.alerts import describe_breach, describe_gap
from monitor.engine.watch.cures import contributions
from monitor.model.dates import LAST_DAY, days_between, year_of
from monitor.model.errors import UserError, quote, suggest
from monitor.model.names import fold
from monitor.model.numbers import AMOUNT, money, plain
from monitor.model.outputs import Json
from monitor.rules.checks import NotOnList, OnList


class FundSummary(NamedTuple):
    fund: str
    nav: float
    open_orders: int
    held_orders: int
    valuation_age_days: int | None  # In trading days.
    limit_use: dict[str, float]  # By rule, of the filled book: 1.0 is at the limit.
    open_breaches: int
    overdue_breaches: int


class ManagerSummary(NamedTuple):
    open_breaches: int  # Of manager-wide rules.
    overdue_breaches: int
    calendar_days_left: int


def fund_summaries(manager: Manager) -> Iterator[FundSummary]:
    """Events may be applied between one fund and the next."""
    state = manager.state
    for portfolio in list(state.portfolios.values()):
        uses: dict[str, float] = {}
        for meter, groups in meters_with_groups(portfolio).items() if portfolio.book.statements else ():
            if meter.level is not None:
                uses[meter.rule.id] = max(highest_use(meter, groups), uses.get(meter.rule.id, 0.0))
        yield FundSummary(
            portfolio.name,
            portfolio.figures.nav / AMOUNT,
            portfolio.reservations.count,
            len(portfolio.held),
            _valuation_age(portfolio),
            uses,
            *_count_breaches([state.limit_states.by_owner.get(("fund", portfolio.key), {})]),
        )


def manager_summary(manager: Manager) -> ManagerSummary:
    state, days_left = manager.state, 0
    if state.today:
        year = year_of(state.today)
        while year in state.reference.calendar.closures:
            days_left, year = days_between(state.today, f"{year}-12-31"), year + 1
    shared = [rules for (scope, _), rules in state.limit_states.by_owner.items() if scope != "fund"]
    return ManagerSummary(*_count_breaches(shared), days_left)


def fund_names(manager: Manager) -> list[str]:
    return [portfolio.name for _, portfolio in sorted(manager.state.portfolios.items())]


def fund_status(manager: Manager, fund: str) -> Json:
    """The fund's figures, and each limit by its worst group."""
    state, portfolio = manager.state, _portfolio(manager, fund)
    meters = meters_with_groups(portfolio)
    limits = [
        {**describe_limit(portfolio, meter), "groups": len(groups), **worst_group(state, meter, groups)}
        for meter, groups in distinct_limits(meters).items()
    ]
    for rule in portfolio.holding_rules():
        cases = state.limit_states.by_owner.get(("fund", portfolio.key), {}).get(rule.id, {})
        worst = min(map(state_of_case, cases.values()), key=STATES.index, default="ok")
        limits.append({**describe_rule(portfolio, rule), "kind": "eligibility", "state": worst})
    figures, terms = portfolio.figures, portfolio.terms
    return {
        "fund": portfolio.name,
        "name": terms.name,
        "date": state.today,
        "seq": manager.seq,
        "valuation_date": portfolio.book.valued_on,
        "valuation_age": _valuation_age(portfolio),
        **{name: money(getattr(figures, name)) for name in ("nav", "total_assets", "cash", "futures_margin")},
        "rulebooks": [
            {"name": name, "version": state.mandates.rulebooks[name].version} for name in terms.rulebooks
        ],
        "open_orders": portfolio.reservations.count,
        "held_orders": len(portfolio.held),
        "state": min((limit["state"] for limit in limits), key=STATES.index, default="ok"),
        "limits": limits,
        "lacks": _lacks(state, portfolio, meters),
    }


def limit_groups(manager: Manager, fund: str, rule: str) -> list[Json]:
    """Every group of one ratio rule that the fund holds or has ordered, worst first."""
    state = manager.state
    meter, groups = _meter(manager, fund, rule)
    return sorted((describe_group(state, meter, group) for group in groups), key=gravity)


def group_holdings(manager: Manager, fund: str, rule: str, group: str | None) -> list[Json]:
    """Largest first. `group` is a name as outputs give it, or None as they do."""
    state = manager.state
    meter, groups = _meter(manager, fund, rule)
    keys = [key for key in groups if state.reference.group_name(meter.per, key) == group]
    return [held.fields() for key in keys for held in contributions(state, meter, key)]


def open_breaches(manager: Manager, fund: str | None = None) -> list[Json]:
    return list(each_open_breach(manager, fund))


def each_open_breach(manager: Manager, fund: str | None = None) -> Iterator[Json]:
    """Earliest deadline first. A fund's include those of manager-wide rules that sum over it.

    They are chosen at once and described one by one, so events may be applied in between.
    """
    state = manager.state
    breaches = [(limit, group, case.breach) for limit, group, case in state.limit_states if case.breach]
    if fund is not None:
        portfolio = _portfolio(manager, fund)
        shared = {meter.key for meter in portfolio.layout.shared}
        breaches = [row for row in breaches if row[0][:2] == ("fund", portfolio.key) or row[0] in shared]
    breaches.sort(key=lambda row: row[2].deadline or LAST_DAY)
    return (
        {
            **(described := describe_breach(state, limit, group, breach)),
            **codes_of(described["message"]),
            "overdue": breach.overdue,
            "trading_days_left": _days_left(state, breach),
        }
        for limit, group, breach in breaches
        if state.limit_states.of(limit).get(group, QUIET).breach
    )


def live_orders(
    manager: Manager, fund: str | None, status: str | None, limit: int
) -> tuple[Iterator[Json], int]:
    """Open and held orders, and cancelled ones whose last fills are awaited: the first, and their number."""
    funds = manager.state.portfolios
    portfolios = funds.values() if fund is None else [_portfolio(manager, fund)]
    records = [record for each in portfolios for record in each.held.values()]
    if status != HELD:
        records += [held.record for each in portfolios for held in each.reservations.all()]
    if status is not None:
        records = [record for record in records if record.status == status]
    first = nsmallest(limit, records, key=attrgetter("date", "order.id"))
    return (_describe_order(funds[record.order.fund], record) for record in first), len(records)


def _portfolio(manager: Manager, fund: str) -> Portfolio:
    portfolio = manager.state.portfolios.get(fold(fund))
    if portfolio is None:
        raise UserError(f"there is no fund {quote(fund)}: {suggest(fund, fund_names(manager))}")
    return portfolio


def _meter(manager: Manager, fund: str, rule: str) -> tuple[Meter, list[Group]]:
    meters = distinct_limits(meters_with_groups(_portfolio(manager, fund)))
    for meter, groups in meters.items():
        if meter.rule.id == rule:
            return meter, groups
    raise UserError(f"the fund has no ratio rule {quote(rule)}: {suggest(rule, (m.rule.id for m in meters))}")


def _describe_order(portfolio: Portfolio, record: OrderRecord) -> Json:
    order = record.order
    return {
        "order": order.id,
        "date": record.date,
        "fund": portfolio.name,
        "status": record.status,
        "side": order.side,
        "instrument": order.instrument and portfolio.asset(order.instrument).name,
        "counterparty": order.counterparty and portfolio.party(order.counterparty).name,
        "maturity": order.maturity,
        "trader": order.trader,
        "quantity": plain(order.quantity),
        "price": plain(order.price) if order.price else None,
        "filled": plain(record.filled),
        "reserved": plain(record.reserved),
        "valid_until": record.valid_until,
        "decision": orjson.loads(record.decision),
    }


def _lacks(state: State, portfolio: Portfolio, meters: dict[Meter, list[Group]]) -> list[Json]:
    """What stops some or all of the fund's orders, as (what is missing, of what, the rule that needs it)."""
    gaps: list[tuple[str, str | None, str]] = []
    if state.today is None:
        gaps.append(("day", None, "reference"))
    if state.mandates.halted_by(portfolio.key):
        gaps.append(("resume", None, "reference"))
    age = _valuation_age(portfolio)
    if age is None or age > BOOK_GOOD_FOR_TRADING_DAYS:
        gaps.append(("valuation", portfolio.book.valued_on, "reference" if age is None else "book"))
    for rule in portfolio.layout.order_rules:
        check = rule.check
        if (
            isinstance(check, OnList | NotOnList)
            and check.list_required
            and check.list not in portfolio.lists
        ):
            gaps.append(("list", check.list, rule.id))
    postings = portfolio.exposure.postings
    gaps += [
        ("instrument", postings[slot].asset.name, "book") for slot in sorted(portfolio.exposure.undefined)
    ]
    for meter, groups in meters.items():
        lacking = {group for group, case in state.limit_states.of(meter.key).items() if case.lacks_data}
        for group in filter(lacking.__contains__, groups):
            gap = describe_gap(state, meter.key, group, meter.rule, read_group(meter, group))
            names = gap["instruments"] if group is None or not meter.rule.size else [gap["group"]]
            gaps += [(gap["missing"], name, meter.rule.id) for name in names]
    return [{"missing": missing, "of": name, "rule": rule} for missing, name, rule in dict.fromkeys(gaps)]


def _valuation_age(portfolio: Portfolio) -> int | None:
    date = portfolio.book.valued_on
    return None if date is None else portfolio.calendar.trading_days_between(date, portfolio.today)


def _days_left(state: State, breach: Breach) -> int | None:
    """Negative once it is overdue."""
    if breach.deadline is None or state.today is None:
        return None
    between = state.reference.calendar.trading_days_between
    return between(state.today, breach.deadline) - between(breach.deadline, state.today)


def _count_breaches(owners: list[dict[str, dict[Group, LimitState]]]) -> tuple[int, int]:
    breaches = [c.breach for rules in owners for cases in rules.values() for c in cases.values() if c.breach]
    return len(breaches), sum(breach.overdue for breach in breaches)
