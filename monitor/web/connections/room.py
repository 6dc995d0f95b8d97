"""How many connections a worker keeps, and which it drops."""

import asyncio
import logging
import sys
from collections import Counter
from collections.abc import Iterable
from heapq import nsmallest
from time import monotonic

from monitor.web.connections.links import Awaited, Link
from monitor.web.errors import Refusal

log = logging.getLogger(__name__)

STUCK_SECONDS = 20
RESERVED_FILES = 256  # For SQLite, Kafka and the explainer.
MAX_FILES = 4096  # For connections, whatever the process may open: each takes memory too.
MAX_HELD_BYTES = 128 * 1024 * 1024  # Of unfinished bodies and unread answers.

_GRACE_SECONDS = 0.5  # No client is dropped to make room before it has had this long.
_CREDIT_SECONDS = 10  # For each further call that a connection has made.
_MOST_CREDITS = 6
_ADMIT_SECONDS = 2
_POLL_SECONDS = 0.02
_SWEEP_SECONDS = 0.5
_LOG_SECONDS = 10


def _spare_files() -> int:
    """Asked each time, since `prlimit` can change it."""
    if sys.platform == "win32":
        return MAX_FILES
    import resource

    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    if limit == resource.RLIM_INFINITY:
        return MAX_FILES
    return min(limit - min(RESERVED_FILES, limit // 2), MAX_FILES)


def _worth(link: Link) -> float:
    """The lowest goes first: the longest wait, but a connection that is used again and again gets more."""
    credits = min(max(link.calls - 1, 0), _MOST_CREDITS) if link.awaited is not Awaited.READING else 0
    return link.since + credits * _CREDIT_SECONDS


class Room:
    """Connections that have shown a token, and those that have not, only displace their own kind.

    So no stranger costs the OMS its connection, and a probe gets in however busy the callers are.
    """

    def __init__(self, idle_seconds: float, files_per_call: int = 1) -> None:
        self._idle_seconds = idle_seconds
        self._files_per_call = files_per_call
        self._strangers: set[Link] = set()
        self._callers: set[Link] = set()
        self._dropped: Counter[str] = Counter()

    @property
    def most_callers(self) -> int:
        return _spare_files() * 3 // 4 // self._files_per_call

    async def enter(self, link: Link) -> None:
        """While this waits, later connections wait in the system's queue."""
        while len(self._strangers) + len(self._callers) >= self.most_callers + _spare_files() // 4:
            if not self._thin(self._strangers or self._callers):
                await asyncio.sleep(_POLL_SECONDS)
        link.wait_for(Awaited.HEAD)
        self._strangers.add(link)

    async def admit(self, link: Link) -> None:
        """For a call with a good token."""
        deadline = monotonic() + _ADMIT_SECONDS
        while link in self._strangers:
            if len(self._callers) < self.most_callers:
                self._strangers.remove(link)
                self._callers.add(link)
            elif not self._thin(self._callers):
                if monotonic() > deadline:
                    raise Refusal("unavailable", f"all {len(self._callers)} connections are busy; try again")
                await asyncio.sleep(_POLL_SECONDS)
        link.calls += 1

    def forget(self, link: Link) -> None:
        self._strangers.discard(link)
        self._callers.discard(link)

    async def all_sent(self, seconds: float) -> None:
        """The end of a long answer may still be in this process when its call is over."""
        deadline = monotonic() + seconds
        while any(link.is_sending for link in self._callers) and monotonic() < deadline:  # noqa: ASYNC110
            await asyncio.sleep(_POLL_SECONDS)

    def free_files(self) -> None:
        """For when something else has used up the reserve."""
        if not self._thin(self._strangers):
            self._thin(self._callers)

    def drop_stuck(self, links: Iterable[Link]) -> None:
        """Drops the first few of those that are not being read, if there are any."""
        self._thin([link for link in links if link.awaited is Awaited.READING and not link.dropped])

    def _thin(self, links: Iterable[Link]) -> bool:
        """Several at a time, since the search takes the engine's time."""
        waiting, latest = [link for link in links if link.awaited], monotonic() - _GRACE_SECONDS
        chosen = [link for link in nsmallest(len(waiting) // 32 + 1, waiting, _worth) if link.since < latest]
        for link in chosen:
            self._drop(link)
        return bool(chosen)

    def _drop(self, link: Link) -> None:
        if link.awaited:
            self._dropped[link.awaited.value] += 1
        link.drop()

    async def keep_clear(self) -> None:
        logged_at = 0.0
        while True:
            before = monotonic()
            await asyncio.sleep(_SWEEP_SECONDS)
            # After a pause of this process, what the clients sent meanwhile is still to be read.
            if (now := monotonic()) - before < 4 * _SWEEP_SECONDS:
                self._sweep(now)
            if self._dropped.keys() - {Awaited.NEXT_CALL.value} and now - logged_at > _LOG_SECONDS:
                log.warning("dropped connections", extra={"clients": dict(self._dropped)})
                self._dropped.clear()
                logged_at = now

    def _sweep(self, now: float) -> None:
        waiting = [link for link in (*self._strangers, *self._callers) if link.awaited]
        held, stuck_seconds = 0, min(STUCK_SECONDS, self._idle_seconds)
        for link in sorted(waiting, key=lambda link: -link.since):
            patience = self._idle_seconds if link.awaited is Awaited.NEXT_CALL else stuck_seconds
            # The latest is spared, so that one answer of any size can be read slowly.
            if link.held_bytes and held > MAX_HELD_BYTES:
                patience = _GRACE_SECONDS
            held += link.held_bytes
            if now - link.since > patience:
                self._drop(link)
