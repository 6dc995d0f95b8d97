"""`monitor status`: each limit, its use and its headroom, now or at a past moment."""

import argparse

from monitor.cli.options.source import (
    add_format_option,
    add_source_arguments,
    moment,
    open_history,
    print_json,
    wants_table,
)
from monitor.engine.views.status import fund_in_full, fund_names
from monitor.model.errors import UserError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--fund", action="append", metavar="F", help="only this fund; may be repeated")
    parser.add_argument(
        "--rule", metavar="ID", help="also list every group of this limit, such as each issuer"
    )
    parser.add_argument(
        "--at", type=moment, metavar="SEQ|DATE", help="just after this event, or at the end of this day"
    )
    add_format_option(parser)
    add_source_arguments(parser)


def run(args: argparse.Namespace) -> int:
    history = open_history(args)
    manager = history.at(args.at)
    names = fund_names(manager)
    if not names:
        raise UserError(f"{history.source.name} has no fund" + (f" yet at {args.at}" if args.at else ""))
    if args.rule and not args.fund and len(names) > 1:
        raise UserError("--rule needs --fund")
    funds = [fund_in_full(manager, fund, args.rule) for fund in args.fund or names]
    if not wants_table(args):
        for fund in funds:
            print_json(fund)
        return 0
    from monitor.cli.render.status import show_funds  # rich takes a while to import.

    show_funds(funds, history.source.name)
    return 0
