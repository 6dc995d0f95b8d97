"""GET /v1/explanations/{seq}, and the replays behind it and behind every what-if."""

import asyncio
import sys
from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import orjson
from aiohttp import web

from monitor.engine.manager import Manager
from monitor.engine.views.search.answers import (
    ProposedOverride,
    can_be_answered,
    follows_undecided,
    undecided_overrides,
)
from monitor.engine.views.search.rows import FoundDecision
from monitor.history import explainer
from monitor.history.explainer import frame
from monitor.model.errors import quote
from monitor.model.journal import JournalError
from monitor.model.outputs import Json
from monitor.service.backend import Backend
from monitor.service.snapshots import Snapshot
from monitor.web.access import Directory, view, whole_number
from monitor.web.connections.links import link_of
from monitor.web.errors import Refusal
from monitor.web.search.process import SearchProcess
from monitor.web.search.sequels import later_answers
from monitor.web.tokens import Caller

EXPLAIN_SECONDS = 120
MAX_WAITING = 16
_REMEMBERED = 64


class Replays:
    """Hands a snapshot and the journal after it to `explainer`. One at a time: each holds a whole state."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._turn = asyncio.Lock()
        self._waiting = 0

    @asynccontextmanager
    async def turn(self, request: web.Request, command: str) -> AsyncIterator[None]:
        """`command` is the one to use instead, if it takes too long."""
        if self._waiting >= MAX_WAITING:
            cause = f"{MAX_WAITING} explanations and what-ifs are being worked out; try again"
            raise Refusal("unavailable", cause)
        self._waiting += 1
        try:
            async with asyncio.timeout(EXPLAIN_SECONDS), self._turn:
                link_of(request)  # Nothing is replayed for a caller that gave up waiting.
                yield
        except TimeoutError:
            raise Refusal("timeout", f"no answer in {EXPLAIN_SECONDS} s; use `monitor {command}`") from None
        finally:
            self._waiting -= 1

    async def ask(self, question: Json, before: int, too_old: str, *body: bytes) -> tuple[Json, bytes]:
        """In one's turn. It starts from the latest snapshot that will do, before the event `before`."""
        manager = question["manager"]
        async with aclosing(self._backend.snapshots_before(manager, before)) as snapshots:
            result: Json = {"needs_earlier": True}
            while "needs_earlier" in result:
                snapshot = await anext(snapshots, None)
                if snapshot is None and await self._lacks_start(manager):
                    raise Refusal("not_found", too_old)
                line, _, rest = (await self._run(question, body, snapshot)).partition(b"\n")
                result = orjson.loads(line or b'{"error": "the replay died; the service\'s log says why"}')
        if "error" in result:
            raise Refusal("failed", result["error"])
        return result, rest

    async def _lacks_start(self, manager: str) -> bool:
        try:
            async with aclosing(self._backend.records_from(manager, 0)) as pages:
                await anext(pages, None)
        except JournalError:
            return True
        return False

    async def _run(self, question: Json, body: tuple[bytes, ...], snapshot: Snapshot | None) -> bytes:
        pipe = asyncio.subprocess.PIPE
        # From the package's parent, so that the child runs this very code, wherever the service was started.
        child = await asyncio.create_subprocess_exec(
            sys.executable, "-m", explainer.__name__, stdin=pipe, stdout=pipe, cwd=Path(__file__).parents[2]
        )
        assert child.stdin is not None and child.stdout is not None
        feeding = asyncio.create_task(self._feed(child.stdin, question, body, snapshot))
        try:
            answer = await child.stdout.read()
            if feeding.done():
                feeding.result()
            return answer
        finally:
            feeding.cancel()
            with suppress(ProcessLookupError):
                child.kill()
            await child.wait()

    async def _feed(
        self, pipe: asyncio.StreamWriter, question: Json, body: tuple[bytes, ...], snapshot: Snapshot | None
    ) -> None:
        start, chunks = (snapshot.offset, snapshot.chunks) if snapshot else (0, [])
        label = snapshot and {"offset": snapshot.offset, "engine": snapshot.engine}
        try:
            pipe.write(frame(orjson.dumps({**question, "snapshot": label})))
            pipe.write(b"".join(map(frame, body)))
            pipe.write(frame(b"".join(chunks)))
            async with aclosing(self._backend.records_from(question["manager"], start)) as pages:
                async for records in pages:
                    if pipe.is_closing():
                        break
                    pipe.write(b"".join(frame(data) for _, data in records))
                    await pipe.drain()
        except ConnectionError:
            pass  # It has its answer, and has left.
        finally:
            pipe.close()


def in_the_archive(what: str, command: str) -> str:
    advice = f"the archive is needed: give its folder to `monitor {command}`"
    return f"{what} is no longer in the journal, so {advice}"


class _Subject(NamedTuple):
    manager: str
    seq: int
    order: str | None  # In a basket.


class Explanations:
    def __init__(self, replays: Replays, searches: SearchProcess, directory: Directory) -> None:
        self._replays = replays
        self._searches = searches
        self._directory = directory
        self._known: dict[_Subject, Json] = {}

    async def get(self, request: web.Request, _: Caller) -> web.Response:
        seq = whole_number(request.match_info["seq"], "seq", 2**63 - 1)
        manager = await self._directory.manager(request)
        check_has_happened(seq, manager)
        asked = _Subject(manager.name, seq, request.query.get("order") or None)
        if (explanation := (await self._replayed(request, asked))["explanation"]) is None:
            raise Refusal("not_found", f"event {seq} got no decision")
        if asked.order not in (None, explanation["order"]):
            raise Refusal("not_found", f"event {seq} got no decision on the order {quote(asked.order)}")
        summary = explanation["summary"]
        answers = await later_answers(self._searches, manager, summary) if summary else []
        proposals = await self._proposals(request, manager, summary) if summary else []
        return view(manager, explanation={**explanation, "followed_by": answers, "proposals": proposals})

    async def _proposals(
        self, request: web.Request, manager: Manager, decision: FoundDecision
    ) -> list[ProposedOverride] | None:
        """Pending and refused ones. None if a replay that one of them needs has failed."""
        found, own_date = [], decision["order_date"] or ""
        for order, latest, proposal in undecided_overrides(manager) if can_be_answered(decision) else ():
            if order != decision["order"] or not follows_undecided(decision, proposal):
                continue
            date = own_date
            if latest != own_date:  # On a later day, the id may be another order's.
                try:
                    asked = _Subject(manager.name, int(proposal["change"]), None)
                    date = (await self._replayed(request, asked))["order_date"] or ""
                except Refusal:
                    return None
            if date > own_date:
                break
            if date == own_date:
                found.append(proposal)
        return found

    async def _replayed(self, request: web.Request, asked: _Subject) -> Json:
        if asked not in self._known:
            async with self._replays.turn(request, "explain"):
                if asked not in self._known:
                    too_old = in_the_archive(f"event {asked.seq}", "explain")
                    self._known[asked], _ = await self._replays.ask(asked._asdict(), asked.seq, too_old)
                if len(self._known) > _REMEMBERED:
                    del self._known[next(iter(self._known))]
        return self._known[asked]


def check_has_happened(seq: int, manager: Manager) -> None:
    if seq > manager.seq:
        raise Refusal("not_found", f"there is no event {seq}: the latest is {manager.seq}")
