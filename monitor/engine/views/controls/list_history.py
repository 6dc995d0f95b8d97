"""Which logged changes made the list that binds a fund, and who put each entry on it."""

from collections.abc import Iterator

from monitor.engine.manager import Manager
from monitor.engine.stored.changes import ChangedField, LoggedChange
from monitor.engine.stored.mandates import WHOLE_MANAGER
from monitor.engine.views.controls.log import NAMES_IN_A_DIFFERENCE, logged, number_of
from monitor.engine.views.controls.paging import Paced
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.names import fold
from monitor.model.outputs import Json
from monitor.model.vocabulary import BAN_LISTS

_FIRST_LIST = (ChangedField("own_list", "false", "true"), ChangedField("exists", "false", "true"))


class ListHistory:
    """`own_on` is a day on which the fund has its own list: the one that is read, or else the next."""

    def __init__(self, manager: Manager, name: str, fund: str | None, own_on: Day | None) -> None:
        self._manager, self._name, self._fund, self._own_on = manager, name, fund, own_on
        self._copy: LoggedChange | None = None  # That began the fund's own list, unless the log is younger.
        self._copy_is_of_managers = False

    def _of(self, *owners: str | None) -> Iterator[LoggedChange | None]:
        for change in logged(self._manager, "list", self._name):
            yield change if change and change.terms.subject.owner in owners else None

    def find_copy(self) -> Paced[None]:
        """Comes before the other methods."""
        for change in self._of(self._fund) if self._own_on else ():
            if change and _begins_a_list(change) and _starts(change) <= (self._own_on or FIRST_DAY):
                self._copy = change
                break
            yield
        if self._copy is None or self._name in BAN_LISTS:
            return
        self._copy_is_of_managers = self._name in self._manager.state.mandates.lists.get(WHOLE_MANAGER, {})
        for change in self._of(WHOLE_MANAGER):
            if change and self._reached_the_fund(change):
                self._copy_is_of_managers = True
                return
            if change and _begins_a_list(change):
                self._copy_is_of_managers = False
            yield

    def _reached_the_fund(self, change: LoggedChange) -> bool:
        if change.terms.subject.owner or self._own_on is None or self._name in BAN_LISTS:
            return True
        if (copy := self._copy) is None or _starts(change) > _starts(copy):
            return False
        # A list for a later day follows the manager's until that day.
        return change.stamp.seq < copy.stamp.seq or (change.stamp.date or FIRST_DAY) < _starts(copy)

    def changes(self) -> Iterator[LoggedChange | None]:
        """Newest first, with None for any other change."""
        for change in self._of(WHOLE_MANAGER, self._fund):
            yield change if change and self._reached_the_fund(change) else None

    def sign(self, entries: list[Json], day: Day) -> Paced[None]:
        own: dict[str, Json] = {}
        managers: dict[str, Json] = {}
        for entry in entries:
            if entry["source"] != "rulebook":
                (managers if entry["source"] == "manager" else own)[fold(entry["id"])] = entry
            yield
        yield from _trace(managers, self._of(WHOLE_MANAGER), day, "rulebook")
        origin = "manager" if self._copy_is_of_managers else "rulebook"
        copied = yield from _trace(own, self._of(self._fund), day, origin)
        if self._copy and self._copy_is_of_managers:
            reached = (
                each if each and self._reached_the_fund(each) else None for each in self._of(WHOLE_MANAGER)
            )
            yield from _trace(copied, reached, day, "rulebook", self._copy.stamp.seq)


def _trace(
    sought: dict[str, Json],
    changes: Iterator[LoggedChange | None],
    day: Day,
    origin: str,
    copied_at: int | None = None,
) -> Paced[dict[str, Json]]:
    """Goes back through one owner's changes until each entry's addition. Returns those that came as a copy.

    A list that was sent whole, at the event `copied_at`, keeps a name that the manager removed afterwards.
    """
    for change in changes:
        if not sought:
            break
        yield
        if change is None or _starts(change) > day:
            continue
        signature, is_later = _signature(change), copied_at is not None and change.stamp.seq > copied_at
        for side in NAMES_IN_A_DIFFERENCE:
            for name in map(fold, getattr(change.terms.difference, side)):
                if name in sought and side != "removed":
                    sought[name][side] = sought[name][side] or signature
                # After a removal, it came back in a way that the log does not show.
                if side == "added" or (side == "removed" and not is_later):
                    sought.pop(name, None)
                yield
        if _begins_a_list(change):
            for entry in sought.values():
                if entry["copied"] is None:
                    entry["copied"], entry["copied_from"] = signature, origin
                yield
            return sought
    return {}


def _begins_a_list(change: LoggedChange) -> bool:
    return any(each in _FIRST_LIST for each in change.terms.difference.fields[:1])


def _starts(change: LoggedChange) -> Day:
    return max(change.terms.effective or FIRST_DAY, change.stamp.date or FIRST_DAY)


def _signature(change: LoggedChange) -> Json:
    return {
        "change": str(number_of(change)),
        "date": change.stamp.date,
        "by": change.terms.by,
        "reviewed_by": change.review and change.review.by,
        "reason": change.terms.reason,
    }
