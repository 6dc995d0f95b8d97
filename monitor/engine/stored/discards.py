"""Frees forgotten records a few at a time."""

from typing import Any

_FREED_AT_A_TIME = 10  # More records than one event can add, so the backlog shrinks.


class Discards(list[dict[Any, Any]]):
    """Forgotten tables. Freeing a whole day's records at once would hold up decisions for a second."""

    def free_some(self) -> None:
        table = self[-1]
        for _ in range(min(len(table), _FREED_AT_A_TIME)):
            table.popitem()
        if not table:
            self.pop()
