"""Instruments, parties and prices."""

from collections.abc import Iterable

from monitor.engine.derived.meters import Meter
from monitor.engine.derived.reservations import CONTRACTS, Reservation
from monitor.engine.handlers.orders import OpenOrders
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.book import LONG, SHORT
from monitor.engine.stored.reference import PARTY_GROUPINGS, Names
from monitor.model.errors import InvalidEvent, quote
from monitor.model.events import Instrument, PartyFacts, Patch, Prices
from monitor.model.messages import Message
from monitor.model.schema import patched
from monitor.model.vocabulary import FUTURE


class MarketData:
    """Stores new facts, moves the sums that depend on them, and rechecks the open orders that they touch."""

    def __init__(self, state: State, orders: OpenOrders) -> None:
        self._state = state
        self._orders = orders

    def price(self, prices: Prices) -> None:
        self._state.set_marks(prices.prices, self._state.require_today())

    def instrument(self, event: Instrument | Patch) -> None:
        reference = self._state.reference
        old = reference.instruments.get(event.id)
        if isinstance(event, Instrument):
            new = event
        elif old is None:
            raise InvalidEvent("id", Message("instrument.cannot_patch", instrument=quote(event.id.spelling)))
        else:
            new = patched(old, event.fields, self._state.switches.off)._replace(id=old.id)
        for field in ("multiplier", "margin_rate") if new.kind == FUTURE else ():
            if getattr(new, field) is None:
                raise InvalidEvent(field, Message("instrument.future_needs"))
        if old is None or new != old or new.id.spelling != old.id.spelling:
            self._reclassify(reference.define_instrument(new), [], [])

    def party(self, party: PartyFacts) -> None:
        state, reference = self._state, self._state.reference
        old = reference.parties.get(party.id)
        if party == old and party.id.spelling == old.id.spelling:
            return
        names = [
            name for facts in (old, party) if facts for name in (facts.id, facts.name, *facts.aliases) if name
        ]
        instruments = reference.define_party(party)
        state.limit_states.follow_parties(reference.party_key, PARTY_GROUPINGS)
        portfolios = state.portfolios.values()
        keeping = [fund for fund in portfolios if fund.terms.custodian and fund.terms.custodian in names]
        moved = state.review(keeping) if keeping else []
        family = set(reference.with_subsidiaries(list(names)))
        for portfolio in portfolios:
            parties = [contract.counterparty for contract in portfolio.book.contracts.values()]
            parties += (held.record.order.counterparty for held in _orders_in(portfolio, CONTRACTS))
            if not family.isdisjoint(parties):
                portfolio.revalue_contracts()
                moved.append(portfolio)
        trading = (
            fund for fund in portfolios if not fund.reservations.counterparties.keys().isdisjoint(names)
        )
        theirs = [
            held
            for fund in trading
            for held in fund.reservations.all()
            if held.record.order.counterparty in names
        ]
        self._reclassify(instruments, moved, theirs)

    def _reclassify(self, instruments: Names, moved: list[Portfolio], suspects: list[Reservation]) -> None:
        """Judges again the orders in these instruments, and all orders of the funds whose sums move."""
        state = self._state
        pairs = [(portfolio, name) for name in instruments for portfolio in state.holders.get(name, ())]
        before = [_footprint(*pair) for pair in pairs]
        state.reclassify(instruments)
        moved += [pair[0] for pair, old in zip(pairs, before, strict=True) if _footprint(*pair) != old]
        suspects += [held for pair in pairs for held in _orders_in(*pair)]
        shared = [meter for meter in state.shared.values() if meter.changed] if moved else []
        for portfolio in state.portfolios.values():
            if portfolio in moved:
                suspects += portfolio.reservations.all()
            elif portfolio.reservations.count:
                suspects += (held for held in _orders_in(portfolio, CONTRACTS) if _pledges(held, instruments))
                suspects += (
                    held for held in (portfolio.reservations.all() if shared else ()) if _shares(held, shared)
                )
        self._orders.recheck(suspects)


def _orders_in(portfolio: Portfolio, instrument: str) -> Iterable[Reservation]:
    return portfolio.reservations.by_instrument.get(instrument, {}).values()


def _footprint(portfolio: Portfolio, instrument: str) -> list[object]:
    """What the instrument adds to the fund's sums, as far as its facts decide that."""
    postings = (portfolio.exposure.postings.get((instrument, way)) for way in (LONG, SHORT))
    held = [
        (p.shape.weights, p.asset.groups, p.asset.numbers, p.measures, p.assets, p.margin)
        for p in postings
        if p
    ]
    return [*held, *(reservation.effects for reservation in _orders_in(portfolio, instrument))]


def _pledges(reservation: Reservation, instruments: Names) -> bool:
    return any(pledge.instrument in instruments for pledge in reservation.record.order.collateral)


def _shares(reservation: Reservation, meters: list[Meter]) -> bool:
    """Whether it is in a group of a manager-wide rule that has just moved."""
    legs, asset = reservation.basis.legs, reservation.basis.asset
    return any(leg.meter in meters and asset.groups[leg.meter.per] in leg.meter.changed for leg in legs)
