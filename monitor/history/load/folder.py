"""A data folder's journal as the destination of a load."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from monitor.files.text import display_name
from monitor.history.archive import Archive
from monitor.history.load.plan import Routed
from monitor.service.embedded.folder import claim
from monitor.service.embedded.reader import FolderReader
from monitor.service.embedded.writer import Writer

_COMMIT_BYTES = 4 * 1024 * 1024


class FolderJournal:
    partitions = 1
    elsewhere = "name a new folder with --data, and load into that"

    def __init__(self, folder: Path, writer: Writer) -> None:
        self.name = display_name(str(folder))
        self._folder = folder
        self._writer = writer

    def records(self) -> Iterator[tuple[int, bytes]]:
        with FolderReader(self._folder) as reader:
            for _, data in reader.records():
                yield 0, data

    def check_unused(self, archive: Archive) -> None:
        """Nothing waits beside a folder's journal."""

    def write(self, records: Iterator[Routed]) -> None:
        with FolderReader(self._folder) as reader:
            end = reader.end
        batch, size = [], 0
        for offset, record in enumerate(records, end):
            batch.append((offset, record.data))
            size += len(record.data)
            # A mark goes in at once: it is what keeps a service from starting on a load that is cut short.
            if record.is_mark or size >= _COMMIT_BYTES:
                self._writer.append(batch)
                batch, size = [], 0
        self._writer.append(batch)


@contextmanager
def open_folder(folder: Path) -> Iterator[FolderJournal]:
    """It makes the folder if need be, and holds its lock, so that no service starts meanwhile."""
    with claim(folder, url=""), closing(Writer(folder)) as writer:
        yield FolderJournal(folder, writer)
