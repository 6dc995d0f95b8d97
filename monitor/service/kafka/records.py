"""An inbound record as other people's clients write it: in a frame, with headers, and perhaps too large."""

from codecs import BOM_UTF8

import orjson

from monitor.broker.reader import KafkaRecord
from monitor.model.journal import Entry
from monitor.model.traces import TRACE_HEADER, valid_trace
from monitor.model.wire import MAX_ID_LENGTH, NO_ROOM, UNLISTED_MANAGER, Decoded

_FRAME_BYTES = 5  # A zero, and the schema's id.


def event_of(record: KafkaRecord) -> bytes:
    return unframed(record.value or b"")


def unframed(raw: bytes) -> bytes:
    """Avro and Protobuf have the same frame. They keep it, and are rejected as they came."""
    if raw[:1] == b"\0" and raw[_FRAME_BYTES:].removeprefix(BOM_UTF8).lstrip()[:1] == b"{":
        return raw[_FRAME_BYTES:]
    return raw


def trace_of(record: KafkaRecord) -> bytes | None:
    """Of a header that is given twice, Kafka's clients read the last."""
    for name, value in reversed(record.headers):
        if name.lower() == TRACE_HEADER:
            return valid_trace(value)
    return None


def without_body(entry: Entry, event: Decoded, room: int) -> Entry:
    """For an event that the journal's topic would refuse, as a compressed one may be. It gets a reject."""
    names = {
        name: value
        for name in ("type", "id", "fund", "date")
        if isinstance(value := event.fields.get(name), str) and len(value) <= MAX_ID_LENGTH
    }
    unlisted = {UNLISTED_MANAGER: ""} if UNLISTED_MANAGER in (entry.attachments or ()) else {}
    raw = orjson.dumps({**names, "manager": event.manager})
    return entry._replace(raw=raw, attachments={**unlisted, NO_ROOM: str(room)})
