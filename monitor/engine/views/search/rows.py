"""A logged decision as a search shows it, and the keys under which it is found."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypedDict

from monitor.engine.views.search import recording as at
from monitor.engine.views.search.recording import Logged
from monitor.model.dates import Day
from monitor.model.errors import InvalidEvent
from monitor.model.names import fold
from monitor.model.numbers import plain, read_number
from monitor.model.output_ids import Generation, generation_at, id_prefix
from monitor.model.outputs import Json

# Every decision has one of these two keys.
REAL, DRY_RUN = "real", "dry_run"

_NUMBERS = ("quantity", "price", "rate", "amount", "per_unit")
_SHOWN = {
    "side": at.SIDE,
    "instrument": at.INSTRUMENT,
    "name": at.NAME,
    "issuer": at.ISSUER,
    "quantity": at.QUANTITY,
    "price": at.PRICE,
    "trader": at.TRADER,
    "counterparty": at.COUNTERPARTY,
}
_SEARCHED = (
    ("fund", at.FUND),
    ("verdict", at.VERDICT),
    ("trader", at.TRADER),
    ("instrument", at.INSTRUMENT),
    ("instrument", at.NAME),
    ("instrument", at.SECURITY),
    ("issuer", at.ISSUER),
    ("issuer", at.COUNTERPARTY),
)


class FoundHit(TypedDict):
    rule: str
    action: str
    group: str | None


class FoundApproval(TypedDict):
    approve: bool
    by: str | None
    reason: str | None  # Its first 256 characters.
    override: list[str]
    reviewed_by: str | None
    change: str | None


class FoundDecision(TypedDict):
    id: str
    seq: int
    date: Day | None  # On which it was decided.
    received: str | None
    type: str
    request: str
    order: str | None
    order_date: Day | None
    basket: str | None
    fund: str | None
    verdict: str
    would: str | None
    dry_run: bool
    max_quantity: str | None
    hits: list[FoundHit]
    terms: dict[str, str]  # Those that it has. Of an amend or an approval, they are its order's.
    collateral: list[str]
    approval: FoundApproval | None


def key_of(kind: str, name: str) -> str:
    return f"{kind}:{fold(name)}"


def key_of_sequels(order: str) -> str:
    """Of the amends and approvals of an order."""
    return f"order:{order}"


def seqs_by_key(decisions: Sequence[Logged]) -> dict[str, list[int]]:
    """A list may have a seq twice, and is in no order."""
    found: defaultdict[str, list[int]] = defaultdict(list)
    for kind, column in _SEARCHED:
        spelt: defaultdict[str | None, list[int]] = defaultdict(list)
        for each in decisions:
            spelt[each[column]].append(each[at.SEQ])
        for name, seqs in spelt.items():
            if name:
                found[key_of(kind, name)] += seqs
    for each in decisions:
        for key in _other_keys(each[at.MORE]) if each[at.MORE] else (REAL,):
            found[key].append(each[at.SEQ])
    return found


def _other_keys(more: Json) -> Iterator[str]:
    yield DRY_RUN if more.get("dry_run") else REAL
    if "order" in more:
        yield key_of_sequels(more["order"])
    approval, collateral = more.get("approval", {}), more.get("collateral", ())
    named = {
        "verdict": [more.get("would")],
        "rule": [*(hit[0] for hit in more.get("hits", ())), *approval.get("override", ())],
        "officer": [approval.get("by"), approval.get("reviewed_by")],
        "instrument": [name for bond in collateral for name in bond[:3]],
        "issuer": [more.get("originator"), *(name for bond in collateral for name in bond[3:])],
    }
    yield from (key_of(kind, str(name)) for kind, names in named.items() for name in names if name)


def shown(logged: Logged, manager: str, generations: Sequence[Generation]) -> FoundDecision:
    more = logged[at.MORE] or {"type": "order"}
    terms = {name: logged[column] for name, column in _SHOWN.items()} | more.get("terms", {})
    terms["orders"] = more.get("orders")
    is_sequel = more["type"] in ("amend", "approval")
    prefix = id_prefix(manager, generation_at(generations, logged[at.SEQ]))
    return {
        "id": f"{prefix}:{logged[at.SEQ]}:{logged[at.PLACE]}",
        "seq": logged[at.SEQ],
        "date": logged[at.DATE],
        "received": logged[at.RECEIVED],
        "type": more["type"],
        "request": logged[at.REQUEST],
        "order": more.get("order") if is_sequel or more["type"] == "basket" else logged[at.REQUEST],
        "order_date": more.get("order_date", logged[at.DATE]),
        "basket": more.get("basket"),
        "fund": logged[at.FUND],
        "verdict": logged[at.VERDICT],
        "would": more.get("would"),
        "dry_run": more.get("dry_run", False),
        "max_quantity": more.get("max_quantity"),
        "hits": [{"rule": hit[0], "action": hit[1], "group": hit[2]} for hit in more.get("hits", ())],
        "terms": {name: _term_text(name, value) for name, value in terms.items() if value is not None},
        "collateral": [bond[0] for bond in more.get("collateral", ())],
        "approval": more.get("approval"),
    }


def _term_text(name: str, value: object) -> str:
    """A number that cannot be read is shown as it came."""
    try:
        return plain(read_number(value)) if name in _NUMBERS else str(value)
    except InvalidEvent:
        return str(value)
