"""Keeps one partition of the journal alive: restores it, feeds it, snapshots it and survives poison."""

import asyncio
import logging
from collections import deque
from collections.abc import AsyncGenerator, Awaitable, Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing
from dataclasses import dataclass
from time import monotonic, time
from typing import Protocol

from monitor.engine.manager import Manager
from monitor.engine.partition import Applied, EngineFault, Partition
from monitor.engine.versions import ENGINE_VERSION
from monitor.model import wire
from monitor.model.journal import JournalError
from monitor.service.checkpoints import Checkpoint, DayEnd, DayWatch
from monitor.service.decision_log import DecisionLog
from monitor.service.metrics import Metrics
from monitor.service.order_index import OrderIndex
from monitor.service.snapshots import Snapshot, pack, restore_with_index, take_snapshot

log = logging.getLogger(__name__)

# A snapshot is followed by a rest this many times as long, so a large state cannot keep a worker busy.
_REST_FACTOR = 4
_CHECK_SECONDS = 0.2
_RETRY_SECONDS = 5
# Each holds a shallow copy of the state. With more, as in a backlog of many days, applying waits for them.
_MOST_UNSAVED_CHECKPOINTS = 4
# A backlog is applied in slices, or the group's heartbeats would wait behind it and the worker be fenced.
_SLICE_SECONDS = 0.005
# One restore at a time: every running thread lengthens the event loop's wait for the interpreter.
_RESTORER = ThreadPoolExecutor(1, "restore")

JournalRecord = tuple[int, bytes]  # A journal offset, and the bytes there.

# Called with events in order, and whether they were applied before, by an earlier run or another worker.
Subscriber = Callable[[list[Applied], bool], None]


def handed_over(version: int) -> JournalError:
    return JournalError(
        f"the journal is handed over to engine version {version}, and this release has "
        f"version {ENGINE_VERSION}; run the newer release"
    )


class Storage(Protocol):
    """Where one partition's journal and snapshots are kept."""

    def read(self, start: int, stop: int) -> AsyncGenerator[list[JournalRecord]]:
        """The journal's records from `start` up to, and without, `stop`."""

    def snapshots(self) -> AsyncGenerator[Snapshot]:
        """From the highest offset down. The checkpoints' states are among them."""

    async def save(self, snapshot: Snapshot) -> None:
        """First makes sure that every output delivered so far is safe: they will not be made again."""

    async def save_checkpoint(
        self, checkpoint: Checkpoint, state: Snapshot, index: bytes, decisions: bytes
    ) -> None:
        """As `save`, but it is kept until the journal is trimmed. One offset may be saved several times."""


@dataclass(frozen=True)
class SnapshotPolicy:
    """A snapshot is due after so many records, or so long after the last one if there are any."""

    events: int
    seconds: int


class Replica:
    """A `Partition` in a running worker. It starts from a snapshot of any version up to this release's."""

    def __init__(
        self, number: int, storage: Storage, policy: SnapshotPolicy, metrics: Metrics, deliver: Subscriber
    ) -> None:
        self.number = number
        self.partition = Partition()
        self.sound = False  # False while `partition` is not restored, or is half changed by a fault.
        self.saved_offset = 0
        self.saved_at: float | None = None
        self._storage = storage
        self._policy = policy
        self._metrics = metrics
        self._deliver = deliver
        self._live_from = 0
        self._new_from = 0
        self._poisoned: set[int] = set()
        self._saving = asyncio.Lock()
        self._days = DayWatch(OrderIndex(0))
        self._unsaved: deque[DayEnd] = deque()

    @property
    def live(self) -> bool:
        """Whether its managers are up to date, and so may be read."""
        is_whole = self.partition.next_offset >= self._live_from and not self.partition.awaited
        return self.sound and is_whole and not self.superseded

    @property
    def superseded(self) -> bool:
        """Whether it has reached the mark of a newer engine, and so applies nothing more."""
        return self.partition.engine > ENGINE_VERSION

    @property
    def decisions(self) -> DecisionLog:
        """Those that no checkpoint has yet."""
        return self._days.index.decisions

    @property
    def tail(self) -> int:
        return self.partition.next_offset - self.saved_offset

    async def restore(self, end: int, new_from: int) -> None:
        """Loads the best snapshot. Next, `apply` the records from `partition.next_offset`.

        It is live once it reaches `end`. Events before `new_from` count as applied before.
        """
        self._live_from, self._new_from = end, new_from
        self.partition, self._days.index = await self._load(end)
        self.saved_offset = self.partition.next_offset
        self.sound = True
        fields = {"partition": self.number, "offset": self.saved_offset, "tail": end - self.saved_offset}
        log.info("restored", extra=fields)

    async def _load(self, end: int) -> tuple[Partition, OrderIndex]:
        async with aclosing(self._storage.snapshots()) as snapshots:
            async for snapshot in snapshots:
                if snapshot.engine > ENGINE_VERSION and snapshot.chunks:
                    partition = Partition()  # Empty and superseded: it only records where the newer one is.
                    partition.next_offset, partition.engine = snapshot.offset, snapshot.engine
                    return partition, OrderIndex(snapshot.offset)
                if snapshot.offset > end:
                    continue
                try:
                    return await asyncio.wrap_future(
                        _RESTORER.submit(restore_with_index, snapshot, self._poisoned)
                    )
                except MemoryError:
                    raise
                except Exception as error:
                    self._metrics.damaged_snapshots += 1
                    fields = {"partition": self.number, "offset": snapshot.offset, "cause": str(error)}
                    log.error("passing over a damaged snapshot", extra=fields)
        return Partition(self._poisoned), OrderIndex(0)

    async def apply(self, records: Iterable[JournalRecord]) -> None:
        """Applies those not yet applied, and delivers the outputs. One call at a time."""
        if self.superseded:
            return
        done: list[Applied] = []
        yield_at = monotonic() + _SLICE_SECONDS
        for offset, data in records:
            if monotonic() > yield_at:
                self._hand_out(done)
                await asyncio.sleep(0)
                if len(self._unsaved) > _MOST_UNSAVED_CHECKPOINTS:
                    await self._save_checkpoints_in_turn()
                done, yield_at = [], monotonic() + _SLICE_SECONDS
            if offset < self.partition.next_offset:
                continue
            try:
                applied = self._take(self.partition, offset, data)
            except EngineFault:
                log.exception("the engine failed", extra={"partition": self.number, "offset": offset})
                self._hand_out(done)
                done = []
                applied = await self._recover(offset, data)
            except JournalError as error:
                raise JournalError(f"journal partition {self.number}: {error}") from None
            if applied is not None:
                done.append(applied)
            elif self.superseded:
                break
        self._hand_out(done)

    def _take(self, partition: Partition, offset: int, data: bytes) -> Applied | None:
        days = self._days
        days.before(partition, data)
        if (entry := partition.admit(offset, data)) is None:
            return None
        event = wire.decode(entry.raw)
        name = event.manager
        manager = partition.manager_named(name) or Manager(name, partition.engine)
        days.prepare(manager, event)
        applied = partition.decide(offset, entry, event)
        if ended := days.after(manager, event, entry.received, applied.outputs):
            self._unsaved.append(ended)
        return applied

    def _hand_out(self, done: list[Applied]) -> None:
        if done and done[0].offset < self._new_from:
            again = [each for each in done if each.offset < self._new_from]
            self._metrics.recall(again, self.partition.managers)
            self._deliver(again, True)
            done = done[len(again) :]
        if done:
            self._metrics.count(done, self.partition.managers)
            self._deliver(done, False)

    async def _recover(self, offset: int, data: bytes) -> Applied | None:
        self.sound = False
        if (await self._rebuild(offset)).is_poison(offset, data):
            log.error("refusing a poison event", extra={"partition": self.number, "offset": offset})
            self._metrics.poison_events += 1
            self._poisoned.add(offset)
        partition = await self._rebuild(offset)
        applied = self._take(partition, offset, data)
        self.partition, self.sound = partition, True
        return applied

    async def _rebuild(self, stop: int) -> Partition:
        partition, _ = await self._load(stop)
        async with aclosing(self._storage.read(partition.next_offset, stop)) as batches:
            async for records in batches:
                for offset, data in records:
                    partition.apply(offset, data)
                    await asyncio.sleep(0)
        return partition

    async def snapshot(self) -> None:
        """Saves one now, unless nothing has changed."""
        async with self._saving:
            await self._save_checkpoints()
            if not self.sound or not self.tail:
                return
            try:
                snapshot = await take_snapshot(self.partition, self._days.index)
            except MemoryError:
                raise
            except Exception:
                # Deciding needs no snapshot. The growing tail is in the metrics.
                log.exception("could not take a snapshot", extra={"partition": self.number})
                await asyncio.sleep(_RETRY_SECONDS)
                return
            await self._storage.save(snapshot)
            self.saved_offset, self.saved_at = snapshot.offset, time()
            size = sum(map(len, snapshot.chunks))
            log.info(
                "saved a snapshot", extra={"partition": self.number, "offset": snapshot.offset, "bytes": size}
            )

    async def _save_checkpoints_in_turn(self) -> None:
        async with self._saving:
            await self._save_checkpoints()

    async def _save_checkpoints(self) -> None:
        """Before any later snapshot is taken: a restart from that would not come by them again."""
        while self._unsaved:
            checkpoint, state, index, decisions = self._unsaved.popleft()
            fields = {"partition": self.number, "offset": checkpoint.offset}
            try:
                packed = await pack(state)
            except MemoryError:
                raise
            except Exception:
                log.exception("could not take a checkpoint", extra=fields)
                continue
            await self._storage.save_checkpoint(checkpoint, packed, index, decisions)
            log.info("saved a checkpoint", extra={**fields, "bytes": sum(map(len, packed.chunks))})

    async def upgrade(self, mark: bytes, store: Callable[[JournalRecord, Snapshot], Awaitable[None]]) -> None:
        """Applies a mark that is not in the journal yet. `store` writes it with the snapshot that follows."""
        async with self._saving:
            await self._save_checkpoints()
            self.sound = False  # If this fails, no other snapshot may claim a mark that was never written.
            offset = self.partition.next_offset
            self.partition.apply(offset, mark)
            snapshot = await take_snapshot(self.partition, self._days.index)
            await store((offset, mark), snapshot)
            self.saved_offset, self.saved_at, self.sound = snapshot.offset, time(), True

    async def keep_snapshots(self) -> None:
        last = rest_until = monotonic()
        while True:
            await asyncio.sleep(_CHECK_SECONDS)
            if self._unsaved:
                await self._save_checkpoints_in_turn()
            now = monotonic()
            urgent = self.superseded or any(offset >= self.saved_offset for offset in self._poisoned)
            due = self.tail >= self._policy.events or now - last >= self._policy.seconds
            if self.tail and (urgent or (due and now >= rest_until)):
                await self.snapshot()
                last = monotonic()
                rest_until = last + min((last - now) * _REST_FACTOR, self._policy.seconds)
