"""What every route starts with: who calls, with which parameters, about whose manager."""

import asyncio
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Awaitable, Callable
from typing import Any, ParamSpec, TypeVar

import orjson
from aiohttp import web
from aiohttp.http import HttpProcessingError

from monitor.engine.manager import Manager
from monitor.model.errors import UserError, quote, suggest
from monitor.model.traces import TRACE_HEADER, valid_trace
from monitor.model.wire import DEFAULT_MANAGER
from monitor.service.worker import Worker
from monitor.web.connections.links import link_of
from monitor.web.errors import Refusal, json_response
from monitor.web.tokens import Caller, Tokens

Endpoint = Callable[[web.Request, Caller], Awaitable[web.StreamResponse]]
Found = TypeVar("Found")
Asked = ParamSpec("Asked")

BODY_SECONDS = 60


def bearer_token(request: web.Request) -> str:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        raise Refusal("unauthorized", "send a token, as the header `Authorization: Bearer TOKEN`")
    return token.strip()


def authenticate(request: web.Request, tokens: Tokens) -> Caller:
    caller = tokens.caller(bearer_token(request))
    if caller is None:
        raise Refusal("unauthorized", "this token is not known")
    return caller


def trace_of(request: web.Request) -> bytes | None:
    """Two of them are none, as W3C Trace Context has it."""
    given = request.headers.getall(TRACE_HEADER, [])
    return valid_trace(given[0].strip().encode(errors="replace")) if len(given) == 1 else None


def whole_number(text: str, name: str, most: int) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20 and 1 <= int(text) <= most):
        raise Refusal("bad_request", f"{name} must be a whole number from 1 to {most}, not {quote(text)}")
    return int(text)


def filter_of(request: web.Request, name: str) -> str | None:
    """A blank one is no filter."""
    return request.query.get(name) or None


def limit_of(request: web.Request, default: int = 1000, most: int = 10_000) -> int:
    return whole_number(request.query.get("limit", str(default)), "limit", most)


def page_cursor(listed: str, *place: str | int) -> str:
    """Says where the next page of that list starts. It needs no escaping in a URL."""
    return urlsafe_b64encode(orjson.dumps([listed, *place])).decode().rstrip("=")


def page_start(request: web.Request, listed: str, *first: str | int) -> list[Any]:
    """The place that `after` holds. `first` is that of the first page."""
    text = filter_of(request, "after")
    if text is None:
        return list(first)
    try:
        name, *place = orjson.loads(urlsafe_b64decode(text + "=="))
        if name == listed and list(map(type, place)) == list(map(type, first)):
            return list(place)
    except (ValueError, TypeError):
        pass
    raise Refusal("bad_request", f"after must be the `next` of a page of {listed}, not {quote(text)}")


async def read_body(request: web.Request, too_large: str) -> bytes:
    if (request.content_length or 0) > request.client_max_size:
        raise Refusal("too_large", too_large)
    try:
        async with asyncio.timeout(BODY_SECONDS):
            with link_of(request).receiving(request.content):
                return await request.read()
    except web.HTTPRequestEntityTooLarge:
        raise Refusal("too_large", too_large) from None
    except (TimeoutError, ConnectionError, HttpProcessingError, web.RequestPayloadError):
        raise Refusal("bad_request", "the body was cut short, too slow, or wrongly compressed") from None


def ask_view(read: Callable[Asked, Found], *args: Asked.args, **kwargs: Asked.kwargs) -> Found:
    """A fund or a rule that the view does not know is a 404."""
    try:
        return read(*args, **kwargs)
    except UserError as error:
        raise Refusal("not_found", str(error)) from None


def json_list(rows: list[bytes]) -> orjson.Fragment:
    return orjson.Fragment(b"[%s]" % b",".join(rows))


def view(manager: Manager, /, **fields: object) -> web.Response:
    return json_response({"manager": manager.name, "date": manager.today, "seq": manager.seq, **fields})


class Directory:
    """Finds a manager among this worker's own. The dispatcher has seen to it that it is served here."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker

    async def manager(self, request: web.Request) -> Manager:
        name = manager_name(request)
        managers = self._worker.managers()
        if name not in managers:
            if name == DEFAULT_MANAGER and not managers:
                return Manager(name)  # A new service has no funds, which is no error.
            knows_all = len(self._worker.replicas) == self._worker.partitions
            advice = suggest(name, managers) if knows_all else "/v1/managers lists those of every worker"
            raise Refusal("not_found", f"no event has named the manager {quote(name)}: {advice}")
        return managers[name]


def manager_name(request: web.Request) -> str:
    name = request.query.get("manager") or DEFAULT_MANAGER
    if not name.isprintable():
        raise Refusal("bad_request", f"manager must be printable text, not {quote(name)}")
    return name
