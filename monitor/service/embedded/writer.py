"""Writes the database. Each method is one transaction, and on disk when it returns."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from zlib import crc32

import orjson

from monitor.engine.partition import Applied
from monitor.engine.versions import FIRST_VERSION
from monitor.model.errors import UserError
from monitor.service.backend import DiskFull, position_of
from monitor.service.checkpoints import Checkpoint
from monitor.service.embedded.folder import DATABASE
from monitor.service.embedded.schema import FORMAT, check_format, is_blank, migration_from
from monitor.service.replica import JournalRecord
from monitor.service.snapshots import Snapshot

KEPT_SNAPSHOTS = 3
# The first release took no checkpoints, so its last snapshot of each of so many days stays until a trim.
KEPT_DAYS = 30

_MOST_VARIABLES = 999  # In one statement, before SQLite 3.32.
_TRIMMED_AT_A_TIME = 2000  # Records. The service's commits wait for each such transaction.
_BALLAST_BYTES = 1024 * 1024
_LOG_BYTES = 16 * 1024 * 1024

# A quota or a limit on a file's size shows as a failed write. A failed sync is no such case: after one,
# nobody knows what the disk holds.
_NO_ROOM = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE, sqlite3.SQLITE_IOERR_SHMSIZE)

OutputRow = tuple[int, str, str, int | None, int | None, bytes]


def output_rows(done: Sequence[Applied]) -> list[OutputRow]:
    rows: list[OutputRow] = []
    for applied in done:
        for output in applied.outputs:
            seq, place = (not output.repeat and position_of(output.body)) or (None, None)
            rows.append((applied.offset, output.topic, output.manager, seq, place, output.body))
    return rows


class Writer:
    """One thread at a time. A method that raises DiskFull has changed nothing, and may be called again."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / DATABASE
        with self._writing():
            connection = sqlite3.connect(self._path, isolation_level=None, check_same_thread=False)
            self._connection = connection
            try:
                self._prepare()
            except BaseException:
                connection.close()
                raise

    def _prepare(self) -> None:
        connection = self._connection
        found = 0 if is_blank(connection) else check_format(connection, self._path)
        for setting in (
            "journal_mode = WAL",
            "synchronous = FULL",
            "fullfsync = ON",
            f"journal_size_limit = {_LOG_BYTES}",
        ):
            connection.execute(f"PRAGMA {setting}")
        if found < FORMAT:
            connection.executescript(migration_from(found))

    def close(self) -> None:
        self._connection.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorcode", None) in _NO_ROOM:
                raise DiskFull(f"cannot write {self._path}: the disk is full or failing ({error})") from None
            raise UserError(f"cannot write {self._path}: {error}") from None

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        # The connection commits on the way out, or rolls back if that or anything else fails.
        with self._writing(), self._connection as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection

    def _insert(self, table: str, rows: Sequence[Sequence[object]]) -> None:
        # Not executemany, which would queue for the interpreter's lock once for every row.
        count = _MOST_VARIABLES // len(rows[0]) if rows else 1
        for start in range(0, len(rows), count):
            some = rows[start : start + count]
            marks = ",".join([f"({','.join('?' * len(some[0]))})"] * len(some))
            self._connection.execute(f"INSERT INTO {table} VALUES {marks}", list(chain.from_iterable(some)))

    def append(
        self, records: Sequence[JournalRecord], outputs: Sequence[OutputRow] = (), outputs_end: int = 0
    ) -> None:
        """Outputs that are already stored, as those of a tail that was applied again, are passed over."""
        with self._transaction() as connection:
            self._append(records)
            [stored_end] = connection.execute("SELECT outputs_end FROM progress").fetchone()
            if outputs_end > stored_end:
                new = [row for row in outputs if row[0] >= stored_end]
                self._insert("outputs (offset, topic, manager, seq, place, body)", new)
                connection.execute("UPDATE progress SET outputs_end = ?", [outputs_end])

    def _append(self, records: Sequence[JournalRecord]) -> None:
        self._insert("journal", [(offset, crc32(data), data) for offset, data in records])

    def put_chunk(self, offset: int, number: int, data: bytes) -> None:
        with self._transaction():
            self._put_chunk(offset, number, data)

    def _put_chunk(self, offset: int, number: int, data: bytes) -> None:
        if number == 0:  # A damaged or unfinished snapshot may have had this offset.
            self._connection.execute("DELETE FROM snapshot_chunks WHERE offset = ?", [offset])
        self._connection.execute("INSERT INTO snapshot_chunks VALUES (?, ?, ?)", (offset, number, data))

    def finish_snapshot(self, snapshot: Snapshot, today: str) -> None:
        """After its chunks. It also drops the snapshots that are no longer kept."""
        with self._transaction() as connection:
            connection.execute(
                "REPLACE INTO snapshots VALUES (?, ?, ?)", (snapshot.offset, snapshot.engine, today)
            )
            connection.execute(
                "DELETE FROM snapshots WHERE "
                "offset NOT IN (SELECT offset FROM snapshots ORDER BY offset DESC LIMIT ?) AND "
                "offset NOT IN (SELECT max(offset) FROM snapshots WHERE engine = ? "
                "GROUP BY saved_on ORDER BY 1 DESC LIMIT ?)",
                (KEPT_SNAPSHOTS, FIRST_VERSION, KEPT_DAYS),
            )
            connection.execute(
                "DELETE FROM snapshot_chunks WHERE offset NOT IN (SELECT offset FROM snapshots)"
            )

    def put_checkpoint_chunk(self, offset: int, part: str, number: int, data: bytes) -> None:
        with self._transaction() as connection:
            if number == 0:  # A damaged or unfinished one may have had this offset.
                connection.execute(
                    "DELETE FROM checkpoint_chunks WHERE offset = ? AND part = ?", (offset, part)
                )
            self._insert("checkpoint_chunks", [(offset, part, number, data)])

    def finish_checkpoint(self, checkpoint: Checkpoint) -> None:
        label = orjson.dumps(checkpoint.fields())
        with self._transaction() as connection:
            connection.execute(
                "REPLACE INTO checkpoints VALUES (?, ?, ?)", (checkpoint.offset, crc32(label), label)
            )

    def start_journal_at(self, offset: int) -> None:
        """From now on nothing before it is read. `free_some` then deletes it."""
        with self._transaction() as connection:
            connection.execute("UPDATE trimmed SET journal_start = max(journal_start, ?)", [offset])
            connection.execute("DELETE FROM snapshots WHERE offset < ?", [offset])

    def free_some(self) -> bool:
        """Whether there was any left to delete. Checkpoints keep their labels, indexes and decisions."""
        start = "(SELECT journal_start FROM trimmed)"
        batches = (
            ("journal", f"offset < {start}", _TRIMMED_AT_A_TIME),
            ("checkpoint_chunks", f"offset < {start} AND part = 'state'", 1),
            ("snapshot_chunks", f"offset < {start}", 1),
        )
        with self._transaction() as connection:
            return any(
                connection.execute(
                    f"DELETE FROM {table} WHERE rowid IN (SELECT rowid FROM {table} WHERE {old} LIMIT ?)",
                    [count],
                ).rowcount
                for table, old, count in batches
            )

    def hand_over(self, mark: JournalRecord, snapshot: Snapshot, today: str) -> None:
        """A new engine's mark, and the snapshot from which it starts: both or neither."""
        with self._transaction() as connection:
            self._append([mark])
            for number, chunk in enumerate(snapshot.chunks):
                self._put_chunk(snapshot.offset, number, chunk)
            connection.execute(
                "REPLACE INTO snapshots VALUES (?, ?, ?)", (snapshot.offset, snapshot.engine, today)
            )

    def check_room(self) -> None:
        """Raises DiskFull unless there is room for a good many events."""
        with self._writing():
            self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)")
        for size in (_BALLAST_BYTES, 0):
            with self._transaction() as connection:
                connection.execute("UPDATE progress SET ballast = randomblob(?)", [size])
