"""The journal in a data folder, whether or not the service runs."""

import os
from collections.abc import Iterator, Mapping
from contextlib import closing
from pathlib import Path
from time import monotonic, sleep

import orjson

from monitor.files.text import display_name
from monitor.history.stores import ARCHIVED_FORMAT, Store
from monitor.model.errors import UserError
from monitor.service.checkpoints import Checkpoint
from monitor.service.embedded.folder import ARCHIVED_FILE
from monitor.service.embedded.reader import FolderReader
from monitor.service.embedded.writer import Writer
from monitor.service.snapshots import Snapshot

# The service's writer polls for SQLite's lock, so a trim leaves it free for most of the time.
_REST_FACTOR = 3


class FolderStore(Store):
    partitions = 1

    def __init__(self, folder: str) -> None:
        self.name = display_name(folder)
        self._folder = Path(folder)
        self._reader = FolderReader(self._folder)

    def __exit__(self, *_: object) -> None:
        self._reader.close()

    def bounds(self, partition: int) -> tuple[int, int]:
        # Opened again, since another database may have been put in its place.
        old, self._reader = self._reader, FolderReader(self._folder)
        old.close()
        return self._reader.journal_start(), self._reader.end

    def read(self, partition: int, start: int, stop: int) -> Iterator[tuple[int, bytes]]:
        while page := self._reader.records_page(start, stop):
            yield from page
            start = page[-1][0] + 1

    def checkpoints(self, partition: int) -> list[Checkpoint]:
        return self._reader.checkpoints()

    def state_of(self, partition: int, checkpoint: Checkpoint) -> Snapshot:
        return self._reader.checkpoint_state(checkpoint)

    def index(self, partition: int, checkpoint: Checkpoint) -> bytes:
        return self._reader.checkpoint_index(checkpoint)

    def decisions(self, partition: int, checkpoint: Checkpoint) -> bytes:
        return self._reader.checkpoint_decisions(checkpoint)

    def note_archived(self, ends: Mapping[int, int], seconds: int) -> None:
        path = self._folder / ARCHIVED_FILE
        draft = path.with_name(f".{path.name}.{os.getpid()}")
        try:
            draft.write_bytes(orjson.dumps({"format": ARCHIVED_FORMAT, "time": seconds}))
            draft.replace(path)
        except OSError as error:
            raise UserError(f"cannot write {path}: {error.strerror}") from None

    def latest_snapshot(self, partition: int) -> int:
        return max(self._reader.snapshot_offsets(), default=0)

    def trim(self, partition: int, offset: int) -> None:
        with closing(Writer(self._folder)) as writer:
            writer.start_journal_at(offset)
            while True:
                began = monotonic()
                if not writer.free_some():
                    return
                sleep((monotonic() - began) * _REST_FACTOR)
