"""What the HTTP API needs of a runtime: answers to events, past outputs, and the journal behind them."""

import re
from collections.abc import AsyncGenerator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

from monitor.model.errors import UserError, quote
from monitor.model.output_ids import Generation, generation_at, generation_in, id_prefix
from monitor.model.outputs import Output
from monitor.model.wire import Decoded
from monitor.service.replica import JournalRecord
from monitor.service.snapshots import Snapshot
from monitor.service.worker import Runtime

if TYPE_CHECKING:
    from monitor.broker.connection import Connection

OutputPosition = tuple[int, int]  # An output's `seq`, and its place among the outputs of that event.
LAST_PLACE = 2**31

# A quotation mark in a manager's name is escaped, so the first match is the end of the output's id.
_END_OF_ID = re.compile(rb':(\d+):(\d+)","manager":')


# An output's id, or `end` in place of its last number. The time that may follow speeds up a search of Kafka.
_CURSOR = re.compile(r":([0-9]{1,18}):([0-9]{1,9}|end)(?:@([0-9]{1,15}))?\Z")


class Unavailable(UserError):
    """Trying again later may help."""


class DiskFull(Unavailable):
    pass


class TooLarge(UserError):
    """Its topic will not take an event, however often it is sent."""


class Inbound(NamedTuple):
    topic: str
    event: Decoded
    trace: bytes | None = None  # Its `traceparent`.


class Cursor(NamedTuple):
    position: OutputPosition
    at_ms: int = 0  # About when the output there was made, or 0. Kafka is searched from that time.


class PublishedOutput(NamedTuple):
    cursor: Cursor
    body: bytes


class Selection(NamedTuple):
    """Outputs up to, and with, the position `until`. A decision that was given again counts once."""

    manager: str
    topics: Sequence[str]
    until: OutputPosition


def position_of(body: bytes) -> OutputPosition | None:
    """None for a record that is no output."""
    found = _END_OF_ID.search(body)
    return (int(found[1]), int(found[2])) if found else None


def cursor_text(cursor: Cursor, manager: str, generations: Sequence[Generation]) -> str:
    (seq, place), at_ms = cursor
    prefix = id_prefix(manager, generation_at(generations, seq))
    return f"{prefix}:{seq}:{'end' if place == LAST_PLACE else place}" + (f"@{at_ms}" if at_ms else "")


def read_cursor(text: str, manager: str, generations: Sequence[Generation], seq: int) -> Cursor:
    """A place among events that a restore has lost is taken as the place just before that restore."""
    found = _CURSOR.search(text)
    if found is None:
        raise UserError(f"{quote(text)} is no id of an output, or of a message of the stream")
    own, own_seq = generation_in(text, manager), int(found[1])
    restore = next((each for each in generations if each.number > own), None)
    if restore and own_seq >= restore.first_seq:
        return Cursor((restore.first_seq - 1, LAST_PLACE))
    if own_seq > seq or own > max((each.number for each in generations), default=0):
        raise UserError(f"{quote(text)} is from another journal: this manager is at seq {seq}")
    return Cursor((own_seq, LAST_PLACE if found[2] == "end" else int(found[2])), int(found[3] or 0))


class Backend(Runtime, Protocol):
    """Every manager named must be one that this worker serves."""

    @property
    def journal_place(self) -> "Path | Connection":
        """For a reader with a thread of its own."""

    async def decide(self, events: Sequence[Inbound]) -> list[Output]:
        """Stores the events in order, and returns what they caused."""

    async def latest(self, selection: Selection, count: int) -> list[PublishedOutput]:
        """Oldest first."""

    def since(self, selection: Selection, after: Cursor) -> AsyncGenerator[list[PublishedOutput]]:
        """In order, with none left out."""

    def snapshots_before(self, manager: str, seq: int) -> AsyncGenerator[Snapshot]:
        """From the highest offset down. The first few may yet turn out to be later than that event."""

    def records_from(self, manager: str, start: int) -> AsyncGenerator[list[JournalRecord]]:
        """The manager's partition of the journal, as far as it has been applied."""
