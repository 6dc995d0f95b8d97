"""The settings of `serve` that bear on an event. They are journalled with it, so a replay says the same."""

from datetime import time
from typing import NamedTuple

from monitor.model.wire import BY_CLOCK, CLOCK_ON, UNLISTED_MANAGER, Attachments, Fields
from monitor.rules.shipped import attachments_for


class Guards(NamedTuple):
    clock_on: bool = False
    managers: tuple[str, ...] | None = None  # None admits any name.
    day_at: time = time(6)

    def admits(self, manager: str) -> bool:
        return self.managers is None or manager in self.managers

    def attachments(self, manager: str, fields: Fields) -> Attachments | None:
        if not self.admits(manager):
            return {UNLISTED_MANAGER: ""}
        shipped = attachments_for(fields)
        if shipped and self.clock_on and fields["type"] == "day":
            return {**shipped, CLOCK_ON: BY_CLOCK if fields.get("source") == BY_CLOCK else ""}
        return shipped
