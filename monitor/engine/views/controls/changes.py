"""The policy, the proposals that wait for a review, and the log of applied changes."""

from collections.abc import Iterator
from typing import TypedDict

import orjson

from monitor.engine.handlers.controls.telling import ChangeFields, describe_change
from monitor.engine.manager import Manager
from monitor.engine.stored.changes import LoggedChange, Proposal
from monitor.model.dates import FIRST_DAY, LAST_DAY, Day
from monitor.model.errors import InvalidEvent
from monitor.model.names import fold
from monitor.model.outputs import Json, Stamp
from monitor.model.wire import Decoded, decode


class Stamped(TypedDict):
    seq: int
    date: Day | None
    received: str | None


class ChangeRow(ChangeFields, Stamped):
    """`seq` is that of the event that applied it."""


class ProposalRow(ChangeFields, Stamped):
    event: Json  # As it was sent.
    obstacle: str | None  # Why an approval of it would be a reject now. It is a `Message`.


class ProposalBrief(Stamped):
    change: str
    what: str
    name: str | None
    fund: str | None
    by: str | None


def stamped(stamp: Stamp) -> Stamped:
    return {"seq": stamp.seq, "date": stamp.date, "received": stamp.received}


def has_four_eyes(manager: Manager) -> bool:
    return manager.state.changes.four_eyes


def applied_changes(
    manager: Manager,
    what: str | None = None,
    name: str | None = None,
    fund: str | None = None,
    first: Day | None = None,
    last: Day | None = None,
) -> Iterator[ChangeRow]:
    """Newest first. They are chosen at once, so events may be applied in between."""
    chosen = [
        each
        for each in manager.state.changes.applied
        if what in (None, each.terms.subject.what)
        and (name is None or fold(name) == fold(each.terms.name or ""))
        and (fund is None or fold(fund) == fold(each.terms.fund or ""))
        and (first or FIRST_DAY) <= (each.stamp.date or FIRST_DAY) <= (last or LAST_DAY)
    ]
    return map(_row, reversed(chosen))


def refused_changes(manager: Manager) -> Iterator[ChangeRow]:
    """Newest first, as they were proposed. `seq` and the reviewer are those of the refusal."""
    return map(_row, manager.state.changes.refused[::-1])


def _row(change: LoggedChange) -> ChangeRow:
    return {**describe_change(change.stamp.seq, change.terms, change.review), **stamped(change.stamp)}


def pending_proposals(manager: Manager) -> list[ProposalRow]:
    """Oldest first."""
    return [describe_proposal(manager, each) for each in manager.state.changes.proposals.values()]


def describe_proposal(manager: Manager, proposal: Proposal) -> ProposalRow:
    """With its difference as of now, or as it was proposed if it can no longer be applied."""
    terms, changes, obstacle = proposal.terms, True, None
    try:
        plan = manager.control.plan_again(proposal)
        terms, changes = terms._replace(difference=plan.difference()), plan.changes
        manager.control.check_is_current(proposal, plan)
    except InvalidEvent as error:
        obstacle = error.cause
    return {
        **describe_change(proposal.stamp.seq, terms),
        "unchanged": not changes,
        **stamped(proposal.stamp),
        "event": decode(proposal.raw).fields,
        "obstacle": obstacle,
    }


def proposals_in_brief(manager: Manager) -> list[ProposalBrief]:
    """Oldest first. None is planned again, so it is cheap enough for every scrape."""
    return [
        {
            "change": change,
            "what": terms.subject.what,
            "name": terms.name,
            "fund": terms.fund,
            "by": terms.by,
            **stamped(stamp),
        }
        for change, (stamp, terms, *_) in manager.state.changes.proposals.items()
    ]


def approval_under_review(manager: Manager, event: Decoded) -> Decoded | None:
    """Of a `review` that is about to be applied: the approval that it answers, as an event with its date."""
    change = event.fields.get("change") if event.fields.get("type") == "review" else None
    proposal = manager.state.changes.proposals.get(change.strip()) if isinstance(change, str) else None
    if proposal is None or proposal.terms.subject.what != "approval":
        return None
    date = manager.control.proposed_event(proposal).date
    return decode(orjson.dumps({**decode(proposal.raw).fields, "date": date}))
