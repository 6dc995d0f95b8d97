"""Decisions, alerts and rejects as they leave the engine."""

from codecs import BOM_UTF8
from collections.abc import Mapping
from typing import Any, NamedTuple

import orjson

from monitor.model.errors import InvalidEvent
from monitor.model.messages import Message
from monitor.model.output_kinds import DECISIONS, OUTPUT_KINDS, REJECTS
from monitor.model.wire import Decoded

MAX_ECHO_BYTES = 64 * 1024
# An alert lists at most this many holdings, and counts the rest.
MAX_LISTED = 20
_MAX_TIME_CHARACTERS = 40

Json = dict[str, Any]


def some_of(names: list[str]) -> str:
    """For a message, in any language."""
    return ", ".join(names[:MAX_LISTED]) + (", …" if len(names) > MAX_LISTED else "")


class Output(NamedTuple):
    topic: str  # Without its prefix.
    manager: str
    body: bytes  # One line of JSON, without the line's end.
    label: str  # A decision's verdict, an alert's kind, or "reject".
    hits: tuple[tuple[str, str], ...] = ()  # A decision's hits, as (rule, action).
    repeat: bool = False  # An earlier decision, given again.
    would: str | None = None  # The real verdict of a decision that only observes.


class Stamp(NamedTuple):
    """When an event came."""

    seq: int
    date: str | None
    received: str | None


class Outbox:
    """Numbers and collects the outputs of one manager's current event."""

    __slots__ = ("date", "event", "id_prefix", "manager", "outputs", "received", "seq", "with_codes")

    def __init__(self, manager: str) -> None:
        self.manager = manager
        self.id_prefix = manager  # With the generation, once there is one.
        self.seq = 0
        self.date: str | None = None
        # The current event as it came, and when.
        self.event = Decoded(manager, {}, b"")
        self.received: object = None
        self.outputs: list[Output] = []
        self.with_codes = False

    def next_event(self) -> list[Output]:
        self.seq += 1
        self.outputs = []
        return self.outputs

    def stamp(self) -> Stamp:
        """In a file of events, `received` may be anything."""
        received = self.received
        is_time = type(received) is str and len(received) <= _MAX_TIME_CHARACTERS
        return Stamp(self.seq, self.date, str(received) if is_time else None)

    def decision(self, fields: Json, hits: tuple[tuple[str, str], ...]) -> bytes:
        body = self._encode("decision", fields)
        output = (DECISIONS, self.manager, body, fields["verdict"], hits, False, fields.get("would"))
        self.outputs.append(tuple.__new__(Output, output))
        return body

    def repeat(self, body: bytes) -> None:
        first = orjson.loads(body)
        self.outputs.append(
            Output(DECISIONS, self.manager, body, first["verdict"], (), True, first.get("would"))
        )

    def alert(self, kind: str, fields: Mapping[str, Any]) -> None:
        """The last of `fields` is its `message`."""
        body = self._encode("alert", {"kind": kind, **fields, **self.code_of(fields["message"])})
        self.outputs.append(Output(OUTPUT_KINDS[kind].topic, self.manager, body, kind))

    def reject(self, event: Decoded, error: InvalidEvent) -> None:
        message = error.message
        body = self._encode(
            "reject", {"reason": message, "field": error.field, **self.code_of(message), **_echo(event)}
        )
        self.outputs.append(Output(REJECTS, self.manager, body, "reject"))

    def code_of(self, message: Message) -> Mapping[str, object]:
        """The fields that go with a message, under the version in force."""
        return message.coded() if self.with_codes else {}

    def _encode(self, output_type: str, fields: Json) -> bytes:
        return orjson.dumps(
            {
                "type": output_type,
                "id": f"{self.id_prefix}:{self.seq}:{len(self.outputs)}",
                "manager": self.manager,
                "date": self.date,
                "seq": self.seq,
                **fields,
            }
        )


def _echo(event: Decoded) -> Json:
    """The event as it came: as JSON if it is an object, else as text, and cut short if it is long."""
    raw = event.raw
    if len(raw) > MAX_ECHO_BYTES:
        return {"event": raw[:MAX_ECHO_BYTES].decode(errors="backslashreplace"), "truncated": True}
    if event.error is not None and event.error.field is None:
        return {"event": raw.decode(errors="backslashreplace")}
    # In valid JSON a line break can only be white space.
    one_line = raw.removeprefix(BOM_UTF8).replace(b"\r", b" ").replace(b"\n", b" ").strip()
    return {"event": orjson.Fragment(one_line)}
