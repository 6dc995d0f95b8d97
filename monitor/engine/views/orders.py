"""Orders and instructions that the engine remembers, and where each stands."""

from collections.abc import Iterator
from heapq import nsmallest
from operator import attrgetter
from typing import NamedTuple, TypedDict

from monitor.engine.manager import Manager
from monitor.engine.portfolio import Portfolio
from monitor.engine.stored.blotter import BLOCKED, CANCELLED, HELD, OPEN, OrderRecord
from monitor.engine.views.lookup import require_portfolio
from monitor.engine.views.outputs import DecisionBody, read_decision
from monitor.engine.views.requests import names_order, type_of_request
from monitor.model.dates import Day
from monitor.model.names import fold
from monitor.model.numbers import plain

# A cancelled order is live while its last fills are awaited.
LIVE_STATUSES = (OPEN, HELD, CANCELLED)


class LiveOrder(TypedDict):
    order: str
    date: Day
    fund: str
    status: str
    side: str
    instrument: str | None
    counterparty: str | None
    maturity: Day | None
    settle_date: Day | None
    trader: str | None
    quantity: str
    price: str | None
    filled: str
    reserved: str
    valid_until: Day
    decision: DecisionBody


class LiveOrders(NamedTuple):
    first: Iterator[LiveOrder]  # Described one by one, so events may be applied in between.
    total: int


class _Progress(TypedDict, total=False):
    """An instruction has none of these."""

    quantity: str
    price: str | None
    filled: str
    reserved: str


class OrderStanding(_Progress):
    status: str


class KnownOrder(NamedTuple):
    date: Day
    is_live: bool  # Open or held.


def live_orders(manager: Manager, fund: str | None, status: str | None, limit: int) -> LiveOrders:
    """Oldest first. `status` is one of LIVE_STATUSES, or None for all."""
    funds = manager.state.portfolios
    portfolios = funds.values() if fund is None else [require_portfolio(manager.state, fund)]
    records = [record for each in portfolios for record in each.held.values()]
    if status != HELD:
        records += [held.record for each in portfolios for held in each.reservations.all()]
    if status is not None:
        records = [record for record in records if record.status == status]
    first = nsmallest(limit, records, key=attrgetter("date", "order.id"))
    return LiveOrders((_describe(funds[record.order.fund], record) for record in first), len(records))


def _describe(portfolio: Portfolio, record: OrderRecord) -> LiveOrder:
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
        "settle_date": order.settle_date,
        "trader": order.trader,
        "quantity": plain(order.quantity),
        "price": plain(order.price) if order.price else None,
        "filled": plain(record.filled),
        "reserved": plain(record.reserved),
        "valid_until": record.valid_until,
        "decision": read_decision(record.decision),
    }


def order_standing(manager: Manager, date: Day, id_: str) -> OrderStanding | None:
    """Of an order or an instruction. None once the engine has forgotten it."""
    if record := manager.state.blotter.get(date, id_):
        order = record.order
        return {
            "status": "filled"
            if record.status == OPEN and record.filled >= order.quantity
            else record.status,
            "quantity": plain(order.quantity),
            "price": plain(order.price) if order.price else None,
            "filled": plain(record.filled),
            "reserved": plain(record.reserved),
        }
    answer = manager.state.blotter.answer(date, id_)
    if answer is None or names_order(type_of_request(answer.request)):
        return None
    if answer.withdrawn:
        return {"status": "withdrawn"}
    verdict = read_decision(answer.decision)["verdict"]
    return {"status": {"block": BLOCKED, "hold": HELD}.get(verdict, "approved")}


def latest_order(manager: Manager, id_: str, date: Day) -> KnownOrder | None:
    """The one that an event of this date would mean by the id."""
    record = manager.state.blotter.latest(id_, date)
    return KnownOrder(record.date, record.is_live) if record else None


def date_of_filled_order(manager: Manager, order: str, fill: str, fill_date: Day, fund: object) -> Day | None:
    """None unless the fill is remembered, and was of an order with this id."""
    fills = manager.state.posted.fills_of(fill_date, fill)
    meant = (each for each in fills if not isinstance(fund, str) or fold(fund) == each.trade.fund)
    return next((each.order_date for each in meant if each.event.order == order), None)
