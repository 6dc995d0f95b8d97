"""Waivers of one group, and rules that nothing lifts."""

import pytest

from tests.engine.handlers.controls.signing import FIRST, TOMORROW, codes, house
from tests.engine.questions.asking import ask
from tests.support.world import MILLION, TODAY, YESTERDAY, alerts_of, decision_of, hits

OVER = 1_010_000


def waiver(**fields):
    return {"id": "w", "fund": "F", "rule": "issuer", "from_": TODAY, "until": TODAY, **FIRST, **fields}


def opened(outputs):
    return [(alert["group"], alert["cause"]) for alert in alerts_of(outputs, "breach_opened")]


def test_a_group_is_named_by_any_of_its_names_and_each_may_have_its_waiver(world):
    world.do("party", id="X", aliases=["X Ltd"])
    world.do("waiver", **waiver(group="x ltd"))
    assert [world.ask("buy", name, OVER)["verdict"] for name in ("X2", "Y1")] == ["pass", "block"]
    world.do("waiver", **waiver(id="second", group="Y"))
    assert [world.ask("buy", name, OVER)["verdict"] for name in ("X2", "Y1")] == ["pass", "pass"]


def test_only_that_group_opens_no_breach_and_the_waivers_end_makes_it_active(world):
    world.do("waiver", **waiver(group="X", from_=YESTERDAY))
    holdings = {"GOV": 680 * MILLION, "X1": 110 * MILLION, "Y1": 110 * MILLION}

    assert opened(world.value(holdings, cash=100 * MILLION)) == [("Y", "active")]
    assert opened(world.do("day", date=TOMORROW)) == [("X", "active")]


def test_of_a_rule_on_holdings_it_names_an_instrument(world):
    for name in ("S1", "S2"):
        world.instrument(name, "stock", float_shares=10**10)
    world.do("waiver", **waiver(rule="scope", group="s1"))

    assert ["scope" in hits(world.ask("buy", name, 1)) for name in ("S1", "S2")] == [False, True]
    outputs = world.value({"GOV": 848 * MILLION, "S1": MILLION, "S2": MILLION}, cash=150 * MILLION)
    assert [alert["group"] for alert in alerts_of(outputs, "breach_opened") if alert["rule"] == "scope"] == [
        "S2"
    ]


@pytest.mark.parametrize("rule", ["leverage", "counterparty"])
def test_a_rule_with_no_groups_takes_none(world, rule):
    assert "has no groups" in world.refuse("waiver", **waiver(rule=rule, group="X"))


def test_a_group_that_nothing_has_is_told(world):
    assert codes(world.do("waiver", **waiver(group="Typo")), "suspect") == ["suspect.waiver_group"]


def test_a_rule_that_is_not_waivable_is_neither_waived_nor_overridden(world):
    world.rulebook(house(more="waivable = false"))
    world.fund(rulebooks=["house"])
    world.order("buy", "X1", OVER, id="large")

    assert "waivable = false" in world.refuse("waiver", **waiver())
    assert "waivable = false" in world.refuse("waiver", **waiver(group="X"))
    assert "waivable = false" in world.approve("large", override=["issuer"])[0]["reason"]


@pytest.mark.parametrize("scope", [{}, {"group": "X"}])
def test_what_was_granted_before_stops_counting(world, scope):
    world.rulebook(house())
    world.fund(rulebooks=["house"])
    world.order("buy", "Y1", OVER, id="large")
    assert decision_of(world.approve("large", override=["issuer"]))["verdict"] == "pass"
    world.do("waiver", **waiver(**scope))

    outputs = world.rulebook(house(more="waivable = false"))

    assert [alert["order"] for alert in alerts_of(outputs, "order_invalidated")] == ["large"]
    assert hits(world.ask("buy", "X1", OVER))["issuer"] == "block"
    assert codes(world.rulebook(house()), "suspect") == ["suspect.rulebook"]


def test_the_what_ifs_set_that_group_aside_too(world):
    world.value({"GOV": 700 * MILLION, "X1": 99 * MILLION, "Y1": 98 * MILLION}, cash=103 * MILLION)
    world.do("waiver", **waiver(group="X"))
    orders = [
        {"fund": "F", "side": "buy", "instrument": name, "quantity": 30_000, "price": 100}
        for name in ("X1", "Y1")
    ]

    (fund,) = ask(world.manager, "fills", orders=orders)["funds"]
    redemption = ask(world.manager, "redemption", fund="F", settle_date=TODAY)["limits"]

    outcomes = {row["group"]: row["outcome"] for row in fund["limits"] if row["rule"] == "issuer"}
    assert outcomes == {"X": "waived", "Y": "breaks"}
    assert [row["group"] for row in redemption if row["rule"] == "issuer"] == ["Y"]


def test_a_blank_group_does_not_waive_the_whole_rule(world):
    assert world.refuse("waiver", **waiver(group=" ")).startswith("group: is blank")


@pytest.mark.parametrize("scope", [{}, {"group": "Y"}])
def test_an_open_breach_runs_its_course_when_its_issuer_is_merged_into_a_waived_one(world, scope):
    world.value({"GOV": 790 * MILLION, "X1": 110 * MILLION}, cash=100 * MILLION)
    world.do("waiver", **waiver(until=TOMORROW, **scope))
    world.do("day", date=TOMORROW)

    (heir,) = alerts_of(world.do("party", id="Y", merges=["X"]), "breach_opened")

    assert (heir["group"], heir["opened"]) == ("Y", YESTERDAY)


def test_a_merger_that_widens_a_waiver_is_told(world):
    world.do("waiver", **waiver(group="X"))
    assert "suspect.waiver_widened" not in codes(world.do("party", id="X", aliases=["X Ltd"]))
    assert "suspect.waiver_widened" in codes(world.do("party", id="Y", merges=["X"]))
