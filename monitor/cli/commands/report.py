"""`monitor report`: a day's report, a period's, the observing report or a reply, from any history."""

import argparse
import os
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing
from copy import copy
from functools import partial
from pathlib import Path

from monitor.cli.options import source
from monitor.engine.manager import Manager
from monitor.engine.off_record import AboutToRefuse
from monitor.engine.views.controls.changes import approval_under_review
from monitor.files.report.answers import answers_to
from monitor.files.report.compose import compose_observing_report, compose_report
from monitor.files.report.controls.background import Background
from monitor.files.report.day import DayLog
from monitor.files.report.document import Report
from monitor.files.report.observing_log import ObservingLog
from monitor.files.report.page import render_page
from monitor.files.report.period.compose import compose_period_report
from monitor.files.report.period.dates import check_length, days_of
from monitor.files.report.period.log import AfterPeriod, PeriodLog
from monitor.files.report.reply.compose import draft_reply
from monitor.files.report.reply.letter import Letter
from monitor.files.report.reply.page import render_letter_page
from monitor.files.report.reply.workbook import render_letter_workbook
from monitor.files.report.statement_log import LateStatements
from monitor.files.report.words import LANGUAGES
from monitor.files.report.workbook import render_workbook
from monitor.history.replay import History, Needed
from monitor.history.stretches import Stretch
from monitor.model import wire
from monitor.model.dates import FIRST_DAY, LAST_DAY, Day
from monitor.model.errors import UserError
from monitor.model.journal import Entry
from monitor.model.output_kinds import DECISIONS
from monitor.model.outputs import Output

_SUFFIXES = (".xlsx", ".html", ".htm")
_MAY_MATTER = re.compile(rb'"valuation"|"day"|\\u00[67]')
_MAY_MATTER_TO_PERIOD = re.compile(_MAY_MATTER.pattern + rb'|"fill"|"bust"')


def _target(text: str) -> Path:
    path = Path(text)
    if path.suffix.lower() not in _SUFFIXES:
        raise argparse.ArgumentTypeError("the name must end in .xlsx or .html")
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {path.parent}")
    return path


def _period(text: str) -> tuple[Day, Day]:
    try:
        return days_of(text)
    except UserError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        "-o",
        type=_target,
        action="append",
        required=True,
        metavar="FILE",
        help="the report, ending in .xlsx or .html; give it twice for both",
    )
    parser.add_argument("--fund", help="default: all the manager's funds")
    parser.add_argument("--date", type=source.date, help="default: the latest day")
    parser.add_argument("--language", choices=LANGUAGES, default="en", help="default: en")
    group = parser.add_argument_group("a period, in place of a day")
    group.add_argument(
        "--period", type=_period, help="a month, a quarter or a year: 2026-03, 2026-Q1 or 2026"
    )
    what = "with --observing, the default is the first day"
    group.add_argument("--from", dest="first", type=source.date, metavar="DATE", help=what)
    group.add_argument("--to", dest="last", type=source.date, metavar="DATE", help="default: the latest day")
    what = "the observing report: what funds that only observe would have stopped"
    group.add_argument("--observing", action="store_true", help=what)
    group = parser.add_argument_group("a letter, in place of a report")
    group.add_argument(
        "--reply", metavar="CASE", help="draft the reply to the custodian's notice on this case"
    )
    source.add_source_arguments(parser)


def run(args: argparse.Namespace) -> int:
    _check_options(args)
    history = source.open_history(args)
    document = _compose(history, args)
    for halt in history.halts:
        print(f"monitor: the history stops early: {halt}", file=sys.stderr)
    for path in args.out:
        _write(path, _render(document, is_workbook=path.suffix.lower() == ".xlsx"))
        print(f"wrote {path}", file=sys.stderr)
    return 0


def _check_options(args: argparse.Namespace) -> None:
    if args.reply is not None and (args.period or args.first or args.last or args.observing or args.fund):
        raise UserError(
            "--reply is about one case, so it takes no --fund, --period, --from, --to or --observing"
        )
    if args.period and (args.first or args.last or args.date):
        raise UserError("--period names the days itself, so it takes no --date, --from or --to")
    if (args.first or args.last) and args.date:
        raise UserError("give --date for one day, or --from and --to for several, but not both")
    if args.last and not (args.first or args.observing):
        raise UserError("--to needs --from; the daily report takes --date")
    if args.first and args.last and args.first > args.last:
        raise UserError(f"--from {args.first} is after --to {args.last}")
    if args.first and args.last and not args.observing:
        check_length(args.first, args.last)


def _compose(history: History, args: argparse.Namespace) -> Report | Letter:
    first, last = args.period or (args.first, args.last)
    look_back = partial(_look_back, copy(history))  # The first replay keeps its managers and its halts.
    if args.reply is not None:
        return draft_reply(history.at(args.date), args.reply, args.language, look_back)
    if args.observing:
        observed = _observe(history, args.date or first, args.date or last)
        return compose_observing_report(history.manager(), observed, args.fund, args.language)
    if first:
        log = _replay_period(history, first, last, args.fund)
        return compose_period_report(history.manager(), log, args.fund, args.language, look_back)
    return compose_report(*_replay(history, args.date, args.fund), args.fund, args.language)


def _render(document: Report | Letter, is_workbook: bool) -> bytes:
    if isinstance(document, Letter):
        return render_letter_workbook(document) if is_workbook else render_letter_page(document)
    return render_workbook(document) if is_workbook else render_page(document)


def _steps(
    history: History,
    until: Day | None,
    needed: Needed,
    prepare: Callable[[Manager, wire.Decoded, wire.Attachments], None] | None = None,
) -> Iterator[tuple[Manager, wire.Fields, str, list[Output]]]:
    """A review that decides an approval is given as that approval, with its own time and reason."""
    approval: wire.Decoded | None = None

    def before(manager: Manager, event: wire.Decoded, entry: Entry) -> None:
        nonlocal approval
        if isinstance(manager, AboutToRefuse):  # Looking into it could fail as applying it does.
            event = event._replace(fields={})
        approval = approval_under_review(manager, event)
        if prepare:
            prepare(manager, event, entry.attachments or {})

    for manager, event, outputs, entry, *_ in history.steps(until, before, needed):
        fields = event.fields
        if approval and any(output.topic == DECISIONS for output in outputs):
            fields = {
                **approval.fields,
                "received": fields.get("received"),
                "review_reason": fields["reason"],
            }
        yield manager, fields, entry.received, outputs


def _look_back(history: History, background: Background) -> None:
    days, last = set(background.days.values()), max(background.days)

    def needed(stretch: Stretch) -> bool:
        return any(stretch.has_days(day, day, history.chosen) for day in days)

    for manager, event, received, outputs in _steps(history, None, needed, background.prepare):
        background.add(manager, event, received, outputs)
        if manager.name == background.manager and manager.seq >= last:
            return


def _no_day(first: Day | None, last: Day | None) -> UserError:
    return UserError(
        f"the history has no day{f' from {first}' if first else ''}{f' to {last}' if last else ''}"
    )


def _observe(history: History, first: Day | None, last: Day | None) -> ObservingLog:
    logs: dict[str, ObservingLog] = defaultdict(ObservingLog)
    since, until = first or FIRST_DAY, last or LAST_DAY
    for manager, event, received, outputs in _steps(
        history, last, lambda stretch: stretch.has_days(since, until, history.chosen)
    ):
        if manager.today and since <= manager.today <= until:
            logs[manager.name].add(manager, event, received, answers_to(event, received, outputs))
    if (log := logs.get(history.manager().name)) is None:
        raise _no_day(first, last)
    return log


def _replay_period(history: History, first: Day, last: Day | None, fund: str | None) -> PeriodLog:
    logs: dict[str, PeriodLog] = defaultdict(lambda: PeriodLog(first, last, fund))
    for manager, event, received, outputs in _steps(
        history,
        last,
        lambda stretch: stretch.has_days(first, last or LAST_DAY, history.chosen),
        lambda manager, *coming: logs[manager.name].prepare(manager, *coming),
    ):
        logs[manager.name].add(manager, event, received, outputs)
    manager = history.manager()
    if not (log := logs[manager.name]).days:
        raise _no_day(first, last)
    if log.has_later_days:
        _read_on(history, manager.name, AfterPeriod(manager, log), _MAY_MATTER_TO_PERIOD)
    else:
        log.peaks.look(manager, "latest")
    return log


def _replay(history: History, date: str | None, fund: str | None) -> tuple[Manager, DayLog]:
    logs = _logs(history, date, date)
    manager = history.manager()
    # Which day is the latest is known only now, and it may have begun before the last checkpoint.
    if date is None and manager.today and manager.name not in logs:
        logs = _logs(history, None, manager.today)
    manager = history.manager()
    has_day = manager.today is not None and date in (None, manager.today)
    log = logs[manager.name] if has_day else DayLog(date, manager.seq)
    if date:
        _read_on(history, manager.name, LateStatements(manager, log.statements, fund), _MAY_MATTER)
    if not (has_day or log.statements.is_judged_later):
        before = f"; the last before it is {manager.today}" if manager.today else ""
        raise UserError(
            f"the history has no day {date}{before}" if date else "the history has no `day` event"
        )
    return manager, log


def _read_on(
    history: History, manager: str, late: LateStatements | AfterPeriod, may_matter: re.Pattern[bytes]
) -> None:
    def matters(record: bytes) -> bool:
        # Nearly every record is ruled out unparsed. One that is spelt with escapes may be of any type.
        if not may_matter.search(record):
            return False
        event = wire.decode(record.partition(b"\n")[2])
        return event.manager == manager and late.may_matter(event.fields)

    with closing(history.later_steps(manager, matters)) as steps:
        for step in steps:
            late.add(step.manager, step.event.fields, step.entry.received, step.outputs)
            if late.is_done:
                return


def _logs(history: History, until: str | None, date: str | None) -> dict[str, DayLog]:
    """Of each manager's last day, if the replay began before it. The stretches of `date` are all read."""
    logs: dict[str, DayLog] = {}
    at_start: dict[str, str | None] = {}
    day_before: Day | None = None  # The manager's, before the event in hand.

    def needed(stretch: Stretch) -> bool:
        if date is None and stretch.closing is None:
            at_start.update({name: stretch.before(name).date for name in stretch.managers})
        return date is not None and stretch.has_days(date, date, history.chosen)

    def prepare(manager: Manager, event: wire.Decoded, attachments: wire.Attachments) -> None:
        nonlocal day_before
        day_before = manager.today
        if log := logs.get(manager.name):
            log.prepare(manager, event, attachments)

    for manager, event, received, outputs in _steps(history, until, needed, prepare):
        if until in (None, manager.today):
            if manager.name not in logs or logs[manager.name].date != manager.today:
                logs[manager.name] = DayLog(manager.today, is_first_day=day_before is None)
            logs[manager.name].add(manager, event, received, outputs)
    return {name: log for name, log in logs.items() if log.date != at_start.get(name)}


def _write(path: Path, content: bytes) -> None:
    """A report that is already there is replaced whole, or not at all."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)
