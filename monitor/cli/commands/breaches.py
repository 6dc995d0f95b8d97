"""`monitor breaches`: the register, closed cases too, or one case with its whole record."""

import argparse

from monitor.cli.options.readings import (
    add_history_options,
    add_page_options,
    add_period_options,
    ask_history,
)
from monitor.cli.options.source import print_json, wants_table
from monitor.engine.views.controls.readings import parameters_of
from monitor.engine.views.controls.register import CASE_CAUSES, CASE_CLOSINGS, CASE_STATUSES
from monitor.model.errors import UserError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--case", metavar="NUMBER", help="one case, with its whole record")
    parser.add_argument("--fund", metavar="F", help="only this fund's")
    parser.add_argument("--rule", metavar="ID", help="only those of this rule")
    parser.add_argument("--group", metavar="NAME", help="only those of this issuer, or other group")
    parser.add_argument("--status", choices=CASE_STATUSES, help="default: both")
    parser.add_argument("--closed-because", choices=CASE_CLOSINGS, help="only those that closed so")
    parser.add_argument(
        "--closed-late", action="store_const", const="true", help="only those closed after their deadline"
    )
    parser.add_argument("--cause", choices=CASE_CAUSES, help="default: both")
    parser.add_argument("--owner", metavar="NAME", help="only those assigned to this person")
    add_period_options(parser, "those that were open")
    parser.add_argument("--overdue", action="store_const", const="true", help="only those past a deadline")
    parser.add_argument(
        "--awaits-reply", action="store_const", const="true", help="only those with an unanswered notice"
    )
    add_page_options(parser)
    add_history_options(parser)


def run(args: argparse.Namespace) -> int:
    name = "cases" if args.case is None else "case"
    if name == "case" and (given := [each for each in parameters_of("cases") if getattr(args, each)]):
        raise UserError(f"--case names one case, and does not go with --{given[0].replace('_', '-')}")
    answer, source = ask_history(name, args)
    if not wants_table(args):
        print_json(answer)
        return 0
    from monitor.cli.render.controls.pages import show_reading  # rich takes a while to import.

    show_reading(name, answer, source)
    return 0
