"""Repos and deposits: their names, their collateral, and what later events do to them."""

import pytest

from monitor.engine.views.status import fund_status
from tests.support.world import MILLION, hits, of_type

TERMS = {"maturity": "2026-03-10", "market": "sse"}
ALL_THE_BONDS = [{"instrument": "GOV", "quantity": 8_500_000}]
LENDING_IS_HELD = """
[sets]
loans = { kind = ["reverse_repo"] }

[rules.lending]
clause = "1"
check = "forbidden"
sides = "reverse_repo"
select = "loans"
action = "hold"
"""


def figure(world, name):
    return float(fund_status(world.manager, "F")[name])


def test_a_dry_run_with_an_open_repos_id_cannot_pledge_its_collateral(world):
    world.order("repo", None, MILLION, id="1", collateral=ALL_THE_BONDS, **TERMS)
    assert hits(world.ask("repo", None, MILLION, id="1", collateral=ALL_THE_BONDS, **TERMS)) == {
        "oversell": "block"
    }


def test_an_order_with_a_fills_id_cannot_pledge_its_collateral(world):
    world.fill(None, MILLION, price=0, id="1", fund="F", side="repo", collateral=ALL_THE_BONDS, **TERMS)
    assert hits(world.order("repo", None, MILLION, id="1", collateral=ALL_THE_BONDS, **TERMS)) == {
        "oversell": "block"
    }


def test_each_fills_collateral_is_locked(world):
    world.adjust(positions=[{"instrument": "X1", "quantity": 10}])
    world.order("repo", None, 2 * MILLION, id="1", **TERMS)
    world.fill("1", MILLION, collateral=[{"instrument": "GOV", "quantity": 10}])
    world.fill("1", MILLION, collateral=[{"instrument": "X1", "quantity": 10}])
    assert hits(world.ask("sell", "X1", 1)) == {"oversell": "block"}


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_fills_on_different_terms_are_busted_in_any_order(world, order):
    world.order("reverse_repo", None, 20 * MILLION, id="1", **TERMS)
    world.fill("1", 10 * MILLION, id="a", maturity="2026-03-11")
    world.fill("1", 10 * MILLION, id="b")
    for fill in order:
        world.do("bust", id=fill, fill=fill)
    assert figure(world, "cash") == 150 * MILLION


def test_a_withdrawal_is_applied_again_though_the_statement_spells_the_deposit_differently(world):
    deposit = {"id": "D", "side": "deposit", "quantity": 50 * MILLION, "maturity": "2026-03-10"}
    world.value({"GOV": 850 * MILLION}, cash=100 * MILLION, contracts=[{**deposit, "counterparty": "JIA"}])
    world.adjust(cash=50 * MILLION, contracts=[{"id": "D", "quantity": -50 * MILLION}])
    world.value({"GOV": 850 * MILLION}, cash=100 * MILLION, contracts=[{**deposit, "counterparty": "甲银行"}])
    assert (figure(world, "nav"), figure(world, "cash")) == (1000 * MILLION, 150 * MILLION)


def test_an_order_past_its_own_maturity_can_only_shrink(world):
    world.order(
        "reverse_repo", None, 10, id="1", market="sse", maturity="2026-03-04", valid_until="2026-03-06"
    )
    world.do("day", date="2026-03-05")
    assert hits(world.amend("1", quantity=11)) == {"invalid": "block"}
    assert world.amend("1", quantity=9)["verdict"] == "pass"


def test_a_held_order_past_its_own_maturity_cannot_be_approved(world):
    world.rulebook(LENDING_IS_HELD)
    world.fund(rulebooks=["house"])
    terms = {"market": "sse", "maturity": "2026-03-04", "valid_until": "2026-03-06"}
    assert world.order("reverse_repo", None, 10, id="1", **terms)["verdict"] == "hold"
    world.do("day", date="2026-03-05")
    assert [reject["field"] for reject in of_type(world.approve("1"), "reject")] == ["maturity"]


def test_an_order_that_a_day_ended_still_completes_a_fill_on_the_next(world):
    world.order("reverse_repo", None, 10, id="1", **TERMS)
    world.do("day", date="2026-03-04")
    world.do("day", date="2026-03-05")
    assert [alert["rule"] for alert in of_type(world.fill("1", 5), "alert")] == ["unapproved"]
