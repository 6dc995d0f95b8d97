"""A small fund, and events for it. It may buy 400,000 more of BOND before its issuer reaches 10%."""

import orjson

from monitor.engine.replay import Replay
from monitor.model import journal
from monitor.model.event_types import EVENT_TYPES
from monitor.rules.shipped import attachments_for

TODAY = "2026-03-03"
RECEIVED = "2026-03-03T02:00:00Z"


def opening(manager="default"):
    bond = {"type": "instrument", "market": "sse", "issue_size": 10**9, "maturity": "2030-06-30"}
    positions = [
        {"instrument": "GOV", "quantity": 8_000_000, "price": 100},
        {"instrument": "BOND", "quantity": 600_000, "price": 100},
    ]
    book = {"nav": 10**9, "cash": 140_000_000, "positions": positions}
    events = [
        {"type": "day", "date": TODAY},
        {**bond, "id": "GOV", "kind": "treasury"},
        {**bond, "id": "BOND", "kind": "corporate", "issuer": "ACME"},
        {"type": "list", "name": "related_parties", "entries": []},
        {"type": "fund", "id": "F1", "rulebooks": ["debang-xintianli"], "inception": "2020-01-06"},
        {"type": "valuation", "fund": "F1", "date": "2026-03-02", **book},
    ]
    return [{**event, "manager": manager} for event in events]


def order(name, quantity=10, **fields):
    terms = {"fund": "F1", "side": "buy", "instrument": "BOND", "price": 100, "quantity": quantity}
    return {"type": "order", "id": name, **terms, **fields}


def fill(name, quantity=10, **fields):
    """Of no order, unless one is named."""
    return {**order(name, quantity, **fields), "type": "fill"}


def probe(name, **fields):
    """Always blocked, and its `max_quantity` tells how much room is left."""
    return order(name, 1_000_000, dry_run=True, **fields)


def as_bytes(event):
    return event if event is None or isinstance(event, bytes) else orjson.dumps(event)


def topic_of(event):
    return EVENT_TYPES[event["type"]].topic


def replayed(events):
    """The outputs that `monitor replay` gives."""
    replay = Replay()
    return [output for event in events for output in replay.apply(as_bytes(event))]


def entry(event, offset, **fields):
    """An event as the sequencer would journal it."""
    source = {"topic": topic_of(event), "partition": 0, "offset": offset, **fields}
    return journal.encode(
        journal.Entry(as_bytes(event), RECEIVED, attachments=attachments_for(event), **source)
    )


def journal_of(events):
    return [entry(event, offset) for offset, event in enumerate(events)]
