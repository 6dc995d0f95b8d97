"""The database as the event loop uses it: one thread writes, and another reads."""

import asyncio
import logging
from collections.abc import AsyncGenerator, Awaitable, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from monitor.engine.partition import Applied
from monitor.model.journal import JournalError
from monitor.service.backend import DiskFull
from monitor.service.checkpoints import Checkpoint
from monitor.service.embedded.reader import FolderReader
from monitor.service.embedded.writer import OutputRow, Writer, output_rows
from monitor.service.health import Health
from monitor.service.replica import JournalRecord
from monitor.service.snapshots import Snapshot, in_chunks

RETRY_SECONDS = 1
_ANY_OFFSET = 2**63 - 1

Result = TypeVar("Result")


class SqliteStorage:
    """The folder's journal and snapshots. It holds outputs back until a commit can take them along."""

    def __init__(self, folder: Path, health: Health) -> None:
        self.writer = Writer(folder)
        self.reader = FolderReader(folder)
        self.full: str | None = None  # Why nothing can be written, until `check_room` finds room.
        self.stopping = False
        self._health = health
        self._writing = ThreadPoolExecutor(1, "sqlite-writer")
        self._reading = ThreadPoolExecutor(1, "sqlite-reader")
        # Outputs follow from the journal, so they need no commit of their own before they are answered.
        self._unstored: list[OutputRow] = []
        self._delivered_end = self._stored_end = self.reader.outputs_end

    async def close(self) -> None:
        await self.query(self.reader.close)
        await self.write(self.writer.close)
        self._reading.shutdown()
        self._writing.shutdown()

    async def query(self, method: Callable[..., Result], *values: Any) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self._reading, method, *values)

    async def write(self, method: Callable[..., None], *values: Any) -> None:
        try:
            await asyncio.get_running_loop().run_in_executor(self._writing, method, *values)
        except DiskFull as error:
            self.full = str(error)
            self._health.stalled("disk", self.full, logging.ERROR)
            raise

    async def check_room(self) -> None:
        await self.write(self.writer.check_room)
        self.full = None
        self._health.clear("disk")

    @property
    def has_unstored_outputs(self) -> bool:
        return self._delivered_end > self._stored_end

    def keep_outputs(self, done: list[Applied]) -> None:
        if done[-1].offset >= self._delivered_end:
            self._unstored += output_rows(done)
            self._delivered_end = done[-1].offset + 1

    async def append(self, records: Sequence[JournalRecord]) -> None:
        """The outputs made so far go into the same commit."""
        end = self._delivered_end
        await self.write(self.writer.append, records, self._unstored.copy(), end)
        self._unstored = [row for row in self._unstored if row[0] >= end]
        self._stored_end = max(self._stored_end, end)

    async def store_outputs(self) -> None:
        if self.has_unstored_outputs:
            await self.append([])

    async def read(self, start: int, stop: int) -> AsyncGenerator[list[JournalRecord]]:
        if start < (first := await self.query(self.reader.journal_start)):
            raise JournalError(
                f"the journal lacks offset {start}: what came before {first} is in the archive"
            )
        while page := await self.query(self.reader.records_page, start, stop):
            yield page
            start = page[-1][0] + 1

    async def snapshots(self, highest: int = _ANY_OFFSET) -> AsyncGenerator[Snapshot]:
        points = self.reader.restart_points(highest)
        while snapshot := await self.query(next, points, None):
            yield snapshot

    async def save(self, snapshot: Snapshot) -> None:
        await self._with_room(partial(self._save, snapshot))

    async def save_checkpoint(
        self, checkpoint: Checkpoint, state: Snapshot, index: bytes, decisions: bytes
    ) -> None:
        await self._with_room(partial(self._save_checkpoint, checkpoint, state, index, decisions))

    async def _with_room(self, save: Callable[[], Awaitable[None]]) -> None:
        """On a full disk it waits for room, unless the service is stopping."""
        while True:
            try:
                if self.stopping or not self.full:
                    return await save()
            except DiskFull:
                if self.stopping:
                    raise
            await asyncio.sleep(RETRY_SECONDS)

    async def hand_over(self, mark: JournalRecord, snapshot: Snapshot) -> None:
        """An older release looks at the latest snapshot, and so refuses the folder from this commit on."""
        await self.store_outputs()
        await self.write(self.writer.hand_over, mark, snapshot, date.today().isoformat())

    async def _save(self, snapshot: Snapshot) -> None:
        await self.store_outputs()
        # A commit for each chunk, so that no event waits behind a whole snapshot.
        for number, chunk in enumerate(snapshot.chunks):
            await self.write(self.writer.put_chunk, snapshot.offset, number, chunk)
        await self.write(self.writer.finish_snapshot, snapshot, date.today().isoformat())

    async def _save_checkpoint(
        self, checkpoint: Checkpoint, state: Snapshot, index: bytes, decisions: bytes
    ) -> None:
        await self.store_outputs()
        parts = {"state": state.chunks, "index": in_chunks(index), "decisions": in_chunks(decisions)}
        for part, chunks in parts.items():
            for number, chunk in enumerate(chunks):
                await self.write(self.writer.put_checkpoint_chunk, checkpoint.offset, part, number, chunk)
        await self.write(self.writer.finish_checkpoint, checkpoint)
