"""The questions by name: how each is read, and answered."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any, NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.questions.cautions import Caution, every_caution, on_instruments, on_limits_after
from monitor.engine.questions.copies import check_manager
from monitor.engine.questions.fills import FillsQuestion, check_fills, if_all_fill
from monitor.engine.questions.redemption import RedemptionQuestion, largest_redemption
from monitor.engine.questions.room import RoomAnswer, RoomQuestion, check_room, room_to_buy
from monitor.engine.questions.scenario import ScenarioQuestion, check_scenario, what_breaks
from monitor.engine.state import State
from monitor.model.errors import UserError
from monitor.model.outputs import Json
from monitor.model.schema import reader_of
from monitor.model.vocabulary import CONTRACT_SIDES
from monitor.model.wire import Fields


class _QuestionRow(NamedTuple):
    record: Any
    answer: Callable[[Manager, Any], Mapping[str, Any]]
    check: Callable[[Any], None] = lambda _: None  # Of what can be seen to be wrong without a book.
    cautions: Callable[[State, Any, Any], list[Caution]] = lambda *_: []  # On the question, once answered.


def _on_fills(state: State, question: FillsQuestion, _: object) -> list[Caution]:
    trades = (order for order in question.orders if order["side"] not in CONTRACT_SIDES)
    return on_instruments(state, ((order["fund"], order["instrument"]) for order in trades))


def _on_room(state: State, _: object, answer: RoomAnswer) -> list[Caution]:
    return on_instruments(state, product((each["fund"] for each in answer["funds"]), answer["prices"]))


def _on_redemption(state: State, question: RedemptionQuestion, _: object) -> list[Caution]:
    return on_limits_after(state.portfolios[question.fund], question.settle_date)


QUESTIONS = {
    "fills": _QuestionRow(FillsQuestion, if_all_fill, check_fills, _on_fills),
    "room": _QuestionRow(RoomQuestion, room_to_buy, check_room, _on_room),
    "redemption": _QuestionRow(RedemptionQuestion, largest_redemption, cautions=_on_redemption),
    "scenario": _QuestionRow(ScenarioQuestion, what_breaks, check_scenario),
}

_IGNORED = ("dry_run", "expires", "received")  # A basket may have them.


class Question:
    """It is read before any history is, so that a mistake is told at once. Every error is a UserError."""

    def __init__(self, name: str, fields: Fields) -> None:
        self.name = name
        self._row = QUESTIONS[name]
        self._asked = reader_of(self._row.record, True, ("manager", *_IGNORED))(fields)
        self._fields = fields
        self._row.check(self._asked)

    def answer(self, copy: Manager) -> Json:
        """It spends the manager, which must be a replay's or a restored snapshot's, and never a live one."""
        if copy.today is None:
            raise UserError("no trading day has started yet")
        check_manager(copy, self._fields, "the question")
        head = {"manager": copy.name, "date": copy.today, "seq": copy.seq, "question": self.name}
        cautions = every_caution(copy.state)  # First, since a scenario's prices would settle a doubt.
        answer = self._row.answer(copy, self._asked)
        cautions += self._row.cautions(copy.state, self._asked, answer)
        funds = {each["fund"] for each in answer.get("funds", [answer])}
        return {**head, "cautions": [each for each in cautions if each["fund"] in funds], **answer}
