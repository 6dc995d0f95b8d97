"""The way of every change: planned; applied, or proposed and then reviewed; told; and logged."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from monitor.engine.gate.admission import first_decision
from monitor.engine.gate.requests import order_named
from monitor.engine.handlers.controls.cases import CaseDesk
from monitor.engine.handlers.controls.halts import KillSwitch
from monitor.engine.handlers.controls.lists import ListChange
from monitor.engine.handlers.controls.plans import ChangePlan, between_rulebooks
from monitor.engine.handlers.controls.telling import applied_alert, proposed_alert, refused_alert
from monitor.engine.handlers.controls.terms import TermsDesk
from monitor.engine.handlers.controls.waivers import WaiverDesk
from monitor.engine.handlers.orders import OpenOrders
from monitor.engine.handlers.requests import RequestHandler
from monitor.engine.state import State
from monitor.engine.stored.changes import (
    ChangedField,
    ChangeDifference,
    ChangeSubject,
    ChangeTerms,
    Countersignature,
    LoggedChange,
    Proposal,
)
from monitor.engine.watch import suspects
from monitor.engine.watch.loosening import show
from monitor.engine.watch.scan import Watch
from monitor.model.dates import FIRST_DAY
from monitor.model.errors import InvalidEvent, quote
from monitor.model.event_types import EVENT_TYPES
from monitor.model.events import Approval, Policy, Review
from monitor.model.messages import Message
from monitor.model.names import fold, person
from monitor.model.outputs import Json, Outbox, some_of
from monitor.model.schema import reader_of
from monitor.model.wire import Attachments, decode

MAX_PROPOSALS = 1000
MAX_PROPOSED_BYTES = 64 * 1024 * 1024
MAX_KEPT_REASON_CHARACTERS = 2000  # The journal has the rest.

# Given the record, the shipped files attached to it, and its second signature if it has one.
Planner = Callable[[Any, Attachments, Countersignature | None], ChangePlan]


class ChangeControl:
    """Handles every event of the compliance desk. No change is made but through `_apply`."""

    def __init__(self, state: State, out: Outbox, watch: Watch, approvals: RequestHandler[Approval]) -> None:
        self._state, self._out, self._gaps, self._approvals = state, out, watch.gaps, approvals
        self._is_recorded = state.switches.signed_changes
        orders = OpenOrders(state, out)
        terms, waivers = TermsDesk(state, out, orders, watch.gaps), WaiverDesk(state, out, orders)
        kill_switch, cases = KillSwitch(state, out), CaseDesk(state, out, watch.breaches)
        self._planners: dict[str, Planner] = {
            "fund": lambda event, shipped, _: terms.fund(event, shipped),
            "rulebook": lambda event, shipped, _: terms.rulebook(event, shipped),
            "list": lambda event, *_: ListChange(state, out, orders, watch.gaps, event).plan(),
            "waiver": lambda event, *_: waivers.waiver(event),
            "halt": lambda event, *_: kill_switch.halt(event),
            "resume": lambda event, *_: kill_switch.resume(event),
            "policy": lambda event, *_: self._plan_policy(event),
            "case": lambda event, _, review: cases.case(event, review and review.by),
            "approval": lambda event, _, review: self._plan_override(event, review),
        }

    def handlers(self) -> dict[str, Callable[[Any, object, Attachments], None]]:
        changes = {what: partial(self._change, what) for what in self._planners}
        return {**changes, "approval": self._approval, "review": self._review}

    @contextmanager
    def unrecorded(self) -> Iterator[None]:
        """Changes apply at once, and leave no trace. Only a replay's trials may do this."""
        was, self._is_recorded = self._is_recorded, False
        try:
            yield
        finally:
            self._is_recorded = was

    def _change(self, what: str, event: Any, _received: object, shipped: Attachments) -> None:
        plan = self._planners[what](event, shipped, None)
        if plan.waits and self._is_recorded and self._state.changes.four_eyes:
            self._propose(plan, event, shipped)
        else:
            self._apply(plan, event, None)

    def _apply(self, plan: ChangePlan, event: Any, review: Countersignature | None) -> None:
        if not self._is_recorded:
            plan.commit()
            return
        terms, what, changes = _terms_of(plan, event), plan.subject.what, self._state.changes
        letter = terms.confirmation
        only_confirms = bool(
            letter and not plan.changes and not changes.has_letter(plan.subject, letter, plan.entries)
        )
        if letter and only_confirms:
            named = tuple(name.spelling for name in plan.entries)
            found = ChangeDifference((ChangedField("confirmation", None, letter.reference),), changed=named)
            terms = terms._replace(difference=found)
            changes.log(LoggedChange(self._out.stamp(), terms, review, (), True, plan.entries))
        elif plan.changes and (plan.waits or what != "case"):  # A plain entry is in its case's own record.
            self._log(plan, terms, review)
        tell = partial(self._tell_applied, terms, review, plan.changes or only_confirms)
        # The cause comes before its effects, but a decision before everything.
        for step in (plan.commit, tell) if what == "approval" else (tell, plan.commit):
            step()

    def _tell_applied(self, terms: ChangeTerms, review: Countersignature | None, changes: bool) -> None:
        self._out.alert("change_applied", applied_alert(self._out.seq, terms, review, changes))
        letter, today = terms.confirmation, self._state.today
        if letter and today and letter.date > today:
            doubt = Message("suspect.confirmation_ahead", reference=letter.reference, date=letter.date)
            suspects.tell(self._state, self._out, None, letter.reference, [doubt])

    def _log(self, plan: ChangePlan, terms: ChangeTerms, review: Countersignature | None) -> None:
        log, stamp = self._state.changes.log, self._out.stamp()
        for book in plan.rulebooks:
            subject, own = ChangeSubject("rulebook", key=book.name), terms
            if subject != plan.subject:  # A shipped one that a fund is the first to name.
                found = between_rulebooks(None, book)
                own = terms._replace(
                    subject=subject, name=book.name, fund=None, effective=None, difference=found
                )
            log(LoggedChange(stamp, own, review, (book.version, book.text, book.common)))
        if plan.subject.what != "rulebook":
            log(LoggedChange(stamp, terms, review, entries=plan.entries if terms.confirmation else ()))

    def _propose(self, plan: ChangePlan, event: Any, shipped: Attachments) -> None:
        out, pending = self._out, self._state.changes.proposals
        if event.by is None:
            raise InvalidEvent("by", Message("change.needs_author"))
        size = sum(len(each.raw) for each in pending.values()) + len(out.event.raw)
        if len(pending) >= MAX_PROPOSALS or size > MAX_PROPOSED_BYTES:
            cause = Message("change.too_many", limit=MAX_PROPOSALS, size=MAX_PROPOSED_BYTES >> 20)
            raise InvalidEvent(None, cause)
        proposal = Proposal(out.stamp(), _terms_of(plan, event), out.event.raw, tuple(shipped.items()))
        self._state.changes.propose(proposal)
        out.alert("change_proposed", proposed_alert(proposal, plan.changes))

    # Reviews.

    def _review(self, review: Review, _received: object, _shipped: Attachments) -> None:
        changes = self._state.changes
        proposal = changes.proposals.get(review.change.strip())
        if proposal is None:
            raise InvalidEvent("change", Message("review.unknown", change=quote(review.change)))
        signature = Countersignature(proposal.stamp.seq, review.by, _kept(review.reason))
        if not review.approve:
            changes.settle(proposal)
            changes.log_refusal(LoggedChange(self._out.stamp(), proposal.terms, signature))
            self._out.alert("change_refused", refused_alert(proposal, signature))
            return
        if person(review.by) == person(proposal.terms.by or ""):
            raise InvalidEvent("by", Message("review.own_proposal", by=quote(review.by)))
        event, plan = self.proposed_event(proposal), self.plan_again(proposal, signature)
        self.check_is_current(proposal, plan)
        if review.confirmation:
            if "confirmation" not in event._fields:
                raise InvalidEvent("confirmation", Message("review.no_confirmation", type=plan.subject.what))
            event = event._replace(confirmation=review.confirmation)
        changes.settle(proposal)
        self._apply(plan, event, signature)

    def proposed_event(self, proposal: Proposal) -> Any:
        read = reader_of(EVENT_TYPES[proposal.terms.subject.what].record, off=self._state.switches.off)
        event = read(decode(proposal.raw).fields)
        # On a later day, the order's id may be another order's.
        return (
            event._replace(date=event.date or proposal.stamp.date) if isinstance(event, Approval) else event
        )

    def plan_again(self, proposal: Proposal, review: Countersignature | None = None) -> ChangePlan:
        """Against the state as it is now."""
        planner = self._planners[proposal.terms.subject.what]
        try:
            return planner(self.proposed_event(proposal), dict(proposal.shipped), review)
        except InvalidEvent as error:
            cause = Message("review.cannot_apply", change=proposal.stamp.seq, cause=error.message)
            raise InvalidEvent("change", cause) from None

    def check_is_current(self, proposal: Proposal, plan: ChangePlan) -> None:
        """Neither signer has seen what it would undo, if that came after it."""
        change = proposal.stamp.seq
        overtaking = self._state.changes.overtaking(proposal) if plan.is_whole else None
        if (later := overtaking.stamp.seq if overtaking else plan.undoes) > change:
            raise InvalidEvent("change", Message("review.overtaken", change=change, seq=later))
        seen = set(map(fold, proposal.terms.difference.removed))
        if unseen := [name for name in plan.lifts if fold(name) not in seen]:
            raise InvalidEvent(
                "change", Message("review.lifts_default", change=change, names=some_of(unseen))
            )
        if plan.displaces > max(proposal.stamp.date or FIRST_DAY, plan.effective or FIRST_DAY):
            raise InvalidEvent("change", Message("review.displaces", change=change, date=plan.displaces))

    def _plan_policy(self, policy: Policy) -> ChangePlan:
        changes, was, now = self._state.changes, self._state.changes.four_eyes, policy.four_eyes
        found = ChangeDifference((ChangedField("four_eyes", show(was), show(now)),) if was != now else ())

        def commit() -> None:
            changes.set_policy(now)
            self._gaps.of_policy()

        subject = ChangeSubject("policy")
        return ChangePlan(subject, None, None, lambda: found, commit, was != now, is_whole=True)

    # Approvals. Only one with an override is a change.

    def _approval(self, approval: Approval, received: object, shipped: Attachments) -> None:
        state = self._state
        date = approval.date or state.today or FIRST_DAY
        if not approval.override or first_decision(state, approval, date):
            self._decide(approval, None)
        elif (pending := self._pending_as(approval._replace(date=date))) and state.changes.four_eyes:
            self._out.alert("change_proposed", proposed_alert(pending, changes=True))
        else:
            self._change("approval", approval, received, shipped)

    def _pending_as(self, approval: Approval) -> Proposal | None:
        """The proposal that this repeats."""
        subject = ChangeSubject("approval", key=approval.id)
        for proposal in self._state.changes.proposals.values():
            if (
                proposal.terms.subject == subject
                and (first := self.proposed_event(proposal)).date == approval.date
            ):
                if first != approval:
                    raise InvalidEvent("id", Message("id.reused", id=quote(approval.id), date=first.date))
                return proposal
        return None

    def _plan_override(self, approval: Approval, review: Countersignature | None) -> ChangePlan:
        state = self._state
        date = approval.date or state.today or FIRST_DAY
        is_repeat = first_decision(state, approval, date) is not None
        judgement = None if is_repeat else self._approvals.judge(approval, None)
        record = order_named(state, approval.order, date)
        order = record.order
        if review and person(review.by) == person(order.trader or ""):
            raise InvalidEvent("by", Message("approval.own_order", by=quote(review.by)))
        return ChangePlan(
            ChangeSubject("approval", key=approval.id),
            approval.order,
            state.portfolios[order.fund].name,
            lambda: ChangeDifference((ChangedField("override", None, ", ".join(approval.override)),)),
            lambda: self._decide(approval, review),
            changes=judgement is not None and judgement.candidate is not None,
            undoes=0 if is_repeat else state.blotter.last_stop(record),
        )

    def _decide(self, approval: Approval, review: Countersignature | None) -> None:
        signatures: Json = {"by": approval.by} if self._state.switches.signed_changes else {}
        if review:
            signatures.update(reviewed_by=review.by, change=str(review.change))
        self._approvals.answer(approval, None, {}, signatures)


def _kept(reason: str) -> str:
    return reason if len(reason) <= MAX_KEPT_REASON_CHARACTERS else reason[:MAX_KEPT_REASON_CHARACTERS] + "…"


def _terms_of(plan: ChangePlan, event: Any) -> ChangeTerms:
    reason, letter = event.reason and _kept(event.reason), getattr(event, "confirmation", None)
    subject, difference = plan.subject, plan.difference()
    return ChangeTerms(subject, plan.name, plan.fund, event.by, reason, plan.effective, letter, difference)
