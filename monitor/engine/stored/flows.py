"""When cash moves. A flow keeps its terms and not its day, so that it follows a change of the calendar."""

from functools import lru_cache
from typing import NamedTuple

from monitor.model.calendar import Calendar
from monitor.model.dates import Day, add_days, days_between
from monitor.model.events import Contract, Order, Valuation
from monitor.model.messages import Message
from monitor.model.numbers import PER_UNIT
from monitor.model.vocabulary import CONTRACT_SIDES, EXCHANGES, MAX_SETTLEMENT_DAYS

ON_THE_DAY, NEXT_TRADING_DAY, AT_MATURITY = "on", "next", "maturity"
NO_EXCHANGE = ""

_SETTLED_GROSS = ("abs", "sme_private")  # The clearing house does not guarantee these.
_RECEIVING_SIDES = ("sell", "repo")


class Due(NamedTuple):
    """All that tells one flow from another, but for its amount."""

    date: Day
    timing: str
    exchange: str
    is_out: bool


# Signed amounts. Flows that are alike are one entry, so their number does not matter.
Flows = dict[Due, int]


@lru_cache(maxsize=1 << 12)
def day_of(due: Due, calendar: Calendar) -> Day:
    if due.timing == ON_THE_DAY:
        return due.date
    if due.timing == NEXT_TRADING_DAY:
        return calendar.add_trading_days(due.date, 1)
    eve = add_days(due.date, -1)
    return calendar.add_trading_days(eve, 2) if due.exchange else calendar.add_working_days(eve, 1)


def leaving_day(contract: Contract, calendar: Calendar) -> Day:
    """It leaves the book with the first `day` on or after this one."""
    if contract.market in EXCHANGES:
        return calendar.add_trading_days(add_days(contract.maturity, -1), 1)
    return contract.maturity


def exchange_of(market: str | None) -> str:
    return market if market in EXCHANGES else NO_EXCHANGE


def due_of_trade(trade: Order, kind: str | None, market: str | None, date: Day) -> Due:
    """If it fills on `date`. An order's `settle_date` that has passed by then counts for nothing."""
    exchange, is_out = exchange_of(market or trade.market), trade.side not in _RECEIVING_SIDES
    if trade.settle_date and why_unsettleable(trade.settle_date, date, maturity_of(trade)) is None:
        return Due(trade.settle_date, ON_THE_DAY, exchange, is_out)
    is_cleared = exchange and not trade.primary and kind not in _SETTLED_GROSS
    return Due(date, NEXT_TRADING_DAY if is_cleared else ON_THE_DAY, exchange, is_out)


def due_of_principal(contract: Contract) -> Due:
    return Due(contract.maturity, AT_MATURITY, exchange_of(contract.market), contract.side == "repo")


def maturity_of(trade: Order) -> Day | None:
    return trade.maturity if trade.side in CONTRACT_SIDES else None


def why_unsettleable(settle_date: Day, date: Day, maturity: Day | None = None) -> Message | None:
    if not 0 <= days_between(date, settle_date) <= MAX_SETTLEMENT_DAYS:
        return Message("settle.out_of_range", date=settle_date, first=date, limit=MAX_SETTLEMENT_DAYS)
    if maturity and maturity <= settle_date:
        return Message("settle.not_before_maturity", date=settle_date, maturity=maturity)
    return None


def add_flow(flows: Flows, due: Due, amount: int) -> None:
    if total := flows.get(due, 0) + amount:
        flows[due] = total
    else:
        flows.pop(due, None)


def bare_unsettled(date: Day, amount: int) -> Flows:
    """A statement's one net figure is taken to be Shanghai's."""
    return {Due(date, NEXT_TRADING_DAY, "sse", amount < 0): amount} if amount else {}


def stated_flows(valuation: Valuation) -> Flows:
    if not valuation.pending:
        return bare_unsettled(valuation.date, (valuation.unsettled or 0) * PER_UNIT)
    flows: Flows = {}
    for amount, settle_date, market in valuation.pending:
        timing = ON_THE_DAY if settle_date else NEXT_TRADING_DAY
        due = Due(settle_date or valuation.date, timing, exchange_of(market), amount < 0)
        add_flow(flows, due, amount * PER_UNIT)
    return flows
