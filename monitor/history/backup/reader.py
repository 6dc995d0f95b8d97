"""Reads an archive's folder up to the seal that it had at first, while an exporter may add to it."""

from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from hashlib import sha256
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

from monitor.history.archive import KIND, Archive, Complaint, LineChain, PartitionRecord, records_in
from monitor.history.backup.layout import (
    DECISION_LOG,
    FOLDER_FORMAT,
    INDEX,
    KEPT_SEALS,
    SEAL,
    STATE,
    Seal,
    Tip,
    ends_with_hash,
    kept_seals,
    raw_lines,
    read_seal,
    segment_name,
    segment_offsets,
)
from monitor.history.stores import Store, warn
from monitor.model.errors import UserError
from monitor.model.journal import JournalError
from monitor.model.outputs import Json
from monitor.service.checkpoints import Checkpoint
from monitor.service.snapshots import Snapshot, in_chunks

_SEALS_TRIED = 48  # Two days of a follower's.
_SEALS_NAMED = 3
_HARMLESS = "the records are whole, and a load needs no checkpoint"


class Heading(NamedTuple):
    """A segment's first line."""

    partition: int
    offset: int
    previous: str  # The hash of the last line of the segment before.
    checkpoint: Checkpoint | None  # None at offset 0, where there is no state yet.
    hashes: dict[str, str]  # Of the checkpoint's files, by their suffix.
    sizes: dict[str, int]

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
        self._has_warned = False

    @cached_property
    def seal(self) -> Seal:
        try:
            seal = read_seal(self.folder / SEAL)
        except JournalError as error:
            raise JournalError("; ".join(filter(None, (str(error), self.way_forward())))) from None
        self.origin, self.final_hash, self.partitions = seal.origin, seal.hash, len(seal.tips)
        return seal

    def __enter__(self) -> "SegmentedArchive":
        self.partitions = len(self.seal.tips)
        return self

    def records(self) -> Iterator[PartitionRecord]:
        for partition, end in self.seal.ends.items():
            for offset, data in self.read(partition, 0, end):
                yield partition, offset, data
        if not self._has_warned:
            self._has_warned = True
            for partition in self.seal.ends:
                for segment in self.segments(partition):
                    self._check_checkpoint(segment, lambda _, flaw: warn(f"{self.name}: {flaw}; {_HARMLESS}"))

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

    def decisions(self, partition: int, checkpoint: Checkpoint) -> bytes:
        return self._attached(self._heading_at(partition, checkpoint.offset), DECISION_LOG)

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
            segments = self._list(partition, self.refuse)
            for segment in segments:
                self._refuse_foreign(segment)
            self._segments[partition] = segments
        return self._segments[partition]

    def _refuse_foreign(self, segment: Segment) -> None:
        """A reader may stop before a segment's end, which alone ties it to the seal.

        Other damage is left for whoever reads that far, so that the other days can still be read.
        """
        if segment.last_hash and not ends_with_hash(self.folder / segment.name, segment.last_hash):
            flaws: dict[str, str] = {}
            with suppress(UserError):
                for _ in self._records_of(segment, flaws.__setitem__):
                    pass
            if "segment_swapped" in flaws:
                self.refuse("segment_swapped", flaws["segment_swapped"])

    def _list(self, partition: int, complain: Complaint) -> list[Segment]:
        tip = self.seal.tips[partition]
        if tip is None:
            return []
        offsets = [each for each in segment_offsets(self.folder, partition) if each <= tip.segment]
        for offset in sorted({0, tip.segment} - set(offsets)):
            complain("segment_missing", self._missing(segment_name(partition, offset)))
        headings = {offset: self._heading(partition, offset, complain) for offset in offsets}
        segments = []
        for offset, following in pairwise(sorted({*offsets, tip.segment})):
            if heading := headings[offset]:
                later = headings.get(following)
                segments.append(Segment(heading, following, later.previous if later else None, None))
        if heading := headings.get(tip.segment):
            segments.append(Segment(heading, tip.end, tip.hash, tip.lines))
        return segments

    def _missing(self, name: str) -> str:
        other = next(self.folder.glob(f"{name}.*"), None)
        return f"{name} is missing" + (f" (if {other.name} is it, unpack or rename that)" if other else "")

    def _heading(self, partition: int, offset: int, complain: Complaint) -> Heading | None:
        name = segment_name(partition, offset)
        fields = LineChain(lambda *_: None).follow(next(self._text(name), b"")) or {}
        try:
            label = fields["checkpoint"]
            checkpoint = Checkpoint.from_fields(label) if label else None
            place = fields["partition"], fields["offset"]
            files = dict(fields["hashes"]), dict(fields.get("sizes", ()))
            heading = Heading(*place, fields["previous"], checkpoint, *files)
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
            witness = SEAL if segment.lines else segment_name(segment.heading.partition, segment.stop)
            flaw = f"{name} is not the segment that {witness} names: one of them is from another archive"
            complain("segment_swapped", flaw)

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

    def _check_checkpoint(self, segment: Segment, complain: Complaint) -> None:
        heading = segment.heading
        log = [DECISION_LOG] if DECISION_LOG in heading.hashes else []
        for suffix in (STATE, INDEX, *log) if heading.checkpoint else ():
            if not self._attached(heading, suffix):
                name = segment_name(heading.partition, heading.offset, suffix)
                complain("checkpoint_changed", f"{name} is missing, or does not match its hash")

    def _check_segment(self, segment: Segment, complain: Complaint) -> None:
        self._check_checkpoint(segment, complain)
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
                if flaws and is_beyond and raw.endswith((b"\n", b"\r")):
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
                return self.seal.records - kept.records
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

    def survey(self, complain: Complaint) -> None:
        """Finds files that are missing or short. It reads only the two ends of each finished segment."""
        for partition in self.seal.ends:
            segments = self._list(partition, complain)
            for segment, following in pairwise(segments):
                digest, checkpoint = segment.last_hash, following.heading.checkpoint
                if digest is None or ends_with_hash(self.folder / segment.name, digest):
                    continue
                if checkpoint and checkpoint.since > segment.heading.offset:
                    complain("segment_missing", self._missing(segment_name(partition, checkpoint.since)))
                else:
                    complain("line_cut_off", f"{segment.name} does not end where {following.name} begins")
            for heading, *_ in segments:
                for suffix in heading.hashes:
                    path = self.folder / (name := segment_name(partition, heading.offset, suffix))
                    if not path.is_file():
                        complain("checkpoint_changed", self._missing(name))
                    elif path.stat().st_size < heading.sizes.get(suffix, 1):
                        complain("checkpoint_changed", f"{name} is cut short")

    def fall_back_to(self, kept_hash: str | None, *, is_move: bool = False) -> bool:
        try:
            kept = read_seal(self.folder / KEPT_SEALS / f"{kept_hash}.json")
        except JournalError:
            return False
        why = _tear(self.folder, kept) if kept.hash == kept_hash else ""
        if not why or _Probe(self.folder, kept).flaw():
            return False
        if is_move:
            raise UserError(f"{self.name}: {why}. A torn copy may lack events, so load it without --move")
        warn(
            f"{self.name}: {why}. It is read up to the seal of the hash given, which has {kept.records:,} "
            "records, and whatever came later is left out"
        )
        self.seal, self._segments = kept, {}
        self.final_hash, self.partitions = kept.hash, len(kept.tips)
        # A load looks for the data folder that an archive came from, to vouch for a move. None may here.
        self.origin = None if kept.origin == "data" else kept.origin
        return True

    def way_forward(self) -> str:
        if not _tear(self.folder):
            return ""
        tried = kept_seals(self.folder)[:_SEALS_TRIED]
        usable = islice((seal for seal in tried if not _Probe(self.folder, seal).flaw()), _SEALS_NAMED)
        if not (hashes := ", ".join(f"{seal.hash} ({seal.records:,} records)" for seal in usable)):
            return f"its end is torn, and no recent seal in {KEPT_SEALS}/ fits the files: use another copy"
        return (
            "its end is torn. Copy it again, or give `journal load` or `audit` a --hash that you kept and "
            f"that the files fit. The latest are {hashes}. For any other command, first copy "
            f"{KEPT_SEALS}/HASH.json over {SEAL}"
        )


class _Probe(SegmentedArchive):
    """The same files, under a seal that they may not fit."""

    def __init__(self, folder: Path, seal: Seal) -> None:
        super().__init__(str(folder), str(folder))
        self.seal = seal

    def refuse(self, kind: str, flaw: str) -> None:
        if kind != "checkpoint_changed":
            raise JournalError(flaw)

    def flaw_from(self, earlier: Seal) -> str:
        """The first in the segments from that seal's last ones on."""
        try:
            for partition, (tip, start) in enumerate(zip(self.seal.tips, earlier.tips, strict=True)):
                segments = self._list(partition, lambda *_: None)
                if tip and not (segments and segments[-1].lines):
                    return f"{segment_name(partition, tip.segment)} is missing, or has lost its first line"
                for segment in segments:
                    if start is None or segment.heading.offset >= start.segment:
                        for _ in self._records_of(segment, self.refuse):
                            pass
        except JournalError as error:
            return str(error)
        return ""

    def flaw(self) -> str:
        """It reads the last segments whole, and surveys the others."""
        try:
            self.survey(self.refuse)
        except JournalError as error:
            return str(error)
        return self.flaw_from(self.seal)


def _tear(folder: Path, kept: Seal | None = None) -> str:
    """Why the folder's own seal cannot be used, as far as its end, or all that follows `kept`, shows."""
    try:
        seal = read_seal(folder / SEAL)
    except JournalError as error:
        return str(error).removeprefix(f"{folder}/")
    if kept and (kept.origin, len(kept.tips)) != (seal.origin, len(seal.tips)):
        return ""
    if kept and kept.records > seal.records:
        return f"{SEAL} is older than the hash given"
    return _Probe(folder, seal).flaw_from(kept or seal)


class ArchiveBeingWritten(SegmentedArchive):
    """For the exporter, which goes on although an early segment is lost. It tells that by `survey`."""

    def segments(self, partition: int) -> list[Segment]:
        if partition not in self._segments:
            self._segments[partition] = self._list(partition, lambda *_: None)
        return self._segments[partition]
