"""Asks a service that was started on the pinned data folder."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from tests.golden.sources import unpack_folder
from tests.support.server import Server


@contextmanager
def serving(scratch: Path) -> Iterator[Server]:
    server = Server(scratch)
    unpack_folder(server.data)
    with server:
        yield server


def view_of(line: str, server: Server) -> dict:
    """`line` is the role that asks, or "nobody", a colon, and a path."""
    role, _, path = line.partition(": ")
    reply = server.request("GET", quote(path, safe="/?&=,"), None if role == "nobody" else role)
    # The port is any free one, and a cursor ends with the time at which it was given.
    text = re.sub(r'("cursor":"[^"]*@)\d+', r"\1TIME", reply.body.decode().replace(server.url, "URL"))
    return {"status": reply.status, "body": json.loads(text)}
