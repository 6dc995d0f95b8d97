"""All that happened to the orders of one id: decisions, amends, approvals, fills, busts and the end."""

from dataclasses import dataclass, field

import orjson

from monitor.engine.manager import Manager
from monitor.engine.stored.blotter import OPEN
from monitor.engine.views.explanation import INSTRUCTION_TYPES, REQUEST_TYPES, Witness
from monitor.history.replay import History, Moment, Step
from monitor.model.dates import FIRST_DAY, Day, read_day
from monitor.model.errors import InvalidEvent, UserError, quote
from monitor.model.events import Distribution, Payment
from monitor.model.journal import Entry
from monitor.model.numbers import plain
from monitor.model.outputs import Json
from monitor.model.wire import Decoded, Fields

_NAMING_AN_ORDER = ("amend", "approval", "cancel", "fill")
_SAID_BY_THE_DECISION = ("order_blocked", "order_held", "order_warned")


@dataclass
class _Story:
    standing: Json | None = None
    steps: list[Json] = field(default_factory=list)


def order_stories(history: History, order: str, until: Moment | None = None) -> list[Json]:
    """One for each date that used the id, oldest first. An amend's or approval's id finds its order."""
    reader = _StoryReader(order, history, until)
    if not reader.stories and reader.answered:
        wanted = reader.answered
        stories = [
            story
            for other in wanted
            for story in _StoryReader(other, history, until).told()
            if _asks(story, order)
        ]
    else:
        stories = reader.told()
    if history.chosen is not None:
        history.manager()  # Raises if there is none of that name.
    if not stories:
        raise UserError(f"{history.source.name} has no order {quote(order)}")
    if len(managers := sorted({story["manager"] for story in stories})) > 1:
        raise UserError(f"{', '.join(managers)} each have an order {quote(order)}: choose with --manager")
    return sorted(stories, key=lambda story: story["date"] or "")


def _asks(story: Json, request: str) -> bool:
    return any(step["explanation"] and step["explanation"]["request"] == request for step in story["steps"])


class _StoryReader:
    def __init__(self, order: str, history: History, until: Moment | None) -> None:
        self.stories: dict[str, dict[Day, _Story]] = {}  # By manager, then by the order's date.
        self.answered: dict[str, None] = {}  # The orders of amends and approvals that have this id.
        self._order = order
        self._date: Day | None = None
        self._witness: Witness | None = None
        for step in history.steps(until, self._prepare):
            if step.manager.seq == 1:
                self._prepare(step.manager, step.event, step.entry)  # There was no manager to prepare.
            self._read(step)

    def _prepare(self, manager: Manager, event: Decoded, entry: Entry) -> None:
        self._date = self._order_date(manager, event.fields)
        is_request = self._date and event.fields["type"] in REQUEST_TYPES
        self._witness = Witness(manager, event, entry.topic, entry.received) if is_request else None

    def _order_date(self, manager: Manager, fields: Fields) -> Day | None:
        """The date of the order that the event is about, if it is one of this id."""
        kind, named = fields.get("type"), fields.get("order")
        if kind == "order" or kind in INSTRUCTION_TYPES:
            return _date_of(fields, manager) if fields.get("id") == self._order else None
        if kind == "bust":
            fill = manager.state.posted.fills.get(_date_of(fields, manager), {}).get(str(fields.get("fill")))
            return fill.order_date if fill and fill.event.order == self._order else None
        if kind not in _NAMING_AN_ORDER:
            return None
        if named != self._order:
            if kind in REQUEST_TYPES and fields.get("id") == self._order and isinstance(named, str):
                self.answered[named] = None
            return None
        date = _date_of(fields, manager)
        record = manager.state.blotter.latest(self._order, date)
        return date if record is None or (kind == "cancel" and not record.is_live) else record.date

    def _read(self, step: Step) -> None:
        manager = step.manager
        if self._date is not None:
            story = self.stories.setdefault(manager.name, {}).setdefault(self._date, _Story())
            explanation = self._witness.explanation(step.outputs) if self._witness else None
            others = [
                o for o in step.outputs if o.topic != "decisions" and o.label not in _SAID_BY_THE_DECISION
            ]
            self._add(story, self._date, step, explanation, [orjson.loads(output.body) for output in others])
            return
        stories = self.stories.get(manager.name)
        if not stories or not (step.outputs or step.event.fields.get("type") == "day"):
            return
        alerts = [orjson.loads(output.body) for output in step.outputs if output.label == "order_invalidated"]
        for date, story in stories.items():
            own = [alert for alert in alerts if (alert["order"], alert["order_date"]) == (self._order, date)]
            if own or _standing(manager, date, self._order) not in (None, story.standing):
                self._add(story, date, step, None, own)

    def _add(
        self, story: _Story, date: Day, step: Step, explanation: Json | None, outputs: list[Json]
    ) -> None:
        before, fields = story.standing, step.event.fields
        story.standing = _standing(step.manager, date, self._order) or before
        about_order = self._date is not None
        story.steps.append(
            {
                "seq": step.manager.seq,
                "date": step.manager.today,
                "received": step.entry.received or fields.get("received"),
                "type": fields["type"],
                "event": fields if about_order else None,  # A whole list or rulebook would drown the story.
                "explanation": explanation,
                "outputs": outputs,
                "changed": story.standing != before,
                "after": story.standing,
            }
        )

    def told(self) -> list[Json]:
        return [
            {
                "order": self._order,
                "date": None if date == FIRST_DAY else date,
                "manager": manager,
                "fund": next((s["explanation"]["fund"] for s in story.steps if s["explanation"]), None),
                **(story.standing or {"status": "never_open"}),
                "steps": story.steps,
            }
            for manager, stories in self.stories.items()
            for date, story in stories.items()
        ]


def _date_of(fields: Fields, manager: Manager) -> Day:
    try:
        return read_day(fields.get("date"))
    except InvalidEvent:
        return manager.today or FIRST_DAY


def _standing(manager: Manager, date: Day, id_: str) -> Json | None:
    """None once the engine has forgotten it."""
    record = manager.state.blotter.get(date, id_)
    if record is None:
        answer = manager.state.blotter.answers.get(date, {}).get(id_)
        if answer is None or not isinstance(answer.request, Payment | Distribution):
            return None
        blocked = orjson.loads(answer.decision)["verdict"] == "block"
        return {"status": "withdrawn" if answer.withdrawn else "blocked" if blocked else "approved"}
    order = record.order
    return {
        "status": "filled" if record.status == OPEN and record.filled >= order.quantity else record.status,
        "quantity": plain(order.quantity),
        "price": plain(order.price) if order.price else None,
        "filled": plain(record.filled),
        "reserved": plain(record.reserved),
    }
