"""The cash that a payment may draw on.

The book's cash is already net of what the fund owes, so paying such a debt must not count again.
"""

import re
from collections import Counter
from itertools import accumulate

from monitor.engine.portfolio import Portfolio
from monitor.engine.stored.book import principal_in_cash
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.events import Payment
from monitor.model.names import fold
from monitor.model.numbers import PER_UNIT

_CHARGE = r"(fees?|expenses?|tax(es)?|commissions?|dividends?|distributions?)(?![a-z])"
# 消费 and 保税 are common in issuers' names.
_NEW_SPENDING = re.compile(rf"(?<![a-z]){_CHARGE}|(?<!消)费|(?<!保)税|佣金|报酬|分红|红利|收益分配")
_SETTLEMENT = re.compile(
    rf"redemption|(trade|settle)(?![a-z]*[ _-]{_CHARGE})|赎回|交收|(清算|结算|认购|申购|购券)款"
    r"|^(买入|购买|认购)(?!.*(费用?|税|佣金)$)"
)
_NETTED_MARKETS = ("sse", "szse")


def available_for(payment: Payment, portfolio: Portfolio) -> int:
    """An amount. It must be there on the value date, and leave enough for each later approved payment."""
    book = portfolio.book
    # The changes, by day, to the bank account and to the cash that nobody is owed.
    in_bank, free = _bank_flows(portfolio), Counter({FIRST_DAY: book.balances.cash})
    for contract in book.contracts.values():
        back = -principal_in_cash(contract) * PER_UNIT
        in_bank[contract.maturity] += max(0, back)  # A repo is repaid by a payment of its own.
        free[contract.maturity] += back
    for other in book.payments.values():
        in_bank[other.value_date] -= other.amount * PER_UNIT
        free[other.value_date] -= 0 if is_booked(other) else other.amount * PER_UNIT
    paying_days = {max(payment.value_date, each.value_date) for each in (payment, *book.payments.values())}
    accounts = [in_bank] if is_booked(payment) else [in_bank, free]
    return min(_lowest_balance(changes, paying_days) for changes in accounts)


def _lowest_balance(changes: Counter[Day], days: set[Day]) -> int:
    order = sorted({*changes, *days})
    balances = accumulate(changes[day] for day in order)
    return min(balance for day, balance in zip(order, balances, strict=True) if day in days)


def is_booked(payment: Payment) -> bool:
    """Whether the book's cash is already net of it. Fees, taxes and dividends are not."""
    if payment.booked is not None:
        return payment.booked
    purpose = fold(payment.purpose)
    return bool(_SETTLEMENT.search(purpose)) or not _NEW_SPENDING.search(purpose)


def _bank_flows(portfolio: Portfolio) -> Counter[Day]:
    """The book's cash, with its debts put back, and with what settles overnight a trading day later."""
    book = portfolio.book
    statement = book.statements[-1]
    flows = Counter({FIRST_DAY: book.balances.cash + book.repos_due})
    cleared: Counter[Day] = Counter()  # The clearing house settles only each day's difference.
    for (event_type, _, _), movement in book.movements.items():
        markets = [portfolio.asset(change.instrument).market for change in movement.positions]
        markets += [contract.market for contract in movement.contracts]
        if event_type == "fill" and markets[0] in _NETTED_MARKETS:
            cleared[movement.date] += movement.balances.cash
        else:
            flows[FIRST_DAY] += max(0, -movement.balances.cash)
    for day, net in ((statement.date, statement.unsettled), *cleared.items()):
        flows[FIRST_DAY] -= net
        flows[portfolio.calendar.add_trading_days(day, 1)] += max(0, net)
    return flows
