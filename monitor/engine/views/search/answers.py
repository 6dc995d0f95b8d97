"""What compliance answered to an order: an approval's terms, and the link from an earlier decision."""

from collections.abc import Iterable
from typing import NamedTuple, TypedDict

from monitor.engine.manager import Manager
from monitor.engine.stored.changes import ChangeTerms, Countersignature
from monitor.engine.views.controls.changes import Stamped, stamped
from monitor.engine.views.search.rows import FoundDecision
from monitor.model.dates import Day
from monitor.model.wire import Fields
from monitor.rules.built_in import FIRST_CHECKS


class ApprovalTerms(TypedDict):
    approve: bool
    by: str
    reason: str
    override: list[str]
    # The rest is null unless it was a proposal, and so was decided at its review.
    proposed: Stamped | None
    reviewed_by: str | None
    review_reason: str | None


class ProposedOverride(TypedDict):
    change: str
    request: object  # The approval's id.
    status: str  # "pending", "approved" or "refused", by its review.
    override: object
    by: str
    reason: str
    reviewed_by: str | None
    review_reason: str | None


class UndecidedOverride(NamedTuple):
    order: str
    latest: Day | None  # Of its refusal, or else of the proposal.
    proposal: ProposedOverride


def undecided_overrides(manager: Manager) -> list[UndecidedOverride]:
    """Pending and refused ones, oldest first. Neither kind has a decision, so no search finds them."""
    log = manager.state.changes
    every = [(stamp, terms, None) for stamp, terms, *_ in log.proposals.values()]
    refused = [(each.stamp, each.terms, each.review) for each in log.refused]
    found = (
        UndecidedOverride(terms.name or "", stamp.date, _proposed(stamp.seq, terms, review))
        for stamp, terms, review in (*every, *refused)
        if terms.subject.what == "approval"
    )
    return sorted(found, key=lambda each: int(each.proposal["change"]))


def _proposed(seq: int, terms: ChangeTerms, refusal: Countersignature | None) -> ProposedOverride:
    return {
        "change": str(refusal.change if refusal else seq),
        "request": terms.subject.key,
        "status": "refused" if refusal else "pending",
        "override": (terms.difference.fields[0].now or "").split(", "),
        "by": terms.by or "",
        "reason": terms.reason or "",
        "reviewed_by": refusal.by if refusal else None,
        "review_reason": refusal.reason if refusal else None,
    }


def follows_undecided(decision: FoundDecision, proposal: ProposedOverride) -> bool:
    """Whether a proposal on its order came after it, and brought no decision of its own."""
    is_later = int(proposal["change"]) > decision["seq"]
    return is_later and proposal["status"] != "approved" and can_be_answered(decision)


def approval_terms(manager: Manager, approval: Fields, review: Fields | None) -> ApprovalTerms:
    """Before the event is applied. Until it is known to be valid, the fields may hold anything."""
    given = review or {}
    proposal = manager.state.changes.proposals.get(str(given.get("change")).strip())
    return {
        "approve": approval.get("approve", False),
        "by": approval.get("by", ""),
        "reason": approval.get("reason", ""),
        "override": approval.get("override") or [],
        "proposed": stamped(proposal.stamp) if proposal else None,
        "reviewed_by": given.get("by"),
        "review_reason": given.get("reason"),
    }


def can_be_answered(decision: FoundDecision) -> bool:
    """An order that no rule saw leaves its id free, so an approval of that id is of another order."""
    if decision["dry_run"] or decision["verdict"] not in ("hold", "block"):
        return False
    was_judged = all(hit["rule"] != check.id for hit in decision["hits"] for check in FIRST_CHECKS)
    return decision["type"] == "approval" or (decision["type"] == "order" and was_judged)


def answers_to(decision: FoundDecision, later: Iterable[FoundDecision]) -> list[FoundDecision]:
    """The approvals, overrides and refusals of its order, oldest first."""
    found = (
        each
        for each in (later if can_be_answered(decision) else ())
        if each["approval"]
        and each["seq"] > decision["seq"]
        and (each["order"], each["order_date"]) == (decision["order"], decision["order_date"])
    )
    return sorted(found, key=lambda each: each["seq"])
