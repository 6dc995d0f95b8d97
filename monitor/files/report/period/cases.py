"""A period's sections on breaches: the register, the notices and replies, and each case's record."""

from collections.abc import Iterator

from monitor.engine.views.controls.cases import StepRow
from monitor.files.report.context import Context, Rows, figure_cells, moment_words
from monitor.files.report.controls.cases import correction_remarks, corrections, figures_of
from monitor.files.report.document import Cell, ReportSection, Tone, text_of
from monitor.files.report.period.filed import FiledBreach
from monitor.files.report.period.log import PeriodLog
from monitor.files.report.period.register import CONTROL_EVENTS, FiledNotice, closing_seq, status_of

_TONES: dict[str, Tone] = {
    **dict.fromkeys(("open", "overdue", "reply_overdue"), "bad"),
    **dict.fromkeys(("closed_late", "answered_late", "awaits_reply"), "warn"),
    "closed_earlier": "muted",
}
_CLOSERS = {
    **{name: name for name in ("fill", "bust", "price", "adjustment", "valuation", "day", "close")},
    **dict.fromkeys(("instrument", "party"), "facts"),
    **dict.fromkeys(CONTROL_EVENTS, "controls"),
}


def breach_register(context: Context, log: PeriodLog, breaches: list[FiledBreach]) -> ReportSection:
    words, rows = context.words, Rows()
    for breach in breaches:
        rule, status = context.rule(breach.fund, breach.rule), status_of(context, log, breach)
        figures, deadline = breach.figures or {}, breach.deadline or words["no_deadline"]
        cells: dict[str, Cell] = {
            **_heading(context, breach),
            "clause": context.citation(breach.fund, breach.clause, breach.rulebook),
            "limit": context.bound(rule, figures.get("limit")),
            **figure_cells(rule, figures.get("ratio"), excess=figures.get("excess")),
            "cause": words.named("cause", breach.cause),
            "opened": breach.opened,
            "deadline": words["provisional"].format(deadline) if breach.provisional else deadline,
            "closed_on": breach.closed,
            "cure": "\n".join(_remarks(context, log, breach)),
            "status": words.named("state", status),
        }
        rows.append((cells, _TONES.get(status, "")))
    names = "fund case rule clause group limit ratio excess cause opened deadline closed_on cure status"
    return context.section("register", rows, names, "register_note")


def _heading(context: Context, breach: FiledBreach) -> dict[str, Cell]:
    rule, title = context.rule(breach.fund, breach.rule), context.title(breach.fund, breach.rule)
    if breach.case and not rule:
        title = context.case_title(breach.case)
    sums_over = " ".join(filter(None, [context.words["all_funds"], breach.sums_by]))
    return {
        "fund": context.spelling(breach.fund) if breach.fund else sums_over,
        "case": breach.number,
        "rule": f"{title}\n{sums_over}" if context.fund and not breach.fund else title,
        "group": context.group(rule, breach.group),
    }


def _remarks(context: Context, log: PeriodLog, breach: FiledBreach) -> Iterator[str]:
    words = context.words
    if breach.closed:
        yield _cure(context, log, breach)
    if later := breach.opened_later:
        yield words["recorded_later"].format(later["date"], later["valuation_date"])
    if breach.figures and not breach.has_first_figures:
        yield words["figures_at_start"]
    yield from (
        words["escalated_on"].format(each["date"]) for each in breach.record if each["kind"] == "escalated"
    )
    yield from correction_remarks(context, breach.record)


def _cure(context: Context, log: PeriodLog, breach: FiledBreach) -> str:
    words, closer = context.words, log.breaches.closers.get(closing_seq(breach))
    if breach.closed_because != "cured" or closer is None or closer.type not in _CLOSERS:
        return words[f"closed.{breach.closed_because}"]
    how = "correction" if closer.is_correction else _CLOSERS[closer.type]
    return words["closed.by"].format(words[f"closer.{how}"].format(closer.statement))


def notices(context: Context, found: list[FiledNotice]) -> ReportSection:
    rows: Rows = []
    for breach, date, due, replied, status in found:
        cells: dict[str, Cell] = {
            **_heading(context, breach),
            "owner": breach.case and breach.case["owner"],
            "notice": date,
            "reply_due": due,
            "replied": replied,
            "status": context.words.named("state", status),
        }
        rows.append((cells, _TONES.get(status, "")))
    names = "fund case rule group owner notice reply_due replied status"
    return context.section("notices", rows, names, "notices_note")


def case_records(context: Context, breaches: list[FiledBreach]) -> ReportSection:
    rows: Rows = []
    for breach in breaches:
        heading = _heading(context, breach)
        about = [breach.number and context.words["case_number"].format(breach.number), heading["fund"]]
        band = " · ".join(
            text_of(each).replace("\n", " ") for each in (*about, heading["rule"], heading["group"]) if each
        )
        corrected = {step["seq"]: text for step, text in corrections(context, breach.record)}
        for step in (each for each in breach.record if each["seq"]):
            cells: dict[str, Cell] = {
                "breach": band,
                "when": moment_words(step["date"], step["received"]),
                "event": str(step["seq"]),
                "case_step": context.words[f"step.{step['kind']}"],
                "author": step["by"],
                "reviewer": step["reviewed_by"],
                "case_text": "\n".join(_said(context, breach, step, corrected.get(step["seq"]))),
            }
            rows.append((cells, ""))
    names = "breach when event case_step author reviewer case_text"
    return context.section("case_records", rows, names, "case_records_note")._replace(is_grouped=True)


def _said(context: Context, breach: FiledBreach, step: StepRow, correction: str | None) -> Iterator[str]:
    words = context.words
    if step["kind"] == "entry":
        yield from filter(None, [correction])
        for name in ("owner", "notice", "replied", "reason", "note"):
            if value := step.get(name):
                yield words["tally"].format(words[name], value)
        return
    if step["kind"] not in ("closed", "reply_overdue"):
        deadline = step["deadline"] or words["no_deadline"]
        yield words["step_dates"].format(words.named("cause", step["cause"]), step["opened"], deadline)
    if reading := figures_of(step):
        yield context.reading(context.rule(breach.fund, breach.rule), reading)
