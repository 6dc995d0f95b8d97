"""Orders under a floor on bank cash and a cap on gross assets. Sums are in millions."""

import sys

import pytest

from monitor.engine.views.status import fund_status
from tests.engine.settlement import (
    CASH_FLOOR,
    FRI,
    LEVERAGE,
    MON,
    THU,
    WED,
    ask,
    contract,
    firm,
    most,
    order,
    rule,
    state,
    story,
    trade,
)
from tests.support.world import MILLION, TODAY, hits


def test_an_open_loan_takes_cash_only_until_it_comes_back_and_an_open_sale_brings_none():
    world = firm()
    state(world, 100)
    order(world, "reverse_repo", 80, "interbank", maturity=THU)
    order(world, "sell", 500)
    assert [most(world, "buy", settle_date=day) for day in (TODAY, WED, THU)] == [20, 20, 100]


def test_a_loan_that_is_back_in_time_is_not_stopped_by_a_later_shortfall():
    world = firm()
    state(world, 100, pending=[(-90, FRI, None)])
    assert [most(world, "reverse_repo", "interbank", maturity=day) for day in (FRI, MON)] == [100, 10]


def test_selling_a_short_treasury_lowers_the_floor_until_it_is_paid_for():
    world = firm(CASH_FLOOR)
    world.instrument("BILL", "treasury", maturity="2026-09-01")
    state(world, 20, held={"BILL": 50})
    (hit,) = ask(world, "sell", 21, instrument="BILL")["hits"]
    assert (hit["action"], hit["on"]) == ("block", TODAY)
    assert hits(ask(world, "sell", 50, instrument="BILL", settle_date=TODAY)) == {}


def test_the_hit_is_the_gravest_day_and_max_quantity_suits_every_day():
    world = firm(CASH_FLOOR)
    state(world, 100, pending=[(-20, WED, None), (-10, FRI, None), (30, MON, None)])
    decision = ask(world, "buy", 40, "interbank")
    (hit,) = decision["hits"]
    assert (hit["on"], hit["value"], decision["max_quantity"]) == (FRI, "30000000.00", "200000")
    assert f"3% of NAV on {FRI}" in hit["message"]


def test_an_amend_is_judged_on_each_day_without_its_old_remainder():
    world = firm()
    state(world, 100)
    order(world, "buy", 60, id="o")
    world.adjust(cash=-30 * MILLION, settle_date=FRI)
    assert world.amend("o", quantity=700_001)["max_quantity"] == "700000"
    world.adjust(cash=-30 * MILLION, settle_date=MON)
    assert hits(world.amend("o", quantity=500_000)) == {}


def test_borrowing_lowers_a_floor_against_total_assets_until_its_cash_comes():
    world = firm(rule("r", value="bank_cash", min="10%", of="total_assets"))
    state(world, 110)
    order(world, "repo", 60, maturity=MON)
    decision = ask(world, "repo", 41, maturity=MON)
    assert (decision["hits"][0]["on"], decision["max_quantity"]) == (TODAY, "40000000")
    assert hits(ask(world, "repo", 400, "interbank", maturity=MON)) == {}


@pytest.mark.parametrize(("market", "is_active"), [("interbank", True), ("sse", False)])
def test_a_fill_breaks_the_floor_only_by_todays_balance(market, is_active):
    world = firm(CASH_FLOOR)
    state(world, 60)
    assert story(trade(world, "buy", 20, market)) == [("opened", "active", TODAY, TODAY)] * is_active


def test_open_purchases_in_both_exchanges_add_up_under_the_cap():
    world = firm(LEVERAGE)
    state(world, 200, contract("repo", 350, "2026-06-01"))
    order(world, "buy", 30, "szse")
    order(world, "sell", 100, "sse")
    assert most(world, "buy", "sse") == most(world, "buy", "interbank", settle_date=FRI) == 20
    assert ask(world, "buy", 21, "sse")["hits"][0]["nets"] == ["sse", "szse"]
    (limit,) = fund_status(world.manager, "F")["limits"]
    assert (limit["ratio"], limit["worst_ratio"], limit["nets"]) == ("1.350000", "1.380000", ["szse"])


@pytest.mark.parametrize(("millions", "escalates"), [(50, False), (51, True)])
def test_a_purchase_that_a_sale_still_covers_does_not_raise_gross_assets(millions, escalates):
    world = firm(LEVERAGE)
    state(world, 200, contract("repo", 450, "2026-06-01"))
    trade(world, "sell", 50)
    assert [told[0] for told in story(trade(world, "buy", millions))] == ["escalated"] * escalates


def steps_of(action):
    """Lines of Python that it runs, which unlike a time are the same on every machine."""
    count, before = 0, sys.gettrace()

    def trace(*_):
        nonlocal count
        count += 1
        return trace

    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(before)
    return count


def test_an_order_takes_no_more_steps_with_10000_pending_flows_than_with_10():
    def steps(flows):
        world = firm(CASH_FLOOR + LEVERAGE)
        state(world, 200)
        for number in range(flows):
            day = f"2026-0{4 + number % 2}-{1 + number % 29:02}"
            trade(world, "sell" if number % 3 else "buy", 1, settle_date=day, quantity=1)
        assert [order(world, "buy", 1)["verdict"] for _ in range(2)] == ["pass", "pass"]
        return steps_of(lambda: order(world, "buy", 1))

    assert steps(10_000) == steps(10)
