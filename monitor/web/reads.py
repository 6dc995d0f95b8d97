"""The routes that show the state as it is now. Long ones pause between rows, so that decisions go on."""

from collections.abc import Iterable

import orjson
from aiohttp import web

from monitor.engine.manager import Manager
from monitor.engine.views import status
from monitor.engine.views.breaches import open_breaches
from monitor.engine.views.controls.changes import has_four_eyes, proposals_in_brief
from monitor.engine.views.instruments import InstrumentFound, search_instruments
from monitor.engine.views.mandates import every_rule
from monitor.engine.views.orders import LIVE_STATUSES, OrderPage
from monitor.engine.views.requests import MOST_IDS, describe_requests
from monitor.model.dates import FIRST_DAY, read_day
from monitor.model.errors import InvalidEvent, quote, suggest
from monitor.service.timing import Pacer
from monitor.web.access import (
    Directory,
    ask_view,
    filter_of,
    json_list,
    limit_of,
    page_cursor,
    page_start,
    view,
)
from monitor.web.errors import Refusal, json_response
from monitor.web.overview import Overview
from monitor.web.tokens import Caller


class Reads:
    """One method for each route: it reads the parameters, asks the engine's views, and answers in JSON."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._overview = Overview()

    async def me(self, _: web.Request, caller: Caller) -> web.Response:
        return json_response({"name": caller.name, "roles": caller.roles})

    async def funds(self, request: web.Request, _: Caller) -> web.Response:
        manager = await self._directory.manager(request)
        seq, rows = await self._overview.rows(manager)
        four_eyes, proposals = has_four_eyes(manager), proposals_in_brief(manager)
        return view(manager, seq=seq, funds=rows, four_eyes=four_eyes, proposals=proposals)

    async def fund(self, request: web.Request, _: Caller) -> web.Response:
        manager = await self._directory.manager(request)
        return view(manager, **ask_view(status.fund_status, manager, request.match_info["fund"]))

    async def groups(self, request: web.Request, _: Caller) -> web.Response:
        manager, path = await self._directory.manager(request), request.match_info
        rows = ask_view(status.limit_groups, manager, path["fund"], path["rule"])
        return await _ranked_page(request, manager, "groups", rows)

    async def holdings(self, request: web.Request, _: Caller) -> web.Response:
        manager, path = await self._directory.manager(request), request.match_info
        rows = ask_view(
            status.group_holdings, manager, path["fund"], path["rule"], filter_of(request, "group")
        )
        return await _ranked_page(request, manager, "holdings", rows)

    async def breaches(self, request: web.Request, _: Caller) -> web.Response:
        manager = await self._directory.manager(request)
        rows = ask_view(open_breaches, manager, filter_of(request, "fund"))
        return await _ranked_page(request, manager, "breaches", rows)

    async def orders(self, request: web.Request, _: Caller) -> web.Response:
        manager, wanted = await self._directory.manager(request), filter_of(request, "status")
        if wanted is not None and wanted not in LIVE_STATUSES:
            advice = suggest(wanted, LIVE_STATUSES)
            raise Refusal("bad_request", f"status cannot be {quote(wanted)}: {advice}")
        date, id_ = page_start(request, "orders", "", "")
        page = ask_view(
            OrderPage, manager, filter_of(request, "fund"), wanted, (date, id_), limit_of(request)
        )
        rows, pacer = [], Pacer()
        for _step in page.search():
            await pacer.breathe()
        for row in page.rows():
            rows.append(orjson.dumps(row))  # One by one: all at once would hold decisions up.
            await pacer.breathe()
        following = page_cursor("orders", *page.next_after) if page.next_after else None
        return view(manager, orders=json_list(rows), total=page.total, next=following)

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


async def _ranked_page(
    request: web.Request, manager: Manager, listed: str, rows: Iterable[object]
) -> web.Response:
    """These rows are ranked by figures that move, so a cursor can do no better than count them."""
    [start], limit = page_start(request, listed, 0), limit_of(request)
    page, total, pacer = [], 0, Pacer()
    for total, row in enumerate(rows, 1):
        if start < total <= start + limit:
            page.append(row)
        await pacer.breathe()
    following = page_cursor(listed, start + limit) if total > start + limit else None
    return view(manager, **{listed: page}, total=total, next=following)
