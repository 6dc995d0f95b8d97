"""How much can each fund, and the firm, still buy?"""

import pytest

from monitor.engine.questions import room
from tests.engine.questions.asking import ask, refusal
from tests.support.world import MILLION, TODAY, hits

HOUSE = "zhaoshang-zhaoxing", "house"


def bond_of(world, instrument="X1", **terms):
    return ask(world.manager, "room", instrument=instrument, **terms)["funds"][0]["bonds"][0]


def rules_in(figure):
    return [each["rule"] for each in figure["binds"]]


def assert_is_the_most(world, figure, instrument="X1", price=100, stopped=("hold", "block"), **terms):
    units = int(figure["quantity"])
    if units:
        within = world.ask("buy", instrument, units, price, **terms)
        assert within.get("would", within["verdict"]) not in stopped
    beyond = world.ask("buy", instrument, units + 1, price, **terms)
    assert [hit for hit in beyond["hits"] if hit["action"] in stopped] == figure["binds"] != []


def test_open_purchases_take_room_and_open_sales_give_none(world):
    world.value({"GOV": 820 * MILLION, "X1": 30 * MILLION}, cash=150 * MILLION)
    world.order("buy", "X2", 200_000)
    world.order("sell", "X1", 300_000)
    bond = bond_of(world)

    assert (bond["quantity"], bond["amount"], rules_in(bond)) == ("500000", "50000000.00", ["issuer"])
    assert [(each["rule"], each["quantity"]) for each in bond["by_rule"][:3]] == [
        ("issuer", "500000"),
        ("cash-floor", "800000"),
        ("cash", "1300000"),
    ]
    assert_is_the_most(world, bond)


def test_the_price_and_the_accrued_interest_are_what_cash_pays(world):
    bond = bond_of(world, "GOV", price="100.5", accrued="1.5")
    assert (bond["quantity"], rules_in(bond)) == (str(100 * MILLION // 102), ["cash-floor"])
    assert_is_the_most(world, bond, "GOV", "100.5", accrued="1.5")


@pytest.mark.parametrize(
    ("event", "rule"),
    [
        ({"type": "list", "name": "restricted", "entries": ["X"]}, "restricted"),
        ({"type": "instrument", "id": "X1", "patch": True, "kind": "convertible"}, "scope"),
        ({"type": "instrument", "id": "X1", "patch": True, "issue_size": None}, "manager-issue"),
        ({"type": "halt", "by": "me", "reason": "a fault", "fund": "F"}, "halted"),
    ],
)
def test_an_order_rule_or_a_missing_fact_leaves_no_room(world, event, rule):
    world.do(**event)
    bond = bond_of(world)
    assert (bond["quantity"], rules_in(bond), bond["with_approval"]) == ("0", [rule], None)
    assert_is_the_most(world, bond)


def test_a_halt_of_one_trader_binds_only_when_that_trader_is_named(world):
    world.do("halt", by="me", reason="a fault", trader="li")
    assert [bond_of(world, trader=name)["quantity"] for name in ("Li", "wang", None)] == [
        "0",
        *["1000000"] * 2,
    ]


def test_a_hold_leaves_none_without_an_approval(world):
    world.do("list", name="related_parties", entries=["X"])
    bond = bond_of(world)

    assert (bond["quantity"], rules_in(bond)) == ("0", ["related-party"])
    assert bond["with_approval"]["quantity"] == "1000000"
    assert_is_the_most(world, bond["with_approval"], stopped=["block"])


def test_a_hold_that_comes_before_the_limit_is_found(world):
    world.instrument("NOBODYS", issuer=None)
    world.value({"GOV": 830 * MILLION, "NOBODYS": 20 * MILLION}, cash=150 * MILLION)
    bond = bond_of(world)

    assert (bond["quantity"], bond["with_approval"]["quantity"]) == ("800000", "1000000")
    assert_is_the_most(world, bond)


def test_an_observing_fund_gets_the_real_figure_and_is_marked(world):
    world.fund(mode="observe")
    (fund,) = ask(world.manager, "room", instrument="X1")["funds"]
    assert (fund["observing"], fund["quantity"]) == (True, "1000000")
    assert_is_the_most(world, fund["bonds"][0])


def test_a_limit_on_one_order_does_not_limit_the_total(world):
    world.rulebook('[rules.size]\ncheck = "order_size"\nmax = "30,000,000 yuan"\nclause = "1"')
    world.fund(rulebooks=HOUSE)
    bond = bond_of(world)

    assert (bond["quantity"], bond["one_order"]["quantity"]) == ("1000000", "300000")
    assert_is_the_most(world, bond["one_order"])
    verdicts = [world.order("buy", "X1", units)["verdict"] for units in (*[300_000] * 3, 100_000, 1)]
    assert [verdict == "block" for verdict in verdicts] == [False] * 4 + [True]


def test_terms_that_are_left_out_are_taken_as_allowed_if_any_is(world):
    world.instrument("X1", issuer="X", market="interbank")
    assert (bond_of(world)["quantity"], rules_in(bond_of(world))) == ("0", ["counterparty"])

    world.do("list", name="counterparties", entries=[{"id": "BANK", "settlement": ["dvp"]}])
    (fund,) = ask(world.manager, "room", instrument="X1")["funds"]
    assert (fund["quantity"], fund["assumes"]) == ("1000000", ["counterparty"])
    assert (
        hits(world.ask("buy", "X1", 1_000_000, counterparty="BANK", settlement="dvp")).get("issuer") == "warn"
    )
    assert bond_of(world, counterparty="BANK")["quantity"] == "1000000"
    assert rules_in(bond_of(world, counterparty="BANK", settlement="fop")) == ["settlement"]
    assert rules_in(bond_of(world, counterparty="OTHER")) == ["counterparty"]


def test_the_firm_has_less_than_its_funds_sum_to_where_a_manager_wide_rule_binds(world):
    world.instrument("X1", issuer="X", issue_size=15 * MILLION)
    for fund, public in (("G", True), ("ACCOUNT", False)):
        world.fund(fund, public=public)
        world.value({"GOV": 850 * MILLION}, fund=fund, cash=150 * MILLION)
    answer = ask(world.manager, "room", instrument="X1")

    firm = answer["firm"]
    assert [fund["quantity"] for fund in answer["funds"]] == ["1000000"] * 3
    assert (firm["quantity"], firm["sum_of_funds"]) == ("2500000", "300000000.00")
    assert [each["rule"] for each in firm["binds"] if each["manager_wide"]] == ["manager-issue"]
    for each in firm["orders"]:
        assert world.order("buy", "X1", each["quantity"], fund=each["fund"])["verdict"] != "block"
    assert {world.ask("buy", "X1", 1, fund=fund)["verdict"] for fund in ("F", "G", "ACCOUNT")} == {"block"}


def test_an_issuers_bonds_share_its_limit_and_each_has_its_own(world):
    world.instrument("X1", issuer="X", issue_size=4 * MILLION)
    world.instrument("X2", issuer="Ex Ltd", issue_size=7 * MILLION)
    world.do("party", id="X", aliases=["Ex Ltd"])
    world.instrument("X-CONVERTIBLE", "convertible", issuer="X")
    world.instrument("X-NEW", issuer="X")
    world.instrument("X-OLD", issuer="X", maturity=TODAY)
    world.instrument("X-SHARE", "stock", issuer="X")
    world.do("price", prices={"X-CONVERTIBLE": 120, "X-OLD": 100, "X-SHARE": 10})
    answer = ask(world.manager, "room", issuer="ex ltd")

    (fund,) = answer["funds"]
    alone = {bond["instrument"]: bond["quantity"] for bond in fund["bonds"]}
    assert alone == {"X2": "700000", "X1": "400000", "X-CONVERTIBLE": "0"}
    assert [(each["instrument"], each["quantity"]) for each in fund["orders"]] == [
        ("X2", "700000"),
        ("X1", "300000"),
    ]
    assert (fund["amount"], answer["issuer"], answer["unpriced"]) == ("100000000.00", "X", ["X-NEW"])


def test_a_fund_with_no_valuation_has_no_room_and_says_why(world):
    world.fund("NEW")
    (fund,) = ask(world.manager, "room", instrument="X1", funds=["new"])["funds"]
    assert (fund["fund"], fund["quantity"], rules_in(fund)) == ("NEW", "0", ["reference"])


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({}, "either an instrument or an issuer"),
        ({"instrument": "X1", "issuer": "X"}, "either an instrument or an issuer"),
        ({"instrument": "X11"}, "there is no instrument 'X11'"),
        ({"issuer": "Z"}, "there is no issuer 'Z'"),
        ({"issuer": "X", "price": 99}, "a price goes with one instrument"),
        ({"instrument": "NEW"}, "no mark for 'NEW': give a price"),
        ({"instrument": "X1", "funds": ["G"]}, "there is no fund 'G'"),
        ({"instrument": "X1", "settle_date": "2026-03-02"}, "settle_date: "),
        ({"instrumnet": "X1"}, "did you mean 'instrument'"),
        ({"issuer": "X"}, "1 funds and 2 bonds are more than 1 pairs"),
    ],
)
def test_a_bad_question_is_an_error_that_names_the_cause(world, monkeypatch, fields, cause):
    monkeypatch.setattr(room, "MOST_PAIRS", 1)
    world.instrument("NEW")
    assert cause in refusal(world.manager, "room", **fields)
