"""GET /v1/managers: every worker's managers, with the figures that each owner gives."""

import asyncio

import orjson
from aiohttp import web

from monitor.engine.views.status import fund_names
from monitor.model.outputs import Json
from monitor.service.backend import Backend
from monitor.service.kafka.roster import Peer
from monitor.service.worker import Worker
from monitor.web.errors import Refusal, json_response
from monitor.web.relay import PASSED_HEADER, NoAnswer, NotTaken
from monitor.web.tokens import Caller
from monitor.web.traffic import Traffic

_ANSWER_SECONDS = 2


def _row(name: str, owner: str, here: bool = False, figures: tuple[object, ...] = (None,) * 4) -> Json:
    return {"manager": name, "here": here, "owner": owner} | dict(
        zip(("date", "seq", "funds", "generation"), figures, strict=True)
    )


class ManagerList:
    def __init__(self, worker: Worker, backend: Backend, traffic: Traffic) -> None:
        self._worker = worker
        self._backend = backend
        self._traffic = traffic

    async def get(self, request: web.Request, _: Caller) -> web.Response:
        roster, elsewhere = self._traffic.roster, []
        if roster and PASSED_HEADER not in request.headers:
            for peer in roster.peers():  # In turn, since a call has one socket to spare.
                elsewhere += await self._ask(request, peer)
        owners = self._backend.owners()
        rows = {name: _row(name, owner) for name, owner in owners.items()}
        rows |= {row["manager"]: row for row in elsewhere}
        for name, manager in self._worker.managers().items():
            rows[name] = _row(
                name,
                owners[name],
                True,
                (manager.today, manager.seq, len(fund_names(manager)), manager.generation),
            )
        return json_response({"managers": [rows[name] for name in sorted(rows)]})

    async def _ask(self, request: web.Request, peer: Peer) -> list[Json]:
        """The managers of one that does not answer are listed from their heartbeats, without figures."""
        try:
            async with (
                asyncio.timeout(_ANSWER_SECONDS),
                self._traffic.relay.open(request, peer, _ANSWER_SECONDS, lambda: False) as response,
            ):
                rows = orjson.loads(await response.read())["managers"]
            return [{**row, "here": False} for row in rows if row["here"]]
        except (NoAnswer, NotTaken, Refusal, TimeoutError, ValueError, KeyError, TypeError):
            return []
