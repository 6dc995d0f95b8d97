"""Commits what the gate made of a payment instruction or a distribution plan."""

from monitor.engine.gate.decisions import Judgement
from monitor.engine.state import State
from monitor.engine.stored.blotter import Answer
from monitor.model.dates import Day
from monitor.model.events import Distribution, Payment


def commit_instruction(
    state: State,
    request: Payment | Distribution,
    date: Day,
    judgement: Judgement,
    verdict: str,
    decision: bytes,
) -> None:
    if judgement.rulings is None:
        return  # One that never reached the rules is not remembered.
    state.blotter.put_answer(date, Answer(request, decision, date))
    if verdict != "block":
        state.portfolios[request.fund].approve_instruction(date, request)
