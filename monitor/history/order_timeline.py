"""All that happened to the orders of one id: decisions, amends, approvals, fills, busts and the end."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypedDict

from monitor.engine.manager import Manager
from monitor.engine.views.explanation import Explanation, Witness
from monitor.engine.views.mentions import orders_in, orders_named
from monitor.engine.views.orders import OrderStanding, order_standing
from monitor.engine.views.outputs import AlertBody, RejectBody, read_alert, read_output, restates_decision
from monitor.engine.views.search.answers import ProposedOverride, answers_to, follows_undecided
from monitor.history.replay import History, Moment, Step
from monitor.history.stretches import Stretch, has_passed
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.journal import Entry
from monitor.model.output_kinds import BREACH_ALERTS, ORDER_ALERTS
from monitor.model.wire import Decoded, Fields
from monitor.service.order_index import ANSWER, ORDER, VIOLATION

_TOPICS = (ORDER_ALERTS, BREACH_ALERTS)
_REVIEWED = {"change_applied": "approved", "change_refused": "refused"}


class StoryStep(TypedDict):
    seq: int
    date: Day | None
    received: object  # From a file of events, it is whatever the event says.
    type: str
    # As it came. So as not to drown the story, None unless it names the order, and with no other orders.
    event: Fields | None
    explanation: Explanation | None
    outputs: list[AlertBody | RejectBody]
    changed: bool  # Whether `after` differs from the step before.
    after: OrderStanding | None


class OrderStory(OrderStanding):
    """Of one order or instruction, with where it stood at the end."""

    order: str
    date: Day | None
    manager: str
    fund: str | None
    steps: list[StoryStep]
    proposals: list[ProposedOverride]
    other_dates: list[Day]  # On which the id was used too.


@dataclass
class _Story:
    standing: OrderStanding | None = None
    steps: list[StoryStep] = field(default_factory=list)


def was_decided(story: OrderStory) -> bool:
    return bool(story["fund"]) or any(step["type"] == "basket" for step in story["steps"])


def asks(steps: list[StoryStep], request: str) -> bool:
    decided = any(step["explanation"] and step["explanation"]["request"] == request for step in steps)
    return decided or any(each["request"] == request for each in _proposals(steps))


def _proposals(steps: list[StoryStep]) -> list[ProposedOverride]:
    found: dict[str, ProposedOverride] = {}
    for step in steps:
        for alert in map(dict[str, Any], step["outputs"]):
            if (kind := alert.get("kind")) == "change_proposed" and (event := step["event"]):
                found[alert["change"]] = {
                    "change": alert["change"],
                    "request": event["id"],
                    "status": "pending",
                    "override": event["override"],
                    "by": alert["by"],
                    "reason": alert["reason"],
                    "reviewed_by": None,
                    "review_reason": None,
                }
            elif kind in _REVIEWED and (proposal := found.get(alert["change"])):
                proposal["status"] = _REVIEWED[kind]
                proposal["reviewed_by"], proposal["review_reason"] = (
                    alert["reviewed_by"],
                    alert["review_reason"],
                )
    return list(found.values())


def _linked(steps: list[StoryStep]) -> list[StoryStep]:
    """Each decision gets what compliance answered to it later."""
    explanations = [step["explanation"] for step in steps if step["explanation"]]
    decisions = [each["summary"] for each in explanations if each["summary"]]
    proposals = _proposals(steps)
    for each in explanations:
        summary = each["summary"]
        each["followed_by"] = answers_to(summary, decisions) if summary else []
        each["proposals"] = [one for one in proposals if summary and follows_undecided(summary, one)]
    return steps


class StoryKey(NamedTuple):
    manager: str
    date: Day


class StoryReader:
    """Replays what may concern the id, and keeps each step that names an order of this id or changes one.

    Of the orders that checkpoints list, it reads only the `wanted` dates. It reads every other order whole.
    """

    def __init__(self, order: str, history: History, until: Moment | None, wanted: Callable[[Day], bool]):
        self.stories: dict[str, dict[Day, _Story]] = {}  # By manager, then by the order's date.
        self.answered: dict[str, None] = {}  # The orders of amends and approvals that have this id.
        # What the checkpoints list, and it passed over: orders of this id, and orders that this id answered.
        self.unread: set[StoryKey] = set()
        self.unread_answers: set[StoryKey] = set()
        self.unsearched = False  # A part of the journal was trimmed that no checkpoint has an index of.
        self._latest_unread: dict[str, Day] = {}
        self._order = order
        self._history = history
        self._until = until
        self._wanted = wanted
        self._date: Day | None = None
        self._witness: Witness | None = None
        for step in history.steps(until, self._prepare, self._needs):
            self._read(step)

    def _needs(self, stretch: Stretch) -> bool:
        chosen, until = self._history.chosen, self._until
        if stretch.closing is None or stretch.holds(until, chosen):
            return stretch.holds(until, chosen)
        names = {
            name
            for name in stretch.managers
            if chosen in (None, name) and not has_passed(stretch.before(name), until)
        }
        if not names:
            return False
        if (index := stretch.read_index()) is None:
            self.unsearched |= stretch.is_trimmed
            return not stretch.is_trimmed
        needed = self._is_remembered(stretch)
        for kind, manager, date in index.uses(self._order):
            if manager not in names:
                continue
            if kind == VIOLATION:
                needed |= any(map(self._wanted, self.stories.get(manager, ())))
            elif self._wanted(date):
                needed = True
            elif kind == ANSWER:
                self.unread_answers.add(StoryKey(manager, date))
            elif kind == ORDER:
                self.unread.add(StoryKey(manager, date))
                self._latest_unread[manager] = max(date, self._latest_unread.get(manager, date))
        return needed

    def _is_remembered(self, stretch: Stretch) -> bool:
        """Whether the engine still has an order that is being read, so that events need not name it."""
        replay = self._history.replays.get(stretch.partition)
        if replay is None or replay.partition.next_offset != stretch.start:
            return False
        return any(
            StoryKey(name, date) not in self.unread and order_standing(manager, date, self._order)
            for name, manager in replay.partition.managers.items()
            for date in self.stories.get(name, ())
        )

    def _prepare(self, manager: Manager, event: Decoded, entry: Entry) -> None:
        self._date = None
        for mention in orders_named(manager, event):
            if mention.order == self._order:
                self._date = mention.date
                break
            if mention.request == self._order:
                self.answered[mention.order] = None
        self._witness = (
            Witness(manager, event, entry.topic, entry.received, self._order) if self._date else None
        )

    def _read(self, step: Step) -> None:
        manager = step.manager
        if self._date is not None:
            story = self.stories.setdefault(manager.name, {}).setdefault(self._date, _Story())
            explanation = self._witness.explanation(step.outputs) if self._witness else None
            bodies = (read_output(output.body) for output in step.outputs if not restates_decision(output))
            self._add(story, self._date, step, explanation, [o for o in bodies if o["type"] != "decision"])
            return
        stories = self.stories.get(manager.name)
        if not stories or not (step.outputs or step.event.fields.get("type") == "day"):
            return
        alerts = [read_alert(output.body) for output in step.outputs if output.topic in _TOPICS]
        latest = max(*stories, self._latest_unread.get(manager.name, FIRST_DAY))
        for date, story in stories.items():
            own: list[AlertBody | RejectBody] = [
                alert
                for alert in alerts
                # The violation of an early fill comes with a `day`, and has no date of its order.
                if (alert.get("order"), alert.get("order_date", latest)) == (self._order, date)
                and (alert["kind"] == "trade_violation" or "order_date" in alert)
            ]
            if own or order_standing(manager, date, self._order) not in (None, story.standing):
                self._add(story, date, step, None, own)

    def _add(
        self,
        story: _Story,
        date: Day,
        step: Step,
        explanation: Explanation | None,
        outputs: list[AlertBody | RejectBody],
    ) -> None:
        before, fields = story.standing, step.event.fields
        story.standing = order_standing(step.manager, date, self._order) or before
        about_order = self._date is not None
        if explanation and explanation["basket"]:
            fields = {**fields, "orders": [each for each in orders_in(fields) if each["id"] == self._order]}
        story.steps.append(
            {
                "seq": step.manager.seq,
                "date": step.manager.today,
                "received": step.entry.received or fields.get("received"),
                "type": fields["type"],
                "event": fields if about_order else None,
                "explanation": explanation,
                "outputs": outputs,
                "changed": story.standing != before,
                "after": story.standing,
            }
        )

    def unread_asked(self, request: str) -> set[StoryKey]:
        """Of the orders that it read only a part of, those that this amend or approval is about."""
        return self.unread & {
            StoryKey(manager, date)
            for manager, stories in self.stories.items()
            for date, story in stories.items()
            if asks(story.steps, request)
        }

    def told(self) -> list[OrderStory]:
        return [
            {
                "order": self._order,
                "date": None if date == FIRST_DAY else date,
                "manager": manager,
                "fund": next((s["explanation"]["fund"] for s in story.steps if s["explanation"]), None),
                **(story.standing or OrderStanding(status="never_open")),
                "steps": _linked(story.steps),
                "proposals": _proposals(story.steps),
                "other_dates": [],
            }
            for manager, stories in self.stories.items()
            for date, story in stories.items()
            if StoryKey(manager, date) not in self.unread
        ]
