"""Which days a manager trades on."""

from monitor.engine.manager import Manager
from monitor.model.calendar import Calendar
from monitor.model.dates import Day
from monitor.rules.shipped import shipped_calendar


def is_trading_day(manager: Manager | None, date: Day) -> bool:
    """By the calendar that its next `day` will bring, which after an upgrade may know another year."""
    own = manager.state.reference.own_closures if manager else {}
    return Calendar({**shipped_calendar().closures, **own}).is_trading_day(date)
