"""Work in flight, which a worker that stops can wait for or cut short."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

_POLL_SECONDS = 0.01


def cut(scope: asyncio.Timeout) -> None:
    """Whatever it awaits, its block ends with TimeoutError."""
    if not scope.expired():
        scope.reschedule(0)


class Underway:
    def __init__(self) -> None:
        self._scopes: set[asyncio.Timeout] = set()

    @asynccontextmanager
    async def one(self) -> AsyncIterator[asyncio.Timeout]:
        async with asyncio.timeout(None) as scope:
            self._scopes.add(scope)
            try:
                yield scope
            finally:
                self._scopes.remove(scope)

    async def finished(self, seconds: float) -> None:
        """Waits for those that have begun by now, but no longer than this."""
        loop, begun = asyncio.get_running_loop(), set(self._scopes)
        deadline = loop.time() + seconds
        while not begun.isdisjoint(self._scopes) and loop.time() < deadline:  # noqa: ASYNC110
            await asyncio.sleep(_POLL_SECONDS)

    def cut_short(self) -> None:
        for scope in self._scopes:
            cut(scope)
