"""`monitor tail`: follows outputs, one JSON line each."""

import argparse
import asyncio
import sys
from collections.abc import AsyncGenerator
from contextlib import aclosing
from pathlib import Path

from monitor.broker.declarations import names_of_kind
from monitor.cli.options.flags import kafka_connection, whole_number
from monitor.cli.options.https import advising_on_trust
from monitor.cli.options.service import add_service_options, service_api, service_flag
from monitor.model.errors import UserError
from monitor.model.output_kinds import ALERTS, topics_named
from monitor.model.wire import DEFAULT_MANAGER

STREAMS = sorted([ALERTS, *names_of_kind("output")])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("stream", choices=STREAMS, metavar="STREAM", help=", ".join(STREAMS))
    start = parser.add_mutually_exclusive_group()
    start.add_argument(
        "-n",
        "--last",
        type=whole_number,
        default=10,
        metavar="N",
        help="start N back in each topic (default 10)",
    )
    start.add_argument("--from-beginning", action="store_true", help="start with the oldest that is kept")
    parser.add_argument("--no-follow", action="store_true", help="exit at the end, and wait for no more")
    parser.add_argument("--manager", metavar="NAME", help="with --url, whose outputs (default: default)")
    add_service_options(parser)


def run(args: argparse.Namespace) -> int:
    with advising_on_trust():
        asyncio.run(_print_outputs(args))
    return 0


async def _print_outputs(args: argparse.Namespace) -> None:
    async with aclosing(_follow(args)) as batches:
        async for outputs in batches:
            sys.stdout.buffer.writelines(output + b"\n" for output in outputs)
            sys.stdout.buffer.flush()


def _follow(args: argparse.Namespace) -> AsyncGenerator[list[bytes]]:
    # Imported late: aiokafka and aiohttp are slow to import.
    flag, extent = service_flag(args), (None if args.from_beginning else args.last, not args.no_follow)
    if args.manager and flag != "--url":
        raise UserError(f"--manager goes with --url; with {flag}, the outputs of all managers are shown")
    if flag == "--broker":
        from monitor.broker.follower import follow

        return follow(kafka_connection(args), args.stream, *extent)
    if not topics_named(args.stream):
        raise UserError(f"{args.stream} are a Kafka topic; without --broker, ask the service's /readyz")
    if flag == "--data":
        from monitor.service.embedded.follower import follow as follow_folder

        return follow_folder(Path(args.data), topics_named(args.stream), *extent)
    from monitor.client.follower import follow as follow_url

    return follow_url(service_api(args, flag), args.manager or DEFAULT_MANAGER, args.stream, *extent)
