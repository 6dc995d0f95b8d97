"""Each version of each waiver that covered a day of a period."""

from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.views.mandates import every_waiver
from monitor.model.dates import Day
from monitor.model.events import Waiver


class SeenWaiver(NamedTuple):
    fund: str
    waiver: Waiver
    seq: int  # Of an event at which it stood so.
    replaced: Day | None = None


class WaiverLog:
    def __init__(self) -> None:
        self.replaced: list[SeenWaiver] = []
        self.latest: dict[str, SeenWaiver] = {}  # By id.

    def look(self, manager: Manager) -> None:
        """At the start of each day, and after any event that may have brought one."""
        today = manager.today or ""
        for fund, waiver in every_waiver(manager):
            old = self.latest.get(waiver.id)
            if old and old.waiver != waiver and old.waiver.from_ <= today:
                self.replaced.append(old._replace(replaced=today))
            self.latest[waiver.id] = SeenWaiver(fund, waiver, manager.seq)
