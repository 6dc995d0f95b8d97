"""The service on one SQLite file. Events are committed in groups, then applied, then answered."""

import asyncio
from collections import deque
from collections.abc import AsyncGenerator, Sequence
from contextlib import suppress
from pathlib import Path
from time import time, time_ns
from typing import NamedTuple

from monitor.engine.partition import HALF_LOADED, Applied
from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal, wire
from monitor.model.journal import CLOCK_SOURCE, Entry, JournalError
from monitor.model.outputs import Output
from monitor.service.backend import Cursor, DiskFull, Inbound, PublishedOutput, Selection, Unavailable
from monitor.service.embedded.folder import archived_at
from monitor.service.embedded.preflight import OWN_MARK, prepare_journal
from monitor.service.embedded.storage import RETRY_SECONDS, SqliteStorage
from monitor.service.metrics import request_arrivals
from monitor.service.replica import JournalRecord
from monitor.service.snapshots import Snapshot
from monitor.service.ticks import Ticks
from monitor.service.timing import now_text
from monitor.service.worker import InboundPlace, Worker

GROUP_EVENTS = 1000
_GROUP_BYTES = 8 * 1024 * 1024
_LINGER_SECONDS = 0.02  # How long outputs wait for a commit of events to take them along.
_BEAT_SECONDS = 1


class _Request(NamedTuple):
    events: Sequence[Inbound]
    arrived_us: int
    answer: asyncio.Future[list[Applied]]


class EmbeddedRuntime:
    """Journals, applies and answers events in one process. The caller has claimed the folder."""

    def __init__(self, worker: Worker, folder: Path, address: str) -> None:
        self._worker = worker
        self._address = address
        self._folder = folder
        self._storage = SqliteStorage(folder, worker.health)
        self._replica = worker.add_replica(0, self._storage)
        self._waiting: deque[_Request] = deque()
        self._group: list[_Request] = []
        self._applied: list[Applied] = []  # Of the group.
        self._work = asyncio.Event()
        self._ticks = Ticks(worker)
        worker.subscribe(self._collect)

    async def start(self) -> None:
        storage, replica = self._storage, self._replica
        end = await prepare_journal(storage)
        await replica.restore(end, new_from=end)
        async for records in storage.read(replica.partition.next_offset, end):
            await replica.apply(records)
            await storage.store_outputs()
        if replica.partition.next_offset != end:
            raise JournalError(f"the journal cannot be applied past offset {replica.partition.next_offset}")
        if replica.partition.awaited:
            raise JournalError(HALF_LOADED)
        # The old stretch is finished, and no new event is journalled until the mark is.
        if replica.partition.engine < ENGINE_VERSION:
            await replica.upgrade(OWN_MARK, storage.hand_over)
        self._worker.spawn(self._commit_groups())
        self._worker.spawn(self._keep_watch())
        self._worker.spawn(self._keep_measuring())

    async def drain(self) -> None:
        self._storage.stopping = True
        if answers := [request.answer for request in (*self._group, *self._waiting)]:
            await asyncio.wait(answers)

    async def close(self) -> None:
        self._storage.stopping = True
        _refuse([*self._group, *self._waiting], Unavailable("the service stopped before it could answer"))
        await self._storage.close()

    @property
    def journal_place(self) -> Path:
        return self._folder

    def owners(self) -> dict[str, str]:
        return dict.fromkeys(self._worker.managers(), self._address)

    async def submit(self, topic: str, manager: str, raw: bytes) -> InboundPlace:
        """Waits out an outage, as a Kafka producer does."""
        while True:
            with suppress(Unavailable):
                [applied] = await self._apply([Inbound(topic, wire.decode(raw))])
                return InboundPlace(topic, 0, applied.offset)
            await asyncio.sleep(RETRY_SECONDS)

    async def decide(self, events: Sequence[Inbound]) -> list[Output]:
        return [output for applied in await self._apply(events) for output in applied.outputs]

    async def _apply(self, events: Sequence[Inbound]) -> list[Applied]:
        if self._storage.stopping:
            raise Unavailable("the service is stopping")
        if self._storage.full:
            raise DiskFull(self._storage.full)
        request = _Request(events, time_ns() // 1000, asyncio.get_running_loop().create_future())
        self._waiting.append(request)
        self._work.set()
        return await request.answer

    async def _commit_groups(self) -> None:
        """While one group is being synced, the next gathers."""
        loop, storage = asyncio.get_running_loop(), self._storage
        while True:
            if not self._waiting:
                self._work.clear()
                linger = storage.has_unstored_outputs and not storage.full
                timer = loop.call_later(_LINGER_SECONDS if linger else RETRY_SECONDS, self._work.set)
                await self._work.wait()
                timer.cancel()
            self._group = self._next_group()
            try:
                await (self._commit(self._group) if self._group else storage.store_outputs())
            except DiskFull as error:
                _refuse(self._group, error)
                self._ticks = Ticks(self._worker)  # Those of this group were not written.
            self._group = []

    def _next_group(self) -> list[_Request]:
        group, count, size = [], 0, 0
        while self._waiting and count < GROUP_EVENTS and size < _GROUP_BYTES:
            group.append(self._waiting.popleft())
            count += len(group[-1].events)
            size += sum(len(event.raw) for _, event, _ in group[-1].events)
        return group

    async def _commit(self, group: list[_Request]) -> None:
        records = self._records(group)
        # 1. Durable. If this fails, the engine has seen none of it.
        await self._storage.append(records)
        # 2. Applied.
        await self._replica.apply(records)
        done, self._applied = self._applied, []
        # 3. Answered.
        start = 0
        for events, _, answer in group:
            if not answer.done():
                answer.set_result(done[start : start + len(events)])
            start += len(events)
        self._worker.metrics.decided(request_arrivals(done))

    def _records(self, group: list[_Request]) -> list[JournalRecord]:
        records: list[JournalRecord] = []
        received, first = now_text(), self._replica.partition.next_offset
        for events, arrived_us, _ in group:
            for topic, event, _ in events:
                for tick in self._ticks.before(event, arrived_us, received):
                    records.append((first + len(records), journal.encode(tick)))
                offset = first + len(records)
                attached = self._worker.guards.attachments(event.manager, event.fields)
                entry = Entry(
                    event.raw, received, topic, 0, offset, arrived_us=arrived_us, attachments=attached
                )
                records.append((offset, journal.encode(entry)))
        return records

    def _collect(self, done: list[Applied], again: bool) -> None:
        self._storage.keep_outputs(done)
        if not again:
            self._applied += [each for each in done if each.entry.partition != CLOCK_SOURCE]

    async def _keep_watch(self) -> None:
        """Notes a heartbeat while an order would be answered, and looks for room while none would."""
        worker, storage = self._worker, self._storage
        while True:
            worker.metrics.lag["journal", 0] = sum(len(request.events) for request in self._waiting)
            if storage.full:
                with suppress(DiskFull):
                    await storage.check_room()
            else:
                worker.metrics.heartbeats.update(dict.fromkeys(worker.managers(), time()))
            await asyncio.sleep(_BEAT_SECONDS)

    async def _keep_measuring(self) -> None:
        metrics, storage = self._worker.metrics, self._storage
        while True:
            with suppress(JournalError):  # Whoever needs the database tells of it.
                first = await storage.query(storage.reader.journal_start)
                metrics.journal_records[0] = self._replica.partition.next_offset - first
                metrics.journal_bytes[0] = await storage.query(storage.reader.size_bytes)
            metrics.archived_at = await storage.query(archived_at, self._folder)
            await asyncio.sleep(_BEAT_SECONDS)

    async def latest(self, selection: Selection, count: int) -> list[PublishedOutput]:
        await self._storage.store_outputs()
        return await self._storage.query(self._storage.reader.latest, selection, count)

    async def since(self, selection: Selection, after: Cursor) -> AsyncGenerator[list[PublishedOutput]]:
        await self._storage.store_outputs()
        while page := await self._storage.query(self._storage.reader.page_after, selection, after.position):
            yield page
            after = page[-1].cursor

    async def snapshots_before(self, manager: str, seq: int) -> AsyncGenerator[Snapshot]:
        storage = self._storage
        offset = await storage.query(storage.reader.offset_of_decision, manager, seq)
        async for snapshot in storage.snapshots(offset or self._replica.partition.next_offset):
            yield snapshot

    def records_from(self, manager: str, start: int) -> AsyncGenerator[list[JournalRecord]]:
        return self._storage.read(start, self._replica.partition.next_offset)


def _refuse(requests: list[_Request], error: Unavailable) -> None:
    for request in requests:
        if not request.answer.done():
            request.answer.set_exception(error)
