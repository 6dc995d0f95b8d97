"""Checks that a journal is empty or holds the start of the same load, writes the rest, and reads it back."""

from collections.abc import Iterable, Iterator
from hashlib import sha256
from pathlib import Path
from time import time_ns
from typing import NamedTuple, Protocol

from monitor.engine.versions import FIRST_VERSION
from monitor.history.archive import Archive
from monitor.history.load.moves import note_loaded, stopped_folder_of
from monitor.history.load.plan import Contents, Plan, Routed
from monitor.model import journal
from monitor.model.errors import UserError
from monitor.model.journal import JournalError, Mark


class Destination(Protocol):
    """The journal to load into."""

    name: str
    partitions: int
    elsewhere: str  # What to do if it cannot take the archive.

    def records(self) -> Iterable[tuple[int, bytes]]:
        """All that it holds now, each with its partition."""

    def check_unused(self, archive: Archive) -> None:
        """Raises if anything beside the journal would be applied on top of the archive."""

    def write(self, records: Iterator[Routed]) -> None: ...


class Loaded(NamedTuple):
    plan: Plan
    earlier: int  # How many of the archive's events an interrupted load had written.
    vouching_folder: Path | None  # If only that made it a move.


class _Tally:
    """The records of each partition, as a count and a hash of each with the version that decides it."""

    def __init__(self, partitions: int) -> None:
        self.counts = [0] * partitions
        self.entries = 0
        self.versions = [FIRST_VERSION] * partitions  # In force at the end, by a worker's mark too.
        self.begun: Mark | None = None  # One of a load's marks.
        self._hashes = [sha256() for _ in range(partitions)]

    def add(self, record: Routed) -> None:
        self.counts[record.partition] += 1
        self.entries += not record.is_mark
        version = 0 if record.is_mark else record.version
        self._hashes[record.partition].update(sha256(b"%d %s" % (version, record.data)).digest())

    def digests(self) -> list[bytes]:
        return [each.digest() for each in self._hashes]


def load_journal(destination: Destination, contents: Contents, told_move: bool | None) -> Loaded:
    """If the caller does not say, it is a restore unless the archive's own data folder shows no loss."""
    present, folder = _read_back(destination), stopped_folder_of(contents)
    if present.begun:  # The first run settled both.
        generation = present.begun.restoring
        if told_move is False and not generation:
            raise UserError(f"{destination.name} was already loaded as a move: {destination.elsewhere}")
        is_move = bool(told_move) or not generation
    else:
        is_move = (folder is not None and not contents.stops) if told_move is None else told_move
        generation = 0
    if not generation and (contents.stops or not is_move):
        generation = max(time_ns() // 1_000_000, contents.generation + 1)
    plan = Plan(contents, destination.partitions, is_move, generation)
    wanted = _check_fit(destination, plan.records(), present)
    if wanted.counts != present.counts:
        if not present.begun:
            destination.check_unused(contents.archive)
        destination.write(_beyond(present, plan.records()))
        if _read_back(destination).digests() != wanted.digests():
            raise JournalError(
                f"something else wrote to {destination.name} during the load: stop the service, "
                f"{destination.elsewhere}"
            )
    if folder:
        note_loaded(folder, contents)
    return Loaded(
        plan, min(present.entries, contents.entries.total()), folder if is_move and not told_move else None
    )


def _beyond(present: _Tally, records: Iterator[Routed]) -> Iterator[Routed]:
    """Those that the journal still lacks."""
    to_skip = list(present.counts)
    for record in records:
        if to_skip[record.partition]:
            to_skip[record.partition] -= 1
        else:
            yield record


def _check_fit(destination: Destination, records: Iterator[Routed], present: _Tally) -> _Tally:
    """Before anything is written. The journal may hold the start of the load, and no mark beyond that."""
    whole, start = _Tally(destination.partitions), _Tally(destination.partitions)
    overtaken = None  # The first event still to be loaded that the journal would give to a later version.
    for record in records:
        whole.add(record)
        if start.counts[record.partition] < present.counts[record.partition]:
            start.add(record)
        elif not record.is_mark and record.version < present.versions[record.partition]:
            overtaken = overtaken or record
    if start.digests() != present.digests():
        again = "to finish a load, give its archive and its flags again; otherwise " if present.begun else ""
        raise UserError(
            f"{destination.name} already holds other events, and nothing was loaded: "
            f"{again}{destination.elsewhere}"
        )
    if overtaken:
        marked = present.versions[overtaken.partition]
        raise UserError(
            f"a worker has marked {destination.name} for engine version {marked}, and the archive's "
            f"events of version {overtaken.version} cannot follow that mark, so nothing was loaded: "
            f"{destination.elsewhere} before any worker starts"
        )
    return whole


def _read_back(destination: Destination) -> _Tally:
    tally = _Tally(destination.partitions)
    for number, data in destination.records():
        record = journal.decode(data)
        if isinstance(record, Mark):
            tally.versions[number] = max(tally.versions[number], record.engine)
            if record.loading is None:
                continue
            tally.begun = record
        tally.add(Routed(number, tally.versions[number], data, is_mark=isinstance(record, Mark)))
    return tally
