"""The days that releases have shipped, and those that a manager has sent in their place."""

from monitor.model.calendar import Calendar, DaysByYear
from monitor.model.dates import Day


class Calendars:
    """By year. Where the manager has sent a year, its own days win."""

    def __init__(self) -> None:
        self.shipped_closures: DaysByYear = {}
        self.shipped_workdays: DaysByYear = {}
        self.own_closures: DaysByYear = {}
        self.own_workdays: DaysByYear = {}

    def take_shipped(self, closures: DaysByYear, workdays: DaysByYear, keep_years: bool) -> None:
        """In a rolling upgrade, an older release may still journal a `day` after a newer one has."""
        self.shipped_closures = self.shipped_closures | closures if keep_years else closures
        self.shipped_workdays = self.shipped_workdays | workdays

    def take_own(self, year: int, holidays: tuple[Day, ...], workdays: tuple[Day, ...] | None) -> None:
        """The exchanges are shut on a workday, even on a weekday that the holidays leave out."""
        if workdays is not None:
            self.own_workdays[year] = workdays
        self.own_closures[year] = (*holidays, *self.own_workdays.get(year, ()))

    def combined(self, closures: DaysByYear, workdays: DaysByYear) -> Calendar:
        """As it would be once these shipped days had come."""
        return Calendar(
            self.shipped_closures | closures | self.own_closures,
            self.shipped_workdays | workdays | self.own_workdays,
        )
