"""The register of breaches, closed ones too, each with its whole record."""

from collections.abc import Iterator
from typing import NamedTuple, TypedDict

from monitor.engine.manager import Manager
from monitor.engine.state import State
from monitor.engine.stored.cases import CaseFile, CaseStep, OfficerEntry
from monitor.engine.views.controls.changes import Stamped, stamped
from monitor.engine.views.lookup import require_portfolio
from monitor.engine.watch.alerts import LimitHeading
from monitor.engine.watch.casework import READING_FIELDS, case_heading, reply_due
from monitor.model.dates import Day


class EntryFields(TypedDict):
    """All None in a step that the engine took."""

    by: str | None
    reviewed_by: str | None
    reason: str | None
    note: str | None
    owner: str | None
    notice: Day | None
    replied: Day | None


class StepRow(Stamped, EntryFields):
    """With the cause and dates as it left them. `seq` is 0 if the breach opened under engine version 1."""

    kind: str
    cause: str
    opened: Day
    deadline: Day | None
    reading: dict[str, str | None] | None


class CaseRow(LimitHeading):
    case: str
    title: str
    title_zh: str
    status: str
    cause: str
    opened: Day
    deadline: Day | None
    provisional: bool
    overdue: bool
    closed: Day | None
    closed_because: str | None
    owner: str | None
    notice: Day | None  # The oldest that is unanswered, or else the latest.
    reply_due: Day | None
    replied: Day | None
    awaits_reply: bool
    reply_overdue: bool
    record: list[StepRow]


class ReplyCount(NamedTuple):
    awaited: int
    overdue: int


def register(manager: Manager, fund: str | None = None) -> Iterator[CaseRow]:
    """Newest first. A fund's has the manager-wide limits that can bind it. They are chosen at once."""
    state = manager.state
    files = list(state.cases.files.values())
    if fund is not None:
        portfolio = require_portfolio(state, fund)
        owners = [("fund", portfolio.key), *state.owners_of(portfolio)]
        files = [file for file in files if file.limit[:2] in owners]
    return (describe_case(state, file) for file in reversed(files))


def case_numbered(manager: Manager, number: str) -> CaseRow | None:
    is_number = number.isascii() and number.isdigit() and len(number) < 20
    file = manager.state.cases.files.get(int(number)) if is_number else None
    return describe_case(manager.state, file) if file else None


def count_replies(manager: Manager) -> dict[str | None, ReplyCount]:
    """Of the custodian's unanswered notices, by fund. None, for manager-wide rules, is always there."""
    overdue: dict[str | None, list[bool]] = {None: []}
    for file in manager.state.cases.files.values():
        if file.awaited:
            fund = case_heading(manager.state, file)["fund"]
            overdue.setdefault(fund, []).extend(each.overdue for each in file.awaited)
    return {fund: ReplyCount(len(flags), sum(flags)) for fund, flags in overdue.items()}


def describe_case(state: State, file: CaseFile) -> CaseRow:
    breach, notice = file.breach, file.awaited[0].notice if file.awaited else file.notice
    return {
        "case": str(file.number),
        "custodian": None,
        **case_heading(state, file),
        "title": file.citation.title,
        "title_zh": file.citation.title_zh,
        "status": "closed" if file.closed else "open",
        "cause": breach.cause,
        "opened": breach.opened,
        "deadline": breach.deadline,
        "provisional": breach.provisional,
        "overdue": breach.overdue,
        "closed": file.closed,
        "closed_because": file.closed_because,
        "owner": file.owner,
        "notice": notice,
        "reply_due": reply_due(state, notice) if notice else None,
        "replied": file.replied,
        "awaits_reply": bool(file.awaited),
        "reply_overdue": any(each.overdue for each in file.awaited),
        "record": [_describe_step(step) for step in file.steps],
    }


def _describe_step(step: CaseStep) -> StepRow:
    entry = step.entry._asdict() if step.entry else dict.fromkeys(OfficerEntry._fields)
    return {
        **stamped(step.stamp),
        "kind": step.kind,
        "cause": step.cause,
        "opened": step.opened,
        "deadline": step.deadline,
        "reading": dict(zip(READING_FIELDS, step.reading, strict=True)) if step.reading else None,
        **EntryFields(**entry),  # type: ignore[typeddict-item]
    }
