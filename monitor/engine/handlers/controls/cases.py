"""What an officer adds to the case of a breach."""

from collections.abc import Iterator

from monitor.engine.handlers.controls.plans import ChangePlan
from monitor.engine.state import State
from monitor.engine.stored.cases import AwaitedReply, CaseFile, OfficerEntry, step_of
from monitor.engine.stored.changes import ChangedField, ChangeDifference, ChangeSubject
from monitor.engine.stored.limit_states import Breach
from monitor.engine.watch import suspects
from monitor.engine.watch.breaches import Breaches
from monitor.engine.watch.casework import case_heading, reply_due
from monitor.model.dates import Day
from monitor.model.errors import InvalidEvent, quote
from monitor.model.events import CaseUpdate
from monitor.model.messages import Message
from monitor.model.outputs import Outbox, some_of

MAX_NOTE_CHARACTERS = 10_000
MAX_ENTRIES = 500  # In one case.

_ENTERED = ("note", "owner", "notice", "replied")
_DATED = ("cause", "opened", "deadline")


class CaseDesk:
    """Finds the case that an event means, and plans its entry and any correction of the breach."""

    def __init__(self, state: State, out: Outbox, breaches: Breaches) -> None:
        self._state = state
        self._out = out
        self._breaches = breaches

    def case(self, event: CaseUpdate, reviewed_by: str | None) -> ChangePlan:
        if not any(getattr(event, field) for field in (*_ENTERED, "opened", "cause")):
            raise InvalidEvent(None, Message("case.nothing_to_add"))
        for field in ("note", "reason"):
            if len(getattr(event, field) or "") > MAX_NOTE_CHARACTERS:
                raise InvalidEvent(field, Message("field.too_long", limit=MAX_NOTE_CHARACTERS))
        file, *earlier = self._files_meant(event)
        if event.case:
            named = _numbered(event.case, [file, *earlier])
            file, earlier = named, [each for each in (file, *earlier) if each is not named]
        today = self._state.require_today()
        entry = OfficerEntry(
            event.by, reviewed_by, event.reason, *(getattr(event, each) for each in _ENTERED)
        )
        new = self._corrected(file, event) if event.opened or event.cause else None
        moved = _between(file.breach, new, _DATED) if new else ()
        entries = [step.entry for step in file.steps if step.entry]
        is_repeat = not moved and entries[-1:] == [entry]
        if len(entries) >= MAX_ENTRIES and not is_repeat:
            raise InvalidEvent(None, Message("case.full", case=file.number, limit=MAX_ENTRIES))
        entered = _between(file, _with_entry(file, entry, today), _ENTERED[1:])
        noted = (ChangedField("note", None, event.note),) if event.note else ()
        return ChangePlan(
            ChangeSubject("case", key=str(file.number)),
            event.rule,
            case_heading(self._state, file)["fund"],
            lambda: ChangeDifference(() if is_repeat else (*moved, *entered, *noted)),
            lambda: self._enter(file, earlier, None if is_repeat else entry, new),
            changes=not is_repeat,
            waits=bool(moved),
            is_whole=True,
            # After a merger, the event may mean a case that is older than the one it was proposed for.
            undoes=max([file.steps[0].stamp.seq, _last_seq(file, "escalated"), *map(_closing_seq, earlier)]),
        )

    def _files_meant(self, event: CaseUpdate) -> list[CaseFile]:
        """All of one limit and group. The open one comes first, and then the last that closed."""
        state, reference = self._state, self._state.reference
        fund = state.require_fund(event.fund) if event.fund else None
        owners = [("fund", fund.key), *state.owners_of(fund)] if fund else []
        of_rule = [file for file in state.cases.files.values() if file.limit.rule == event.rule]
        owned = [
            file for file in of_rule if (self._owner(file) in owners if fund else file.limit.scope != "fund")
        ]
        files = [
            file
            for file in owned
            if (
                reference.is_group(file.breach.per, file.group, event.group)
                if file.group and event.group
                else not (file.group or event.group)
            )
        ]
        if not files:
            raise self._none_such(event, of_rule, owned)
        files.sort(key=lambda file: (file.closed is None, _closing_seq(file), file.number), reverse=True)
        rivals = [file for file in files if (file.closed is None) == (files[0].closed is None)]
        if fund is None and len(set(map(self._owner, rivals))) > 1:
            raise InvalidEvent("fund", Message("case.several_custodians", rule=event.rule))
        return [file for file in files if self._owner(file) == self._owner(files[0])]

    def _owner(self, file: CaseFile) -> tuple[str, str]:
        scope, owner, _ = file.limit
        return scope, self._state.reference.parties.key_of(owner) if scope == "custodian" else owner

    def _none_such(self, event: CaseUpdate, of_rule: list[CaseFile], owned: list[CaseFile]) -> InvalidEvent:
        if owned:
            groups = dict.fromkeys(case_heading(self._state, file)["group"] for file in reversed(owned))
            if not (named := [group for group in groups if group]):
                return InvalidEvent("group", Message("case.no_groups", rule=event.rule))
            return InvalidEvent("group", Message("case.other_groups", rule=event.rule, names=some_of(named)))
        if of_rule and not event.fund:
            return InvalidEvent("fund", Message("field.missing"))
        return InvalidEvent("rule", Message("case.no_breach", rule=quote(event.rule)))

    def _corrected(self, file: CaseFile, event: CaseUpdate) -> Breach:
        today, field = self._state.require_today(), "opened" if event.opened else "cause"
        if event.opened and event.opened > today:
            raise InvalidEvent("opened", Message("case.opened_ahead", date=event.opened, today=today))
        if file.closed:
            raise InvalidEvent(field, Message("case.closed", case=file.number, date=file.closed))
        old = self._state.limit_states.of(file.limit)[file.group].breach
        assert old is not None
        new = self._breaches.corrected(
            file.limit, file.group, old, event.opened or old.opened, event.cause or old.cause
        )
        if new is None:
            raise InvalidEvent(field, Message("case.rule_gone", case=file.number))
        return new

    def _enter(
        self, file: CaseFile, earlier: list[CaseFile], entry: OfficerEntry | None, new: Breach | None
    ) -> None:
        state, stamp, today = self._state, self._out.stamp(), self._state.require_today()
        if entry:
            step = step_of("entry", stamp, new or file.breach)._replace(entry=entry)
            state.cases.put(_with_entry(file, entry, today)._replace(steps=(*file.steps, step)))
            # A reply answers the notices of the limit and group's other cases too.
            reply = entry._replace(note=None, owner=None, notice=None)
            for old in earlier:
                if (answered := _with_entry(old, reply, today)).awaited != old.awaited:
                    step = step_of("entry", stamp, old.breach)._replace(entry=reply)
                    state.cases.put(answered._replace(steps=(*old.steps, step)))
            fund = state.portfolios[file.limit.owner] if file.limit.scope == "fund" else None
            suspects.tell(state, self._out, fund, file.limit.rule, self._doubts(file, entry, new))
        if new:
            self._breaches.correct(file.limit, file.group, new)

    def _doubts(self, file: CaseFile, entry: OfficerEntry, new: Breach | None) -> Iterator[Message]:
        state = self._state
        for date in filter(None, (entry.notice, entry.replied)):
            if date > state.require_today():
                yield Message("suspect.case_date_ahead", case=file.number, date=date)
        if entry.replied and (awaited := state.cases.files[file.number].awaited):
            yield Message(
                "suspect.reply_early", case=file.number, date=entry.replied, notice=awaited[0].notice
            )
        for late in (each.notice for each in file.awaited if each.overdue):
            if entry.replied and late <= entry.replied <= reply_due(state, late):
                yield Message("suspect.reply_backdated", case=file.number, date=entry.replied, notice=late)
        if new and file.limit.scope == "fund":
            inception = state.portfolios[file.limit.owner].terms.inception
            if new.opened < inception:
                yield Message("suspect.opened_early", case=file.number, date=new.opened, inception=inception)


def _numbered(number: str, files: list[CaseFile]) -> CaseFile:
    by_number = {str(file.number): file for file in files}
    if number not in by_number:
        raise InvalidEvent("case", Message("case.other_numbers", numbers=some_of(list(by_number))))
    return by_number[number]


def _closing_seq(file: CaseFile) -> int:
    return _last_seq(file, "closed")


def _last_seq(file: CaseFile, kind: str) -> int:
    return max((step.stamp.seq for step in file.steps if step.kind == kind), default=0)


def _between(old: object, new: object, fields: tuple[str, ...]) -> tuple[ChangedField, ...]:
    pairs = (ChangedField(field, getattr(old, field), getattr(new, field)) for field in fields)
    return tuple(each for each in pairs if each.was != each.now)


def _with_entry(file: CaseFile, entry: OfficerEntry, today: Day) -> CaseFile:
    awaited, notice = file.awaited, entry.notice
    if notice and not _is_known(file, notice):
        awaited = tuple(sorted((*awaited, AwaitedReply(notice))))
    return file._replace(
        owner=entry.owner or file.owner,
        notice=max(filter(None, (file.notice, notice)), default=None),
        replied=entry.replied or file.replied,
        answered_through=max(file.answered_through, min(entry.replied or "", today)),
        awaited=tuple(each for each in awaited if each.notice > (entry.replied or "")),
    )


def _is_known(file: CaseFile, notice: Day) -> bool:
    """Whether it is awaited or answered. A reply that answered one letter answers no other of its day."""
    replied = file.answered_through
    is_answered = replied > notice or (replied == notice and file.notice in (None, notice))
    return is_answered or any(each.notice == notice for each in file.awaited)
