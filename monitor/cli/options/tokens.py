"""Where `monitor serve` gets its tokens, and how it tells of one that it made."""

import argparse
import logging
import os
import re
import secrets
import sys
from typing import TYPE_CHECKING

import orjson

from monitor.cli.options.flags import add_option
from monitor.files.text import read_text
from monitor.model.errors import UserError
from monitor.service.timing import now_text

if TYPE_CHECKING:
    from monitor.web.tokens import Tokens

log = logging.getLogger(__name__)

_MAX_FILE_BYTES = 1024 * 1024


def add_token_options(parser: argparse.ArgumentParser) -> None:
    what = "lines of NAME ROLES TOKEN; see also MONITOR_TOKENS and MONITOR_ADMIN_TOKEN"
    add_option(parser, "--tokens-file", metavar="FILE", help=what)


def load_tokens(args: argparse.Namespace, made: str | None = None) -> tuple["Tokens", str | None]:
    """The second is a token with every role, made because none is configured. A reload keeps it."""
    from monitor.web.tokens import SHORT_TOKEN_CHARACTERS, Tokens, admin_grant, read_grants

    grants = list(read_grants(re.split("[;\n]", os.environ.get("MONITOR_TOKENS", "")), "MONITOR_TOKENS"))
    if args.tokens_file is not None:
        text = read_text(args.tokens_file, _MAX_FILE_BYTES)
        if not (from_file := list(read_grants(text.splitlines(), args.tokens_file))):
            raise UserError(f"{args.tokens_file} holds no token")
        grants += from_file
    if admin_token := os.environ.get("MONITOR_ADMIN_TOKEN", "").strip():
        grants.append(admin_grant(admin_token))
    for grant in grants:
        if grant.short:
            log.warning(
                "the token of %s has fewer than %d characters", grant.caller.name, SHORT_TOKEN_CHARACTERS
            )
    made = None if grants else made or secrets.token_hex(24)
    return Tokens([admin_grant(made)] if made else grants), made


def announce(args: argparse.Namespace, url: str, made_token: str | None) -> None:
    """On standard output, apart from the log. It is JSON where a collector would read it with the log."""
    console = f"{url}/#token={made_token}" if made_token else f"{url}/"
    note = "No token is configured, so this one has every role until the service stops"
    if args.log_format == "json" and not sys.stdout.isatty():
        heading = {"time": now_text(), "level": "info", "logger": __name__, "message": note}
        print(orjson.dumps({**heading, "token": made_token, "console": console}).decode())
    else:
        print(f"{note}: {made_token}" if made_token else "Sign in with one of your tokens.")
        print(f"Console: {console}")
    sys.stdout.flush()
