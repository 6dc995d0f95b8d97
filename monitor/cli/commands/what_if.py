"""`monitor what-if`: the portfolio manager's questions, on the book now or at a past moment."""

import argparse
import re
import sys
from collections.abc import Callable

from monitor.cli.options.source import (
    add_format_option,
    add_moment_option,
    add_source_arguments,
    date,
    open_history,
    print_json,
    wants_table,
)
from monitor.engine.questions.asking import Question
from monitor.files.questions import (
    MAX_QUESTION_BYTES,
    as_basket,
    is_table,
    parse_objects,
    read_blotter,
    read_if_piped,
)
from monitor.files.text import STDIN, display_name, read_bytes
from monitor.model.errors import UserError, quote
from monitor.model.vocabulary import SETTLEMENTS
from monitor.model.wire import Fields

_ORDER_TERMS = ("price", "accrued", "counterparty", "settlement", "trader", "settle_date", "primary")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    questions = parser.add_subparsers(dest="question", metavar="QUESTION", required=True)
    for name, (summary, add_own, _) in _QUESTIONS.items():
        command = questions.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        add_own(command)
        add_moment_option(command)
        add_format_option(command)
        add_source_arguments(command)


def run(args: argparse.Namespace) -> int:
    if STDIN in args.files and STDIN in (getattr(args, "orders", None), *getattr(args, "events", ())):
        raise UserError("standard input cannot hold both the question and the history")
    question = Question(args.question, _QUESTIONS[args.question][2](args))
    history = open_history(args)
    answer = question.answer(history.at(args.at))
    if not wants_table(args):
        print_json(answer)
        return 0
    from monitor.cli.render.what_if import show_answer  # rich takes a while to import.

    show_answer(answer, history.source.name)
    return 0


def _add_funds(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--fund", action="append", metavar="F", help="only this fund; may be repeated")


def _add_fills(parser: argparse.ArgumentParser) -> None:
    what = "a basket, a list of orders, JSON Lines of orders, or a blotter; - is standard input"
    parser.add_argument("orders", metavar="ORDERS", help=what)
    parser.add_argument("--fund", metavar="F", help="the fund of a blotter that names none")


def _fills(args: argparse.Namespace) -> Fields:
    piped = read_if_piped(args.orders)
    if is_table(args.orders, piped):
        orders, summary = read_blotter(args.orders, piped, args.fund)
        print(summary, file=sys.stderr)
        return {"orders": orders}
    if args.fund:
        raise UserError("--fund is for a blotter: in JSON, each order names its fund")
    return as_basket(_objects_in(args.orders, piped))


def _objects_in(path: str, piped: bytes | None = None) -> list[Fields]:
    return parse_objects(read_bytes(path, MAX_QUESTION_BYTES) if piped is None else piped, display_name(path))


def _add_room(parser: argparse.ArgumentParser) -> None:
    subject = parser.add_mutually_exclusive_group(required=True)
    subject.add_argument("--instrument", metavar="ID", help="one bond, or any other instrument")
    subject.add_argument("--issuer", metavar="NAME", help="all of this issuer's bonds")
    _add_funds(parser)
    terms = parser.add_argument_group("terms of the order")
    terms.add_argument("--price", help="of one instrument (default: its mark)")
    terms.add_argument("--accrued", help="its accrued interest per unit (default: none)")
    terms.add_argument("--counterparty", metavar="NAME", help="default: any that the fund may deal with")
    terms.add_argument("--settlement", choices=SETTLEMENTS, help="default: as agreed with the counterparty")
    terms.add_argument("--trader", metavar="NAME", help="default: any who is authorised")
    terms.add_argument("--settle-date", type=date, metavar="DATE", help="default: as usual in its market")
    terms.add_argument("--primary", action="store_true", help="a bid for a new issue")


def _room(args: argparse.Namespace) -> Fields:
    return {name: getattr(args, name) for name in ("instrument", "issuer", *_ORDER_TERMS)} | {
        "funds": args.fund
    }


def _add_redemption(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--fund", required=True, metavar="F", help="the fund")
    parser.add_argument("--settle-date", required=True, type=date, metavar="DATE", help="when it is paid")


def _redemption(args: argparse.Namespace) -> Fields:
    return {"fund": args.fund, "settle_date": args.settle_date}


def _add_scenario(parser: argparse.ArgumentParser) -> None:
    moves = parser.add_argument_group(
        "the scenario; each may be repeated, and they are applied in this order"
    )
    moves.add_argument(
        "--events", action="append", default=[], metavar="FILE", help="any events, as JSON or JSON Lines"
    )
    moves.add_argument(
        "--price",
        action="append",
        type=_price_move,
        metavar="WHAT=PERCENT",
        help="like all=-2%%, bonds=-1%%, kind:stock=-10%%, issuer:NAME=-30%% or instrument:ID=+5%%",
    )
    moves.add_argument(
        "--rating",
        action="append",
        type=_rating_move,
        metavar="WHOSE=RATING",
        help="like issuer:NAME=AA- or instrument:ID=BBB, or in notches like issuer:NAME=-2",
    )
    moves.add_argument("--issuer-only", action="store_true", help="an issuer's bonds keep their own ratings")
    _add_funds(parser)


def _scenario(args: argparse.Namespace) -> Fields:
    return {
        "events": [event for path in args.events for event in _objects_in(path)],
        "prices": args.price,
        "ratings": [{**move, "with_bonds": not args.issuer_only} for move in args.rating or ()],
        "funds": args.fund,
    }


def _price_move(text: str) -> Fields:
    """An argparse type. The percent sign is required, or a price could be taken for a percentage."""
    found = re.fullmatch(r"(?:(all|bonds)|(kind|issuer|instrument):(.*\S.*))=([+-]?[0-9.]+)%", text)
    if found is None:
        raise argparse.ArgumentTypeError(f"must be like all=-2% or issuer:NAME=-30%, not {quote(text)}")
    whole, field, name, percent = found.groups()
    return {"percent": percent, **({field: name} if field else {} if whole == "all" else {"kind": whole})}


def _rating_move(text: str) -> Fields:
    """An argparse type. Notches need their sign, since "2" could be meant either way."""
    found = re.fullmatch(r"(issuer|instrument):(.*\S.*)=(?:([+-][0-9]+)|([A-Za-z][^=]*))", text)
    if found is None:
        raise argparse.ArgumentTypeError(f"must be like issuer:NAME=AA- or issuer:NAME=-2, not {quote(text)}")
    return {found[1]: found[2], "notches": found[3], "rating": found[4]}


_QUESTIONS: dict[
    str, tuple[str, Callable[[argparse.ArgumentParser], None], Callable[[argparse.Namespace], Fields]]
] = {
    "fills": ("every limit before and after some orders fill", _add_fills, _fills),
    "room": ("how much of a bond or an issuer each fund, and the firm, can still buy", _add_room, _room),
    "redemption": (
        "how large a redemption a fund can take before each limit breaks",
        _add_redemption,
        _redemption,
    ),
    "scenario": ("what breaks if prices or ratings move", _add_scenario, _scenario),
}
