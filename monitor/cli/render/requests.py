"""Requests and compliance's answers, in a few words. Their fields may hold anything."""

from collections.abc import Iterator, Mapping
from typing import Any

from monitor.engine.views.controls.changes import Stamped
from monitor.engine.views.explanation import Explanation
from monitor.engine.views.search.answers import ProposedOverride
from monitor.engine.views.search.rows import FoundDecision
from monitor.model.dates import BEIJING, read_time
from monitor.model.errors import InvalidEvent
from monitor.model.numbers import ONE, plain, read_number
from monitor.rules.summary import spelt

_IN_AN_ORDERS_WORDS = ("side", "quantity", "instrument", "price", "rate")


def beijing_time(received: object) -> str | None:
    try:
        return read_time(received).astimezone(BEIJING).isoformat(" ", "seconds")
    except (InvalidEvent, OverflowError):
        return None


def number_words(value: object) -> str:
    try:
        return plain(read_number(value), ONE, ",")
    except InvalidEvent:
        return str(value)[:40]


def order_words(event: Mapping[str, Any]) -> str:
    terms = [
        event.get("side"),
        event.get("quantity") and number_words(event["quantity"]),
        event.get("instrument"),
        event.get("price") and f"at {number_words(event['price'])}",
        event.get("rate") and f"at {number_words(event['rate'])}%",
        event.get("type") == "amend" and event.get("valid_until") and f"valid until {event['valid_until']}",
    ]
    return " ".join(str(term)[:256] for term in terms if term)


def terms_words(terms: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} {spelt(value)[:256]}" for name, value in terms.items() if value)


def answer_words(answer: Mapping[str, Any]) -> str:
    """Of an approval or a review."""
    return f"{answer.get('by')} {'approves' if answer.get('approve') is True else 'refuses'}"


def approval_words(approval: Mapping[str, Any]) -> str:
    words = answer_words(approval)
    if approval.get("override"):
        words += f", overriding {spelt(approval['override'])[:256]}"
    return words + (f"; reviewed by {approval['reviewed_by']}" if approval.get("reviewed_by") else "")


def asked_words(decision: FoundDecision) -> tuple[str, str]:
    """What an order is for, and all the other terms."""
    others = {name: value for name, value in decision["terms"].items() if name not in _IN_AN_ORDERS_WORDS}
    return order_words(decision["terms"]), terms_words({**others, "collateral": decision["collateral"]})


def answer_facts(explanation: Explanation) -> Iterator[tuple[str, object]]:
    """Who gave this approval, and who answered this decision later."""
    if approval := explanation["approval"]:
        yield (
            "Approved by" if approval["approve"] else "Refused by",
            f"{approval['by']}: {approval['reason']}",
        )
        yield "Overrides", spelt(approval["override"]) if approval["override"] else None
        if proposed := approval["proposed"]:
            yield "Proposed as", f"change {proposed['seq']}, {_when(proposed)}"
            yield "Reviewed by", f"{approval['reviewed_by']}: {approval['review_reason']}"
    yield (
        "Followed by",
        [
            f"event {each['seq']}, {_when(each)}: "
            f"{approval_words(each['approval'] or {})}: {each['verdict'].upper()}"
            for each in explanation["followed_by"] or ()
        ],
    )


def proposal_words(proposal: ProposedOverride) -> str:
    override = f"change {proposal['change']}, by {proposal['by']}, to override {spelt(proposal['override'])}"
    if proposal["status"] == "pending":
        return f"{override}: it awaits a review"
    return f"{override}: {proposal['status']} by {proposal['reviewed_by']}"


def _when(event: Stamped) -> str | None:
    return beijing_time(event["received"]) or event["date"]
