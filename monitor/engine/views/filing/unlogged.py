"""The changes that engine version 1 makes without a record, worked out as a later version would log them."""

from monitor.engine.handlers.controls.telling import ChangeFields, describe_change
from monitor.engine.manager import Manager
from monitor.engine.stored.changes import ChangeDifference, ChangeSubject, ChangeTerms, Proposal
from monitor.engine.watch.casework import CLOSERS_THAT_CURE_NOTHING
from monitor.model.errors import InvalidEvent
from monitor.model.wire import Attachments, Decoded

__all__ = ["CLOSERS_THAT_CURE_NOTHING", "ChangeFields", "unlogged_change"]

_CHANGES = ("fund", "rulebook", "list", "waiver", "resume")


def unlogged_change(manager: Manager, event: Decoded, attachments: Attachments) -> ChangeFields | None:
    """Of an event that is about to be applied. None unless it would change something, and go unlogged."""
    what = event.fields.get("type")
    is_change = what in _CHANGES or (what == "approval" and event.fields.get("override"))
    if manager.state.switches.signed_changes or not is_change:
        return None
    terms = ChangeTerms(ChangeSubject(str(what)), None, None, None, None, None, None, ChangeDifference())
    as_proposed = Proposal(manager.out.stamp(), terms, event.raw, tuple(attachments.items()))
    try:
        plan, record = manager.control.plan_again(as_proposed), manager.control.proposed_event(as_proposed)
    except InvalidEvent:
        return None
    if not plan.changes:
        return None
    signed = terms._replace(name=plan.name, fund=plan.fund, by=record.by, reason=record.reason)
    return describe_change(
        manager.seq + 1, signed._replace(effective=plan.effective, difference=plan.difference())
    )
