"""Answers a basket: each of its orders, and then the whole."""

from monitor.engine.gate.admission import first_decision
from monitor.engine.gate.baskets import Member, all_or_none, judge_basket
from monitor.engine.gate.decisions import Judgement, decide, in_place_of_repeat
from monitor.engine.gate.findings import SEVERITY
from monitor.engine.handlers.requests import RequestHandler
from monitor.engine.state import State
from monitor.engine.stored.blotter import Answer
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.errors import InvalidEvent
from monitor.model.event_types import EVENT_TYPES
from monitor.model.events import Basket, Order
from monitor.model.outputs import MAX_LISTED, Json, Outbox
from monitor.model.wire import Attachments

_ORDER = EVENT_TYPES["order"]


class AlreadyBlocked(InvalidEvent):
    """The request has had its decisions, and lacks only its reject."""


class Baskets:
    """No order is committed until all have been judged."""

    def __init__(self, state: State, out: Outbox, orders: RequestHandler[Order]) -> None:
        self._state = state
        self._out = out
        self._orders = orders

    def answer(self, basket: Basket, received: object, _shipped: Attachments) -> None:
        state = self._state
        date = basket.date or state.today or FIRST_DAY
        if not basket.dry_run and first_decision(state, basket, date):
            self._repeat(basket, date)
            return
        members = judge_basket(state, basket, date, received)
        answers, decision = self._decide(basket, members)
        if error := next((member.error for member in members if member.error), None):
            raise AlreadyBlocked(error.field, error.cause)
        if basket.dry_run:
            return
        for order, member, (verdict, part) in zip(basket.orders, members, answers, strict=True):
            self._orders.commit(order, order.date or date, member.judgement, verdict, part)
        if any(member.judgement.candidate for member in members):
            parts = tuple(part for _, part in answers)
            state.blotter.put_answer(date, Answer(basket, decision, date, parts=parts))

    def _repeat(self, basket: Basket, date: Day) -> None:
        first = self._state.blotter.answer(date, basket.id)
        assert first is not None
        withheld = [in_place_of_repeat(self._state, part) for part in first.parts]
        if not any(withheld):
            for decision in (*first.parts, first.decision):
                self._out.repeat(decision)
            return
        funds = self._state.portfolios
        members = [
            Member(order, judgement or Judgement(order.id, funds[order.fund].name, []))
            for order, judgement in zip(basket.orders, withheld, strict=True)
        ]
        self._decide(basket, members)

    def _decide(self, basket: Basket, members: list[Member]) -> tuple[list[tuple[str, bytes]], bytes]:
        """Puts out each order's decision, and then the basket's. Returns them."""
        out, culprits = self._out, all_or_none(basket, members)
        answers = [decide(out, _ORDER, each.order.id, basket.dry_run, each.judgement) for each in members]
        verdict = max((verdict for verdict, _ in answers), key=SEVERITY.__getitem__)
        fields: Json = {"request": basket.id, "order": None, "fund": None, "verdict": verdict}
        fields.update(request_type="basket", orders=len(members))
        if verdict == "warn" and any(output.would for output in out.outputs):
            fields["would"] = "block"
        if basket.dry_run:
            fields["dry_run"] = True
        if culprits:
            fields.update(max_quantity="0", blocked_by=culprits[:MAX_LISTED])
        return answers, memoryview(out.decision({**fields, "hits": ()}, ())).tobytes()
