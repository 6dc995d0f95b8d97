"""Causes, cures and the three early warnings."""

import pytest

from monitor.engine.derived.meters import Meter
from tests.support.world import MILLION, World, alerts_of


@pytest.fixture
def near(world):
    """X is at 9.4% of NAV, just under its warning level."""
    world.value({"GOV": 756 * MILLION, "X1": 34 * MILLION, "X2": 60 * MILLION}, cash=150 * MILLION)
    return world


def kinds(outputs):
    return [alert["kind"] for alert in alerts_of(outputs) if alert["kind"] != "stale_valuation"]


def test_a_breach_lists_its_holdings_largest_first_with_the_least_sale_that_cures_it(near):
    (alert,) = alerts_of(near.adjust(cash=-70 * MILLION), "breach_opened")
    assert [(held["instrument"], held["cure_quantity"]) for held in alert["holdings"]] == [
        ("X2", "10000"),
        ("X1", "10000"),
    ]
    assert (alert["cure"]["action"], alert["cure"]["amount"]) == ("sell", "1000000.00")
    near.order("sell", "X2", 10_000, id="1")
    assert near.fill("1", 9_999) == []
    assert kinds(near.fill("1", 1)) == ["breach_closed"]


def test_the_cure_for_a_floor_allows_for_the_purchase_raising_the_base_too():
    world = World()
    world.instrument("X1")
    world.do("list", name="index", entries=["X1"])
    world.fund(rulebooks=["debang-dexin-graded"])
    (alert,) = alerts_of(
        world.value({"X1": 712 * MILLION, "GOV": 188 * MILLION}, cash=100 * MILLION), "breach"
    )
    assert (alert["excess"], alert["cure"]["action"], alert["cure"]["amount"]) == (
        "8000000.00",
        "buy",
        "40000000.00",
    )
    world.order("buy", "X1", int(alert["holdings"][0]["cure_quantity"]), id="1")
    assert world.fill("1", 399_999) == []
    assert kinds(world.fill("1", 1)) == ["breach_closed"]


def test_leverage_is_cured_by_repaying_the_repos_behind_it(world):
    repo = {"id": "R", "side": "repo", "quantity": 410 * MILLION, "maturity": "2026-04-01", "market": "sse"}
    (alert,) = alerts_of(world.value({"GOV": 1300 * MILLION}, cash=110 * MILLION, contracts=[repo]), "breach")
    assert (alert["cure"]["action"], alert["cure"]["amount"]) == ("repay", "10000000.00")
    assert [held["instrument"] for held in alert["holdings"]] == ["R"]


def test_limit_near_comes_on_crossing_and_not_again_that_day(near):
    assert kinds(near.do("price", prices={"X2": 103})) == ["limit_near"]
    for price in (104, 100, 104):
        assert near.do("price", prices={"X2": price}) == []
    assert kinds(near.do("day", date="2026-03-04")) == []
    near.do("price", prices={"X2": 100})
    assert kinds(near.do("price", prices={"X2": 104})) == ["limit_near"]


def test_a_fall_in_nav_finds_a_group_that_nothing_touched(near):
    assert [alert["group"] for alert in alerts_of(near.do("price", prices={"GOV": 98}), "limit_near")] == [
        "X"
    ]


def test_deadline_near_comes_once_two_trading_days_before(near):
    (opened,) = alerts_of(near.adjust(cash=-70 * MILLION), "breach_opened")
    assert opened["deadline"] == "2026-03-17"
    days = {day: kinds(near.do("day", date=f"2026-03-{day}")) for day in (12, 13, 16, 17, 18, 19)}
    assert days == {12: ["data_gap"], 13: ["deadline_near"], 16: [], 17: [], 18: ["breach_overdue"], 19: []}


def test_limit_ahead_comes_once_ten_trading_days_before_an_open_period():
    world = World()
    world.fund(rulebooks=["debang-derui"], open_periods=[{"from": "2026-03-18", "until": "2026-03-20"}])
    repo = {"id": "R", "side": "repo", "quantity": 600 * MILLION, "maturity": "2026-06-01", "market": "sse"}
    assert kinds(world.value({"GOV": 1500 * MILLION}, cash=100 * MILLION, contracts=[repo])) == ["data_gap"]
    (alert,) = alerts_of(world.do("day", date="2026-03-04"))
    expected = {"kind": "limit_ahead", "rule": "leverage", "effective": "2026-03-18", "limit": "1.40"}
    assert {name: alert[name] for name in expected} == expected
    assert kinds(world.do("price", prices={"GOV": 99}) + world.do("day", date="2026-03-05")) == []


def test_limit_ahead_comes_when_the_book_slips_shortly_before_the_end_of_build_up(world):
    world.fund(inception="2025-09-10")
    (alert,) = alerts_of(world.adjust(subscription_receivable=100 * MILLION), "limit")
    assert (alert["kind"], alert["rule"], alert["effective"]) == ("limit_ahead", "bond-floor", "2026-03-10")


def test_an_adverse_fill_escalates_a_passive_breach(near):
    near.order("buy", "X1", 1, id="1")
    near.adjust(cash=-70 * MILLION)
    (alert,) = alerts_of(near.fill("1", 1))
    assert (alert["kind"], alert["cause"], alert["deadline"]) == ("breach_escalated", "active", "2026-03-03")


def test_a_limit_tightened_at_once_is_passive_and_by_the_day_is_active(near):
    near.rulebook('[rules.issuer]\nuse = "issuer"\nclause = "1"\nmax = "9%"')
    near.rulebook('[rules.issuer]\nuse = "issuer"\nclause = "1"\nmax = "8%"', "later")
    assert [alert["cause"] for alert in alerts_of(near.fund(rulebooks=["house"]), "breach")] == ["passive"]
    near.fund(rulebooks=["later"], effective="2026-03-04")
    assert kinds(near.do("day", date="2026-03-04")) == ["breach_escalated"]


def test_a_breach_keeps_its_deadline_when_its_issuer_gets_another_id(near):
    near.adjust(cash=-70 * MILLION)
    near.do("day", date="2026-03-04")
    told = {(a["kind"], a["group"], a["deadline"]) for a in near.do("party", id="91310000X", name="X")}
    assert told == {("breach_closed", "X", "2026-03-17"), ("breach_opened", "91310000X", "2026-03-17")}


def test_a_holding_that_came_in_under_a_waiver_of_the_scope_is_a_breach_when_the_waiver_ends(world):
    world.instrument("STOCK", "stock")
    world.do(
        "waiver", id="w", fund="F", rule="scope", from_="2026-03-03", until="2026-03-03", by="c", reason="r"
    )
    assert (
        world.adjust(positions=[{"instrument": "STOCK", "quantity": 1}], cash=0)[0]["kind"] == "missing_data"
    )
    (alert,) = alerts_of(world.do("day", date="2026-03-04"), "breach")
    assert (alert["rule"], alert["cause"]) == ("scope", "active")


def test_a_group_that_lacks_a_fact_is_reported_once_and_not_judged(world):
    world.instrument("Z1", issuer=None)
    outputs = world.value({"GOV": 700 * MILLION, "Z1": 150 * MILLION}, cash=150 * MILLION)
    (gap,) = alerts_of(outputs, "missing_data")
    assert (gap["rule"], gap["missing"], gap["instruments"]) == ("issuer", "issuer", ["Z1"])
    assert alerts_of(outputs, "breach") == world.do("price", prices={"Z1": 101}) == []
    assert kinds(world.do("instrument", id="Z1", patch=True, issuer="Z")) == ["breach_opened"]


def test_a_new_calendar_tells_of_the_deadlines_that_it_moves(near):
    near.adjust(cash=-70 * MILLION)
    (alert,) = near.do("calendar", year=2026, holidays=["2026-03-10"])
    assert (alert["kind"], alert["deadline"]) == ("deadline_changed", "2026-03-18")


def test_a_price_reads_no_more_gauges_among_many_holdings_than_among_few(monkeypatch):
    def reads_for_one_price(issuers):
        world = World()
        for number in range(issuers):
            world.instrument(f"B{number}")
        world.fund()
        world.value({"GOV": 800 * MILLION, **{f"B{n}": 100_000 for n in range(issuers)}}, cash=100 * MILLION)
        reads, read = [], Meter.read
        with monkeypatch.context() as patch:
            patch.setattr(Meter, "read", lambda meter, gauge: reads.append(gauge) or read(meter, gauge))
            world.do("price", prices={"B0": 90})
        return len(reads)

    assert 0 < reads_for_one_price(500) == reads_for_one_price(5)
