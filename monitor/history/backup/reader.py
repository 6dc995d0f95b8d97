"""Reads an archive's folder up to the seal that it had at first, while an exporter may add to it."""

from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from hashlib import sha256
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from monitor.history.archive import KIND, Archive, Complaint, LineChain, PartitionRecord, records_in
from monitor.history.backup.layout import (
    FOLDER_FORMAT,
    INDEX,
    KEPT_SEALS,
    SEAL,
    STATE,
    Seal,
    Tip,
    raw_lines,
    read_seal,
    segment_name,
    segment_offsets,
)
from monitor.history.stores import Store
from monitor.model.journal import JournalError
from monitor.model.outputs import Json
from monitor.service.checkpoints import Checkpoint
from monitor.service.snapshots import Snapshot, in_chunks


class Heading(NamedTuple):
    """A segment's first line."""

    partition: int
    offset: int
    previous: str  # The hash of the last line of the segment before.
    checkpoint: Checkpoint | None  # None at offset 0, where there is no state yet.
    hashes: dict[str, str]  # Of the checkpoint's files, by their suffix.

    def fields(self) -> Json:
        checkpoint = self.checkpoint and self.checkpoint.fields()
        return {"archive": KIND, "format": FOLDER_FORMAT, **self._asdict(), "checkpoint": checkpoint}


class Segment(NamedTuple):
    heading: Heading
    stop: int  # The offset at which the next begins, or the archive ends.
    last_hash: str | None  # What the next one or the seal says of its last line. None if that is unreadable.
    lines: int | None  # Of the last segment: how many are sealed.

    @property
    def name(self) -> str:
        return segment_name(self.heading.partition, self.heading.offset)


class SegmentedArchive(Archive, Store):
    """Each segment that is read is checked: its lines' chain, its offsets, and its tie to the next."""

    def __init__(self, path: str, name: str) -> None:
        super().__init__(path, name)
        self.folder = Path(path)
        self._segments: dict[int, list[Segment]] = {}

    @cached_property
    def seal(self) -> Seal:
        seal = read_seal(self.folder / SEAL)
        self.origin, self.final_hash, self.partitions = seal.origin, seal.hash, len(seal.tips)
        return seal

    def __enter__(self) -> "SegmentedArchive":
        self.partitions = len(self.seal.tips)
        return self

    def records(self) -> Iterator[PartitionRecord]:
        for partition, end in self.seal.ends.items():
            for offset, data in self.read(partition, 0, end):
                yield partition, offset, data

    def bounds(self, partition: int) -> tuple[int, int]:
        return 0, self.seal.ends[partition]

    def read(self, partition: int, start: int, stop: int) -> Iterator[tuple[int, bytes]]:
        for segment in self.segments(partition):
            if start < segment.stop and segment.heading.offset < stop:
                for offset, data in self._records_of(segment, self.refuse):
                    if offset >= stop:
                        return
                    if offset >= start:
                        yield offset, data

    def checkpoints(self, partition: int) -> list[Checkpoint]:
        return [each.heading.checkpoint for each in self.segments(partition) if each.heading.checkpoint]

    def state_of(self, partition: int, checkpoint: Checkpoint) -> Snapshot:
        data = self._attached(self._heading_at(partition, checkpoint.offset), STATE)
        return Snapshot(checkpoint.offset, checkpoint.engine, in_chunks(data))

    def index(self, partition: int, checkpoint: Checkpoint) -> bytes:
        return self._attached(self._heading_at(partition, checkpoint.offset), INDEX)

    def _heading_at(self, partition: int, offset: int) -> Heading:
        return next(each.heading for each in self.segments(partition) if each.heading.offset == offset)

    def _attached(self, heading: Heading, suffix: str) -> bytes:
        """Nothing, if the file is missing or changed."""
        with suppress(OSError):
            data = (self.folder / segment_name(heading.partition, heading.offset, suffix)).read_bytes()
            if sha256(data).hexdigest() == heading.hashes.get(suffix):
                return data
        return b""

    def segments(self, partition: int) -> list[Segment]:
        if partition not in self._segments:
            self._segments[partition] = self._list(partition, self.refuse)
        return self._segments[partition]

    def _list(self, partition: int, complain: Complaint) -> list[Segment]:
        tip = self.seal.tips[partition]
        if tip is None:
            return []
        offsets = [each for each in segment_offsets(self.folder, partition) if each <= tip.segment]
        for offset in sorted({0, tip.segment} - set(offsets)):
            complain("segment_missing", f"{segment_name(partition, offset)} is missing")
        headings = {offset: self._heading(partition, offset, complain) for offset in offsets}
        segments = []
        for offset, following in pairwise(sorted({*offsets, tip.segment})):
            if heading := headings[offset]:
                later = headings.get(following)
                segments.append(Segment(heading, following, later.previous if later else None, None))
        if heading := headings.get(tip.segment):
            segments.append(Segment(heading, tip.end, tip.hash, tip.lines))
        return segments

    def _heading(self, partition: int, offset: int, complain: Complaint) -> Heading | None:
        name = segment_name(partition, offset)
        fields = LineChain(lambda *_: None).follow(next(self._text(name), b"")) or {}
        try:
            label = fields["checkpoint"]
            checkpoint = Checkpoint.from_fields(label) if label else None
            place = fields["partition"], fields["offset"]
            heading = Heading(*place, fields["previous"], checkpoint, dict(fields["hashes"]))
        except (KeyError, TypeError, ValueError):
            complain("line_changed", f"{name}: its first line was changed or removed")
            return None
        if place != (partition, offset) or (checkpoint.offset if checkpoint else 0) != offset:
            complain("segment_swapped", f"{name} holds offset {place[1]} of partition {place[0]}")
            return None
        return heading

    def _text(self, name: str) -> Iterator[bytes]:
        lines = (line.removeprefix(BOM_UTF8).strip() for line in raw_lines(self.folder / name))
        return filter(None, lines)

    def _records_of(self, segment: Segment, complain: Complaint) -> Iterator[tuple[int, bytes]]:
        name, due, is_sound = segment.name, segment.heading.offset, True

        def of_line(kind: str, flaw: str) -> None:
            nonlocal is_sound
            is_sound = False
            complain(kind, f"{name}: {flaw}")

        links = LineChain(of_line)
        for partition, offset, data in records_in(self._lines(segment, links), f"{self.name}: {name}"):
            if is_sound and ((partition, offset) != (segment.heading.partition, due) or due >= segment.stop):
                of_line(
                    "line_added", f"line {links.number} holds offset {offset}, which does not belong there"
                )
            due += 1
            yield offset, data
        links.finish()
        if is_sound and due < segment.stop:
            kind = "line_cut_off" if segment.lines else "segment_missing"
            lost = f"offsets {due} to {segment.stop - 1} are missing"
            complain(kind, f"{lost} after the end of {name}: it is cut off, or the next segment is gone")
        elif is_sound and segment.last_hash not in (None, links.candidates[0]):
            witness = SEAL if segment.lines else "the next segment"
            complain("segment_swapped", f"{name} is not the segment that {witness} names")

    def _lines(self, segment: Segment, links: LineChain) -> Iterator[tuple[int, Json]]:
        for line in self._text(segment.name):
            if (fields := links.follow(line)) is not None and links.number > 1:
                yield links.number, fields
            if segment.lines and links.highest >= segment.lines and links.is_whole:
                return

    def check(self, complain: Complaint) -> None:
        try:
            tips = self.seal.tips
        except JournalError as error:
            complain("seal", str(error))
            return
        for partition in range(len(tips)):
            for segment in self._list(partition, complain):
                self._check_segment(segment, complain)

    def _check_segment(self, segment: Segment, complain: Complaint) -> None:
        heading = segment.heading
        for suffix in (STATE, INDEX) if heading.checkpoint else ():
            if not self._attached(heading, suffix):
                name = segment_name(heading.partition, heading.offset, suffix)
                complain("checkpoint_changed", f"{name} is missing, or does not match its hash")
        for _ in self._records_of(segment, complain):
            pass
        if segment.lines:
            # What an export has not sealed yet goes on with the chain. Its last line may be half written.
            flaws: list[str] = []
            links = LineChain(lambda _, flaw: flaws.append(flaw))
            for raw in raw_lines(self.folder / segment.name):
                is_beyond = links.highest >= segment.lines and links.is_whole
                flaws.clear()
                if line := raw.removeprefix(BOM_UTF8).strip():
                    links.follow(line)
                if flaws and is_beyond and raw.endswith(b"\n"):
                    message = f"there is more after line {segment.lines}, and no export wrote it"
                    complain("line_added", f"{segment.name}: {message}")
                    break

    def records_after(self, kept_hash: str) -> int | None:
        with suppress(JournalError):
            is_final = kept_hash == self.seal.hash
            kept = self.seal if is_final else read_seal(self.folder / KEPT_SEALS / f"{kept_hash}.json")
            if (kept.hash, len(kept.tips)) == (kept_hash, len(self.seal.tips)) and (
                is_final or all(self._has(number, tip) for number, tip in enumerate(kept.tips) if tip)
            ):
                return sum(self.seal.ends.values()) - sum(kept.ends.values())
        return None

    def _has(self, partition: int, tip: Tip) -> bool:
        """Whether the chain passes through it."""
        for segment in self.segments(partition):
            if segment.heading.offset == tip.segment and tip.end <= segment.stop:
                earlier = Segment(segment.heading, tip.end, tip.hash, tip.lines)
                for _ in self._records_of(earlier, self.refuse):
                    pass
                return True
        return False
