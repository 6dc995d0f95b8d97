"""Instruments, parties and prices."""

from collections.abc import Iterable
from functools import partial

from monitor.engine.derived.meters import Meter
from monitor.engine.derived.reservations import CONTRACTS, Reservation
from monitor.engine.handlers.orders import OpenOrders
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.book import LONG, SHORT
from monitor.engine.stored.limit_states import Breach, Group, LimitKey
from monitor.engine.stored.marks import Jump
from monitor.engine.stored.parties import Names, names_of
from monitor.engine.stored.reference import PARTY_GROUPINGS
from monitor.engine.watch import loosening, suspects
from monitor.engine.watch.scan import Watch
from monitor.model.errors import InvalidEvent, quote
from monitor.model.events import Instrument, PartyFacts, Patch, Prices
from monitor.model.messages import Message
from monitor.model.names import Name, fold
from monitor.model.numbers import plain
from monitor.model.outputs import MAX_LISTED, Outbox, some_of
from monitor.model.schema import patched
from monitor.model.vocabulary import EXCHANGES, FUTURE


class MarketData:
    """Stores new facts, moves the sums that depend on them, and rechecks the open orders that they touch."""

    def __init__(self, state: State, out: Outbox, orders: OpenOrders, watch: Watch) -> None:
        self._state = state
        self._out = out
        self._orders = orders
        self._watch = watch

    def price(self, prices: Prices) -> None:
        state, today = self._state, self._state.require_today()
        marks, wary = state.reference.marks, state.switches.doubted_marks and not prices.confirm
        suspects.tell(
            state, self._out, None, today, suspects.in_first_marks(state, prices.prices) if wary else ()
        )
        jumps = state.set_marks(prices.prices, today, wary)
        if not (wary and jumps):
            return
        self._alert_doubted([jump for jump in jumps if jump.instrument in marks.doubted])
        believed = [jump for jump in jumps if jump.instrument not in marks.doubted]
        suspects.tell(state, self._out, None, today, suspects.in_marks(state, believed))

    def _alert_doubted(self, jumps: list[Jump]) -> None:
        """A whole file in the wrong unit must not bury the console, so the rest share one alert."""
        names = [self._state.reference.asset(jump.instrument).name for jump in jumps]
        for name, jump in zip(names[:MAX_LISTED], jumps, strict=False):
            figures = {"instrument": name, "trusted": plain(jump.trusted), "price": plain(jump.price)}
            self._out.alert("price_doubted", {**figures, "message": Message("price.doubted", **figures)})
        if rest := names[MAX_LISTED:]:
            message = Message("price.more_doubted", count=len(rest), names=some_of(rest))
            self._out.alert("price_doubted", {"instrument": None, "count": len(rest), "message": message})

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
            suspects.tell(self._state, self._out, None, new.id.spelling, loosening.in_definition(old, new))
            self._watch.gaps.of_issuers(filter(None, (new.issuer, new.originator)))

    def party(self, event: PartyFacts | Patch) -> None:
        state, reference = self._state, self._state.reference
        old = reference.parties.facts.get(event.id)
        party = self._party_as_stored(event, old)
        if party == old and party.id.spelling == old.id.spelling:
            return
        names = [name for facts in (old, party) if facts for name in names_of(facts)]
        instruments = reference.define_party(party)
        merged = set(party.merges) - set(old.merges if old else ())
        inherited = state.limit_states.merge(partial(self._heir, merged)) if merged else {}
        state.limit_states.follow_parties(reference.parties.key_of, PARTY_GROUPINGS)
        self._follow_party(names, instruments)
        self._watch.breaches.tell_of_new_dates(inherited)
        suspects.tell(state, self._out, None, party.id.spelling, loosening.in_definition(old, party))
        self._watch.gaps.of_issuers(names)

    def _party_as_stored(self, event: PartyFacts | Patch, old: PartyFacts | None) -> PartyFacts:
        """A merger outlasts later events, or a routine update would split the party's limit in two again."""
        parties, merged = self._state.reference.parties, old.merges if old else ()
        if isinstance(event, PartyFacts):
            return parties.with_merged_names(event, merged)
        if old is None:
            raise InvalidEvent("id", Message("party.cannot_patch", name=quote(event.id.spelling)))
        new = patched(old, event.fields, self._state.switches.off)._replace(id=old.id)
        return parties.with_merged_names(new, () if event.fields.get("merges", ()) is None else merged)

    def _heir(
        self, merged: set[Name], limit: LimitKey, group: Group, breach: Breach
    ) -> tuple[LimitKey, Group]:
        parties = self._state.reference.parties
        if limit.scope == "custodian" and limit.owner in merged:
            limit = limit._replace(owner=parties.key_of(limit.owner))
        if group and breach.per in PARTY_GROUPINGS and group in merged:
            party = parties.named(fold(group))
            group = parties.top_parent(party) if breach.per == "parent" else party.key
        return limit, group

    def _follow_party(self, names: list[Name], instruments: Names) -> None:
        """Moves the sums of whatever goes by these names."""
        state, reference = self._state, self._state.reference
        portfolios = state.portfolios.values()
        keeping = [fund for fund in portfolios if fund.terms.custodian and fund.terms.custodian in names]
        moved = state.review(keeping) if keeping else []
        family = set(reference.parties.with_subsidiaries(list(names)))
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

    def _reclassify(self, instruments: Names, moved: list[Portfolio], affected: list[Reservation]) -> None:
        """Judges again the orders in these instruments, and all orders of the funds whose sums move."""
        state = self._state
        pairs = [(portfolio, name) for name in instruments for portfolio in state.holders.get(name, ())]
        before = [_footprint(*pair) for pair in pairs]
        state.reclassify(instruments)
        moved += [pair[0] for pair, old in zip(pairs, before, strict=True) if _footprint(*pair) != old]
        affected += [held for pair in pairs for held in _orders_in(*pair)]
        shared = [meter for meter in state.shared.values() if meter.changed] if moved else []
        for portfolio in state.portfolios.values():
            if portfolio in moved:
                affected += portfolio.reservations.all()
            elif portfolio.reservations.count:
                affected += (held for held in _orders_in(portfolio, CONTRACTS) if _pledges(held, instruments))
                affected += (
                    held for held in (portfolio.reservations.all() if shared else ()) if _shares(held, shared)
                )
        self._orders.recheck(affected)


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
    pools = map(portfolio.pools.pool, EXCHANGES)
    return [*held, *pools, *(reservation.effects for reservation in _orders_in(portfolio, instrument))]


def _pledges(reservation: Reservation, instruments: Names) -> bool:
    return any(pledge.instrument in instruments for pledge in reservation.record.order.collateral)


def _shares(reservation: Reservation, meters: list[Meter]) -> bool:
    """Whether it is in a group of a manager-wide rule that has just moved."""
    legs, asset = reservation.basis.legs, reservation.basis.asset
    return any(leg.meter in meters and asset.groups[leg.meter.per] in leg.meter.changed for leg in legs)
