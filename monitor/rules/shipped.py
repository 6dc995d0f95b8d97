"""The rulebooks and the calendar in this package.

The engine never reads them itself. They are attached to the events that need them and journalled, so that a
later release cannot change the past.
"""

from functools import cache
from pathlib import Path

from monitor.model.calendar import Calendar, DaysByYear
from monitor.model.dates import read_day, year_of
from monitor.model.wire import Attachments, Fields
from monitor.rules.rulebook import Rulebook, compile_rulebook

CALENDAR = "calendar.txt"
WORKDAYS = "workdays.txt"
COMMON = "common.toml"

_DATA = Path(__file__).parent / "data"


def rulebook_file(name: str) -> str:
    return f"rulebooks/{name}.toml"


@cache
def shipped_names() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in (_DATA / "rulebooks").glob("*.toml")))


@cache
def shipped_text(file: str) -> str:
    return (_DATA / file).read_text("utf-8")


def shipped_rulebook(name: str) -> Rulebook:
    return compile_rulebook(name, shipped_text(rulebook_file(name)), shipped_text(COMMON))


def read_days(text: str) -> DaysByYear:
    days = [read_day(word) for line in text.splitlines() for word in line.partition("#")[0].split()]
    return {year: tuple(day for day in days if year_of(day) == year) for year in map(year_of, days)}


@cache
def shipped_calendar() -> Calendar:
    return Calendar(read_days(shipped_text(CALENDAR)), read_days(shipped_text(WORKDAYS)))


def attachments_for(fields: Fields) -> Attachments | None:
    event_type = fields.get("type")
    if event_type == "day":
        files = [CALENDAR, WORKDAYS]
    elif event_type == "rulebook":
        files = [COMMON]
    elif event_type == "fund" and isinstance(fields.get("rulebooks"), list):
        files = [COMMON, *(rulebook_file(name) for name in shipped_names() if name in fields["rulebooks"])]
    else:
        return None
    return {file: shipped_text(file) for file in files}
