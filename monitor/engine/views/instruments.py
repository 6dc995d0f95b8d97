"""The instruments that a manager has been told of."""

from collections.abc import Iterator
from typing import TypedDict

from monitor.engine.manager import Manager
from monitor.engine.stored.reference import Reference
from monitor.model.dates import Day
from monitor.model.events import Instrument
from monitor.model.names import fold
from monitor.model.numbers import plain

_SEARCHED_AT_A_TIME = 64


class InstrumentFound(TypedDict):
    id: str
    name: str | None
    kind: str
    market: str
    maturity: Day | None
    mark: str | None


def instrument_name(manager: Manager, id_: str) -> str | None:
    known = manager.state.reference.instruments.get(fold(id_))
    return known.name if known else None


def search_instruments(manager: Manager, text: str, limit: int) -> Iterator[list[InstrumentFound]]:
    """Those with the text in their id or name, after the one whose id it is.

    They come in batches, which may be empty, so that events can be applied during a long search.
    """
    reference, words = manager.state.reference, fold(text)
    every, exact = list(reference.instruments.values()), reference.instruments.get(words)
    if exact:
        limit -= 1
        yield [_describe(reference, exact)]
    for start in range(0, len(every), _SEARCHED_AT_A_TIME):
        if limit <= 0:
            return
        found = [
            each
            for each in every[start : start + _SEARCHED_AT_A_TIME]
            if each is not exact and (words in each.id or words in fold(each.name or ""))
        ]
        yield [_describe(reference, each) for each in found[:limit]]
        limit -= len(found)


def _describe(reference: Reference, instrument: Instrument) -> InstrumentFound:
    mark = reference.marks.get(instrument.id)
    return {
        "id": instrument.id.spelling,
        "name": instrument.name,
        "kind": instrument.kind,
        "market": instrument.market,
        "maturity": instrument.maturity,
        "mark": plain(mark.price) if mark else None,
    }
