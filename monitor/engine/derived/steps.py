"""A figure that changes from day to day, and its lowest point."""

from bisect import bisect_left, bisect_right

from monitor.model.dates import Day


class Steps:
    """Zero today, until something is added.

    Most changes and questions are about the next few days. Each day remembers how far the figure falls after
    it, so these cost the same however much lies beyond.
    """

    __slots__ = ("_changes", "_falls", "_stale", "days")

    def __init__(self, today: Day) -> None:
        self.days = [today]  # Those on which it may change.
        self._changes = [0]
        self._falls = [(0, today)]  # From each day's figure to the lowest from then on, and its first day.
        self._stale = 0  # How many of the first falls are out of date.

    def copy(self) -> "Steps":
        other = Steps(self.days[0])
        other.days, other._changes, other._falls = self.days.copy(), self._changes.copy(), self._falls.copy()
        other._stale = self._stale
        return other

    def add(self, day: Day, amount: int) -> None:
        """From that day on, which is not before today."""
        days = self.days
        index = bisect_left(days, day)
        if index < len(days) and days[index] == day:
            self._changes[index] += amount
            if index > self._stale:
                self._stale = index
            return
        days.insert(index, day)
        self._changes.insert(index, amount)
        self._falls.insert(index, (0, day))
        self._stale = min(max(self._stale, index) + 1, len(days) - 1)

    def on(self, day: Day) -> int:
        return sum(self._changes[: bisect_right(self.days, day)])

    def lowest(self, start: Day, end: Day | None = None) -> tuple[int, Day]:
        """From `start` until the day before `end`, and the first day on which it is so low."""
        days, changes = self.days, self._changes
        index = bisect_right(days, start) - 1
        figure = sum(changes[: index + 1])
        if end is None:
            if index < self._stale:
                self._refresh(index)
            fall, day = self._falls[index]
            return figure + fall, day if fall else start
        found = (figure, start)
        for later in range(index + 1, bisect_left(days, end)):
            figure += changes[later]
            if figure < found[0]:
                found = (figure, days[later])
        return found

    def _refresh(self, down_to: int) -> None:
        falls = self._falls
        for index in range(self._stale - 1, down_to - 1, -1):
            fall, day = falls[index + 1]
            fall += self._changes[index + 1]
            falls[index] = (fall, day) if fall < 0 else (0, self.days[index])
        self._stale = down_to
