"""What breaks if prices or ratings move?"""

import pytest

from tests.engine.questions.asking import ask, broken_by, refusal, row_of
from tests.support.world import MILLION, TODAY, alerts_of


@pytest.fixture(autouse=True)
def holdings(world):
    world.instrument("X1", issuer="X", rating="AAA", issuer_rating="AA+")
    world.instrument("ABS", "abs", issuer="TRUST", originator="X", rating="A-sf")
    world.do("party", id="X", rating="AA+", abs_size=10**10, aliases=["Ex Ltd"])
    world.value({"GOV": 790 * MILLION, "X1": 50 * MILLION, "ABS": 10 * MILLION}, cash=150 * MILLION)


def really(world, answer):
    """The breaches that the scenario's events open when they are sent."""
    outputs = [output for event in answer["events"] for output in world.do(**event)]
    return {(each["fund"], each["rule"], each["group"]) for each in alerts_of(outputs, "breach_opened")}


@pytest.mark.parametrize(("percent", "breaks"), [("111.11111", set()), ("111.11112", {("F", "issuer", "X")})])
def test_a_price_breaks_a_limit_just_when_the_real_price_does(world, percent, breaks):
    answer = ask(world.manager, "scenario", prices=[{"instrument": "X1", "percent": percent}])

    assert alerts_of(answer["outputs"], "price_doubted") == []
    assert broken_by(answer) == really(world, answer) == breaks


@pytest.mark.parametrize(
    ("moves", "prices"),
    [
        ([{"percent": -1}], dict.fromkeys(("ABS", "GOV", "X1", "X2", "Y1", "SHARE"), "99")),
        ([{"percent": -1, "kind": "bonds"}], dict.fromkeys(("ABS", "GOV", "X1", "X2", "Y1"), "99")),
        ([{"percent": "0.5", "kind": "treasury"}], {"GOV": "100.5"}),
        ([{"percent": -100, "issuer": "ex ltd"}], {"ABS": "0", "X1": "0", "X2": "0", "SHARE": "0"}),
        ([{"percent": -5, "issuer": "X", "kind": "stock"}], {"SHARE": "95"}),
        (
            [{"percent": -1, "kind": "corporate"}, {"percent": -20, "issuer": "Y"}],
            {"X1": "99", "X2": "99", "Y1": "80"},
        ),
    ],
)
def test_a_move_is_one_confirmed_price_event(world, moves, prices):
    world.instrument("SHARE", "stock", issuer="X")
    world.do("price", prices={"SHARE": 100})
    assert ask(world.manager, "scenario", prices=moves)["events"] == [
        {"type": "price", "prices": prices, "confirm": True}
    ]


def test_a_bond_moves_in_every_market(world):
    world.instrument("X1.IB", issuer="X", market="interbank", security="X1", rating="AAA")
    world.do("price", prices={"X1.IB": 101})
    bond = {"instrument": "X1.IB"}
    price, *patches = ask(
        world.manager, "scenario", prices=[{**bond, "percent": -10}], ratings=[{**bond, "rating": "A"}]
    )["events"]
    assert (price["prices"], [each["id"] for each in patches]) == (
        {"X1": "90", "X1.IB": "90.9"},
        ["X1", "X1.IB"],
    )


@pytest.mark.parametrize(("notches", "breaks"), [(-2, set()), (-3, {("F", "abs-rating", "ABS")})])
def test_a_downgrade_breaks_a_rating_floor_with_its_real_deadline(world, notches, breaks):
    answer = ask(world.manager, "scenario", ratings=[{"instrument": "ABS", "notches": notches}])

    assert [alert["deadline"] for alert in alerts_of(answer["outputs"], "breach")] == ["2026-06-03"] * len(
        breaks
    )
    assert broken_by(answer) == really(world, answer) == breaks


def test_an_issuers_rating_moves_wherever_it_is_stated_and_takes_its_rated_bonds_along(world):
    def events(**move):
        return ask(world.manager, "scenario", ratings=[{"issuer": "Ex Ltd", **move}])["events"]

    party, bond = (
        {"type": "party", "id": "X", "patch": True},
        {"type": "instrument", "id": "X1", "patch": True},
    )
    assert events(notches=-2) == [
        {**party, "rating": "AA-"},
        {**bond, "rating": "AA", "issuer_rating": "AA-", "rating_date": TODAY},
    ]
    assert events(rating="BB", with_bonds=False) == [
        {**party, "rating": "BB"},
        {**bond, "issuer_rating": "BB"},
    ]
    assert [events(notches=notches)[0]["rating"] for notches in (5, -50)] == ["AAA", "D"]


def test_what_does_not_follow_an_issuers_rating_is_named_until_it_is_moved_too(world):
    world.instrument("PAPER", "cp", issuer="X", rating="A-1")
    world.instrument("REPAID", issuer="X", maturity=TODAY)
    issuer = {"issuer": "X", "rating": "CCC"}

    def left(*moves):
        answer = ask(world.manager, "scenario", ratings=list(moves))
        return {each["instrument"]: each["why"] for each in answer["left_alone"]}, answer

    bonds, answer = left(issuer)
    assert (bonds, answer["breaks"]) == ({"ABS": "abs", "PAPER": "other_scale", "X2": "unrated"}, [])
    assert left({**issuer, "with_bonds": False})[0] == {"ABS": "abs"}
    assert "ABS" not in left(issuer, {"issuer": "TRUST", "rating": "CCC"})[0]
    bonds, answer = left(issuer, {"instrument": "ABS", "rating": "CCC"})
    assert "ABS" not in bonds
    assert broken_by(answer) == really(world, answer) == {("F", "abs-rating", "ABS")}
    world.instrument("LEASES", "abs", originator="LESSOR", rating="AAA")
    cause = refusal(world.manager, "scenario", ratings=[{"issuer": "LESSOR", "notches": -1}])
    assert cause.endswith("move each as an instrument: LEASES")


def test_every_limit_that_cannot_be_checked_is_listed(world):
    world.instrument("NOBODYS", issuer=None)
    for name in ("X1", "Y1"):
        world.do("instrument", id=name, kind="corporate", market="sse", issuer=name[0])
    holdings = {"GOV": 731 * MILLION, "NOBODYS": 99 * MILLION, "X1": 10 * MILLION, "Y1": 10 * MILLION}
    told = alerts_of(world.value(holdings, cash=150 * MILLION), "missing_data")
    answer = ask(world.manager, "scenario", prices=[{"instrument": "NOBODYS", "percent": 20}])

    sizes = {(None, "manager-issue", name) for name in ("X1", "Y1")}
    assert (answer["breaks"], broken_by(answer, "unknown")) == ([], {("F", "issuer", None), *sizes})
    assert {alert["rule"] for alert in told} == {"issuer", "manager-issue"}


def test_a_breach_is_worse_if_its_ratio_rises_though_its_excess_in_yuan_falls(world):
    world.value({"GOV": 700 * MILLION, "X1": 150 * MILLION}, cash=150 * MILLION)
    moves = [{"instrument": "X1", "percent": -10}, {"instrument": "GOV", "percent": -15}]
    answer = ask(world.manager, "scenario", prices=moves)

    row = row_of(answer["funds"][0]["limits"], "issuer", "X")
    assert [(row[when]["ratio"], row[when]["headroom"]) for when in ("before", "after")] == [
        ("0.150000", "-50000000.00"),
        ("0.153409", "-47000000.00"),
    ]
    assert broken_by(answer, "worsens") == {("F", "issuer", "X")}


def test_a_limit_breaks_when_its_waiver_ends(world):
    world.do("waiver", id="w", fund="F", rule="issuer", from_=TODAY, until=TODAY, by="me", reason="agreed")
    world.do("fill", id="f", fund="F", side="buy", instrument="X1", quantity=600_000, price=100)
    answer = ask(world.manager, "scenario", events=[{"type": "day", "date": "2026-03-04"}])
    assert broken_by(answer) == really(world, answer) == {("F", "issuer", "X")}


def test_an_issuer_that_no_event_defines_can_be_given_a_rating_and_its_open_orders_are_told_of(world):
    world.rulebook(
        '[sets]\ngood = { rating_at_least = "AA", rating_of = "issuer" }\n'
        '[rules.quality]\ncheck = "eligible"\nselect = "corporate"\nrequire = "good"\nclause = "1"'
    )
    world.fund(rulebooks=["house"])
    world.instrument("Y1", issuer="Y", issuer_rating="AAA")
    world.order("buy", "Y1", 100, id="open")
    answer = ask(
        world.manager, "scenario", ratings=[{"issuer": "X", "notches": -2}, {"issuer": "Y", "rating": "A"}]
    )

    assert [alert["order"] for alert in alerts_of(answer["outputs"], "order_invalidated")] == ["open"]
    assert broken_by(answer) == really(world, answer) == {("F", "quality", "X1")}


def test_any_event_may_be_given_and_a_day_end_limit_is_not_missed(world):
    redeemed = {"type": "adjustment", "id": "r", "fund": "F", "reason": "redeemed", "cash": -120 * MILLION}
    answer = ask(world.manager, "scenario", events=[{"type": "price", "prices": {"ABS": 1}}, redeemed])

    assert (answer["events"][0]["confirm"], broken_by(answer)) == (True, {("F", "cash-floor", None)})
    assert row_of(answer["funds"][0]["limits"], "cash-floor")["day_end"]
    assert [answer["funds"][0][when]["nav"] for when in ("before", "after")] == [
        "1000000000.00",
        "870100000.00",
    ]


def test_other_rules_can_be_tried(world):
    book = {
        "type": "rulebook",
        "name": "house",
        "text": '[rules.tight]\nuse = "issuer"\nmax = "4%"\nclause = "1"',
    }
    terms = {"type": "fund", "id": "F", "rulebooks": ["house"], "inception": "2020-01-06"}
    answer = ask(world.manager, "scenario", events=[book, terms])

    assert broken_by(answer) == {("F", "tight", "X")}
    assert row_of(answer["funds"][0]["limits"], "leverage")["outcome"] == "not_in_force"


def test_only_funds_that_move_are_shown_unless_some_are_named(world):
    world.fund("G")
    world.value({"GOV": 850 * MILLION}, fund="G", cash=150 * MILLION)
    move = [{"issuer": "X", "percent": 200}]
    shown = [ask(world.manager, "scenario", prices=move, funds=funds) for funds in ([], ["G"])]

    assert [[fund["fund"] for fund in answer["funds"]] for answer in shown] == [["F"], ["G"]]
    assert [bool(answer["outputs"]) for answer in shown] == [True, False]


_LATER = {"type": "adjustment", "id": "r", "fund": "F", "reason": "x", "date": "2026-03-04"}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({}, "the scenario is empty"),
        ({"events": [{"type": "close"}, {"type": "prices"}]}, "events[1] is rejected: type: "),
        ({"events": [{"type": "instrument", "id": "Z", "patch": True}]}, "events[0] is rejected: id: "),
        ({"events": [{**_LATER, "received": "2026-03-04T02:00:00Z"}]}, "events[0] is rejected: date: "),
        ({"events": [{"type": "close", "manager": "other"}]}, "events[0] is of the manager 'other'"),
        ({"events": [{"type": "close"}] * 1001}, "a scenario may have 1,000 events"),
        ({"events": [{"type": "price", "prices": {"X11": 50}}]}, "events[0]: there is no instrument 'X11'"),
        ({"prices": [{"percent": -101}]}, "prices[0]: a price cannot fall"),
        ({"prices": [{"percent": 1, "kind": "stock"}]}, "prices[0]: it names nothing that has a mark"),
        ({"prices": [{"percent": 1, "isuer": "X"}]}, "prices[0].isuer: "),
        ({"prices": [{"percent": 1, "issuer": "Z"}]}, "prices[0]: there is no issuer 'Z'"),
        ({"prices": [{"percent": 10**18 - 1}]}, "prices is rejected: "),
        ({"ratings": [{"issuer": "Y", "notches": -1}]}, "ratings[0]: 'Y' has no rating to move"),
        ({"ratings": [{"issuer": "X", "notches": 0.5}]}, "ratings[0]: notches must be a whole number"),
        ({"ratings": [{"issuer": "X", "rating": "Baa1"}]}, "ratings[0]: 'Baa1' is not on the scale"),
        ({"ratings": [{"issuer": "X"}]}, "ratings[0]: give either a rating or"),
        ({"ratings": [{"rating": "A"}]}, "ratings[0]: name either an issuer or"),
    ],
)
def test_nothing_is_passed_over(world, fields, cause):
    assert refusal(world.manager, "scenario", **fields).startswith(cause)
