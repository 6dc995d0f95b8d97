"""What the HTTP API needs of a runtime: answers to events, past outputs, and the journal behind them."""

import re
from collections.abc import AsyncGenerator, Sequence
from typing import NamedTuple, Protocol

from monitor.model.errors import UserError
from monitor.model.outputs import Output
from monitor.model.wire import Decoded
from monitor.service.replica import JournalRecord
from monitor.service.snapshots import Snapshot
from monitor.service.worker import Runtime

OutputPosition = tuple[int, int]  # An output's `seq`, and its place among the outputs of that event.
LAST_PLACE = 2**31

# A quotation mark in a manager's name is escaped, so the first match is the end of the output's id.
_END_OF_ID = re.compile(rb':(\d+):(\d+)","manager":')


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


class Backend(Runtime, Protocol):
    """Every manager named must be one that this worker serves."""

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
