"""The HTTP API from the caller's side. It follows a worker that names a manager's owner."""

import asyncio
import logging
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Sequence
from contextlib import aclosing, asynccontextmanager
from ssl import SSLContext
from typing import Any
from urllib.parse import urlsplit

import aiohttp
import orjson

from monitor.client.answers import AnswerTest, GateError, Outage, Query
from monitor.model.errors import quote
from monitor.model.output_kinds import DECISIONS
from monitor.model.outputs import Json
from monitor.model.traces import TRACE_HEADER

log = logging.getLogger(__name__)

_RECONNECT_SECONDS = 0.5
_STREAM_SILENCE_SECONDS = 20  # Four keep-alives.
_TIMEOUT = aiohttp.ClientTimeout(sock_connect=10, sock_read=180)


class Refused(GateError):
    def __init__(self, message: str, details: Json) -> None:
        super().__init__(message)
        self.details = details


class RefusedForNow(Refused, Outage):
    pass


def _checked_url(url: str) -> str:
    try:
        parts = urlsplit(url)
        if (
            parts.scheme in ("http", "https")
            and parts.hostname
            and parts.port != 0
            and "@" not in parts.netloc
        ):
            return f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"
    except ValueError:
        pass
    raise GateError("the service's URL must be like http://HOST:PORT")


class Api:
    """One caller's connection to the HTTP API: its token, and the worker that last served it."""

    def __init__(self, url: str, token: str, tls: SSLContext | None = None) -> None:
        if not (token.isascii() and token.isprintable()):
            raise GateError("a token is printable ASCII, on one line")
        self._first_url = self._url = _checked_url(url)
        self._headers = {"Authorization": f"Bearer {token}"}
        self._tls = tls
        self._session: aiohttp.ClientSession | None = None

    async def aclose(self) -> None:
        if self._session:
            await self._session.close()

    @asynccontextmanager
    async def _open(self, method: str, path: str, **options: Any) -> AsyncIterator[aiohttp.ClientResponse]:
        self._session = session = self._session or aiohttp.ClientSession(
            headers=self._headers, timeout=_TIMEOUT
        )
        options |= {"ssl": self._tls or True, "allow_redirects": False}
        url = self._url
        try:
            for may_follow in (True, False):
                async with session.request(method, url + path, **options) as response:
                    if response.status == 200:
                        yield response
                        return
                    refusal = _refusal(url, response.status, await response.read())
                if not (may_follow and (owner := self._owner_in(refusal))):
                    self._url = self._first_url
                    raise refusal
                self._url = url = owner
        except (aiohttp.ClientError, TimeoutError) as error:
            self._url = self._first_url
            raise Outage(f"no answer from {url}: {str(error) or 'timed out'}") from None

    def _owner_in(self, refusal: Refused) -> str | None:
        owner = refusal.details.get("owner")
        # The token must not leave TLS.
        if isinstance(owner, str) and (owner.startswith("https:") or self._first_url.startswith("http:")):
            return _checked_url(owner)
        return None

    async def call(self, method: str, path: str, **options: Any) -> Json:
        async with self._open(method, path, **options) as response:
            if response.content_type != "application/json":
                raise GateError(
                    f"{self._url} is not the monitor: it answers with {quote(response.content_type)}"
                )
            fields: Json = orjson.loads(await response.read())
        return fields

    async def post(self, lines: bytes, trace: bytes | None = None) -> list[Json]:
        headers = {"Content-Type": "application/x-ndjson"} | ({TRACE_HEADER: trace.decode()} if trace else {})
        outputs: list[Json] = (await self.call("POST", "/v1/events", data=lines, headers=headers))["outputs"]
        return outputs

    async def stream(
        self, manager: str, topics: str, after: str | None = None
    ) -> AsyncGenerator[list[bytes]]:
        """Batches of outputs, the first one empty. Once it has begun, it resumes after every outage."""
        begun = warned = False
        timeout = aiohttp.ClientTimeout(sock_connect=10, sock_read=_STREAM_SILENCE_SECONDS)
        while True:
            query = {"manager": manager, "topics": topics, "after": after or ""}
            try:
                async with self._open("GET", "/v1/stream", params=query, timeout=timeout) as response:
                    async for cursor, outputs in _messages(response.content):
                        after, begun, warned = cursor, True, False
                        yield outputs
            except Outage as error:
                if not begun:
                    raise
                if not warned:
                    log.warning("%s; trying again", error)
                warned = True
            await asyncio.sleep(_RECONNECT_SECONDS)


async def _messages(content: aiohttp.StreamReader) -> AsyncIterator[tuple[str, list[bytes]]]:
    """The last id, and the data, of the whole messages in each piece that arrives."""
    rest = b""
    async for piece in content.iter_any():
        whole, _, rest = (rest + piece).rpartition(b"\n\n")
        lines = whole.split(b"\n")
        if ids := [line[4:] for line in lines if line.startswith(b"id: ")]:
            yield ids[-1].decode(), [line[6:] for line in lines if line.startswith(b"data: ")]


def _refusal(url: str, status: int, body: bytes) -> Refused:
    try:
        details = orjson.loads(body)
        message = f"{url} answered {status}: {details['error']}"
    except (orjson.JSONDecodeError, KeyError, TypeError):
        details, message = {}, f"{url} answered {status}"
    return (RefusedForNow if status >= 500 or status in (421, 429) else Refused)(message, details)


class HttpTransport:
    def __init__(self, api: Api, manager: str) -> None:
        self._api = api
        self._manager = manager
        self._listening: asyncio.Task[None] | None = None

    async def start(self, on_decision: Callable[[Json], None] | None) -> None:
        await self._api.call("GET", "/v1/me")
        if on_decision:
            batches = self._api.stream(self._manager, DECISIONS)
            for output in await anext(batches):
                on_decision(orjson.loads(output))
            self._listening = asyncio.create_task(_listen(batches, on_decision))

    async def ask(
        self, topic: str, raw: bytes, request: str, answers: AnswerTest, trace: bytes | None
    ) -> list[Json]:
        outputs = await self._api.post(raw, trace)
        decisions = [output for output in outputs if output["type"] == "decision"]
        if not decisions:  # An invalid order has its block as well as its reject.
            _raise_reject(outputs)
            raise GateError(f"the service gave no decision on {quote(request)}")
        return decisions

    async def send(self, topic: str, events: Sequence[bytes]) -> None:
        _raise_reject(await self._api.post(b"\n".join(events)))

    async def read(self, path: str, query: Query, body: bytes | None = None) -> Json:
        method = "GET" if body is None else "POST"
        return await self._api.call(method, path, params=[("manager", self._manager), *query], data=body)

    async def close(self) -> None:
        if self._listening:
            self._listening.cancel()
            await asyncio.wait([self._listening])
        await self._api.aclose()


async def _listen(batches: AsyncGenerator[list[bytes]], on_decision: Callable[[Json], None]) -> None:
    try:
        async with aclosing(batches):
            async for outputs in batches:
                for output in outputs:
                    on_decision(orjson.loads(output))
    except GateError as error:
        log.error("on_decision will hear no more: %s", error)


def _raise_reject(outputs: list[Json]) -> None:
    for output in outputs:
        if output["type"] == "reject":
            raise GateError(f"the event was rejected: {output['reason']}")
