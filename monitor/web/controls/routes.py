"""Today's state is read in small steps, between decisions. The past, and every trial, is a replay's."""

from functools import partial

import orjson
from aiohttp import web

from monitor.engine.manager import Manager
from monitor.engine.views.controls.readings import ControlsReading, parameters_of
from monitor.model.errors import UserError, quote
from monitor.model.wire import Fields
from monitor.service.timing import Pacer
from monitor.web.access import Directory, Endpoint, json_list, limit_of
from monitor.web.controls.pacing import paced
from monitor.web.errors import Refusal, json_response
from monitor.web.explanations import Replays
from monitor.web.tokens import Caller
from monitor.web.what_if import ask_a_replay, moment_of

MOST_TRIED = 10  # Each proposal is tried on a copy of its own.

_PATHS = {
    "lists": "/v1/lists",
    "list": "/v1/lists/{name:[^/]+}",
    "rulebooks": "/v1/rulebooks",
    "rulebook": "/v1/rulebooks/{name:[^/]+}",
    "difference": "/v1/rulebooks/{name:[^/]+}/difference",
    "funds": "/v1/terms",
    "fund": "/v1/terms/{fund:[^/]+}",
    "waivers": "/v1/waivers",
    "changes": "/v1/changes",
    "change": "/v1/changes/{change}",
    "proposals": "/v1/proposals",
    "proposal": "/v1/proposals/{change}",
    "policy": "/v1/policy",
    "cases": "/v1/cases",
    "case": "/v1/cases/{case}",
}


class ControlRoutes:
    def __init__(self, replays: Replays, directory: Directory) -> None:
        self._replays = replays
        self._directory = directory

    def routes(self) -> list[tuple[str, Endpoint]]:
        return [(path, partial(self._get, name)) for name, path in _PATHS.items()]

    async def _get(self, name: str, request: web.Request, _: Caller) -> web.Response:
        manager, moment = await self._directory.manager(request), moment_of(request)
        fields = _parameters(request, name)
        try:
            reading = ControlsReading(name, fields)
        except UserError as error:
            raise Refusal("bad_request", str(error)) from None
        if moment is None and reading.on and reading.on < (manager.today or ""):
            moment = reading.on
        if moment is None and not reading.needs_a_copy(manager):
            return await _read_live(reading, manager)
        command = "breaches" if name in ("cases", "case") else "controls"
        question = {"what_if": name, "parameters": fields}
        return await ask_a_replay(self._replays, request, manager, moment, command, question, "not_found")


def _parameters(request: web.Request, name: str) -> Fields:
    fields: Fields = dict(request.match_info)
    for key, value in request.query.items():
        if key in fields:
            raise Refusal("bad_request", f"{quote(key)} is given twice")
        if key not in ("manager", "at"):
            fields[key] = value
    if "limit" in parameters_of(name):
        limit = limit_of(request)
        fields["limit"] = str(min(limit, MOST_TRIED) if fields.get("effects") == "true" else limit)
    return fields


async def _read_live(reading: ControlsReading, manager: Manager) -> web.Response:
    pacer = Pacer()
    try:
        answer = await paced(reading.steps(manager))
    except UserError as error:
        raise Refusal("not_found", str(error)) from None
    for name, value in answer.items():
        if isinstance(value, list):
            rows = []
            for row in value:
                rows.append(orjson.dumps(row))  # One by one: all at once would hold decisions up.
                await pacer.breathe()
            answer[name] = json_list(rows)
    return json_response(answer)
