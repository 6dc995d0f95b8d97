"""The latest outputs, and a stream of them that resumes with no gap and no repeat."""

import asyncio
import logging
import re
from collections.abc import Sequence
from contextlib import aclosing
from time import time

import orjson
from aiohttp import web

from monitor.engine.partition import Applied
from monitor.model.errors import UserError, quote, suggest
from monitor.model.journal import partition_of
from monitor.model.output_kinds import ALERTS, OUTPUT_TOPICS, topics_named
from monitor.service.backend import LAST_PLACE, Backend, Cursor, PublishedOutput, Selection, position_of
from monitor.service.worker import Worker
from monitor.web.access import Directory, limit_of, manager_name, view
from monitor.web.errors import Refusal
from monitor.web.tokens import Caller

log = logging.getLogger(__name__)

KEEP_ALIVE_SECONDS = 5
MAX_STREAMS = 200
_BACKLOG_BYTES = 1024 * 1024  # A reader that falls further behind is served from storage.

# An output's id, or `end` in place of its last number. The time that may follow speeds up a search of Kafka.
_CURSOR = re.compile(r":([0-9]{1,18}):([0-9]{1,9}|end)(?:@([0-9]{1,15}))?\Z")
_TYPE = re.compile(rb'\{"type":"(\w+)"')


def _read_cursor(text: str, seq: int) -> Cursor:
    found = _CURSOR.search(text)
    if found is None:
        raise Refusal("bad_request", f"{quote(text)} is no id of an output, or of a message of the stream")
    if int(found[1]) > seq:
        raise Refusal("bad_request", f"{quote(text)} is from another journal: this manager is at seq {seq}")
    return Cursor((int(found[1]), LAST_PLACE if found[2] == "end" else int(found[2])), int(found[3] or 0))


def _cursor_text(manager: str, cursor: Cursor) -> str:
    (seq, place), at_ms = cursor
    return f"{manager}:{seq}:{'end' if place == LAST_PLACE else place}" + (f"@{at_ms}" if at_ms else "")


def _now_ms() -> int:
    return int(time() * 1000)


def _topics(request: web.Request, caller: Caller) -> list[str]:
    allowed, topics = caller.reads, []
    for word in filter(None, map(str.strip, request.query.get("topics", "").split(","))):
        named = topics_named(word)
        if not named:
            advice = suggest(word, (ALERTS, *OUTPUT_TOPICS))
            raise Refusal("bad_request", f"there is no topic {quote(word)}: {advice}")
        if not set(named) & set(allowed):
            raise Refusal("forbidden", f"this token may not read {word}, only {', '.join(allowed)}")
        topics += named
    return [topic for topic in allowed if topic in topics or not topics]


class Feed:
    """Serves GET /v1/outputs and GET /v1/stream."""

    def __init__(self, worker: Worker, backend: Backend, directory: Directory) -> None:
        self._worker = worker
        self._backend = backend
        self._directory = directory
        self._streams: set[_Stream] = set()

    async def outputs(self, request: web.Request, caller: Caller) -> web.Response:
        topics, limit = _topics(request, caller), limit_of(request, 100, 1000)
        manager = await self._directory.manager(request)
        now = Cursor((manager.seq, LAST_PLACE), _now_ms())
        until = now.position
        if before := request.query.get("before"):
            seq, place = _read_cursor(before, manager.seq).position
            until = (seq, place - 1)
        found = await self._backend.latest(Selection(manager.name, topics, until), limit)
        bodies = [orjson.Fragment(each.body) for each in found]
        return view(manager, outputs=bodies, cursor=_cursor_text(manager.name, now))

    async def stream(self, request: web.Request, caller: Caller) -> web.StreamResponse:
        """It may wait for a manager's first event."""
        topics, name = _topics(request, caller), manager_name(request)
        await self._directory.require_served(name)
        if len(self._streams) >= MAX_STREAMS:
            raise Refusal("unavailable", f"{MAX_STREAMS} streams are open, which is the limit")
        stream = _Stream(self._worker, self._backend, name, topics)
        if after := request.headers.get("Last-Event-ID") or request.query.get("after"):
            stream.cursor = _read_cursor(after, stream.cursor.position[0])
        self._streams.add(stream)
        try:
            await stream.run(request)
        except ConnectionError:
            pass
        except UserError as error:
            log.warning("ended a stream: %s", error)
        finally:
            self._streams.remove(stream)
        return stream.response

    async def end_streams(self, _: web.Application) -> None:
        for stream in self._streams:
            stream.end()


class _Stream:
    """Catches up from storage, then passes on what is made, and goes back to storage if it falls behind."""

    def __init__(self, worker: Worker, backend: Backend, manager: str, topics: Sequence[str]) -> None:
        self._worker = worker
        self._backend = backend
        self._manager = manager
        self._topics = topics
        self._replica = worker.replicas[partition_of(manager, worker.partitions)]
        self._backlog: list[bytes] | None = None  # None while it is behind.
        self._backlog_bytes = 0
        self._woken = asyncio.Event()
        self._ended = False
        self.cursor = Cursor((self._seq(), LAST_PLACE), _now_ms())
        # The second header keeps nginx from holding the messages back.
        self.response = web.StreamResponse(
            headers={"Content-Type": "text/event-stream; charset=utf-8", "X-Accel-Buffering": "no"}
        )

    def end(self) -> None:
        self._ended = True
        self._woken.set()

    def _seq(self) -> int:
        manager = self._replica.partition.managers.get(self._manager)
        return manager.seq if manager else 0

    async def run(self, request: web.Request) -> None:
        unsubscribe = self._worker.subscribe(self._collect)
        try:
            await self.response.prepare(request)
            await self.response.write(b"id: %s\n\n" % _cursor_text(self._manager, self.cursor).encode())
            # Stop if the partition was lost, even if it is back: outputs may have been made meanwhile.
            while (
                not self._ended
                and self._worker.replicas.get(self._replica.number) is self._replica
                and self._replica.live
            ):
                await self._pass_on()
        finally:
            unsubscribe()

    async def _pass_on(self) -> None:
        self._woken.clear()
        backlog, self._backlog, self._backlog_bytes = self._backlog, [], 0
        if backlog is None:
            await self._catch_up()
        elif backlog:
            at_ms = _now_ms()
            await self._send(
                [PublishedOutput(Cursor(position_of(body) or (0, 0), at_ms), body) for body in backlog]
            )
        else:
            try:
                await asyncio.wait_for(self._woken.wait(), KEEP_ALIVE_SECONDS)
            except TimeoutError:
                await self.response.write(b": keep-alive\n\n")

    async def _catch_up(self) -> None:
        selection = Selection(self._manager, self._topics, (self._seq(), LAST_PLACE))
        if self.cursor.position < selection.until:
            async with aclosing(self._backend.since(selection, self.cursor)) as pages:
                async for page in pages:
                    await self._send(page)

    async def _send(self, outputs: list[PublishedOutput]) -> None:
        messages = []
        for cursor, body in outputs:
            if cursor.position > self.cursor.position and (kind := _TYPE.match(body)):
                self.cursor = cursor
                label = _cursor_text(self._manager, cursor).encode()
                messages.append(b"id: %s\nevent: %s\ndata: %s\n\n" % (label, kind[1], body))
        await self.response.write(b"".join(messages))

    def _collect(self, done: list[Applied], _again: bool) -> None:
        if self._backlog is None:
            return
        for applied in done:
            if applied.event.manager == self._manager:
                for output in applied.outputs:
                    if output.topic in self._topics and not output.repeat:
                        self._backlog.append(output.body)
                        self._backlog_bytes += len(output.body)
        if self._backlog:
            self._woken.set()
        if self._backlog_bytes > _BACKLOG_BYTES:
            self._backlog = None
