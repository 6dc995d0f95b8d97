"""How large a redemption can a fund take?"""

from decimal import Decimal

import pytest

from tests.engine.questions.asking import ask, copy_of, refusal, row_of, send
from tests.support.world import MILLION, TODAY, alerts_of

TOMORROW, THURSDAY = "2026-03-04", "2026-03-05"
FEN = Decimal("0.01")
REPO = {"id": "r", "side": "repo", "quantity": 300 * MILLION, "maturity": "2026-04-01"}


def redemption(world, day=THURSDAY):
    return ask(world.manager, "redemption", fund="F", settle_date=day)


def told_after(world, amount, day, *later):
    """The rules that a real redemption, and the events after it, are found to break."""
    manager = copy_of(world.manager)
    outputs = send(
        manager, "adjustment", id="r", fund="F", reason="redeemed", cash=str(-amount), settle_date=day
    )
    for event in later:
        outputs += send(manager, **event)
    opened = {alert["rule"] for alert in alerts_of(outputs, "breach_opened")}
    return opened | {"cash" for _ in alerts_of(outputs, "overdraft")}


def assert_is_the_most(world, rule, amount, day, *later):
    assert rule not in told_after(world, Decimal(amount), day, *later)
    assert rule in told_after(world, Decimal(amount) + FEN, day, *later)


def bound(answer, figure="binds"):
    return [(each["rule"], each["group"], each["on"]) for each in answer[figure]]


def close_of(day):
    return {"type": "day", "date": day}, {"type": "close"}


def test_each_limit_holds_at_its_figure_and_breaks_with_one_more_fen(world):
    world.value({"GOV": 780 * MILLION, "X1": 70 * MILLION}, cash=150 * MILLION)
    answer = redemption(world)

    rows = [
        (row["rule"], row["group"], row["amount"], row["on"]) for row in answer["limits"] if row["amount"]
    ]
    assert rows == [
        ("cash-floor", None, "105263157.89", THURSDAY),
        ("cash", None, "150000000.00", THURSDAY),
        ("leverage", None, "285714285.71", TODAY),
        ("issuer", "X", "300000000.00", TODAY),
    ]
    assert (answer["amount"], bound(answer)) == ("105263157.89", [("cash-floor", None, THURSDAY)])
    assert row_of(answer["limits"], "bond-floor")["outcome"] == "never"
    for rule, _, amount, _ in rows:
        assert_is_the_most(world, rule, amount, THURSDAY, *close_of(THURSDAY))


def test_the_payable_counts_in_gross_assets_until_it_is_paid(world):
    world.value({"GOV": 1150 * MILLION}, cash=150 * MILLION, contracts=[REPO])
    amounts = {
        day: row_of(redemption(world, day)["limits"], "leverage")["amount"] for day in (TODAY, TOMORROW)
    }

    assert amounts == {TODAY: "250000000.00", TOMORROW: "71428571.42"}
    for day, amount in amounts.items():
        assert_is_the_most(world, "leverage", amount, day)


def test_money_counts_from_the_day_that_it_comes_in(world):
    world.do("fill", id="s", fund="F", side="sell", instrument="GOV", quantity=1_000_000, price=100)
    amounts = {day: row_of(redemption(world, day)["limits"], "cash")["amount"] for day in (TODAY, TOMORROW)}

    assert amounts == {TODAY: "150000000.00", TOMORROW: "250000000.00"}
    for day, amount in amounts.items():
        assert_is_the_most(world, "cash", amount, day, *close_of(day))


def test_a_debt_that_falls_due_after_the_payment_binds_it(world):
    world.adjust(cash=-100 * MILLION, settle_date=THURSDAY)
    row = row_of(redemption(world, TODAY)["limits"], "cash")
    assert (row["amount"], row["on"]) == ("50000000.00", THURSDAY)
    assert_is_the_most(world, "cash", row["amount"], TODAY, *close_of(THURSDAY))


def test_open_orders_have_a_figure_of_their_own(world):
    world.order("buy", "X1", 400_000, id="open")
    answer = redemption(world)

    assert (answer["amount"], answer["with_open_orders"]) == ("105263157.89", "63157894.73")
    assert row_of(answer["limits"], "issuer", "X")["with_open_orders"] == "600000000.00"
    world.fill("open", 400_000)
    assert_is_the_most(world, "cash-floor", answer["with_open_orders"], THURSDAY, *close_of(THURSDAY))


def test_a_limit_in_breach_is_told_apart_and_its_other_groups_still_bind(world):
    world.value({"GOV": 645 * MILLION, "X1": 110 * MILLION, "Y1": 95 * MILLION}, cash=150 * MILLION)
    answer = redemption(world)

    broken = row_of(answer["limits"], "issuer", "X")
    assert (broken["outcome"], broken["amount"], broken["worsens"]) == ("already_broken", None, True)
    assert (answer["amount"], bound(answer)) == ("50000000.00", [("issuer", "Y", TODAY)])
    assert_is_the_most(world, "issuer", answer["amount"], THURSDAY)


def test_a_floor_that_is_short_only_today_still_binds_on_the_day_of_payment(world):
    world.value({"GOV": 990 * MILLION}, cash=10 * MILLION)
    world.do("fill", id="s", fund="F", side="sell", instrument="GOV", quantity=1_400_000, price=100)
    rows = [row for row in redemption(world)["limits"] if row["rule"] == "cash-floor"]

    assert [(row["outcome"], row["on"], row["worsens"], row["amount"]) for row in rows] == [
        ("already_broken", TODAY, False, None),
        ("breaks", THURSDAY, None, "105263157.89"),
    ]


def test_a_floor_that_is_short_only_on_a_later_day_still_binds_today(world):
    world.value({"GOV": 940 * MILLION}, cash=60 * MILLION)
    world.adjust(cash=-11 * MILLION, other_assets=11 * MILLION, settle_date=THURSDAY)
    world.adjust(cash=11 * MILLION, other_assets=-11 * MILLION, settle_date="2026-03-06")
    answer = redemption(world, TODAY)

    assert (answer["amount"], bound(answer)) == ("10526315.78", [("cash-floor", None, TODAY)])
    assert (answer["limits"][0]["outcome"], answer["limits"][0]["on"]) == ("already_broken", THURSDAY)
    assert_is_the_most(world, "cash-floor", answer["amount"], TODAY, {"type": "close"})


def test_each_figure_is_beside_the_group_that_it_is_of(world):
    world.value({"GOV": 800 * MILLION, "X1": 50 * MILLION}, cash=150 * MILLION)
    world.order("buy", "Y1", 995_000, id="open")
    answer = redemption(world)

    rows = [row for row in answer["limits"] if row["rule"] == "issuer"]
    assert [(row["group"], row["amount"], row["with_open_orders"]) for row in rows] == [
        ("X", "500000000.00", "500000000.00"),
        ("Y", None, "5000000.00"),
    ]
    assert bound(answer, "binds_with_open_orders") == [("cash-floor", None, THURSDAY)]
    world.fill("open", 995_000)
    assert_is_the_most(world, "issuer", "5000000.00", THURSDAY)


def test_a_fund_that_will_be_overdrawn_anyway_can_pay_nothing(world):
    world.adjust(cash=-151 * MILLION, settle_date=THURSDAY)
    answer = redemption(world, TOMORROW)
    assert (answer["amount"], answer["with_open_orders"], bound(answer)) == (
        "0.00",
        "0.00",
        [("cash", None, THURSDAY)],
    )


def test_a_limit_on_prior_nav_does_not_move_until_the_next_valuation(world):
    world.rulebook('[rules.repos]\nvalue = "repo"\nmax = "40%"\nof = "prior_nav"\nclause = "1"')
    world.fund(rulebooks=["house"])
    world.value({"GOV": 900 * MILLION}, cash=400 * MILLION, contracts=[REPO])
    row = row_of(redemption(world, TODAY)["limits"], "repos")

    assert (row["outcome"], row["amount"], row["once_valued"]) == ("never", None, "250000000.00")
    assert told_after(world, 400 * MILLION, TODAY) == set()
    for amount, told in ((Decimal(250 * MILLION), set()), (250 * MILLION + FEN, {"repos"})):
        lines = {
            "positions": [{"instrument": "GOV", "quantity": 9_000_000, "price": 100}],
            "contracts": [REPO],
        }
        totals = {"nav": str(1000 * MILLION - amount), "cash": str(400 * MILLION - amount), "confirm": True}
        statement = {"type": "valuation", "fund": "F", "date": TODAY, **totals, **lines}
        assert told_after(world, amount, TODAY, statement, *close_of(TOMORROW)) == told
    later = redemption(world, TOMORROW)
    assert (later["amount"], bound(later)) == ("250000000.00", [("repos", None, TOMORROW)])


def test_a_waived_limit_and_one_that_lacks_a_fact_set_no_figure(world):
    world.instrument("NOBODYS", issuer=None)
    world.value({"GOV": 830 * MILLION, "NOBODYS": 20 * MILLION}, cash=150 * MILLION)
    world.do(
        "waiver", id="w", fund="F", rule="cash-floor", from_=TODAY, until=THURSDAY, by="me", reason="agreed"
    )
    answer = redemption(world)

    assert [row_of(answer["limits"], rule)["outcome"] for rule in ("cash-floor", "issuer")] == [
        "waived",
        "unknown",
    ]
    assert (answer["amount"], bound(answer)) == ("150000000.00", [("cash", None, THURSDAY)])


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"fund": "F"}, "settle_date: "),
        ({"fund": "F", "settle_date": "2026-03-02"}, "settle_date: "),
        ({"fund": "F", "settle_date": "2026-09-01"}, "settle_date: "),
        ({"fund": "G", "settle_date": TODAY}, "there is no fund 'G'"),
        ({"fund": "NEW", "settle_date": TODAY}, "the fund 'NEW' has no valuation yet"),
    ],
)
def test_a_bad_question_is_an_error_that_names_the_cause(world, fields, cause):
    world.fund("NEW")
    assert refusal(world.manager, "redemption", **fields).startswith(cause)
