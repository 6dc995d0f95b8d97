"""The most that one fund can buy of one instrument, found by putting sizes to the gate's judge."""

from typing import NamedTuple

from monitor.engine.gate.findings import Finding
from monitor.engine.gate.requests import judge_order
from monitor.engine.state import State
from monitor.engine.stored.blotter import approved_order
from monitor.model.events import Order
from monitor.model.numbers import MAX_WHOLE_DIGITS, ONE
from monitor.rules.checks import OnList, SettlementMethod, Trader
from monitor.rules.order_figures import OrderSize
from monitor.rules.rule import OrderRule

_MOST_UNITS = 10**MAX_WHOLE_DIGITS - 1


class Reach(NamedTuple):
    units: int
    amount: int
    stopped_by: list[Finding]  # At one more unit.
    ceilings: list[Finding]  # At any size at all.


class Purchase:
    """An order of any size. The judge's findings are the real ones, in an observing fund too."""

    def __init__(self, state: State, order: Order) -> None:
        self._state = state
        self._order = order
        self.portfolio = state.portfolios[order.fund]
        asset = self.portfolio.asset_of(order, self.portfolio.today)
        self.instrument = asset.name
        self._unit_amount = order.price * asset.multiplier * ONE * ONE
        self.assumed: set[str] = set()
        self.has_size_limit = False
        self.alone = self.reach()

    def reach(self, approved: bool = False, in_one_order: bool = False) -> Reach:
        """With what is open now. If it is `approved`, a hold does not stop it."""

        def stops(units: int) -> list[Finding]:
            return [
                found
                for found in self._judge(units)
                if (found.action == "block" or (found.action == "hold" and not approved))
                and (in_one_order or not _is_on_size(found))
            ]

        # The findings say how much they allow, which spares the search unless a hold comes sooner.
        ceilings = stops(_MOST_UNITS)
        guess = min((found.allowed for found in ceilings), default=_MOST_UNITS * ONE) // ONE
        low, high = (0, guess) if guess > 0 and stops(guess) else (max(0, guess), max(0, guess) + 1)
        if not (findings := stops(high)):
            low, high = high, _MOST_UNITS + 1
        while high - low > 1:
            middle = (low + high) // 2
            if found := stops(middle):
                high, findings = middle, found
            else:
                low = middle
        return Reach(low, low * self._unit_amount, findings, ceilings)

    def reserve(self, units: int) -> None:
        """Counts so much as open, in place of what it had before."""
        record = approved_order(self._order._replace(quantity=units * ONE), self.portfolio.today, b"")
        self.portfolio.update(record)

    def _judge(self, units: int) -> list[Finding]:
        order, findings = self._order._replace(quantity=units * ONE), []
        for found in judge_order(self._state, order, self.portfolio.today, None).findings:
            if term := self._term_wanted_by(found):
                self.assumed.add(term)
            else:
                findings.append(found)
                self.has_size_limit |= _is_on_size(found)
        return findings

    def _term_wanted_by(self, found: Finding) -> str | None:
        """The term that the question left out, if that is all that the rule has against the order."""
        check, order = found.rule.check if isinstance(found.rule, OrderRule) else None, self._order
        if not (
            isinstance(check, OnList | SettlementMethod | Trader) and self.portfolio.lists.get(check.list)
        ):
            return None
        if isinstance(check, OnList):
            return "counterparty" if check.subject == "counterparty" and not order.counterparty else None
        if isinstance(check, Trader):
            return None if order.trader else "trader"
        return None if order.settlement else "settlement"


def _is_on_size(found: Finding) -> bool:
    """Whether smaller orders would each pass."""
    is_per_order = isinstance(found.rule, OrderRule) and isinstance(found.rule.check, OrderSize | Trader)
    return is_per_order and found.allowed >= ONE
