"""A fund's books: the entries that each trade, flow and new day makes."""

from collections import Counter
from copy import copy

from tests.month.days import EXCHANGES, after, is_open, is_trading, is_working
from tests.month.ledger import BANK, CAPITAL, INCOME, INTEREST, UNSETTLED, Account, Ledger
from tests.month.market import BONDS


class Books:
    """The ledger, with the registers of units, prices and collateral that go with it."""

    def __init__(self, today, prices):
        self.today = today
        self.ledger = Ledger()
        self.prices = dict(prices)
        self.units = Counter()
        self.pooled = Counter()
        self.collateral = {}  # Of each repo's account.
        # What a roll is measured against.
        self.borrowed_at_dawn = {}
        self.growth_today = 0  # Of total assets, by maturities and trades.

    def copy(self):
        other = copy(self)
        other.ledger = Ledger(self.ledger.balances)
        for register in ("prices", "units", "pooled", "collateral"):
            setattr(other, register, getattr(self, register).copy())
        return other

    def borrowed(self, market=None):
        return -self.ledger.total("repo", market)

    def value(self, bond):
        return self.ledger[Account("bonds", ref=bond)]

    def free_units(self, bond):
        named = sum(
            units for repo, (name, units) in self.collateral.items() if name == bond and self.ledger[repo]
        )
        return self.units[bond] - self.pooled[bond] - named

    def book(self, trade, ref):
        """A negative quantity reverses the entries of the same `ref`."""
        before, money = self.ledger.total_assets, self._money(trade.market, ref, trade.settles)
        if trade.bond:
            units = trade.quantity if trade.side == "buy" else -trade.quantity
            self.units[trade.bond] += units
            self.ledger.post(Account("bonds", ref=trade.bond), money, units * self.prices[trade.bond])
            self.ledger.post(INTEREST, money, units * trade.accrued)
        else:
            contract = Account(trade.side, trade.market, trade.maturity, ref)
            self.ledger.post(contract, money, -trade.quantity if trade.side == "repo" else trade.quantity)
            if trade.collateral:
                self.collateral[contract] = trade.collateral
        self.growth_today += self.ledger.total_assets - before

    def redeem(self, amount, due, ref):
        self.ledger.post(CAPITAL, Account("redemptions payable", due=due, ref=ref), amount)

    def revalue(self, prices):
        self.prices.update(prices)
        for bond in BONDS:
            gain = self.units[bond] * self.prices[bond] - self.value(bond)
            self.ledger.post(Account("bonds", ref=bond), INCOME, gain)

    def open_day(self, day):
        """Returns the accounts of the repos that fell due, each with its principal."""
        self._settle(day)
        self.borrowed_at_dawn = {market: self.borrowed(market) for market in (None, "interbank")}
        before = self.ledger.total_assets
        self._mature("reverse_repo")
        repaid = self._mature("repo")
        self.growth_today = self.ledger.total_assets - before
        return [(account, int(-balance)) for account, balance in repaid]

    def ladder(self, days=8):
        """The bank's balance tonight and on the coming working days, if every repo is rolled."""
        future, balances = self.copy(), {self.today: self.ledger[BANK]}
        for _ in range(days):
            future._settle(after(future.today, 1, is_working))
            future._mature("reverse_repo")
            balances[future.today] = future.ledger[BANK]
        return balances

    def _settle(self, day):
        self.today = day
        for account, balance in self.ledger.titled(*UNSETTLED):
            if account.due <= day:
                self.ledger.post(BANK, account, balance)

    def _mature(self, side):
        due = [
            (account, balance)
            for account, balance in self.ledger.titled(side)
            if account.due <= self.today and is_open(account.market, self.today)
        ]
        for account, balance in due:
            self.ledger.post(self._money(account.market, account.ref), account, balance)
            self.collateral.pop(account, None)
        return due

    def _money(self, market, ref, settles=None):
        """The account through which a deal of today is paid."""
        if market in EXCHANGES:
            return Account("clearing", market, after(self.today, 1, is_trading))
        return Account("counterparty", market, settles, ref) if settles and settles > self.today else BANK
