"""What an explanation says of a roll. Sums are in millions."""

import pytest

from tests.engine.settlement import FRI, LEVERAGE, REPO_BALANCE, contract, firm, order, state, trade
from tests.engine.views.test_explanations import explanations, last
from tests.support.world import MILLION, TODAY


def levered(rules=LEVERAGE, due=TODAY):
    world = firm(rules)
    state(world, 400, contract("repo", 300, due), contract("repo", 260, FRI, id="D"))
    return world


def borrow(world, millions):
    return order(world, "repo", millions, "interbank", maturity=FRI)


def roll_of(world):
    return {name: v if name == "rules" else float(v) / MILLION for name, v in last(world)["roll"].items()}


@pytest.mark.parametrize(("millions", "verdict"), [(230, "warn"), (231, "block")])
def test_it_has_the_bounds_and_what_has_used_them(millions, verdict):
    world = levered()
    world.adjust(cash=10 * MILLION)
    trade(world, "repo", 50, "interbank", maturity=FRI)
    borrow(world, 20)
    assert borrow(world, millions)["verdict"] == verdict
    assert roll_of(world) == {
        "rules": ["leverage"],
        "principal_before": 560,
        "fell_due": 300,
        "principal": 310,
        "open_repos": 20,
        "gross_assets_before": 1560,
        "inflows": 10,
        "gross_assets_bound": 1570,
        "largest": 230,
    }


@pytest.mark.parametrize("rules", [LEVERAGE, REPO_BALANCE, LEVERAGE + REPO_BALANCE])
def test_the_largest_roll_is_what_the_gate_allows(rules):
    world = levered(rules)
    assert float(borrow(world, 400)["max_quantity"]) / MILLION == roll_of(world)["largest"] == 300


def test_an_amend_does_not_count_its_own_order():
    world = levered()
    world.do("amend", id="a", order=borrow(world, 200)["order"], quantity=301 * MILLION)
    assert (roll_of(world)["open_repos"], roll_of(world)["largest"]) == (0, 300)


def test_there_is_none_without_a_maturity_a_cap_or_a_repo_or_under_version_1():
    nothing_due, no_cap, buyer, old = levered(due=FRI), levered(""), levered(), levered()
    for world in (nothing_due, no_cap, old):
        borrow(world, 10)
    order(buyer, "buy", 10)
    assert [last(world)["roll"] for world in (nothing_due, no_cap, buyer)] == [None] * 3
    assert list(explanations(old.events, 1))[-1][1]["roll"] is None
