"""The versions of one list or one fund's terms."""

from collections.abc import Callable
from typing import Generic, TypeVar

from monitor.model.dates import FIRST_DAY, Day

Item = TypeVar("Item")


class Schedule(Generic[Item]):
    """Versions by effective date. The latest date not after today wins, then the later event."""

    def __init__(self, reaches_back: bool = False) -> None:
        self.versions: list[tuple[Day, Item]] = []
        # For a statement that comes late: versions that are no longer in force, and whether the oldest that
        # is known stands for all earlier dates.
        self.past: dict[Day, Item] = {}
        self.reaches_back = reaches_back

    def add(self, effective: Day, item: Item, today: Day) -> None:
        self.versions.append((effective, item))
        if today != FIRST_DAY:
            self.advance(today)

    def put(self, effective: Day, item: Item, today: Day) -> None:
        """As `add`, but in the place of a version of that date, and never ahead of a later one."""
        places = [index for index, (date, _) in enumerate(self.versions) if date == effective]
        if places:
            self.versions[places[-1]] = (effective, item)
        elif effective == FIRST_DAY:
            self.versions.insert(0, (effective, item))
        else:
            self.add(effective, item, today)

    def revise_after(self, day: Day, revise: Callable[[Item], Item]) -> None:
        """Every version that began, or begins, after that day."""
        self.past = {date: revise(item) if date > day else item for date, item in self.past.items()}
        self.versions = [(date, revise(item) if date > day else item) for date, item in self.versions]

    def drop_from(self, day: Day) -> None:
        self.past = {date: item for date, item in self.past.items() if date < day}
        self.versions = [version for version in self.versions if version[0] < day]

    def keep_oldest_before(self, day: Day) -> None:
        """A first version may also stand for earlier dates. A change from that day must leave it to them."""
        if self.reaches_back and self.versions and self.versions[0][0] >= day > FIRST_DAY:
            self.past.setdefault(FIRST_DAY, self.versions[0][1])

    def since(self, day: Day) -> Day | None:
        """The date of the version that is in force on a day, from today on."""
        version = self._winner(day)
        return None if version is None else version[0]

    def from_day(self, day: Day) -> list[Item]:
        """The version of that day, and every later one."""
        later = (item for date, item in (*self.past.items(), *self.versions) if date > day)
        first = self.as_of(day)
        return [*later] if first is None else [first, *later]

    def backdate(self, since: Day, item: Item) -> None:
        """Of a version that took effect today, but says that it has been since then."""
        self.past = {date: old for date, old in self.past.items() if date < since} | {since: item}

    def on(self, today: Day) -> Item | None:
        version = self._winner(today)
        return None if version is None else version[1]

    def as_of(self, day: Day) -> Item | None:
        """The same, for any date that a statement may have."""
        if (item := self.on(day)) is not None:
            return item
        if earlier := [date for date in self.past if date <= day]:
            return self.past[max(earlier)]
        return self.versions[0][1] if self.reaches_back else None

    def advance(self, today: Day) -> None:
        """Sets aside what can never be in force again."""
        winner = self._winner(today)
        for index, version in enumerate(self.versions):
            if version is not winner and version[0] <= today:
                is_oldest = not index and self.reaches_back and FIRST_DAY not in self.past
                self.past[FIRST_DAY if is_oldest else version[0]] = version[1]
        self.versions = ([winner] if winner else []) + [v for v in self.versions if v[0] > today]

    def forget_before(self, day: Day) -> None:
        """The version of that day then stands for all earlier ones."""
        earlier = [date for date in self.past if date <= day]
        if self.past and self.on(day) is not None:
            self.past, self.reaches_back = {}, True
        elif len(earlier) > 1:
            later = {date: item for date, item in self.past.items() if date > day}
            self.past, self.reaches_back = {FIRST_DAY: self.past[max(earlier)], **later}, True

    def begin_history(self, today: Day) -> None:
        self.past, self.reaches_back = {}, self.on(today) is not None

    def _winner(self, today: Day) -> tuple[Day, Item] | None:
        winner = None
        for version in self.versions:
            # An undated version sent before the first `day` has FIRST_DAY, and applies at once.
            if version[0] <= today and (winner is None or version[0] >= winner[0] or version[0] == FIRST_DAY):
                winner = version
        return winner
