"""A statement's contracts, whose ids and maturities are not the monitor's. Sums are in millions."""

import pytest

from monitor.engine.views.status import fund_status
from tests.engine.settlement import (
    FRI,
    LEVERAGE,
    MON,
    THU,
    WED,
    ask,
    balances,
    contract,
    figures,
    firm,
    most,
    rule,
    state,
    story,
    trade,
)
from tests.support.world import MILLION, TODAY, hits

A_YEAR = "2027-03-03"


def guess(side, millions, market="interbank", **fields):
    return contract(side, millions, A_YEAR, market, maturity_assumed=True, **fields)


def to_roll(world):
    days = fund_status(world.manager, "F")["cash_ladder"]
    return {day["date"]: float(day["repos_to_roll"]) / MILLION for day in days if float(day["repos_to_roll"])}


@pytest.fixture
def levered():
    """At 130%, having borrowed 300 overnight."""
    world = firm(LEVERAGE)
    state(world, 100)
    trade(world, "repo", 300, "interbank", maturity=WED)
    return world


@pytest.mark.parametrize("is_next_morning", [False, True])
def test_a_guessed_maturity_does_not_stop_the_mornings_roll(levered, is_next_morning):
    steps = [lambda: state(levered, 400, guess("repo", 300), date=TODAY), lambda: levered.do("day", date=WED)]
    for step in reversed(steps) if is_next_morning else steps:
        assert step() == [] or is_next_morning
    assert figures(levered) == (100, 1000)
    assert most(levered, "repo", "interbank", maturity=THU) == 400


def test_a_statement_that_comes_two_days_late_does_not_bring_back_a_repo_that_was_rolled(levered):
    for today, maturity in ((WED, THU), (THU, FRI)):
        levered.do("day", date=today)
        trade(levered, "repo", 300, "interbank", maturity=maturity)
    assert story(state(levered, 400, guess("repo", 300), date=TODAY)) == []
    assert (figures(levered), to_roll(levered)) == ((400, 1300), {FRI: 300})


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([guess("repo", 330)], {WED: 300, A_YEAR: 30}),
        ([guess("repo", 200)], {WED: 200}),
        ([guess("repo", 100), guess("repo", 200, id="D")], {WED: 300}),
        ([guess("repo", 300, "sse")], {A_YEAR: 300}),
        ([guess("repo", 300, counterparty="ANOTHER")], {A_YEAR: 300}),
        ([guess("repo", 50), contract("repo", 300, WED, id="D")], {WED: 300, A_YEAR: 50}),
        ([contract("repo", 300, A_YEAR)], {A_YEAR: 300}),
    ],
)
def test_only_what_the_monitor_does_not_know_keeps_the_guess(levered, lines, expected):
    state(levered, 400, *lines, date=TODAY)
    assert to_roll(levered) == expected


def test_a_line_of_no_named_exchange_stands_for_a_repo_in_either(levered):
    trade(levered, "repo", 50, "szse", maturity=THU)
    state(levered, 400, guess("repo", 60, "other"), date=TODAY)
    assert to_roll(levered) == {THU: 50, A_YEAR: 10}


def test_a_guess_never_becomes_knowledge(levered):
    state(levered, 400, guess("repo", 330), date=TODAY)
    levered.do("day", date=WED)
    trade(levered, "repo", 330, "interbank", maturity=THU)
    state(levered, 400, guess("repo", 330), date=WED)
    assert to_roll(levered) == {THU: 330}


def test_a_short_loan_is_not_illiquid_on_the_day_of_a_statement_that_guesses_a_year():
    world = firm(rule("illiquid", use="illiquid"))
    state(world, 300)
    trade(world, "reverse_repo", 200, "interbank", maturity=FRI)
    assert story(state(world, 100, guess("reverse_repo", 200), date=TODAY)) == []
    assert balances(world) == {TODAY: 100, FRI: 300}


def test_a_known_repo_keeps_its_collateral_under_a_guess():
    world, held = firm(), {"GOV.IB": 100}
    state(world, 100, held=held)
    pledge = [{"instrument": "GOV.IB", "quantity": 400_000}]
    trade(world, "repo", 30, "interbank", maturity=WED, collateral=pledge)
    state(world, 130, guess("repo", 30), date=TODAY, held=held)
    assert hits(ask(world, "sell", 61, "interbank")) == {"oversell": "block"}
    world.do("day", date=WED)
    assert hits(ask(world, "sell", 100, "interbank")) == {}


@pytest.mark.parametrize("stated", [{"id": "X"}, {"id": "Y"}, {"id": "Y", "maturity": "2026-04-01"}])
@pytest.mark.parametrize(("side", "cash"), [("deposit", 60), ("repo", -60)])
def test_an_early_repayment_counts_once_whatever_the_statement_calls_its_contract(side, cash, stated):
    world = firm()
    state(world, 100, contract(side, 100, MON, id="X"))
    world.do("day", date=WED)
    world.adjust(cash=cash * MILLION, contracts=[{"id": "X", "quantity": -60 * MILLION}])
    before = figures(world)
    state(world, 100, {**contract(side, 100, MON), **stated}, date=TODAY)
    assert (figures(world), fund_status(world.manager, "F")["nav"]) == (before, "1000000000.00")


@pytest.mark.parametrize("is_corrected", [False, True])
def test_a_term_repo_that_has_matured_since_is_still_known_to_a_late_statement(is_corrected):
    world = firm(LEVERAGE)
    state(world, 400, contract("repo", 300, WED))
    if is_corrected:
        state(world, 401, guess("repo", 300), date=TODAY)
    world.do("day", date=WED)
    world.do("day", date=THU)
    assert story(state(world, 400, guess("repo", 300), date=TODAY)) == []
    assert (figures(world), to_roll(world)) == ((100, 1000), {})


def test_a_repo_that_was_repaid_early_is_not_taken_for_another(levered):
    trade(levered, "repo", 50, "interbank", id="r", maturity=FRI)
    trade(levered, "repo", 40, "interbank", maturity=MON)
    levered.do("day", date=WED)
    levered.adjust(cash=-50 * MILLION, contracts=[{"id": f"{TODAY} fill r", "quantity": -50 * MILLION}])
    levered.do("day", date=THU)
    state(levered, 490, guess("repo", 390), date=TODAY)
    assert to_roll(levered) == {MON: 40}


def test_a_matured_repo_that_was_busted_is_not_known():
    world = firm()
    state(world, 100)
    trade(world, "repo", 30, "interbank", id="t", maturity=WED)
    world.do("day", date=WED)
    world.do("bust", id="b", fill="t", date=TODAY)
    state(world, 130, guess("repo", 30), date=TODAY)
    assert to_roll(world) == {A_YEAR: 30}


def test_an_early_repayment_may_span_the_statements_lines():
    world = firm()
    state(world, 400, contract("repo", 300, MON, id="X"))
    world.do("day", date=WED)
    world.adjust(cash=-300 * MILLION, contracts=[{"id": "X", "quantity": -300 * MILLION}])
    state(world, 400, contract("repo", 100, MON), contract("repo", 200, MON, id="D"), date=TODAY)
    assert (figures(world), to_roll(world)) == ((100, 1000), {})


@pytest.mark.parametrize(("stated", "is_known"), [("中国银行", True), ("中国农业银行", False)])
def test_a_deposit_with_a_branch_is_known_under_its_banks_name(stated, is_known):
    world = firm()
    state(world, 100)
    trade(world, "deposit", 40, "other", maturity=FRI, counterparty="中国银行股份有限公司上海分行")
    state(world, 60, guess("deposit", 40, counterparty=stated), date=TODAY)
    assert balances(world) == {TODAY: 60, FRI if is_known else A_YEAR: 100}


@pytest.mark.parametrize(("maturity", "expected"), [(WED, {A_YEAR: 30}), (FRI, {FRI: 300, A_YEAR: 30})])
def test_a_fill_that_comes_after_its_statement_replaces_the_guess(maturity, expected):
    world = firm(LEVERAGE)
    world.do("day", date=WED)
    state(world, 430, guess("repo", 330), date=TODAY, held={"GOV.IB": 400})
    pledge = [{"instrument": "GOV.IB", "quantity": 3_200_000}]
    trade(world, "repo", 300, "interbank", maturity=maturity, collateral=pledge, date=TODAY)
    assert (to_roll(world), most(world, "sell", "interbank")) == (expected, 400 if maturity == WED else 80)
    assert fund_status(world.manager, "F")["nav"] == "1000000000.00"
