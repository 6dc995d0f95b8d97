"""The days of a month, a quarter or a year."""

import re

from monitor.model.dates import Day, add_days, add_months, days_between, read_day
from monitor.model.errors import InvalidEvent, UserError, quote

MAX_PERIOD_DAYS = 1096  # Three years. The engine keeps closed cases and changes for a little longer.

_PERIOD = re.compile(r"([0-9]{4})(?:-([0-9]{2})|-?[Qq]([1-4]))?")


def days_of(period: str) -> tuple[Day, Day]:
    """The first and the last."""
    try:
        if found := _PERIOD.fullmatch(period):
            year, month, quarter = found.groups()
            start, months = (int(month), 1) if month else (3 * int(quarter) - 2, 3) if quarter else (1, 12)
            first = read_day(f"{year}-{start:02}-01")
            return first, add_days(add_months(first, months), -1)
    except InvalidEvent:
        pass
    raise UserError(f"must be a month, a quarter or a year, as 2026-03, 2026-Q1 or 2026, not {quote(period)}")


def check_length(first: Day, last: Day) -> None:
    if days_between(first, last) >= MAX_PERIOD_DAYS:
        raise UserError(f"a period has at most {MAX_PERIOD_DAYS:,} days, and {first} to {last} has more")
