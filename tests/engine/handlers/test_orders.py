"""The life of an order: ids, repeats, amends, cancels and approvals."""

import pytest

from tests.support.world import MILLION, World, alerts_of, decision_of, effects_in, hits, of_type

ISSUER_ROOM = 1_000_000


def room(world):
    """What the issuer limit still allows of X."""
    return int(world.ask("buy", "X2", 2 * ISSUER_ROOM)["max_quantity"])


def test_before_the_first_day_an_order_is_blocked_for_reference():
    world = World()
    decision = world.order("buy", "GOV", 1, manager="new", date="2026-03-03")
    assert (hits(decision), decision["date"], decision["seq"]) == ({"reference": "block"}, None, 1)


def test_a_hit_has_its_figures_its_clause_and_a_sentence(world):
    outputs = world.send(
        "order", id="1", fund="f", side="buy", instrument="x1", quantity=1_050_000, price=100
    )
    decision, (alert,) = decision_of(outputs), alerts_of(outputs)
    hit = next(hit for hit in decision["hits"] if hit["rule"] == "issuer")
    figures = {name: hit[name] for name in ("group", "value", "base", "ratio", "limit", "excess", "clause")}
    assert figures == {
        "group": "X",
        "value": "105000000.00",
        "base": "1000000000.00",
        "ratio": "0.105000",
        "limit": "0.10",
        "excess": "5000000.00",
        "clause": "3.2(3)",
    }
    assert "5,000,000.00 yuan over the cap of 10%" in hit["message"]
    assert (decision["fund"], alert["kind"], alert["order"]) == ("F", "order_blocked", "1")


def test_a_dry_run_raises_no_alert_and_takes_no_id(world):
    order = {"id": "1", "fund": "F", "side": "buy", "instrument": "X1", "price": 100}
    assert alerts_of(world.send("order", **order, quantity=9 * MILLION, dry_run=True)) == []
    assert decision_of(world.send("order", **order, quantity=5))["verdict"] == "pass"


def test_a_repeat_is_answered_until_the_trading_day_after_the_order_ends(world):
    first = world.order("buy", "X1", 5, id="1", date="2026-03-03")
    world.fill("1", 5)
    world.do("day", date="2026-03-04")
    assert world.order("buy", "X1", 5, id="1", date="2026-03-03") == first
    world.do("day", date="2026-03-05")
    assert hits(world.order("buy", "X1", 5, id="1", date="2026-03-03")) == {"stale": "block"}


def test_the_id_of_an_order_still_open_from_an_earlier_day_stays_taken(world):
    world.order("buy", "X1", 5, id="1", valid_until="2026-03-06")
    world.do("day", date="2026-03-04")
    assert hits(world.order("buy", "X1", 7, id="1")) == {"invalid": "block"}
    world.do("cancel", order="1")
    assert world.order("buy", "X1", 7, id="1")["verdict"] == "pass"


def test_the_repeat_of_a_cancelled_order_is_invalid(world):
    world.order("buy", "X1", 5, id="1")
    world.do("cancel", order="1")
    assert hits(world.order("buy", "X1", 5, id="1")) == {"invalid": "block"}


def test_an_amend_cannot_take_the_id_of_an_order(world):
    world.order("buy", "X1", 5, id="1")
    assert hits(world.amend("1", id="1", quantity=6)) == {"invalid": "block"}


def test_a_cancel_does_not_reach_yesterdays_finished_order_but_waits_for_todays(world):
    world.order("buy", "X1", 5, id="1")
    world.do("day", date="2026-03-04")
    world.do("cancel", order="1")
    assert hits(world.order("buy", "X1", 5, id="1")) == {"invalid": "block"}


def test_a_bust_reserves_again_unless_the_order_was_cancelled(world):
    world.order("buy", "X1", 300_000, id="1")
    world.fill("1", 100_000, id="f")
    world.fill("1", 100_000, id="g")
    world.do("bust", id="b", fill="f")
    assert room(world) == ISSUER_ROOM - 300_000
    world.do("cancel", order="1")
    world.do("bust", id="c", fill="g")
    assert room(world) == ISSUER_ROOM
    assert "already busted" in world.refuse("bust", id="d", fill="g")


def test_an_amend_that_is_less_adverse_passes_though_the_fund_is_now_over_its_limit(world):
    world.order("buy", "X1", 900_000, id="1")
    world.adjust(cash=-120 * MILLION)
    assert world.amend("1", quantity=899_999)["verdict"] == "pass"
    raised = world.amend("1", quantity=900_000)
    assert (raised["verdict"], raised["max_quantity"]) == ("block", "899999")


def test_order_rules_judge_an_amend_only_when_it_grows(world):
    world.order("buy", "X1", 1000, id="1")
    world.do("list", name="no_buy", entries=["X"])
    assert world.amend("1", quantity=900)["verdict"] == "pass"
    dearer = world.amend("1", price="100.5")
    assert (hits(dearer), dearer["max_quantity"]) == ({"no-buy": "block"}, "895")


def test_what_would_hold_an_order_blocks_an_amend(world):
    world.order("buy", "X1", 1000, id="1")
    world.do("list", name="related_parties", entries=["X"])
    assert hits(world.amend("1", quantity=1001)) == {"related-party": "block"}


def test_an_amend_to_less_than_is_filled_is_invalid(world):
    world.order("buy", "X1", 1000, id="1")
    world.fill("1", 600)
    assert hits(world.amend("1", quantity=599)) == {"invalid": "block"}
    assert world.amend("1", quantity=600)["verdict"] == "pass"
    assert room(world) == ISSUER_ROOM - 600


def test_an_override_does_not_carry_over_to_an_amend(world):
    world.do("list", name="no_buy", entries=["X"])
    world.order("buy", "X1", 1000, id="1")
    assert decision_of(world.approve("1", override=["no-buy"]))["verdict"] == "pass"
    assert hits(world.amend("1", quantity=1001)) == {"no-buy": "block"}


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({}, "name the rules"),
        ({"override": ["no-by"]}, "did you mean 'no-buy'"),
        ({"override": ["cash"]}, "cannot be"),
    ],
)
def test_an_approval_of_a_blocked_order_must_name_a_rule_that_can_be_overridden(world, answer, cause):
    world.do("list", name="no_buy", entries=["X"])
    world.order("buy", "X1", 1000, id="1")
    (reject,) = world.approve("1", **answer)
    assert cause in reject["reason"]


def test_yesterdays_block_cannot_be_overridden(world):
    world.order("buy", "X1", 2 * MILLION, id="1", valid_until="2026-03-06")
    world.do("day", date="2026-03-04")
    assert of_type(world.approve("1", override=["issuer"]), "reject")


def test_a_refusal_blocks_a_held_order(world):
    world.do("list", name="related_parties", entries=["X"])
    world.order("buy", "X1", 1000, id="1")
    refused = decision_of(world.approve("1", approve=False))
    assert (hits(refused), refused["max_quantity"], refused["order"]) == ({"approval": "block"}, "0", "1")


def test_a_part_filled_repo_locks_its_collateral_once_and_until_it_matures(world):
    def free():
        decision = world.ask(
            "repo", None, 1, **{**terms, "collateral": [{"instrument": "GOV", "quantity": 10**7}]}
        )
        hit = next(hit for hit in decision["hits"] if hit["rule"] == "oversell")
        return 10**7 - float(hit["excess"])

    terms = {
        "market": "sse",
        "maturity": "2026-03-05",
        "collateral": [{"instrument": "GOV", "quantity": 500_000}],
    }
    world.order("repo", None, 40 * MILLION, id="1", **terms)
    world.fill("1", 10 * MILLION)
    assert free() == 8_000_000
    world.do("day", date="2026-03-04")
    assert free() == 8_000_000
    world.do("day", date="2026-03-05")
    terms["maturity"] = "2026-03-06"
    assert free() == 8_500_000


def test_an_open_order_that_would_now_be_blocked_is_reported_once_and_stays_open(world):
    world.order("buy", "X1", 1000, id="1")
    (alert,) = effects_in(world.do("list", name="restricted", entries=["X1"]))
    assert (alert["kind"], alert["order"], hits(alert)) == ("order_invalidated", "1", {"restricted": "block"})
    assert effects_in(world.do("list", name="restricted", entries=["X1", "Y1"])) == []
    assert room(world) == ISSUER_ROOM - 1000


def test_a_merger_of_issuers_invalidates_an_order_in_another_instrument(world):
    world.value({"GOV": 800 * MILLION, "Y1": 60 * MILLION}, cash=140 * MILLION)
    world.order("buy", "X1", 500_000, id="1")
    outputs = world.do("instrument", id="Y1", patch=True, issuer="X")
    assert [hits(alert) for alert in alerts_of(outputs, "order_invalidated")] == [{"issuer": "block"}]


def test_forgotten_orders_and_fills_are_freed_by_later_events_and_a_carried_order_is_not(world):
    for _ in range(30):
        world.fill(world.order("buy", "GOV", 1)["order"], 1)
    world.order("buy", "GOV", 5, id="carried", valid_until="2026-03-06")
    for date in ("2026-03-04", "2026-03-05"):
        world.do("day", date=date)
    state = world.manager.state
    assert sum(map(len, state.discards)) == 61

    for _ in range(7):
        world.do("close")

    assert not state.discards
    assert world.amend("carried", quantity=6)["verdict"] == "pass"
