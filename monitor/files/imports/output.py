"""The last step of every import: nothing is printed unless every event is well-formed."""

from collections.abc import Iterable, Iterator

import orjson

from monitor.model.errors import InvalidEvent, UserError, quote
from monitor.model.event_types import EVENT_TYPES
from monitor.model.events import PatchHead
from monitor.model.messages import Message
from monitor.model.schema import reader_of
from monitor.model.wire import MAX_EVENT_BYTES, Fields


def with_days(imported: Iterable[Fields]) -> Iterator[Fields]:
    """Starts each day before its first event."""
    today = ""
    for event in imported:
        if event.get("date", "") > today:
            today = event["date"]
            yield {"type": "day", "date": today}
        yield event


def encode_events(imported: Iterable[Fields], manager: str | None, file: str) -> list[bytes]:
    lines = []
    for event in imported:
        line = orjson.dumps(
            event if manager is None else {"type": event["type"], "manager": manager, **event}
        )
        try:
            record = PatchHead if event.get("patch") else EVENT_TYPES[event["type"]].record
            reader_of(record)(orjson.loads(line))
            if len(line) > MAX_EVENT_BYTES:
                raise InvalidEvent(None, Message("record.too_large"))
        except InvalidEvent as error:
            which = f"{event['type']} {quote(event['id'])}" if "id" in event else event["type"]
            raise UserError(f"{file}: the monitor would reject the {which}: {error}") from None
        lines.append(line + b"\n")
    return lines
