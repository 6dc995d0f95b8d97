"""Recognises a statement that would undo today's trading: a repeat, or an old one with today's date."""

import json
from collections import Counter
from hashlib import sha256
from typing import Any

from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.book import Slot, position_of, quantities
from monitor.engine.stored.ledger import Position
from monitor.model.errors import InvalidEvent, quote
from monitor.model.events import Order, Valuation
from monitor.model.messages import Message
from monitor.model.names import fold
from monitor.model.numbers import plain
from monitor.model.vocabulary import CONTRACT_SIDES


def fingerprint_of(valuation: Valuation) -> str:
    """The same for the same figures, in any order of lines."""
    return sha256(_stated(valuation).encode()).hexdigest()


def _stated(record: Any) -> str:
    """Defaults are left out, so that a field which a later release adds changes no stored fingerprint."""
    defaults, parts = record._field_defaults, []
    for name, value in zip(record._fields, record, strict=True):
        if name in defaults and value == defaults[name]:
            continue
        if type(value) is tuple:
            value = sorted(map(_stated, value))
        parts.append((name, _stated(value) if isinstance(value, tuple) else value))
    return json.dumps(parts)


def check_has_fills(state: State, portfolio: Portfolio, stated: Counter[Slot]) -> None:
    """Refuses a statement of today that has some holding as it was before today's fills."""
    book, today = portfolio.book, portfolio.today
    since_statement: list[Position] = []
    other_changes: list[Position] = []
    for (event_type, date, id_), movement in book.movements.items():
        if date == today:
            fills = state.posted.fills_of(today, id_) if event_type == "fill" else ()
            counts = any(_counts(filled.trade, portfolio) for filled in fills)
            (since_statement if counts else other_changes).extend(movement.positions)
    traded, others = [quantities(since_statement)], quantities(other_changes)
    if book.valued_on == today:  # That statement took some of today's fills in.
        trades = (filled.trade for filled in state.posted.standing_fills(today))
        traded.append(quantities(position_of(trade) for trade in trades if _counts(trade, portfolio)))
    for changes in traded:
        for slot, change in sorted(changes.items()):
            now = book.quantity(slot)
            if change and stated[slot] != now and stated[slot] in (now - change, now - change - others[slot]):
                name = quote(portfolio.asset(fold(slot[0])).name)
                message = Message(
                    "valuation.lacks_fills", instrument=name, stated=plain(stated[slot]), expected=plain(now)
                )
                raise InvalidEvent("positions", message)


def _counts(trade: Order, portfolio: Portfolio) -> bool:
    """A statement may leave out a new issue until it settles."""
    return trade.fund == portfolio.key and not trade.primary and trade.side not in CONTRACT_SIDES
