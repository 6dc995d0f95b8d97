"""The pledge pool, and collateral that outlasts a statement. Sums are in millions."""

import pytest

from monitor.engine.views.status import fund_status
from tests.engine.settlement import (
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
    state,
    trade,
)
from tests.support.world import MILLION, TODAY, alerts_of, decision_of, hits

PLEDGE = [{"instrument": "GOV.IB", "quantity": 400_000}]
HELD = {"GOV.IB": 100, "GOV.SZ": 100}


@pytest.fixture
def pooled():
    """A pool of 180 million in Shanghai, of which 100 are used."""
    world = firm()
    world.do("instrument", id="GOV", patch=True, pledge_rate="0.9")
    state(world, 100, contract("repo", 100, FRI, "sse"), pledged={"GOV": 2_000_000}, held=HELD)
    return world


def room(world):
    return most(world, "repo", maturity=MON)


def gaps(world):
    return [
        lack["of"] for lack in fund_status(world.manager, "F")["lacks"] if lack["missing"] == "collateral"
    ]


def pledge(world, millions, instrument="GOV", send="do", **fields):
    change = {"instrument": instrument, "pledged": millions * 10_000, **fields}
    return getattr(world, send)(
        "adjustment", id=f"p{len(world.events)}", fund="F", reason="r", positions=[change]
    )


def test_open_repos_draw_on_the_pool_unless_they_name_collateral(pooled):
    order(pooled, "repo", 50, maturity=MON, id="o")
    assert hits(order(pooled, "repo", 40, maturity=MON, collateral=PLEDGE)) == {}
    assert room(pooled) == 30
    (hit,) = pooled.amend("o", quantity=81 * MILLION)["hits"]
    assert (hit["rule"], hit["group"], hit["ratio"]) == ("standard-bonds", "sse", None)
    pooled.fill("o", 20 * MILLION)
    assert fund_status(pooled.manager, "F")["pledge_pools"] == [
        {
            "market": "sse",
            "state": "ok",
            "pool": "180000000.00",
            "outstanding": "120000000.00",
            "open_orders": "30000000.00",
            "free": "30000000.00",
            "use": "0.666667",
        }
    ]


def test_a_repo_that_has_left_the_book_frees_its_share_for_the_roll(pooled):
    pooled.do("day", date=FRI)
    assert room(pooled) == 180


def test_a_short_pool_is_told_of_once_each_time_and_a_smaller_amend_passes(pooled):
    order(pooled, "repo", 50, maturity=MON, id="o")
    (alert,) = alerts_of(pledge(pooled, -100), "collateral_short")
    assert (alert["market"], alert["amount"]) == ("sse", "10000000.00")
    assert hits(pooled.amend("o", quantity=40 * MILLION)) == {}
    assert [len(alerts_of(pledge(pooled, change), "collateral_short")) for change in (-1, 50, -50)] == [
        0,
        0,
        1,
    ]


def test_bonds_that_are_gone_are_in_no_pool(pooled):
    pooled.adjust(cash=650 * MILLION, positions=[{"instrument": "GOV", "quantity": -6_500_000}])
    assert room(pooled) == 35


def test_one_pledged_holding_without_a_rate_leaves_no_pool_and_a_gap(pooled):
    pooled.instrument("X")
    (alert,) = alerts_of(pledge(pooled, 1, "X", quantity=10_000), "data_gap")[-1:]
    assert (alert["missing"], gaps(pooled)) == ("collateral", ["sse"])
    assert hits(ask(pooled, "repo", 500, maturity=MON)) == {}
    pooled.do("instrument", id="X", patch=True, pledge_rate=0)
    assert (gaps(pooled), room(pooled)) == ([], 80)


def test_what_is_being_sold_cannot_be_pledged_and_no_more_is_released_than_is_pledged(pooled):
    order(pooled, "sell", 500)
    assert "1,000,000 is free" in pledge(pooled, 101, send="refuse")
    assert "2,000,000 is pledged" in pledge(pooled, -201, send="refuse")
    reason = pooled.refuse("adjustment", id="a", fund="F", reason="r", positions=[{"instrument": "GOV"}])
    assert reason.startswith("positions[0].quantity: is missing")


def test_a_release_of_more_than_a_late_statement_has_pledged_leaves_none(pooled):
    pooled.do("day", date=WED)
    pledge(pooled, -150)
    state(pooled, 100, contract("repo", 100, FRI, "sse"), pledged={"GOV": 1_000_000}, held=HELD, date=TODAY)
    pledge(pooled, 200)
    assert room(pooled) == 80


def test_a_rate_given_as_a_percentage_is_a_reject(pooled):
    assert "such as 0.98, not 98" in pooled.refuse("instrument", id="GOV", patch=True, pledge_rate=98)


@pytest.mark.parametrize(("pledged", "free"), [({}, 550), ({"GOV": 1_000_000}, 650), ({"GOV": 0}, 750)])
def test_todays_pledge_goes_on_top_of_what_a_statement_states_or_keeps(pooled, pledged, free):
    pooled.do("day", date=WED)
    pledge(pooled, 50)
    state(pooled, 100, contract("repo", 100, FRI, "sse"), date=TODAY, pledged=pledged, held=HELD)
    assert most(pooled, "sell") == free


@pytest.fixture
def borrowed():
    """On Wednesday, with 40 of 100 million GOV.IB pledged for a repo until Friday."""
    world = firm()
    state(world, 100, held=HELD)
    order(world, "repo", 30, "interbank", id="r", maturity=FRI, collateral=PLEDGE, valid_until=WED)
    world.fill("r", 30 * MILLION)
    world.do("day", date=WED)
    return world


@pytest.mark.parametrize(
    ("repos", "pledged", "free"),
    [
        ([contract("repo", 30, FRI)], {}, 60),
        ([contract("repo", 30, THU, id=f"{TODAY}/r")], {}, 60),
        ([contract("repo", 30, FRI)], {"GOV": 10}, 60),
        ([contract("repo", 30, FRI)], {"GOV.IB": 0}, 60),
        ([contract("repo", 30, FRI)], {"GOV.IB": 350_000}, 65),
        ([contract("repo", 30, FRI, id=f"{TODAY}/r")], {"GOV.IB": 350_000}, 65),
        ([contract("repo", 30, FRI, collateral=[{"instrument": "GOV.IB", "quantity": 300_000}])], {}, 70),
        ([contract("repo", 30, FRI, "sse"), contract("reverse_repo", 5, FRI, id="L")], {}, 100),
    ],
)
def test_a_statement_frees_collateral_only_with_no_repo_or_its_own_pledges_there(
    borrowed, repos, pledged, free
):
    state(borrowed, 130, *repos, date=TODAY, pledged=pledged, held=HELD)
    borrowed.do("day", date=THU)
    assert most(borrowed, "sell", "interbank") == free


def test_a_renamed_repo_stays_locked_through_statements_and_is_no_gap(borrowed):
    for date, today in ((TODAY, THU), (WED, FRI)):
        state(borrowed, 130, contract("repo", 30, FRI, id=date), date=date, held=HELD)
        assert (most(borrowed, "sell", "interbank"), gaps(borrowed)) == (60, [])
        borrowed.do("day", date=today)
    assert most(borrowed, "sell", "interbank") == 100


def test_a_renamed_repo_and_its_open_remainder_lock_their_collateral_once():
    world = firm()
    state(world, 100, held=HELD)
    order(world, "repo", 30, "interbank", id="r", maturity=FRI, collateral=PLEDGE)
    world.fill("r", 10 * MILLION)
    state(world, 110, contract("repo", 10, FRI), date=TODAY, held=HELD)
    assert most(world, "sell", "interbank") == 60


def test_a_repo_made_after_the_statement_is_freed_by_its_bust(borrowed):
    trade(borrowed, "repo", 30, "interbank", id="t", maturity=FRI, collateral=PLEDGE)
    state(borrowed, 130, contract("repo", 30, FRI), date=TODAY, held=HELD)
    assert most(borrowed, "sell", "interbank") == 20
    borrowed.do("bust", id="b", fill="t")
    assert most(borrowed, "sell", "interbank") == 60


def test_a_fund_that_rolls_overnight_with_no_collateral_is_told_once():
    world = firm()
    outputs = state(world, 100, contract("repo", 30, WED))
    for today, maturity in ((WED, THU), (THU, FRI)):
        outputs += world.do("day", date=today) + trade(world, "repo", 30, "interbank", maturity=maturity)
    assert [alert["names"] for alert in alerts_of(outputs, "data_gap")] == [["interbank"]]


def test_a_lower_pledge_rate_invalidates_an_open_repo_that_the_pool_no_longer_covers(world):
    world.do("instrument", id="GOV", patch=True, pledge_rate="0.98")
    world.adjust(positions=[{"instrument": "GOV", "pledged": 100_000}])
    world.order("repo", None, 9 * MILLION, maturity="2026-03-10", market="sse")

    outputs = world.do("instrument", id="GOV", patch=True, pledge_rate="0.5")

    assert [hits(alert) for alert in alerts_of(outputs, "order_invalidated")] == [{"standard-bonds": "block"}]


def test_collateral_stays_locked_through_two_statements_that_give_its_repo_another_maturity(world):
    repo = {"id": "R", "side": "repo", "quantity": MILLION, "market": "interbank", "maturity": "2026-03-10"}
    secured = {**repo, "collateral": [{"instrument": "GOV", "quantity": 500_000}]}
    world.value({"GOV": 850 * MILLION}, cash=151 * MILLION, contracts=[secured])

    for date in ("2026-03-02", "2026-03-03"):
        restated = {**repo, "maturity": "2026-03-11"}
        world.value({"GOV": 850 * MILLION}, cash=151 * MILLION, date=date, contracts=[restated])
        assert hits(world.ask("sell", "GOV", 8_000_001)).get("oversell") == "block", date


def suspected(outputs):
    return [alert["code"] for alert in alerts_of(outputs, "data_suspect")]


@pytest.mark.parametrize(
    ("pledged", "codes"),
    [(2_500_000, []), (1_000_000, []), (2_500_001, ["suspect.pool"]), (0, ["suspect.pool_gone"])],
)
def test_a_statement_that_swells_the_pool_or_ends_it_is_told_of(pooled, pledged, codes):
    repo = contract("repo", 100, FRI, "sse")
    assert suspected(state(pooled, 100, repo, pledged={"GOV": pledged}, held=HELD, date=TODAY)) == codes


@pytest.mark.parametrize(("rate", "is_told"), [("0.95", False), ("0.5", False), ("1.2", True), (None, True)])
def test_a_pledge_rate_that_leaps_or_is_lost_is_told_of(pooled, rate, is_told):
    outputs = pooled.do("instrument", id="GOV", patch=True, pledge_rate=rate)
    assert suspected(outputs) == ["suspect.definition"] * is_told


@pytest.mark.parametrize("is_stated_first", [False, True])
def test_a_renamed_repos_collateral_is_locked_again_if_the_exchange_shuts_on_its_day(is_stated_first):
    world = firm()
    state(world, 100, held=HELD)
    free = most(world, "sell", "szse")
    trade(world, "repo", 30, "szse", maturity=WED, collateral=[{"instrument": "GOV.SZ", "quantity": 400_000}])
    if not is_stated_first:
        world.do("day", date=WED)
    pending = [(30, WED, "szse")]
    state(world, 100, contract("repo", 30, WED, "szse"), held=HELD, date=TODAY, pending=pending)
    world.do("day", date=WED)
    assert most(world, "sell", "szse") == free

    world.do("calendar", year=2026, holidays=[WED])

    assert most(world, "sell", "szse") == free - 40


@pytest.mark.parametrize("parts_before", [0, 1, 2])
def test_a_fill_locks_its_collateral_even_if_the_statement_came_first(parts_before):
    world = firm()
    state(world, 100, held=HELD)
    order(world, "repo", 30, "interbank", maturity=MON, collateral=PLEDGE, id="o")
    world.do("day", date=WED)
    steps = [lambda: world.fill("o", 15 * MILLION, None, date=TODAY)] * 2
    steps.insert(parts_before, lambda: state(world, 130, contract("repo", 30, MON), date=TODAY, held=HELD))
    for step in steps:
        step()
    assert (most(world, "sell", "interbank"), gaps(world)) == (60, [])


def test_a_late_fill_adds_no_lock_to_the_pledges_that_its_statement_gives():
    world = firm()
    world.do("day", date=WED)
    state(world, 130, contract("repo", 30, MON), date=TODAY, held=HELD, pledged={"GOV.IB": 400_000})
    trade(world, "repo", 30, "interbank", maturity=MON, collateral=PLEDGE, date=TODAY)
    assert most(world, "sell", "interbank") == 60


def test_an_interbank_roll_may_pledge_again_what_the_statement_has_as_pledged():
    world, pledge = firm(), [{"instrument": "GOV.IB", "quantity": 900_000}]
    state(world, 100, contract("repo", 80, WED), held=HELD, pledged={"GOV.IB": 900_000})

    def roll():
        return hits(order(world, "repo", 80, "interbank", maturity=THU, collateral=pledge))

    assert roll() == {"oversell": "block"}
    world.do("day", date=WED)
    assert most(world, "sell", "interbank") == 10
    assert (roll(), roll()) == ({"oversell": "warn"}, {"oversell": "block"})


def test_bonds_in_an_exchanges_pool_are_not_released_when_a_repo_falls_due(pooled):
    pooled.do("day", date=FRI)
    everything = [{"instrument": "GOV", "quantity": 8_000_000}]
    assert hits(ask(pooled, "repo", 10, maturity=MON, collateral=everything)) == {"oversell": "block"}


def test_bonds_that_are_bought_do_not_take_the_pledge_of_those_that_were_repaid():
    world = firm()
    world.do("instrument", id="GOV.SZ", patch=True, pledge_rate="1")
    state(world, 100, held=HELD, pledged={"GOV.SZ": 1_000_000})
    world.adjust(cash=50 * MILLION, positions=[{"instrument": "GOV.SZ", "quantity": -500_000}])
    trade(world, "buy", 50, "szse")
    assert most(world, "repo", "szse", maturity=MON) == most(world, "sell", "szse") == 50


def test_bonds_may_come_pledged_after_pledged_ones_were_repaid(pooled):
    pooled.adjust(cash=650 * MILLION, positions=[{"instrument": "GOV", "quantity": -6_500_000}])
    assert "500,000 is free" in pledge(pooled, 51, send="refuse", quantity=500_000)
    pledge(pooled, 50, quantity=500_000)
    assert room(pooled) == 35 + 45


def test_a_small_repo_that_falls_due_does_not_release_a_term_repos_pledge():
    world = firm()
    repos = contract("repo", 10, WED), contract("repo", 70, MON, id="D")
    state(world, 100, *repos, held=HELD, pledged={"GOV.IB": 1_000_000})
    world.do("day", date=WED)
    for units, action in ((200_000, "warn"), (200_001, "block")):
        pledge = [{"instrument": "GOV.IB", "quantity": units}]
        assert hits(ask(world, "repo", 10, "interbank", maturity=THU, collateral=pledge)) == {
            "oversell": action
        }


@pytest.mark.parametrize(("filled", "largest"), [(0, "0"), (333, "333")])
def test_a_repo_that_lacks_its_collateral_may_be_as_large_as_what_has_filled(filled, largest):
    world = firm(LEVERAGE)
    state(world, 100)
    assert hits(order(world, "repo", 10, maturity=MON, collateral=PLEDGE, id="o")) == {"oversell": "block"}
    if filled:
        world.fill("o", filled)
    decision = decision_of(world.approve("o", override=["leverage"]))
    assert (decision["verdict"], decision["max_quantity"]) == ("block", largest)
