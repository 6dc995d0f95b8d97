"""The report's Holdings show what is in a pool, and what repos have locked. Sums are in millions."""

import pytest

from tests.engine.settlement import FRI, THU, WED, contract, firm, order, state, trade
from tests.support.world import TODAY

HELD = {"GOV.IB": 400}


def collateral(millions):
    return [{"instrument": "GOV.IB", "quantity": millions * 10_000}]


def pledged(report):
    rows = report.rows("Holdings", "Holding", "Pledged")
    return {name: quantity / 10_000 for name, quantity in rows if quantity}


def test_a_repos_collateral_is_pledged_and_an_open_orders_or_a_borrowers_is_not(written):
    world = firm()
    lent = contract("reverse_repo", 10, FRI, id="L", collateral=collateral(11))
    owed = contract("repo", 100, FRI, collateral=collateral(110))
    state(world, 100, lent, owed, held=HELD, pledged={"GOV": 50_000})
    trade(world, "repo", 20, "interbank", maturity=FRI, collateral=collateral(22))
    assert order(world, "repo", 5, "interbank", maturity=FRI, collateral=collateral(6))["verdict"] == "pass"
    assert pledged(written(world, TODAY)) == {"GOV": 5, "GOV.IB": 132}


@pytest.mark.parametrize("arrival", [TODAY, WED, FRI])
@pytest.mark.parametrize("name", ["C", "renamed"])
def test_a_statement_that_says_nothing_of_pledges_has_those_of_its_day(written, arrival, name):
    world = firm()
    owed = contract("repo", 100, WED, collateral=collateral(110))
    state(world, 100, owed, held=HELD, pledged={"GOV": 50_000})
    if arrival != TODAY:
        world.do("day", date=arrival)
        trade(world, "repo", 200, "interbank", maturity="2026-03-20", collateral=collateral(220))
    state(world, 100, contract("repo", 100, WED, id=name), date=TODAY, held=HELD)
    assert pledged(written(world, TODAY)) == {"GOV": 5, "GOV.IB": 110}


@pytest.mark.parametrize(
    ("repos", "expected"),
    [([], {}), ([contract("repo", 50, THU, id="N", collateral=collateral(500))], {"GOV.IB": 400})],
)
def test_a_statements_own_word_replaces_the_monitors_up_to_what_is_held(written, repos, expected):
    world = firm()
    state(world, 100, contract("repo", 100, FRI, collateral=collateral(110)), held=HELD)
    world.do("day", date=WED)
    state(world, 100, *repos, date=TODAY, held=HELD)
    assert pledged(written(world, TODAY)) == expected
