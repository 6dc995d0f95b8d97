"""The places that keep history. Each gives it as records of the journal, as often as it is asked."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO, TYPE_CHECKING, NamedTuple

from monitor.engine.versions import ENGINE_VERSION
from monitor.files.events import read_events
from monitor.files.text import STDIN, display_name, open_binary, refuse_packed
from monitor.history.archive import Archive, PartitionRecord, is_archive
from monitor.history.backup.layout import is_archive_folder
from monitor.history.stores import ArchiveNeeded, Store
from monitor.model import journal, wire
from monitor.model.errors import UserError
from monitor.rules.shipped import attachments_for

if TYPE_CHECKING:
    from monitor.broker.connection import Connection

# Copies of pipes. Each is deleted when the process ends.
_SPOOLS: list[IO[bytes]] = []


class Source(NamedTuple):
    kind: str  # "events", "archive", "broker" or "data"
    name: str  # For people.
    # Each partition in order from its start. Given a manager, it may leave out the partitions of others.
    records: Callable[[str | None], Iterator[PartitionRecord]]
    archive: Archive | None = None
    folder: str | None = None
    store: Callable[[], Store] | None = None  # Unless it is a file, which has no checkpoints.

    def open_store(self) -> Store:
        return self.store() if self.store else _FileStore(self)


class _FileStore(Store):
    """Each read starts from the top of the file."""

    def __init__(self, source: Source) -> None:
        self.name = source.name
        self._records = source.records
        self._ends = {partition: offset + 1 for partition, offset, _ in source.records(None)}
        # An export has no line for a partition that was empty, but any mark has their number.
        marks = (journal.decode(data) for _, offset, data in source.records(None) if offset == 0)
        counts = [mark.partitions for mark in marks if isinstance(mark, journal.Mark)]
        self.partitions = max([max(self._ends, default=0) + 1, *counts])

    def bounds(self, partition: int) -> tuple[int, int]:
        return 0, self._ends.get(partition, 0)

    def read(self, partition: int, start: int, stop: int) -> Iterator[tuple[int, bytes]]:
        for number, offset, data in self._records(None):
            if number == partition and start <= offset < stop:
                yield offset, data


def _stored(kind: str, name: str, store: Callable[[], Store]) -> Source:
    def records(manager: str | None) -> Iterator[PartitionRecord]:
        with store() as opened:
            count = opened.partitions
            numbers = range(count) if manager is None else [journal.partition_of(manager, count)]
            bounds = {number: opened.bounds(number) for number in numbers}
            for number, (first, _) in bounds.items():
                if first:
                    raise ArchiveNeeded(name, number, 0, first)
            for number, (_, end) in bounds.items():
                for offset, data in opened.read(number, 0, end):
                    yield number, offset, data

    return Source(kind, name, records, store=store)


def rereadable(path: str) -> str:
    """The path itself, or for a pipe, that of a copy."""
    if path != STDIN and Path(path).is_file():
        return path
    with open_binary(path) as pipe:
        refuse_packed(start := pipe.read1(), path)
        return spooled(chain([start], iter(pipe.read1, b"")))


def spooled(pieces: Iterable[bytes]) -> str:
    """The path of a file that holds them until the process ends."""
    _SPOOLS.append(copy := NamedTemporaryFile(prefix="monitor-"))  # noqa: SIM115
    copy.writelines(pieces)
    copy.flush()
    return copy.name


def file_source(paths: Sequence[str]) -> Source:
    """Files of events, or one exported journal, which may be a folder of segments."""
    if len(paths) == 1 and is_archive_folder(Path(paths[0])):
        return _segments_source(paths[0])
    name, files = ", ".join(map(display_name, paths)), [rereadable(path) for path in paths]
    if not any(map(is_archive, files)):
        return Source("events", name, lambda _: _journal_of(files))
    if len(files) > 1:
        raise UserError(f"{name}: an exported journal is a whole history, so give it alone")
    archive = Archive(files[0], name)
    return Source("archive", name, lambda _: archive.records(), archive)


def _segments_source(folder: str) -> Source:
    from monitor.history.backup.reader import SegmentedArchive  # It brings some of the service with it.

    archive = SegmentedArchive(folder, display_name(folder))
    return _stored("archive", archive.name, lambda: archive)._replace(archive=archive)


def _journal_of(paths: Sequence[str]) -> Iterator[PartitionRecord]:
    """With no topic and no time of arrival, an entry is decided as `monitor replay` decides its event."""
    yield 0, 0, journal.encode(journal.Mark(ENGINE_VERSION, partitions=1))
    for offset, raw in enumerate(read_events(paths), 1):
        shipped = attachments_for(wire.decode(raw).fields)
        entry = journal.Entry(raw, received="", topic=None, partition=0, offset=offset, attachments=shipped)
        yield 0, offset, journal.encode(entry)


def broker_source(connection: "Connection") -> Source:
    from monitor.history.broker_store import BrokerStore  # aiokafka is slow to import.

    name = f"{connection.topic('journal')} at {connection.broker}"
    return _stored("broker", name, lambda: BrokerStore(connection, name))


def folder_source(folder: str) -> Source:
    from monitor.history.folder_store import FolderStore  # It brings much of the service with it.

    return _stored("data", display_name(folder), lambda: FolderStore(folder))._replace(folder=folder)
