"""Sees that a call is answered by the worker that serves its manager: this one, or another."""

import asyncio
import logging
import math
from collections.abc import Awaitable, Callable
from io import BytesIO
from time import monotonic
from typing import TypeVar

from aiohttp import web

from monitor.model.errors import quote
from monitor.model.journal import partition_of
from monitor.service.backend import Backend
from monitor.service.kafka.roster import ROUND_SECONDS, SILENT_ROUNDS, Peer
from monitor.service.worker import Worker
from monitor.web.access import Endpoint, manager_name, read_body
from monitor.web.connections.links import link_of
from monitor.web.errors import Refusal
from monitor.web.explanations import EXPLAIN_SECONDS
from monitor.web.relay import PASSED_HEADER, NoAnswer, NotTaken
from monitor.web.tokens import Caller
from monitor.web.traffic import Traffic

log = logging.getLogger(__name__)

PATIENCE_SECONDS = 5  # For a worker that is starting or restoring.
TAKEOVER_SECONDS = 15

_POLL_SECONDS = 0.02
_RETRY_SECONDS = 0.1
# An owner that cannot be reached, and still signs after this long, is not dead.
_OUT_OF_REACH_SECONDS = (SILENT_ROUNDS + 4) * ROUND_SECONDS
_FORGET_SECONDS = 30
_FIRST_SIGNATURE_SECONDS = 4 * ROUND_SECONDS

Reached = TypeVar("Reached")


class Dispatcher:
    """Waits out a takeover. A call that was passed here is never passed further, so there are no loops."""

    def __init__(self, worker: Worker, backend: Backend, traffic: Traffic) -> None:
        self._worker = worker
        self._backend = backend
        self._traffic = traffic
        self._unreached: dict[Peer, tuple[float, float]] = {}  # The first failure in a row, and the latest.
        self._warned_at = -math.inf

    def serves(self, name: str, to_write: bool = False) -> bool:
        return self._worker.serves(name) and not self._has_left(to_write)

    def _has_left(self, to_write: bool) -> bool:
        return self._worker.ended or (to_write and not self._traffic.taking_events)

    def _holds(self, name: str) -> bool:
        return partition_of(name, self._worker.partitions) in self._worker.replicas

    def peer(self, name: str) -> Peer | None:
        roster = self._traffic.roster
        if roster is None or (self._holds(name) and self._traffic.taking_events):
            return None
        return roster.owner(partition_of(name, self._worker.partitions))

    def is_gone(self, name: str, peer: Peer, surely: bool = False) -> bool:
        """It is silent, or has been replaced. Only the second is sure."""
        now = self.peer(name)
        if now is None:
            return not surely or (self._holds(name) and self._traffic.taking_events)
        return now.address != peer.address

    async def reach(
        self,
        request: web.Request,
        name: str,
        here: Callable[[], Awaitable[Reached]],
        there: Callable[[Peer], Awaitable[Reached]],
        to_write: bool = False,
    ) -> Reached:
        """Either may raise NotTaken, and the call is then tried again."""
        began = listening_since = monotonic()
        while True:
            link_of(request)  # An order is not sent late for a caller that has given up.
            peer, why = None, None
            try:
                if self.serves(name, to_write):
                    return await here()
                if PASSED_HEADER in request.headers:
                    raise Refusal("not_owner", self._why_not(name), owner=None)
                if peer := self.peer(name):
                    answer = await there(peer)
                    self._unreached.pop(peer, None)
                    return answer
            except NotTaken as error:
                why = str(error)
                if peer and (error.for_good or (error.unreached and self._is_out_of_reach(name, peer))):
                    raise self._not_owner(name, peer.address, why) from None
            now = monotonic()
            if not self._worker.started.is_set():
                listening_since = now  # It reads no signatures yet.
            has_listened = now - listening_since > _FIRST_SIGNATURE_SECONDS
            if not peer and has_listened and (owner := self._unsigned_owner(name)):
                raise self._not_owner(name, owner, "only a heartbeat names the owner")
            if now - began > self._patience(to_write):
                raise Refusal("unavailable", why or self._why_not(name))
            await asyncio.sleep(_RETRY_SECONDS if why else _POLL_SECONDS)

    def _not_owner(self, name: str, owner: str, why: str) -> Refusal:
        self._worker.metrics.calls_not_passed_on += 1
        if monotonic() - self._warned_at > _FORGET_SECONDS:
            self._warned_at = monotonic()
            log.warning("cannot pass calls on to their owner", extra={"owner": owner, "cause": why})
        cause = f"this worker does not serve {quote(name)}, and cannot pass the call on ({why})"
        return Refusal("not_owner", f"{cause}: ask {owner}", owner=owner)

    def _is_out_of_reach(self, name: str, peer: Peer) -> bool:
        """Notes one more failure. They count across calls, so that later callers are told at once."""
        now, failures = monotonic(), self._unreached.items()
        self._unreached = {each: times for each, times in failures if now - times[1] < _FORGET_SECONDS}
        first, _ = self._unreached.get(peer, (now, now))
        self._unreached[peer] = (first, now)
        return now - first > _OUT_OF_REACH_SECONDS and self.peer(name) == peer

    def _patience(self, to_write: bool) -> float:
        roster = self._traffic.roster
        if self._has_left(to_write):
            return TAKEOVER_SECONDS if roster and roster.peers() and not self._traffic.hurried else 0
        return TAKEOVER_SECONDS if roster and self._worker.started.is_set() else PATIENCE_SECONDS

    def _why_not(self, name: str) -> str:
        reasons = self._worker.reasons()
        return "not ready: " + "; ".join(reasons) if reasons else f"no worker serves {quote(name)} now"

    def _unsigned_owner(self, name: str) -> str | None:
        """A worker of an earlier release. A manager with no event yet goes to whoever has its partition."""
        roster, count = self._traffic.roster, self._worker.partitions
        if roster is None or self._holds(name):
            return None
        owners, number = self._backend.owners(), partition_of(name, count)
        neighbours = (url for other, url in owners.items() if partition_of(other, count) == number)
        owner = owners.get(name) or next(neighbours, None)
        return None if owner is None or owner == roster.address or roster.has_signed(owner) else owner

    def at_the_owner(self, route: Endpoint, most_bytes: int = 1024 * 1024) -> Endpoint:
        """For a route that only reads, and so can be asked again.

        A POST's body, of up to `most_bytes`, is read here. The route has it at once from `request.read()`.
        """

        async def answer(request: web.Request, caller: Caller) -> web.StreamResponse:
            name, body = manager_name(request), None
            if request.method == "POST":
                request = request.clone(client_max_size=most_bytes)
                body = await read_body(
                    request, f"this route takes a body of {most_bytes / 2**20:g} MiB at most"
                )

            async def here() -> web.StreamResponse:
                try:
                    async with self._traffic.reading.one():
                        return await route(request, caller)
                except TimeoutError:
                    raise NotTaken("the service stopped before it could answer") from None

            async def there(peer: Peer) -> web.StreamResponse:
                silence, data = EXPLAIN_SECONDS + PATIENCE_SECONDS, BytesIO(body) if body else None
                try:
                    async with self._traffic.relay.open(
                        request, peer, silence, lambda: self.is_gone(name, peer), data=data
                    ) as response:
                        return web.Response(body=await response.read(), content_type="application/json")
                except NoAnswer as error:
                    raise NotTaken(str(error), unreached=True) from None

            return await self.reach(request, name, here, there)

        return answer
