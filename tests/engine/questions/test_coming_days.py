"""A redemption must hold under each day's limits until it is paid. Here those days really pass."""

from collections import Counter
from decimal import Decimal
from random import Random

import pytest

from monitor.engine.views.status import fund_status
from monitor.model.numbers import plain
from tests.engine.questions.asking import ask, copy_of, row_of, send
from tests.support.world import MILLION, TODAY, World

DAYS = [TODAY, "2026-03-04", "2026-03-05", "2026-03-06", "2026-03-09", "2026-03-10", "2026-03-11"]
WEDNESDAY, THURSDAY, FRIDAY, MONDAY = DAYS[1:5]
FEN = Decimal("0.01")


def broken_on_each_day(world, amount, pay_day):
    """The desk rolls each repo on the morning that it falls due."""
    manager, found = copy_of(world.manager), set()
    if amount:
        send(manager, "adjustment", id="r", fund="F", reason="out", cash=str(-amount), settle_date=pay_day)
    book = manager.state.portfolios["f"].book
    for day in DAYS[: DAYS.index(pay_day) + 1]:
        repos = [each for each in book.contracts.values() if each.side == "repo"]
        send(manager, "day", date=day)
        for repo in (each for each in repos if each.id not in book.contracts):
            terms = {"quantity": plain(repo.quantity), "market": repo.market, "maturity": "2026-04-01"}
            send(manager, "fill", id=repo.id, fund="F", side="repo", **terms)
        send(manager, "close")
        status = fund_status(manager, "F")
        limits = (each for each in status["limits"] if each["state"] == "breach" and not each["waiver"])
        found |= {(each["rule"], day) for each in limits}
        found |= {("cash", day)} if Decimal(status["bank_cash"]) < 0 else set()
    return found


def assert_is_the_most(world, answer):
    amount, pay_day = Decimal(answer["amount"]), answer["settle_date"]
    anyway, at_most, beyond = (broken_on_each_day(world, each, pay_day) for each in (0, amount, amount + FEN))
    assert at_most <= anyway
    assert {(each["rule"], each["on"]) for each in answer["binds"]} <= beyond - anyway != set()


def borrow(world, maturity="2026-03-20", market="interbank"):
    repo = {"id": "r", "side": "repo", "quantity": 350 * MILLION, "maturity": maturity, "market": market}
    world.value({"GOV": 1200 * MILLION}, cash=150 * MILLION, contracts=[repo])


def redemption(world, day):
    return ask(world.manager, "redemption", fund="F", settle_date=day)


@pytest.mark.parametrize(
    ("first", "last", "pay_day", "maturity", "market"),
    [
        (WEDNESDAY, "2026-03-13", FRIDAY, "2026-03-20", "interbank"),
        (THURSDAY, THURSDAY, MONDAY, "2026-03-20", "interbank"),
        (THURSDAY, FRIDAY, FRIDAY, WEDNESDAY, "interbank"),
        (FRIDAY, FRIDAY, MONDAY, THURSDAY, "sse"),
    ],
)
def test_an_open_period_that_starts_before_the_payment_binds_it(
    world, first, last, pay_day, maturity, market
):
    world.fund(rulebooks=["debang-derui"], open_periods=[{"from": first, "until": last}])
    borrow(world, maturity, market)
    answer = redemption(world, pay_day)

    assert (answer["date"], answer["amount"]) == (TODAY, "35714285.71")
    assert answer["binds"] == [{"rule": "leverage", "group": None, "limit": "1.40", "on": first}]
    assert_is_the_most(world, answer)


def test_a_waiver_that_ends_and_terms_that_begin_bind_from_their_days(world):
    borrow(world)
    world.do("waiver", id="w", fund="F", rule="leverage", from_=TODAY, until=WEDNESDAY, by="me", reason="ok")
    assert row_of(redemption(world, WEDNESDAY)["limits"], "leverage")["outcome"] == "waived"
    answer = redemption(world, MONDAY)
    assert [(each["rule"], each["on"]) for each in answer["binds"]] == [("leverage", THURSDAY)]
    assert_is_the_most(world, answer)

    world.rulebook('[rules.tight]\nuse = "leverage"\nmax = "136%"\nclause = "1"')
    world.fund(rulebooks=["house"], effective=FRIDAY)
    answer = redemption(world, MONDAY)
    assert [(each["rule"], each["on"]) for each in answer["binds"]] == [("tight", FRIDAY)]
    assert_is_the_most(world, answer)


def test_open_orders_count_on_later_days_as_if_they_filled_today(world):
    world.fund(rulebooks=["debang-derui"], open_periods=[{"from": THURSDAY, "until": MONDAY}])
    world.order("buy", "GOV", 600_000, id="open")
    world.adjust(cash=60 * MILLION, settle_date=FRIDAY)
    figure = redemption(world, THURSDAY)["with_open_orders"]

    world.fill("open", 600_000)
    answer = redemption(world, THURSDAY)
    assert answer["amount"] == figure == "38947368.42"
    assert_is_the_most(world, answer)


@pytest.mark.parametrize(("maturity", "most"), [(WEDNESDAY, "105263157.89"), (FRIDAY, "84210526.31")])
def test_an_open_loan_counts_until_its_money_would_be_back(world, maturity, most):
    world.order("reverse_repo", None, 20 * MILLION, id="open", market="sse", maturity=maturity)
    assert redemption(world, FRIDAY)["with_open_orders"] == most
    world.fill("open", 20 * MILLION)
    assert redemption(world, FRIDAY)["amount"] == most


def any_fund(random):
    world = World()
    world.instrument("X1", issuer="X")
    first, last = sorted(random.choices(DAYS, k=2))
    world.fund(rulebooks=["debang-derui"], open_periods=[{"from": first, "until": last}])
    contracts = [
        {
            "id": f"c{number}",
            "side": side,
            "quantity": random.randrange(1, most) * MILLION,
            "maturity": random.choice(DAYS[1:]),
            "market": random.choice(("sse", "szse", "interbank")),
        }
        for number, (side, most) in enumerate((("repo", 200), ("repo", 200), ("reverse_repo", 50)))
    ]
    holdings = {"GOV": 1100 * MILLION, "X1": random.randrange(60, 130) * MILLION}
    world.value(holdings, cash=random.randrange(60, 200) * MILLION, contracts=contracts)
    for _ in range(3):
        flow = random.randrange(-19, 20) * MILLION
        world.adjust(cash=flow, settle_date=random.choice(DAYS[:3]))
    first, last = sorted(random.choices(DAYS, k=2))
    rule = random.choice(("leverage", "issuer", "cash-floor"))
    world.do("waiver", id="w", fund="F", rule=rule, from_=first, until=last, by="me", reason="agreed")
    return world


def test_any_funds_figure_breaks_nothing_new_on_any_day_and_one_more_fen_does():
    random, bound_by = Random(6), Counter()
    for _ in range(40):
        world = any_fund(random)
        answer = redemption(world, random.choice(DAYS[2:]))
        assert_is_the_most(world, answer)
        bound_by.update(each["rule"] for each in answer["binds"] if each["on"] > TODAY)
    assert {"leverage", "cash-floor", "cash"} <= set(bound_by)
