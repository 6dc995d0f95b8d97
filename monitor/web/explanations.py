"""GET /v1/explanations/{seq}: hands a snapshot and the journal after it to `explainer`."""

import asyncio
import sys
from contextlib import aclosing, suppress
from pathlib import Path

import orjson
from aiohttp import web

from monitor.history import explainer
from monitor.history.explainer import frame
from monitor.model.journal import JournalError
from monitor.model.outputs import Json
from monitor.service.backend import Backend
from monitor.service.snapshots import Snapshot
from monitor.web.access import Directory, view, whole_number
from monitor.web.errors import Refusal
from monitor.web.tokens import Caller

EXPLAIN_SECONDS = 120
MAX_WAITING = 16
_REMEMBERED = 64


class Explanations:
    """One replay at a time: each holds a whole copy of the state."""

    def __init__(self, backend: Backend, directory: Directory) -> None:
        self._backend = backend
        self._directory = directory
        self._turn = asyncio.Lock()
        self._waiting = 0
        self._known: dict[tuple[str, int], Json | None] = {}

    async def get(self, request: web.Request, _: Caller) -> web.Response:
        seq = whole_number(request.match_info["seq"], "seq", 2**63 - 1)
        manager = await self._directory.manager(request)
        if seq > manager.seq:
            raise Refusal("not_found", f"there is no event {seq}: the latest is {manager.seq}")
        if (manager.name, seq) not in self._known:
            await self._learn(manager.name, seq)
        if (explanation := self._known[manager.name, seq]) is None:
            raise Refusal("not_found", f"event {seq} got no decision")
        return view(manager, explanation=explanation)

    async def _learn(self, manager: str, seq: int) -> None:
        if self._waiting >= MAX_WAITING:
            raise Refusal("unavailable", f"{MAX_WAITING} explanations are being worked out; try again")
        self._waiting += 1
        try:
            async with asyncio.timeout(EXPLAIN_SECONDS), self._turn:
                if (manager, seq) not in self._known:
                    self._known[manager, seq] = await self._explain(manager, seq)
                if len(self._known) > _REMEMBERED:
                    del self._known[next(iter(self._known))]
        except TimeoutError:
            raise Refusal(
                "timeout", f"no explanation in {EXPLAIN_SECONDS} s; use `monitor explain`"
            ) from None
        finally:
            self._waiting -= 1

    async def _explain(self, manager: str, seq: int) -> Json | None:
        async with aclosing(self._backend.snapshots_before(manager, seq)) as snapshots:
            answer: Json = {"needs_earlier": True}
            while "needs_earlier" in answer:
                snapshot = await anext(snapshots, None)
                if snapshot is None and await self._lacks_start(manager):
                    advice = "the archive is needed: give its folder to `monitor explain`"
                    raise Refusal("not_found", f"event {seq} is no longer in the journal, so {advice}")
                answer = await self._ask({"manager": manager, "seq": seq}, snapshot)
        if "error" in answer:
            raise Refusal("failed", answer["error"])
        explanation: Json | None = answer["explanation"]
        return explanation

    async def _lacks_start(self, manager: str) -> bool:
        try:
            async with aclosing(self._backend.records_from(manager, 0)) as pages:
                await anext(pages, None)
        except JournalError:
            return True
        return False

    async def _ask(self, question: Json, snapshot: Snapshot | None) -> Json:
        pipe = asyncio.subprocess.PIPE
        # From the package's parent, so that the child runs this very code, wherever the service was started.
        child = await asyncio.create_subprocess_exec(
            sys.executable, "-m", explainer.__name__, stdin=pipe, stdout=pipe, cwd=Path(__file__).parents[2]
        )
        assert child.stdin is not None and child.stdout is not None
        feeding = asyncio.create_task(self._feed(child.stdin, question, snapshot))
        try:
            answer = await child.stdout.read()
            if feeding.done():
                feeding.result()
            return (
                orjson.loads(answer) if answer else {"error": "the replay died; the service's log says why"}
            )
        finally:
            feeding.cancel()
            with suppress(ProcessLookupError):
                child.kill()
            await child.wait()

    async def _feed(self, pipe: asyncio.StreamWriter, question: Json, snapshot: Snapshot | None) -> None:
        start, chunks = (snapshot.offset, snapshot.chunks) if snapshot else (0, [])
        label = snapshot and {"offset": snapshot.offset, "engine": snapshot.engine}
        try:
            pipe.write(frame(orjson.dumps({**question, "snapshot": label})))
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
