"""Matches a statement's contracts with the monitor's. An accountant's have other ids, and few terms."""

from collections import Counter
from collections.abc import Iterable

from monitor.engine.stored.book import OTHER_TERMS, Book, MovementKey
from monitor.engine.stored.flows import leaving_day
from monitor.engine.stored.ledger import Ledger, Movement
from monitor.engine.stored.reference import Reference
from monitor.model.dates import Day
from monitor.model.events import Contract, Valuation
from monitor.model.vocabulary import EXCHANGES


def with_known_maturities(valuation: Valuation, book: Book, reference: Reference) -> Valuation:
    """A line whose maturity is a guess stands for contracts that the monitor knows, up to its principal."""
    guessed = list(filter(_is_a_guess, valuation.contracts))
    if not guessed:
        return valuation
    contracts = {line.id: line for line in valuation.contracts if not _is_a_guess(line)}
    known = [each for each in _known_on(valuation.date, book, reference) if each.id not in contracts]
    left = Counter({each.id: each.quantity for each in known})
    for line in contracts.values():
        alike = (each for each in known if each.maturity == line.maturity and _may_be(line, each, reference))
        _take(line.quantity, alike, left)
    ledger, unknown = Ledger(), []
    for line in sorted(guessed, key=lambda line: line.counterparty is None):
        parts = _take(line.quantity, (each for each in known if _may_be(line, each, reference)), left)
        for part in parts:
            # Its collateral is carried over as any stated contract's is.
            ledger.add_contract(_as_stated(part, line)._replace(collateral=()))
        unknown.append(line._replace(quantity=line.quantity - sum(part.quantity for part in parts)))
    contracts |= ledger.contracts
    for line in filter(lambda line: line.quantity, unknown):
        while line.id in contracts:
            line = line._replace(id=line.id + OTHER_TERMS)
        contracts[line.id] = line
    return valuation._replace(contracts=tuple(contracts.values()))


def in_place_of_guesses(made: Contract, book: Book, reference: Reference) -> list[Contract]:
    """The same, for a fill that comes after its statement: the changes to the book's contracts."""
    lines = [line for line in book.contracts.values() if _is_a_guess(line) and _may_be(line, made, reference)]
    if not lines or leaving_day(made, reference.calendar) <= book.statements[-1].date:
        return []
    parts = _take(made.quantity, lines, Counter({line.id: line.quantity for line in lines}))
    known = _as_stated(made, parts[0])._replace(quantity=sum(part.quantity for part in parts))
    return [*map(_negated, parts), known]


def with_stated_ids(
    later: dict[MovementKey, Movement], stated: dict[str, Contract], reference: Reference
) -> dict[MovementKey, Movement]:
    """An early repayment that is applied again must find its contract, or only its cash would move."""
    left = Counter({id_: line.quantity for id_, line in stated.items()})

    def placed(change: Contract) -> list[Contract]:
        if left[change.id] + change.quantity >= 0:
            left[change.id] += change.quantity
            return [change]
        lines = [line for line in stated.values() if _may_be(line, change, reference)]
        lines.sort(key=lambda line: line.maturity != change.maturity)
        parts = _take(-change.quantity, [change, *lines], left)
        rest = change._replace(quantity=change.quantity + sum(part.quantity for part in parts))
        return [*map(_negated, parts), *([rest] if rest.quantity else [])]

    return {
        key: movement._replace(contracts=tuple(part for each in movement.contracts for part in placed(each)))
        for key, movement in later.items()
    }


def _known_on(date: Day, book: Book, reference: Reference) -> list[Contract]:
    """Those on the book at the end of that date, but for guesses. Repos come due first, and loans last."""
    ledger = Ledger()
    for contract in (*book.contracts.values(), *book.matured.values()):
        ledger.add_contract(contract)
    for movement in reversed(book.movements.values()):
        for change in movement.contracts if movement.date > date else ():
            ledger.add_contract(_negated(change))
    contracts = sorted(ledger.contracts.values(), key=lambda each: (each.maturity, each.id))
    known = [c for c in contracts if not c.maturity_assumed and leaving_day(c, reference.calendar) > date]
    return [c for c in known if c.side == "repo"] + [c for c in reversed(known) if c.side != "repo"]


def _take(wanted: int, contracts: Iterable[Contract], left: Counter[str]) -> list[Contract]:
    """That much principal, or as much as is left of these, in their order."""
    parts = []
    for contract in contracts:
        if (part := min(wanted, left[contract.id])) > 0:
            parts.append(contract._replace(quantity=part))
            left[contract.id] -= part
            wanted -= part
    return parts


def _may_be(line: Contract, ours: Contract, reference: Reference) -> bool:
    """A statement may say only that it is on an exchange, and give a bank's name without the branch."""
    markets = (line.market, *EXCHANGES) if line.market == "other" else (line.market,)
    if line.side != ours.side or (ours.market not in markets and line.side != "deposit"):
        return False
    if not (line.counterparty and ours.counterparty):
        return True
    key = reference.parties.key_of
    return key(line.counterparty) == key(ours.counterparty) or ours.counterparty.startswith(line.counterparty)


def _as_stated(ours: Contract, line: Contract) -> Contract:
    return ours._replace(counterparty=line.counterparty or ours.counterparty)


def _is_a_guess(line: Contract) -> bool:
    return line.maturity_assumed and not line.collateral


def _negated(contract: Contract) -> Contract:
    return contract._replace(quantity=-contract.quantity)
