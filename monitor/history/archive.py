"""The journal as one file, of format 1: JSON Lines, each tied by a hash to all the lines before it.

A line's `hash` is the SHA-256 of the previous line's `hash` and then the line as it would be without its own.
The segments of format 2, in `backup`, are made of the same lines.
"""

import re
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable, Iterator, Sequence
from hashlib import sha256
from itertools import chain, islice
from pathlib import Path

import orjson

from monitor.files.events import Progress, read_events
from monitor.files.text import STDIN, display_name
from monitor.model.errors import UserError, quote
from monitor.model.journal import JournalError
from monitor.model.outputs import Json

ARCHIVE_FORMAT = 1
KIND = "pretrade-journal"

# A long record takes several lines, so that none passes the limit on a line however it is escaped.
_PIECE_BYTES = 512 * 1024
_HASH = re.compile(rb',"hash":"([0-9a-f]{64})"}')
_HASH_BYTES = 75
_NUMBER = re.compile(rb'{"line":(\d{1,15}),')

PartitionRecord = tuple[int, int, bytes]  # A partition of the journal, an offset in it, and the bytes there.

# Told the kind of a flaw, and a sentence about it.
Complaint = Callable[[str, str], None]


class FoundArchive(UserError):
    """An exported journal where events were expected."""

    def __init__(self, path: str, piped: Iterator[bytes] | None) -> None:
        name = display_name(path)
        super().__init__(f"{name} is an exported journal, not events; `monitor journal load` takes those")
        self.piped = piped  # All the lines of a pipe, which cannot be opened again.


def is_archive(path: str) -> bool:
    """By either of its first two lines, so that a damaged archive is not taken for a file of events."""
    return any(map(_is_archive_line, islice(read_events([path]), 2)))


def _is_archive_line(line: bytes) -> bool:
    return bool(_NUMBER.match(line) or KIND.encode() in line) and b'"hash"' in line


def events_unless_archive(paths: Sequence[str], progress: Progress | None = None) -> Iterator[bytes]:
    """The files' events. Raises FoundArchive before the first event of an exported journal.

    A regular file is looked at before anything is read. A pipe is known only by its first line, since its
    writer may wait for an answer before it sends a second.
    """
    for path in paths:
        if path != STDIN and Path(path).is_file() and is_archive(path):
            raise FoundArchive(path, None)
    sources = [(path, read_events([path], progress)) for path in paths]
    return chain.from_iterable(_unless_archive(*source) for source in sources)


def _unless_archive(path: str, lines: Iterator[bytes]) -> Iterator[bytes]:
    first = list(islice(lines, 1))
    if any(map(_is_archive_line, first)):
        raise FoundArchive(path, chain(first, lines))
    return chain(first, lines)


def write_archive(
    records: Iterable[PartitionRecord], origin: str, write: Callable[[bytes], object]
) -> tuple[int, str]:
    """Returns the number of records, and the final hash."""
    count, digest = 0, ""

    def contents() -> Iterator[Json]:
        nonlocal count
        yield {"archive": KIND, "format": ARCHIVE_FORMAT, "origin": origin}
        for record in records:
            count += 1
            yield from record_lines(*record)
        yield {"seal": {"records": count}}

    for number, fields in enumerate(contents(), 1):
        line, digest = chained_line(number, fields, digest)
        write(line)
    return count, digest


def chained_line(number: int, fields: Json, previous: str) -> tuple[bytes, str]:
    """The line, and its hash."""
    body = orjson.dumps({"line": number, **fields})
    digest = _link(previous, body)
    return b'%s,"hash":"%s"}\n' % (body[:-1], digest.encode()), digest


def _link(previous: str, body: bytes) -> str:
    return sha256(previous.encode() + body).hexdigest()


def record_lines(partition: int, offset: int, data: bytes) -> Iterator[Json]:
    for start in range(0, len(data) or 1, _PIECE_BYTES):
        piece = data[start : start + _PIECE_BYTES]
        try:
            content = {"text": piece.decode()}
        except UnicodeDecodeError:
            content = {"base64": b64encode(piece).decode()}
        more = {"more": True} if start + _PIECE_BYTES < len(data) else {}
        yield {"partition": partition, "offset": offset, **content, **more}


def records_in(lines: Iterable[tuple[int, Json]], name: str) -> Iterator[PartitionRecord]:
    pieces: list[bytes] = []
    for number, fields in lines:
        try:
            text = fields.get("text")
            pieces.append(b64decode(fields["base64"], validate=True) if text is None else text.encode())
            place = int(fields["partition"]), int(fields["offset"])
        except (AttributeError, KeyError, TypeError, ValueError):
            raise JournalError(f"{name}: line {number} is not a record of the journal") from None
        if not fields.get("more"):
            yield *place, b"".join(pieces)
            pieces = []


class Archive:
    """An exported journal, whose hash chain is checked each time that it is read."""

    def __init__(self, path: str, name: str) -> None:
        self.name = name
        self._path = path
        # Each is known once the file has been read through.
        self.origin: str | None = None
        self.final_hash: str | None = None

    def records(self) -> Iterator[PartitionRecord]:
        """Raises at the first flaw."""
        return records_in(self.lines(self.refuse), self.name)

    def refuse(self, _kind: str, flaw: str) -> None:
        raise JournalError(f"{self.name}: {flaw}; {self.way_forward() or '`monitor audit` lists every flaw'}")

    def check(self, complain: Complaint) -> None:
        """Reads it all, and tells every flaw."""
        for _ in self.lines(complain):
            pass

    def records_after(self, kept_hash: str) -> int | None:
        """Once it is read: how many were added since an export printed this hash. None if none did."""
        return 0 if kept_hash == self.final_hash else None

    def fall_back_to(self, kept_hash: str | None, *, is_move: bool = False) -> bool:
        """Before it is read: ends a copy whose own end is torn where an export printed this hash."""
        return False

    def way_forward(self) -> str:
        """What can be done if its end is torn, and otherwise nothing."""
        return ""

    def lines(self, complain: Complaint) -> Iterator[tuple[int, Json]]:
        """The sound lines between the heading and the seal. It goes on after a flaw, to find the rest."""
        self.final_hash, sealed = None, False
        links = LineChain(complain)
        for line in read_events([self._path]):
            if sealed and links.is_beyond(line):
                complain("line_added", f"there is more after the seal, which is line {links.highest}")
                return
            fields = links.follow(line)
            if fields is None:
                sealed = sealed or b',"seal":{' in line[:40]
            elif "seal" in fields:
                self.final_hash, sealed = links.candidates[0], True
            elif links.number == 1:
                self._read_heading(fields)
            else:
                yield links.number, fields
        links.finish()
        if not sealed:
            complain("line_cut_off", f"the archive is cut off after line {links.highest}: it has no seal")

    def _read_heading(self, fields: Json) -> None:
        if "partition" in fields:
            raise UserError(f"{self.name} is one segment of an archive: give the archive's folder")
        if (fields.get("archive"), fields.get("format")) != (KIND, ARCHIVE_FORMAT):
            raise UserError(
                f"{self.name}: the archive has format {quote(fields.get('format'))}, "
                f"and this release reads {ARCHIVE_FORMAT}"
            )
        self.origin = str(fields.get("origin"))


class LineChain:
    """Tells a changed line from a missing or a moved one by the number that each line carries."""

    def __init__(self, complain: Complaint) -> None:
        self.number = self.highest = 0
        # The last line's hash as it says and as it works out: a change may be to either.
        self.candidates = [""]
        self._complain = complain
        self._gaps: list[range] = []

    @property
    def is_whole(self) -> bool:
        return not self._gaps

    def is_beyond(self, line: bytes) -> bool:
        stated = _NUMBER.match(line)
        return not (stated and any(int(stated[1]) in gap for gap in self._gaps))

    def follow(self, line: bytes) -> Json | None:
        """The line's fields, unless it has a flaw."""
        stated, ending = _NUMBER.match(line), _HASH.fullmatch(line[-_HASH_BYTES:])
        body, digest = line[:-_HASH_BYTES] + b"}", ending[1].decode() if ending else ""
        worked_out = [_link(previous, body) for previous in self.candidates]
        expected, number = self.number + 1, int(stated[1]) if stated else self.number + 1
        self.number, self.candidates = number, [digest, *worked_out[:1]] if ending else []
        fields = _fields(body) if stated and ending else None
        if not self._place(number):
            return None
        # With no sound line just before it, a line cannot be checked. That flaw has its own complaint.
        if fields is None or (number == expected and worked_out and digest not in worked_out):
            self._complain("line_changed", f"line {number} was changed: it does not match its hash")
            return None
        return fields

    def _place(self, number: int) -> bool:
        """Whether the line is further on than all before it."""
        if number > self.highest:
            if number > self.highest + 1:
                self._gaps.append(range(self.highest + 1, number))
                self._complain("gap", f"line {number} follows line {self.highest}")
            self.highest = number
            return True
        gap = next((gap for gap in self._gaps if number in gap), None)
        if gap is None:
            self._complain("line_repeated", f"line {number} is there twice")
        else:
            parts = (range(gap.start, number), range(number + 1, gap.stop))
            self._gaps = [each for each in chain(self._gaps, parts) if each and each is not gap]
            self._complain(
                "line_reordered", f"line {number} is out of its place: it comes after {self.highest}"
            )
        return False

    def finish(self) -> None:
        for gap in self._gaps:
            lines = f"line {gap[0]} is" if len(gap) == 1 else f"lines {gap[0]} to {gap[-1]} are"
            self._complain("line_missing", f"{lines} missing")


def _fields(body: bytes) -> Json | None:
    try:
        fields: Json = orjson.loads(body)
    except orjson.JSONDecodeError:
        return None
    return fields
