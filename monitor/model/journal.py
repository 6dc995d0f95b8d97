"""The journal's records: one line of JSON, then the event's bytes exactly as they came."""

from typing import NamedTuple
from zlib import crc32

import orjson

from monitor.model.errors import UserError
from monitor.model.wire import MAX_EVENT_BYTES, Attachments

JOURNAL_FORMAT = 1
NO_OFFSET = -1
CLOCK_SOURCE = -1  # The `partition` of a tick, which comes from no inbound topic.
LOADED = 2**31 - 1  # The `partition` of what a load wrote. No inbound topic has it.
RESTORED = "restored"  # The note on an entry that begins its manager's generation. Its text is the number.


class JournalError(UserError):
    """The journal cannot be trusted or understood, so nothing more may be decided from it."""


class Entry(NamedTuple):
    """One inbound record. Its topic, partition and offset identify it, however often it is journalled."""

    raw: bytes
    received: str  # RFC 3339: when it entered the journal.
    topic: str | None  # The inbound topic without its prefix. None accepts any type of event.
    partition: int
    offset: int
    previous: int = NO_OFFSET  # The last offset that this source sent to this partition of the journal.
    arrived_us: int = 0  # When its source took it, in microseconds since 1970.
    epoch: int = 0
    attachments: Attachments | None = None


class Mark(NamedTuple):
    """Opens each partition of the journal. A later one raises the engine's version, epoch or generation."""

    engine: int  # The version of the engine that decides the entries after it.
    partitions: int
    epoch: int = 0
    generation: int = 0  # Of managers whose first event comes after it. The others get a RESTORED entry.
    # Only a load writes these two.
    loading: int | None = None  # How many more records it has for this partition.
    restoring: int = 0  # The generation that it begins, if any, which a second run must use too.


_IN_EVERY_MARK = ("engine", "partitions", "epoch")


def partition_of(manager: str, partitions: int) -> int:
    """Frozen: another hash would part every manager from its history."""
    return crc32(manager.encode()) % partitions


def encode(record: Entry | Mark) -> bytes:
    if isinstance(record, Mark):
        fields = {
            name: value
            for name, value in record._asdict().items()
            if name in _IN_EVERY_MARK or value != Mark._field_defaults[name]
        }
        return orjson.dumps({"v": JOURNAL_FORMAT, "mark": fields}) + b"\n"
    raw, received, topic, partition, offset, previous, arrived_us, epoch, attachments = record
    header = {
        "v": JOURNAL_FORMAT,
        "received": received,
        "topic": topic,
        "partition": partition,
        "offset": offset,
        "previous": previous,
        "arrived_us": arrived_us,
        "epoch": epoch,
        "attachments": attachments,
    }
    # One byte past the limit gives the same reject as the whole, and always fits in the journal.
    return b"\n".join((orjson.dumps(header), raw[: MAX_EVENT_BYTES + 1]))


def decode(data: bytes) -> Entry | Mark:
    line, _, raw = data.partition(b"\n")
    try:
        header = orjson.loads(line)
        if header["v"] != JOURNAL_FORMAT:
            raise JournalError(
                f"a journal record has format {header['v']!r}, and this release reads {JOURNAL_FORMAT}"
            )
        if "mark" in header:
            return Mark(**{name: header["mark"][name] for name in Mark._fields if name in header["mark"]})
        return Entry(
            raw,
            header["received"],
            header["topic"],
            header["partition"],
            header["offset"],
            header["previous"],
            header["arrived_us"],
            header["epoch"],
            header["attachments"],
        )
    except (orjson.JSONDecodeError, KeyError, TypeError):
        raise JournalError(f"a journal record was not written by the monitor: {data[:60]!r}") from None
