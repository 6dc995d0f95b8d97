"""Publishes `day` and `close` on trading days, like any feed, so that they cannot overtake queued fills."""

import asyncio
import logging
from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

import orjson

from monitor.engine.manager import Manager
from monitor.engine.views.calendar import is_trading_day
from monitor.model.event_types import EVENT_TYPES
from monitor.model.wire import DEFAULT_MANAGER, Fields
from monitor.service.worker import Runtime, Worker

log = logging.getLogger(__name__)

SHANGHAI = ZoneInfo("Asia/Shanghai")

# A `day` that did not take, such as a jump that needs `confirm`, is sent again this much later.
_RETRY = timedelta(minutes=10)


class Clock:
    """Each worker keeps the time of the managers that it serves."""

    def __init__(self, worker: Worker, runtime: Runtime, day_at: time, close_at: time) -> None:
        self._worker = worker
        self._runtime = runtime
        self._day_at = day_at
        self._close_at = close_at
        self._day_sent: dict[str, datetime] = {}
        self._closed: dict[str, str] = {}

    async def run(self) -> None:
        while True:
            await self.tick(datetime.now(SHANGHAI))
            await asyncio.sleep(1)

    async def tick(self, now: datetime) -> None:
        now = now.astimezone(SHANGHAI)
        managers = self._worker.managers()
        # The default manager gets its date before its first event, which may need one.
        for name in dict.fromkeys([DEFAULT_MANAGER, *managers]):
            if self._worker.serves(name) and (event := self._due(name, managers.get(name), now)):
                raw = orjson.dumps({**event, "manager": name, "source": "clock"})
                await self._runtime.submit(EVENT_TYPES[event["type"]].topic, name, raw)
                log.info("the clock published %s", event["type"], extra={"manager": name})

    def _due(self, name: str, manager: Manager | None, now: datetime) -> Fields | None:
        date = now.date().isoformat()
        if now.time() < self._day_at or not is_trading_day(manager, date):
            return None
        today = manager.today if manager else None
        if today is None or today < date:
            if name in self._day_sent and now - self._day_sent[name] < _RETRY:
                return None
            self._day_sent[name] = now
            # Never with `confirm`: a wrong system clock must not throw a book far ahead.
            return {"type": "day", "date": date}
        if today == date and now.time() >= self._close_at and self._closed.get(name) != date:
            self._closed[name] = date
            return {"type": "close"}
        return None
