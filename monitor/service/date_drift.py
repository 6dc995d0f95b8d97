"""How far a manager's date is from the one that the wall clock and its calendar call for."""

from datetime import datetime, time

from monitor.model.calendar import Calendar
from monitor.model.dates import Day, add_days, at_time, beijing_date
from monitor.service.guards import Guards

# The interbank market's hours, which take in the exchanges'.
MARKET_OPENS, MARKET_CLOSES = time(9), time(17)


def date_drift(today: Day, calendar: Calendar, guards: Guards, now: datetime) -> int:
    """In trading days: below 0 if it is behind, above 0 if it is ahead.

    A feed may start a day at any time between the last close and the opening. The clock has its own hour.
    """
    date = beijing_date(now)

    def after(hour: time) -> Day:
        """The first date on which that hour is yet to come."""
        return add_days(date, int(now >= at_time(date, f"{hour:%H:%M}")))

    # The clock opens every working day. A feed may skip one on which the exchanges are shut.
    if guards.clock_on:
        earliest = calendar.add_working_days(after(guards.day_at), -1)
    else:
        earliest = calendar.add_trading_days(after(max(guards.day_at, MARKET_OPENS)), -1)
    latest = calendar.add_trading_days(add_days(after(MARKET_CLOSES), -1), 1)
    if today > latest:
        return max(calendar.trading_days_between(latest, today), 1)
    return -max(calendar.trading_days_between(today, earliest), int(today < earliest))
