"""Finds the instruments that a question names."""

from monitor.engine.stored.reference import Reference
from monitor.model.errors import UserError, quote, suggest
from monitor.model.events import Instrument
from monitor.model.names import Name
from monitor.rules.facts import Party

_MOST_SUGGESTED = 2000  # Looking for the nearest of more names would take longer than the answer.


def instrument_named(reference: Reference, name: Name) -> Instrument:
    if name in reference.instruments:
        return reference.instruments[name]
    listings = [key.spelling for key in reference.listings.get(name, ())]
    known = listings or [each.id.spelling for each in reference.instruments.values()]
    raise UserError(f"there is no instrument {quote(name.spelling)}{_advice(name, known)}")


def listings_of(reference: Reference, name: Name) -> list[Instrument]:
    """One bond in every market. `name` is its `security`, or the id of any listing."""
    keys = reference.listings.get(name) if name not in reference.instruments else None
    if not keys:
        named = instrument_named(reference, name)
        keys = reference.listings[named.security or named.id]
    return [reference.instruments[key] for key in sorted(keys)]


def party_named(reference: Reference, name: Name) -> Party:
    parties = reference.parties
    if not parties.is_heard_of(name):
        known = [each.spelling for each in reference.mentioned()]
        raise UserError(f"there is no issuer {quote(name.spelling)}{_advice(name, known)}")
    return parties.named(name)


def issued_by(reference: Reference, party: Party) -> list[Instrument]:
    """With the ABS that it originated."""
    found = (
        each
        for each in reference.instruments.values()
        if each.issuer in party.names or each.originator in party.names
    )
    return sorted(found, key=lambda each: each.id)


def _advice(name: Name, known: list[str]) -> str:
    return f": {suggest(name.spelling, known)}" if len(known) <= _MOST_SUGGESTED else ""
