"""Finds a fill's order, and takes from it what the fill leaves out."""

from monitor.engine.gate.admission import check_fields_for_side
from monitor.engine.state import State
from monitor.engine.stored.blotter import HELD, OrderRecord
from monitor.engine.stored.restores import Unjudged
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.errors import InvalidEvent, quote
from monitor.model.events import Fill, Order
from monitor.model.messages import Message
from monitor.model.vocabulary import CONTRACT_SIDES

NamedOrder = OrderRecord | Unjudged

# For each field of an order, its index in a fill, or None if a fill lacks it.
_FILL_INDEXES = [Fill._fields.index(name) if name in Fill._fields else None for name in Order._fields]
_UNSET = [Order._field_defaults.get(name) for name in Order._fields]
_BOOKED_TERMS = [name for name in Order._fields if name in Fill._fields and name not in ("date", "price")]


def order_of(state: State, fill: Fill, date: Day) -> NamedOrder | None:
    if not fill.order:
        return None
    record = state.blotter.latest(fill.order, date)
    if state.restores.blocking or state.restores.unjudged:
        return _order_after_restore(state, fill, date, record)
    return record if record and _fits(fill, record.order) else None


def _order_after_restore(
    state: State, fill: Fill, date: Day, record: OrderRecord | None
) -> NamedOrder | None:
    """A guess would book the wrong trade for good, while a fill that is rejected can be sent again."""
    known: list[NamedOrder] = [record] if record else []
    since = record.date if record else FIRST_DAY
    known += [each for each in state.restores.unjudged.get(fill.order or "", ()) if since < each.date <= date]
    possible = [each for each in known if each.date == date or _was_working(each, date)]
    # While orders are being sent again, the one that took the id over may be yet to come.
    if known and not possible and not any(map(state.restores.blocks, state.portfolios)):
        latest = max(each.date for each in known)
        possible = [each for each in known if each.date == latest]
    fitting = [each for each in possible if _fits(fill, each.order)]
    if len(fitting) > 1:
        first, *others = (_terms(fill, each.order) for each in fitting)
        for field in _BOOKED_TERMS:
            if any(getattr(other, field) != getattr(first, field) for other in others):
                raise InvalidEvent(field, Message("fill.ambiguous_order", order=quote(fill.order)))
    return fitting[0] if fitting else None


def _was_working(known: NamedOrder, date: Day) -> bool:
    if date > known.valid_until:
        return False
    if isinstance(known, Unjudged):
        return not known.is_over
    # A held order may have been approved in the lost tail.
    return known.filled < (known.order.quantity if known.status == HELD else known.approved)


def _fits(fill: Fill, order: Order) -> bool:
    same = fill.fund in (None, order.fund) and fill.side in (None, order.side)
    return same and (order.side in CONTRACT_SIDES or fill.instrument in (None, order.instrument))


def _terms(fill: Fill, order: Order | None) -> Order:
    fallback = order or _UNSET
    given = [None if index is None else fill[index] for index in _FILL_INDEXES]
    return Order._make([theirs if own is None else own for own, theirs in zip(given, fallback, strict=True)])


def complete(fill: Fill, order: Order | None) -> Order:
    """The fill in the form of an order, with what it leaves out taken from its own."""
    trade = _terms(fill, order)
    for field in ("fund", "side"):
        if getattr(trade, field) is None:
            if not fill.order:
                raise InvalidEvent(field, Message("fill.no_order"))
            raise InvalidEvent(field, Message("fill.unknown_order", order=quote(fill.order)))
    if not fill.price and trade.side not in CONTRACT_SIDES:
        raise InvalidEvent("price", Message("fill.no_price"))
    check_fields_for_side(trade)
    return trade
