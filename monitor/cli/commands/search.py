"""`monitor search`: past decisions, newest first, a page at a time."""

import argparse

from monitor.cli.options.source import (
    add_format_option,
    add_source_arguments,
    date,
    open_history,
    print_json,
    wants_table,
)
from monitor.history.search.offline import search_history
from monitor.history.search.query import FILTERS, MOST_ROWS, PAGE_ROWS, check_name, date_range
from monitor.model.errors import quote
from monitor.model.journal import JournalError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    filters = parser.add_argument_group("filters, all of which must hold")
    filters.add_argument("--date", type=date, help="the day of the decision")
    filters.add_argument("--from", dest="first", type=date, metavar="DATE", help="the first day")
    filters.add_argument("--to", dest="last", type=date, metavar="DATE", help="the last day")
    for kind, meaning in FILTERS.items():
        filters.add_argument(f"--{kind}", metavar="NAME", help=meaning)
    parser.add_argument("--dry-runs", action="store_true", help="find dry runs too")
    parser.add_argument(
        "--limit", type=_limit, default=PAGE_ROWS, metavar="N", help=f"rows on a page (default: {PAGE_ROWS})"
    )
    parser.add_argument("--after", metavar="CURSOR", help="the `next` of the page before")
    parser.add_argument("--index", metavar="FILE", help="keep an index here, which later searches reuse")
    add_format_option(parser)
    add_source_arguments(parser)


def _limit(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 9 and 1 <= int(text) <= MOST_ROWS):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 to {MOST_ROWS}, not {quote(text)}")
    return int(text)


def run(args: argparse.Namespace) -> int:
    filters = {kind: text for kind in FILTERS if (text := getattr(args, kind)) is not None}
    for kind, text in filters.items():
        check_name(kind, text)
    dates = date_range(args.date, args.first, args.last)
    manager, page, hints = search_history(
        open_history(args),
        filters,
        dates,
        dry_runs=args.dry_runs,
        after=args.after,
        limit=args.limit,
        index_file=args.index,
    )
    if wants_table(args):
        from monitor.cli.render.search import show_decisions  # rich takes a while to import.

        show_decisions(page, hints)
    else:
        print_json(
            {"manager": manager.name, "date": manager.today, "seq": manager.seq, **page, "hints": hints}
        )
    if page["incomplete"]:
        raise JournalError(page["incomplete"])
    return 0
