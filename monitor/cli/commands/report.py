"""`monitor report`: a day's supervision report, from any source of history."""

import argparse
import os
import sys
from pathlib import Path

from monitor.cli.options import source
from monitor.engine.manager import Manager
from monitor.files.report.compose import compose_report
from monitor.files.report.day import DayLog
from monitor.files.report.page import render_page
from monitor.files.report.words import LANGUAGES
from monitor.files.report.workbook import render_workbook
from monitor.history.replay import History
from monitor.model.errors import UserError

_RENDERERS = {".xlsx": render_workbook, ".html": render_page, ".htm": render_page}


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
    manager, log = _replay(history, args.date)
    for halt in history.halts:
        print(f"monitor: the history stops early: {halt}", file=sys.stderr)
    report = compose_report(manager, log, args.fund, args.language)
    for path in args.out:
        _write(path, _RENDERERS[path.suffix.lower()](report))
        print(f"wrote {path}", file=sys.stderr)
    return 0


def _replay(history: History, date: str | None) -> tuple[Manager, DayLog]:
    logs: dict[str, DayLog] = {}
    for manager, event, outputs, entry, *_ in history.steps(date):
        if date in (None, manager.today):
            if manager.name not in logs or logs[manager.name].date != manager.today:
                logs[manager.name] = DayLog(manager.today)
            logs[manager.name].add(manager.seq, event.fields, entry.received, outputs)
    manager = history.manager()
    if manager.today is None or date not in (None, manager.today):
        before = f"; the last before it is {manager.today}" if manager.today else ""
        raise UserError(
            f"the history has no day {date}{before}" if date else "the history has no `day` event"
        )
    return manager, logs[manager.name]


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
