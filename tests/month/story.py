"""The month: a fund of a billion that has borrowed 330 million, and what happens to it on which day."""

from datetime import date
from decimal import Decimal
from random import Random
from typing import NamedTuple

from tests.month.accountant import Habits
from tests.month.books import Books
from tests.month.days import EXCHANGES, after, is_trading, is_working, working_days
from tests.month.desk import MILLION, TERM_COLLATERAL, Desk, repo
from tests.month.ledger import BANK, CAPITAL
from tests.month.market import BONDS, NEW_ISSUE, PLEDGED_IN, Trade
from tests.month.office import Office

EVE = date(2026, 9, 11)
DAYS = working_days(date(2026, 9, 14), date(2026, 10, 16))
MILLIONS_HELD = {
    TERM_COLLATERAL: 40,
    "GOV.SH": 150,
    "GOV.SZ": 150,
    "GOV.IB": 360,
    "BILL.IB": 20,
    "POWER.SH": 88,
    "RAIL.IB": 50,
}


class Dates(NamedTuple):
    bid: date
    sudden_redemption: date  # More than the bank holds, and payable on the next working day.
    large_redemption: date  # A fifth of the fund, at T+3.
    cure: date  # From when the desk sells its way out of the breaches that it left.


class Plot(NamedTuple):
    rolls_in: str
    dates: Dates
    habits: Habits
    seed: int


def opening_books(market):
    books = Books(date(2026, 9, 10), dict.fromkeys(BONDS, Decimal(100)))
    books.ledger.post(BANK, CAPITAL, Decimal(1000 * MILLION))
    for bond, millions in {PLEDGED_IN[market]: 370, **MILLIONS_HELD}.items():
        books.book(Trade("buy", BONDS[bond].market, millions * MILLION // 100, bond), "opening")
    if market in EXCHANGES:
        books.pooled[PLEDGED_IN[market]] = 3_200_000
    books.book(repo(EVE, market, 300 * MILLION), "overnight")
    books.book(repo(date(2026, 9, 10), "interbank", 30 * MILLION, is_term=True), "term")
    books.open_day(EVE)
    return books


class Month:
    """Runs a plot. The seed picks the orders, the prices, the small flows, and the hour of all news."""

    def __init__(self, plot):
        self.rolls_in, self.dates = plot.rolls_in, plot.dates
        self.random = Random(f"{plot.rolls_in} {plot.seed}")
        self.office = Office(opening_books(plot.rolls_in), plot.habits)
        self.books, self.desk = self.office.books, Desk(self.office, self.random)

    def run(self):
        for day in DAYS:
            self._day(day)
        self.office.send_statement("that evening")
        return self.office.audit

    def _day(self, day):
        office, desk, random = self.office, self.desk, self.random
        news_is_early, cures = random.random() < 0.4, day >= self.dates.cure
        repaid = office.open_day(day)
        if random.random() < 0.7:
            office.send_statement("next morning")
        if news_is_early:
            self._news(day)
        desk.overreach(1)
        desk.roll(repaid, cures)
        desk.take_allotment()
        desk.raise_cash()
        if cures:
            desk.cure_issuers()
        if day == self.dates.bid:
            desk.bid()
        desk.trade()
        desk.overreach(2)
        office.send_statement("next afternoon")
        desk.lend()
        desk.overreach(2)
        desk.finish_resting_orders()
        if not news_is_early:
            self._news(day)
        if day == self.dates.sudden_redemption:
            self._redeem_more_than_is_in_the_bank()
        office.close_day()
        if random.random() < 0.2:
            office.send_statement("that evening")

    def _news(self, day):
        office, random = self.office, self.random
        moves = {bond: Decimal(random.randint(-12, 12)) / 100 for bond in BONDS if bond != NEW_ISSUE}
        office.move_prices({bond: self.books.prices[bond] + move for bond, move in moves.items()})
        if not is_trading(day):
            return
        office.collect_subscriptions()
        if day == after(self.dates.sudden_redemption, 1, is_trading):
            office.subscribe(int(1000 * MILLION - self.books.ledger.nav))
        elif day == self.dates.large_redemption:
            office.redeem(random.randint(205, 225) * MILLION, after(day, 3, is_trading))
        elif random.random() < 0.3:
            office.subscribe(random.randint(1, 9) * MILLION)
        elif random.random() < 0.4:
            office.redeem(random.randint(1, 9) * MILLION, after(day, random.randint(2, 3), is_trading))
        if self.rolls_in in EXCHANGES and random.random() < 0.2:
            office.pledge(PLEDGED_IN[self.rolls_in], 20_000)

    def _redeem_more_than_is_in_the_bank(self):
        due = after(self.books.today, 1, is_working)
        self.office.redeem(int(self.books.ladder()[due]) + 3 * MILLION, due)
