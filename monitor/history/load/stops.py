"""Finds the events that a load is to stop before."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from monitor.history.archive import Archive
from monitor.history.partition_replay import PartitionReplay, Step, Wanted
from monitor.model.dates import Day
from monitor.model.errors import UserError, quote, suggest


class Before(NamedTuple):
    manager: str | None  # None, with a date, is every manager that reached it.
    moment: int | Day  # An event's `seq`, or else the `day` that reached that date.

    def is_reached_by(self, step: Step) -> bool:
        manager = step.manager
        if self.manager not in (None, manager.name):
            return False
        return (
            manager.seq == self.moment
            if isinstance(self.moment, int)
            else (manager.today or "") >= self.moment
        )


class FoundStop(NamedTuple):
    offset: int
    seq: int
    raw: bytes


def find_stops(archive: Archive, wanted: Sequence[Before]) -> dict[str, FoundStop]:
    """By manager. It takes a replay, since only the engine knows which entries are events."""
    if not wanted:
        return {}
    names = {each.manager for each in wanted}
    only = Wanted(next(iter(names)) if len(names) == 1 else None)
    replays: dict[int, PartitionReplay] = {}
    found: dict[str, FoundStop] = {}
    unreached = set(wanted)
    for number, offset, data in archive.records():
        if number not in replays:
            replays[number] = PartitionReplay(only, partial(_records_of, archive, number))
        if (step := replays[number].apply(offset, data)) is None:
            continue
        if reached := [each for each in wanted if each.is_reached_by(step)]:
            found.setdefault(step.manager.name, FoundStop(offset, step.manager.seq, step.event.raw))
            unreached.difference_update(reached)
        if not unreached and None not in names:
            break
    for each in wanted:
        if each in unreached:
            raise UserError(f"{archive.name} has no {_why_not(each, list(replays.values()))}")
    return found


def _records_of(archive: Archive, partition: int) -> Iterator[tuple[int, bytes]]:
    return ((offset, data) for number, offset, data in archive.records() if number == partition)


def _why_not(before: Before, replays: list[PartitionReplay]) -> str:
    if before.manager is None:
        return f"manager that reached {before.moment}"
    managers = {name: each for replay in replays for name, each in replay.managers.items()}
    if before.manager not in managers:
        seen = {name for replay in replays for name in replay.names}
        return f"manager {quote(before.manager)}: {suggest(before.manager, seen)}"
    manager = managers[before.manager]
    what = "event" if isinstance(before.moment, int) else "day"
    end = f"event {manager.seq} on {manager.today}"
    return f"{what} {before.moment} of {quote(manager.name)}, which ends at {end}"
