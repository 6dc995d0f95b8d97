"""The cash that a payment may draw on.

The book's cash is already net of what the fund owes, so paying such a debt must not count again.
"""

import re
from collections import Counter
from itertools import accumulate

from monitor.engine.portfolio import Portfolio
from monitor.engine.stored.flows import day_of, leaving_day
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.events import Payment
from monitor.model.names import fold
from monitor.model.numbers import PER_UNIT
from monitor.model.vocabulary import EXCHANGES

_CHARGE = r"(fees?|expenses?|tax(es)?|commissions?|dividends?|distributions?)(?![a-z])"
# 消费 and 保税 are common in issuers' names.
_NEW_SPENDING = re.compile(rf"(?<![a-z]){_CHARGE}|(?<!消)费|(?<!保)税|佣金|报酬|分红|红利|收益分配")
_SETTLEMENT = re.compile(
    rf"redemption|(trade|settle)(?![a-z]*[ _-]{_CHARGE})|赎回|交收|(清算|结算|认购|申购|购券)款"
    r"|^(买入|购买|认购)(?!.*(费用?|税|佣金)$)"
)


def available_for(payment: Payment, portfolio: Portfolio) -> int:
    """An amount. It must be there on the value date, and leave enough for each later approved payment."""
    others = portfolio.book.payments.values()
    paying_days = {max(payment.value_date, each.value_date) for each in (payment, *others)}
    # The changes, by day, to the bank account and to the cash that nobody is owed.
    in_bank, free = _by_ladder(portfolio) if portfolio.ladder.is_kept else _by_estimate(portfolio)
    for other in others:
        in_bank[other.value_date] -= other.amount * PER_UNIT
        free[other.value_date] -= 0 if is_booked(other) else other.amount * PER_UNIT
    available = min(_balances_on(in_bank, paying_days).values())
    return available if is_booked(payment) else min(available, _lowest_free(portfolio, free, paying_days))


def _lowest_free(portfolio: Portfolio, free: Counter[Day], paying_days: set[Day]) -> int:
    """A repo is a debt if it is due by a paying day. Any other is taken as rolled, as in the ladder."""
    is_kept, calendar = portfolio.ladder.is_kept, portfolio.calendar
    repos: Counter[Day] = Counter()
    for contract in portfolio.book.contracts.values():
        if contract.side == "repo":
            repos[leaving_day(contract, calendar) if is_kept else contract.maturity] += (
                contract.quantity * PER_UNIT
            )
    owed, balances = _balances_on(repos, paying_days), _balances_on(free, {*paying_days, *free})
    # An estimate has taken every debt out already. The ladder has each on its own day.
    return min(
        balance - owed[paying]
        for paying in paying_days
        for day, balance in balances.items()
        if day == paying or (is_kept and day > paying)
    )


def _balances_on(changes: Counter[Day], days: set[Day]) -> dict[Day, int]:
    order = sorted({*changes, *days})
    balances = accumulate(changes[day] for day in order)
    return {day: balance for day, balance in zip(order, balances, strict=True) if day in days}


def is_booked(payment: Payment) -> bool:
    """Whether the book's cash is already net of it. Fees, taxes and dividends are not."""
    if payment.booked is not None:
        return payment.booked
    purpose = fold(payment.purpose)
    return bool(_SETTLEMENT.search(purpose)) or not _NEW_SPENDING.search(purpose)


def _by_ladder(portfolio: Portfolio) -> tuple[Counter[Day], Counter[Day]]:
    """The bank account has the ladder's receipts, and none of its debts: a payment of its own pays each."""
    book, calendar = portfolio.book, portfolio.calendar
    in_bank = Counter({FIRST_DAY: book.balances.cash - sum(book.flows.values())})
    for day, principal in portfolio.ladder.loans.values():
        in_bank[day] += principal
    free = in_bank.copy()
    cleared: Counter[tuple[Day, str]] = Counter()  # A clearing house settles only each day's difference.
    for due, amount in book.flows.items():
        day = day_of(due, calendar)
        free[day] += amount
        if due.exchange:
            cleared[day, due.exchange] += amount
        else:
            in_bank[day] += max(0, amount)
    for (day, _), net in cleared.items():
        in_bank[day] += max(0, net)
    return in_bank, free


def _by_estimate(portfolio: Portfolio) -> tuple[Counter[Day], Counter[Day]]:
    """In a version without settlement days. What settles overnight is guessed from its market."""
    book = portfolio.book
    statement = book.statements[-1]
    flows = Counter({FIRST_DAY: book.balances.cash + book.repos_due})
    cleared: Counter[Day] = Counter()  # The clearing house settles only each day's difference.
    for (event_type, _, _), movement in book.movements.items():
        markets = [portfolio.asset(change.instrument).market for change in movement.positions]
        markets += [contract.market for contract in movement.contracts]
        if event_type == "fill" and markets[0] in EXCHANGES:
            cleared[movement.date] += movement.balances.cash
        else:
            flows[FIRST_DAY] += max(0, -movement.balances.cash)
    for day, net in ((statement.date, statement.unsettled), *cleared.items()):
        flows[FIRST_DAY] -= net
        flows[portfolio.calendar.add_trading_days(day, 1)] += max(0, net)
    free = Counter({FIRST_DAY: book.balances.cash})
    for contract in book.contracts.values():
        if contract.side != "repo":
            flows[contract.maturity] += contract.quantity * PER_UNIT
            free[contract.maturity] += contract.quantity * PER_UNIT
    return flows, free
