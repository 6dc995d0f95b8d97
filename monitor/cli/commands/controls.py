"""`monitor controls`: what compliance has laid down, who changed it, and what awaits a second signature."""

import argparse
import sys
from collections.abc import Callable

from monitor.cli.options.readings import (
    add_history_options,
    add_page_options,
    add_period_options,
    ask_history,
)
from monitor.cli.options.source import date, print_json, wants_table
from monitor.engine.views.controls.log import CHANGE_KINDS, CHANGE_OUTCOMES
from monitor.engine.views.controls.waivers import WAIVER_STATUSES

_VERSION = "a version's hash, or the number of the change that brought it"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    subjects = parser.add_subparsers(dest="subject", required=True)  # With no metavar, the usage names them.
    for name, (summary, add_own) in _SUBJECTS.items():
        command = subjects.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        add_own(command)
        add_history_options(command)


def run(args: argparse.Namespace) -> int:
    answer, source = ask_history(args.subject, args)
    if getattr(args, "text", False) and not sys.stdout.isatty():
        sys.stdout.buffer.write(answer["text"].encode())
    elif wants_table(args) or getattr(args, "text", False):
        from monitor.cli.render.controls.pages import show_reading  # rich takes a while to import.

        show_reading("text" if getattr(args, "text", False) else args.subject, answer, source)
    else:
        print_json(answer)
    return 0


def _add_day(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--on", type=date, metavar="DATE", help="as it was, or will be, on this day")


def _add_lists(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--fund", metavar="F", help="as it binds this fund, not as the manager keeps it")
    _add_day(parser)


def _add_list(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="LIST", help="such as counterparties or restricted")
    _add_lists(parser)
    parser.add_argument("--search", metavar="TEXT", help="only entries with this in a name or an alias")
    add_page_options(parser)


def _add_rulebook(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="RULEBOOK", help="its name")
    parser.add_argument("--version", metavar="V", help=f"{_VERSION} (default: the one in force)")
    parser.add_argument("--text", action="store_true", help="print only its TOML")


def _add_difference(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="RULEBOOK", help="its name")
    parser.add_argument("--from", metavar="V", help=f"{_VERSION} (default: the one before --to)")
    parser.add_argument("--to", metavar="V", help="default: the one in force")
    parser.add_argument("--against", metavar="RULEBOOK", help="take --from of this other rulebook")


def _add_fund(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("fund", metavar="FUND", help="its id")
    _add_day(parser)


def _add_waivers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--fund", metavar="F", help="only this fund's")
    parser.add_argument("--rule", metavar="ID", help="only those of this rule")
    parser.add_argument("--status", choices=WAIVER_STATUSES, help="default: all")
    _add_day(parser)
    add_page_options(parser)


def _add_whose(parser: argparse.ArgumentParser, who: str) -> None:
    parser.add_argument("--what", choices=CHANGE_KINDS, help="only this type of event")
    parser.add_argument("--fund", metavar="F", help="only those that name this fund")
    parser.add_argument("--by", metavar="NAME", help=f"only those that this person {who}")


def _add_changes(parser: argparse.ArgumentParser) -> None:
    _add_whose(parser, "made, approved or refused")
    parser.add_argument("--outcome", choices=CHANGE_OUTCOMES, help="default: applied")
    parser.add_argument("--name", help="only those of this list, rulebook, fund, waiver, order or rule")
    parser.add_argument("--entry", metavar="NAME", help="only those that touched this list entry or rule")
    add_period_options(parser, "those applied or refused")
    add_page_options(parser)


def _add_proposals(parser: argparse.ArgumentParser) -> None:
    _add_whose(parser, "proposed")
    parser.add_argument(
        "--brief",
        dest="effects",
        action="store_const",
        const="false",
        default="true",
        help="do not work out what each would affect",
    )
    add_page_options(parser)


def _add_change(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("change", metavar="NUMBER", help="the `change` of its alert")


_SUBJECTS: dict[str, tuple[str, Callable[[argparse.ArgumentParser], None]]] = {
    "lists": ("every list, with its size and its versions to come", _add_lists),
    "list": ("who is on one list, and who put them there", _add_list),
    "rulebooks": ("the rulebooks in use, and their funds", lambda _: None),
    "rulebook": ("one rulebook's rules and versions", _add_rulebook),
    "difference": ("how two versions of a rulebook differ", _add_difference),
    "funds": ("every fund's terms", _add_day),
    "fund": ("one fund's terms, those to come, and their history", _add_fund),
    "waivers": ("waivers in force, to come and past", _add_waivers),
    "proposals": ("what awaits a second signature, and what each would affect", _add_proposals),
    "proposal": ("one proposal in full", _add_change),
    "changes": ("the log of changes and refusals, newest first", _add_changes),
    "change": ("one change in full", _add_change),
    "policy": ("whether changes need a second signature", lambda _: None),
}
