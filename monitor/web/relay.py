"""Passes a call on to the worker that serves its manager, with the caller's own token."""

import asyncio
import re
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import lru_cache
from ipaddress import ip_address
from typing import Any

import aiohttp
import orjson
from aiohttp import web
from yarl import URL

from monitor.model.errors import quote
from monitor.model.outputs import Json
from monitor.model.traces import TRACE_HEADER
from monitor.service.kafka.roster import Peer, WorkerRoster
from monitor.web.access import bearer_token, trace_of
from monitor.web.connections.links import SLICE_BYTES
from monitor.web.errors import STATUS_OF_CODE, Refusal
from monitor.web.underway import Underway, cut

# It marks a call as passed on, and says what for. It grants nothing: the owner checks the token itself.
PASSED_HEADER = "Pretrade-Passed"

_CONNECT_SECONDS = 2
_WATCH_SECONDS = 0.25
_DOUBTS = 4  # In a row. A worker that wakes from a freeze claims its old partitions for a moment.
_LOST = (aiohttp.ClientError, TimeoutError)
_CONTROLS = re.compile(r"[\x00-\x1f\x7f\ud800-\udfff]")

_pinned = lru_cache(maxsize=64)(aiohttp.Fingerprint)  # The pool of connections tells them apart by identity.


class NotTaken(Exception):
    """Nothing of the call was applied."""

    def __init__(self, message: str, unreached: bool = False, for_good: bool = False) -> None:
        super().__init__(message)
        self.unreached = unreached
        self.for_good = for_good  # Asking the same worker again will not help.


class NoAnswer(Exception):
    """The owner may have taken the call, and then died or hung."""


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback or ip_address(host).is_unspecified
    except ValueError:
        return host == "localhost"


def why_unfit(peer: Peer, roster: WorkerRoster) -> str | None:
    """Why its address must not get a caller's token."""
    try:
        url = URL(peer.address)
    except ValueError:
        url = URL()
    if url.scheme not in ("http", "https") or not url.raw_host or "@" in peer.address or url.query_string:
        return "its --advertise is not like http://HOST:PORT"
    if url.scheme == "http" and roster.address.startswith("https:"):
        return "it does not use HTTPS, and the token must not leave TLS"
    if peer.address == roster.address or (_is_loopback(url.raw_host) and peer.host != roster.host):
        return "that address does not lead to it from here; give it an --advertise of its own"
    return None


def _refusal_in(peer: Peer, status: int, body: bytes) -> Refusal:
    try:
        fields: Json = orjson.loads(body)
        code, message = fields.pop("code"), fields.pop("error")
        if STATUS_OF_CODE[code] != status:
            raise KeyError(code)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise NoAnswer(f"{peer.address} answered {status}, and not as the monitor does") from None
    if code == "not_owner":
        raise NotTaken(message)
    if code == "unauthorized":
        message = f"the manager's worker, {peer.address}, does not know this token; all need the same tokens"
    return Refusal(code, message, **fields)


class Relay:
    """Follows no redirect and no proxy. A peer with a certificate must show the one that it signed with."""

    def __init__(self, roster: WorkerRoster) -> None:
        self.underway = Underway()
        self._roster = roster
        self._session = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(limit=0),
            cookie_jar=aiohttp.DummyCookieJar(),
            read_bufsize=SLICE_BYTES,
        )

    async def close(self) -> None:
        await self._session.close()

    @asynccontextmanager
    async def open(
        self,
        request: web.Request,
        peer: Peer,
        silence_seconds: float,
        is_gone: Callable[[], bool],
        purpose: str = "call",
        **options: Any,
    ) -> AsyncIterator[aiohttp.ClientResponse]:
        """Yields an answer with status 200, and raises any other as this worker's own refusal."""
        if reason := why_unfit(peer, self._roster):
            raise NotTaken(f"{quote(peer.address)} is not asked from here: {reason}", for_good=True)
        headers = {"Authorization": f"Bearer {bearer_token(request)}", PASSED_HEADER: purpose}
        if trace := trace_of(request):
            headers[TRACE_HEADER] = trace.decode()
        if after := request.headers.get("Last-Event-ID"):
            headers["Last-Event-ID"] = _CONTROLS.sub("?", after)
        try:
            async with (
                _until(is_gone, self.underway),
                self._session.request(
                    "POST" if request.method == "POST" else "GET",
                    URL(str(URL(peer.address)).rstrip("/") + request.rel_url.raw_path_qs, encoded=True),
                    headers=headers,
                    ssl=_pinned(bytes.fromhex(peer.fingerprint)) if peer.fingerprint else True,
                    timeout=aiohttp.ClientTimeout(connect=_CONNECT_SECONDS, sock_read=silence_seconds),
                    allow_redirects=False,
                    **options,
                ) as response,
            ):
                if response.status != 200:
                    raise _refusal_in(peer, response.status, await response.read())
                yield response
        except aiohttp.ServerFingerprintMismatch:
            raise NoAnswer(f"{peer.address} shows a certificate that is not its worker's") from None
        except aiohttp.ClientConnectorError as error:
            raise NoAnswer(f"no answer from {peer.address}: {error.os_error}") from None
        except _LOST as error:
            raise NoAnswer(f"no answer from {peer.address}: {str(error) or 'it is silent'}") from None

    async def post(
        self,
        request: web.Request,
        peer: Peer,
        lines: bytes,
        silence_seconds: float,
        is_gone: Callable[[bool], bool],
        purpose: str,
    ) -> bytes:
        """The body goes only once the owner has asked for it. Until then, another may safely be tried."""
        sent = False

        async def body() -> AsyncIterator[bytes]:
            nonlocal sent
            sent = True
            yield lines

        try:
            async with self.open(
                request, peer, silence_seconds, lambda: is_gone(sent), purpose, data=body(), expect100=True
            ) as response:
                return await response.read()
        except NoAnswer as error:
            if sent:
                raise
            raise NotTaken(str(error), unreached=True) from None


@asynccontextmanager
async def _until(is_gone: Callable[[], bool], underway: Underway) -> AsyncIterator[None]:
    loop = asyncio.get_running_loop()
    timer: asyncio.TimerHandle

    def look(doubts: int) -> None:
        nonlocal timer
        doubts = doubts + 1 if is_gone() else 0
        if doubts >= _DOUBTS:
            cut(scope)
        timer = loop.call_later(_WATCH_SECONDS, look, doubts)

    async with underway.one() as scope:
        timer = loop.call_later(_WATCH_SECONDS, look, 0)
        try:
            yield
        finally:
            timer.cancel()
