"""Requests by their ids: a decision does not repeat what was asked."""

import orjson

from monitor.engine.state import State
from monitor.engine.stored.blotter import Answer, OrderRecord
from monitor.engine.views.explanation import instruction_terms
from monitor.model.dates import Day
from monitor.model.events import Amend, Approval, Distribution, Order, Payment
from monitor.model.numbers import plain
from monitor.model.outputs import Json

MOST_IDS = 100


def describe_requests(state: State, ids: list[str], date: Day) -> list[Json]:
    """Of those that the engine still remembers."""
    found = (state.blotter.earlier_use(date, id_) for id_ in dict.fromkeys(ids))
    return [
        {
            "request": each.request.id,
            "type": type(each.request).__name__.lower(),
            "terms": _terms(state, each),
            "decision": orjson.loads(each.decision),
        }
        for each in found
        if each is not None
    ]


def _terms(state: State, found: OrderRecord | Answer) -> Json | None:
    if isinstance(found, OrderRecord):
        return _order_terms(state, found.request)
    request = found.request
    if isinstance(request, Payment | Distribution):
        return instruction_terms(request)
    if not isinstance(request, Amend | Approval):
        return None
    record = state.blotter.get(found.order_date, request.order)
    return record and {**_order_terms(state, record.request), **_own_terms(request)}


def _own_terms(request: Amend | Approval) -> Json:
    if isinstance(request, Approval):
        return {"approve": request.approve, "by": request.by}
    # What an amend leaves out is null: the order's first figure may have been amended before.
    return _size(request)


def _size(request: Order | Amend) -> Json:
    return {
        "quantity": plain(request.quantity) if request.quantity else None,
        "price": plain(request.price) if request.price else None,
    }


def _order_terms(state: State, order: Order) -> Json:
    instrument = state.reference.instruments.get(order.instrument or "")
    return {
        "side": order.side,
        "instrument": instrument and instrument.id.spelling,
        "name": instrument and instrument.name,
        **_size(order),
        "maturity": order.maturity,
        "counterparty": order.counterparty and order.counterparty.spelling,
        "trader": order.trader,
    }
