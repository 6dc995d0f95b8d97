"""Adds records to an archive's folder. They count from the next seal on, so a crash spoils nothing."""

import os
from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path
from typing import BinaryIO

from monitor.engine.partition import Partition
from monitor.history.archive import chained_line, record_lines
from monitor.history.backup.layout import (
    DECISION_LOG,
    INDEX,
    KEPT_SEALS,
    RECORDS,
    SEAL,
    STATE,
    Seal,
    Tip,
    line_ending,
    raw_lines,
    segment_name,
    segment_offsets,
    sync_folder,
    write_whole,
)
from monitor.history.backup.reader import ArchiveBeingWritten, Heading, SegmentedArchive
from monitor.history.partition_replay import PartitionReplay, Wanted
from monitor.history.stores import warn
from monitor.model.journal import JournalError
from monitor.model.outputs import Json
from monitor.service.checkpoints import DayEnd, DayWatch, may_be_day
from monitor.service.order_index import OrderIndex
from monitor.service.snapshots import compressed, restore_snapshot


class _Tail:
    """The end of one partition's last segment. Making it discards what lies beyond the seal."""

    def __init__(self, folder: Path, partition: int, tip: Tip | None) -> None:
        self.tip = tip
        self._folder = folder
        self._partition = partition
        self._file: BinaryIO | None = None
        self._is_synced = True
        self._size = 0
        for offset in segment_offsets(folder, partition):
            if tip is None or offset > tip.segment:
                for suffix in (STATE, INDEX, DECISION_LOG, RECORDS):
                    self._path(offset, suffix).unlink(missing_ok=True)
        if tip:
            self._file = self._reopen(self._path(tip.segment), tip)

    def _path(self, offset: int, suffix: str = RECORDS) -> Path:
        return self._folder / segment_name(self._partition, offset, suffix)

    def _reopen(self, path: Path, tip: Tip) -> BinaryIO:
        size, ending = 0, line_ending(tip.hash)
        for line in raw_lines(path):
            size += len(line)
            if line.rstrip().endswith(ending):
                if size < path.stat().st_size:
                    os.truncate(path, size)
                file = path.open("ab")
                self._size = size + file.write(b"" if line.endswith(b"\n") else b"\n")
                file.flush()
                return file
        raise JournalError(f"{path} lacks the line that {SEAL} names; `monitor audit` lists every flaw")

    def start_segment(self, offset: int, ended: DayEnd | None) -> None:
        self.sync()
        self.close()
        self._path(offset).parent.mkdir(exist_ok=True)
        files: dict[str, bytes] = {}
        if ended:
            state = b"".join(compressed(ended.captured))
            files = {STATE: state, INDEX: ended.orders, DECISION_LOG: ended.decisions}
        for suffix, data in files.items():
            write_whole(self._path(offset, suffix), data)
        hashes = {suffix: sha256(data).hexdigest() for suffix, data in files.items()}
        sizes = {suffix: len(data) for suffix, data in files.items()}
        previous, checkpoint = self.tip.hash if self.tip else "", ended.checkpoint if ended else None
        self._file, self.tip = self._path(offset).open("wb"), Tip(offset, 0, "", offset)
        self._size = 0
        sync_folder(self._path(offset).parent)
        self._write(Heading(self._partition, offset, previous, checkpoint, hashes, sizes).fields(), offset)

    def append(self, offset: int, data: bytes) -> None:
        if self.tip is None:
            self.start_segment(0, None)
        for fields in record_lines(self._partition, offset, data):
            self._write(fields, offset + 1)

    def _write(self, fields: Json, end: int) -> None:
        assert self._file is not None and self.tip is not None
        line, digest = chained_line(self.tip.lines + 1, fields, self.tip.hash)
        self._size += self._file.write(line)
        self.tip, self._is_synced = Tip(self.tip.segment, self.tip.lines + 1, digest, end), False

    def sync(self) -> None:
        if self._file and not self._is_synced:
            self._file.flush()
            os.fsync(self._file.fileno())
            self._is_synced = True
        if self._file and self.tip:
            path, written = self._path(self.tip.segment), os.fstat(self._file.fileno())
            is_same = path.exists() and os.path.samestat(path.stat(), written)
            if not is_same or written.st_size != self._size:
                raise JournalError(f"{path} was removed, replaced or changed while it was being written")

    def close(self) -> None:
        if self._file:
            self._file.close()


class ArchiveWriter:
    """The caller holds the folder's lock, and has checked that the records go on from the seal.

    It works out the checkpoints itself, so it needs nothing but the journal, and covers the days before the
    service kept any. The engine runs only from the first `day` on: a run within one day just copies.
    """

    def __init__(self, folder: Path, seal: Seal) -> None:
        self.seal = seal
        self._folder = folder
        self._tails = [_Tail(folder, number, tip) for number, tip in enumerate(seal.tips)]
        self._replays: dict[int, PartitionReplay | None] = {}  # None where the engine cannot go on.

    def close(self) -> None:
        for tail in self._tails:
            tail.close()

    def add(self, partition: int, offset: int, data: bytes) -> None:
        tail, ended = self._tails[partition], self._day_ended_by(partition, offset, data)
        if ended:
            tail.start_segment(offset, ended)
        tail.append(offset, data)
        if ended:
            self.commit()

    def commit(self) -> None:
        seal = self.seal._replace(tips=[tail.tip for tail in self._tails])
        for tail in self._tails:
            tail.sync()
        if seal != self.seal:
            write_whole(self._folder / SEAL, seal.encode())
            self.seal = seal

    def keep_seal(self) -> str:
        """Its hash, which can then be checked however the archive grows."""
        path = self._folder / KEPT_SEALS / f"{self.seal.hash}.json"
        if not path.exists():
            path.parent.mkdir(exist_ok=True)
            write_whole(path, self.seal.encode())
        return self.seal.hash

    def _day_ended_by(self, partition: int, offset: int, data: bytes) -> DayEnd | None:
        try:
            if partition not in self._replays and may_be_day(data):
                self._replays[partition] = self._catch_up(partition)
            replay = self._replays.get(partition)
            step = replay.apply(offset, data) if replay else None
        except JournalError as error:
            # The records are the backup. Checkpoints only make it quicker to read.
            warn(f"partition {partition} is archived with no more checkpoints: {error}")
            self._replays[partition] = None
            return None
        return step.ended if step else None

    def _sealed(self) -> SegmentedArchive:
        self.commit()
        return ArchiveBeingWritten(str(self._folder), str(self._folder))

    def _catch_up(self, partition: int) -> PartitionReplay:
        archive = self._sealed()
        states = (archive.state_of(partition, each) for each in reversed(archive.checkpoints(partition)))
        state = next((each for each in states if each.chunks), None)
        first = state.offset if state else 0

        def reread() -> Iterator[tuple[int, bytes]]:
            sealed = self._sealed()
            return sealed.read(partition, first, sealed.seal.ends[partition])

        def start(poisoned: set[int]) -> Partition:
            return restore_snapshot(state, poisoned) if state else Partition(poisoned)

        replay = PartitionReplay(Wanted(None), reread, start, DayWatch(OrderIndex(first)))
        for offset, data in reread():
            replay.apply(offset, data)
        return replay
