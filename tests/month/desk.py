"""The trading desk. It sizes its orders from the accountant's books, and never from the monitor's answers."""

from datetime import timedelta
from decimal import Decimal
from functools import partial

from tests.month.custodian import LEVERAGE, bank_needed, broken, excesses
from tests.month.days import EXCHANGES, after, is_open, is_trading, is_working
from tests.month.market import BONDS, NEW_ISSUE, PLEDGED_IN, SHORT_GOVERNMENT, TRADED_IN, Trade

MILLION = 1_000_000
CUSHION = 5 * MILLION
TERM_COLLATERAL = "TERM.IB"
MARKETS = (*EXCHANGES, "interbank")


def repo(today, market, principal, is_term=False):
    """A maturity may fall on a day when its market is shut."""
    bond = TERM_COLLATERAL if is_term else PLEDGED_IN[market]
    collateral = None if market in EXCHANGES else (bond, principal * 105 // 10_000)
    maturity = today + timedelta(7 if is_term else 1)
    return Trade("repo", market, principal, maturity=maturity, collateral=collateral)


class Desk:
    """Each public method is one thing that it does in a day."""

    def __init__(self, office, random):
        self.office, self.books, self.random = office, office.books, random
        self._resting = []
        self._bid = None

    def roll(self, repaid, cures):
        """With `cures`, it sells enough to bring leverage under the cap, and borrows that much less."""
        for account, principal in repaid:
            is_term = principal < 100 * MILLION
            if cures and not is_term:
                principal -= self._sell_to_repay(sum(amount for _, amount in repaid))
            roll = partial(repo, self.books.today, account.market, is_term=is_term)
            # A bid that has stood overnight would raise gross assets too, so the roll leaves room for it.
            if self._bid and self.office.objections(roll(principal)):
                principal -= self.office.open[self._bid].quantity * 101
            self._deal(roll(principal), "roll")

    def _sell_to_repay(self, due):
        books = self.books
        assets = books.ledger.total_assets - min(books.growth_today, 0)
        excess = min(int(assets - books.ledger.nav * Decimal("1.33")) // MILLION * MILLION, due // 3)
        if excess <= 0:
            return 0
        self._deal(self._bonds("sell", "GOV.IB", excess), "sale to repay")
        return excess

    def cure_issuers(self):
        for bond in ("POWER.SH", "RAIL.IB"):
            excess = excesses(self.books)["issuer", BONDS[bond].issuer]
            if excess > 0 and is_open(BONDS[bond].market, self.books.today):
                self._deal(self._bonds("sell", bond, excess + CUSHION), "sale to cure")

    def raise_cash(self):
        """Sells for each day that is short. For today it only avoids an overdraft, and may miss the floor."""
        books = self.books
        for day in books.ladder():
            needed = CUSHION + (0 if day == books.today else bank_needed(books))
            while (short := needed - books.ladder()[day]) > 0:
                sale = self._sale_paid_by(day, min(short + MILLION, 70 * MILLION))
                if not self._deal(sale, "sale for a redemption"):
                    return

    def _sale_paid_by(self, day, yuan):
        today = self.books.today
        in_time = is_trading(today) and after(today, 1, is_trading) <= day
        sales = [self._bonds("sell", TRADED_IN[market], yuan) for market in EXCHANGES if in_time]
        sales = [sale for sale in sales if sale.quantity <= self.books.free_units(sale.bond)]
        if sales:
            return self.random.choice(sales)
        return self._bonds("sell", "GOV.IB", yuan, next_day=day > today)

    def lend(self):
        today = self.books.today
        for market in self.random.sample(self._markets(), len(self._markets())):
            loan = Trade("reverse_repo", market, 64 * MILLION, maturity=today + timedelta(1))
            if loan := self._cut_to_fit(loan, least=4 * MILLION):
                self._deal(loan, "overnight loan")
                return

    def trade(self):
        """Some orders rest, partly filled, while others are judged. Some fills are busted."""
        office, random = self.office, self.random
        spare = min(self.books.ladder().values()) - bank_needed(self.books)
        for _ in range(random.randint(1, 3)):
            side = "buy" if random.random() < (0.8 if spare > 20 * MILLION else 0.4) else "sell"
            market = random.choice(self._markets() if side == "buy" else self._open_markets())
            yuan = random.randint(4, 24) * MILLION
            trade = self._bonds(side, TRADED_IN[market], yuan, next_day=random.random() < 0.5)
            trade = self._cut_to_fit(trade, least=10_000)
            speed = "T+1" if market in EXCHANGES or (trade and trade.settles) else "T+0"
            if not trade or not (order := office.order(trade, f"{side} {market} {speed}")):
                continue
            rests = len(office.open) < 3 and random.random() < 0.5
            fill = office.fill(order, trade.quantity // 3 if rests else None)
            if side == "buy" and random.random() < 0.3:
                office.bust(fill)
            self._resting.append(order)

    def finish_resting_orders(self):
        while self._resting:
            order = self._resting.pop()
            if order in self.office.open and self.random.random() < 0.6:
                self.office.fill(order)
            self.office.cancel(order)

    def bid(self):
        """It stands overnight, and is paid for three working days after the allotment."""
        tomorrow = after(self.books.today, 1, is_working)
        bid = Trade("buy", "interbank", 240_000, NEW_ISSUE, settles=after(tomorrow, 3, is_working))
        self._deal(self._bonds("sell", "GOV.IB", bid.quantity * 100, next_day=True), "sale for a bid")
        if bid := self._cut_to_fit(bid, least=10_000):
            self._bid = self.office.order(bid, "bid", valid_until=str(tomorrow))

    def take_allotment(self):
        if bid := self._bid:
            self.office.fill(bid, self.office.open[bid].quantity * 3 // 4)
            self.office.cancel(bid)
            self._bid = None

    def overreach(self, tries):
        """Orders that are mostly too large, or in a market that is shut. An approved one is withdrawn."""
        for _ in range(tries):
            if order := self.office.order(self._too_much()):
                self.office.cancel(order)

    def _too_much(self):
        random, today = self.random, self.books.today
        market, next_day = random.choice(MARKETS), random.random() < 0.5
        yuan = random.randint(30, 200) * MILLION
        held = random.choice([bond for bond in PLEDGED_IN.values() if self.books.units[bond]])
        locked = random.choice([held, TERM_COLLATERAL, TERM_COLLATERAL])
        later = after(today, random.randint(2, 4), is_working)
        return random.choice(
            [
                self._bonds("buy", TRADED_IN[market], yuan, next_day),
                self._bonds("buy", TRADED_IN[market], yuan, next_day),
                self._bonds("buy", "GOV.IB", yuan)._replace(settles=later),
                self._bonds("buy", random.choice(["POWER.SH", SHORT_GOVERNMENT]), yuan, next_day),
                Trade("sell", BONDS[locked].market, self.books.free_units(locked) + 1, locked),
                Trade("reverse_repo", market, yuan, maturity=today + timedelta(random.randint(1, 4))),
                repo(today, BONDS[held].market, yuan),
                repo(today, random.choice(EXCHANGES), yuan),
            ]
        )

    def _open_markets(self):
        return [market for market in MARKETS if is_open(market, self.books.today)]

    def _markets(self):
        """Where it may spend. In a breach of leverage the gate lets it spend nothing on an exchange."""
        return ["interbank"] if LEVERAGE in broken(self.books) else self._open_markets()

    def _bonds(self, side, bond, yuan, next_day=False):
        market, units = BONDS[bond].market, int(yuan / self.books.prices[bond]) + 1
        settles = after(self.books.today, 1, is_working) if next_day and market == "interbank" else None
        return Trade(side, market, units, bond, settles)

    def _cut_to_fit(self, trade, least):
        """Halves it until the books could bear it with the cushion on top."""
        cushion = CUSHION // 100 if trade.bond else CUSHION
        while trade.quantity >= least:
            if not self.office.objections(trade.of(trade.quantity + cushion)):
                return trade
            trade = trade.of(trade.quantity // 2)
        return None

    def _deal(self, trade, purpose):
        order = self.office.order(trade, purpose)
        return order and self.office.fill(order)
