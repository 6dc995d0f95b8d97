"""What compliance answered to an order: an approval's terms, and the link from an earlier decision."""

from collections.abc import Iterable
from typing import TypedDict

from monitor.engine.manager import Manager
from monitor.engine.views.controls.changes import Stamped, stamped
from monitor.engine.views.search.rows import FoundDecision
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
