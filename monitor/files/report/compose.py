"""Puts a report together."""

from monitor.engine.manager import Manager
from monitor.files.report import activity, cash, funds, statements
from monitor.files.report.breaches import ListedBreach, breaches, breaches_of
from monitor.files.report.context import Context
from monitor.files.report.day import DayLog
from monitor.files.report.document import Report
from monitor.files.report.limits import limits
from monitor.files.report.words import Words
from monitor.model.wire import DEFAULT_MANAGER

_OF_CASH = (cash.shortfalls, cash.ladder, cash.pools)


def compose_report(manager: Manager, log: DayLog, fund: str | None, language: str) -> Report:
    """`manager` is as it stood at the end of the log's day, or of its last day before that."""
    words = Words(language)
    context = Context(manager, log, fund, words)
    listed, doubts = breaches_of(context), statements.doubts(context)
    verdicts = dict.fromkeys(("pass", "warn", "hold", "block"), 0)
    for (asker, verdict), count in log.verdicts.items():
        verdicts[verdict] += count if context.covers(asker) else 0
    is_named = manager.name != DEFAULT_MANAGER
    subject = manager.name if is_named else words["every_fund"]
    if context.fund:
        subject = context.funds[0].name or context.fund
    return Report(
        language,
        str(log.date),
        f"{subject} · {words['report']} · {log.date}",
        [
            *[(words["manager"], manager.name)] * is_named,
            (words["as_of"], _moment(context)),
            *([(words["statement"], statements.summary(context))] if context.by_statement else ()),
            (words["breaches"], _breach_counts(words, listed)),
            (words["requests"], words["request_counts"].format_map(verdicts)),
            *[(words["rejects"], words["reject_count"].format(log.rejects))] * bool(log.rejects),
        ],
        [
            funds.funds(context),
            *([statements.arrivals(context)] if context.by_statement else ()),
            breaches(context, listed),
            *(section(context) for section in _OF_CASH if context.keeps_ladder),
            activity.stopped(context),
            activity.approvals(context),
            activity.waivers(context),
            activity.violations(context),
            statements.findings(context),
            *[doubts] * bool(log.doubts or doubts.entries),
            funds.gaps(context),
            limits(context),
            activity.order_rules(context),
            *([funds.holdings(context)] if context.by_statement else ()),
        ],
        words["nothing"],
        [words["prepared_by"], words["reviewed_by"]],
    )


def _breach_counts(words: Words, listed: list[ListedBreach]) -> str:
    states = [breach.status for breach in listed]
    still_open, late = sum(breach.is_open for breach in listed), states.count("closed_late")
    counts = words["breach_counts"].format(still_open, states.count("overdue"), states.count("closed") + late)
    return counts + words["late_count"].format(late) if late else counts


def _moment(context: Context) -> str:
    words, log, last_day = context.words, context.log, context.manager.today
    if not context.has_day:
        return words["no_day" if last_day else "before_first_day"].format(last_day, log.last_seq)
    return words["at_close" if log.is_closed else "intraday"].format(log.last_seq)
