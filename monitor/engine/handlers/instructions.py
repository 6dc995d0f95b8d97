"""Commits what the gate made of a payment instruction or a distribution plan."""

from monitor.engine.gate.decisions import Judgement
from monitor.engine.state import State
from monitor.engine.stored.blotter import Answer, AnyRequest
from monitor.model.dates import Day
from monitor.model.events import Distribution, Payment


def commit_answer(
    state: State, request: AnyRequest, date: Day, judgement: Judgement, verdict: str, decision: bytes
) -> None:
    """Remembers the decision, for a repeat. One that never reached the rules is not remembered."""
    if judgement.reached_rules:
        state.blotter.put_answer(date, Answer(request, decision, date))


def commit_instruction(
    state: State,
    request: Payment | Distribution,
    date: Day,
    judgement: Judgement,
    verdict: str,
    decision: bytes,
) -> None:
    """An approved one also counts against the next: it takes cash, or is one of the year's distributions."""
    commit_answer(state, request, date, judgement, verdict, decision)
    if verdict != "block":
        state.portfolios[request.fund].approve_instruction(date, request)
