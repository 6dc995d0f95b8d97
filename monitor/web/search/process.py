"""The worker's end of the process that searches. It is started by the first search, and then stays."""

import asyncio
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from pathlib import Path
from queue import SimpleQueue
from threading import Thread

import orjson

from monitor.broker.connection import BrokerUnreachable
from monitor.history import search
from monitor.history.search.query import DecisionQuery
from monitor.history.search.searcher import SearchTask, StoreCall, send
from monitor.history.sources import Source, broker_source, folder_source
from monitor.history.stores import Store
from monitor.model.errors import UserError
from monitor.model.journal import JournalError, partition_of
from monitor.service.backend import Backend
from monitor.service.worker import Worker
from monitor.web.errors import Refusal

MAX_WAITING = 16
_PAGE_BYTES = 1024 * 1024


class SearchProcess:
    """One search at a time. One whose caller leaves runs on, so that what it has indexed is kept."""

    def __init__(self, worker: Worker, backend: Backend) -> None:
        self._worker, self._backend = worker, backend
        self._turn = asyncio.Lock()
        self._waiting = 0
        self._jobs: SimpleQueue[tuple[SearchTask, Future[bytes]] | None] | None = None
        self._child: subprocess.Popen[bytes] | None = None
        self._sent: dict[str, tuple[int, int]] = {}  # By manager: its log's `since`, and how many blocks.

    async def page(self, query: DecisionQuery, seconds: float) -> bytes:
        """As JSON. After `seconds` of indexing, it ends the page early."""
        if self._waiting >= MAX_WAITING:
            raise Refusal("unavailable", f"{MAX_WAITING} searches are waiting; try again")
        self._waiting += 1
        try:
            await self._turn.acquire()
        finally:
            self._waiting -= 1
        try:
            running = asyncio.wrap_future(self._start(self._task(query, seconds)))
        except BaseException:
            self._turn.release()
            raise
        running.add_done_callback(self._end_turn)
        return await asyncio.shield(running)

    def _end_turn(self, ended: asyncio.Future[bytes]) -> None:
        if ended.exception():
            self._sent.clear()
        self._turn.release()

    def _task(self, query: DecisionQuery, seconds: float) -> SearchTask:
        name, partitions = query.manager, self._worker.partitions
        replica = self._worker.replicas.get(partition_of(name, partitions))
        if replica is None or not replica.live:
            raise Refusal("unavailable", "the manager is being restored, or has moved; try again")
        if self._child is None or self._child.poll() is not None:
            self._sent.clear()
        since, (blocks, rest) = replica.decisions.since, replica.decisions.of(name)
        known_since, count = self._sent.get(name, (since, 0))
        skipped = count if known_since == since and count <= len(blocks) else 0
        self._sent[name] = since, len(blocks)
        return SearchTask(query, seconds, partitions, since, skipped, blocks[skipped:], orjson.dumps(rest))

    def _start(self, task: SearchTask) -> Future[bytes]:
        if self._jobs is None:
            self._jobs = SimpleQueue()
            # A daemon, so that a broker that is away does not hold up the worker's exit.
            Thread(target=self._work, args=[self._jobs.get], name="search", daemon=True).start()
        result = Future[bytes]()
        self._jobs.put((task, result))
        return result

    async def close(self, _app: object) -> None:
        if self._jobs is not None:
            self._jobs.put(None)
        if child := self._child:
            child.kill()
            await asyncio.to_thread(child.wait)

    def _work(self, take: Callable[[], tuple[SearchTask, Future[bytes]] | None]) -> None:
        while job := take():
            task, result = job
            try:
                result.set_result(self._converse(task))
            except (OSError, EOFError, pickle.UnpicklingError):
                self._end_child()
                result.set_exception(Refusal("failed", "the search died; the service's log says why"))
            except Refusal as refusal:
                result.set_exception(refusal)
            except Exception as error:
                self._end_child()
                result.set_exception(error)
        self._end_child()

    def _end_child(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            with suppress(OSError), child:
                child.kill()

    def _converse(self, task: SearchTask) -> bytes:
        if not task.skipped and (self._child is None or self._child.poll() is not None):
            self._end_child()
            # From the package's parent, so that the child runs this very code.
            words, root = [sys.executable, "-m", search.__name__], Path(__file__).parents[3]
            self._child = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=root)
        child = self._child
        assert child is not None and child.stdin is not None and child.stdout is not None
        with ExitStack() as stack:
            reader = _Reader(lambda: stack.enter_context(self._source().open_store()))
            send(child.stdin, task)
            while isinstance(message := pickle.load(child.stdout), StoreCall):
                send(child.stdin, reader.result_of(message))
        if isinstance(message, UserError):
            raise Refusal("unavailable" if reader.is_cut_off else "failed", str(message))
        return bytes(message)

    def _source(self) -> Source:
        place = self._backend.journal_place
        return folder_source(str(place)) if isinstance(place, Path) else broker_source(place)


class _Reader:
    """Reads the journal for one search. Most need nothing, so it opens the store when it is first asked."""

    def __init__(self, open_store: Callable[[], Store]) -> None:
        self.is_cut_off = False
        self._open = open_store
        self._store: Store | None = None
        self._listed: set[object] = set()
        self._records: Iterator[tuple[int, bytes]] = iter(())
        self._expected: tuple[object, ...] = ()  # The call that would go on with those records.

    def result_of(self, call: StoreCall) -> object:
        try:
            store = self._store = self._store or self._open()
            if call.method == "read":
                return self._page(store, call.values)
            if call.method in ("state_of", "decisions") and call.values[0] not in self._listed:
                self.result_of(
                    StoreCall("checkpoints", call.values[:1])
                )  # That tells a broker's where they are.
            result = getattr(store, call.method)(*call.values)
            if call.method == "checkpoints":
                self._listed.add(call.values[0])
            return result
        except UserError as error:
            self.is_cut_off = isinstance(error, BrokerUnreachable)
            return JournalError(str(error))

    def _page(self, store: Store, values: tuple[object, ...]) -> list[tuple[int, bytes]]:
        if values != self._expected:
            self._records = store.read(*values)  # type: ignore[arg-type]
        page, size = [], 0
        for offset, data in self._records:
            page.append((offset, data))
            self._expected, size = (values[0], offset + 1, values[2]), size + len(data)
            if size >= _PAGE_BYTES:
                break
        return page
