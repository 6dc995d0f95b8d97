"""The other names that a searched name stands for now. A decision was logged under those of its own day."""

from collections.abc import Iterator

from monitor.engine.manager import Manager
from monitor.model.names import fold

_SEARCHED_AT_A_TIME = 256


def meanings(manager: Manager, kind: str, text: str) -> Iterator[list[str]]:
    """The name itself comes first. They come in batches, so that events can be applied in between."""
    reference, name = manager.state.reference, fold(text)
    yield [name]
    if kind == "issuer":
        yield list(reference.parties.named(name).names)
    elif kind == "instrument" and (name in reference.instruments or reference.listings.get(name)):
        yield list(reference.listings.get(name, ()))
    elif kind == "instrument":
        every = list(reference.instruments.values())
        for start in range(0, len(every), _SEARCHED_AT_A_TIME):
            batch = every[start : start + _SEARCHED_AT_A_TIME]
            yield [each.id for each in batch if each.name and fold(each.name) == name]
