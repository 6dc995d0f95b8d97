"""Logged decisions in SQLite, with the seqs that have each key. All of it can be made again."""

import os
import sqlite3
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import groupby

from monitor.engine.views.search import recording as at
from monitor.engine.views.search.recording import Logged
from monitor.engine.views.search.rows import seqs_by_key
from monitor.history.search import runs
from monitor.history.search.query import DecisionQuery
from monitor.history.search.runs import ClauseRun
from monitor.model.errors import UserError
from monitor.service.decision_log import unpacked

IN_MEMORY = ":memory:"
SEARCH_INDEX_FORMAT = 1

_APPLICATION_ID = int.from_bytes(b"PTMS")
_KEPT_BITMAPS = 1024  # Few keys have bitmaps, and most searches use those.

_TABLES = {
    "origins": "manager TEXT PRIMARY KEY, offset INTEGER, digest BLOB",
    "spans": "manager TEXT, start INTEGER, stop INTEGER, PRIMARY KEY (manager, start)",
    "blocks": "manager TEXT, start INTEGER, seq INTEGER, first_date TEXT, last_date TEXT, last_seq INTEGER, "
    "data BLOB, PRIMARY KEY (manager, seq)",
    "runs": "manager TEXT, key TEXT, run INTEGER, seqs BLOB, PRIMARY KEY (manager, key, run)",
}
_INDEXED = ("start", "first_date, seq", "last_date, seq")

SpanOffsets = tuple[int, int]  # Of the journal: where a span starts and stops.


class SearchIndex:
    """It holds whole spans of the journal, which may be added in any order."""

    def __init__(self, path: str = IN_MEMORY) -> None:
        self._path = path
        self._bitmap = lru_cache(_KEPT_BITMAPS)(self._read_bitmap)
        with self.reporting():
            if path != IN_MEMORY:
                os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
            self._connection = sqlite3.connect(path, timeout=600, isolation_level=None)
            owner = self._value("PRAGMA application_id")
            if owner != _APPLICATION_ID and self._value("SELECT count(*) FROM sqlite_master"):
                raise UserError(f"{path} is another database, and no index of decisions: name a new file")
            # A second command waits for its turn, or it could empty the index under this one.
            self._connection.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
            if self._value("PRAGMA user_version") != SEARCH_INDEX_FORMAT:
                self.clear()

    def close(self) -> None:
        self._connection.close()

    @contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            if self._path == IN_MEMORY:
                raise
            raise UserError(f"cannot use {self._path} as the index: {error}; name a new file") from None

    def _value(self, query: str, *values: object) -> int | None:
        return next((value for [value] in self._connection.execute(query, values)), None)

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        self._bitmap.cache_clear()
        self._connection.execute("BEGIN IMMEDIATE")
        with self._connection:
            yield self._connection

    def clear(self) -> None:
        with self._transaction() as connection:
            for name, columns in _TABLES.items():
                connection.execute(f"DROP TABLE IF EXISTS {name}")
                connection.execute(f"CREATE TABLE {name} ({columns})")
            for number, columns in enumerate(_INDEXED):
                connection.execute(f"CREATE INDEX blocks_{number} ON blocks (manager, {columns})")
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {SEARCH_INDEX_FORMAT}")

    @property
    def size_bytes(self) -> int:
        pages = (self._value("PRAGMA page_count") or 0) - (self._value("PRAGMA freelist_count") or 0)
        return pages * (self._value("PRAGMA page_size") or 0)

    def origin(self, manager: str) -> tuple[int, bytes] | None:
        """The offset and the hash of a record of the journal that the index was made from."""
        query = "SELECT offset, digest FROM origins WHERE manager = ?"
        return next(self._connection.execute(query, [manager]), None)

    def note_origin(self, manager: str, offset: int, digest: bytes) -> None:
        self._connection.execute("REPLACE INTO origins VALUES (?, ?, ?)", (manager, offset, digest))

    def spans(self, manager: str) -> set[SpanOffsets]:
        return set(self._connection.execute("SELECT start, stop FROM spans WHERE manager = ?", [manager]))

    def add(self, manager: str, spans: Sequence[tuple[SpanOffsets, list[bytes]]]) -> None:
        """Each comes with its blocks, oldest first. It replaces the spans that it overlaps."""
        overlapping = "FROM spans WHERE manager = ?1 AND stop > ?2 AND start < ?3"
        with self._transaction() as connection:
            for offsets, _ in spans:
                where = (manager, *offsets)
                connection.execute(
                    f"DELETE FROM blocks WHERE manager = ?1 AND start IN (SELECT start {overlapping})", where
                )
                connection.execute(f"DELETE {overlapping}", where)
                connection.execute("INSERT INTO spans VALUES (?, ?, ?)", where)
            self._put(manager, ((start, block) for (start, _), blocks in spans for block in blocks))

    def extend(self, manager: str, blocks: list[bytes]) -> None:
        """For the span that is still growing, which has an index to itself."""
        with self._transaction():
            self._put(manager, ((0, block) for block in blocks))

    def _put(self, manager: str, blocks: Iterable[tuple[int, bytes]]) -> None:
        def stored() -> Iterator[Logged]:
            for start, block in blocks:
                decisions = unpacked(block)
                first, last = decisions[0], decisions[-1]
                reach = (first[at.SEQ], first[at.DATE] or "", last[at.DATE] or "", last[at.SEQ])
                self._connection.execute(
                    "INSERT INTO blocks VALUES (?, ?, ?, ?, ?, ?, ?)", (manager, start, *reach, block)
                )
                yield from decisions

        for run, decisions in groupby(stored(), lambda each: each[at.SEQ] >> runs.RUN_BITS):
            for key, seqs in seqs_by_key(list(decisions)).items():
                merged = runs.with_seqs(self._stored_run(manager, key, run), seqs)
                self._connection.execute("REPLACE INTO runs VALUES (?, ?, ?, ?)", (manager, key, run, merged))

    def find(self, query: DecisionQuery, lowest: int, highest: int) -> Iterator[Logged]:
        """Newest first, between these seqs and with them."""
        by_date = "SELECT {} FROM blocks WHERE manager = ? AND {} ? ORDER BY {} LIMIT 1"
        oldest = by_date.format("seq", "last_date >=", "last_date, seq")
        newest = by_date.format("last_seq", "first_date <=", "first_date DESC, seq DESC")
        lowest = max(lowest, self._value(oldest, query.manager, query.first) or highest + 1)
        highest = min(highest, query.before[0], self._value(newest, query.manager, query.last) or 0)
        block: list[Logged] = []
        for seq in self._seqs(query, lowest, highest) if lowest <= highest else ():
            if not block or seq < block[0][at.SEQ]:
                block = self._block_with(query.manager, seq)
            # The keys are those of a whole event, and a basket's orders may each have only some of them.
            while block and block[-1][at.SEQ] >= seq:
                if (each := block.pop())[at.SEQ] == seq and query.matches(each):
                    yield each

    def keys_of(self, manager: str, kind: str) -> Iterator[str]:
        """One seek for each, however many runs have it."""
        query = "SELECT min(key) FROM runs WHERE manager = ? AND key > ? AND key < ?"
        key = f"{kind}:"
        while key := self._connection.execute(query, (manager, key, f"{kind};")).fetchone()[0]:
            yield key

    def _block_with(self, manager: str, seq: int) -> list[Logged]:
        query = "SELECT data FROM blocks WHERE manager = ? AND seq <= ? ORDER BY seq DESC LIMIT 1"
        return next((unpacked(data) for [data] in self._connection.execute(query, (manager, seq))), [])

    def _seqs(self, query: DecisionQuery, lowest: int, highest: int) -> Iterator[int]:
        bits, manager = runs.RUN_BITS, query.manager
        found, numbers = list[dict[int, ClauseRun]](), set[int]()
        for keys in query.clauses:
            found.append(self._runs_of(manager, keys, lowest >> bits, highest >> bits))
            if not (numbers := numbers & found[-1].keys() if found[1:] else set(found[-1])):
                return
        for run in sorted(numbers, reverse=True):
            base, clauses = run << bits, [each[run] for each in found]
            top = min(highest - base, (1 << bits) - 1)
            for place in runs.in_all(clauses, partial(self._bitmap, manager, run), top):
                if base + place < lowest:
                    return
                yield base + place

    def _runs_of(self, manager: str, keys: list[str], first: int, last: int) -> dict[int, ClauseRun]:
        """Bitmaps are read only when they are needed."""
        found: defaultdict[int, ClauseRun] = defaultdict(lambda: ClauseRun(array("H"), []))
        query = (
            f"SELECT run, CASE WHEN length(seqs) < {runs.BITMAP_BYTES} THEN seqs END FROM runs "
            "WHERE manager = ? AND key = ? AND run BETWEEN ? AND ?"
        )
        for key in keys:
            for run, listed in self._connection.execute(query, (manager, key, first, last)):
                if listed is None:
                    found[run].mapped.append(key)
                else:
                    found[run].listed.frombytes(listed)
        return found

    def _read_bitmap(self, manager: str, run: int, key: str) -> runs.Bitmap:
        return runs.as_bitmap(self._stored_run(manager, key, run))

    def _stored_run(self, manager: str, key: str, run: int) -> bytes:
        query = "SELECT seqs FROM runs WHERE manager = ? AND key = ? AND run = ?"
        return next((seqs for [seqs] in self._connection.execute(query, (manager, key, run))), b"")
