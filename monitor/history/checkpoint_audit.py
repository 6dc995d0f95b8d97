"""Whether a checkpoint follows from the records before it."""

from collections.abc import Iterator
from hashlib import sha256

from monitor.engine.partition import Partition
from monitor.history.partition_replay import PartitionReplay
from monitor.history.stretches import Stretch
from monitor.service.checkpoints import standings
from monitor.service.snapshots import restore_snapshot

_NOT_FOLLOWING = "does not follow from the records before it"


def flaw_of_checkpoint(stretch: Stretch, replay: PartitionReplay, chosen: str | None) -> str | None:
    """Of the one that closes the stretch, which the replay has just finished."""
    checkpoint, replayed = stretch.closing, replay.partition
    assert checkpoint is not None
    labelled = {name: each for name, each in checkpoint.managers.items() if chosen in (None, name)}
    if labelled != standings(replayed):
        return f"{_NOT_FOLLOWING}: its label has other managers, dates or numbers of events"
    state = stretch.store.state_of(stretch.partition, checkpoint)
    try:
        stored = restore_snapshot(state, only=None if chosen is None else [chosen])
    except MemoryError:
        raise
    except Exception as error:
        return f"is damaged: {error}"
    # Both as this release writes them. A restore settles some things, so the replay may need one too.
    digest = _digest(stored.capture())
    if digest != _digest(replayed.capture()) and digest != _digest(
        Partition.restore(replayed.capture()).capture()
    ):
        return f"{_NOT_FOLLOWING}: its state differs"
    if checkpoint.since == stretch.start and replay.days:
        if (index := stretch.read_index()) is None:
            return "is damaged: its index of orders cannot be read"
        if index.tables_of(chosen) != replay.days.index.tables_of(chosen):
            return f"{_NOT_FOLLOWING}: its index of orders differs"
        # A log that cannot be read hides nothing: a search replays the stretch.
        if (log := stretch.read_decisions()) and not log.agrees_with(replay.days.index.decisions, chosen):
            return f"{_NOT_FOLLOWING}: its log of decisions differs"
    return None


def _digest(pieces: Iterator[bytes]) -> bytes:
    digest = sha256()
    for piece in pieces:
        digest.update(piece + b"\n")
    return digest.digest()
