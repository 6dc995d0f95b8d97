"""Each version of each waiver that covered a day of a period."""

from monitor.engine.manager import Manager
from monitor.engine.views.mandates import FundWaiver, every_waiver
from monitor.model.dates import Day


class WaiverLog:
    def __init__(self) -> None:
        self.replaced: list[tuple[FundWaiver, Day]] = []  # With the day on which it was.
        self.latest: dict[str, FundWaiver] = {}  # By id.

    def look(self, manager: Manager) -> None:
        """At the start of each day, and after any event that may have brought one."""
        today = manager.today or ""
        for new in every_waiver(manager):
            old = self.latest.get(new.waiver.id, new)
            if old.waiver != new.waiver and old.waiver.from_ <= today:
                self.replaced.append((old, today))
            self.latest[new.waiver.id] = new
