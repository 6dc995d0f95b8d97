"""The HTTP side's life: it accepts connections, and sees its last calls answered when the worker stops."""

import asyncio
import errno
import logging
import socket
from contextlib import suppress
from time import monotonic

from aiohttp import web

from monitor.service.backend import Backend
from monitor.service.worker import Worker
from monitor.web.app import make_app
from monitor.web.connections.https import Certificate
from monitor.web.connections.links import Link
from monitor.web.dispatcher import TAKEOVER_SECONDS
from monitor.web.signatures.four_eyes import warn_of_weak_tokens
from monitor.web.tokens import Tokens
from monitor.web.traffic import Traffic

log = logging.getLogger(__name__)

_BACKLOG = 4096
_ACCEPTS_PER_TURN = 32
_RETRY_SECONDS = 0.05
_LOG_SECONDS = 10
_DECIDE_SECONDS = 5
_LAST_SECONDS = 0.5
_NEVER_SECONDS = 2**31  # For the libraries' own timers: `Room` keeps the time.


class Front:
    """It has an accept loop of its own, since asyncio's takes every connection until no file is left."""

    def __init__(
        self,
        worker: Worker,
        backend: Backend,
        tokens: Tokens,
        certificate: Certificate | None,
        traffic: Traffic,
    ) -> None:
        self.certificate = certificate  # New connections get the latest.
        self._worker = worker
        self._tokens = tokens
        self._traffic = traffic
        logging.getLogger("aiohttp.server").addFilter(_without_details)
        self._runner = web.AppRunner(
            make_app(worker, backend, tokens, traffic),
            access_log=None,
            shutdown_timeout=_LAST_SECONDS,
            keepalive_timeout=_NEVER_SECONDS,
        )
        self._tasks: list[asyncio.Task[None]] = []
        self._handshakes: set[asyncio.Task[None]] = set()
        self._complained_at: dict[str, float] = {}
        self._listener: socket.socket | None = None
        worker.before_drain = self._finish_calls

    def replace_tokens(self, tokens: Tokens) -> None:
        self._tokens.grants = tokens.grants
        self._traffic.end_streams(unless_in=tokens)

    async def start(self, listener: socket.socket) -> None:
        await self._runner.setup()
        self._listener = listener
        listener.setblocking(False)
        listener.listen(_BACKLOG)
        jobs = [self._accept(listener), self._traffic.room.keep_clear()]
        jobs.append(warn_of_weak_tokens(self._worker, self._tokens))
        if roster := self._traffic.roster:
            jobs.append(roster.run())
        # Not the worker's tasks, which end before the last calls do.
        self._tasks = list(map(asyncio.create_task, jobs))
        for task in self._tasks:
            task.add_done_callback(self._reap)

    def _reap(self, task: asyncio.Task[None]) -> None:
        if not task.cancelled() and (error := task.exception()):
            self._worker.fail(error)

    async def _accept(self, listener: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        while True:
            try:
                await self._take((await loop.sock_accept(listener))[0])
                with suppress(BlockingIOError):
                    for _ in range(_ACCEPTS_PER_TURN):
                        await self._take(listener.accept()[0])
            except ConnectionError:
                continue  # It left while it waited.
            except OSError as error:
                self._complain("cannot accept a connection", error)
                if error.errno in (errno.EMFILE, errno.ENFILE):
                    self._traffic.room.free_files()
                await asyncio.sleep(_RETRY_SECONDS)

    async def _take(self, sock: socket.socket) -> None:
        assert self._runner.server is not None
        room = self._traffic.room
        link = Link(sock, self._runner.server(), room.forget)
        await room.enter(link)
        handshake = asyncio.create_task(self._connect(sock, link))
        self._handshakes.add(handshake)
        handshake.add_done_callback(self._handshakes.discard)

    async def _connect(self, sock: socket.socket, link: Link) -> None:
        tls = self.certificate.context if self.certificate else None
        try:
            sock.setblocking(False)
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await asyncio.get_running_loop().connect_accepted_socket(lambda: link, sock, ssl=tls)
        except OSError as error:
            self._traffic.room.forget(link)
            sock.close()
            if not isinstance(error, ConnectionError):
                self._complain("a TLS handshake failed" if tls else "cannot accept a connection", error)

    def _complain(self, what: str, error: OSError) -> None:
        if monotonic() > self._complained_at.get(what, -_LOG_SECONDS) + _LOG_SECONDS:
            self._complained_at[what] = monotonic()
            log.warning("%s: %s", what, error)

    async def _finish_calls(self, seconds: float) -> None:
        """New orders are still decided while earlier calls finish, so that a slow one stops nobody."""
        decide_seconds = min(_DECIDE_SECONDS, seconds / 2)
        await self._traffic.calls.finished(seconds - decide_seconds)
        self._traffic.taking_events = False
        await self._traffic.deciding.finished(decide_seconds)

    async def close(self, seconds: float) -> None:
        """The worker has left. Calls that wait for its successor get up to this long."""
        traffic = self._traffic
        traffic.taking_events = False
        traffic.reading.cut_short()
        traffic.deciding.cut_short()
        traffic.end_streams()
        accepting, *others = self._tasks
        accepting.cancel()
        await asyncio.wait([accepting])
        assert self._listener is not None
        self._listener.close()
        await traffic.calls.finished(min(seconds, TAKEOVER_SECONDS))
        traffic.hurried = True
        if traffic.roster:
            traffic.relay.underway.cut_short()
        await traffic.calls.finished(_LAST_SECONDS)
        traffic.end_streams()
        for task in others:
            task.cancel()
        await traffic.room.all_sent(_LAST_SECONDS)
        await self._runner.cleanup()
        if traffic.roster:
            await traffic.relay.close()


def _without_details(record: logging.LogRecord) -> bool:
    """The parser's errors quote the malformed line, which may hold a token."""
    if record.exc_info and record.exc_info[0]:
        record.cause, record.exc_info = record.exc_info[0].__name__, None
    return True
