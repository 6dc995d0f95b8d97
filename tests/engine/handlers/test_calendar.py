"""What a `calendar` changes, and what it keeps."""

from tests.support.world import hits


def test_a_weekday_stays_a_workday_when_a_later_calendar_names_only_holidays(world):
    world.do("calendar", year=2026, holidays=[], workdays=["2026-03-04"])
    world.do("calendar", year=2026, holidays=["2026-05-01"])
    world.do("day", date="2026-03-04")

    assert hits(world.ask("buy", "GOV", 10)) == {"market-closed": "block"}
