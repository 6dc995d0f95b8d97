"""`monitor audit`: replays the journal, and compares. It exits 1 if it finds anything."""

import argparse
from pathlib import Path

from monitor.cli.options.flags import kafka_connection, whole_number
from monitor.cli.options.source import (
    add_format_option,
    add_hash_option,
    add_source_arguments,
    date,
    named_sources,
    open_history,
    open_source,
    print_json,
    wants_table,
)
from monitor.history.audit import audit
from monitor.history.comparison import DayRange
from monitor.history.published import FolderOutputs, OutputFiles, Published, holds_outputs
from monitor.history.sources import Source
from monitor.model.errors import UserError
from monitor.model.output_kinds import OUTPUT_TOPICS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--outputs",
        action="append",
        default=[],
        metavar="FILE",
        help="compare with this file of outputs; may be repeated (default: the broker's or the folder's own)",
    )
    parser.add_argument(
        "--only",
        action="append",
        choices=("decisions", "alerts", "rejects"),
        help="compare only these outputs; may be repeated",
    )
    parser.add_argument("--from", dest="first", type=date, metavar="DATE", help="the first day to audit")
    parser.add_argument("--to", dest="last", type=date, metavar="DATE", help="the last day to audit")
    add_hash_option(parser)
    parser.add_argument(
        "--wait",
        type=whole_number,
        default=10,
        metavar="SECONDS",
        help="on a broker, how long to wait for the outputs of recent events (default 10)",
    )
    add_format_option(parser)
    add_source_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.first and args.last and args.first > args.last:
        raise UserError(f"--from {args.first} is after --to {args.last}")
    # An empty file after the history says that nothing was published.
    outputs = [
        file for index, file in enumerate(args.files) if holds_outputs(file) or (index and _is_empty(file))
    ]
    args.files = [file for file in args.files if file not in outputs]
    # An archive can be set against what the service that it came from still keeps.
    is_live = args.files and len(named_sources(args)) > 1
    live = open_source(argparse.Namespace(**{**vars(args), "files": []})) if is_live else None
    history = open_history(
        argparse.Namespace(**{**vars(args), "broker": None, "data": None}) if live else args
    )
    if (args.hash or live) and history.source.archive is None:
        need = "--hash checks" if args.hash else "a FILE beside --broker or --data must be"
        raise UserError(f"{need} an exported journal, and {history.source.name} is not one")
    topics = [topic for topic in OUTPUT_TOPICS if topic.startswith(tuple(args.only or [""]))]
    published = _published(args, live or history.source, [*outputs, *args.outputs], topics)
    report = audit(history, published, topics, args.hash, DayRange(args.first, args.last))
    if wants_table(args):
        from monitor.cli.render.audit import show_audit  # rich takes a while to import.

        show_audit(report)
    else:
        print_json(report)
    return 0 if report["ok"] else 1


def _is_empty(file: str) -> bool:
    return Path(file).is_file() and not Path(file).stat().st_size


def _published(
    args: argparse.Namespace, source: Source, files: list[str], topics: list[str]
) -> Published | None:
    if files:
        return OutputFiles(files)
    if source.folder:
        return FolderOutputs(source.folder)
    if source.kind == "broker":
        from monitor.history.output_topics import OutputTopics  # aiokafka is slow to import.

        return OutputTopics(kafka_connection(args), topics, args.wait)
    if source.kind == "events":
        raise UserError(
            f"{source.name} is not an exported journal, so there is no hash chain to check; "
            "to audit a file of events, name what was published with --outputs FILE"
        )
    return None
