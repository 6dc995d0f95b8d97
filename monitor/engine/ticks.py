"""A tick says that a date has begun. Whoever writes it need not know the manager's date or holidays."""

from monitor.engine.handlers.days import calendar_with
from monitor.engine.manager import Manager
from monitor.model.dates import Day, days_between
from monitor.model.wire import Attachments

# No event takes a date back, so a system clock in the wrong year must not be followed.
MAX_CATCH_UP_DAYS = 360


def is_due_for(manager: Manager, date: Day, shipped: Attachments) -> bool:
    """A manager that has no date yet waits for a `day`, which may start it on an earlier one."""
    return (
        manager.today is not None
        and 0 < days_between(manager.today, date) <= MAX_CATCH_UP_DAYS
        and calendar_with(manager.state, shipped).is_working_day(date)
    )
