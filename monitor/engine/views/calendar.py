"""Which days a manager works on."""

from functools import lru_cache

from monitor.engine.manager import Manager
from monitor.model.calendar import Calendar
from monitor.model.dates import Day
from monitor.rules.shipped import WORKDAYS, read_days, shipped_calendar, shipped_text

_Years = tuple[tuple[int, tuple[Day, ...]], ...]


def coming_calendar(manager: Manager | None) -> Calendar:
    """The one that its next `day` will bring, which after an upgrade may know another year."""
    calendars = manager.state.reference.calendars if manager else None
    if calendars is None or not calendars.own_closures:
        return shipped_calendar()
    return _with_shipped(tuple(calendars.own_closures.items()), tuple(calendars.own_workdays.items()))


@lru_cache(maxsize=1 << 8)
def _with_shipped(closures: _Years, workdays: _Years) -> Calendar:
    shipped = read_days(shipped_text(WORKDAYS))
    return Calendar({**shipped_calendar().closures, **dict(closures)}, shipped | dict(workdays))
