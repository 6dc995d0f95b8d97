"""The latest outputs, and a stream of them that resumes with no gap and no repeat."""

import asyncio
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import aclosing
from functools import partial
from time import monotonic, time

import orjson
from aiohttp import web

from monitor.engine.partition import Applied
from monitor.model.errors import UserError, quote, suggest
from monitor.model.journal import partition_of
from monitor.model.output_ids import Generation
from monitor.model.output_kinds import ALERTS, OUTPUT_TOPICS, topics_named
from monitor.service.backend import (
    LAST_PLACE,
    Backend,
    Cursor,
    PublishedOutput,
    Selection,
    cursor_text,
    position_of,
    read_cursor,
)
from monitor.service.kafka.roster import Peer
from monitor.service.worker import Worker
from monitor.web.access import Directory, limit_of, manager_name, view
from monitor.web.connections.links import SLICE_BYTES, write_in_slices
from monitor.web.dispatcher import Dispatcher
from monitor.web.errors import Refusal
from monitor.web.relay import NoAnswer, NotTaken
from monitor.web.tokens import Caller
from monitor.web.traffic import Traffic

log = logging.getLogger(__name__)

KEEP_ALIVE_SECONDS = 5
_SILENCE_SECONDS = 4 * KEEP_ALIVE_SECONDS
# On Kafka each reader of past outputs has sockets and buffers of its own, so only so many run at once.
_MOST_SEARCHES = 4
_MOST_CATCH_UPS = 12
_KEEP_UP_SECONDS = 0.25  # A stream that takes longer over a slice gives its reader and its page back.
_TURN_SECONDS = 5  # So does any that has had it this long, if others are waiting.
_BACKLOG_BYTES = 1024 * 1024  # A reader that falls further behind is served from storage.

_TYPE = re.compile(rb'\{"type":"(\w+)"')


def _read_cursor(text: str, manager: str, generations: Sequence[Generation], seq: int) -> Cursor:
    try:
        return read_cursor(text, manager, generations, seq)
    except UserError as error:
        raise Refusal("bad_request", str(error)) from None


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

    def __init__(
        self, worker: Worker, backend: Backend, directory: Directory, dispatcher: Dispatcher, traffic: Traffic
    ) -> None:
        self._worker = worker
        self._backend = backend
        self._directory = directory
        self._dispatcher = dispatcher
        self._traffic = traffic
        self._searches = asyncio.Semaphore(_MOST_SEARCHES)
        self._catch_ups = asyncio.Semaphore(_MOST_CATCH_UPS)

    async def outputs(self, request: web.Request, caller: Caller) -> web.Response:
        topics, limit = _topics(request, caller), limit_of(request, 100, 1000)
        manager = await self._directory.manager(request)
        now = Cursor((manager.seq, LAST_PLACE), _now_ms())
        until = now.position
        if before := request.query.get("before"):
            seq, place = _read_cursor(before, manager.name, manager.generations, manager.seq).position
            until = (seq, place - 1)
        async with self._searches:
            found = await self._backend.latest(Selection(manager.name, topics, until), limit)
        bodies = [orjson.Fragment(each.body) for each in found]
        return view(manager, outputs=bodies, cursor=cursor_text(now, manager.name, manager.generations))

    async def stream(self, request: web.Request, caller: Caller) -> web.StreamResponse:
        """It may wait for a manager's first event."""
        topics, name = _topics(request, caller), manager_name(request)
        # The second header keeps nginx from holding the messages back.
        response = web.StreamResponse(
            headers={"Content-Type": "text/event-stream; charset=utf-8", "X-Accel-Buffering": "no"}
        )
        here = partial(self._stream_here, request, response, name, topics)
        try:
            async with self._traffic.stream(request, caller):
                await self._dispatcher.reach(
                    request, name, here, partial(self._pass, request, response, name)
                )
        except (TimeoutError, ConnectionError):
            if not response.prepared:
                raise Refusal("unavailable", "the stream was ended before it began") from None
        except UserError as error:
            log.warning("ended a stream: %s", error)
        return response

    async def _stream_here(
        self, request: web.Request, response: web.StreamResponse, name: str, topics: Sequence[str]
    ) -> None:
        stream = _Stream(self._worker, self._backend, name, topics, response, self._catch_ups)
        if after := request.headers.get("Last-Event-ID") or request.query.get("after"):
            stream.resume_after(after)
        await stream.run(request)

    async def _pass(self, request: web.Request, response: web.StreamResponse, name: str, peer: Peer) -> None:
        """It ends with the owner's, and the client resumes it as after any other break."""
        is_gone = partial(self._dispatcher.is_gone, name, peer)
        try:
            async with self._traffic.relay.open(request, peer, _SILENCE_SECONDS, is_gone) as source:
                await response.prepare(request)
                async for piece in source.content.iter_any():
                    await write_in_slices(response, piece)
        except NoAnswer as error:
            if not response.prepared:
                raise NotTaken(str(error), unreached=True) from None


class _Stream:
    """Catches up from storage, then passes on what is made, and goes back to storage if it falls behind."""

    def __init__(
        self,
        worker: Worker,
        backend: Backend,
        manager: str,
        topics: Sequence[str],
        response: web.StreamResponse,
        catch_ups: asyncio.Semaphore,
    ) -> None:
        self._worker = worker
        self._backend = backend
        self._manager = manager
        self._topics = topics
        self._replica = worker.replicas[partition_of(manager, worker.partitions)]
        self._backlog: list[bytes] | None = None  # None while it is behind.
        self._backlog_bytes = 0
        self._woken = asyncio.Event()
        self._response = response
        self._catch_ups = catch_ups
        self._writing: asyncio.Task[None] | None = None
        self._cursor = Cursor((self._seq(), LAST_PLACE), _now_ms())

    def resume_after(self, text: str) -> None:
        generations = self._replica.partition.generations_of(self._manager)
        self._cursor = _read_cursor(text, self._manager, generations, self._seq())

    def _label(self) -> bytes:
        generations = self._replica.partition.generations_of(self._manager)
        return cursor_text(self._cursor, self._manager, generations).encode()

    def _seq(self) -> int:
        manager = self._replica.partition.managers.get(self._manager)
        return manager.seq if manager else 0

    async def run(self, request: web.Request) -> None:
        unsubscribe = self._worker.subscribe(self._collect)
        try:
            await self._response.prepare(request)
            await self._response.write(b"id: %s\n\n" % self._label())
            # Stop if the partition was lost, even if it is back: outputs may have been made meanwhile.
            while self._worker.replicas.get(self._replica.number) is self._replica and self._replica.live:
                await self._pass_on()
        finally:
            unsubscribe()
            if self._writing and not self._writing.cancel() and not self._writing.cancelled():
                self._writing.exception()  # Or asyncio would log that the client had gone.

    async def _pass_on(self) -> None:
        self._woken.clear()
        backlog, self._backlog, self._backlog_bytes = self._backlog, [], 0
        if backlog is None:
            if not await self._catch_up():
                self._backlog = None
            if self._writing:
                await self._writing
        elif backlog:
            at_ms = _now_ms()
            made = (PublishedOutput(Cursor(position_of(body) or (0, 0), at_ms), body) for body in backlog)
            for messages in self._slices(made):
                await write_in_slices(self._response, messages)
        else:
            try:
                await asyncio.wait_for(self._woken.wait(), KEEP_ALIVE_SECONDS)
            except TimeoutError:
                await self._response.write(b": keep-alive\n\n")

    async def _catch_up(self) -> bool:
        """False if it stopped part of the way."""
        selection = Selection(self._manager, self._topics, (self._seq(), LAST_PLACE))
        if self._cursor.position >= selection.until:
            return True
        async with self._catch_ups, aclosing(self._backend.since(selection, self._cursor)) as pages:
            turn_ends = monotonic() + _TURN_SECONDS
            async for page in pages:
                for messages in self._slices(page):
                    # In a task, since a write that is cancelled spoils the connection.
                    self._writing = asyncio.create_task(write_in_slices(self._response, messages))
                    if not (await asyncio.wait([self._writing], timeout=_KEEP_UP_SECONDS))[0]:
                        return False
                    self._writing.result()
                    if self._catch_ups.locked() and monotonic() > turn_ends:
                        return False
        return True

    def _slices(self, outputs: Iterable[PublishedOutput]) -> Iterator[bytes]:
        """Whole messages. The cursor is at the end of the latest slice."""
        messages = bytearray()
        for cursor, body in outputs:
            if cursor.position > self._cursor.position and (kind := _TYPE.match(body)):
                self._cursor = cursor
                messages += b"id: %s\nevent: %s\ndata: %s\n\n" % (self._label(), kind[1], body)
                if len(messages) >= SLICE_BYTES:
                    yield bytes(messages)
                    messages.clear()
        if messages:
            yield bytes(messages)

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
