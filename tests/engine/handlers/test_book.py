"""Valuations, adjustments, fills and marks."""

import pytest

from monitor.engine.views.status import fund_status
from tests.support.world import MILLION, alerts_of, hits

BOOK = {"fund": "F", "date": "2026-03-02", "cash": 150 * MILLION}
GOV = {"instrument": "GOV", "quantity": 8_500_000, "price": 100}


def figure(world, name):
    return fund_status(world.manager, "F")[name]


def test_a_statement_is_refused_from_a_miss_of_a_quarter_percent_and_reported_from_one_yuan(world):
    def outcome(cash):
        outputs = world.send("valuation", **{**BOOK, "cash": cash}, nav=1000 * MILLION, positions=[GOV])
        return [output.get("kind", output["type"]) for output in outputs]

    assert outcome("150000000.99") == []
    assert outcome(150_000_001) == ["reconciliation"]
    assert outcome("152499999.99") == ["reconciliation"]
    assert outcome(152_500_000) == ["reject"]


@pytest.mark.parametrize("date", ["2026-03-04", "2026-02-27"])
def test_a_statement_after_today_or_before_the_latest_is_refused(world, date):
    assert world.refuse(
        "valuation", **{**BOOK, "date": date}, nav=1000 * MILLION, positions=[GOV]
    ).startswith("date")


def test_a_statement_does_not_move_a_later_mark(world):
    world.do("price", prices={"GOV": 101})
    world.do("valuation", **BOOK, nav=1000 * MILLION, positions=[GOV])
    assert figure(world, "nav") == "1008500000.00"


def test_accrued_interest_moves_cash_to_other_assets(world):
    world.order("buy", "X1", 1000, id="1", accrued=2)
    world.fill("1", 1000)
    assert (figure(world, "cash"), figure(world, "nav")) == ("149898000.00", "1000000000.00")


def test_a_futures_gain_is_in_nav_and_stays_after_the_position_is_closed(world):
    world.instrument("T", "treasury_future", multiplier=10_000, margin_rate="0.02")
    trade = {"fund": "F", "instrument": "T"}
    world.fill(None, 10, price=100, side="sell_open", **trade)
    world.do("price", prices={"T": 99})
    assert (figure(world, "nav"), figure(world, "futures_margin")) == ("1000100000.00", "198000.00")
    world.fill(None, 10, price="99.5", side="buy_close", **trade)
    assert (figure(world, "nav"), figure(world, "futures_margin")) == ("1000050000.00", "0.00")


def test_a_fill_inside_the_valuation_counts_against_its_order_but_is_not_booked(world):
    world.order("buy", "X1", 1000, id="1", valid_until="2026-03-05")
    world.do("day", date="2026-03-04")
    world.value({"GOV": 850 * MILLION, "X1": 100_000}, cash=149_900_000, date="2026-03-03")
    world.fill("1", 1000, date="2026-03-03")
    assert (figure(world, "cash"), figure(world, "open_orders")) == ("149900000.00", 0)


def test_a_fill_is_refused_after_the_first_trading_day_after_its_date(world):
    world.do("day", date="2026-03-09")
    trade = {"id": "f", "fund": "F", "side": "buy", "instrument": "X1", "quantity": 1, "price": 100}
    assert "until 2026-03-06" in world.refuse("fill", **trade, date="2026-03-05")
    assert alerts_of(world.do("fill", **trade, date="2026-03-06"), "trade_violation")


def test_a_fill_with_no_order_must_carry_its_own_fields(world):
    assert "unknown" in world.refuse("fill", id="f", order="nobody", quantity=1, price=100)


def test_an_undefined_holding_counts_as_an_asset_and_holds_purchases_until_it_is_defined(world):
    outputs = world.value({"GOV": 840 * MILLION, "NEW": 10 * MILLION}, cash=150 * MILLION)
    assert [alert["instruments"] for alert in alerts_of(outputs, "missing_data")] == [["NEW"]]
    assert figure(world, "nav") == "1000000000.00"
    assert hits(world.ask("buy", "X1", 1)) == {"book": "hold"}
    world.instrument("NEW", issuer="X")
    assert world.ask("buy", "X1", 10**6)["max_quantity"] == "900000"


def test_an_adjustment_that_would_make_a_holding_negative_changes_nothing(world):
    change = {"id": "j", "fund": "F", "reason": "maturity", "cash": 5}
    assert "negative" in world.refuse(
        "adjustment", **change, positions=[{"instrument": "GOV", "quantity": -8_500_001}]
    )
    assert figure(world, "cash") == "150000000.00"


def test_a_deposit_comes_back_at_maturity_less_what_was_withdrawn(world):
    world.do("list", name="deposit_banks", entries=["Bank"])
    world.order("deposit", None, 30 * MILLION, id="1", maturity="2026-03-05", counterparty="Bank")
    world.fill("1", 30 * MILLION)
    world.adjust(cash=10 * MILLION, contracts=[{"id": "2026-03-03/1", "quantity": -10 * MILLION}])
    assert figure(world, "cash") == "130000000.00"
    world.do("day", date="2026-03-06")
    assert (figure(world, "cash"), figure(world, "nav")) == ("150000000.00", "1000000000.00")


def test_listings_of_one_security_add_up_against_the_smallest_size(world):
    world.instrument("S.IB", security="S", issue_size=2_000_000)
    world.instrument("S.SH", security="S", issue_size=1_000_000)
    world.order("buy", "S.SH", 60_000)
    decision = world.ask("buy", "S.IB", 60_000)
    assert (decision["hits"][0]["group"], decision["max_quantity"]) == ("S", "40000")


def test_a_patch_changes_only_what_it_gives_and_null_clears(world):
    world.do("instrument", id="x1", patch=True, issue_size=100)
    assert world.ask("buy", "X1", 11)["hits"][0]["group"] == "X1"
    world.do("instrument", id="X1", patch=True, issue_size=None)
    assert world.ask("buy", "X1", 1)["hits"][0]["reason"] == "missing_data"
    assert "not defined" in world.refuse("instrument", id="X9", patch=True, rating="AA")
