"""What would a pending proposal do if it were approved now? It is approved on a copy, beside one without."""

from collections.abc import Iterator
from itertools import count

from monitor.engine import snapshot
from monitor.engine.gate.requests import order_named
from monitor.engine.manager import Manager
from monitor.engine.questions.copies import try_event
from monitor.engine.questions.effects import ControlsPicture, EffectsFound, picture_of, what_is_overridden
from monitor.engine.state import State
from monitor.engine.views.controls.paging import at_once
from monitor.engine.views.controls.readings import ControlsReading
from monitor.engine.views.controls.rulebooks import difference_between
from monitor.model.dates import Day, add_days, add_months
from monitor.model.errors import UserError
from monitor.model.names import fold
from monitor.model.outputs import Json
from monitor.model.wire import Fields, decode
from monitor.rules.upgrades.meaning import does_the_same

MOST_LATER_DAYS = 6
MONTHS_AHEAD = 24

_ALREADY_TOLD = ("change_applied", "order_invalidated", "order_blocked", "order_held", "order_warned")


class ReadingOfACopy(ControlsReading):
    def __init__(self, name: str, fields: Fields, at: int | Day | None = None) -> None:
        super().__init__(name, fields)
        self.moment = at or self.on  # A replay up to a day that is still to come is one of the whole history.

    def answer(self, copy: Manager) -> Json:
        """It spends the manager, which must be a replay's or a restored snapshot's, and never a live one."""
        try:
            answer = at_once(self.steps(copy))
        except UserError as error:
            if self.moment is None:
                raise
            when = f"at event {self.moment}" if isinstance(self.moment, int) else f"on {self.moment}"
            raise UserError(f"{when}, {error}") from None
        rows = [answer["proposal"]] if self.name == "proposal" else answer.get("proposals")
        if self.tries_proposals and rows:
            trials = _Trials(copy)
            for row in rows:
                row["effects"] = trials.effects_of(row)
        return answer


class _Trials:
    """Each proposal is tried alone, as if no other were approved."""

    def __init__(self, copy: Manager) -> None:
        self._unchanged = copy
        self._pieces = list(snapshot.capture(copy))
        self._pictures: dict[tuple[Day, ...], list[ControlsPicture]] = {}

    def effects_of(self, proposal: Json) -> Json | None:
        """None if its approval would be rejected."""
        if proposal["obstacle"]:
            return None
        before, copy = self._unchanged.state, snapshot.restore(self._pieces)
        event = decode(before.changes.proposals[proposal["change"]].raw).fields
        record, overridden = None, None
        if proposal["what"] == "approval":
            record = order_named(copy.state, event["order"], event.get("date") or proposal["date"])
            overridden = what_is_overridden(copy, record, event["override"])
        outputs = _approve(copy, proposal, record and record.order.trader)
        rulebook = None
        if proposal["what"] == "rulebook" and (old := before.mandates.rulebooks.get(proposal["name"])):
            rulebook = difference_between(old, copy.state.mandates.rulebooks[proposal["name"]])
        days, unjudged = _days_to_judge(before, copy.state, proposal)
        if days not in self._pictures:
            self._pictures[days] = list(_pictures(snapshot.restore(self._pieces), days))
        found = EffectsFound(self._unchanged)
        for without, with_it in zip(self._pictures[days], _pictures(copy, days), strict=True):
            found.compare(without, with_it)
        told = (each for each in outputs if each["type"] == "alert" and each["kind"] not in _ALREADY_TOLD)
        return {
            "judged_on": [day for day in (before.today, *days) if day],
            "not_judged_from": unjudged,
            **found.fields(),
            "decision": next((each for each in outputs if each["type"] == "decision"), None),
            "overridden": overridden,
            "alerts": [each for each in told if not _is_of_a_breach(each)],
            "rulebook": rulebook,
        }


def _is_of_a_breach(alert: Json) -> bool:
    return bool(alert["kind"].startswith("breach_") or alert["kind"] == "deadline_changed")


def _approve(copy: Manager, proposal: Json, trader: str | None) -> list[Json]:
    """In a name that is neither the proposer's nor the order's trader's."""
    taken = {fold(proposal["by"]), fold(trader or "")}
    reviewer = next(name for number in count(1) if (name := f"reviewer {number}") not in taken)
    review = {"change": proposal["change"], "approve": True, "by": reviewer, "reason": "a trial"}
    outputs = try_event(copy, {"type": "review", **review}, f"the approval of change {proposal['change']}")
    return [{name: value for name, value in each.items() if name != "reviewed_by"} for each in outputs]


def _pictures(copy: Manager, days: tuple[Day, ...]) -> Iterator[ControlsPicture]:
    """Of today and of each later day, before its close and after it. Nothing trades, and no price moves."""
    if copy.today is None:
        return
    for day in (copy.today, *days):
        try_event(copy, {"type": "day", "date": day, "confirm": True}, f"the day {day}")
        yield picture_of(copy, is_closed=False)
        try_event(copy, {"type": "close"}, f"the close of {day}")
        yield picture_of(copy, is_closed=True)


def _days_to_judge(before: State, after: State, proposal: Json) -> tuple[tuple[Day, ...], Day | None]:
    """The later trading days on which the change begins to tell, and the first that is left out."""
    if (today := before.today) is None:
        return (), None
    calendar, own = after.reference.calendar, [proposal["effective"]]
    if proposal["what"] == "waiver":
        waivers = (state.mandates.waivers.get(proposal["name"]) for state in (before, after))
        own += [day for each in waivers if each for day in (each.from_, add_days(each.until, 1))]
    elif proposal["what"] == "list":  # An edit reaches the versions to come, too.
        schedules = (lists.get(proposal["name"]) for lists in after.mandates.lists.values())
        own += [date for schedule in schedules if schedule for date, _ in schedule.versions]
    elif proposal["what"] in ("fund", "rulebook"):
        own += _turning_days(before, after)
    horizon = add_months(today, MONTHS_AHEAD)
    later = {day for day in own if day and day > max(today, add_days(proposal["effective"] or today, -1))}
    days = sorted(
        {calendar.add_trading_days(add_days(day, -1), 1) if day <= horizon else day for day in later}
    )
    judged = [day for day in days[:MOST_LATER_DAYS] if day <= horizon]
    return tuple(judged), min(days[len(judged) :], default=None)


def _turning_days(before: State, after: State) -> Iterator[Day]:
    """Those of each rule that the change brings, drops or alters, or whose days it moves."""
    calendar = after.reference.calendar
    for fund, schedule in after.mandates.terms.items():
        earlier = before.mandates.terms.get(fund)
        for date in {date for each in (schedule, earlier) if each for date, _ in each.versions}:
            sides = [
                (terms, state.mandates.rules_of(terms))
                for state, each in ((before, earlier), (after, schedule))
                if each and (terms := each.on(date))
            ]
            for id_ in {id_ for _, rules in sides for id_ in rules}:
                rules = [each.get(id_) for _, each in sides]
                days = [
                    set(rule.in_force.turning_days(terms, calendar)) if rule else set()
                    for rule, (terms, _) in zip(rules, sides, strict=True)
                ]
                is_same = len(sides) == 2 and does_the_same(*rules)
                moved = days[0] ^ days[1] if is_same else {date}.union(*days)
                yield from (day for day in moved if day >= date)
