"""`monitor report`: a day's supervision report or the observing report, from any source of history."""

import argparse
import os
import re
import sys
from collections import defaultdict
from contextlib import closing
from pathlib import Path

from monitor.cli.options import source
from monitor.engine.manager import Manager
from monitor.files.report.answers import answers_to
from monitor.files.report.compose import compose_observing_report, compose_report
from monitor.files.report.day import DayLog
from monitor.files.report.observing_log import ObservingLog
from monitor.files.report.page import render_page
from monitor.files.report.statement_log import LateStatements
from monitor.files.report.words import LANGUAGES
from monitor.files.report.workbook import render_workbook
from monitor.history.replay import History
from monitor.history.stretches import Stretch
from monitor.model import wire
from monitor.model.dates import FIRST_DAY, LAST_DAY, Day
from monitor.model.errors import UserError

_RENDERERS = {".xlsx": render_workbook, ".html": render_page, ".htm": render_page}
_MAY_MATTER = re.compile(rb'"valuation"|"day"|\\u00[67]')


def _target(text: str) -> Path:
    path = Path(text)
    if path.suffix.lower() not in _RENDERERS:
        raise argparse.ArgumentTypeError("the name must end in .xlsx or .html")
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {path.parent}")
    return path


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
    group = parser.add_argument_group("the observing report")
    what = "in place of the daily report: what funds that only observe would have stopped, over many days"
    group.add_argument("--observing", action="store_true", help=what)
    group.add_argument(
        "--from", dest="first", type=source.date, metavar="DATE", help="default: the first day"
    )
    group.add_argument("--to", dest="last", type=source.date, metavar="DATE", help="default: the latest day")
    source.add_source_arguments(parser)


def run(args: argparse.Namespace) -> int:
    _check_days(args)
    history = source.open_history(args)
    if args.observing:
        observed = _observe(history, args.date or args.first, args.date or args.last)
        report = compose_observing_report(history.manager(), observed, args.fund, args.language)
    else:
        report = compose_report(*_replay(history, args.date, args.fund), args.fund, args.language)
    for halt in history.halts:
        print(f"monitor: the history stops early: {halt}", file=sys.stderr)
    for path in args.out:
        _write(path, _RENDERERS[path.suffix.lower()](report))
        print(f"wrote {path}", file=sys.stderr)
    return 0


def _check_days(args: argparse.Namespace) -> None:
    if (args.first or args.last) and not args.observing:
        raise UserError("--from and --to go with --observing; the daily report takes --date")
    if (args.first or args.last) and args.date:
        raise UserError("give --date for one day, or --from and --to for several, but not both")
    if args.first and args.last and args.first > args.last:
        raise UserError(f"--from {args.first} is after --to {args.last}")


def _observe(history: History, first: Day | None, last: Day | None) -> ObservingLog:
    logs: dict[str, ObservingLog] = defaultdict(ObservingLog)
    since, until = first or FIRST_DAY, last or LAST_DAY
    for manager, event, outputs, entry, *_ in history.steps(
        last, needed=lambda stretch: stretch.has_days(since, until, history.chosen)
    ):
        if manager.today and since <= manager.today <= until:
            answers = answers_to(event.fields, entry.received, outputs)
            logs[manager.name].add(manager, event.fields, entry.received, answers)
    if (log := logs.get(history.manager().name)) is None:
        days = f"{f' from {first}' if first else ''}{f' to {last}' if last else ''}"
        raise UserError(f"the history has no day{days}")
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
        _read_on(history, manager.name, LateStatements(manager, log.statements, fund))
    if not (has_day or log.statements.is_judged_later):
        before = f"; the last before it is {manager.today}" if manager.today else ""
        raise UserError(
            f"the history has no day {date}{before}" if date else "the history has no `day` event"
        )
    return manager, log


def _read_on(history: History, manager: str, late: LateStatements) -> None:
    def matters(record: bytes) -> bool:
        # Nearly every record is ruled out unparsed. One that is spelt with escapes may be of any type.
        if not _MAY_MATTER.search(record):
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

    def needed(stretch: Stretch) -> bool:
        if date is None and stretch.closing is None:
            at_start.update({name: stretch.before(name).date for name in stretch.managers})
        return date is not None and stretch.has_days(date, date, history.chosen)

    for manager, event, outputs, entry, *_ in history.steps(until, needed=needed):
        if until in (None, manager.today):
            if manager.name not in logs or logs[manager.name].date != manager.today:
                logs[manager.name] = DayLog(manager.today)
            logs[manager.name].add(manager, event.fields, entry.received, outputs)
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
