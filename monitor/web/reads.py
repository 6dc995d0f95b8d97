"""The routes that show the state as it is now. Long ones pause between rows, so that decisions go on."""

from collections.abc import Callable, Iterable
from typing import ParamSpec, TypeVar

from aiohttp import web

from monitor.engine.views import status
from monitor.engine.views.breaches import open_breaches
from monitor.engine.views.instruments import InstrumentFound, search_instruments
from monitor.engine.views.mandates import every_rule
from monitor.engine.views.orders import LIVE_STATUSES, live_orders
from monitor.engine.views.requests import MOST_IDS, describe_requests
from monitor.model.dates import FIRST_DAY, read_day
from monitor.model.errors import InvalidEvent, UserError, quote, suggest
from monitor.service.timing import Pacer
from monitor.web.access import Directory, filter_of, limit_of, view
from monitor.web.errors import Refusal, json_response
from monitor.web.overview import Overview
from monitor.web.tokens import Caller

Found = TypeVar("Found")
Asked = ParamSpec("Asked")


class Reads:
    """One method for each route: it reads the parameters, asks the engine's views, and answers in JSON."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._overview = Overview()

    async def me(self, _: web.Request, caller: Caller) -> web.Response:
        return json_response(caller._asdict())

    async def funds(self, request: web.Request, _: Caller) -> web.Response:
        manager = await self._directory.manager(request)
        seq, rows = await self._overview.rows(manager)
        return view(manager, seq=seq, funds=rows)

    async def fund(self, request: web.Request, _: Caller) -> web.Response:
        manager = await self._directory.manager(request)
        return view(manager, **_find(status.fund_status, manager, request.match_info["fund"]))

    async def groups(self, request: web.Request, _: Caller) -> web.Response:
        manager, path = await self._directory.manager(request), request.match_info
        rows = _find(status.limit_groups, manager, path["fund"], path["rule"])
        return view(manager, groups=rows[: limit_of(request)], total=len(rows))

    async def holdings(self, request: web.Request, _: Caller) -> web.Response:
        manager, path = await self._directory.manager(request), request.match_info
        rows = _find(status.group_holdings, manager, path["fund"], path["rule"], filter_of(request, "group"))
        return view(manager, holdings=rows[: limit_of(request)], total=len(rows))

    async def breaches(self, request: web.Request, _: Caller) -> web.Response:
        manager = await self._directory.manager(request)
        rows = _find(open_breaches, manager, filter_of(request, "fund"))
        first, total = await _first_and_total(rows, limit_of(request))
        return view(manager, breaches=first, total=total)

    async def orders(self, request: web.Request, _: Caller) -> web.Response:
        manager, wanted = await self._directory.manager(request), filter_of(request, "status")
        if wanted is not None and wanted not in LIVE_STATUSES:
            advice = suggest(wanted, LIVE_STATUSES)
            raise Refusal("bad_request", f"status cannot be {quote(wanted)}: {advice}")
        limit = limit_of(request)
        rows, total = _find(live_orders, manager, filter_of(request, "fund"), wanted, limit)
        first, _count = await _first_and_total(rows, limit)
        return view(manager, orders=first, total=total)

    async def requests(self, request: web.Request, _: Caller) -> web.Response:
        manager, ids = await self._directory.manager(request), request.query.getall("id", [])
        if not 1 <= len(ids) <= MOST_IDS:
            raise Refusal("bad_request", f"name from 1 to {MOST_IDS} requests, as ?id=A&id=B")
        try:
            date = read_day(request.query.get("date") or manager.today or FIRST_DAY)
        except InvalidEvent as error:
            raise Refusal("bad_request", f"date {error.cause}") from None
        return view(manager, requests=describe_requests(manager, ids, date))

    async def rules(self, request: web.Request, _: Caller) -> web.Response:
        manager = await self._directory.manager(request)
        return view(manager, rules=every_rule(manager))

    async def instruments(self, request: web.Request, _: Caller) -> web.Response:
        manager, limit = await self._directory.manager(request), limit_of(request, 20, 1000)
        rows: list[InstrumentFound] = []
        pacer = Pacer()
        for batch in search_instruments(manager, request.query.get("search", ""), limit):
            rows += batch
            await pacer.breathe()
        return view(manager, instruments=rows)


async def _first_and_total(rows: Iterable[Found], limit: int) -> tuple[list[Found], int]:
    first, total, pacer = [], 0, Pacer()
    for total, row in enumerate(rows, 1):
        if total <= limit:
            first.append(row)
        await pacer.breathe()
    return first, total


def _find(read: Callable[Asked, Found], *args: Asked.args, **kwargs: Asked.kwargs) -> Found:
    """Asks a view. A fund or a rule that it does not know is a 404."""
    try:
        return read(*args, **kwargs)
    except UserError as error:
        raise Refusal("not_found", str(error)) from None
