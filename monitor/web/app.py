"""The routes, who may call each, and the console's files."""

import asyncio
import logging
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from monitor.service.backend import Backend
from monitor.service.worker import Worker
from monitor.web.access import Directory, Endpoint, authenticate
from monitor.web.catalogue import CATALOGUE_FILE, catalogue_script
from monitor.web.errors import Refusal, report_errors
from monitor.web.events import MAX_BODY_BYTES, Intake
from monitor.web.explanations import Explanations
from monitor.web.feed import Feed
from monitor.web.probes import add_probes
from monitor.web.reads import Reads
from monitor.web.tokens import ROLES, Caller, Tokens

OPENAPI = Path(__file__).with_name("openapi.json")
CONSOLE = Path(__file__).with_name("console")

_SUPERVISORS = ("compliance", "read")
_FUND = "/v1/funds/{fund:[^/]+}"

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
    "Server": "pretrade-monitor",
}
# Not the system's table of types, which on some machines calls a script plain text.
_CONTENT_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".ico": "image/x-icon",
    ".woff2": "font/woff2",
}


def make_runner(worker: Worker, backend: Backend, tokens: Tokens) -> web.AppRunner:
    logging.getLogger("aiohttp.server").addFilter(_without_details)
    return web.AppRunner(make_app(worker, backend, tokens), access_log=None, shutdown_timeout=1)


def _without_details(record: logging.LogRecord) -> bool:
    """The parser's errors quote the malformed line, which may hold a token."""
    if record.exc_info and record.exc_info[0]:
        record.cause, record.exc_info = record.exc_info[0].__name__, None
    return True


def make_app(worker: Worker, backend: Backend, tokens: Tokens) -> web.Application:
    app = web.Application(middlewares=[report_errors, _hide_routes(tokens)], client_max_size=MAX_BODY_BYTES)
    directory = Directory(worker, backend)
    reads, feed = Reads(worker, backend, directory), Feed(worker, backend, directory)
    routes: list[tuple[str, str, Endpoint, tuple[str, ...]]] = [
        ("POST", "/v1/events", Intake(worker, backend, directory).post, ROLES),
        ("GET", "/v1/me", reads.me, ROLES),
        ("GET", "/v1/managers", reads.managers, ROLES),
        ("GET", "/v1/funds", reads.funds, _SUPERVISORS),
        ("GET", _FUND, reads.fund, _SUPERVISORS),
        ("GET", _FUND + "/limits/{rule:[^/]+}", reads.groups, _SUPERVISORS),
        ("GET", _FUND + "/limits/{rule:[^/]+}/holdings", reads.holdings, _SUPERVISORS),
        ("GET", "/v1/breaches", reads.breaches, _SUPERVISORS),
        ("GET", "/v1/orders", reads.orders, ("oms", *_SUPERVISORS)),
        ("GET", "/v1/requests", reads.requests, ("oms", *_SUPERVISORS)),
        ("GET", "/v1/rules", reads.rules, _SUPERVISORS),
        ("GET", "/v1/instruments", reads.instruments, ROLES),
        ("GET", "/v1/outputs", feed.outputs, ROLES),
        ("GET", "/v1/stream", feed.stream, ROLES),
        ("GET", "/v1/explanations/{seq}", Explanations(backend, directory).get, _SUPERVISORS),
        ("GET", "/openapi.json", _openapi, ROLES),
    ]
    app.add_routes(
        web.route(method, path, _guarded(route, roles, tokens)) for method, path, route, roles in routes
    )
    app.add_routes([web.get("/", _console_file), web.get("/console/{name:.+}", _console_file)])
    add_probes(app, worker)
    app.on_response_prepare.append(_add_headers)
    app.on_shutdown.append(feed.end_streams)
    return app


def _guarded(route: Endpoint, roles: tuple[str, ...], tokens: Tokens) -> Handler:
    async def handle(request: web.Request) -> web.StreamResponse:
        caller = authenticate(request, tokens)
        if not any(role in roles for role in caller.roles):
            raise Refusal("forbidden", f"this route needs the role {' or '.join(roles)}")
        return await route(request, caller)

    return handle


def _hide_routes(tokens: Tokens) -> Middleware:
    @web.middleware
    async def hide(request: web.Request, handler: Handler) -> web.StreamResponse:
        """Without a token, a route that does not exist looks like one that does."""
        if request.match_info.http_exception is not None:
            authenticate(request, tokens)
        return await handler(request)

    return hide


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


async def _openapi(_: web.Request, __: Caller) -> web.Response:
    return web.Response(body=await asyncio.to_thread(OPENAPI.read_bytes), content_type="application/json")


async def _console_file(request: web.Request) -> web.Response:
    """They hold no data, and a browser cannot send a token for them."""
    return await asyncio.to_thread(_read_console_file, request.match_info.get("name", "index.html"))


def _read_console_file(name: str) -> web.Response:
    if name == CATALOGUE_FILE:
        return web.Response(body=catalogue_script(), headers={"Content-Type": _CONTENT_TYPES[".js"]})
    # Looked up among the files, so that no path is ever made from a request.
    for path in CONSOLE.rglob("*"):
        if path.relative_to(CONSOLE).as_posix() == name and path.suffix in _CONTENT_TYPES:
            return web.Response(body=path.read_bytes(), headers={"Content-Type": _CONTENT_TYPES[path.suffix]})
    raise Refusal("not_found", "the console has no such file")
