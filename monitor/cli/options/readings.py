"""What `monitor controls` and `monitor breaches` share: their flags are a reading's parameters."""

import argparse

from monitor.cli.options.source import (
    add_format_option,
    add_moment_option,
    add_source_arguments,
    date,
    open_history,
    wants_table,
)
from monitor.engine.questions.proposals import ReadingOfACopy
from monitor.engine.views.controls.readings import parameters_of
from monitor.model.outputs import Json

ROWS_IN_A_TABLE = 100


def add_history_options(parser: argparse.ArgumentParser) -> None:
    add_moment_option(parser)
    add_format_option(parser)
    add_source_arguments(parser)


def add_period_options(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("--from", type=date, metavar="DATE", help=f"only {what} on or after this day")
    parser.add_argument("--until", type=date, metavar="DATE", help=f"only {what} on or before this day")


def add_page_options(parser: argparse.ArgumentParser) -> None:
    most = f"the most rows to show (default: {ROWS_IN_A_TABLE} in a table, and all in JSON)"
    parser.add_argument("--limit", metavar="N", help=most)
    parser.add_argument("--after", metavar="NEXT", help="go on from the page that ended with this")


def ask_history(name: str, args: argparse.Namespace) -> tuple[Json, str]:
    """The answer, and the name of its source."""
    fields = {each: getattr(args, each) for each in parameters_of(name)}
    if "limit" in fields and fields["limit"] is None and wants_table(args):
        fields["limit"] = str(ROWS_IN_A_TABLE)
    reading, history = ReadingOfACopy(name, fields, args.at), open_history(args)
    return reading.answer(history.at(reading.moment)), history.source.name
