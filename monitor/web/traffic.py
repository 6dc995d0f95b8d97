"""All that the HTTP side has in hand: its connections, its calls and its streams."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cached_property, partial
from typing import NamedTuple

from aiohttp import web

from monitor.service.kafka.roster import WorkerRoster
from monitor.web.access import bearer_token
from monitor.web.connections.links import Link, link_of
from monitor.web.connections.room import Room
from monitor.web.errors import Refusal
from monitor.web.relay import Relay
from monitor.web.tokens import Caller, Tokens
from monitor.web.underway import Underway, cut

IDLE_SECONDS = 75
MAX_STREAMS = 200


class _OpenStream(NamedTuple):
    token: str
    caller: Caller
    scope: asyncio.Timeout


class Traffic:
    def __init__(self, idle_seconds: float = IDLE_SECONDS, roster: WorkerRoster | None = None) -> None:
        self.roster = roster  # Only on Kafka.
        # A call that is passed on has a second socket.
        self.room = Room(idle_seconds, files_per_call=2 if roster else 1)
        self.calls = Underway()  # But for streams.
        self.reading = Underway()  # Of this worker's own state.
        self.deciding = Underway()  # By this worker's own engine.
        self.taking_events = True
        self.hurried = False  # There is no time left to wait for another worker.
        self._streams: dict[Link, _OpenStream] = {}

    @cached_property
    def relay(self) -> Relay:
        assert self.roster is not None
        return Relay(self.roster)

    @asynccontextmanager
    async def stream(self, request: web.Request, caller: Caller) -> AsyncIterator[None]:
        """Raises TimeoutError to end it. One that is not being read gives way to a new one."""
        link, most = link_of(request), min(MAX_STREAMS, self.room.most_callers * 3 // 4)
        if len(self._streams) >= most:
            self.room.drop_stuck(self._streams)
            if sum(not each.dropped for each in self._streams) >= most:
                raise Refusal("unavailable", f"{most} streams are open, which is the limit")
        link.shrink_buffer()
        async with asyncio.timeout(None) as scope:
            self._streams[link] = _OpenStream(bearer_token(request), caller, scope)
            link.on_lost = partial(cut, scope)
            try:
                yield
            finally:
                link.on_lost = None
                del self._streams[link]

    def end_streams(self, unless_in: Tokens | None = None) -> None:
        """All of them, or those whose token has gone, or has other roles or another name."""
        for token, caller, scope in self._streams.values():
            if unless_in is None or unless_in.caller(token) != caller:
                cut(scope)
