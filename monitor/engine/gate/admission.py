"""The checks that come before any rule: is a request new, well formed, current, and about known things?"""

from datetime import datetime
from typing import Any

import orjson

from monitor.engine.state import State
from monitor.engine.stored.blotter import Answer, AnyRequest, OrderRecord
from monitor.engine.stored.flows import why_unsettleable
from monitor.model.dates import Day, read_time
from monitor.model.errors import InvalidEvent, quote
from monitor.model.events import Amend, Approval, Basket, Order
from monitor.model.messages import Message
from monitor.model.names import Name, fold, read_name
from monitor.model.vocabulary import CONTRACT_SIDES, FUTURE, FUTURES_SIDES


def first_decision(state: State, request: AnyRequest, date: Day) -> bytes | None:
    """What a repeat is to be told again, or None for a new id. Any other use of a taken id is refused."""
    blotter, id_ = state.blotter, request.id
    earlier = blotter.earlier_use(date, id_)
    if earlier is None:
        if (
            blotter.early_cancels
            and (date, id_) in blotter.early_cancels
            and not isinstance(request, Amend | Approval)
            and not _may_be_lost(state, request)
        ):
            raise InvalidEvent("id", Message("id.cancelled_early", id=quote(id_)))
        return None
    if isinstance(earlier, OrderRecord) and earlier.date != date:
        if _may_be_lost(state, request):
            return None
        raise InvalidEvent("id", Message("id.taken", id=quote(id_), date=earlier.date))
    if _with_defaults(earlier.request, date) != _with_defaults(request, date):
        raise InvalidEvent("id", Message("id.reused", id=quote(id_), date=date))
    if earlier.withdrawn:
        raise InvalidEvent("id", Message("id.withdrawn", id=quote(id_)))
    if isinstance(request, Amend) and isinstance(earlier, Answer) and state.switches.final_cancels:
        amended = blotter.get(earlier.order_date, request.order)
        if amended and amended.withdrawn and orjson.loads(earlier.decision)["verdict"] != "block":
            raise InvalidEvent("id", Message("amend.order_cancelled", id=quote(id_)))
    for record in blotter.orders_of(request, date) if isinstance(request, Basket) else ():
        if record.withdrawn:
            cause = Message("basket.order_cancelled", id=quote(id_), order=quote(record.order.id))
            raise InvalidEvent("id", cause)
    return earlier.decision


def _may_be_lost(state: State, request: AnyRequest) -> bool:
    """Its id may have been free when it first came. The restore blocks it anyway, and keeps its terms."""
    return isinstance(request, Order) and state.restores.blocks(request.fund)


def _with_defaults(request: Any, date: Day) -> tuple[type, tuple[object, ...]]:
    """So that a repeat that states a default equals one that leaves it out."""
    if isinstance(request, Order):
        request = request._replace(valid_until=request.valid_until or date)
    elif isinstance(request, Basket):
        orders = (_with_defaults(each, each.date or date) for each in request.orders)
        return Basket, (request.expires, *orders)
    return type(request), request._replace(date=date)


def check_fields_for_side(order: Order) -> None:
    """Refuses an order or a fill that lacks a field which its side needs."""
    if order.side not in CONTRACT_SIDES:
        if order.instrument and order.price:
            return
        needed = ("instrument", "price")
    else:
        needed = ("maturity", "counterparty" if order.side == "deposit" else "market")
    for field in needed:
        if not getattr(order, field):
            raise InvalidEvent(field, Message("order.needs_field", side=order.side))


def check_side_fits(order: Order, state: State) -> None:
    """Refuses an order or a fill whose side does not suit its instrument."""
    instrument = state.reference.instruments.get(order.instrument or "")
    side = order.side
    if instrument is None or side in CONTRACT_SIDES:
        return
    kind = instrument.kind
    if (side in FUTURES_SIDES) != (kind == FUTURE) or (side == "ipo" and kind != "stock"):
        raise InvalidEvent(
            "side",
            Message("order.wrong_side", side=side, instrument=quote(instrument.id.spelling), kind=kind),
        )


def check_valid_until(valid_until: Day, today: Day) -> None:
    if valid_until < today:
        raise InvalidEvent("valid_until", Message("date.before_today", date=valid_until, today=today))


def check_dates(order: Order, today: Day) -> None:
    if order.valid_until:
        check_valid_until(order.valid_until, today)
    if order.maturity and order.maturity <= today and order.side in CONTRACT_SIDES:
        raise InvalidEvent("maturity", Message("date.not_after_today", date=order.maturity, today=today))


def check_settle_date(settle_date: Day, date: Day, maturity: Day | None = None) -> None:
    if cause := why_unsettleable(settle_date, date, maturity):
        raise InvalidEvent("settle_date", cause)


def arrival_time(received: object) -> datetime | None:
    try:
        return read_time(received) if received else None
    except InvalidEvent as error:
        raise InvalidEvent("received", error.cause) from None


def fund_name(state: State, written: str) -> str:
    portfolio = state.portfolios.get(read_name(written))
    return portfolio.name if portfolio else written


def why_stale(
    date: Day | None, expires: datetime | None, received: object, today: Day | None
) -> Message | None:
    arrived = expires and arrival_time(received)
    if date and today and date != today:
        return Message("request.other_day", date=date, today=today)
    if expires and arrived and expires < arrived:
        return Message("request.expired", expires=expires.isoformat(), received=arrived.isoformat())
    return None


def why_fund_unready(fund: Name, state: State) -> Message | None:
    if state.today is None:
        return Message("reference.no_day")
    portfolio = state.portfolios.get(fund)
    if portfolio is None:
        return Message("reference.no_fund", fund=fund.spelling)
    if not portfolio.book.statements:
        return Message("reference.no_valuation", fund=portfolio.name)
    if state.mandates.faults and (seq := state.mandates.fault_in(fund)):
        return Message("reference.halted", fund=portfolio.name, seq=seq)
    return why_restored(portfolio.name, state) if state.restores.blocking else None


def why_restored(fund: str, state: State) -> Message | None:
    return Message("reference.restored", fund=fund) if state.restores.blocks(fold(fund)) else None


def why_unknown(order: Order, state: State) -> Message | None:
    if unready := why_fund_unready(order.fund, state):
        return unready
    instruments = state.reference.instruments
    if order.side == "repo":
        for pledge in order.collateral:
            if pledge.instrument not in instruments:
                return Message("reference.no_pledge", instrument=pledge.instrument.spelling)
    elif order.instrument and order.instrument not in instruments and order.side not in CONTRACT_SIDES:
        return Message("reference.no_instrument", instrument=order.instrument.spelling)
    return None
