"""Puts a period's report together."""

from collections import Counter

from monitor.engine.manager import Manager
from monitor.files.report.activity import waiver_cells, waiver_standing
from monitor.files.report.compose import manager_fact, subject_of
from monitor.files.report.context import Context, Rows
from monitor.files.report.controls.background import LookBack, look_behind
from monitor.files.report.controls.changes import changes, changes_of, controls_fact
from monitor.files.report.controls.held import held_changes
from monitor.files.report.day import DayLog
from monitor.files.report.document import Report, ReportSection
from monitor.files.report.period import cases, trades
from monitor.files.report.period.log import PeriodLog
from monitor.files.report.period.peaks import highest_use
from monitor.files.report.period.register import breaches_in, notices_of, status_of
from monitor.files.report.words import Words
from monitor.model.dates import LAST_DAY


def compose_period_report(
    manager: Manager, log: PeriodLog, fund: str | None, language: str, look_back: LookBack
) -> Report:
    """`manager` is as it stood at the end of the log's last day."""
    words = Words(language)
    context = Context(manager, DayLog(manager.today, manager.seq), fund, words, log.rules)
    last = context.date if log.last == LAST_DAY else log.last
    breaches = breaches_in(context, log)
    background = look_behind(context, filter(None, (each.case for each in breaches)), look_back)
    notices = notices_of(context, breaches, log.first)
    listed = changes_of(context, log.changes, log.first if log.has_earlier_days else None, last)
    related, overrides = trades.related_trades(context, log), trades.overrides(context, log)
    trading = len(log.fills.related), len(overrides.entries), len(log.violations)
    return Report(
        language,
        context.date,
        f"{subject_of(context)} · {words['period_report']} · {words['period'].format(log.first, last)}",
        [
            *manager_fact(context),
            (words["days_covered"], _days(context, log, last)),
            (words["as_of"], _moment(context, log)),
            *_version_fact(words, log),
            *_statement_fact(context, log),
            (words["breaches"], _breach_counts(words, Counter(status_of(context, log, b) for b in breaches))),
            (words["notices_fact"], _notice_counts(words, Counter(each.status for _, each in notices))),
            (words["trading_fact"], words["trading_counts"].format(*trading)),
            controls_fact(context, listed),
        ],
        [
            cases.breach_register(context, log, breaches, background),
            cases.notices(context, notices),
            cases.case_records(context, breaches),
            highest_use(context, log.peaks),
            related,
            overrides,
            _waivers(context, log, last),
            changes(context, listed),
            held_changes(context, log.held),
            trades.violations(context, log),
        ],
        words["nothing"],
        [words["prepared_by"], words["reviewed_by"]],
    )


def _days(context: Context, log: PeriodLog, last: str) -> str:
    words = context.words
    sentences = [words["day_span"].format(log.days[0], log.days[-1], len(log.days))]
    sentences += [words["starts_late"]] * (not log.has_earlier_days and log.first < log.days[0])
    sentences += [words["ends_early"]] * (not log.has_later_days and log.days[-1] < last)
    return words["between_sentences"].join(sentences)


def _moment(context: Context, log: PeriodLog) -> str:
    key = "period_close" if log.is_closed else "period_intraday"
    return context.words[key].format(context.date, context.manager.seq)


def _version_fact(words: Words, log: PeriodLog) -> list[tuple[str, str]]:
    until = log.last_of_version_1
    return [(words["version_1"], words["version_1_until"].format(*until))] if until else []


def _statement_fact(context: Context, log: PeriodLog) -> list[tuple[str, str]]:
    """The last day's statement may yet open a breach."""
    if not (context.keeps_ladder or log.peaks.statement_count):
        return []
    up_to_date = sum(date >= context.date for date in log.peaks.statement_dates())
    counts = log.peaks.statement_count, up_to_date, len(context.funds), context.date
    return [(context.words["period_statements"], context.words["period_statement_count"].format(*counts))]


def _breach_counts(words: Words, counts: Counter[str]) -> str:
    still_open = counts["open"] + counts["overdue"]
    closed = counts["closed"] + counts["closed_in_time"] + counts["closed_late"]
    figures = still_open + closed, still_open, counts["overdue"], closed, counts["closed_late"]
    return words["register_counts"].format(*figures)


def _notice_counts(words: Words, counts: Counter[str]) -> str:
    waiting = counts["awaits_reply"] + counts["reply_overdue"]
    text = words["notice_counts"].format(counts.total(), counts["answered"], counts["answered_late"], waiting)
    return text + words["recorded_late_count"].format(counts["recorded_late"]) * ("recorded_late" in counts)


def _waivers(context: Context, log: PeriodLog, last: str) -> ReportSection:
    words, rows, day = context.words, Rows(), last if log.has_later_days else context.date
    for fund, waiver, seq, replaced in (*log.waivers.replaced, *log.waivers.latest.values()):
        if context.covers(context.spelling(fund)) and waiver.from_ <= last and log.first <= waiver.until:
            change = context.waivers.change_of(waiver.id, seq)
            standing = words.named("state", waiver_standing(context, fund, waiver, change, day))
            cells = waiver_cells(context, fund, waiver, change)
            cells["status"] = words["state.replaced_on"].format(replaced) if replaced else standing
            rows.append((cells, "muted" if replaced else ""))
    rows.sort(key=lambda row: (str(row[0]["from"]), str(row[0]["id"])))
    return context.section(
        "waivers", rows, "fund id rule group from until sponsor reason second_signature status"
    )
