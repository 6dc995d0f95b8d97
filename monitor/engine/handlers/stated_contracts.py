"""Matches a statement's contracts with the monitor's. An accountant's have other ids, and few terms."""

from collections import Counter

from monitor.engine.stored.book import OTHER_TERMS, Book, MovementKey
from monitor.engine.stored.flows import leaving_day
from monitor.engine.stored.ledger import Movement
from monitor.engine.stored.reference import Reference
from monitor.model.dates import Day
from monitor.model.events import Contract, Valuation
from monitor.model.vocabulary import EXCHANGES


def with_known_maturities(valuation: Valuation, book: Book, today: Day, reference: Reference) -> Valuation:
    """A line whose maturity is a guess stands for contracts that the monitor knows, up to its principal."""
    guessed = [line for line in valuation.contracts if line.maturity_assumed and not line.collateral]
    if not guessed:
        return valuation
    contracts = {line.id: line for line in valuation.contracts if line not in guessed}
    known = [each for each in _known_on(valuation.date, book, today, reference) if each.id not in contracts]
    left = Counter({each.id: each.quantity for each in known})

    def take(line: Contract, candidates: list[Contract]) -> Counter[str]:
        taken: Counter[str] = Counter()
        for each in candidates:
            if _may_be(line, each, reference):
                taken[each.id] = min(left[each.id], line.quantity - taken.total())
        left.subtract(taken)
        return taken

    for line in contracts.values():
        take(line, [each for each in known if each.maturity == line.maturity])
    found: Counter[str] = Counter()
    unknown = []
    for line in sorted(guessed, key=lambda line: line.counterparty is None):
        found += (taken := take(line, known))
        unknown.append(line._replace(quantity=line.quantity - taken.total()))
    # Their collateral is carried over as any stated contract's is.
    contracts |= {c.id: c._replace(quantity=found[c.id], collateral=()) for c in known if found[c.id]}
    for line in filter(lambda line: line.quantity, unknown):
        while line.id in contracts:
            line = line._replace(id=line.id + OTHER_TERMS)
        contracts[line.id] = line
    return valuation._replace(contracts=tuple(contracts.values()))


def _known_on(date: Day, book: Book, today: Day, reference: Reference) -> list[Contract]:
    """Those on the book at the end of that date, but for guesses. Repos come due first, and loans last."""
    ledger = (book if date == today else book.opening).copy()
    on_book = set(ledger.contracts)
    for movement in book.movements.values():
        for change in movement.contracts:
            if date < movement.date < today:
                ledger.add_contract(change._replace(quantity=-change.quantity))
            elif movement.date <= date and change.id not in on_book:  # It may have matured since.
                ledger.add_contract(change)
    contracts = sorted(ledger.contracts.values(), key=lambda each: (each.maturity, each.id))
    known = [c for c in contracts if not c.maturity_assumed and leaving_day(c, reference.calendar) > date]
    return [c for c in known if c.side == "repo"] + [c for c in reversed(known) if c.side != "repo"]


def _may_be(line: Contract, ours: Contract, reference: Reference) -> bool:
    key = reference.parties.key_of
    parties = {key(name) for name in (line.counterparty, ours.counterparty) if name}
    # A statement may say only that it is on an exchange.
    markets = (line.market, *EXCHANGES) if line.market == "other" else (line.market,)
    return line.side == ours.side and (ours.market in markets or line.side == "deposit") and len(parties) < 2


def with_stated_ids(
    later: dict[MovementKey, Movement], stated: dict[str, Contract], reference: Reference
) -> dict[MovementKey, Movement]:
    """An early repayment that is applied again must find its contract, or only its cash would move."""
    left = Counter({id_: line.quantity for id_, line in stated.items()})

    def renamed(change: Contract) -> Contract:
        if change.quantity < 0 and left[change.id] <= 0:
            lines = [
                c for c in stated.values() if _may_be(c, change, reference) and left[c.id] >= -change.quantity
            ]
            change = change._replace(
                id=min(lines, key=lambda c: c.maturity != change.maturity, default=change).id
            )
        left[change.id] += change.quantity
        return change

    return {
        key: movement._replace(contracts=tuple(map(renamed, movement.contracts)))
        if movement.contracts
        else movement
        for key, movement in later.items()
    }
