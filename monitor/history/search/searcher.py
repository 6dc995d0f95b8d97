"""Keeps a worker's index of decisions, in a process where no decision waits for it.

Pickles go both ways on its standard streams. It is sent a `SearchTask`. It then sends any number of
`StoreCall`s, each of which gets its result, and at last the page as JSON, or the error.
"""

import gc
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from typing import IO, Any, NamedTuple

import orjson

from monitor.engine.views.search import recording as at
from monitor.engine.views.search.rows import seqs_by_key
from monitor.history.search.finder import MOST_BYTES, Finder
from monitor.history.search.index import SearchIndex
from monitor.history.search.query import LAST_SEQ, DecisionPage, DecisionQuery
from monitor.history.search.unmatched import unmatched_filters
from monitor.history.stores import Store
from monitor.model.errors import UserError
from monitor.model.journal import JournalError
from monitor.service.checkpoints import Checkpoint
from monitor.service.decision_log import unpacked
from monitor.service.snapshots import Snapshot


class SearchTask(NamedTuple):
    query: DecisionQuery
    seconds: float
    partitions: int
    # The worker's own log, of the decisions from that offset of the journal on:
    since: int
    skipped: int  # How many of its blocks were sent before.
    blocks: list[bytes]
    rest: bytes  # As JSON.


class StoreCall(NamedTuple):
    method: str
    values: tuple[object, ...]


def send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


class _WorkersStore(Store):
    """The worker reads for it, so that it needs no login of its own."""

    name = "the journal"

    def _call(self, method: str, *values: object) -> Any:
        send(sys.stdout.buffer, StoreCall(method, values))
        result = pickle.load(sys.stdin.buffer)
        if isinstance(result, UserError):
            raise result
        return result

    def bounds(self, partition: int) -> tuple[int, int]:
        first, end = self._call("bounds", partition)
        return first, end

    def read(self, partition: int, start: int, stop: int) -> Iterator[tuple[int, bytes]]:
        while start < stop and (page := self._call("read", partition, start, stop)):
            yield from page
            start = page[-1][0] + 1

    def checkpoints(self, partition: int) -> list[Checkpoint]:
        return list(self._call("checkpoints", partition))

    def state_of(self, partition: int, checkpoint: Checkpoint) -> Snapshot:
        return Snapshot(*self._call("state_of", partition, checkpoint))

    def decisions(self, partition: int, checkpoint: Checkpoint) -> bytes:
        return bytes(self._call("decisions", partition, checkpoint))


@dataclass
class _Today:
    """What one manager has had since the last checkpoint."""

    index: SearchIndex = field(default_factory=SearchIndex)
    first_seq: int | None = None


class _Searcher:
    def __init__(self) -> None:
        self._store, self._index = _WorkersStore(), SearchIndex()
        self._finders: dict[str, Finder] = {}
        self._todays: dict[str, _Today] = {}
        self._last_manager = ""

    def answer(self, task: SearchTask) -> bytes:
        query, name = task.query, task.query.manager
        if not task.skipped:
            if name not in self._todays or self._todays[name].first_seq is not None:
                self._todays[name] = _Today()
            self._todays[name].first_seq = unpacked(task.blocks[0])[0][at.SEQ] if task.blocks else None
        today, rest = self._todays[name], orjson.loads(task.rest)
        if task.blocks:
            today.index.extend(name, task.blocks)
        below = today.first_seq or (rest[0][at.SEQ] if rest else LAST_SEQ)

        def search(asked: DecisionQuery) -> DecisionPage:
            latest = chain(filter(asked.matches, reversed(rest)), today.index.find(asked, 1, LAST_SEQ))
            return self._finder(task).page(asked, latest, below, task.seconds, MOST_BYTES)

        def keys_of(kind: str) -> Iterator[str]:
            return chain(self._index.keys_of(name, kind), today.index.keys_of(name, kind), seqs_by_key(rest))

        try:
            page = search(query)
            return orjson.dumps({**page, "unmatched": unmatched_filters(query, page, search, keys_of)})
        except UserError:
            self._finders.pop(name, None)  # A trim may have outdated its list of checkpoints.
            raise

    def _finder(self, task: SearchTask) -> Finder:
        name, self._store.partitions = task.query.manager, task.partitions
        if name not in self._finders or self._finders[name].since != task.since:
            self._finders[name] = Finder(self._store, name, self._index, task.since)
        elif name != self._last_manager:
            self._finders[name].look_again()  # Another's search may have emptied the index.
        self._last_manager = name
        return self._finders[name]


def serve() -> None:
    gc.set_threshold(100_000)
    if sys.platform != "win32":
        os.nice(10)
    searcher = _Searcher()
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt, pickle.UnpicklingError):
        while True:
            task = pickle.load(sys.stdin.buffer)
            try:
                send(sys.stdout.buffer, searcher.answer(task))
            except UserError as error:
                send(sys.stdout.buffer, JournalError(str(error)))
    os._exit(0)  # The worker has gone.
