import pytest

from monitor.engine.views import status
from monitor.engine.views.breaches import open_breaches
from monitor.engine.views.summaries import fund_overview, fund_summaries, manager_summary
from monitor.model.errors import UserError
from tests.support.world import MILLION


def limit(world, rule):
    return next(row for row in status.fund_status(world.manager, "f")["limits"] if row["rule"] == rule)


def test_a_limit_shows_its_worst_group_with_open_orders_taken_off_the_headroom(world):
    world.value({"GOV": 750 * MILLION, "X1": 60 * MILLION, "Y1": 40 * MILLION}, cash=150 * MILLION)
    world.order("buy", "X2", 150_000)
    row = limit(world, "issuer")
    shown = [row[name] for name in ("group", "use", "worst_use", "reserved", "headroom", "state", "groups")]
    assert shown == ["X", "0.600000", "0.750000", "15000000.00", "25000000.00", "ok", 2]
    assert [row["group"] for row in status.limit_groups(world.manager, "F", "issuer")] == ["X", "Y"]
    assert [held["instrument"] for held in status.group_holdings(world.manager, "F", "issuer", "Y")] == ["Y1"]


def test_a_limit_names_each_group_that_open_orders_would_take_beyond_it(world):
    def beyond(rule):
        return [(row["group"], row["headroom"]) for row in limit(world, rule)["beyond_if_filled"]]

    world.value({"GOV": 750 * MILLION, "X1": 60 * MILLION, "Y1": 40 * MILLION}, cash=150 * MILLION)
    world.fund("F", mode="observe")
    world.order("buy", "Y1", 600_000)
    assert beyond("issuer") == fund_overview(world.manager, "F")["rules_beyond_if_filled"] == []

    world.order("buy", "Y1", 1, id="last")
    assert [limit(world, "issuer")[name] for name in ("group", "state")] == ["X", "ok"]
    assert beyond("issuer") == [("Y", "-100.00")]
    assert fund_overview(world.manager, "F")["rules_beyond_if_filled"] == ["issuer"]
    world.order("buy", "X2", 500_000)
    assert beyond("issuer") == [("X", "-10000000.00"), ("Y", "-100.00")]
    assert beyond("cash-floor") == [(None, "-10000100.00")]

    world.do("cancel", order="last")
    world.do("price", prices={"X1": 110})
    assert [group for group, _ in beyond("issuer")] == ["X"]


def test_a_floor_is_fully_used_at_its_limit_and_a_day_end_one_is_exceeded_until_the_close(world):
    world.value({"GOV": 950 * MILLION}, cash=50 * MILLION)
    (summary,) = fund_summaries(world.manager)
    assert (summary.limit_use["cash-floor"], summary.nav, summary.valuation_age_days) == (1.0, 1e9, 1)
    world.adjust(cash=-MILLION)
    assert limit(world, "cash-floor")["state"] == "exceeded"
    world.do("day", date="2026-03-04")
    assert limit(world, "cash-floor")["state"] == "breach"
    (breach,) = open_breaches(world.manager, "F")
    assert (breach["overdue"], breach["trading_days_left"]) == (True, -1)


def test_a_new_fund_is_told_what_it_lacks(world):
    world.fund("C", ["pingan-tianli"])
    lacks = {(gap["missing"], gap["of"]) for gap in status.fund_status(world.manager, "C")["lacks"]}
    assert lacks == {
        ("valuation", None),
        ("summed_valuation", "C"),
        ("four_eyes", "policy"),
        ("list", "pool"),
        ("list", "counterparties"),
        ("list", "deposit_banks"),
    }


def test_the_calendar_runs_out_with_its_last_known_year(world):
    assert manager_summary(world.manager).calendar_days_left == 303 + 365
    world.do("calendar", year=2028, holidays=[])
    assert manager_summary(world.manager).calendar_days_left == 303 + 365 + 366


def test_an_unknown_fund_is_an_error_with_a_suggestion(world):
    with pytest.raises(UserError, match="no fund 'G'"):
        status.fund_status(world.manager, "G")
