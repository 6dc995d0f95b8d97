"""Logged decisions in SQLite, with the seqs that have each key. All of it can be made again.

A key's seqs are kept in runs of 65,536: a few as a list, and many as a bitmap. So a combination of keys costs
one AND for each run, however many decisions have each key.
"""

import os
import sqlite3
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

from monitor.engine.views.search import recording as at
from monitor.engine.views.search.recording import Logged
from monitor.engine.views.search.rows import seqs_by_key
from monitor.history.search.query import DecisionQuery
from monitor.model.errors import UserError
from monitor.service.decision_log import unpacked

IN_MEMORY = ":memory:"
SEARCH_INDEX_FORMAT = 1

_APPLICATION_ID = int.from_bytes(b"PTMS")
_RUN_BITS = 16
_RUN_MASK = (1 << _RUN_BITS) - 1
_BITMAP_BYTES = 1 << _RUN_BITS - 3
_LONGEST_LIST = 256
_MOST_VARIABLES = 900  # In one statement, before SQLite 3.32.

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
        with self.reporting():
            if path != IN_MEMORY:
                os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
            self._connection = sqlite3.connect(path, timeout=600, isolation_level=None)
            owner = self._value("PRAGMA application_id")
            if owner != _APPLICATION_ID and self._value("SELECT count(*) FROM sqlite_master"):
                raise UserError(f"{path} is another database, and no index of decisions: name a new file")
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

        select = "SELECT seqs FROM runs WHERE manager = ? AND key = ? AND run = ?"
        for run, decisions in groupby(stored(), lambda each: each[at.SEQ] >> _RUN_BITS):
            for key, seqs in seqs_by_key(list(decisions)).items():
                [earlier] = self._connection.execute(select, (manager, key, run)).fetchone() or [b""]
                merged = _with_seqs(earlier, seqs)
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

    def _block_with(self, manager: str, seq: int) -> list[Logged]:
        query = "SELECT data FROM blocks WHERE manager = ? AND seq <= ? ORDER BY seq DESC LIMIT 1"
        return next((unpacked(data) for [data] in self._connection.execute(query, (manager, seq))), [])

    def _seqs(self, query: DecisionQuery, lowest: int, highest: int) -> Iterator[int]:
        manager, reach = query.manager, (lowest >> _RUN_BITS, highest >> _RUN_BITS)
        runs = set.intersection(*(set(self._of_keys("run", manager, keys, *reach)) for keys in query.clauses))
        for run in sorted(runs, reverse=True):
            base, bits = run << _RUN_BITS, -1
            for keys in query.clauses:
                if not (bits := bits & _bits(self._of_keys("seqs", manager, keys, run, run))):
                    break
            while bits and (seq := base + bits.bit_length() - 1) >= lowest:
                if seq <= highest:
                    yield seq
                bits &= (1 << min(seq, highest + 1) - base) - 1

    def _of_keys(self, column: str, manager: str, keys: list[str], first: int, last: int) -> Iterator[Logged]:
        for start in range(0, len(keys), _MOST_VARIABLES):
            some = keys[start : start + _MOST_VARIABLES]
            where = f"manager = ? AND key IN ({','.join('?' * len(some))}) AND run BETWEEN ? AND ?"
            found = self._connection.execute(
                f"SELECT {column} FROM runs WHERE {where}", (manager, *some, first, last)
            )
            yield from (value for [value] in found.fetchall())


def _with_seqs(stored: bytes, seqs: list[int]) -> bytes:
    places = [seq & _RUN_MASK for seq in seqs]
    if len(stored) == _BITMAP_BYTES:
        return bytes(_marked(bytearray(stored), places))
    every = array("H", stored) + array("H", places)
    return every.tobytes() if len(every) <= _LONGEST_LIST else bytes(_marked(bytearray(_BITMAP_BYTES), every))


def _marked(bitmap: bytearray, places: Iterable[int]) -> bytearray:
    for place in places:
        bitmap[place >> 3] |= 1 << (place & 7)
    return bitmap


def _bits(stored: Iterable[bytes]) -> int:
    """Of all of them together."""
    bits, places = 0, array("H")
    for each in stored:
        if len(each) == _BITMAP_BYTES:
            bits |= int.from_bytes(each, "little")
        else:
            places.frombytes(each)
    return bits | int.from_bytes(_marked(bytearray(_BITMAP_BYTES), places), "little") if places else bits
