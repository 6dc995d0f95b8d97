"""The files of an archive's folder. docs/archive.md describes them."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import orjson

from monitor.history.archive import KIND
from monitor.model.errors import UserError, quote
from monitor.model.journal import JournalError
from monitor.model.outputs import Json

FOLDER_FORMAT = 2
SEAL = "seal.json"
KEPT_SEALS = "seals"
RECORDS, STATE, INDEX, DECISION_LOG = ".jsonl", ".state", ".index", ".decisions"

_SEGMENT = re.compile(r"(\d{15})\.jsonl", re.ASCII)
_LONGEST_LINE_BYTES = 4 * 1024 * 1024
_END_BYTES = 4096


class Tip(NamedTuple):
    """Where one partition of the archive ends."""

    segment: int  # The first offset of its last segment.
    lines: int  # Of that segment.
    hash: str  # Of the last of those lines.
    end: int  # The first offset that is not archived.


class Seal(NamedTuple):
    """What counts. Whatever lies beyond it is left from an export that is running, or was interrupted."""

    origin: str
    tips: list[Tip | None]  # One for each partition of the journal. None while it is empty.

    def _body(self) -> Json:
        tips = [tip and tip._asdict() for tip in self.tips]
        return {"archive": KIND, "format": FOLDER_FORMAT, "origin": self.origin, "partitions": tips}

    @property
    def hash(self) -> str:
        return sha256(orjson.dumps(self._body())).hexdigest()

    @property
    def ends(self) -> dict[int, int]:
        return {number: tip.end if tip else 0 for number, tip in enumerate(self.tips)}

    @property
    def records(self) -> int:
        return sum(self.ends.values())

    def encode(self) -> bytes:
        return orjson.dumps({**self._body(), "hash": self.hash}, option=orjson.OPT_APPEND_NEWLINE)


def read_seal(path: Path) -> Seal:
    try:
        fields = orjson.loads(path.read_text(encoding="utf-8-sig"))
        if fields["archive"] == KIND and fields["format"] != FOLDER_FORMAT:
            raise UserError(
                f"{path}: the archive has format {quote(fields['format'])}, "
                f"and this release reads up to {FOLDER_FORMAT}"
            )
        tips = [
            Tip(int(tip["segment"]), int(tip["lines"]), str(tip["hash"]), int(tip["end"])) if tip else None
            for tip in fields["partitions"]
        ]
        seal = Seal(str(fields["origin"]), tips)
        if seal.hash == fields["hash"]:
            return seal
    except FileNotFoundError:
        raise JournalError(f"{path} is missing") from None
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError):
        pass
    raise JournalError(f"{path} was changed: it does not match its hash")


def is_archive_folder(folder: Path) -> bool:
    """Also if it has lost its seal."""
    with suppress(OSError):
        return (folder / SEAL).exists() or any(folder.glob(f"partition-*/*{RECORDS}"))
    return False


def segment_name(partition: int, offset: int, suffix: str = RECORDS) -> str:
    return f"partition-{partition}/{offset:015}{suffix}"


def segment_offsets(folder: Path, partition: int) -> list[int]:
    place = (folder / segment_name(partition, 0)).parent
    try:
        names = [path.name for path in place.iterdir()]
    except FileNotFoundError:
        return []
    except OSError as error:
        raise UserError(f"cannot read {place}: {error.strerror}") from None
    return sorted(int(found[1]) for name in names if (found := _SEGMENT.fullmatch(name)))


def raw_lines(path: Path) -> Iterator[bytes]:
    """Each with its end, if it has one."""
    try:
        # As text, which knows all three line ends. Latin-1 gives the same bytes back.
        with path.open(encoding="latin-1", newline="") as file:
            while line := file.readline(_LONGEST_LINE_BYTES):
                yield line.encode("latin-1")
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None


def ends_with_hash(path: Path, digest: str) -> bool:
    """It reads only the file's end."""
    with path.open("rb") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - _END_BYTES, 0))
        return file.read().rstrip().endswith(line_ending(digest))


def line_ending(digest: str) -> bytes:
    return b',"hash":"%s"}' % digest.encode()


def kept_seals(folder: Path) -> list[Seal]:
    """The sound ones, from the latest back."""
    seals = []
    for path in (folder / KEPT_SEALS).glob("*.json"):
        with suppress(UserError):
            if (seal := read_seal(path)).hash == path.stem:
                seals.append(seal)
    return sorted(seals, key=lambda seal: -seal.records)


def write_whole(path: Path, data: bytes) -> None:
    """It is on disk when this returns, and has its name only once it is whole."""
    draft = path.with_name(f".{path.name}.partial")
    with draft.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
