"""How a command finds the service: through Kafka, at a URL, or by its data folder."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from monitor.cli.options.flags import add_kafka_options, add_option, preferring_typed, read_secret
from monitor.cli.options.https import client_trust
from monitor.model.errors import UserError
from monitor.service.embedded.folder import DATABASE, DEFAULT_FOLDER, running_service

if TYPE_CHECKING:
    from monitor.client.http import Api


def add_service_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("without Kafka")
    add_option(group, "--url", help="the service's HTTP address")
    add_option(group, "--data", metavar="DIR", help=f"the service's data folder, if not ./{DEFAULT_FOLDER}")
    add_option(group, "--token-file", metavar="FILE", help="a token for HTTP, or set MONITOR_TOKEN")
    add_option(group, "--https-ca", metavar="FILE", help="trust these PEM certificates, not the system's")
    add_kafka_options(parser)


def chosen_flag(args: argparse.Namespace, *flags: str) -> str | None:
    """The one that is set."""
    chosen = preferring_typed(args, [flag for flag in flags if getattr(args, flag[2:])])
    if len(chosen) > 1:
        raise UserError(f"{' and '.join(chosen)} do not go together; give one of them")
    return chosen[0] if chosen else None


def service_flag(args: argparse.Namespace) -> str:
    if flag := chosen_flag(args, "--broker", "--url", "--data"):
        return flag
    if not Path(DEFAULT_FOLDER, DATABASE).exists():
        raise UserError(
            "name the Kafka broker with --broker HOST:PORT or MONITOR_BROKER, "
            "or the service with --url or --data"
        )
    args.data = DEFAULT_FOLDER
    return "--data"


def service_api(args: argparse.Namespace, flag: str) -> "Api":
    """The service at --url, or the one that holds the folder --data."""
    from monitor.client.http import Api  # aiohttp is slow to import.

    folder = Path(args.data) if flag == "--data" else None
    url = running_service(folder) if folder else args.url
    if url is None:
        raise UserError(f"no service is running on {args.data}; start one with `monitor serve --data`")
    return Api(url, read_token(args), client_trust(args.https_ca, folder))


def read_token(args: argparse.Namespace) -> str:
    token = read_secret("MONITOR_TOKEN", args.token_file) or os.environ.get("MONITOR_ADMIN_TOKEN")
    if not token:
        raise UserError("the service needs a token: set MONITOR_TOKEN, or name a file with --token-file")
    return token.strip()
