"""Closes a day's books, and writes its statement."""

from decimal import Decimal
from typing import NamedTuple

from tests.month.ledger import BANK, FEES, INCOME, INTEREST, SUBSCRIPTIONS, UNSETTLED
from tests.month.market import NEW_ISSUE, Trade

COUPON, REPO_RATE, FEE_RATE = Decimal("0.024"), Decimal("0.016"), Decimal("0.004")


class Habits(NamedTuple):
    """Where accounting systems differ."""

    states_pledges: bool
    books_allotments_when_paid: bool


def closing_entries(books):
    """Each is a debit, a credit and an amount. The monitor hears of them only from the statement."""
    ledger = books.ledger
    yearly = [
        (INTEREST, INCOME, ledger.total("bonds") * COUPON),
        (INCOME, BANK, (books.borrowed() - ledger.total("reverse_repo")) * REPO_RATE),
        (INCOME, FEES, ledger.nav * FEE_RATE),
    ]
    return [(debit, credit, round(amount / 365, 2)) for debit, credit, amount in yearly]


def as_stated(books, habits):
    stated = books.copy()
    if habits.books_allotments_when_paid:
        for account, balance in books.ledger.titled("counterparty"):
            if account.ref.startswith(NEW_ISSUE):
                units = int(balance / books.prices[NEW_ISSUE])
                stated.book(Trade("buy", account.market, units, NEW_ISSUE, account.due), account.ref)
    return stated


def statement(books, with_pledges):
    """The fields of a `valuation`."""
    ledger = books.ledger
    positions = [
        {"instrument": bond, "quantity": units, "price": str(books.prices[bond])}
        | ({"pledged": books.pooled[bond]} if with_pledges and books.pooled[bond] else {})
        for bond, units in books.units.items()
        if units
    ]
    contracts = [
        _contract(account, balance, with_pledges and books.collateral.get(account))
        for account, balance in ledger.titled("repo", "reverse_repo")
    ]
    pending = [
        {"amount": str(balance), "settle_date": str(account.due)}
        | ({"market": account.market} if account.market else {})
        for account, balance in ledger.titled(*UNSETTLED)
    ]
    return {
        "date": str(books.today),
        "nav": str(ledger.nav),
        "total_assets": str(ledger.total_assets),
        "cash": str(ledger[BANK]),
        "subscription_receivable": str(ledger[SUBSCRIPTIONS]),
        "other_assets": str(ledger[INTEREST]),
        "other_liabilities": str(-ledger[FEES]),
        "positions": positions,
        "contracts": contracts,
        "pending": pending,
    }


def _contract(account, balance, collateral):
    return {
        "id": f"HG-{account.due:%m%d}-{account.ref}",
        "side": account.title,
        "quantity": str(abs(balance)),
        "maturity": str(account.due),
        "market": account.market,
    } | ({"collateral": [{"instrument": collateral[0], "quantity": collateral[1]}]} if collateral else {})
