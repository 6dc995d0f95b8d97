"""A fund's book, kept as if everything agreed had settled. It holds facts; exposure derives the sums."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from monitor.model.dates import Day, add_months
from monitor.model.events import Contract, Distribution, Order, Payment, Pledge, ShareClass, Valuation
from monitor.model.names import Name
from monitor.model.numbers import PER_UNIT
from monitor.model.vocabulary import CONTRACT_SIDES, FUTURES_SIDES, REDUCING_SIDES, SHORT_SIDES

# Where something is held: an instrument with LONG or SHORT, or a contract's id with CONTRACT.
Slot = tuple[str, str]
LONG, SHORT, CONTRACT = "long", "short", "contract"

MovementKey = tuple[str, Day, str]  # The type of its event, its date and its id.

_PLANS_KEPT_MONTHS = 24

# Added to the name of an order's contract for a fill on other terms.
OTHER_TERMS = "+"


class Position(NamedTuple):
    """A holding or, in a `Movement`, a change to one."""

    instrument: Name
    direction: str
    quantity: int
    cost: int = 0  # The sum of quantity * price, from which a future's gain is measured.
    pledged: int = 0
    stated_as_future: bool = False  # Stands in for the instrument's kind until that is defined.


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


class Statement(NamedTuple):
    date: Day
    nav: int
    unsettled: int = 0
    classes: tuple[ShareClass, ...] = ()


def by_instrument(collateral: Iterable[Pledge]) -> Counter[Name]:
    totals: Counter[Name] = Counter()
    for instrument, quantity in collateral:
        totals[instrument] += quantity
    return totals


def quantities(positions: Iterable[Position]) -> Counter[Slot]:
    totals: Counter[Slot] = Counter()
    for position in positions:
        totals[position.instrument, position.direction] += position.quantity
    return totals


def principal_in_cash(contract: Contract) -> int:
    """The cash that a contract has brought in (a repo) or taken out, scaled as its quantity is."""
    return contract.quantity if contract.side == "repo" else -contract.quantity


def position_of(trade: Order) -> Position:
    """What a trade in an instrument adds to a holding."""
    assert trade.instrument is not None
    quantity = -trade.quantity if trade.side in REDUCING_SIDES else trade.quantity
    direction, is_future = SHORT if trade.side in SHORT_SIDES else LONG, trade.side in FUTURES_SIDES
    return Position(
        trade.instrument, direction, quantity, cost=quantity * trade.price, stated_as_future=is_future
    )


def repo_principal(contracts: Iterable[Contract], due_after: Day = "") -> int:
    return sum(each.quantity for each in contracts if each.side == "repo" and each.maturity > due_after)


class Book:
    """The latest valuation with everything since booked on top. Only its `Portfolio` changes it."""

    def __init__(self) -> None:
        self.balances = Balances()
        self.positions: dict[Slot, Position] = {}
        self.contracts: dict[str, Contract] = {}
        self.statements: tuple[Statement, ...] = ()  # Those of the two latest valuation dates.
        # Fills and adjustments that no valuation includes yet. They are applied again on top of the next.
        self.movements: dict[MovementKey, Movement] = {}
        self.traded_today: dict[tuple[Name, str], int] = {}  # Quantity * price, by instrument and side.
        self.repos_due = 0  # The principal that has fallen due since the latest valuation: an amount.
        self.repos_at_open = 0  # Repo principal before today's maturities and trades.
        self.fingerprint = ""  # Of the latest valuation, to recognise a repeat.
        # Approved instructions, by date and id: payments until a valuation has them, and plans for two years.
        self.payments: dict[tuple[Day, str], Payment] = {}
        self.distributions: dict[tuple[Day, str], Distribution] = {}

    @property
    def valued_on(self) -> Day | None:
        return self.statements[-1].date if self.statements else None

    def prior_nav(self, today: Day) -> int | None:
        return next((s.nav for s in reversed(self.statements) if s.date < today), None)

    def has_in_valuation(self, date: Day, today: Day) -> bool:
        return date < today and date <= (self.valued_on or "")

    def quantity(self, slot: Slot) -> int:
        position = self.positions.get(slot)
        return position.quantity if position else 0

    def repo_principal(self) -> int:
        return repo_principal(self.contracts.values())

    def set_repos_at_open(self, principal: int) -> None:
        self.repos_at_open = principal

    def replace(
        self, valuation: Valuation, positions: list[Position], balances: Balances, fingerprint: str
    ) -> None:
        """Starts again from the statement, and applies the movements that are dated after it."""
        known, self.fingerprint = self.contracts, fingerprint
        self.balances, self.positions = balances, {}
        self.contracts = {
            contract.id: contract._replace(collateral=known[contract.id].collateral)
            if not contract.collateral and contract.id in known
            else contract
            for contract in valuation.contracts
            if contract.quantity
        }
        for position in positions:
            self._add_position(position)
        self.movements = {key: later for key, later in self.movements.items() if later.date > valuation.date}
        for movement in self.movements.values():
            self._apply(movement)
        for instrument, side in self.traded_today:  # Turnover is counted with its holding, even an empty one.
            self._add_position(Position(instrument, SHORT if side in SHORT_SIDES else LONG, quantity=0))
        earlier = [statement for statement in self.statements if statement.date < valuation.date]
        latest = Statement(
            valuation.date, valuation.nav * PER_UNIT, (valuation.unsettled or 0) * PER_UNIT, valuation.classes
        )
        self.statements = (*earlier[-1:], latest)
        self.repos_due = 0
        self.payments = {key: due for key, due in self.payments.items() if due.value_date > valuation.date}
        since = add_months(valuation.date, -_PLANS_KEPT_MONTHS)
        self.distributions = {key: plan for key, plan in self.distributions.items() if plan.base_date > since}

    def add_movement(self, key: MovementKey, movement: Movement) -> list[Slot]:
        """Returns the slots that changed, as the next two do."""
        self.movements[key] = movement
        return self._apply(movement)

    def undo_movement(self, key: MovementKey, reversal: Movement) -> list[Slot]:
        del self.movements[key]
        return self._apply(reversal)

    def unwind(self, contract: Contract, today: Day) -> list[Slot]:
        cash = -principal_in_cash(contract) * PER_UNIT
        self.repos_due += max(0, -cash)
        repaid = contract._replace(quantity=-contract.quantity)
        return self._apply(Movement(today, Balances(cash=cash), contracts=(repaid,)))

    def count_turnover(self, trade: Order, sign: int) -> None:
        if trade.instrument and trade.side not in CONTRACT_SIDES:
            traded, key = self.traded_today, (trade.instrument, trade.side)
            traded[key] = traded.get(key, 0) + sign * trade.quantity * trade.price
            if not traded[key]:
                del traded[key]

    def reset_turnover(self) -> None:
        self.traded_today = {}

    def _apply(self, movement: Movement) -> list[Slot]:
        self.balances = Balances(*map(int.__add__, self.balances, movement.balances))
        slots = [self._add_position(change) for change in movement.positions]
        return slots + [self._add_contract(change) for change in movement.contracts]

    def _add_position(self, change: Position) -> Slot:
        slot = (change.instrument, change.direction)
        held = self.positions.get(slot)
        if held is not None:
            change = Position(
                instrument=held.instrument,
                direction=held.direction,
                quantity=held.quantity + change.quantity,
                cost=held.cost + change.cost,
                pledged=held.pledged + change.pledged,
                stated_as_future=held.stated_as_future or change.stated_as_future,
            )
        self.positions[slot] = change
        return slot

    def contract_id_for(self, terms: Contract, party_key: Callable[[str], str]) -> str:
        """A fill on other terms than its order's earlier fills makes a contract of its own."""
        id_ = terms.id
        while id_ in self.contracts and not _same_terms(self.contracts[id_], terms, party_key):
            id_ += OTHER_TERMS
        return id_

    def add_instruction(self, date: Day, instruction: Payment | Distribution) -> None:
        if isinstance(instruction, Payment):
            self.payments[date, instruction.id] = instruction
        else:
            self.distributions[date, instruction.id] = instruction

    def drop_instruction(self, date: Day, id_: str) -> bool:
        """Returns whether there was one."""
        return bool(self.payments.pop((date, id_), None) or self.distributions.pop((date, id_), None))

    def due(self, today: Day) -> list[Contract]:
        return [contract for contract in self.contracts.values() if contract.maturity <= today]

    def _add_contract(self, change: Contract) -> Slot:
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
        return change.id, CONTRACT


def _same_terms(held: Contract, other: Contract, party_key: Callable[[str], str]) -> bool:
    parties = {party_key(name) for name in (held.counterparty, other.counterparty) if name}
    same_market = held.market == other.market or held.side == "deposit"
    return (held.side, held.maturity) == (other.side, other.maturity) and same_market and len(parties) < 2
