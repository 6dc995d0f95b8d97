"""A request in a few words, from fields that may hold anything."""

from collections.abc import Mapping
from typing import Any

from monitor.model.dates import BEIJING, read_time
from monitor.model.errors import InvalidEvent
from monitor.model.numbers import ONE, plain, read_number
from monitor.rules.summary import spelt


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


def approval_words(approval: Mapping[str, Any]) -> str:
    words = f"{approval.get('by')} {'approves' if approval.get('approve') is True else 'refuses'}"
    if approval.get("override"):
        words += f", overriding {spelt(approval['override'])[:256]}"
    return words + (f"; reviewed by {approval['reviewed_by']}" if approval.get("reviewed_by") else "")
