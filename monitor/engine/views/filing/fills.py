"""Booked fills, and the related parties that each one involves."""

from collections.abc import Iterator
from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.posted import FillRecord
from monitor.engine.views.outputs import read_decision
from monitor.model.dates import Day
from monitor.model.events import Order
from monitor.model.numbers import ONE, fixed, plain
from monitor.model.vocabulary import CONTRACT_SIDES
from monitor.model.wire import Fields
from monitor.rules.facts import Asset, Party, Roster

RELATED = "related_parties"


class BookedFill(NamedTuple):
    date: Day
    id: str
    fund: str  # As names are matched.


class FilledOrder(NamedTuple):
    date: Day
    id: str
    verdict: str  # Its first.
    would: str | None
    has_approval: bool


class RelatedFill(NamedTuple):
    fund: str
    side: str
    instrument: str | None
    maturity: Day | None
    counterparty: str | None
    quantity: str | None  # A contract has none, and no price.
    price: str | None
    amount: str  # Without accrued interest.
    parties: list[tuple[str, str]]  # Each listed one's role and name.
    order: FilledOrder | None


def fills_named(manager: Manager, event: Fields) -> list[BookedFill]:
    """Those that stand, of a `fill` that was just accepted, or that waited for the `day` just begun."""
    posted, today = manager.state.posted, manager.today or ""
    if event["type"] == "day":
        found = [(date, each) for date in posted.fills for each in posted.standing_fills(date)]
    else:
        date = event.get("date") or today
        named = posted.fills_of(date, event["id"])
        found = [(date, each) for each in named if not posted.is_busted(date, each.event.id, each.trade.fund)]
    return [BookedFill(date, each.event.id, each.trade.fund) for date, each in found]


def is_busted(manager: Manager, fill: BookedFill) -> bool:
    return manager.state.posted.is_busted(*fill)


def takes_fills_of(manager: Manager, date: Day) -> bool:
    """Whether a fill or a bust of that date would still be accepted."""
    return (manager.today or "") <= manager.state.reference.calendar.add_trading_days(date, 1)


def _record(state: State, fill: BookedFill) -> FillRecord:
    return next(each for each in state.posted.fills_of(fill.date, fill.id) if each.trade.fund == fill.fund)


def asset_filled(state: State, fill: BookedFill) -> Asset:
    return state.portfolios[fill.fund].asset_of(_record(state, fill).trade, fill.date)


def related_fill(manager: Manager, fill: BookedFill) -> RelatedFill | str | None:
    """None if it involves no related party. Text says what was lacking to tell: `list` or `instrument`."""
    state = manager.state
    portfolio, filled = state.portfolios[fill.fund], _record(state, fill)
    if (roster := _roster(state, portfolio, fill.date)) is None:
        return "list"
    if not roster:
        return None
    trade, asset = filled.trade, portfolio.asset_of(filled.trade, fill.date)
    roles = _parties(state, trade, asset, fill.date)
    parties = [(role, party.name) for role, party in roles if party and party.is_on(roster, RELATED)]
    if asset.is_on(roster, RELATED):
        parties.append(("instrument", asset.name))
    if not parties:
        return None if asset.kind else "instrument"
    is_contract = trade.side in CONTRACT_SIDES
    return RelatedFill(
        portfolio.name,
        trade.side,
        None if is_contract else asset.name,
        trade.maturity if is_contract else None,
        trade.counterparty and trade.counterparty.spelling,
        None if is_contract else plain(trade.quantity),
        None if is_contract else plain(trade.price),
        fixed(trade.quantity * (ONE if is_contract else trade.price) * asset.multiplier, ONE**3, 2),
        parties,
        _order_of(state, filled),
    )


def _roster(state: State, portfolio: Portfolio, date: Day) -> Roster | None:
    """Version 1 keeps no past lists."""
    if date == state.today or not state.switches.statement_days:
        return portfolio.lists.get(RELATED)
    return state.mandates.lists_of(portfolio.terms, date).get(RELATED)


def _parties(state: State, trade: Order, asset: Asset, date: Day) -> Iterator[tuple[str, Party | None]]:
    if not asset.is_contract:
        yield from (("issuer", asset.issuer), ("originator", asset.originator))
    if date <= (asset.underwriting_until or date):
        yield from (("underwriter", party) for party in asset.underwriters)
    if trade.counterparty:
        yield "counterparty", state.reference.parties.named(trade.counterparty)


def _order_of(state: State, filled: FillRecord) -> FilledOrder | None:
    record = state.blotter.get(filled.order_date, filled.event.order or "") if filled.order_date else None
    if record is None:
        return None
    first, has_approval = read_decision(record.decision), bool(record.lifted or record.overrides)
    return FilledOrder(record.date, record.request.id, first["verdict"], first.get("would"), has_approval)
