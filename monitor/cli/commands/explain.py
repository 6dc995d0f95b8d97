"""`monitor explain`: an order's whole story, with every rule that judged it."""

import argparse

from monitor.cli.options.source import (
    add_format_option,
    add_source_arguments,
    date,
    moment,
    open_history,
    print_json,
    wants_table,
)
from monitor.history.order_search import latest_story, order_stories, stories_of_date


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "order", metavar="ORDER", help="the id of an order or a basket, or of an amend or approval"
    )
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "--date", type=date, help="the order's date, if the id was reused (default: the latest)"
    )
    which.add_argument("--all", action="store_true", help="every order that had this id")
    parser.add_argument("--at", type=moment, metavar="SEQ|DATE", help="stop after this event or day")
    add_format_option(parser)
    add_source_arguments(parser)


def run(args: argparse.Namespace) -> int:
    history = open_history(args)
    if args.date:
        stories = stories_of_date(history, args.order, args.at, args.date)
    elif args.all:
        stories = order_stories(history, args.order, args.at)
    else:
        stories = [latest_story(history, args.order, args.at)]
    if not wants_table(args):
        for story in stories:
            print_json(story)
        return 0
    from monitor.cli.render.explain import show_stories  # rich takes a while to import.

    show_stories(stories, history.source.name)
    return 0
