"""Names, numbers, dates and trading days (section 1 of the contract)."""

import unicodedata
from calendar import monthrange
from datetime import date, timedelta
from fractions import Fraction
from functools import cache
from math import floor


class Reject(Exception):
    """The event cannot be applied. Handlers raise it before they change anything."""


def require(condition, why):
    if not condition:
        raise Reject(why)


class Record(dict):
    """A dict whose keys read as attributes. A missing one is None."""

    __getattr__ = dict.get

    def but(self, **changes):
        return Record(self, **changes)


@cache
def fold(name):
    return None if name is None else unicodedata.normalize("NFKC", name).strip().casefold()


def rounded(number, places):
    """Half up, that is, away from zero."""
    size = Fraction(floor(abs(number) * 10**places + Fraction(1, 2)), 10**places)
    return -size if number < 0 else size


def decimal_text(number, places=8):
    scaled = int(rounded(number, places) * 10**places)
    whole, part = divmod(abs(scaled), 10**places)
    return f"{'-' if scaled < 0 else ''}{whole}.{part:0{places}}"


def add_months(day, months):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


SHANGHAI_CLOSURES = {
    2024: "01-01 02-09 02-12 02-13 02-14 02-15 02-16 04-04 04-05 05-01 05-02 05-03 06-10 09-16 09-17 "
    "10-01 10-02 10-03 10-04 10-07",
    2025: "01-01 01-28 01-29 01-30 01-31 02-03 02-04 04-04 05-01 05-02 05-05 06-02 "
    "10-01 10-02 10-03 10-06 10-07 10-08",
    2026: "01-01 01-02 02-16 02-17 02-18 02-19 02-20 02-23 04-06 05-01 05-04 05-05 06-19 09-25 "
    "10-01 10-02 10-05 10-06 10-07",
    2027: "01-01 02-05 02-08 02-09 02-10 02-11 02-12 04-05 05-03 05-04 05-05 06-09 09-15 "
    "10-01 10-04 10-05 10-06 10-07",
}
WORKDAYS = {
    2024: "02-04 02-09 02-18 04-07 04-28 05-11 09-14 09-29 10-12",
    2025: "01-26 02-08 04-27 09-28 10-11",
    2026: "01-04 02-14 02-28 05-09 09-20 10-10",
    2027: "01-31 02-14 05-08 09-26 10-09",
}


def by_year(table):
    return {year: {date.fromisoformat(f"{year}-{d}") for d in days.split()} for year, days in table.items()}


class Calendar:
    def __init__(self):
        self.closures, self.workdays = by_year(SHANGHAI_CLOSURES), by_year(WORKDAYS)

    def is_workday(self, day):
        """The banks open, and the exchanges do not."""
        return day in self.workdays.get(day.year, ())

    def is_trading_day(self, day):
        return day.weekday() < 5 and day not in self.closures.get(day.year, ()) and not self.is_workday(day)

    def is_working_day(self, day):
        return self.is_trading_day(day) or self.is_workday(day)

    def first(self, is_wanted, day):
        """On or after that day."""
        while not is_wanted(day):
            day += timedelta(1)
        return day

    def last_working_day(self, before):
        day = before - timedelta(1)
        return day if self.is_working_day(day) else self.last_working_day(day)

    def after(self, day, trading_days):
        """A negative number counts backwards."""
        step = 1 if trading_days > 0 else -1
        while trading_days:
            day += timedelta(step)
            if self.is_trading_day(day):
                trading_days -= step
        return day

    def is_guess(self, start, end):
        """Whether a day after `start`, up to `end`, is in a year whose closures are not known."""
        days = (start + timedelta(n + 1) for n in range((end - start).days))
        return any(day.year not in self.closures for day in days)
