"""Notes each decision with the terms of its request, for the log that a search reads.

It runs for every order, on fields that may hold anything, so it is quick and raises nothing.
"""

from typing import Any

import orjson

from monitor.engine.manager import Manager
from monitor.engine.stored.reference import Reference
from monitor.engine.views.mentions import date_of, orders_in
from monitor.engine.views.requests import record_terms
from monitor.model.names import fold
from monitor.model.output_kinds import DECISIONS
from monitor.model.outputs import Json, Output
from monitor.model.wire import MAX_ID_LENGTH, Fields

# A logged decision is a JSON array of these. MORE may be null for an order that passed.
Logged = Any
SEQ, PLACE, DATE, RECEIVED, REQUEST, FUND, VERDICT = range(7)
SIDE, QUANTITY, PRICE, TRADER, COUNTERPARTY, INSTRUMENT, NAME, SECURITY, ISSUER, MORE = range(7, 17)

_OTHER_TERMS = {
    "order": ("maturity", "rate", "settle_date", "valid_until"),
    "payment": ("amount", "payee", "purpose", "sender", "value_date"),
    "distribution": ("per_unit", "amount", "class", "base_date", "pay_date"),
}
_AMENDED = ("quantity", "price", "rate", "valid_until")
_NOT_PLAIN = frozenset((*_OTHER_TERMS["order"], "collateral", "dry_run"))
_FROM_THE_DECISION = ("would", "dry_run", "basket", "orders", "max_quantity")
_MOST_LISTED = 1000


def log_plain_order(manager: Manager, order: Fields, received: str, output: Output) -> Logged | None:
    """What `log_decisions` would, for most orders and in far less time. None for any other event."""
    if (
        output.label != "pass"
        or output.repeat
        or order["type"] != "order"
        or not _NOT_PLAIN.isdisjoint(order)
    ):
        return None
    state, get = manager.state, order.get
    today, reference = state.today, state.reference
    bond = reference.instruments.get(fold(get("instrument") or ""))
    if bond is None or bond.originator or get("date", today) != today:
        return None
    return (
        manager.out.seq,
        0,
        today,
        received or _text(get("received")),
        order["id"],
        state.portfolios[fold(order["fund"])].name,
        "pass",
        order["side"],
        order["quantity"],
        get("price"),
        get("trader"),
        get("counterparty"),
        bond.id.spelling,
        bond.name,
        bond.security,
        bond.issuer and reference.parties.named(bond.issuer).name,
        None,
    )


def log_decisions(manager: Manager, fields: Fields, received: object, outputs: list[Output]) -> list[Logged]:
    """Just after the request was applied. A decision that is given again is left out."""
    made = [
        (place, each) for place, each in enumerate(outputs) if each.topic == DECISIONS and not each.repeat
    ]
    if not made:
        return []
    members = _members(fields) if fields["type"] == "basket" else None
    when = manager.today, _text(received or fields.get("received"))
    return [
        (manager.seq, place, *when, *_described(manager, fields, members, orjson.loads(output.body)))
        for place, output in made
    ]


def _members(basket: Fields) -> dict[str, Fields]:
    return {order["id"]: {"date": basket.get("date"), **order} for order in reversed(orders_in(basket))}


def _described(
    manager: Manager, fields: Fields, members: dict[str, Fields] | None, decision: Json
) -> tuple[object, ...]:
    """From REQUEST on."""
    kind, order = fields["type"], dict[str, Any]()
    more: Json = {name: decision[name] for name in _FROM_THE_DECISION if name in decision}
    if members is not None and "basket" in decision:
        kind, fields = "order", members.get(decision["request"], {})
    date = date_of(fields, manager)
    if kind == "order":
        order = fields
    elif kind in ("amend", "approval"):
        more["order"] = decision["order"]
        if record := manager.state.blotter.latest(decision["order"] or "", date):
            order, date = record_terms(record.order), record.date
        if kind == "amend":
            order |= {name: fields[name] for name in _AMENDED if fields.get(name) is not None}
        else:
            more["approval"] = _approval(fields, decision)
    asked, names = (order, _OTHER_TERMS["order"]) if order else (fields, _OTHER_TERMS.get(kind, ()))
    reference = manager.state.reference
    bond = _bond(reference, order.get("instrument"))
    pledged = (each.get("instrument") for each in _listed(order.get("collateral")) if type(each) is dict)
    more |= {
        "type": kind,
        "order_date": date if date != manager.today else None,
        "hits": [(hit["rule"], hit["action"], hit["group"]) for hit in decision["hits"]],
        "terms": {name: value for name in names if (value := _scalar(asked.get(name))) is not None},
        "originator": bond[4],
        "collateral": [_bond(reference, name) for name in pledged if _text(name)],
    }
    size = _scalar(order.get("quantity")), _scalar(order.get("price"))
    return (
        *(decision["request"], decision["fund"], decision["verdict"]),
        *(_text(order.get("side")), *size, _text(order.get("trader"))),
        *(_text(order.get("counterparty")), *bond[:4]),
        {name: value for name, value in more.items() if value},
    )


def _approval(fields: Fields, decision: Json) -> Json:
    return {
        "approve": fields.get("approve") is True,
        "by": _text(fields.get("by")),
        "reason": _text(fields.get("reason")),
        "override": [_text(rule) for rule in _listed(fields.get("override")) if _text(rule)],
        "reviewed_by": decision.get("reviewed_by"),
        "change": decision.get("change"),
    }


def _bond(reference: Reference, named: object) -> tuple[str | None, ...]:
    """Its id, name, security, issuer and originator."""
    text = _text(named)
    known = reference.instruments.get(fold(text)) if text else None
    if known is None:
        return text, None, None, None, None
    parties = (name and reference.parties.named(name).name for name in (known.issuer, known.originator))
    return known.id.spelling, known.name, known.security, *parties


def _listed(value: object) -> list[Any]:
    return value[:_MOST_LISTED] if isinstance(value, list) else []


def _text(value: object) -> str | None:
    return value[:MAX_ID_LENGTH] if isinstance(value, str) else None


def _scalar(value: object) -> object:
    return value if type(value) in (int, float) else _text(value)
