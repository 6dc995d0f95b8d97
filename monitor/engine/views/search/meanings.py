"""The other names that a searched name stands for now. A decision was logged under those of its own day."""

from collections.abc import Iterator

from monitor.engine.manager import Manager
from monitor.model.names import fold, legal_forms

_SEARCHED_AT_A_TIME = 256


def meanings(manager: Manager, kind: str, text: str) -> Iterator[list[str]]:
    """The name itself comes first. They come in batches, so that events can be applied in between."""
    reference, name = manager.state.reference, fold(text)
    yield [name]
    if kind == "fund" and name not in manager.state.portfolios:
        yield [key for key, fund in manager.state.portfolios.items() if fold(fund.terms.name or "") == name]
    elif kind == "issuer":
        names = (each for form in legal_forms(name) for each in reference.parties.named(fold(form)).names)
        yield list(dict.fromkeys(form for each in names for form in legal_forms(each)))
    elif kind == "instrument" and (name in reference.instruments or reference.listings.get(name)):
        yield list(reference.listings.get(name, ()))
    elif kind == "instrument":
        every = list(reference.instruments.values())
        for start in range(0, len(every), _SEARCHED_AT_A_TIME):
            batch = every[start : start + _SEARCHED_AT_A_TIME]
            yield [each.id for each in batch if each.name and fold(each.name) == name]
