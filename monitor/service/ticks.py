"""Starts each manager's day in the journal, just ahead of the first event that arrived on that day.

The clock's own `day` goes through a topic, so after an outage it lands behind all that has waited there.
"""

from datetime import datetime, timedelta
from time import time

import orjson

from monitor.engine.ticks import MAX_CATCH_UP_DAYS
from monitor.model.dates import Day, add_days, days_between
from monitor.model.event_types import REFERENCE
from monitor.model.journal import CLOCK_SOURCE, Entry
from monitor.model.wire import BY_CLOCK, TICK, Decoded
from monitor.service.clock import SHANGHAI
from monitor.service.worker import Worker

# For a manager whose date is not known here. After a longer outage its first new day is a jump.
_LOOK_BACK_DAYS = 14
_REMEMBERED_MANAGERS = 10_000


class Ticks:
    """Belongs to one writer of the journal, for as long as all that it writes gets there."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker
        self._told: dict[str, tuple[Day, float]] = {}  # The latest date, and when it ends, in microseconds.

    def before(self, event: Decoded, arrived_us: int, received: str, epoch: int = 0) -> list[Entry]:
        """One for each date that has begun since the last. The engine passes over those that are not due."""
        guards, manager = self._worker.guards, event.manager
        told = self._told.get(manager)
        if (told and arrived_us < told[1]) or not guards.clock_on:
            return []
        if event.fields.get("type") == "day" or not guards.admits(manager):
            return []
        start = self._start_of_day(arrived_us)
        date = start.date().isoformat()
        if len(self._told) >= _REMEMBERED_MANAGERS:
            self._told.clear()
        self._told[manager] = (date, (start + timedelta(days=1)).timestamp() * 1e6)
        count = min(
            days_between(told[0], date) if told else self._days_behind(manager, date), MAX_CATCH_UP_DAYS
        )
        dates = [add_days(date, -back) for back in reversed(range(count))]
        return [self._tick(manager, each, arrived_us, received, epoch) for each in dates]

    def _start_of_day(self, arrived_us: int) -> datetime:
        # A topic may have its producers' times, and no producer may move the date on.
        arrived = datetime.fromtimestamp(max(min(arrived_us / 1e6, time()), 0), SHANGHAI)
        start = datetime.combine(arrived.date(), self._worker.guards.day_at, SHANGHAI)
        return start if start <= arrived else start - timedelta(days=1)

    def _days_behind(self, name: str, date: Day) -> int:
        manager = self._worker.managers().get(name)
        if manager and manager.today:
            return days_between(manager.today, date)
        return 1 if self._worker.serves(name) else _LOOK_BACK_DAYS

    def _tick(self, manager: str, date: Day, arrived_us: int, received: str, epoch: int) -> Entry:
        fields = {"type": "day", "date": date, "confirm": True, "manager": manager, "source": BY_CLOCK}
        attached = {**(self._worker.guards.attachments(manager, fields) or {}), TICK: ""}
        source = (REFERENCE, CLOCK_SOURCE, 0)
        return Entry(
            orjson.dumps(fields), received, *source, arrived_us=arrived_us, epoch=epoch, attachments=attached
        )
