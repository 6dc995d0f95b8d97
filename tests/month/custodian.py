"""Reads the limits of `zhaoshang-zhaoxing` off the books, and tries an order by booking it on a copy."""

from collections import Counter
from decimal import Decimal
from itertools import combinations

from tests.month.days import EXCHANGES, is_open
from tests.month.ledger import BANK, FEES
from tests.month.market import BONDS, PLEDGE_RATE, PLEDGED_IN, SHORT_GOVERNMENT

LEVERAGE = ("leverage", None)
REPO_BALANCE = ("repo-balance", "repo")
CASH_FLOOR = ("cash-floor", None)


def bank_needed(books):
    """For the cash floor."""
    return books.ledger.nav * Decimal("0.05") - books.value(SHORT_GOVERNMENT)


def excesses(books, on_statement=False):
    """The yuan by which each rule and group is beyond its limit."""
    ledger, nav, issuers = books.ledger, books.ledger.nav, Counter()
    for name, bond in BONDS.items():
        if bond.issuer:
            issuers[bond.issuer] += books.value(name)
    # Between statements, the bond floor's base has what is owed for trades and redemptions taken off.
    assets = ledger.total_assets if on_statement else nav + books.borrowed() - ledger[FEES]
    return {
        LEVERAGE: ledger.total_assets - nav * Decimal("1.4"),
        REPO_BALANCE: books.borrowed("interbank") - nav * Decimal("0.4"),
        ("repo-balance", "reverse_repo"): ledger.total("reverse_repo", "interbank") - nav * Decimal("0.4"),
        CASH_FLOOR: bank_needed(books) - ledger[BANK],
        ("bond-floor", None): assets * Decimal("0.8") - ledger.total("bonds"),
        **{("issuer", issuer): value - nav * Decimal("0.1") for issuer, value in issuers.items()},
    }


def broken(books, on_statement=False):
    return {limit for limit, excess in excesses(books, on_statement).items() if excess > 0}


def objections(books, trade, open_trades):
    """The rules that it takes beyond their limit, or further beyond, if some of the open orders fill too."""
    rules = set() if is_open(trade.market, books.today) else {"market-closed"}
    for count in range(len(open_trades) + 1):
        for filled in combinations(open_trades, count):
            trial = books.copy()
            for number, other in enumerate(filled):
                trial.book(other, f"open {number}")
            before = _shortfalls(trial)
            trial.book(trade, "trial")
            worse = {limit for limit, short in _shortfalls(trial).items() if short > max(before[limit], 0)}
            rules |= {rule for rule, _ in worse - _excused(trial, trade)}
    return rules


def _shortfalls(books):
    """`excesses`, and what else must not run out: each day's cash, free bonds, and the pledge pools."""
    found, needed = excesses(books), bank_needed(books)
    for day, balance in books.ladder().items():
        found["cash", day], found["cash-floor", day] = -balance, needed - balance
    for bond in BONDS:
        found["oversell", bond] = -books.free_units(bond)
    for market in EXCHANGES:
        pool = books.pooled[PLEDGED_IN[market]] * 100 * PLEDGE_RATE
        found["standard-bonds", market] = books.borrowed(market) - pool if pool else 0
    return found


def _excused(books, trade):
    """A roll: with it booked, the fund has borrowed no more than at dawn, and has traded itself no larger."""
    dawn = books.borrowed_at_dawn
    if trade.side != "repo" or books.borrowed() > dawn[None] or books.growth_today > 0:
        return set()
    return {LEVERAGE, REPO_BALANCE} if books.borrowed("interbank") <= dawn["interbank"] else {LEVERAGE}
