"""What a place offers that keeps a journal with its checkpoints. Each method is about one partition."""

import sys
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Self

from monitor.model.journal import JournalError

if TYPE_CHECKING:
    from monitor.service.checkpoints import Checkpoint
    from monitor.service.snapshots import Snapshot

ARCHIVED_FORMAT = 1  # Of the note that says when the archive was last up to date.


class ArchiveNeeded(JournalError):
    def __init__(self, name: str, partition: int, offset: int, first: int) -> None:
        super().__init__(
            f"partition {partition} of {name} lacks offset {offset}, and starts at {first}. If it was "
            "trimmed, the archive is needed: give its folder in place of --broker or --data"
        )


def warn(message: str) -> None:
    print(f"monitor: {message}", file=sys.stderr)


class Store:
    """A broker, a data folder or an archive of format 2. It is open inside a `with`."""

    name: str
    partitions: int

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def bounds(self, partition: int) -> tuple[int, int]:
        """The first offset that is kept, and the next to be written, as they are now."""
        raise NotImplementedError

    def read(self, partition: int, start: int, stop: int) -> Iterator[tuple[int, bytes]]:
        """Offsets and records. Another read may begin and end before this one goes on."""
        raise NotImplementedError

    def checkpoints(self, partition: int) -> list["Checkpoint"]:
        """From the lowest offset up. Those before the first offset have an index, and may have no state."""
        return []

    def state_of(self, partition: int, checkpoint: "Checkpoint") -> "Snapshot":
        raise NotImplementedError

    def index(self, partition: int, checkpoint: "Checkpoint") -> bytes:
        raise NotImplementedError

    def decisions(self, partition: int, checkpoint: "Checkpoint") -> bytes:
        """Its log of them. Nothing if it has none."""
        raise NotImplementedError

    def note_archived(self, ends: Mapping[int, int], seconds: int) -> None:
        """Tells the service, if there is one, that the archive was up to date at that time."""

    def latest_snapshot(self, partition: int) -> int:
        """The offset of the service's latest, or 0."""
        raise NotImplementedError

    def trim(self, partition: int, offset: int) -> None:
        """Removes the records before it."""
        raise NotImplementedError


def exactly(store: Store, partition: int, start: int, stop: int) -> Iterator[tuple[int, bytes]]:
    """As `read`, but it raises if a record is missing."""
    for offset, data in store.read(partition, start, stop):
        if offset != start:
            break
        yield offset, data
        start += 1
    if start < stop:
        raise JournalError(f"partition {partition} of {store.name} lacks offset {start}")
