"""`monitor publish`: sends files of events to the service, in order."""

import argparse
import sys

from monitor.cli.options.flags import kafka_connection
from monitor.cli.options.https import advising_on_trust
from monitor.cli.options.service import add_service_options, service_api, service_flag
from monitor.cli.render.output_table import printable
from monitor.history.archive import events_unless_archive


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="JSON Lines; - is standard input")
    add_service_options(parser)


def run(args: argparse.Namespace) -> int:
    events = events_unless_archive(args.files)
    # aiokafka and aiohttp are slow to import.
    if (flag := service_flag(args)) == "--broker":
        from monitor.broker.event_sender import send_events

        count = send_events(kafka_connection(args), events, _warn)
    else:
        from monitor.client.event_sender import post_events

        with advising_on_trust():
            count = post_events(service_api(args, flag), events, _warn)
    print(f"Published {count:,} event{'' if count == 1 else 's'}.", file=sys.stderr)
    return 0


def _warn(message: str) -> None:
    print(f"monitor: warning: {printable(message)}", file=sys.stderr)
