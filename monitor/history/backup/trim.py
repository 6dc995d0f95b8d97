"""Removes from the journal what an archive is proved to hold, and nothing that the service may still read."""

from typing import NamedTuple

from monitor.history.backup.export import COMPARED_RECORDS, NotTheContinuation, check_same, check_shape
from monitor.history.backup.reader import SegmentedArchive
from monitor.history.stores import Store
from monitor.model.dates import Day
from monitor.model.journal import JournalError
from monitor.service.checkpoints import Checkpoint
from monitor.service.snapshots import restore_snapshot


class Cut(NamedTuple):
    partition: int
    first: int
    offset: int  # The journal's first offset afterwards.
    reason: str  # Why it is no later.


def plan_trim(store: Store, origin: str, archive: SegmentedArchive, before: Day | None) -> list[Cut]:
    """Raises unless the whole archive is sound, and has the same bytes as each record that is to go."""
    check_shape(store, origin, archive.seal, archive.folder)
    archive.check(archive.refuse)
    cuts = [_cut(store, archive, number, before) for number in range(store.partitions)]
    for partition, first, offset, _ in cuts:
        archived = archive.seal.ends[partition]
        check_same(store, archive, partition, first, offset)
        # And the next export must be able to go on from the archive's end.
        check_same(store, archive, partition, max(offset, archived - COMPARED_RECORDS), archived)
    return cuts


def _cut(store: Store, archive: SegmentedArchive, partition: int, before: Day | None) -> Cut:
    """At a checkpoint, which is then the last resort of a restart, a rebuild after a fault and a replay."""
    checkpoints = store.checkpoints(partition)
    (first, end), archived = store.bounds(partition), archive.seal.ends[partition]
    if end < archived:
        raise NotTheContinuation(
            store, archive.folder, f"partition {partition} is shorter than the archive's"
        )
    if first > archived:
        raise JournalError(f"partition {partition} of {store.name} starts after the end of {archive.name}")
    later = [each for each in checkpoints if each.offset > first]
    saved = store.latest_snapshot(partition) if later else 0
    reason = "no later day has a checkpoint"
    for checkpoint in reversed(later):
        if before and _has_reached(checkpoint, before):
            reason = f"the days from {before} on are kept"
        elif checkpoint.offset >= archived:
            reason = "later days are not all archived"
        elif checkpoint.offset > saved:
            reason = "the service has no snapshot after a later checkpoint yet"
        elif not _restores(store, partition, checkpoint):
            reason = f"the checkpoint at offset {checkpoint.offset} is damaged"
        else:
            return Cut(partition, first, checkpoint.offset, reason)
    return Cut(partition, first, first, reason)


def _has_reached(checkpoint: Checkpoint, date: Day) -> bool:
    return any((each.date or "") >= date for each in checkpoint.managers.values())


def _restores(store: Store, partition: int, checkpoint: Checkpoint) -> bool:
    state = store.state_of(partition, checkpoint)
    try:
        restore_snapshot(state)
    except MemoryError:
        raise
    except Exception:
        return False
    return True
