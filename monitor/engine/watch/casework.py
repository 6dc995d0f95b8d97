"""Keeps each breach's case in step with its alerts, and tells of notices that nobody has answered."""

from monitor.engine.state import State
from monitor.engine.stored.cases import CaseFile, step_of
from monitor.engine.stored.limit_states import Breach, Group, LimitKey
from monitor.engine.watch.alerts import BreachFields, LimitHeading, heading_of, reading_now
from monitor.model.dates import Day
from monitor.model.messages import Message
from monitor.model.outputs import Outbox
from monitor.rules.rule import Rule

READING_FIELDS = ("value", "base", "ratio", "limit", "excess")

# By the type of the event that closes a breach.
CLOSERS_THAT_CURE_NOTHING = {
    **dict.fromkeys(("fund", "rulebook", "list", "review"), "limit_changed"),
    **dict.fromkeys(("instrument", "party"), "data_changed"),
}

_CLOSED_BY_CODE = {"breach.merged": "merged", "breach.rule_gone": "rule_gone"}
_STEP_KINDS = {
    "breach_opened": "opened",
    "breach_escalated": "escalated",
    "breach_overdue": "overdue",
    "breach_closed": "closed",
    "deadline_changed": "deadline_changed",
}


class Casework:
    def __init__(self, state: State, out: Outbox) -> None:
        self._state = state
        self._out = out

    def open(self, limit: LimitKey, group: Group, breach: Breach, rule: Rule | None, is_return: bool) -> None:
        """Before its alert is made, which has the case's number."""
        if self._state.switches.cases:
            self._state.cases.open(limit, group, breach, rule, is_return)

    def record(self, kind: str, limit: LimitKey, group: Group, breach: Breach, fields: BreachFields) -> None:
        """Of an alert that has just been raised."""
        state = self._state
        if state.switches.cases and kind in _STEP_KINDS:
            figures = tuple(map(fields.get, READING_FIELDS)) if "value" in fields else ()
            step = step_of(_STEP_KINDS[kind], self._out.stamp(), breach)
            state.cases.note(limit, group, step._replace(reading=figures), breach)  # type: ignore[arg-type]
            if kind == "breach_closed":
                because = self._why_closed(limit, group, breach, fields["message"])
                state.cases.close(limit, group, state.require_today(), because)

    def _why_closed(self, limit: LimitKey, group: Group, breach: Breach, message: str) -> str:
        if isinstance(message, Message) and message.code in _CLOSED_BY_CODE:
            return _CLOSED_BY_CODE[message.code]
        now = reading_now(self._state, limit, group)
        if now and breach.reading and now.beyond(breach.reading.limit):
            return "limit_changed"
        return CLOSERS_THAT_CURE_NOTHING.get(str(self._out.event.fields.get("type")), "cured")

    def start_day(self) -> None:
        state, today = self._state, self._state.require_today()
        for file in [file for file in state.cases.files.values() if file.awaited]:
            late = [
                each for each in file.awaited if not each.overdue and reply_due(state, each.notice) < today
            ]
            for each in late:
                self._tell_of_late_reply(file, each.notice)
            if late:
                awaited = tuple(
                    each._replace(overdue=True) if each in late else each for each in file.awaited
                )
                step = step_of("reply_overdue", self._out.stamp(), file.breach)
                state.cases.put(file._replace(awaited=awaited, steps=(*file.steps, step)))

    def _tell_of_late_reply(self, file: CaseFile, notice: Day) -> None:
        case, due = str(file.number), reply_due(self._state, notice)
        message = Message("case.reply_overdue", case=case, notice=notice, due=due, about=file.citation.title)
        fields = {"case": case, "owner": file.owner, "notice": notice, "due": due, "message": message}
        self._out.alert("reply_overdue", {**case_heading(self._state, file), **fields})


def case_heading(state: State, file: CaseFile) -> LimitHeading:
    return heading_of(state, file.limit, file.group, file.breach.per, file.citation)


def reply_due(state: State, notice: Day) -> Day:
    return state.reference.calendar.add_trading_days(notice, 1)
