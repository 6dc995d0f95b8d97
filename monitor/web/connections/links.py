"""One client's connection, and what it is waiting for."""

import asyncio
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import Enum
from time import monotonic
from typing import cast

from aiohttp import StreamReader, web
from aiohttp.typedefs import Handler

# Written at a time, so that a slow reader is told from one that has stopped.
SLICE_BYTES = 64 * 1024


class Awaited(Enum):
    """What a client has yet to do. The values are for the log."""

    HEAD = "sent no whole request"
    BODY = "did not finish a body"
    READING = "did not read"
    NEXT_CALL = "idle"


class Link(asyncio.Protocol):
    """Stands between a socket and aiohttp's protocol, and notes since when it has been the client's turn."""

    def __init__(self, sock: socket.socket, http: asyncio.Protocol, forget: Callable[["Link"], None]) -> None:
        self.calls = 0  # With a good token.
        self.unsent_bytes = 0
        self.dropped = False
        self.on_lost: Callable[[], None] | None = None
        self._socket = sock
        self._http = http
        self._forget = forget
        self._transport: asyncio.Transport | None = None  # None until the TLS handshake is over.
        self._awaited: Awaited | None = Awaited.HEAD
        self._since = monotonic()
        self._unread_since: float | None = None
        self._body: StreamReader | None = None

    @property
    def awaited(self) -> Awaited | None:
        """None while it is the service's turn."""
        return self._awaited if self._unread_since is None else Awaited.READING

    @property
    def since(self) -> float:
        return self._unread_since or self._since

    @property
    def held_bytes(self) -> int:
        return self.unsent_bytes + (self._body.total_bytes if self._body else 0)

    @property
    def is_sending(self) -> bool:
        return bool(self._transport and self._transport.get_write_buffer_size())

    def wait_for(self, awaited: Awaited | None) -> None:
        self._awaited, self._since = awaited, monotonic()

    @contextmanager
    def receiving(self, body: StreamReader) -> Iterator[None]:
        self._body = body
        self.wait_for(Awaited.BODY)
        try:
            yield
        finally:
            self._body = None
            self.wait_for(None)

    def shrink_buffer(self) -> None:
        """Or the system would take megabytes for a stream that nobody reads."""
        with suppress(OSError):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SLICE_BYTES)

    def drop(self) -> None:
        self.dropped = True
        self._forget(self)
        if self._transport:
            self._transport.abort()  # `close` would wait until all was read.
        else:
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.set_write_buffer_limits(SLICE_BYTES)
        self._http.connection_made(transport)

    def connection_lost(self, error: Exception | None) -> None:
        self._forget(self)
        if self._transport:
            self._http.connection_lost(error)
        if self.on_lost:
            self.on_lost()

    def data_received(self, data: bytes) -> None:
        # Headers that trickle in gain no time.
        if self._awaited is Awaited.NEXT_CALL:
            self.wait_for(Awaited.HEAD)
        elif self._awaited is Awaited.BODY:
            self._since = monotonic()
        self._http.data_received(data)

    def eof_received(self) -> bool | None:
        return self._http.eof_received()

    def pause_writing(self) -> None:
        self._unread_since = monotonic()
        self._http.pause_writing()

    def resume_writing(self) -> None:
        self._unread_since, self._since = None, monotonic()
        self._http.resume_writing()


def link_of(request: web.Request) -> Link:
    """Raises ConnectionError if the client has gone."""
    transport = request.transport
    if transport is None or transport.is_closing():
        raise ConnectionResetError
    return cast(Link, transport.get_protocol())


async def write_in_slices(response: web.StreamResponse, data: bytes) -> None:
    for start in range(0, len(data), SLICE_BYTES):
        await response.write(data[start : start + SLICE_BYTES])


@web.middleware
async def take_turns(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        link = link_of(request)
        link.wait_for(None)
        try:
            return await _send_if_long(request, link, await handler(request))
        finally:
            link.unsent_bytes = 0
            link.wait_for(Awaited.NEXT_CALL)
    except ConnectionError:
        return web.Response(status=400)  # Nobody is there to get it.


async def _send_if_long(request: web.Request, link: Link, response: web.StreamResponse) -> web.StreamResponse:
    body = response.body if isinstance(response, web.Response) and request.method != "HEAD" else None
    if not isinstance(body, bytes) or len(body) <= SLICE_BYTES:
        return response
    sliced = web.StreamResponse(status=response.status, headers=response.headers)
    sliced.content_length = link.unsent_bytes = len(body)
    await sliced.prepare(request)
    await write_in_slices(sliced, body)
    return sliced
