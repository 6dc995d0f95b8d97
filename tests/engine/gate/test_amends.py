import pytest

from monitor.engine.versions import FIRST_VERSION
from tests.support.world import MILLION, World, alerts_of, hits


@pytest.fixture
def world():
    world = World()
    world.instrument("A")
    world.fund()
    world.value({"GOV": 800 * MILLION}, cash=200 * MILLION)
    world.do("price", prices={"A": 100})
    world.order("buy", "A", 800_000, id="o")
    return world


def violations_tomorrow(world):
    world.do("day", date="2026-03-04")
    return [alert["rule"] for alert in alerts_of(world.fill("o", 1), "trade_violation")]


def test_an_extended_order_stays_reserved_and_approved_until_its_new_day(world):
    assert world.amend("o", valid_until="2026-03-04")["verdict"] == "pass"

    assert violations_tomorrow(world) == []
    assert world.ask("buy", "A", 300_000)["max_quantity"] == "200000"
    world.do("day", date="2026-03-05")
    assert world.ask("buy", "A", 300_000)["verdict"] == "pass"


def test_a_ratio_rule_judges_all_of_the_remainder_again(world):
    world.fill("o", 100_000)
    world.adjust(other_assets=-100 * MILLION)
    world.do("price", prices={"A": 120})
    assert world.amend("o", quantity=799_999)["verdict"] == "pass"

    decision = world.amend("o", valid_until="2026-03-04")

    assert (hits(decision)["issuer"], decision["max_quantity"]) == ("block", "751666")
    assert world.amend("o", valid_until="2026-03-04", quantity=751_667)["verdict"] == "block"
    assert world.amend("o", valid_until="2026-03-04", quantity=751_666)["verdict"] == "warn"


def test_a_hold_blocks_it_even_as_the_order_shrinks_and_the_order_stays_as_it_was(world):
    world.do("list", name="related_parties", entries=["A-issuer"])

    decision = world.amend("o", valid_until="2026-03-04", quantity=10)

    assert (hits(decision), decision["max_quantity"]) == ({"related-party": "block"}, "0")
    assert violations_tomorrow(world)[0] == "unapproved"


def test_the_same_or_an_earlier_day_is_not_judged_and_a_past_one_is_invalid(world):
    world.amend("o", valid_until="2026-03-05")
    world.do("list", name="restricted", entries=["A"])

    assert world.amend("o", valid_until="2026-03-05")["verdict"] == "pass"
    assert hits(world.amend("o", valid_until="2026-03-02")) == {"invalid": "block"}
    assert world.amend("o", valid_until="2026-03-03")["verdict"] == "pass"
    assert violations_tomorrow(world)[0] == "unapproved"


def test_a_loan_whose_maturity_has_come_can_be_ended_sooner_but_not_later(world):
    world.order(
        "reverse_repo", None, 1000, id="r", market="sse", maturity="2026-03-04", valid_until="2026-03-05"
    )
    world.do("day", date="2026-03-04")

    assert hits(world.amend("r", valid_until="2026-03-06")) == {"invalid": "block"}
    assert world.amend("r", valid_until="2026-03-04", quantity=500)["verdict"] == "pass"


LOAN = {"market": "interbank", "maturity": "2026-03-10", "counterparty": "Bank", "settlement": "dvp"}
PLEDGES = [{"instrument": "GOV", "quantity": 10}, {"instrument": "gov", "quantity": 10}]


@pytest.mark.parametrize(
    ("order", "term"),
    [
        ("o", {"fund": "G"}),
        ("o", {"side": "sell"}),
        ("o", {"instrument": "GOV"}),
        ("o", {"counterparty": "Bank"}),
        ("r", {"counterparty": "Another"}),
        ("r", {"settlement": "fop"}),
        ("r", {"maturity": "2029-01-01"}),
        ("r", {"market": "sse"}),
        ("r", {"collateral": []}),
        ("r", {"extends": "c1"}),
        ("o", {"primary": True}),
        ("o", {"currency": "USD"}),
    ],
)
def test_an_amend_may_restate_the_other_terms_but_not_change_them(world, order, term):
    world.fill("o", 100)  # Or a repo would break the floor on bonds.
    world.do("party", id="Bank", aliases=["The Bank"])
    world.do("list", name="counterparties", entries=["Bank"])
    world.order("repo", None, 1000, id="r", collateral=PLEDGES, **LOAN)
    same = {
        "o": {
            "fund": "f",
            "side": "buy",
            "instrument": "a",
            "market": "sse",
            "primary": False,
            "currency": "CNY",
        },
        "r": {**LOAN, "counterparty": "the bank", "collateral": [{"instrument": "GOV", "quantity": 20}]},
    }[order]

    assert world.refuse("amend", id="x", order=order, quantity=500, **same | term).startswith(
        next(iter(term))
    )
    assert world.amend(order, quantity=500, **same)["verdict"] == "pass"


def test_the_first_version_ignores_it(world):
    world.manager.set_version(FIRST_VERSION)

    assert world.amend("o", valid_until="2026-03-04")["verdict"] == "pass"
    assert violations_tomorrow(world) == ["unapproved"]


def test_a_second_cancel_that_disagrees_is_told_of(world):
    world.do("cancel", order="o", filled=1000)

    assert world.do("cancel", order="o", filled=1000) == world.do("cancel", order="o") == []
    assert [alert["code"] for alert in world.do("cancel", order="o", filled=0)] == ["suspect.cancel_again"]
