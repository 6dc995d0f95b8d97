"""Double entry. A debit is positive and a credit negative, so the balances always add up to nothing."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple


class Account(NamedTuple):
    title: str
    market: str | None = None
    due: date | None = None
    ref: str | None = None


BANK = Account("bank")
SUBSCRIPTIONS = Account("subscriptions receivable")
INTEREST = Account("interest receivable")
FEES = Account("fees payable")
CAPITAL = Account("capital")
INCOME = Account("income")

# Money that changes hands on the account's `due`. A clearing house nets a day's trades, and nobody else does.
UNSETTLED = ("clearing", "counterparty", "redemptions payable")
ASSETS = (BANK.title, SUBSCRIPTIONS.title, INTEREST.title, "bonds", "reverse_repo")


class Ledger:
    def __init__(self, balances=()):
        self.balances = dict(balances)

    def __getitem__(self, account):
        return self.balances.get(account, Decimal(0))

    def post(self, debit, credit, amount):
        for account, change in ((debit, amount), (credit, -amount)):
            self.balances[account] = self[account] + change
            if not self.balances[account]:
                del self.balances[account]

    def titled(self, *titles):
        return [(account, balance) for account, balance in self.balances.items() if account.title in titles]

    def total(self, title, market=None):
        return sum(balance for account, balance in self.titled(title) if market in (None, account.market))

    @property
    def nav(self):
        return -self[CAPITAL] - self[INCOME]

    @property
    def total_assets(self):
        """The balance sheet's left side. An unsettled account is on it while the fund is owed."""
        owed = sum(max(balance, 0) for _, balance in self.titled(*UNSETTLED))
        return owed + sum(balance for _, balance in self.titled(*ASSETS))
