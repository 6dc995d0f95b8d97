"""The day on which cash moves, and the balances and nets that follow from it."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import NamedTuple

EXCHANGES = ("sse", "szse")
SETTLED_GROSS = ("abs", "sme_private")
LONGEST_WAIT = 90


class Flow(NamedTuple):
    amount: Fraction
    day: date
    market: str | None = None


def can_settle(event, own_date):
    """Whether its `settle_date`, if it has one, is in range."""
    if event.settle_date is None:
        return True
    is_before_maturity = event.instrument or event.settle_date < (event.maturity or date.max)
    return is_before_maturity and 0 <= (event.settle_date - own_date).days <= LONGEST_WAIT


def placed(world, trade):
    """The trade with the market and the kind of what it deals in, as they are known now."""
    if trade.side in ("repo", "reverse_repo", "deposit"):
        return trade
    instrument = world.instrument(trade.instrument)
    return trade.but(market=instrument.market, kind=instrument.kind)


def cash_day(calendar, trade):
    if trade.settle_date and trade.settle_date >= trade.date:
        return trade.settle_date
    if trade.market in EXCHANGES and not trade.primary and trade.kind not in SETTLED_GROSS:
        return calendar.after(trade.date, 1)
    return trade.date


def leaving_day(calendar, contract):
    """The first day on which it is off the book."""
    if contract.market in EXCHANGES:
        return calendar.first(calendar.is_trading_day, contract.maturity)
    return contract.maturity


def repayment(calendar, contract):
    if contract.market in EXCHANGES:
        day = calendar.after(leaving_day(calendar, contract), 1)
    else:
        day = calendar.first(calendar.is_working_day, contract.maturity)
    return Flow(-contract.quantity if contract.side == "repo" else contract.quantity, day, contract.market)


def stated_flows(calendar, statement):
    usual_day = calendar.after(statement.date, 1)
    if statement.pending:
        return [Flow(line.amount, line.settle_date or usual_day, line.market) for line in statement.pending]
    return [Flow(statement.unsettled, usual_day, "sse")] if statement.unsettled else []


@dataclass
class Ladder:
    """The cash of a book, or of one order, by day."""

    today: date
    next_trading_day: date
    bank_cash: Fraction
    pending: list
    loans: list  # The repayments of the reverse repos and deposits that are still on the book.

    @property
    def days(self):
        """The balance changes on no other."""
        return {self.today, *(flow.day for flow in self.pending + self.loans if flow.day > self.today)}

    def balance(self, day):
        return self.bank_cash + sum(flow.amount for flow in self.pending + self.loans if flow.day <= day)

    def is_netted(self, flow):
        return flow.market in EXCHANGES and flow.day == self.next_trading_day

    def net(self, exchange):
        return sum(flow.amount for flow in self.pending if flow.market == exchange and self.is_netted(flow))

    @property
    def other_outflows(self):
        return sum(-flow.amount for flow in self.pending if flow.amount < 0 and not self.is_netted(flow))


def ladder_of(world, book):
    pending = [flow for flow in book.flows if flow.day > world.today]
    return Ladder(
        today=world.today,
        next_trading_day=world.calendar.after(world.today, 1),
        bank_cash=book.cash - sum(flow.amount for flow in pending),
        pending=pending,
        loans=[repayment(world.calendar, c) for c in book.contracts.values() if c.side != "repo"],
    )
