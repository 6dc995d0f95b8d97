"""The routes, who may call each, and the console's files."""

import asyncio
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from monitor.files.questions import MAX_QUESTION_BYTES
from monitor.model.traces import TRACE_HEADER
from monitor.service.backend import Backend
from monitor.service.worker import Worker
from monitor.web.access import Directory, Endpoint, authenticate, trace_of
from monitor.web.catalogue import CATALOGUE_FILE, catalogue_script
from monitor.web.connections.links import link_of, take_turns
from monitor.web.controls.routes import ControlRoutes
from monitor.web.dispatcher import Dispatcher
from monitor.web.errors import Refusal, report_errors
from monitor.web.events import MAX_BODY_BYTES, Intake
from monitor.web.explanations import Explanations, Replays
from monitor.web.feed import Feed
from monitor.web.managers import ManagerList
from monitor.web.probes import add_probes
from monitor.web.reads import Reads
from monitor.web.reconciliation import MAX_STATEMENT_BYTES, Reconciler
from monitor.web.search.decisions import DecisionSearch
from monitor.web.search.process import SearchProcess
from monitor.web.tokens import ROLES, Caller, Tokens
from monitor.web.traffic import Traffic
from monitor.web.what_if import WhatIfs

OPENAPI = Path(__file__).with_name("openapi.json")
CONSOLE = Path(__file__).with_name("console")

_SUPERVISORS = ("compliance", "read")
_FUND = "/v1/funds/{fund:[^/]+}"
_STREAM = "/v1/stream"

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


def make_app(
    worker: Worker, backend: Backend, tokens: Tokens, traffic: Traffic | None = None
) -> web.Application:
    traffic = traffic or Traffic()
    app = web.Application(
        middlewares=[_counted(traffic), take_turns, report_errors, _hide_routes(tokens)],
        client_max_size=MAX_BODY_BYTES,
    )
    directory, dispatcher = Directory(worker), Dispatcher(worker, backend, traffic)
    reads, feed = Reads(directory), Feed(worker, backend, directory, dispatcher, traffic)
    replays, searches = Replays(backend), SearchProcess(worker, backend)
    app.on_cleanup.append(searches.close)
    of_a_manager: list[tuple[str, Endpoint, tuple[str, ...]]] = [
        ("/v1/funds", reads.funds, _SUPERVISORS),
        (_FUND, reads.fund, _SUPERVISORS),
        (_FUND + "/limits/{rule:[^/]+}", reads.groups, _SUPERVISORS),
        (_FUND + "/limits/{rule:[^/]+}/holdings", reads.holdings, _SUPERVISORS),
        ("/v1/breaches", reads.breaches, _SUPERVISORS),
        ("/v1/orders", reads.orders, ("oms", *_SUPERVISORS)),
        ("/v1/requests", reads.requests, ("oms", *_SUPERVISORS)),
        ("/v1/rules", reads.rules, _SUPERVISORS),
        *((path, route, _SUPERVISORS) for path, route in ControlRoutes(replays, directory).routes()),
        ("/v1/instruments", reads.instruments, ROLES),
        ("/v1/outputs", feed.outputs, ROLES),
        ("/v1/decisions", DecisionSearch(searches, directory).get, _SUPERVISORS),
        ("/v1/explanations/{seq}", Explanations(replays, searches, directory).get, _SUPERVISORS),
    ]
    reconcile = dispatcher.at_the_owner(Reconciler(directory).post, MAX_STATEMENT_BYTES)
    routes: list[tuple[str, str, Endpoint, tuple[str, ...]]] = [
        ("POST", "/v1/events", Intake(worker, backend, dispatcher, traffic, tokens).post, ROLES),
        ("POST", "/v1/reconciliation", reconcile, ("oms", *_SUPERVISORS)),
        *(
            ("POST", f"/v1/what-if/{name}", dispatcher.at_the_owner(route, MAX_QUESTION_BYTES), _SUPERVISORS)
            for name, route in WhatIfs(replays, directory).routes()
        ),
        ("GET", "/v1/me", reads.me, ROLES),
        ("GET", "/v1/managers", ManagerList(worker, backend, traffic).get, ROLES),
        *(("GET", path, dispatcher.at_the_owner(route), roles) for path, route, roles in of_a_manager),
        ("GET", _STREAM, feed.stream, ROLES),
        ("GET", "/openapi.json", _openapi, ROLES),
    ]
    app.add_routes(
        web.route(method, path, _guarded(route, roles, tokens, traffic))
        for method, path, route, roles in routes
    )
    app.add_routes([web.get("/", _console_file), web.get("/console/{name:.+}", _console_file)])
    add_probes(app, worker)
    app.on_response_prepare.append(_add_headers)
    return app


def _guarded(route: Endpoint, roles: tuple[str, ...], tokens: Tokens, traffic: Traffic) -> Handler:
    async def handle(request: web.Request) -> web.StreamResponse:
        caller = authenticate(request, tokens)
        if not any(role in roles for role in caller.roles):
            raise Refusal("forbidden", f"this route needs the role {' or '.join(roles)}")
        await traffic.room.admit(link_of(request))
        return await route(request, caller)

    return handle


def _counted(traffic: Traffic) -> Middleware:
    @web.middleware
    async def count(request: web.Request, handler: Handler) -> web.StreamResponse:
        """A stop waits for these. A stranger's call has no claim to that, and a stream has no end."""
        if request.path == _STREAM or "Authorization" not in request.headers:
            return await handler(request)
        async with traffic.calls.one():
            response = await handler(request)
        if not traffic.taking_events:
            response.force_close()  # So that the caller's next connection goes to another worker.
        return response

    return count


def _hide_routes(tokens: Tokens) -> Middleware:
    @web.middleware
    async def hide(request: web.Request, handler: Handler) -> web.StreamResponse:
        """Without a token, a route that does not exist looks like one that does."""
        if request.match_info.http_exception is not None:
            authenticate(request, tokens)
        return await handler(request)

    return hide


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
    if trace := trace_of(request):
        response.headers[TRACE_HEADER] = trace.decode()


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
