"""The flags that say who makes a change, and why, for the commands that print compliance events."""

import argparse

from monitor.cli.options.source import date
from monitor.model.errors import InvalidEvent, UserError
from monitor.model.names import read_id
from monitor.model.wire import Fields


def _text(text: str) -> str:
    if not text.strip() or any("\ud800" <= each <= "\udfff" for each in text):
        raise argparse.ArgumentTypeError("must be text; for Chinese, the terminal must use UTF-8")
    return text


def _name(text: str) -> str:
    try:
        return read_id(_text(text))
    except InvalidEvent as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_signature_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("who makes the change, and why")
    group.add_argument("--by", type=_name, metavar="NAME", help="over HTTP, the token's name replaces it")
    group.add_argument("--reason", type=_text, metavar="TEXT", help="kept with the change")
    group.add_argument(
        "--confirmation", type=_name, metavar="REFERENCE", help="of the custodian's letter that confirms it"
    )
    group.add_argument("--confirmed-on", type=date, metavar="DATE", help="that letter's date")


def signature_of(args: argparse.Namespace) -> Fields:
    """The fields to add to the event."""
    if (args.confirmation is None) != (args.confirmed_on is None):
        raise UserError("--confirmation and --confirmed-on go together: a letter has a reference and a date")
    letter = args.confirmation and {"reference": args.confirmation, "date": args.confirmed_on}
    fields = {"by": args.by, "reason": args.reason, "confirmation": letter}
    return {name: value for name, value in fields.items() if value}
