"""`monitor report`: a day's supervision report, from any source of history."""

import argparse
import os
import re
import sys
from contextlib import closing
from pathlib import Path

from monitor.cli.options import source
from monitor.engine.manager import Manager
from monitor.files.report.compose import compose_report
from monitor.files.report.day import DayLog
from monitor.files.report.page import render_page
from monitor.files.report.statement_log import LateStatements
from monitor.files.report.words import LANGUAGES
from monitor.files.report.workbook import render_workbook
from monitor.history.replay import History
from monitor.history.stretches import Stretch
from monitor.model import wire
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
    source.add_source_arguments(parser)


def run(args: argparse.Namespace) -> int:
    history = source.open_history(args)
    manager, log = _replay(history, args.date, args.fund)
    for halt in history.halts:
        print(f"monitor: the history stops early: {halt}", file=sys.stderr)
    report = compose_report(manager, log, args.fund, args.language)
    for path in args.out:
        _write(path, _RENDERERS[path.suffix.lower()](report))
        print(f"wrote {path}", file=sys.stderr)
    return 0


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
