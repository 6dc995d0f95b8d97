"""The accountant's own calendar, for September and October 2026."""

from datetime import date, timedelta

EXCHANGES = ("sse", "szse")
HOLIDAYS = {date(2026, 9, 25), *(date(2026, 10, day) for day in range(1, 8))}
MAKE_UP_DAYS = {date(2026, 9, 20), date(2026, 10, 10)}


def is_trading(day):
    return day.weekday() < 5 and day not in HOLIDAYS


def is_working(day):
    return is_trading(day) or day in MAKE_UP_DAYS


def is_open(market, day):
    return is_trading(day) if market in EXCHANGES else is_working(day)


def after(day, count, counts):
    """The `count`th later day of which `counts` is true."""
    while count:
        day += timedelta(1)
        count -= counts(day)
    return day


def working_days(first, last):
    return list(filter(is_working, (first + timedelta(n) for n in range((last - first).days + 1))))
