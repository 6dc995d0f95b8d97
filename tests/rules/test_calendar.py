"""The shipped calendar, and how a manager that an older release started comes by a new year."""

import holidays
import orjson
import pytest

from monitor.model.dates import year_of
from monitor.model.wire import decode
from monitor.rules.shipped import CALENDAR, shipped_calendar, shipped_text
from tests.support.world import MILLION, World, alerts_of


@pytest.mark.parametrize("year", [2024, 2025, 2026, 2027])
def test_a_shipped_year_agrees_with_the_holidays_package(year):
    closed = holidays.financial_holidays("XSHG", years=year)
    assert shipped_calendar().closures[year] == {day.isoformat() for day in closed if day.weekday() < 5}


@pytest.mark.parametrize("year", [2024, 2025, 2026, 2027])
def test_a_years_workdays_are_the_make_up_weekends_and_the_exchanges_own_closures(year):
    public = holidays.country_holidays("CN", years=year)
    make_up = {day for day in public.weekend_workdays if day.year == year}
    closed = {day for day in holidays.financial_holidays("XSHG", years=year) if day.weekday() < 5}
    shipped = {day for day in shipped_calendar().workdays if year_of(day) == year}
    assert shipped == {day.isoformat() for day in make_up | (closed - set(public))}


def test_no_shipped_year_is_left_out_of_those_comparisons():
    calendar = shipped_calendar()
    assert (
        sorted(calendar.closures) == sorted(set(map(year_of, calendar.workdays))) == [2024, 2025, 2026, 2027]
    )


def day_of_an_older_release(world, date):
    older = shipped_text(CALENDAR).partition("2027-")[0]
    return world.manager.apply(
        decode(orjson.dumps({"type": "day", "date": date})), attachments={CALENDAR: older}
    )


def in_breach_with_no_2027():
    world = World("2026-12-23")
    world.manager.set_version(1)  # Which forgets a year that a `day` lacks.
    day_of_an_older_release(world, "2026-12-24")
    world.manager.set_version(2)
    world.instrument("X1")
    world.fund()
    outputs = world.value({"GOV": 790 * MILLION, "X1": 110 * MILLION}, cash=100 * MILLION, date="2026-12-24")
    (opened,) = alerts_of(outputs, "breach_opened")
    assert (opened["deadline"], opened["provisional"]) == ("2027-01-07", True)
    return world


def test_a_running_manager_gets_a_new_year_with_its_next_day():
    (changed,) = alerts_of(in_breach_with_no_2027().do("day", date="2026-12-25"), "deadline_changed")
    assert (changed["deadline"], changed["provisional"]) == ("2027-01-08", False)


def test_a_day_from_a_worker_not_yet_upgraded_takes_no_year_away():
    world = in_breach_with_no_2027()
    world.do("day", date="2026-12-25")
    assert "deadline_changed" not in [output.label for output in day_of_an_older_release(world, "2026-12-28")]


def test_a_year_that_the_manager_sent_itself_stays():
    world = in_breach_with_no_2027()
    (changed,) = alerts_of(world.do("calendar", year=2027, holidays=[]), "deadline_changed")
    assert (changed["deadline"], changed["provisional"]) == ("2027-01-07", False)
    assert not alerts_of(world.do("day", date="2026-12-25"), "deadline_changed")
