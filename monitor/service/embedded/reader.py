"""Reads a data folder, also while the service writes to it.

Each query is short: a long one would keep the service's write-ahead log from being emptied.
"""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, Self
from zlib import crc32

import orjson

from monitor.model.errors import UserError
from monitor.model.journal import JournalError
from monitor.model.output_kinds import DECISIONS
from monitor.service.backend import Cursor, OutputPosition, PublishedOutput, Selection
from monitor.service.checkpoints import Checkpoint
from monitor.service.embedded.folder import DATABASE, read_only
from monitor.service.embedded.schema import check_format
from monitor.service.replica import JournalRecord
from monitor.service.snapshots import Snapshot

PAGE_ROWS = 500
_PAGE_BYTES = 4 * 1024 * 1024


class StoredOutput(NamedTuple):
    number: int  # From 1, in the order in which they were made.
    offset: int  # Of the event that caused it.
    topic: str
    manager: str
    body: bytes


class FolderReader:
    """`records` and `outputs` stop where the folder ended when it was opened. One thread at a time."""

    end: int
    outputs_end: int  # Outputs trail the journal: those of the events from this offset on are not stored yet.

    def __init__(self, folder: Path) -> None:
        self._path = path = folder / DATABASE
        if not os.access(path, os.R_OK):
            raise UserError(f"{folder} is no data folder, or may not be read: cannot open {path}")
        uri = read_only(path)
        if not os.access(folder, os.W_OK) and not Path(f"{path}-wal").exists():
            uri += "&immutable=1"  # An archive: SQLite could not make the files that it shares with a writer.
        with self._reading():
            self._connection = sqlite3.connect(uri, uri=True, check_same_thread=False)
        try:
            with self._reading():
                self._has_checkpoints = check_format(self._connection, path) > 1
            ends = "SELECT outputs_end, (SELECT coalesce(max(offset) + 1, 0) FROM journal) FROM progress"
            [(self.outputs_end, self.end)] = self._rows(ends)
        except UserError:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise JournalError(f"cannot read {self._path}: {error}") from None

    def _rows(self, query: str, *values: object) -> list[Any]:
        with self._reading():
            return self._connection.execute(query, values).fetchall()

    def _page(self, query: str, *values: object) -> list[Any]:
        """The first rows of a query whose last column may be large."""
        rows, size = [], 0
        with self._reading(), closing(self._connection.execute(query, values)) as found:
            for row in found:
                rows.append(row)
                size += len(row[-1])
                if len(rows) >= PAGE_ROWS or size >= _PAGE_BYTES:
                    break
        return rows

    def journal_start(self) -> int:
        """The records before it were trimmed."""
        return int(self._rows("SELECT journal_start FROM trimmed")[0][0]) if self._has_checkpoints else 0

    def size_bytes(self) -> int:
        """Of the pages in use, so a trim lowers it though the file stays as large."""
        [[pages]], [[free]], [[page_bytes]] = (
            self._rows(f"PRAGMA {name}") for name in ("page_count", "freelist_count", "page_size")
        )
        return int((pages - free) * page_bytes)

    def records(self, start: int = 0, stop: int | None = None) -> Iterator[JournalRecord]:
        stop = self.end if stop is None else stop
        while page := self.records_page(start, stop):
            yield from page
            start = page[-1][0] + 1

    def records_page(self, start: int, stop: int) -> list[JournalRecord]:
        query = "SELECT offset, crc32, CAST(data AS BLOB) FROM journal WHERE offset >= ? AND offset < ?"
        rows = self._page(query + " ORDER BY offset", start, stop)
        for offset, checksum, data in rows:
            if crc32(data) != checksum:
                raise JournalError(f"{self._path} is damaged at journal offset {offset}; restore a backup")
        return [(offset, data) for offset, _, data in rows]

    def outputs(self) -> Iterator[StoredOutput]:
        number = 0
        while page := self.outputs_page(number):
            yield from (output for output in page if output.offset < self.outputs_end)
            if page[-1].offset >= self.outputs_end:
                return
            number = page[-1].number

    def outputs_page(self, after: int) -> list[StoredOutput]:
        """Those after that number, as they stand now."""
        query = "SELECT number, offset, topic, manager, CAST(body AS BLOB) FROM outputs WHERE number > ?"
        return [StoredOutput(*row) for row in self._page(query + " ORDER BY number", after)]

    def number_before_last(self, topic: str, count: int) -> int:
        """The number after which the topic has its last `count` outputs."""
        query = "SELECT number FROM outputs WHERE topic = ? ORDER BY number DESC LIMIT 1 OFFSET ?"
        return next((number for [number] in self._rows(query, topic, count)), 0)

    def latest(self, selection: Selection, count: int) -> list[PublishedOutput]:
        return self._select(selection, (0, 0), "DESC", count)[::-1]

    def page_after(self, selection: Selection, after: OutputPosition) -> list[PublishedOutput]:
        return self._select(selection, after, "ASC", PAGE_ROWS)

    def _select(
        self, selection: Selection, after: OutputPosition, direction: str, count: int
    ) -> list[PublishedOutput]:
        # SQLite merges the arms of the union as it goes, each in the order of the index.
        arm = (
            "SELECT seq, place, body FROM outputs WHERE manager = ? AND topic = ? AND seq BETWEEN ? AND ? "
            "AND (seq > ? OR place > ?) AND (seq < ? OR place <= ?)"  # Before 3.15 it cannot compare pairs.
        )
        manager, topics, until = selection
        query = " UNION ALL ".join([arm] * len(topics)) + f" ORDER BY 1 {direction}, 2 {direction} LIMIT ?"
        values: Sequence[object] = [
            value for topic in topics for value in (manager, topic, after[0], until[0], *after, *until)
        ]
        return [
            PublishedOutput(Cursor((seq, place)), body)
            for seq, place, body in self._rows(query, *values, count)
        ]

    def offset_of_decision(self, manager: str, seq: int) -> int | None:
        """For an event with no decision of its own, the last offset of its day, if that is over."""
        query = "SELECT offset FROM outputs WHERE manager = ? AND topic = ? AND seq = ?"
        for [offset] in self._rows(query, manager, DECISIONS, seq):
            return int(offset)
        return next((c.offset - 1 for c in self.checkpoints() if c.standing(manager).seq >= seq), None)

    def checkpoints(self) -> list[Checkpoint]:
        """From the lowest offset up, without those whose label is damaged."""
        query = "SELECT crc32, CAST(label AS BLOB) FROM checkpoints ORDER BY offset"
        rows = self._rows(query) if self._has_checkpoints else []
        return [checkpoint for row in rows if (checkpoint := _label(*row))]

    def checkpoint_state(self, checkpoint: Checkpoint) -> Snapshot:
        return Snapshot(checkpoint.offset, checkpoint.engine, self._chunks(checkpoint, "state"))

    def checkpoint_index(self, checkpoint: Checkpoint) -> bytes:
        return b"".join(self._chunks(checkpoint, "index"))

    def checkpoint_decisions(self, checkpoint: Checkpoint) -> bytes:
        return b"".join(self._chunks(checkpoint, "decisions"))

    def _chunks(self, checkpoint: Checkpoint, part: str) -> list[bytes]:
        query = (
            "SELECT CAST(data AS BLOB) FROM checkpoint_chunks WHERE offset = ? AND part = ? ORDER BY number"
        )
        return [data for [data] in self._rows(query, checkpoint.offset, part)]

    def snapshot_offsets(self) -> list[int]:
        return [offset for [offset] in self._rows("SELECT offset FROM snapshots")]

    def restart_points(self, highest: int) -> Iterator[Snapshot]:
        """The snapshots and checkpoints that the journal goes on from, from that offset down."""
        points = [(offset, None) for offset in self.snapshot_offsets()]
        start = self.journal_start()
        for offset, checkpoint in sorted(
            [*points, *((each.offset, each) for each in self.checkpoints())], key=lambda point: -point[0]
        ):
            if start <= offset <= highest:
                state = self.checkpoint_state(checkpoint) if checkpoint else self.snapshot_up_to(offset)
                if state and state.offset == offset:  # Or the service has just dropped it.
                    yield state

    def snapshots(self) -> Iterator[Snapshot]:
        """From the highest offset down."""
        highest = self.end
        while snapshot := self.snapshot_up_to(highest):
            yield snapshot
            highest = snapshot.offset - 1

    def snapshot_up_to(self, highest: int) -> Snapshot | None:
        """One whose chunks are lost has none, and so fails to restore."""
        query = (
            "SELECT offset, engine, data FROM snapshots LEFT JOIN snapshot_chunks USING (offset) "
            "WHERE offset = (SELECT max(offset) FROM snapshots WHERE offset <= ?) ORDER BY number"
        )
        rows = self._rows(query, highest)
        return Snapshot(rows[0][0], rows[0][1], [data for *_, data in rows if data]) if rows else None


def _label(checksum: int, label: bytes) -> Checkpoint | None:
    with suppress(ValueError):
        if crc32(label) == checksum:
            return Checkpoint.from_fields(orjson.loads(label))
    return None
