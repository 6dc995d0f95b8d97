"""The places that keep history. Each gives it as records of the journal, as often as it is asked."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO, TYPE_CHECKING, NamedTuple

from monitor.engine.versions import ENGINE_VERSION
from monitor.files.events import read_events
from monitor.files.text import STDIN, display_name, open_binary
from monitor.history.archive import Archive, PartitionRecord, is_archive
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


def rereadable(path: str) -> str:
    """The path itself, or for a pipe, that of a copy."""
    if path != STDIN and Path(path).is_file():
        return path
    with open_binary(path) as pipe:
        return spooled(iter(pipe.read1, b""))


def spooled(pieces: Iterable[bytes]) -> str:
    """The path of a file that holds them until the process ends."""
    _SPOOLS.append(copy := NamedTemporaryFile(prefix="monitor-"))  # noqa: SIM115
    copy.writelines(pieces)
    copy.flush()
    return copy.name


def file_source(paths: Sequence[str]) -> Source:
    """Files of events, or one exported journal."""
    name, files = ", ".join(map(display_name, paths)), [rereadable(path) for path in paths]
    if not any(map(is_archive, files)):
        return Source("events", name, lambda _: _journal_of(files))
    if len(files) > 1:
        raise UserError(f"{name}: an exported journal is a whole history, so give it alone")
    archive = Archive(files[0], name)
    return Source("archive", name, lambda _: archive.records(), archive)


def _journal_of(paths: Sequence[str]) -> Iterator[PartitionRecord]:
    """With no topic and no time of arrival, an entry is decided as `monitor replay` decides its event."""
    yield 0, 0, journal.encode(journal.Mark(ENGINE_VERSION, partitions=1))
    for offset, raw in enumerate(read_events(paths), 1):
        shipped = attachments_for(wire.decode(raw).fields)
        entry = journal.Entry(raw, received="", topic=None, partition=0, offset=offset, attachments=shipped)
        yield 0, offset, journal.encode(entry)


def broker_source(connection: "Connection") -> Source:
    from monitor.broker.reader import read_journal  # aiokafka is slow to import.

    name = f"{connection.topic('journal')} at {connection.broker}"
    return Source("broker", name, lambda manager: read_journal(connection, manager))


def folder_source(folder: str) -> Source:
    from monitor.service.embedded.reader import FolderReader  # It brings much of the service with it.

    def records(_manager: str | None) -> Iterator[PartitionRecord]:
        with FolderReader(Path(folder)) as reader:
            for offset, data in reader.records():
                yield 0, offset, data

    return Source("data", display_name(folder), records, folder=folder)
