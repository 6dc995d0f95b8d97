"""A period's breaches, with their notices and replies: which they are, and where each stands."""

from monitor.engine.views.breaches import closed_late
from monitor.engine.views.controls.cases import register
from monitor.engine.views.filing.names import binds_fund
from monitor.files.report.context import Context
from monitor.files.report.controls.replies import UNANSWERED, FiledNotice, is_unanswered, notices_in
from monitor.files.report.period.filed import FiledBreach, filed_case, filed_from
from monitor.files.report.period.log import PeriodLog
from monitor.model.dates import Day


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
    found = [each for each in every if _is_of_period(context, each, log.first)]
    return sorted(found, key=lambda each: each.opened)


def _is_of_period(context: Context, breach: FiledBreach, first: Day) -> bool:
    if breach.closed is None or is_unanswered(context, breach.case):
        return True
    return any(max(step["date"] or "", step["replied"] or "") >= first for step in breach.record)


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
    return "closed_in_time" if breach.deadline and breach.closed_because == "cured" else "closed"


def closing_seq(breach: FiledBreach) -> int:
    return max((step["seq"] for step in breach.record if step["kind"] == "closed"), default=0)


def notices_of(
    context: Context, breaches: list[FiledBreach], first: Day
) -> list[tuple[FiledBreach, FiledNotice]]:
    """Without those whose reply was both dated and recorded before the period."""
    found = [
        (breach, notice)
        for breach in breaches
        for notice in notices_in(context, breach.case)
        if notice.status in UNANSWERED
        or (notice.reply and max(notice.replied or "", notice.reply["date"] or "", notice.date) >= first)
    ]
    return sorted(found, key=lambda each: each[1].date)
