"""Reads a valuation's lines as a book holds them. Nothing here changes the state."""

from monitor.engine.stored.book import LONG, SHORT
from monitor.engine.stored.ledger import Balances, Position
from monitor.engine.stored.reference import Reference
from monitor.model.errors import InvalidEvent
from monitor.model.events import PositionChange, StatedPosition, Valuation
from monitor.model.messages import Message
from monitor.model.numbers import ONE, PER_UNIT, plain
from monitor.model.vocabulary import FUTURE


def with_unsettled(valuation: Valuation) -> Valuation:
    """In one form, whichever way it was given."""
    unsettled = sum(each.amount for each in valuation.pending) if valuation.pending else valuation.unsettled
    if valuation.unsettled not in (None, unsettled):
        figures = {"unsettled": valuation.unsettled or 0, "total": unsettled or 0}
        message = Message("valuation.pending_differs", **{k: plain(v, ONE, ",") for k, v in figures.items()})
        raise InvalidEvent("unsettled", message)
    return valuation._replace(unsettled=unsettled or None)


def stated_balances(valuation: Valuation) -> Balances:
    stated = valuation._replace(cash=valuation.cash + (valuation.unsettled or 0))
    return Balances(**{name: getattr(stated, name) * PER_UNIT for name in Balances._fields})


def stated_positions(reference: Reference, valuation: Valuation) -> list[Position]:
    return [read_position(reference, line, line.price, n) for n, line in enumerate(valuation.positions)]


def kind_of(reference: Reference, line: StatedPosition | PositionChange) -> str | None:
    instrument = reference.instruments.get(line.instrument)
    return instrument.kind if instrument else None


def read_position(
    reference: Reference, line: StatedPosition | PositionChange, price: int, index: int
) -> Position:
    kind = kind_of(reference, line)
    if kind == FUTURE and line.direction is None:
        raise InvalidEvent(f"positions[{index}].direction", Message("position.needs_direction"))
    if kind and kind != FUTURE and line.direction == SHORT:
        raise InvalidEvent(f"positions[{index}].direction", Message("position.cannot_be_short", kind=kind))
    is_future = kind == FUTURE or (kind is None and line.direction is not None)
    quantity, direction = line.quantity or 0, SHORT if line.direction == SHORT else LONG
    return Position(line.instrument, direction, quantity, quantity * price, line.pledged or 0, is_future)
