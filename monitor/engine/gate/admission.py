"""The checks that come before any rule: is a request new, well formed, current, and about known things?"""

from datetime import datetime

from monitor.engine.state import State
from monitor.engine.stored.blotter import OrderRecord
from monitor.model.dates import Day, read_time
from monitor.model.errors import InvalidEvent, quote
from monitor.model.events import Amend, Approval, Distribution, Order, Payment
from monitor.model.names import Name
from monitor.model.outputs import Outbox
from monitor.model.vocabulary import CONTRACT_SIDES, FUTURE, FUTURES_SIDES

AnyRequest = Order | Amend | Approval | Payment | Distribution


def is_repeat(state: State, out: Outbox, request: AnyRequest, date: Day) -> bool:
    """Gives a repeat its first decision again, and refuses any other use of a taken id."""
    blotter, id_ = state.blotter, request.id
    earlier = blotter.earlier_use(date, id_)
    if earlier is None:
        if (
            blotter.early_cancels
            and (date, id_) in blotter.early_cancels
            and not isinstance(request, Amend | Approval)
        ):
            raise InvalidEvent("id", f"{quote(id_)} was cancelled before it arrived")
        return False
    if isinstance(earlier, OrderRecord) and earlier.date != date:
        raise InvalidEvent("id", f"{quote(id_)} is taken by a live order of {earlier.date}")
    if _spelt_out(earlier.request, date) != _spelt_out(request, date):
        raise InvalidEvent("id", f"{quote(id_)} was already used on {date}, with other content")
    if earlier.withdrawn:
        raise InvalidEvent("id", f"{quote(id_)} was approved and has been cancelled: use a new id")
    out.repeat(earlier.decision)
    return True


def _spelt_out(request: AnyRequest, date: Day) -> tuple[type, tuple[object, ...]]:
    if isinstance(request, Order):
        request = request._replace(valid_until=request.valid_until or date)
    return type(request), request._replace(date=date)


def check_fields_for_side(order: Order) -> None:
    """For a fill too."""
    if order.side not in CONTRACT_SIDES:
        if order.instrument and order.price:
            return
        needed = ("instrument", "price")
    else:
        needed = ("maturity", "counterparty" if order.side == "deposit" else "market")
    for field in needed:
        if not getattr(order, field):
            raise InvalidEvent(field, f"is missing, and a {order.side} needs it")


def check_side_fits(order: Order, state: State) -> None:
    """For a fill too."""
    instrument = state.reference.instruments.get(order.instrument or "")
    if instrument is None or order.side in CONTRACT_SIDES:
        return
    side, kind = order.side, instrument.kind
    if (side in FUTURES_SIDES) != (kind == FUTURE) or (side == "ipo" and kind != "stock"):
        raise InvalidEvent(
            "side", f"{side} does not fit {quote(instrument.id.spelling)}, whose kind is {kind}"
        )


def check_dates(order: Order, today: Day) -> None:
    if order.valid_until and order.valid_until < today:
        raise InvalidEvent("valid_until", f"{order.valid_until} is before today, {today}")
    if order.maturity and order.maturity <= today and order.side in CONTRACT_SIDES:
        raise InvalidEvent("maturity", f"{order.maturity} is not after today, {today}")


def arrival_time(received: object) -> datetime | None:
    try:
        return read_time(received) if received else None
    except InvalidEvent as error:
        raise InvalidEvent("received", error.cause) from None


def why_stale(date: Day | None, expires: datetime | None, received: object, today: Day | None) -> str | None:
    arrived = expires and arrival_time(received)
    if date and today and date != today:
        return f"The request is dated {date}, and today is {today}."
    if expires and arrived and expires < arrived:
        return f"The request expired at {expires.isoformat()}, and was received at {arrived.isoformat()}."
    return None


def why_fund_unready(fund: Name, state: State) -> str | None:
    if state.today is None:
        return "No trading day has started."
    portfolio = state.portfolios.get(fund)
    if portfolio is None:
        return f"The fund {fund.spelling} is not known."
    if not portfolio.book.statements:
        return f"The fund {portfolio.name} has no valuation yet."
    if state.mandates.halts and (why := state.mandates.why_halted(fund)):
        return f"The book of {portfolio.name} cannot be trusted until compliance sends `resume`: {why}."
    return None


def why_unknown(order: Order, state: State) -> str | None:
    if unready := why_fund_unready(order.fund, state):
        return unready
    instruments = state.reference.instruments
    if order.side == "repo":
        for pledge in order.collateral:
            if pledge.instrument not in instruments:
                return f"The pledged instrument {pledge.instrument.spelling} is not known."
    elif order.instrument and order.instrument not in instruments and order.side not in CONTRACT_SIDES:
        return f"The instrument {order.instrument.spelling} is not known."
    return None
