"""What a fund holds, line by line."""

from collections.abc import Iterable
from typing import TypedDict

from monitor.engine.derived.postings import Posting
from monitor.engine.manager import Manager
from monitor.engine.stored.reference import Reference
from monitor.engine.views.lookup import require_portfolio
from monitor.model.dates import Day
from monitor.model.numbers import AMOUNT, ONE, PER_UNIT, money, plain, ratio


class HeldLine(TypedDict):
    """An instrument, or a contract, whose `kind` is its side and whose `issuer` is its counterparty."""

    id: str
    name: str | None
    kind: str | None  # None for an instrument that is not defined.
    is_short: bool
    issuer: str | None
    maturity: Day | None
    quantity: str | None  # A contract has none, and no price.
    price: str | None
    pledged: str | None
    value: str
    share_of_nav: str | None


def fund_holdings(manager: Manager, fund: str) -> list[HeldLine]:
    portfolio = require_portfolio(manager.state, fund)
    return held_lines(portfolio.exposure.postings.values(), portfolio.figures.nav, manager.state.reference)


def held_lines(postings: Iterable[Posting], nav: int, reference: Reference) -> list[HeldLine]:
    """Instruments and then contracts, each largest first."""
    held = sorted(
        (posting for posting in postings if posting.measures[1]),
        key=lambda each: (each.asset.is_contract, -each.measures[0], each.asset.key, each.asset.short),
    )
    return [_line(posting, nav, reference) for posting in held]


def _line(posting: Posting, nav: int, reference: Reference) -> HeldLine:
    asset, (value, quantity, _) = posting.asset, posting.measures
    instrument = None if asset.is_contract else reference.instruments.get(asset.key)
    price = value // (quantity // PER_UNIT * asset.multiplier * ONE)
    return {
        "id": asset.name,
        "name": instrument.name if instrument else None,
        "kind": asset.kind,
        "is_short": asset.short,
        "issuer": reference.group_name("issuer", asset.groups["issuer"]),
        "maturity": asset.maturity,
        "quantity": None if asset.is_contract else plain(quantity, AMOUNT),
        "price": None if asset.is_contract else plain(price),
        "pledged": plain(posting.pledged) if posting.pledged else None,
        "value": money(value),
        "share_of_nav": ratio(value, nav),
    }
