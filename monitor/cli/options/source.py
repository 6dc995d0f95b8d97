"""The flags of every command that reads history: files, an exported journal, a broker or a data folder."""

import argparse
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import orjson

from monitor.cli.options.flags import add_kafka_options, add_option, kafka_connection, preferring_typed
from monitor.engine.replay import tune_collector
from monitor.history.backup.layout import is_archive_folder
from monitor.history.sources import Source, broker_source, file_source, folder_source
from monitor.model.dates import Day, read_day
from monitor.model.errors import InvalidEvent, UserError, quote
from monitor.service.embedded.folder import DEFAULT_FOLDER

if TYPE_CHECKING:
    from monitor.history.replay import History, Moment


def add_source_arguments(parser: argparse.ArgumentParser, *, manager: bool = True) -> None:
    """Call it after adding the command's own positional arguments."""
    what = (
        "events as JSON Lines, an exported journal or its folder; - is standard input (or --data, --broker)"
    )
    # With nargs="*", argparse would refuse a FILE that comes after a flag.
    parser.add_argument("files", nargs="+", default=[], metavar="FILE", help=what).required = False
    add_option(parser, "--data", metavar="DIR", help="read the journal in this data folder")
    if manager:
        add_option(parser, "--manager", metavar="NAME", help="the fund company, if there are several")
    add_kafka_options(parser)


def add_format_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format", choices=("json", "table"), help="default: tables on a terminal, JSON when piped"
    )


def add_moment_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--at", type=moment, metavar="SEQ|DATE", help="just after this event, or at the end of this day"
    )


def wants_table(args: argparse.Namespace) -> bool:
    return args.format == "table" or (args.format is None and sys.stdout.isatty())


def print_json(fields: Mapping[str, object]) -> None:
    sys.stdout.buffer.write(orjson.dumps(fields, option=orjson.OPT_APPEND_NEWLINE))


def add_hash_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--hash", type=_final_hash, help="the final hash that the export printed")


def _final_hash(text: str) -> str:
    if not re.fullmatch("[0-9a-f]{64}", digest := text.strip().lower()):
        raise argparse.ArgumentTypeError(f"must be 64 hexadecimal digits, not {quote(text)}")
    return digest


def date(text: str) -> Day:
    """An argparse type."""
    try:
        return read_day(text)
    except InvalidEvent as error:
        raise argparse.ArgumentTypeError(error.cause) from None


def moment(text: str) -> "Moment":
    """An argparse type: a seq or a date."""
    if text.isascii() and text.isdigit() and len(text) < 19 and int(text):
        return int(text)
    try:
        return read_day(text)
    except InvalidEvent:
        raise argparse.ArgumentTypeError(
            f"must be a seq, from 1, or a date written YYYY-MM-DD, not {quote(text)}"
        ) from None


def open_history(args: argparse.Namespace) -> "History":
    from monitor.history.replay import History  # `replay` of a file of events does not wait for it.

    tune_collector()
    return History(open_source(args), getattr(args, "manager", None))


def named_sources(args: argparse.Namespace) -> list[str]:
    """Of FILE, --broker and --data."""
    named = {"FILE": args.files, "--broker": args.broker, "--data": args.data}
    return preferring_typed(args, [flag for flag, value in named.items() if value])


def open_source(args: argparse.Namespace) -> Source:
    chosen = named_sources(args)
    if len(chosen) > 1:
        raise UserError(f"read one history at a time, not {' and '.join(chosen)}")
    if chosen == ["--broker"]:
        return broker_source(kafka_connection(args))
    if chosen == ["--data"]:
        return folder_source(args.data)
    if len(args.files) == 1 and Path(args.files[0]).is_dir() and not is_archive_folder(Path(args.files[0])):
        return folder_source(args.files[0])
    if chosen:
        return file_source(args.files)
    if Path(DEFAULT_FOLDER).is_dir():
        return folder_source(DEFAULT_FOLDER)
    raise UserError("name the history: a file of events, an exported journal, --broker or --data")
