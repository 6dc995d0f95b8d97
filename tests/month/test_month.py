"""A levered fund's month, judged from the books of an accountant who shares no code with the monitor."""

import os
from collections import Counter
from datetime import date
from functools import cache

import pytest

from tests.month.accountant import Habits
from tests.month.story import DAYS, Dates, Month, Plot


def dates(*days):
    return Dates(*(date.fromisoformat(f"2026-{day}") for day in days))


STORIES = [
    (
        dates("09-18", "09-14", "09-24", "10-10"),
        Habits(states_pledges=False, books_allotments_when_paid=True),
    ),
    # The sudden redemption is paid on the make-up Sunday, and the large one after National Day.
    (
        dates("09-14", "09-18", "09-29", "10-13"),
        Habits(states_pledges=True, books_allotments_when_paid=False),
    ),
    # The cure comes too late.
    (
        dates("09-17", "09-15", "09-22", "10-16"),
        Habits(states_pledges=False, books_allotments_when_paid=False),
    ),
]
FIRST_SEED, ROUNDS = int(os.environ.get("MONTH_SEED", 0)), int(os.environ.get("MONTH_ROUNDS", 2))
PLOTS = [
    Plot(market, *story, seed)
    for market in ("sse", "szse", "interbank")
    for seed, story in enumerate(STORIES * ROUNDS, FIRST_SEED)
]

# The least that must have happened, or the other tests say little.
IN_EACH_MONTH = {
    "roll": 23,
    "roll in breach": 3,
    "overnight loan": 10,
    "sale for a redemption": 2,
    "sale to repay": 1,
    "blocked by cash": 10,
    "blocked by cash-floor": 10,
    "blocked by leverage": 10,
    "blocked by oversell": 3,
    "exact max_quantity": 15,
    "leverage opened": 1,
    "leverage closed": 1,
    "issuer opened": 1,
    "night in breach": 5,
    "cash_ahead": 1,
    "statement next morning": 4,
    "figures compared": 3 * len(DAYS),
}
IN_ALL = {
    **{f"{side} {market} T+1": 10 for side in ("buy", "sell") for market in ("sse", "szse", "interbank")},
    "buy interbank T+0": 10,
    "sell interbank T+0": 10,
    "bid": 6,
    "statement without an allotment": 3,
    "bust of an unsettled fill": 10,
    "roll on a make-up day": 6,
    "overnight loan in breach": 20,
    "overnight loan on a make-up day": 5,
    "blocked by market-closed": 10,
    "blocked by standard-bonds": 10,
    "blocked by repo-balance": 5,
    "blocked by issuer": 10,
    "exact max_quantity beside open orders": 100,
    "cash-floor opened": 9,
    "repo-balance opened": 2,
    "leverage overdue": 1,
    "cash-floor that only a statement shows": 2,
    "bond-floor that only a statement shows": 2,
    "statement next afternoon": 15,
    "statement that evening": 15,
}


@cache
def audit_of(plot):
    return Month(plot).run()


@pytest.fixture(params=PLOTS, ids=lambda plot: f"{plot.rolls_in}-{plot.seed}")
def audit(request):
    return audit_of(request.param)


def test_no_order_is_blocked_that_the_books_could_bear(audit):
    assert audit.faults["false block"] == []


def test_no_order_is_approved_that_would_overdraw_a_day_or_break_a_limit(audit):
    assert audit.faults["missed block"] == []


def test_each_broken_limit_has_its_breach(audit):
    assert audit.faults["missed breach"] == []


def test_no_breach_is_without_cause(audit):
    assert audit.faults["false breach"] == []


def test_the_monitor_and_the_accountant_never_differ(audit):
    assert audit.faults["difference"] == []


def too_rare(reached, least):
    return {what: reached[what] for what, count in least.items() if reached[what] < count}


def test_each_month_is_the_one_that_was_meant(audit):
    assert too_rare(audit.reached, IN_EACH_MONTH) == {}
    assert audit.reached["overdraft"] == 0


def test_the_months_together_reach_the_rarer_cases():
    reached = sum((audit_of(plot).reached for plot in PLOTS), Counter())
    print(*(f"{count:5} {what}" for what, count in sorted(reached.items())), sep="\n")

    assert too_rare(reached, IN_ALL) == {}
