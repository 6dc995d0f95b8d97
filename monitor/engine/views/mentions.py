"""Which orders an event is about. Ask before it is applied."""

from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.views.controls.changes import approval_under_review
from monitor.engine.views.orders import date_of_filled_order, latest_order
from monitor.engine.views.requests import names_order
from monitor.model.dates import FIRST_DAY, Day, read_day
from monitor.model.errors import InvalidEvent
from monitor.model.event_types import EVENT_TYPES, type_of
from monitor.model.events import MAX_BASKET_ORDERS, Basket, Bust, Cancel
from monitor.model.wire import Decoded, Fields

_NAMING_AN_ORDER = {name for name, row in EVENT_TYPES.items() if names_order(row)}


class Mention(NamedTuple):
    order: str  # The id of an order, a basket or an instruction.
    date: Day  # The order's. FIRST_DAY if it came before any day.
    is_remembered: bool = False  # The event found the order among those that the engine remembers.
    request: str | None = (
        None  # The event's own id, if it is an amend or an approval. A review has its approval's.
    )


def orders_named(manager: Manager, event: Decoded) -> list[Mention]:
    """Its fields may hold anything. A bust or a basket can name several."""
    fields = request_decided_by(manager, event).fields
    event_type = type_of(fields)
    if event_type is None:
        return []
    if event_type.record is Bust:
        return _of_busted_fills(manager, fields)
    own = fields.get("id") if event_type.gets_decision else None
    request = own if isinstance(own, str) else None
    if event_type.name not in _NAMING_AN_ORDER:
        if request is None:
            return []
        date = date_of(fields, manager)
        inside = orders_in(fields) if event_type.record is Basket else []
        return [Mention(id_, date) for id_ in (request, *(order["id"] for order in inside))]
    named = fields.get("order")
    if not isinstance(named, str):
        return []
    date = date_of(fields, manager)
    order = latest_order(manager, named, date)
    # A cancel that finds no live order is for one that has yet to come on its own date.
    if order is None or (event_type.record is Cancel and not order.is_live):
        return [Mention(named, date, False, request)]
    return [Mention(named, order.date, True, request)]


def request_decided_by(manager: Manager, event: Decoded) -> Decoded:
    """The event itself, unless it is the review of a proposed approval."""
    if event.fields.get("type") != "review":
        return event
    approval = approval_under_review(manager, event)
    return approval if approval and not approval.error else event


def orders_in(basket: Fields) -> list[Fields]:
    """Those that have an id."""
    orders = basket.get("orders")
    given = orders[:MAX_BASKET_ORDERS] if isinstance(orders, list) else []
    return [order for order in given if isinstance(order, dict) and isinstance(order.get("id"), str)]


def _of_busted_fills(manager: Manager, fields: Fields) -> list[Mention]:
    fill, date = str(fields.get("fill")), date_of(fields, manager)
    orders = dict.fromkeys(each.event.order for each in manager.state.posted.fills_of(date, fill))
    return [
        Mention(order, found)
        for order in orders
        if order and (found := date_of_filled_order(manager, order, fill, date, fields.get("fund")))
    ]


def date_of(fields: Fields, manager: Manager) -> Day:
    if "date" in fields:
        try:
            return read_day(fields["date"])
        except InvalidEvent:
            pass
    return manager.today or FIRST_DAY
