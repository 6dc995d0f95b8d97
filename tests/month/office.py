"""The back office: it enters each fact in the books, tells the monitor, and has the answer audited."""

from itertools import count

from monitor.engine.views.status import fund_status
from tests.month.accountant import as_stated, closing_entries, statement
from tests.month.audit import Audit
from tests.month.custodian import objections
from tests.month.days import EXCHANGES
from tests.month.ledger import BANK, CAPITAL, SUBSCRIPTIONS
from tests.month.market import BONDS, NEW_ISSUE, PLEDGE_RATE
from tests.support.world import World, alerts_of, decision_of

FUND, DEALER = "F", "中国银行"


class Office:
    """It starts on the evening of the books' day, with their statement sent."""

    def __init__(self, books, habits):
        self.books, self.habits, self.audit = books, habits, Audit()
        self.open = {}  # What is left of each approved order.
        self._fills = {}
        self._unstated = None  # Last night's books, until their statement is sent.
        self._numbers = count(1)
        self.world = world = World(str(books.today))
        world.do("list", name="counterparties", entries=[DEALER])
        world.do("party", id=DEALER)
        for name, bond in BONDS.items():
            rate = {"pledge_rate": str(PLEDGE_RATE)} if bond.market in EXCHANGES else {}
            world.instrument(name, **bond._asdict(), underwriters=[DEALER], **rate)
        world.do("price", prices={bond: str(price) for bond, price in books.prices.items()})
        world.fund(FUND)
        self._tell("valuation", stated=books, fund=FUND, **statement(books, with_pledges=True))

    def open_day(self, day):
        repaid = self.books.open_day(day)
        self._tell("day", date=str(day))
        self._compare()
        return repaid

    def close_day(self):
        self.audit.close(self.books, alerts_of(self._tell("close")))
        self._compare()
        self._unstated = self.books.copy()

    def send_statement(self, when):
        night, self._unstated = self._unstated, None
        if night:
            for entry in closing_entries(night):
                night.ledger.post(*entry)
                self.books.ledger.post(*entry)
            stated = as_stated(night, self.habits)
            self._tell("valuation", stated=stated, fund=FUND, **statement(stated, self.habits.states_pledges))
            self._compare()
            self.audit.reached[f"statement {when}"] += 1
            self.audit.reached["statement without an allotment"] += stated.units != night.units

    def move_prices(self, prices):
        self.books.revalue(prices)
        self._tell("price", prices={bond: str(price) for bond, price in prices.items()})

    def subscribe(self, amount):
        self.books.ledger.post(SUBSCRIPTIONS, CAPITAL, amount)
        self._adjust("subscription", subscription_receivable=amount)

    def collect_subscriptions(self):
        if amount := self.books.ledger[SUBSCRIPTIONS]:
            self.books.ledger.post(BANK, SUBSCRIPTIONS, amount)
            self._adjust("money in", cash=str(amount), subscription_receivable=str(-amount))

    def redeem(self, amount, due):
        self.books.redeem(amount, due, self._id("SH"))
        self._adjust("redemption", cash=-amount, settle_date=str(due))

    def pledge(self, bond, units):
        self.books.pooled[bond] += units
        self._adjust("pledge", positions=[{"instrument": bond, "pledged": units}])

    def objections(self, trade):
        return objections(self.books, trade, list(self.open.values()))

    def order(self, trade, purpose=None, **fields):
        """Returns its id if it is approved. One with a `purpose` is part of the ordinary day."""
        id = self._id("o")
        decision = decision_of(self._tell("order", id=id, fund=FUND, **self._terms(trade), **fields))
        self.audit.decision(self.books, trade, list(self.open.values()), decision)
        if purpose:
            self.audit.ordinary(self.books, purpose, trade, decision)
        if decision["verdict"] not in ("pass", "warn"):
            return None
        self.open[id] = trade
        return id

    def fill(self, order, quantity=None):
        left = self.open.pop(order)
        trade, id = left.of(quantity or left.quantity), self._id("f")
        if trade != left:
            self.open[order] = left.of(left.quantity - trade.quantity)
        # The accountant numbers its own vouchers.
        voucher = self._id(NEW_ISSUE if trade.is_primary else "")
        self._fills[id] = order, trade, voucher
        self.books.book(trade, voucher)
        price = {"price": str(self.books.prices[trade.bond])} if trade.bond else {}
        self._tell("fill", id=id, order=order, quantity=trade.quantity, **price)
        return id

    def bust(self, fill):
        order, trade, voucher = self._fills.pop(fill)
        self.books.book(trade.of(-trade.quantity), voucher)
        self.open[order] = trade.of(trade.quantity + self.open.get(order, trade.of(0)).quantity)
        self._tell("bust", id=self._id("b"), fill=fill)
        self.audit.reached["bust of an unsettled fill"] += trade.market in EXCHANGES or bool(trade.settles)

    def cancel(self, order):
        if self.open.pop(order, None):
            self._tell("cancel", order=order)

    def _terms(self, trade):
        terms = {"side": trade.side, "quantity": trade.quantity}
        if trade.bond:
            price = self.books.prices[trade.bond]
            terms |= {"instrument": trade.bond, "price": str(price), "accrued": str(trade.accrued)}
        else:
            terms |= {"market": trade.market, "maturity": str(trade.maturity)}
        if trade.settles:
            terms["settle_date"] = str(trade.settles)
        if trade.collateral:
            terms["collateral"] = [{"instrument": trade.collateral[0], "quantity": trade.collateral[1]}]
        if trade.is_primary:
            terms["primary"] = True
        elif trade.market == "interbank":
            terms["counterparty"] = DEALER
        return terms

    def _adjust(self, reason, **fields):
        self._tell("adjustment", id=self._id("j"), fund=FUND, reason=reason, **fields)

    def _tell(self, type, stated=None, **fields):
        outputs = self.world.do(type, **fields)
        self.audit.event(self.books, type, alerts_of(outputs), self.open, stated)
        return outputs

    def _compare(self):
        self.audit.figures(self.books, fund_status(self.world.manager, FUND))

    def _id(self, prefix):
        return f"{prefix}{next(self._numbers)}"
