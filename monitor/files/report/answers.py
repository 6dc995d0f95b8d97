"""Pairs each decision of an event with what it answers."""

from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.views.outputs import DecisionBody, read_decision
from monitor.engine.views.requests import OrderTerms, present_terms
from monitor.model.dates import Day, read_day
from monitor.model.errors import InvalidEvent
from monitor.model.output_kinds import DECISIONS
from monitor.model.outputs import Output
from monitor.model.wire import Fields


class Answered(NamedTuple):
    request: Fields  # As it came. If it was invalid, its fields can hold anything.
    received: str
    decision: DecisionBody
    order: OrderTerms | None = None  # What an amend or an approval is about, if that is known.

    @property
    def date(self) -> Day:
        """The request's own, which tells apart two days' orders with one id."""
        try:
            return read_day(self.request.get("date"))
        except InvalidEvent:
            return self.decision["date"] or ""

    @property
    def time(self) -> object:
        return self.received or self.request.get("received")

    def with_order(self, manager: Manager) -> "Answered":
        """Call it straight after the event, since the order may change or be forgotten."""
        named = self.decision["order"]
        if named is None or self.request["type"] == "order":
            return self
        return self._replace(order=present_terms(manager, named, self.date))

    @property
    def is_basket(self) -> bool:
        return self.decision.get("request_type") == "basket"

    @property
    def fell_with_basket(self) -> bool:
        """Whether it was blocked only because another order of its basket was."""
        return [hit["rule"] for hit in self.decision["hits"]] == ["basket"]


def answers_to(event: Fields, received: str, outputs: list[Output]) -> list[Answered]:
    """Without repeats and dry runs. A basket's orders come in their order, and then the basket."""
    decisions = [read_decision(each.body) for each in outputs if each.topic == DECISIONS and not each.repeat]
    if not decisions or decisions[-1].get("dry_run"):
        return []
    # By position, since the orders of an invalid basket may share an id.
    orders = event["orders"] if len(decisions) > 1 else ()
    requests = [*({**order, "type": "order", "received": event.get("received")} for order in orders), event]
    return [Answered(request, received, each) for request, each in zip(requests, decisions, strict=True)]
