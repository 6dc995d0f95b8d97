"""The steps that every request takes: is it a repeat; judge it; put the decision out; commit it."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from monitor.engine.gate.admission import first_decision
from monitor.engine.gate.decisions import Judgement, decide, in_place_of_repeat
from monitor.engine.state import State
from monitor.engine.stored.blotter import AnyRequest
from monitor.engine.watch import suspects
from monitor.engine.watch.gaps import Gaps
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.event_types import EventType
from monitor.model.outputs import Json, Outbox
from monitor.model.wire import Attachments

OneRequest = TypeVar("OneRequest", bound=AnyRequest)


class RequestHandler(Generic[OneRequest]):
    """Answers one type of request, given the two steps in which the types differ.

    `judge` takes the state, the request, its date and when it was received. It changes nothing.
    `commit` takes the state, the request, its date, the judgement, the verdict and the decision.
    """

    def __init__(
        self,
        state: State,
        out: Outbox,
        gaps: Gaps,
        event_type: EventType,
        judge: Callable[[State, OneRequest, Day, object], Judgement],
        commit: Callable[[State, OneRequest, Day, Judgement, str, bytes], None],
    ) -> None:
        self._state = state
        self._out = out
        self._gaps = gaps
        self._type = event_type
        self._judge = judge
        self._commit = commit

    def answer(
        self, request: Any, received: object, _shipped: Attachments, signatures: Json | None = None
    ) -> None:
        state = self._state
        date, dry_run = request.date or state.today or FIRST_DAY, getattr(request, "dry_run", False)
        if not dry_run and (earlier := first_decision(state, request, date)):
            if withheld := in_place_of_repeat(state, earlier):
                decide(self._out, self._type, request.id, False, withheld)
            else:
                self._out.repeat(earlier)
            return
        judgement = self._judge(state, request, date, received)
        if signatures:
            judgement.signatures = signatures
        verdict, decision = decide(self._out, self._type, request.id, dry_run, judgement)
        if not dry_run:
            self.commit(request, date, judgement, verdict, decision)

    def commit(
        self, request: OneRequest, date: Day, judgement: Judgement, verdict: str, decision: bytes
    ) -> None:
        state = self._state
        self._commit(state, request, date, judgement, verdict, decision)
        judged = judgement.candidate
        if judged and judged.lifted and (record := state.blotter.get(judged.date, judged.order.id)):
            found = suspects.in_approval(record) if verdict in ("pass", "warn") else ()
            suspects.tell(state, self._out, judged.portfolio, record.order.id, found)
        if judged and (judged.order.primary or judged.order.side in ("ipo", "reverse_repo")):
            self._gaps.of_order(judged.portfolio, judged.order, judged.plan.order_rules)

    def judge(self, request: OneRequest, received: object) -> Judgement:
        """As `answer` would if the request's id is new."""
        return self._judge(self._state, request, request.date or self._state.today or FIRST_DAY, received)
