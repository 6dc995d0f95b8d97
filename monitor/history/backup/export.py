"""Brings an archive's folder up to date with a journal, once or for as long as it is left running."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from threading import Event
from time import monotonic, time

from monitor.history.backup.layout import SEAL, Seal, is_archive_folder, write_whole
from monitor.history.backup.reader import ArchiveBeingWritten, SegmentedArchive
from monitor.history.backup.writer import ArchiveWriter
from monitor.history.sources import Source
from monitor.history.stores import Store, exactly, warn
from monitor.model.errors import UserError
from monitor.model.journal import JournalError
from monitor.service.embedded.folder import LOCK, Locked, exclusive

POLL_SECONDS = 1
NOTE_SECONDS = 15
HASH_SECONDS = 3600
SURVEY_SECONDS = 60
_RETRY_SECONDS = 5
_COMMIT_SECONDS = 5  # In a long run.
COMPARED_RECORDS = 100  # Each entry has its times to the microsecond, so the last few identify a journal.
_NOT_OURS = {LOCK, f".{SEAL}.partial", "lost+found"}


class NotTheContinuation(UserError):
    def __init__(self, store: Store, folder: Path, why: str) -> None:
        super().__init__(
            f"{store.name} does not go on from the archive in {folder}: {why}. It may be another "
            "deployment's, or restored from a backup. Keep that folder, and export to a new one"
        )


def check_same(store: Store, archive: SegmentedArchive, partition: int, start: int, stop: int) -> None:
    """Raises unless both have these records, byte for byte."""
    theirs = exactly(store, partition, start, stop)
    for (offset, archived), (_, data) in zip(exactly(archive, partition, start, stop), theirs, strict=True):
        if archived != data:
            raise NotTheContinuation(
                store, archive.folder, f"offset {offset} of partition {partition} differs"
            )


def check_shape(store: Store, origin: str, seal: Seal, folder: Path) -> None:
    if origin != seal.origin:
        kinds = {"broker": "a broker", "data": "a data folder", "events": "a file of events"}
        raise NotTheContinuation(store, folder, f"that was made from {kinds.get(seal.origin, seal.origin)}")
    if store.partitions != len(seal.tips):
        raise NotTheContinuation(
            store, folder, f"it has {store.partitions} partition(s), not {len(seal.tips)}"
        )


class Exporter:
    """One at a time has a folder, and changes nothing there unless the journal goes on from it."""

    def __init__(self, source: Source, folder: Path) -> None:
        self.added = 0
        self._source = source
        self._folder = folder
        self._stack = ExitStack()
        self._writer: ArchiveWriter | None = None
        self._last: dict[int, bytes] = {}  # Each partition's last archived record.
        self._noted_at: float | None = None
        self._note_failure = ""
        self._damage = ""  # As of the last survey.
        self._surveyed_at = monotonic()

    def once(self, tell_hash: Callable[[str], None]) -> None:
        """If the folder has lost a file, it raises, but only when it has added what is new."""
        with self._locked(), self._source.open_store() as store:
            writer = self._open(store)
            self._catch_up(store, writer, Event())
            tell_hash(writer.keep_seal())
        if self._damage:
            raise JournalError(self._damage)

    def follow(self, stop: Event, tell_hash: Callable[[str], None]) -> None:
        """It waits out a broker's absence. It tells the final hash first, last and hourly between."""
        from monitor.broker.connection import BrokerUnreachable  # aiokafka is slow to import.

        told, told_at, warned = "", None, ""
        with self._locked():
            while not stop.is_set():
                try:
                    with self._source.open_store() as store:
                        writer = self._writer or self._open(store)
                        check_shape(store, self._origin(), writer.seal, self._folder)
                        while not stop.is_set():
                            if monotonic() - self._surveyed_at >= SURVEY_SECONDS:
                                self._survey()
                            if self._damage != warned:
                                warn((warned := self._damage) or f"{self._folder} has all its files again")
                            self._catch_up(store, writer, stop)
                            is_due = told_at is None or monotonic() - told_at >= HASH_SECONDS
                            if is_due and told != writer.seal.hash:
                                told, told_at = writer.keep_seal(), monotonic()
                                tell_hash(told)
                            stop.wait(POLL_SECONDS)
                except BrokerUnreachable as error:
                    warn(f"{error}; trying again in {_RETRY_SECONDS} s")
                    stop.wait(_RETRY_SECONDS)
            if self._writer:
                self._writer.commit()
                if told != self._writer.seal.hash:
                    tell_hash(self._writer.keep_seal())
                self._survey()
        if self._damage:
            raise JournalError(self._damage)

    def _survey(self) -> None:
        flaws: list[str] = []
        try:
            SegmentedArchive(str(self._folder), str(self._folder)).survey(lambda _, flaw: flaws.append(flaw))
        except (UserError, OSError) as error:
            flaws.append(str(error))
        self._surveyed_at, self._damage = monotonic(), ""
        if flaws:
            more = f", and {len(flaws) - 1:,} more" if flaws[1:] else ""
            self._damage = (
                f"the archive in {self._folder} is damaged, and does not count as up to date: {flaws[0]}"
                f"{more}. Put the file back from a copy; `monitor audit` lists every flaw"
            )

    @contextmanager
    def _locked(self) -> Iterator[None]:
        folder = self._folder
        try:
            if folder.is_dir() and not is_archive_folder(folder):
                if strays := sorted({path.name for path in folder.iterdir()} - _NOT_OURS):
                    raise UserError(
                        f"{folder} is no archive, and holds {strays[0]}: name a new or empty folder"
                    )
            elif folder.is_file():
                raise UserError(f"{folder} is a file, and an archive that grows is a folder")
            with exclusive(folder), self._stack:
                yield
        except Locked:
            raise UserError(f"another `monitor journal export` is writing to {folder}") from None
        except OSError as error:
            raise UserError(f"cannot write to {folder}: {error.strerror or error}") from None

    def _origin(self) -> str:
        archive = self._source.archive
        return (archive and archive.origin) or self._source.kind

    def _open(self, store: Store) -> ArchiveWriter:
        folder, origin = self._folder, self._origin()
        is_new = not is_archive_folder(folder)
        archive = ArchiveBeingWritten(str(folder), str(folder))
        seal = Seal(origin, [None] * store.partitions) if is_new else archive.seal
        check_shape(store, origin, seal, folder)
        if not is_new:
            self._survey()
        for partition, archived in seal.ends.items():
            first, _ = self._bounds(store, partition, archived)
            if archived:
                # A file of events has no times, and may have been edited anywhere.
                start = 0 if origin == "events" else max(first, archived - COMPARED_RECORDS)
                if self._damage and origin != "events":
                    start = max(start, self._last_segment_start(archive, partition))
                check_same(store, archive, partition, start, archived)
                [(_, self._last[partition])] = exactly(store, partition, archived - 1, archived)
        if is_new:
            write_whole(folder / SEAL, seal.encode())
        self._writer = self._stack.enter_context(closing(ArchiveWriter(folder, seal)))
        return self._writer

    def _last_segment_start(self, archive: SegmentedArchive, partition: int) -> int:
        """Nothing can be added without that segment."""
        segments = archive.segments(partition)
        if not (segments and segments[-1].lines):
            archive.refuse("segment_missing", f"the last segment of partition {partition} is lost")
        return segments[-1].heading.offset

    def _bounds(self, store: Store, partition: int, archived: int) -> tuple[int, int]:
        first, end = store.bounds(partition)
        if end < archived:
            why = f"partition {partition} has {end:,} records, and the archive has {archived:,}"
            raise NotTheContinuation(store, self._folder, why)
        if first > max(archived - 1, 0):
            raise JournalError(
                f"partition {partition} of {store.name} lacks offset {max(archived - 1, 0)}, and starts at "
                f"{first}. If it was trimmed, export to the archive that has its start, or to a copy of that"
            )
        return first, end

    def _catch_up(self, store: Store, writer: ArchiveWriter, stop: Event) -> None:
        writer.commit()  # A round that lost the broker may have left records unsealed.
        began, commit_at = int(time()), monotonic() + _COMMIT_SECONDS
        ends = {number: self._bounds(store, number, done)[1] for number, done in writer.seal.ends.items()}
        for partition, archived in writer.seal.ends.items():
            # From one record back, also when idle: the topic or the folder may have been replaced meanwhile.
            for offset, data in exactly(store, partition, max(archived - 1, 0), ends[partition]):
                if offset < archived:
                    if data != self._last[partition]:
                        why = f"offset {offset} of partition {partition} differs"
                        raise NotTheContinuation(store, self._folder, why)
                    continue
                writer.add(partition, offset, data)
                self._last[partition] = data
                self.added += 1
                if stop.is_set():
                    return
                if monotonic() > commit_at:
                    writer.commit()
                    commit_at = monotonic() + _COMMIT_SECONDS
        writer.commit()
        if not self._damage:
            self._note(store, ends, began)

    def _note(self, store: Store, ends: dict[int, int], seconds: int) -> None:
        if self._noted_at is not None and monotonic() - self._noted_at < NOTE_SECONDS:
            return
        self._noted_at, failure = monotonic(), ""
        try:
            store.note_archived(ends, seconds)
        except UserError as error:
            if (failure := str(error)) != self._note_failure:
                warn(f"the archive is up to date, but the service's metric will not show it: {error}")
        self._note_failure = failure
