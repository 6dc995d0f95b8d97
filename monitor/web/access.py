"""What every route starts with: who calls, with which parameters, about whose manager."""

import asyncio
from collections.abc import Awaitable, Callable
from time import monotonic

from aiohttp import web

from monitor.engine.manager import Manager
from monitor.model.errors import quote, suggest
from monitor.model.journal import partition_of
from monitor.model.wire import DEFAULT_MANAGER
from monitor.service.backend import Backend
from monitor.service.worker import Worker
from monitor.web.errors import Refusal, json_response
from monitor.web.tokens import Caller, Tokens

# A request waits this long for a worker that is starting or restoring.
PATIENCE_SECONDS = 5
_POLL_SECONDS = 0.02

Endpoint = Callable[[web.Request, Caller], Awaitable[web.StreamResponse]]


def authenticate(request: web.Request, tokens: Tokens) -> Caller:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        raise Refusal("unauthorized", "send a token, as the header `Authorization: Bearer TOKEN`")
    caller = tokens.caller(token.strip())
    if caller is None:
        raise Refusal("unauthorized", "this token is not known")
    return caller


def whole_number(text: str, name: str, most: int) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20 and 1 <= int(text) <= most):
        raise Refusal("bad_request", f"{name} must be a whole number from 1 to {most}, not {quote(text)}")
    return int(text)


def filter_of(request: web.Request, name: str) -> str | None:
    """A blank one is no filter."""
    return request.query.get(name) or None


def limit_of(request: web.Request, default: int = 1000, most: int = 10_000) -> int:
    return whole_number(request.query.get("limit", str(default)), "limit", most)


def view(manager: Manager, /, **fields: object) -> web.Response:
    return json_response({"manager": manager.name, "date": manager.today, "seq": manager.seq, **fields})


class Directory:
    """Finds a manager here, or says who has it."""

    def __init__(self, worker: Worker, backend: Backend) -> None:
        self._worker = worker
        self._backend = backend

    async def require_served(self, name: str) -> None:
        worker, deadline = self._worker, monotonic() + PATIENCE_SECONDS
        while not worker.serves(name):
            reasons = worker.reasons()
            if partition_of(name, worker.partitions) not in worker.replicas:
                owner = self._owner(name)
                if owner or (not reasons and monotonic() > deadline):
                    advice = f"ask {owner}" if owner else "no other has been heard to, so try each"
                    raise Refusal(
                        "not_owner", f"this worker does not serve {quote(name)}: {advice}", owner=owner
                    )
            if monotonic() > deadline:
                raise Refusal("unavailable", "not ready: " + "; ".join(reasons))
            await asyncio.sleep(_POLL_SECONDS)

    def _owner(self, name: str) -> str | None:
        """A manager with no event yet will go to whoever has its partition."""
        count = self._worker.partitions
        owners, number = self._backend.owners(), partition_of(name, count)
        neighbours = (url for other, url in owners.items() if partition_of(other, count) == number)
        return owners.get(name) or next(neighbours, None)

    async def manager(self, request: web.Request) -> Manager:
        name = manager_name(request)
        await self.require_served(name)
        managers = self._worker.managers()
        if name not in managers:
            if name == DEFAULT_MANAGER and not managers:
                return Manager(name)  # A new service has no funds, which is no error.
            raise Refusal(
                "not_found", f"no event has named the manager {quote(name)}: {suggest(name, managers)}"
            )
        return managers[name]


def manager_name(request: web.Request) -> str:
    name = request.query.get("manager") or DEFAULT_MANAGER
    if not name.isprintable():
        raise Refusal("bad_request", f"manager must be printable text, not {quote(name)}")
    return name
