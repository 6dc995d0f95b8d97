"""What requests asked for, which their decisions do not repeat."""

from datetime import datetime
from typing import Any, NotRequired, TypedDict

from monitor.engine.manager import Manager
from monitor.engine.state import State
from monitor.engine.stored.blotter import Answer, AnyRequest, OrderRecord
from monitor.engine.views.outputs import DecisionBody, read_decision
from monitor.model.dates import Day
from monitor.model.event_types import EVENT_TYPES, EventType
from monitor.model.events import Amend, Approval, Basket, Order
from monitor.model.names import Name
from monitor.model.numbers import plain

MOST_IDS = 100

# The decision has these, so they are no part of a request's terms.
_SAID_BY_THE_DECISION = ("id", "fund", "date", "dry_run")

TermValue = str | bool | None | list["TermValue"] | dict[str, "TermValue"]
# Its keys are those of the request's record, so a new type of request needs no view of its own.
RecordTerms = dict[str, TermValue]


class OrderTerms(TypedDict):
    """Of an order, or of the order that an amend or an approval is about."""

    side: str
    instrument: str | None
    name: str | None
    # Of an amend, these four are its own. One that it leaves out is None: an earlier amend may have set it.
    quantity: str | None
    price: str | None
    rate: str | None
    valid_until: Day | None
    maturity: Day | None
    settle_date: Day | None
    counterparty: str | None
    trader: str | None
    approve: NotRequired[bool]
    by: NotRequired[str]


class RememberedRequest(TypedDict):
    request: str
    type: str
    terms: OrderTerms | RecordTerms | None  # None if the order that it is about is forgotten.
    decision: DecisionBody


def type_of_request(request: AnyRequest) -> EventType:
    return next(row for row in EVENT_TYPES.values() if row.record is type(request))


def names_order(event_type: EventType) -> bool:
    """Whether it is about an earlier order, as an amend, a cancel or a fill is."""
    return "order" in event_type.record._fields


def is_instruction(event_type: EventType) -> bool:
    """Whether it gets a decision that is about no order, as a payment or a basket does."""
    return event_type.gets_decision and not event_type.decides_order


def term_names(event_type: EventType) -> list[str]:
    """The fields that say what such a request asks for, as events spell them."""
    return [name.rstrip("_") for name in event_type.record._fields if name not in _SAID_BY_THE_DECISION]


def describe_requests(manager: Manager, ids: list[str], date: Day) -> list[RememberedRequest]:
    """Of those that the engine still remembers."""
    found = (manager.state.blotter.earlier_use(date, id_) for id_ in dict.fromkeys(ids))
    return [
        {
            "request": each.request.id,
            "type": type_of_request(each.request).name,
            "terms": _terms(manager.state, each),
            "decision": read_decision(each.decision),
        }
        for each in found
        if each is not None
    ]


def present_terms(manager: Manager, order: str, date: Day) -> OrderTerms | None:
    """As amended so far, of the order that an event of this date would mean by the id."""
    record = manager.state.blotter.latest(order, date)
    return _order_terms(manager.state, record.order, record.order) if record else None


def record_terms(request: AnyRequest) -> RecordTerms:
    if isinstance(request, Basket):  # Its orders are remembered, and described, one by one.
        return {"orders": [order.id for order in request.orders]}
    return _fields(request, without=_SAID_BY_THE_DECISION)


def _fields(record: Any, without: tuple[str, ...] = ()) -> RecordTerms:
    return {name.rstrip("_"): _term(value) for name, value in record._asdict().items() if name not in without}


def _term(value: object) -> TermValue:
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int):
        return plain(value)
    if isinstance(value, Name):
        return value.spelling
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, tuple):
        return _fields(value) if hasattr(value, "_fields") else [_term(each) for each in value]
    return str(value)


def _terms(state: State, found: OrderRecord | Answer) -> OrderTerms | RecordTerms | None:
    if isinstance(found, OrderRecord):
        return _order_terms(state, found.request, found.request)
    request = found.request
    if not isinstance(request, Amend | Approval):
        return record_terms(request)
    record = state.blotter.get(found.order_date, request.order)
    if record is None:
        return None
    if isinstance(request, Amend):
        return _order_terms(state, record.request, request)
    terms = _order_terms(state, record.request, record.request)
    terms["approve"], terms["by"] = request.approve, request.by
    return terms


def _order_terms(state: State, order: Order, size: Order | Amend) -> OrderTerms:
    instrument = state.reference.instruments.get(order.instrument or "")
    return {
        "side": order.side,
        "instrument": instrument.id.spelling if instrument else None,
        "name": instrument.name if instrument else None,
        "quantity": plain(size.quantity) if size.quantity else None,
        "price": plain(size.price) if size.price else None,
        "rate": None if size.rate is None else plain(size.rate),
        "valid_until": size.valid_until,
        "maturity": order.maturity,
        "settle_date": order.settle_date,
        "counterparty": order.counterparty and order.counterparty.spelling,
        "trader": order.trader,
    }
