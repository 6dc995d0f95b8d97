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

    def latest_past(hour: time) -> Day:
        has_passed = now >= at_time(date, f"{hour:%H:%M}")
        return calendar.add_trading_days(add_days(date, int(has_passed)), -1)

    earliest = latest_past(guards.day_at if guards.clock_on else max(guards.day_at, MARKET_OPENS))
    latest = calendar.add_trading_days(latest_past(MARKET_CLOSES), 1)
    if today > latest:
        return max(calendar.trading_days_between(latest, today), 1)
    return -calendar.trading_days_between(today, earliest)
