"""Stops trading on compliance's word, and lets it go on after a halt, a fault or a restore."""

from collections.abc import Callable

from monitor.engine.gate.findings import Finding
from monitor.engine.gate.order_checks import MAX_REASON_CHARACTERS, halt_scope, halt_words
from monitor.engine.handlers.controls.plans import ChangePlan
from monitor.engine.handlers.orders import open_orders, tell_invalidated
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.changes import ChangedField, ChangeDifference, ChangeSubject
from monitor.engine.stored.halts import StandingHalt
from monitor.engine.stored.mandates import WHOLE_MANAGER
from monitor.engine.watch import suspects
from monitor.engine.watch.loosening import show
from monitor.model.errors import InvalidEvent
from monitor.model.events import Halt, Resume
from monitor.model.messages import Message
from monitor.model.names import Name, fold
from monitor.model.outputs import Outbox
from monitor.rules.built_in import HALTED


class KillSwitch:
    """Handles `halt` and `resume`. Neither judges an order, so a halt is quick in any book."""

    def __init__(self, state: State, out: Outbox) -> None:
        self._state = state
        self._out = out

    def halt(self, halt: Halt) -> ChangePlan:
        fund = self._state.require_fund(halt.fund) if halt.fund else None
        standing = self._state.halts.standing.get((halt.fund, halt.trader))
        changes = standing is None or standing.event != halt
        plan = _plan(
            "halt", halt, fund, standing is not None, lambda: self._halt(halt, fund) if changes else None
        )
        return plan._replace(changes=changes, waits=False)

    def _halt(self, halt: Halt, fund: Portfolio | None) -> None:
        state, out = self._state, self._out
        state.halts.start(StandingHalt(halt, state.today, out.seq))
        findings = [Finding(HALTED, "block", halt_words(halt, state.portfolios))]
        self._tell("halt_started", halt, findings[0].message)
        if halt.trader and not self._knows(halt.trader):
            doubt = Message("suspect.halt_unknown_trader", trader=halt.trader.spelling)
            suspects.tell(state, out, fund, halt.trader.spelling, [doubt])
        for portfolio in [fund] if fund else [each for _, each in sorted(state.portfolios.items())]:
            for record in open_orders(portfolio.reservations.all()):
                if halt.trader in (None, fold(record.order.trader or "")):
                    tell_invalidated(out, record, portfolio, findings)

    def resume(self, resume: Resume) -> ChangePlan:
        state = self._state
        stops = self._stops_of_books(resume.fund) if resume.trader is None else []
        portfolio = state.require_fund(resume.fund) if resume.fund else None
        if standing := state.halts.standing.get((resume.fund, resume.trader)):
            stops.append(standing.seq)
        plan = _plan("resume", resume, portfolio, bool(stops), lambda: self._resume(resume, portfolio))
        return plan._replace(changes=bool(stops), undoes=max(stops, default=0))

    def _stops_of_books(self, fund: Name | None) -> list[int]:
        """The `seq` of each fault of the engine, and of the restore, that a resume would lift."""
        state = self._state
        ends_restore = state.restores.blocks(fund) if fund else state.restores.blocking
        if ends_restore and state.posted.early:
            raise InvalidEvent(None, Message("resume.facts_waiting", date=min(state.posted.early)))
        faults = [
            seq for key, seq in state.mandates.faults.items() if not fund or key in (fund, WHOLE_MANAGER)
        ]
        return [*faults, state.restores.generations[-1].first_seq] if ends_restore else faults

    def _resume(self, resume: Resume, portfolio: Portfolio | None) -> None:
        state = self._state
        if resume.trader is None:
            self._trust_books(resume.fund)
        if lifted := state.halts.lift((resume.fund, resume.trader)):
            scope, reason = halt_scope(lifted.event, state.portfolios), resume.reason[:MAX_REASON_CHARACTERS]
            self._tell(
                "halt_lifted", resume, Message("halt.lifted", by=resume.by, scope=scope, reason=reason)
            )
        # Whoever sent it may believe that these have gone too.
        staying = [
            Message("suspect.halt_stays", scope=halt_scope(standing.event, state.portfolios))
            for (fund, trader), standing in state.halts.standing.items()
            if _overlap(fund, resume.fund) and _overlap(trader, resume.trader)
        ]
        suspects.tell(state, self._out, portfolio, "resume", staying)

    def _trust_books(self, fund: Name | None) -> None:
        """Lifts what a fault of the engine, or a restore, has blocked."""
        state = self._state
        if fund is None:
            state.mandates.resume_all()
            state.restores.resume_all()
        else:
            key = state.require_fund(fund).key
            state.mandates.resume(key)
            state.restores.resume(key)

    def _tell(self, kind: str, event: Halt | Resume, message: Message) -> None:
        fields = {
            "fund": event.fund and self._state.portfolios[event.fund].name,
            "trader": event.trader and event.trader.spelling,
            "by": event.by,
            "reason": event.reason[:MAX_REASON_CHARACTERS],
        }
        self._out.alert(kind, {**fields, "message": message})

    def _knows(self, trader: Name) -> bool:
        state = self._state
        if any(trader in fund.lists.get("traders", ()) for fund in state.portfolios.values()):
            return True
        records = (record for orders in state.blotter.orders.values() for record in orders.values())
        return any(fold(record.order.trader or "") == trader for record in records)


def _plan(
    what: str, event: Halt | Resume, fund: Portfolio | None, was_stopped: bool, commit: Callable[[], None]
) -> ChangePlan:
    stops = what == "halt"
    fields = () if stops == was_stopped else (ChangedField("halted", show(was_stopped), show(stops)),)
    subject = ChangeSubject(what, event.fund or "", event.trader or "")
    trader = event.trader.spelling if event.trader else None
    return ChangePlan(subject, trader, fund.name if fund else None, lambda: ChangeDifference(fields), commit)


def _overlap(one: str | None, other: str | None) -> bool:
    return one is None or other is None or one == other
