"""One process of the service, whatever carries its events: its partitions, its health and its life."""

import asyncio
import gc
import logging
from collections.abc import Awaitable, Callable, Coroutine
from time import monotonic
from typing import Any, NamedTuple, Protocol

from monitor.engine.manager import Manager
from monitor.engine.partition import Applied
from monitor.model.errors import UserError
from monitor.model.journal import partition_of
from monitor.service.guards import Guards
from monitor.service.health import Health
from monitor.service.metrics import Metrics
from monitor.service.outdated import tell_of_outdated_rulebooks
from monitor.service.replica import Replica, SnapshotPolicy, Storage, Subscriber, handed_over

log = logging.getLogger(__name__)

DRAIN_SECONDS = 50  # With the closing, it fits in the 60 s that the Kubernetes manifest allows.
CLOSE_SECONDS = 4
_WATCH_SECONDS = 0.2
_NO_GUARDS = Guards()


class InboundPlace(NamedTuple):
    """Where an event was stored. Its journal entry has the same three fields."""

    topic: str
    partition: int
    offset: int


class Runtime(Protocol):
    """What brings events to a worker and takes its outputs away."""

    async def start(self) -> None: ...

    async def submit(self, topic: str, manager: str, raw: bytes) -> InboundPlace:
        """Stores an event durably, as if a client had sent it to that inbound topic."""

    def owners(self) -> dict[str, str]:
        """Every manager that is being served, here or elsewhere, with its worker's address."""

    async def drain(self) -> None:
        """Takes no more events, and answers those taken. Snapshots follow."""

    async def close(self) -> None:
        """Called last, even if `start` failed or never finished."""


class Worker:
    """Owns the process's replicas and tasks, from its start to its drain. A runtime feeds it."""

    def __init__(self, policy: SnapshotPolicy, stall_seconds: float, guards: Guards = _NO_GUARDS) -> None:
        self.guards = guards
        self.drain_seconds: float = DRAIN_SECONDS  # By the time that the runtime drains, what is left of it.
        self.before_drain: Callable[[float], Awaitable[None]] | None = None  # It is told how long it has.
        self.started = asyncio.Event()  # The runtime has.
        self.stopped_at: float | None = None
        self.ended = False  # The runtime answers no more.
        self.why_behind: Callable[[], str | None] = lambda: None  # The clock's, if it is on.
        self.health = Health()
        self.metrics = Metrics()
        self.replicas: dict[int, Replica] = {}
        self.partitions = 1  # Of the whole journal. A runtime with more says so when it starts.
        self._policy = policy
        self._stall_seconds = stall_seconds
        self._subscribers: list[Subscriber] = []
        self._tasks: set[asyncio.Task[None]] = set()
        self._snapshotting: dict[int, asyncio.Task[None]] = {}
        self._collection: asyncio.TimerHandle | None = None
        self._stopping = asyncio.Event()
        self._failed = asyncio.Event()
        self._failure: BaseException | None = None
        self.health.waiting("life", "starting")

    def add_replica(self, number: int, storage: Storage) -> Replica:
        """The caller restores it and feeds it. Its snapshots are taken from here."""
        replica = self.replicas[number] = Replica(number, storage, self._policy, self.metrics, self._deliver)
        self._snapshotting[number] = self.spawn(replica.keep_snapshots())
        return replica

    def drop_replica(self, number: int) -> None:
        del self.replicas[number]
        self._snapshotting.pop(number).cancel()
        self.health.clear(f"partition {number}")
        # Its state has cycles, and full collections are rare here.
        if self._collection:
            self._collection.cancel()
        self._collection = asyncio.get_running_loop().call_later(1, gc.collect)

    def serves(self, manager: str) -> bool:
        """Whether this worker is deciding for a manager, or would be if it had any event."""
        replica = self.replicas.get(partition_of(manager, self.partitions))
        return replica is not None and replica.live and not replica.partition.halted

    def managers(self) -> dict[str, Manager]:
        """Those that are up to date here. Only read them, and only on the event loop."""
        live = [replica for replica in self.replicas.values() if replica.live]
        every = (manager for replica in live for manager in replica.partition.managers.values())
        return {manager.name: manager for manager in every if manager.has_started}

    def subscribe(self, subscriber: Subscriber) -> Callable[[], None]:
        """It is called between decisions, so it must be quick. Returns what ends the subscription."""
        self._subscribers.append(subscriber)
        return lambda: self._subscribers.remove(subscriber)

    def _deliver(self, done: list[Applied], again: bool) -> None:
        for subscriber in tuple(self._subscribers):
            subscriber(done, again)

    def reasons(self) -> list[str]:
        """Why the worker is not ready."""
        self._note_replicas()
        if reason := self.why_behind():
            self.health.waiting("date", reason)
        else:
            self.health.clear("date")
        return self.health.reasons

    def _note_replicas(self) -> None:
        for number, replica in self.replicas.items():
            subject = f"partition {number}"
            if replica.superseded:
                self.health.waiting(subject, f"journal {subject} is marked for a newer engine")
            elif not replica.live:
                self.health.waiting(subject, f"journal {subject} is being restored")
            elif replica.partition.halted:
                self.health.stalled(subject, f"journal {subject} is halted: {replica.partition.halted}")
            else:
                self.health.clear(subject)

    def spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """Runs it until the worker stops. If it raises, the worker fails."""
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._reap)
        return task

    def _reap(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if not task.cancelled():
            if error := task.exception():
                self.fail(error)
        elif not task.cancelling():
            self.fail(RuntimeError(f"a library let a cancellation escape into {task.get_coro()!r}"))

    def fail(self, error: BaseException) -> None:
        """Ends the worker without a snapshot. The next start rebuilds whatever was in doubt."""
        self._failure = self._failure or error
        self._failed.set()
        self._stopping.set()

    def stop(self) -> None:
        """Ends the worker after it has drained and saved its snapshots."""
        self._stopping.set()

    async def run(self, runtime: Runtime) -> None:
        """Until `stop`. Raises what made it fail."""
        self.spawn(self._watch())
        self.spawn(tell_of_outdated_rulebooks(self.managers))
        starting = self.spawn(self._start(runtime))
        await self._stopping.wait()
        self.stopped_at, seconds = monotonic(), self.drain_seconds
        started = starting.done()
        starting.cancel()
        self.health.waiting("life", "stopping")
        if started and not self._failure:
            ends = [self.spawn(self._drain(runtime)), asyncio.create_task(self._failed.wait())]
            if not (await asyncio.wait(ends, timeout=seconds, return_when=asyncio.FIRST_COMPLETED))[0]:
                self.fail(UserError(f"could not drain in {seconds:g} s; the next start will catch up"))
            ends[1].cancel()
        failure, self.ended = self._failure, True
        for task in self._tasks:
            task.cancel()
        # Clients wait for ever on a broker that has gone.
        await asyncio.wait([self.spawn(runtime.close())], timeout=CLOSE_SECONDS)
        if failure:
            raise failure

    async def _start(self, runtime: Runtime) -> None:
        await runtime.start()
        self.started.set()
        self.health.clear("life")

    async def _drain(self, runtime: Runtime) -> None:
        if self.before_drain:
            began = monotonic()
            await self.before_drain(self.drain_seconds / 2)
            self.drain_seconds -= monotonic() - began
        await runtime.drain()
        for replica in list(self.replicas.values()):
            await replica.snapshot()

    async def _watch(self) -> None:
        """Ends a worker that is stalled for too long, or whose partitions all belong to a newer release."""
        was_ready = False
        while True:
            ready = not self.reasons()
            if ready and not was_ready:
                log.info("ready", extra={"partitions": sorted(self.replicas)})
            was_ready = ready
            if reason := self.health.stalled_for(self._stall_seconds):
                raise UserError(f"giving up after {self._stall_seconds:g} s: {reason}")
            if self.replicas and all(
                replica.superseded and not replica.tail for replica in self.replicas.values()
            ):
                raise handed_over(max(replica.partition.engine for replica in self.replicas.values()))
            await asyncio.sleep(_WATCH_SECONDS)
