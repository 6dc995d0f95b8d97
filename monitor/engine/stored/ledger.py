"""The money in a book: balances, contracts and flows of cash, and the movements that change them."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from monitor.engine.stored.flows import Due, Flows, add_flow, due_of_principal
from monitor.model.dates import Day
from monitor.model.events import Contract, Pledge
from monitor.model.names import Name
from monitor.model.numbers import PER_UNIT


class Position(NamedTuple):
    """A holding or, in a `Movement`, a change to one."""

    instrument: Name
    direction: str
    quantity: int
    cost: int = 0  # The sum of quantity * price, from which a future's gain is measured.
    pledged: int = 0
    stated_as_future: bool = False  # Stands in for the instrument's kind until that is defined.

    @property
    def lapsed_pledge(self) -> int:
        """Pledged bonds that have been repaid or sold do not pass their pledge on to those that come."""
        return max(0, self.pledged - max(0, self.quantity))

    def plus(self, change: "Position") -> "Position":
        return Position(
            self.instrument,
            self.direction,
            self.quantity + change.quantity,
            self.cost + change.cost,
            self.pledged + change.pledged,
            self.stated_as_future or change.stated_as_future,
        )

    def negated(self) -> "Position":
        return self._replace(quantity=-self.quantity, cost=-self.cost, pledged=-self.pledged)


class Balances(NamedTuple):
    """Amounts or, in a `Movement`, changes to them."""

    cash: int = 0
    settlement_reserve: int = 0
    margin: int = 0
    subscription_receivable: int = 0
    other_assets: int = 0
    other_liabilities: int = 0


class Movement(NamedTuple):
    """What a fill or an adjustment does to the book."""

    date: Day
    balances: Balances
    positions: tuple[Position, ...] = ()
    contracts: tuple[Contract, ...] = ()
    due: Due | None = None  # Of its cash. None in a version that keeps no settlement days.
    is_new_issue: bool = False  # A statement may leave it out until it is paid for.


def by_instrument(collateral: Iterable[Pledge]) -> Counter[Name]:
    totals: Counter[Name] = Counter()
    for instrument, quantity in collateral:
        totals[instrument] += quantity
    return totals


def principal_in_cash(contract: Contract) -> int:
    """The cash that a contract has brought in (a repo) or taken out, scaled as its quantity is."""
    return contract.quantity if contract.side == "repo" else -contract.quantity


def repayment(contract: Contract, date: Day, due: Due | None) -> Movement:
    balances = Balances(cash=-principal_in_cash(contract) * PER_UNIT)
    return Movement(date, balances, contracts=(contract._replace(quantity=-contract.quantity),), due=due)


class Ledger:
    """`balances.cash` counts all that is agreed. `flows` says when what came since the statement moves."""

    def __init__(self) -> None:
        self.balances = Balances()
        self.contracts: dict[str, Contract] = {}
        self.flows: Flows = {}

    def copy(self) -> "Ledger":
        other = Ledger()
        other.balances, other.contracts, other.flows = self.balances, self.contracts.copy(), self.flows.copy()
        return other

    def repo_principal(self) -> int:
        return sum(each.quantity for each in self.contracts.values() if each.side == "repo")

    def enter(self, movement: Movement) -> None:
        """All but its positions."""
        self.balances = Balances(*map(int.__add__, self.balances, movement.balances))
        if movement.due:
            add_flow(self.flows, movement.due, movement.balances.cash)
        for change in movement.contracts:
            self.add_contract(change)

    def strike(self, fill: Movement) -> None:
        """Principal that has matured or been withdrawn is already back in cash, and is not undone."""
        if not fill.contracts:
            self.enter(fill._replace(balances=Balances(*(-amount for amount in fill.balances))))
            return
        (made,) = fill.contracts
        if held := self.contracts.get(made.id):
            outstanding = made._replace(quantity=min(made.quantity, held.quantity))
            self.enter(repayment(outstanding, fill.date, fill.due))
        elif fill.due:  # It has matured, but the bank may be yet to pay it back.
            back = due_of_principal(made)
            amount = min(fill.balances.cash, -self.flows.get(back, 0), key=abs)
            add_flow(self.flows, fill.due, -amount)
            add_flow(self.flows, back, amount)

    def add_contract(self, change: Contract) -> None:
        """Matches it by id and not by terms, which a later statement may state differently."""
        held = self.contracts.get(change.id, change._replace(quantity=0))
        collateral = held.collateral
        if change.quantity > 0 and change.collateral != collateral:
            pledged = by_instrument(collateral) | by_instrument(change.collateral)
            collateral = tuple(map(Pledge._make, pledged.items()))
        if (quantity := held.quantity + change.quantity) > 0:
            self.contracts[change.id] = held._replace(quantity=quantity, collateral=collateral)
        else:
            self.contracts.pop(change.id, None)
