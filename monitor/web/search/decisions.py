"""GET /v1/decisions."""

import asyncio

import orjson
from aiohttp import web

from monitor.engine.manager import Manager
from monitor.engine.views.search.hints import search_hints
from monitor.engine.views.search.meanings import meanings
from monitor.history.search.query import (
    FILTERS,
    MOST_ROWS,
    PAGE_ROWS,
    DecisionQuery,
    check_name,
    clauses_of,
    date_range,
    place_before,
)
from monitor.model.dates import Day, read_day
from monitor.model.errors import InvalidEvent, UserError, quote, suggest
from monitor.service.timing import Pacer
from monitor.web.access import Directory, filter_of, limit_of, view
from monitor.web.controls.pacing import paced
from monitor.web.errors import Refusal
from monitor.web.search.process import SearchProcess
from monitor.web.tokens import Caller

SEARCH_SECONDS = 120
_INDEXING_SECONDS = 20
_PARAMETERS = (*FILTERS, "date", "from", "to", "dry_runs", "limit", "after", "manager")


class DecisionSearch:
    def __init__(self, process: SearchProcess, directory: Directory) -> None:
        self._process = process
        self._directory = directory

    async def get(self, request: web.Request, _: Caller) -> web.Response:
        manager = await self._directory.manager(request)
        query = await _query(request, manager)
        try:
            async with asyncio.timeout(SEARCH_SECONDS):
                page = await self._process.page(query, _INDEXING_SECONDS)
        except TimeoutError:
            raise Refusal(
                "timeout", "older days are still being replayed for the search; ask again"
            ) from None
        found = orjson.loads(page)
        hints = search_hints(manager, _filters(request), found.pop("unmatched"), query.is_dated)
        return view(manager, **found, hints=await paced(hints))


def _filters(request: web.Request) -> dict[str, str]:
    return {kind: text for kind in FILTERS if (text := filter_of(request, kind))}


async def _query(request: web.Request, manager: Manager) -> DecisionQuery:
    # A filter that was passed over would make a wrong answer look right.
    for name in request.query:
        if name not in _PARAMETERS:
            raise Refusal("bad_request", f"there is no filter {quote(name)}: {suggest(name, _PARAMETERS)}")
        if len(request.query.getall(name)) > 1:
            raise Refusal("bad_request", f"{name} is given twice")
    filters = _filters(request)
    if (dry_runs := filter_of(request, "dry_runs") or "false") not in ("true", "false"):
        raise Refusal("bad_request", f"dry_runs must be true or false, not {quote(dry_runs)}")
    limit, days = limit_of(request, PAGE_ROWS, MOST_ROWS), [_day(request, n) for n in ("date", "from", "to")]
    try:
        for kind, text in filters.items():
            check_name(kind, text)
        dates, before = date_range(*days), place_before(filter_of(request, "after"), manager.seq)
    except UserError as error:
        raise Refusal("bad_request", str(error)) from None
    names, pacer = {kind: list[str]() for kind in filters}, Pacer()
    for kind, text in filters.items():
        for batch in meanings(manager, kind, text):
            names[kind] += batch
            await pacer.breathe()
    clauses = clauses_of(names, dry_runs == "true")
    return DecisionQuery(manager.name, clauses, *dates, before, limit, tuple(manager.generations))


def _day(request: web.Request, name: str) -> Day | None:
    text = filter_of(request, name)
    try:
        return text and read_day(text)
    except InvalidEvent as error:
        raise Refusal("bad_request", f"{name} {error.cause}") from None
