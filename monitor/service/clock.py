"""Publishes `day` and `close` on working days, like any feed, so that they cannot overtake queued fills."""

import asyncio
import logging
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

import orjson

from monitor.engine.manager import Manager
from monitor.engine.ticks import MAX_CATCH_UP_DAYS
from monitor.engine.views.calendar import coming_calendar
from monitor.engine.views.status import fund_names
from monitor.model.dates import Day, add_days, days_between
from monitor.model.errors import quote
from monitor.model.event_types import EVENT_TYPES
from monitor.model.wire import BY_CLOCK, DEFAULT_MANAGER, Fields
from monitor.service.worker import Runtime, Worker

log = logging.getLogger(__name__)

SHANGHAI = ZoneInfo("Asia/Shanghai")

# A `day` that did not take is sent again this much later.
_RETRY = timedelta(minutes=10)
_TICK_SECONDS = 1
_CATCHING_UP_SECONDS = 0.02


class Clock:
    """Each worker keeps the time of the managers that it serves."""

    def __init__(self, worker: Worker, runtime: Runtime, day_at: time, close_at: time) -> None:
        self._worker = worker
        self._runtime = runtime
        self._day_at = day_at
        self._close_at = close_at
        self._day_sent: dict[str, tuple[Day, datetime]] = {}
        self._closed: dict[str, str] = {}
        self._now: datetime | None = None  # Of the last tick.

    async def run(self) -> None:
        while True:
            sent = await self.tick(datetime.now(SHANGHAI))
            await asyncio.sleep(_CATCHING_UP_SECONDS if sent else _TICK_SECONDS)

    async def tick(self, now: datetime) -> bool:
        """Returns whether it published anything."""
        self._now = now = now.astimezone(SHANGHAI)
        sent = False
        for name, manager in self._served().items():
            if event := self._due(name, manager, now):
                raw = orjson.dumps({**event, "manager": name, "source": BY_CLOCK})
                await self._runtime.submit(EVENT_TYPES[event["type"]].topic, name, raw)
                log.info("the clock published %s", event["type"], extra={"manager": name})
                sent = True
        return sent

    def why_behind(self) -> str | None:
        """It reads the managers as they are now, so a worker is never ready between a restore and a tick."""
        now = self._now or datetime.now(SHANGHAI)
        for name, manager in self._served().items():
            if manager and manager.today and manager.today < (wanted := self._latest_day(manager, now)):
                behind = f"the date of {quote(name)} is behind {wanted}"
                if days_between(manager.today, wanted) <= MAX_CATCH_UP_DAYS:
                    return behind
                if fund_names(manager):  # One stray event must not keep the service unready for good.
                    advice = "send that `day` with confirm: true, or leave it out of --managers"
                    return f"{behind}: check the system clock, and then {advice}"
        return None

    def _served(self) -> dict[str, Manager | None]:
        worker, managers = self._worker, self._worker.managers()
        # A manager that is expected gets its date before its first event, which may need one.
        names = worker.guards.managers or (DEFAULT_MANAGER, *managers)
        return {name: managers.get(name) for name in names if worker.serves(name)}

    def _latest_day(self, manager: Manager | None, now: datetime) -> Day:
        """The last working day that should have started by now."""
        date = now.date().isoformat()
        return coming_calendar(manager).add_working_days(add_days(date, int(now.time() >= self._day_at)), -1)

    def _due(self, name: str, manager: Manager | None, now: datetime) -> Fields | None:
        date, wanted = now.date().isoformat(), self._latest_day(manager, now)
        today = manager.today if manager else None
        if today is None:
            return self._day(name, date, now) if wanted == date else None
        if today < wanted and days_between(today, wanted) <= MAX_CATCH_UP_DAYS:
            # One day at a time, so that each has its close, its maturities and the trades that waited for it.
            return self._day(name, coming_calendar(manager).add_working_days(today, 1), now)
        if today == wanted == date and now.time() >= self._close_at and self._closed.get(name) != date:
            self._closed[name] = date
            return {"type": "close"}
        return None

    def _day(self, name: str, date: Day, now: datetime) -> Fields | None:
        last_date, sent_at = self._day_sent.get(name, ("", now))
        if last_date == date and now - sent_at < _RETRY:
            return None
        self._day_sent[name] = (date, now)
        return {"type": "day", "date": date}
