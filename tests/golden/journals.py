"""The pinned journals: records as release 0.1.0 wrote them, with the rulebooks and calendar of that time."""

import json
import lzma
from functools import cache
from pathlib import Path
from typing import NamedTuple

from monitor.engine.partition import Partition
from monitor.model import journal

DATA = Path(__file__).parent / "data"
JOURNALS = DATA / "journals.json.xz"

# What one record caused, as a "topic body" line for each output. None if the record was no new event.
Outcome = list[str] | None


class Pinned(NamedTuple):
    name: str  # Its group, a slash, and what it shows.
    records: list[bytes]
    poisoned: list[int]  # The offsets that the engine is told to refuse.

    def under(self, version: int) -> "Pinned":
        """The same events, with every mark naming that version of the engine."""
        return self._replace(records=[_marked(record, version) for record in self.records])

    def partition(self) -> Partition:
        return Partition(self.poisoned)

    def replay(self) -> list[Outcome]:
        partition = self.partition()
        return [outcome_of(partition, offset, record) for offset, record in enumerate(self.records)]

    def describe(self, offset: int) -> str:
        record = journal.decode(self.records[offset])
        return f"{self.name}, offset {offset}: {text_of(getattr(record, 'raw', b'a mark'))[:1000]}"


def outcome_of(partition: Partition, offset: int, record: bytes) -> Outcome:
    applied = partition.apply(offset, record)
    return None if applied is None else [f"{out.topic} {out.body.decode()}" for out in applied.outputs]


def text_of(raw: bytes) -> str:
    return raw.decode(errors="backslashreplace")


def read_packed(path: Path):
    return json.loads(lzma.decompress(path.read_bytes()))


def write_packed(path: Path, value) -> None:
    text = json.dumps(value, ensure_ascii=False, indent=0)
    path.write_bytes(lzma.compress(text.encode(), preset=8 | lzma.PRESET_EXTREME))


def read_journals(path: Path) -> dict[str, Pinned]:
    # Some events are not UTF-8, so each character of a stored record stands for one byte.
    return {
        name: Pinned(name, [record.encode("latin-1") for record in stored["records"]], stored["poisoned"])
        for name, stored in read_packed(path).items()
    }


@cache
def pinned_journals() -> dict[str, Pinned]:
    return read_journals(JOURNALS)


def _marked(data: bytes, version: int) -> bytes:
    record = journal.decode(data)
    return journal.encode(record._replace(engine=version)) if isinstance(record, journal.Mark) else data
