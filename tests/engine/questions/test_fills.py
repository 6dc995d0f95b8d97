"""What if all of these orders fill?"""

import orjson
import pytest

from monitor.engine.manager import Manager
from monitor.model.wire import decode
from monitor.rules.shipped import attachments_for
from tests.engine.questions.asking import ask, broken_by, refusal, row_of
from tests.engine.settlement import THU, WED, contract, firm, state
from tests.support.events import opening
from tests.support.world import MILLION, TODAY, alerts_of, hits

TOMORROW = "2026-03-04"
DEALT = {"counterparty": "BANK", "settle_date": TODAY}


def trade(side, instrument, quantity, **fields):
    return {"fund": "F", "side": side, "instrument": instrument, "quantity": quantity, "price": 100, **fields}


def limits(answer):
    return answer["funds"][0]["limits"]


@pytest.mark.parametrize(("more", "breaks"), [(0, False), (1, True)])
def test_orders_that_each_pass_break_the_issuers_limit_together_as_their_fills_do(world, more, breaks):
    orders = [trade("buy", "X1", 600_000), trade("buy", "X2", 400_000 + more)]
    answer = ask(world.manager, "fills", orders=orders)

    row = row_of(limits(answer), "issuer", "X")
    assert (row["before"], row["after"]["value"]) == (None, f"{100 * MILLION + 100 * more}.00")
    assert ((("F", "issuer", "X") in broken_by(answer)), row["outcome"] == "breaks") == (breaks, breaks)
    assert (answer["gate"]["basket"]["verdict"] == "block") == breaks
    filled = [out for n, each in enumerate(orders) for out in world.do("fill", id=f"f{n}", **each)]
    assert ("issuer" in [alert["rule"] for alert in alerts_of(filled, "breach_opened")]) == breaks


def test_a_sale_is_credited_though_the_gate_gives_it_none(world):
    world.value({"GOV": 760 * MILLION, "X1": 90 * MILLION}, cash=150 * MILLION)
    answer = ask(world.manager, "fills", orders=[trade("sell", "X1", 500_000), trade("buy", "X2", 500_000)])

    row = row_of(limits(answer), "issuer", "X")
    assert (answer["breaks"], row["before"]["ratio"], row["after"]["ratio"]) == ([], "0.090000", "0.090000")
    assert row_of(limits(answer), "oversell", "X1")["after"]["value"] == "400000.00"
    sale, purchase = answer["gate"]["orders"]
    assert (hits(sale), hits(purchase)["issuer"]) == ({"basket": "block"}, "block")
    assert (purchase["order"], purchase["max_quantity"]) == ("#2", "100000")


def test_a_sale_that_cures_a_breach_says_so(world):
    world.value({"GOV": 740 * MILLION, "X1": 110 * MILLION}, cash=150 * MILLION)
    outcomes = [
        row_of(limits(ask(world.manager, "fills", orders=[trade("sell", "X1", units)])), "issuer", "X")[
            "outcome"
        ]
        for units in (99_999, 100_000)
    ]
    assert outcomes == ["stays_broken", "cured"]


def test_a_purchase_that_deepens_a_breach_is_listed(world):
    world.value({"GOV": 660 * MILLION, "X1": 95 * MILLION, "Y1": 95 * MILLION}, cash=150 * MILLION)
    world.adjust(cash=-60 * MILLION)
    answer = ask(world.manager, "fills", orders=[trade("buy", "X2", 1)])

    assert (answer["breaks"], broken_by(answer, "worsens")) == ([], {("F", "issuer", "X")})
    assert row_of(limits(answer), "issuer", "Y")["outcome"] == "stays_broken"
    escalated = alerts_of(world.do("fill", id="f", **trade("buy", "X2", 1)), "breach_escalated")
    assert [alert["group"] for alert in escalated] == ["X"]


@pytest.mark.parametrize(
    ("units", "day", "outcome", "on"),
    [
        (1_000_000, "2026-03-09", "stays_broken", THU),
        (1_000_001, "2026-03-09", "breaks", "2026-03-09"),
        (1, THU, "worsens", THU),
    ],
)
def test_a_floor_that_is_short_on_one_day_can_break_on_another(world, units, day, outcome, on):
    world.adjust(cash=-120 * MILLION, other_assets=120 * MILLION, settle_date=THU)
    world.adjust(cash=120 * MILLION, other_assets=-120 * MILLION, settle_date="2026-03-06")
    order = trade("buy", "GOV", units, settle_date=day)
    row = row_of(limits(ask(world.manager, "fills", orders=[order])), "cash-floor")

    assert (row["outcome"], row["before"]["on"], row["after"]["on"]) == (outcome, on, on)
    world.do("fill", id="f", **order)
    world.do("day", date="2026-03-09")
    opened = [alert["rule"] for alert in alerts_of(world.do("close"), "breach_opened")]
    assert opened == ["cash-floor"] * (outcome == "breaks")


def test_what_a_matured_repo_pledged_may_be_pledged_again_as_at_the_gate_but_not_sold():
    world = firm()
    state(world, 100, contract("repo", 40, WED), held={"GOV.IB": 100}, pledged={"GOV.IB": 900_000})
    world.do("day", date=WED)

    def roll(units):
        pledge = [{"instrument": "GOV.IB", "quantity": units}]
        terms = {"market": "interbank", "maturity": THU, "quantity": 40 * MILLION, "collateral": pledge}
        return {"fund": "F", "side": "repo", "counterparty": "BANK", **terms}

    for orders, after, action in (
        ([roll(100_000)], "ok", None),
        ([roll(900_000)], "near", "warn"),
        ([roll(900_001)], "exceeded", "block"),
        ([trade("sell", "GOV.IB", 100_000, **DEALT | {"settle_date": WED}), roll(500_000)], "near", "warn"),
        (
            [roll(500_000), trade("sell", "GOV.IB", 100_001, **DEALT | {"settle_date": WED})],
            "exceeded",
            "block",
        ),
    ):
        answer = ask(world.manager, "fills", orders=orders)
        assert row_of(limits(answer), "oversell", "GOV.IB")["after"]["state"] == after
        assert (("F", "oversell", "GOV.IB") in broken_by(answer)) == (action == "block")
        assert hits(answer["gate"]["orders"][-1]).get("oversell") == action


def test_cash_is_read_on_the_day_that_a_purchase_settles(world):
    answer = ask(world.manager, "fills", orders=[trade("buy", "GOV", 1_500_001)])

    assert broken_by(answer) == {("F", "cash", None), ("F", "cash-floor", None)}
    after = row_of(limits(answer), "cash")["after"]
    assert (after["on"], after["value"]) == (TOMORROW, "-100.00")
    fund = answer["funds"][0]
    assert [fund[when]["cash_ladder"][1]["closing"] for when in ("before", "after")] == [
        "150000000.00",
        "-100.00",
    ]
    assert fund["after"]["bank_cash"] == "150000000.00"


def test_a_sale_that_settles_tomorrow_pays_for_nothing_today(world):
    orders = [trade("sell", "GOV", 1_000_000), trade("buy", "GOV", 1_600_000, **DEALT)]
    after = row_of(limits(ask(world.manager, "fills", orders=orders)), "cash")["after"]
    assert (after["state"], after["on"], after["value"]) == ("exceeded", TODAY, "-10000000.00")


def test_selling_more_than_is_free_breaks_oversell(world):
    world.order("sell", "GOV", 500_000)
    for units, breaks in ((8_000_000, False), (8_000_001, True)):
        answer = ask(world.manager, "fills", orders=[trade("sell", "GOV", units)])
        assert (("F", "oversell", "GOV") in broken_by(answer)) == breaks


def test_a_repo_is_set_against_its_pool(world):
    world.instrument("GOV", "treasury", maturity="2035-01-01", pledge_rate=1)
    world.adjust(positions=[{"instrument": "GOV", "pledged": 1_000_000}])
    for principal, outcome in ((100 * MILLION, "holds"), (100 * MILLION + 1, "breaks")):
        repo = {"fund": "F", "side": "repo", "market": "sse", "maturity": "2026-03-10", "quantity": principal}
        row = row_of(limits(ask(world.manager, "fills", orders=[repo])), "standard-bonds", "sse")
        assert (row["outcome"], row["before"]["headroom"]) == (outcome, "100000000.00")


def test_two_funds_break_a_manager_wide_limit_that_neither_breaks_alone(world):
    world.instrument("SMALL", issue_size=5 * MILLION)
    world.fund("G")
    world.value({"GOV": 850 * MILLION}, fund="G", cash=150 * MILLION)
    orders = [trade("buy", "SMALL", 300_000), trade("buy", "SMALL", 200_001, fund="G")]

    assert ask(world.manager, "fills", orders=orders[:1])["breaks"] == []
    answer = ask(world.manager, "fills", orders=orders)
    assert broken_by(answer) == {(None, "manager-issue", "SMALL")}
    assert row_of(answer["manager_wide"], "manager-issue", "SMALL")["after"]["headroom"] == "-1.00"


def test_a_holding_outside_the_scope_breaks_it_unless_that_is_waived(world):
    world.instrument("SHARE", "stock", float_shares=10**10)
    orders = [trade("buy", "SHARE", 100)]
    assert broken_by(ask(world.manager, "fills", orders=orders)) == {("F", "scope", "SHARE")}
    world.do("waiver", id="w", fund="F", rule="scope", from_=TODAY, until=TODAY, by="me", reason="agreed")
    assert row_of(limits(ask(world.manager, "fills", orders=orders)), "scope", "SHARE")["outcome"] == "waived"


def test_an_order_that_is_already_open_counts_once_and_other_open_orders_only_in_the_headroom(world):
    world.order("buy", "X1", 500_000, id="mine")
    world.fill("mine", 200_000)
    world.order("buy", "X2", 100_000)
    answer = ask(world.manager, "fills", orders=[trade("buy", "X1", 500_000, id="mine")])

    after = row_of(limits(answer), "issuer", "X")["after"]
    assert (after["value"], after["headroom"]) == ("50000000.00", "40000000.00")
    assert answer["already_approved"] == ["mine"]


def test_an_observing_fund_is_marked_and_gets_the_real_verdict(world):
    world.fund(mode="observe")
    answer = ask(world.manager, "fills", orders=[trade("buy", "X1", 1_000_001)])
    assert (answer["funds"][0]["observing"], answer["gate"]["basket"]["would"]) == (True, "block")


def test_under_the_first_version_there_is_no_basket_to_ask_about():
    manager = Manager("default", 1)
    for event in opening():
        manager.apply(*_with_shipped(event))
    answer = ask(manager, "fills", orders=[trade("buy", "BOND", 400_001, fund="F1")])
    assert (answer["gate"], broken_by(answer)) == (None, {("F1", "issuer", "ACME")})


def _with_shipped(event):
    return decode(orjson.dumps(event)), None, None, attachments_for(event)


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        (trade("buy", "X9", 1), "orders[1]: there is no instrument 'X9'"),
        (trade("buy", "X1", 1, fund="G"), "orders[1]: there is no fund 'G'"),
        (trade("buy", "X1", -1), "orders[1]: quantity: "),
        (trade("buy", "X1", 1, price=None), "orders[1]: price: "),
        (trade("buy_open", "X1", 1), "orders[1]: side: "),
        (trade("buy", "X1", 1, settle_date="2026-03-02"), "orders[1]: settle_date: "),
        (trade("buy", "X1", 1, type="fill"), "orders[1]: type: "),
        (trade("buy", "X1", 1, manager="other"), "orders[1] is of the manager 'other'"),
        (trade("buy", "X1", 1, id="a"), "2 of the orders have the id 'a'"),
        (7, "orders[1]: "),
    ],
)
def test_a_bad_order_is_an_error_that_names_it(world, order, cause):
    assert refusal(world.manager, "fills", orders=[trade("buy", "X1", 1, id="a"), order]).startswith(cause)


@pytest.mark.parametrize("count", [0, 1001])
def test_there_are_as_many_orders_as_a_basket_may_have(world, count):
    assert "from 1 to 1,000" in refusal(world.manager, "fills", orders=[trade("buy", "X1", 1)] * count)
