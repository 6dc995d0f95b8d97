"""A period's breaches, with their notices and replies: which they are, and where each stands."""

from typing import NamedTuple

from monitor.engine.views.controls.cases import register
from monitor.engine.views.filing.names import binds_fund, reply_due
from monitor.files.report.closings import closed_late
from monitor.files.report.context import Context
from monitor.files.report.period.filed import FiledBreach, filed_case, filed_from
from monitor.files.report.period.log import PeriodLog
from monitor.model.dates import Day

CONTROL_EVENTS = ("fund", "rulebook", "list", "review")


class FiledNotice(NamedTuple):
    breach: FiledBreach
    date: Day
    due: Day
    replied: Day | None
    status: str


def breaches_in(context: Context, log: PeriodLog) -> list[FiledBreach]:
    """Oldest first. One that closed before the period is among them if its record goes on in it."""
    cases = [filed_case(case) for case in register(context.manager, context.fund)][::-1]
    for case in (each for each in cases if each.figures is None):
        case.figures, case.has_first_figures = log.breaches.first_figures.get(case.number), False
    every = _with_unnumbered(cases, [each for each in log.breaches.unnumbered if _binds(context, each)])
    by_number = {each.number: each for each in cases}
    for alert in (each for each in log.breaches.opened_later if context.covers(each["fund"])):
        if (breach := by_number.get(alert.get("case"))) is None:
            breach = by_number[alert.get("case")] = filed_from(alert)
            every.append(breach)
        breach.take("reopened" if breach.record else "opened", alert, None)
        breach.opened_later = alert
    found = [each for each in every if _is_of_period(each, log.first)]
    return sorted(found, key=lambda each: each.opened)


def _is_of_period(breach: FiledBreach, first: Day) -> bool:
    if breach.closed is None or (breach.case and breach.case["awaits_reply"]):
        return True
    return any((step["date"] or "") >= first for step in breach.record)


def _binds(context: Context, breach: FiledBreach) -> bool:
    if context.fund is None or breach.fund:
        return context.covers(breach.fund and context.spelling(breach.fund))
    return binds_fund(context.manager, context.fund, breach.rule, breach.sums_by)


def _with_unnumbered(cases: list[FiledBreach], unnumbered: list[FiledBreach]) -> list[FiledBreach]:
    """A breach that was open at an upgrade goes on as a case."""
    heirs = {(each.key, each.record[0]["opened"], each.record[0]["cause"]): each for each in cases[::-1]}
    latest = {each.key: each for each in unnumbered}
    alone = []
    for old in unnumbered:
        if latest[old.key] is old and (heir := heirs.get((old.key, old.opened, old.cause))):
            heir.record = [*old.record, *(step for step in heir.record if step["seq"] or not old.record)]
            heir.figures, heir.has_first_figures = old.figures, old.has_first_figures
        else:
            alone.append(old)
    return [*alone, *cases]


def status_of(context: Context, log: PeriodLog, breach: FiledBreach) -> str:
    if breach.closed is None:
        return "overdue" if breach.deadline and breach.deadline < context.date else "open"
    if breach.closed < log.first:
        return "closed_earlier"
    closing = closing_seq(breach)
    closer = log.breaches.closers.get(closing)
    came_with_it = any(
        step["kind"] in ("opened", "reopened") and step["seq"] == closing for step in breach.record
    )
    if closed_late(breach.deadline, breach.closed, closer.statement if closer and came_with_it else None):
        return "closed_late"
    is_cured = breach.closed_because == "cured" and not (closer and closer.type in CONTROL_EVENTS)
    return "closed_in_time" if breach.deadline and is_cured else "closed"


def closing_seq(breach: FiledBreach) -> int:
    return max((step["seq"] for step in breach.record if step["kind"] == "closed"), default=0)


def notices_of(context: Context, breaches: list[FiledBreach], first: Day) -> list[FiledNotice]:
    """Without those that were answered before the period."""
    found = []
    for breach in breaches:
        case = breach.case
        unanswered_from = case["notice"] if case and case["awaits_reply"] else None
        # Each with the day on which it was entered.
        replies = sorted((day, step["date"] or "") for step in breach.record if (day := step["replied"]))
        for date in sorted({day for step in breach.record if (day := step["notice"])}):
            due, reply = (
                reply_due(context.manager, date),
                next((each for each in replies if each[0] >= date), None),
            )
            if reply is None or (unanswered_from and date >= unanswered_from):
                status = "reply_overdue" if due < context.date else "awaits_reply"
                found.append(FiledNotice(breach, date, due, None, status))
            elif max(reply) >= first:
                status = "answered" if reply[0] <= due else "answered_late"
                found.append(FiledNotice(breach, date, due, reply[0], status))
    return sorted(found, key=lambda each: each.date)
