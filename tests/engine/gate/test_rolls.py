"""A fund at 145%, whose repo of 300 million falls due on Wednesday. Sums are in millions."""

import pytest

from monitor.engine.views.breaches import open_breaches
from tests.engine.settlement import (
    FRI,
    LEVERAGE,
    MON,
    REPO_BALANCE,
    THU,
    WED,
    ask,
    contract,
    firm,
    most,
    order,
    rule,
    state,
    story,
    trade,
)
from tests.support.world import MILLION, TODAY, alerts_of, hits

each_market = pytest.mark.parametrize("market", ["sse", "interbank"])


def in_breach(market="interbank", rules=LEVERAGE):
    world = firm(rules)
    state(world, 100, *repos(market))
    assert story(world.do("day", date=WED)) == []
    return world


def repos(market):
    return contract("repo", 300, WED, market), contract("repo", 150, "2026-06-01", id="long")


def room(world, market="interbank"):
    return most(world, "repo", market, maturity=MON)


@each_market
def test_a_roll_may_be_split_and_amended_up_to_what_fell_due(market):
    world = in_breach(market)
    order(world, "repo", 200, market, maturity=MON, id="a")
    assert room(world, market) == 100
    assert world.amend("a", quantity=301 * MILLION)["max_quantity"] == str(300 * MILLION)
    (hit,) = world.amend("a", quantity=300 * MILLION)["hits"]
    assert (hit["action"], hit["code"]) == ("warn", "ratio.roll")
    assert story(world.fill("a", 300 * MILLION)) == []
    assert room(world, market) == 0


def test_an_exchange_repo_cannot_be_rolled_between_banks_while_it_is_still_owed():
    assert room(in_breach("sse")) == 0


@each_market
def test_a_fill_beyond_what_fell_due_makes_the_breach_active(market):
    outputs = trade(in_breach(market), "repo", 301, market, maturity=MON)
    assert [told[:2] for told in story(outputs)] == [("escalated", "active")]


@each_market
def test_yesterdays_statement_may_come_before_or_after_the_roll(market):
    world = in_breach(market)
    trade(world, "repo", 280, market, maturity=MON)
    assert story(state(world, 100, *repos(market), date=TODAY)) == []
    assert room(world, market) == 20


def test_a_statement_of_today_leaves_the_morning_as_it_was():
    world = in_breach()
    state(world, -200, repos("interbank")[1], date=WED)
    assert room(world) == 300


def test_money_that_came_in_today_does_not_use_up_the_roll_and_a_purchase_that_is_owed_for_does():
    world = in_breach()
    world.adjust(subscription_receivable=10 * MILLION)
    assert room(world) == 300
    trade(world, "buy", 20, "interbank", settle_date=FRI)
    assert room(world) == 280


def test_the_morning_is_valued_at_current_marks():
    world = in_breach()
    trade(world, "sell", 100, settle_date=WED)
    assert room(world) == 300
    world.do("price", prices={"GOV": 99})
    assert room(world) == 299  # The bonds that were sold at 100 now count for 99 in the morning's book.


@pytest.mark.parametrize("is_busted", [False, True])
def test_a_repo_of_yesterday_that_is_reported_late_fell_due_too(is_busted):
    world = in_breach()
    trade(world, "repo", 50, "interbank", id="late", maturity=WED, date=TODAY)
    if is_busted:
        world.do("bust", id="b", fill="late", date=TODAY)
    assert room(world) == (300 if is_busted else 350)


def test_the_breach_waits_for_the_close_and_says_so():
    world = in_breach()
    assert story(trade(world, "repo", 200, "interbank", maturity=MON)) == []
    (breach,) = open_breaches(world.manager)
    assert (breach["code"], breach["cure"]["action"]) == ("breach.awaits_close", "wait")
    assert [told[0] for told in story(world.do("close"))] == ["closed"]


def test_on_a_day_when_nothing_fell_due_there_is_no_roll_and_no_waiting():
    world = in_breach()
    trade(world, "repo", 300, "interbank", maturity=MON)
    world.do("day", date=THU)
    assert room(world) == 0
    outputs = world.adjust(cash=-60 * MILLION, contracts=[{"id": "long", "quantity": -60 * MILLION}])
    assert [told[0] for told in story(outputs)] == ["closed"]


def test_a_cap_on_interbank_repos_lets_no_other_markets_repo_move_into_it():
    world = firm(REPO_BALANCE)
    state(world, 500, contract("repo", 450, "2026-06-01", id="long"), contract("repo", 100, WED, "other"))
    world.do("day", date=WED)
    assert room(world) == 0


def test_without_a_cap_on_gross_assets_open_purchases_still_end_a_roll():
    world = in_breach(rules=REPO_BALANCE)
    order(world, "sell", 400, settle_date=WED, id="s")
    world.fill("s", 4_000_000)
    assert room(world) == 300
    order(world, "buy", 20)
    assert room(world) == 280


def test_a_cap_on_netted_total_assets_knows_no_roll():
    world = firm(rule("old", value="total_assets", max="140%", of="nav"))
    state(world, 100, *repos("interbank"))
    world.do("day", date=WED)
    assert hits(ask(world, "repo", 300, "interbank", maturity=MON)) == {"old": "block"}


def test_funds_that_share_a_cap_may_each_roll_their_own():
    world = firm(rule("all", value="repo", max="800,000,000 yuan", summed_over="public funds"))
    world.fund("G", ["house"])
    for fund in "FG":
        state(world, 100, *repos("interbank"), fund=fund)
    assert story(world.do("day", date=WED)) == []
    order(world, "repo", 300, "interbank", maturity=MON, fund="G")
    assert room(world) == 300


def test_an_exchange_repo_is_rolled_a_day_later_if_the_exchange_shuts_without_notice():
    world = in_breach("sse")
    world.do("calendar", year=2026, holidays=[WED])
    assert alerts_of(world.do("close"), "cash_ahead") == []

    assert story(world.do("day", date=THU)) == []
    assert room(world, "sse") == 300


def sell_above_the_mark(world):
    world.do("fill", id="s", fund="F", side="sell", instrument="GOV", quantity=500_000, price="100.01")


def test_a_gain_on_a_sale_takes_its_room_from_a_roll():
    world = in_breach()
    sell_above_the_mark(world)
    assert room(world) == 299.995


@pytest.mark.parametrize(("bought", "expected"), [(0, []), (1, ["escalated"])])
def test_such_a_gain_does_not_turn_an_approved_roll_against_the_fund(bought, expected):
    world = in_breach()
    order(world, "repo", 300, "interbank", maturity=MON, id="o")
    sell_above_the_mark(world)
    if bought:
        trade(world, "buy", bought, "szse")
    assert [kind for kind, *_ in story(world.fill("o", 300 * MILLION, None))] == expected


@pytest.mark.parametrize(("millions", "expected"), [(10, []), (11, ["escalated"])])
def test_the_rest_of_an_approved_roll_may_arrive_the_next_morning(millions, expected):
    world = in_breach()
    order(world, "repo", 300, "interbank", maturity=MON, id="o")
    world.fill("o", 290 * MILLION, None)
    world.do("day", date=THU)
    assert [kind for kind, *_ in story(world.fill("o", millions * MILLION, None, date=WED))] == expected


def test_a_roll_that_is_busted_and_sent_again_the_next_morning_keeps_its_breach_passive():
    world = in_breach()
    order(world, "repo", 300, "interbank", maturity=MON, id="o")
    world.fill("o", 300 * MILLION, None, id="f")
    world.do("day", date=THU)
    (closed,) = story(world.do("bust", id="b", fill="f", date=WED))
    assert story(world.fill("o", 300 * MILLION, None, date=WED)) == [("opened", *closed[1:])]
    assert closed[1] == "passive"


def test_open_repos_count_against_what_fell_due_even_when_gross_assets_have_room():
    world = in_breach()
    world.adjust(cash=20 * MILLION)
    world.adjust(cash=-20 * MILLION)
    order(world, "repo", 200, "interbank", maturity=MON)
    assert room(world) == 100


@pytest.mark.parametrize("is_amended", [False, True])
def test_a_roll_whose_fills_all_come_late_leaves_the_breach_its_old_dates(is_amended):
    world = firm(LEVERAGE)
    (opened,) = story(state(world, 100, *repos("interbank")))
    world.do("day", date=WED)
    (hit,) = order(world, "repo", 200, "interbank", maturity=MON, id="a")["hits"]
    assert hit["code"] == "ratio.would_be"
    if is_amended:
        world.amend("a", quantity=300 * MILLION)
    else:
        order(world, "repo", 100, "interbank", maturity=MON, id="b")
    assert story(world.do("day", date=THU)) == [("closed", *opened[1:])]

    outputs = world.fill("a" if is_amended else "b", 100 * MILLION, None, date=WED)
    outputs += world.fill("a", 200 * MILLION, None, date=WED)

    assert story(outputs) == [opened]
