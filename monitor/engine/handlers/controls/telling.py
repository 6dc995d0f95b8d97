"""A change as alerts and views give it."""

from typing import TypedDict

from monitor.engine.gate.order_checks import MAX_REASON_CHARACTERS
from monitor.engine.stored.changes import ChangeDifference, ChangeTerms, Countersignature, Proposal
from monitor.model.dates import Day
from monitor.model.messages import Message
from monitor.model.outputs import MAX_LISTED, Json

FieldChange = TypedDict("FieldChange", {"field": str, "from": str | None, "to": str | None})


class DifferenceFields(TypedDict):
    fields: list[FieldChange]
    added: list[str]
    removed: list[str]
    changed: list[str]
    counts: dict[str, int]


class ConfirmationFields(TypedDict):
    reference: str
    date: Day


class ChangeFields(TypedDict):
    change: str
    what: str
    name: str | None
    fund: str | None
    case: str | None
    by: str | None
    reason: str | None
    reviewed_by: str | None
    review_reason: str | None
    effective: Day | None
    confirmation: ConfirmationFields | None
    unchanged: bool
    difference: DifferenceFields


def describe_change(
    seq: int, terms: ChangeTerms, review: Countersignature | None = None, most: int | None = None
) -> ChangeFields:
    """`most` cuts each part of the difference."""
    letter, subject = terms.confirmation, terms.subject
    return {
        "change": str(review.change if review else seq),
        "what": subject.what,
        "name": terms.name,
        "fund": terms.fund,
        "case": subject.key if subject.what == "case" else None,
        "by": terms.by,
        "reason": terms.reason,
        "reviewed_by": review.by if review else None,
        "review_reason": review.reason if review else None,
        "effective": terms.effective,
        "confirmation": {"reference": letter.reference, "date": letter.date} if letter else None,
        "unchanged": False,
        "difference": _describe_difference(terms.difference, most),
    }


def _describe_difference(difference: ChangeDifference, most: int | None) -> DifferenceFields:
    return {
        "fields": [{"field": field, "from": was, "to": now} for field, was, now in difference.fields[:most]],
        "added": list(difference.added[:most]),
        "removed": list(difference.removed[:most]),
        "changed": list(difference.changed[:most]),
        "counts": {part: len(names) for part, names in difference._asdict().items()},
    }


def applied_alert(seq: int, terms: ChangeTerms, review: Countersignature | None, changes: bool) -> Json:
    subject, by, reason = _subject(terms), _author(terms), _quoted(terms.reason)
    if not changes:
        message = Message("change.as_it_was", subject=subject, by=by)
    elif review:
        message = Message("change.reviewed", subject=subject, by=by, reviewer=review.by, reason=reason)
    else:
        message = Message("change.applied", subject=subject, by=by, reason=reason)
    return {**describe_change(seq, terms, review, MAX_LISTED), "unchanged": not changes, "message": message}


def proposed_alert(proposal: Proposal, changes: bool) -> Json:
    seq, terms = proposal.stamp.seq, proposal.terms
    subject, by, reason = _subject(terms), _author(terms), _quoted(terms.reason)
    message = Message("change.proposed", subject=subject, change=seq, by=by, reason=reason)
    return {**describe_change(seq, terms, None, MAX_LISTED), "unchanged": not changes, "message": message}


def refused_alert(proposal: Proposal, review: Countersignature) -> Json:
    seq, terms = proposal.stamp.seq, proposal.terms
    subject, by, reason = _subject(terms), _author(terms), _quoted(review.reason)
    message = Message("change.refused", subject=subject, change=seq, by=by, reviewer=review.by, reason=reason)
    return {**describe_change(seq, terms, review, MAX_LISTED), "message": message}


def _author(terms: ChangeTerms) -> str:
    return terms.by or Message("change.nobody")


def _quoted(reason: str | None) -> str:
    return reason[:MAX_REASON_CHARACTERS] if reason else Message("change.no_reason")


def _subject(terms: ChangeTerms) -> Message:
    what, name, fund = terms.subject.what, terms.name or "", terms.fund
    match what:
        case "fund":
            return Message("change.of_fund", fund=name)
        case "rulebook":
            return Message("change.of_rulebook", name=name)
        case "policy":
            return Message("change.of_policy")
        case "list":
            subject = Message("change.of_list", list=name)
        case "waiver":
            subject = Message("change.of_waiver", name=name)
        case "approval":
            subject = Message("change.of_override", order=name)
        case "case":
            subject = Message("change.of_case", case=terms.subject.key)
        case _:
            subject = Message("change.of_halt") if what == "halt" else Message("change.of_resume")
            subject = Message("change.for_trader", subject=subject, trader=name) if name else subject
    return Message("change.in_fund", subject=subject, fund=fund) if fund else subject
