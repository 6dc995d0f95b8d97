"""What outlasts a valuation from the book that it replaces: later movements, new issues and pledges."""

from collections import Counter

from monitor.engine.stored.book import Book, MovementKey, Slot, quantities
from monitor.engine.stored.flows import day_of
from monitor.engine.stored.ledger import Movement, Position
from monitor.engine.stored.reference import Reference
from monitor.model.calendar import Calendar
from monitor.model.dates import Day
from monitor.model.events import Contract, Valuation


def movements_after(
    book: Book, date: Day, stated: Counter[Slot], calendar: Calendar
) -> tuple[dict[MovementKey, Movement], dict[MovementKey, Movement]]:
    """Those that a statement of that date and those quantities lacks, and the unpaid issues that it has."""
    held = quantities(book.positions_without(m for m in book.movements.values() if m.date > date).values())
    still_held = {
        key: movement
        for key, movement in book.unpaid_issues.items()
        if all(0 < change.quantity <= held[change[:2]] for change in movement.positions)
    }
    later, unpaid = {}, {}
    for key, movement in (still_held | book.movements).items():
        if movement.date > date or is_left_out(movement, date, stated, calendar):
            later[key] = movement
        elif is_unpaid_issue(movement, date, calendar):
            unpaid[key] = movement
    return later, unpaid


def is_unpaid_issue(movement: Movement, date: Day, calendar: Calendar) -> bool:
    return bool(movement.is_new_issue and movement.due and day_of(movement.due, calendar) > date)


def is_left_out(movement: Movement, date: Day, stated: Counter[Slot], calendar: Calendar) -> bool:
    """An accountant may book a new issue only when it is paid for."""
    return is_unpaid_issue(movement, date, calendar) and not any(
        map(stated.get, quantities(movement.positions))
    )


def with_known_pledges(
    valuation: Valuation, stated: list[Position], ours: dict[Slot, Position]
) -> list[Position]:
    """A statement that says nothing of pledges keeps ours, up to the quantity held."""
    if any(line.pledged is not None for line in valuation.positions):
        return stated
    left = {slot: position.pledged for slot, position in ours.items() if position.pledged > 0}
    positions = []
    for position in stated:
        slot = (position.instrument, position.direction)
        if pledged := min(left.get(slot, 0), position.quantity):
            left[slot] -= pledged
        positions.append(position._replace(pledged=pledged) if pledged else position)
    return positions


def with_known_collateral(
    valuation: Valuation, book: Book, later: dict[MovementKey, Movement], reference: Reference
) -> tuple[dict[str, Contract], dict[str, Contract]]:
    """The statement's contracts, and those of our repos whose collateral stays locked without them."""
    known, renamed = book.contracts, {}
    stated = {contract.id: contract for contract in valuation.contracts if contract.quantity}
    if reference.switches.pledges:
        kept = _markets_that_keep_collateral(valuation, reference)
        # A repo that has matured comes back if the exchange turns out to be shut.
        known = {id_: each for id_, each in book.matured.items() if each.side == "repo"} | known
        # One without collateral may have the id of a renamed repo, and must not hide it.
        secured = {id_: each for id_, each in known.items() if each.collateral}
        known = {
            id_: each
            for id_, each in {**book.renamed_repos, **secured}.items()
            if each.side != "repo" or each.market in kept
        }
        added: Counter[str] = Counter()
        for movement in later.values():
            added.update({contract.id: contract.quantity for contract in movement.contracts})
        renamed = {
            id_: repo._replace(quantity=principal)
            for id_, repo in known.items()
            if repo.side == "repo" and repo.collateral and not _is_same_repo(repo, stated.get(id_))
            if (principal := repo.quantity - (added[id_] if id_ in secured else 0)) > 0
        }
        known = {id_: each for id_, each in known.items() if id_ not in renamed}
    contracts = {
        id_: each._replace(collateral=known[id_].collateral) if not each.collateral and id_ in known else each
        for id_, each in stated.items()
    }
    return contracts, renamed


def _markets_that_keep_collateral(valuation: Valuation, reference: Reference) -> set[str | None]:
    """Those in which the statement has a repo, and no pledges of its own."""
    repos = [each for each in valuation.contracts if each.side == "repo" and each.quantity]
    pledging = [reference.asset(line.instrument).market for line in valuation.positions if line.pledged]
    return {repo.market for repo in repos} - {*pledging, *(repo.market for repo in repos if repo.collateral)}


def _is_same_repo(ours: Contract, stated: Contract | None) -> bool:
    """An accountant may give one id to whichever repo is outstanding."""
    return stated is not None and (stated.side, stated.market, stated.maturity) == (
        ours.side,
        ours.market,
        ours.maturity,
    )
