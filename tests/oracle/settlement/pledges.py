"""What is pledged or locked as collateral, each exchange's pool, and what a statement leaves of them."""

from collections import Counter, defaultdict
from fractions import Fraction

from tests.oracle.basics import fold
from tests.oracle.book import MOVES, book_of
from tests.oracle.events import DISPOSING_SIDES
from tests.oracle.settlement.flows import EXCHANGES


def repos_in(contracts):
    return {name: c for name, c in contracts.items() if c.side == "repo" and c.quantity > 0}


def secured_repos(book):
    return book.renamed | {name: repo for name, repo in repos_in(book.contracts).items() if repo.collateral}


def claims_of(order, quantity):
    """What an order sells, closes or pledges."""
    claims = defaultdict(Fraction)
    if order.side in DISPOSING_SIDES:
        claims[fold(order.instrument), MOVES[order.side][0]] += quantity
    if order.side == "repo":
        for line in order.collateral or []:
            claims[fold(line.instrument), "held"] += line.quantity
    return claims


def free_quantity(book, open_orders, position, but_contract=None):
    """What `oversell` allows of a position."""
    # By name, as a repo that is both open and outstanding locks its collateral once.
    claims = {name.rstrip("+"): claims_of(repo, 0) for name, repo in secured_repos(book).items()}
    claims |= {order.contract_id: claims_of(order.terms, order.remainder) for order in open_orders}
    claims.pop(but_contract, None)
    taken = book.pledged[position[0]] + sum(claim.get(position, 0) for claim in claims.values())
    return book.positions[position] - taken


def pledged_holdings(book):
    held = {name: min(quantity, book.positions[name, "held"]) for name, quantity in book.pledged.items()}
    return {name: quantity for name, quantity in held.items() if quantity > 0}


def pool_of(world, book, exchange):
    """None if the fund has no pool there."""
    holdings = [(world.instrument(name), quantity) for name, quantity in pledged_holdings(book).items()]
    there = [(each.pledge_rate, quantity) for each, quantity in holdings if each.market == exchange]
    if not there or any(rate is None for rate, _ in there):
        return None
    return sum(quantity * 100 * rate for rate, quantity in there)


def draws_on_pool(repo, exchange):
    return repo.side == "repo" and repo.market == exchange and not repo.collateral


def drawn_on_pool(book, exchange):
    """A renamed repo's collateral covers those of its maturity, up to its principal."""
    by_maturity = Counter()
    for repo in repos_in(book.contracts).values():
        by_maturity[repo.maturity] += repo.quantity * draws_on_pool(repo, exchange)
    for repo in book.renamed.values():
        by_maturity[repo.maturity] -= repo.quantity * (repo.market == exchange)
    return (+by_maturity).total()


def markets_that_keep_collateral(world, statement):
    """Those in which it has a repo, and states no pledge of its own."""
    repos = [c for c in statement.contracts if c.side == "repo" and c.quantity > 0]
    pledged = {world.instrument(line.instrument).market for line in statement.positions if line.pledged}
    return {repo.market for repo in repos} - pledged - {repo.market for repo in repos if repo.collateral}


def lock_collateral_of(world, fund, fill):
    """A repo's fill that comes after its statement tells what the statement does not."""
    book = book_of(world, fund)
    is_stated = any(world.instrument(name).market == fill.market for name in pledged_holdings(book))
    is_checked = pool_of(world, book, fill.market) is not None if fill.market in EXCHANGES else is_stated
    if fill.side == "repo" and fill.collateral and drawn_on_pool(book, fill.market) and not is_checked:
        renamed = fund.statement.renamed or {}
        earlier = renamed[fill.contract_id].quantity if fill.contract_id in renamed else 0
        known = {fill.contract_id: fill.but(quantity=earlier + fill.quantity)}
        fund.statement = fund.statement.but(renamed=renamed | known)


def is_same_repo(known, stated):
    return known and stated.quantity and all(known[k] == stated[k] for k in ("side", "market", "maturity"))


def with_what_is_known(world, statement, known):
    """The statement, with the pledges and collateral that it keeps of `known`, the book of its date."""
    keeping = markets_that_keep_collateral(world, statement)
    kept = {name: repo for name, repo in secured_repos(known).items() if repo.market in keeping}
    if len(kept) < len(secured_repos(known)):
        world.note("statement frees collateral")
    contracts = [
        c.but(collateral=kept.pop(c.id).collateral) if is_same_repo(kept.get(c.id), c) else c
        for c in statement.contracts
    ]
    if kept:
        world.note("statement renames a repo with collateral")
    positions = statement.positions
    if not any("pledged" in line for line in positions):
        left, positions = Counter(known.pledged), []
        for line in statement.positions:
            pledged = 0 if line.direction else max(0, min(left[fold(line.instrument)], line.quantity))
            left[fold(line.instrument)] -= pledged
            positions.append(line.but(pledged=pledged))
        if any(line.pledged for line in positions):
            world.note("statement keeps what is pledged")
    return statement.but(positions=positions, contracts=contracts, renamed=kept)
