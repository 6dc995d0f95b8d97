"""Changes to the issuer, kind or rating of what is held, gathered while events are applied."""

from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.views.filing.held_facts import FactChange, FactsBefore
from monitor.model.dates import Day
from monitor.model.wire import Fields


class HeldChange(NamedTuple):
    date: Day | None
    seq: int
    received: object
    party: str | None  # As the `party` event that made the change names it.
    change: FactChange


class HeldLog:
    def __init__(self) -> None:
        self.changes: list[HeldChange] = []
        self._before: FactsBefore | None = None

    def prepare(self, manager: Manager, event: Fields) -> None:
        self._before = FactsBefore(manager, event) if event.get("type") in ("instrument", "party") else None

    def add(self, manager: Manager, event: Fields, received: str) -> None:
        before, self._before = self._before, None
        if before:
            party, time = (
                event.get("id") if event["type"] == "party" else None,
                received or event.get("received"),
            )
            self.changes += (
                HeldChange(manager.today, manager.seq, time, party, each) for each in before.changes(manager)
            )
