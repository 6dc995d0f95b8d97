"""A template taken apart, as the Chinese renderer, the patterns and the console read it."""

from functools import cache
from string import Formatter
from typing import NamedTuple


class Placeholder(NamedTuple):
    name: str  # Of the argument.
    table: str  # The table in `words` that shows it. Empty if it is shown as it came.
    after: str  # The fixed text up to the next slot, or to the end.


class Template(NamedTuple):
    start: str  # The fixed text before the first slot.
    slots: tuple[Placeholder, ...]


@cache
def parse(template: str) -> Template:
    texts, fields = [""], []
    for text, name, table, _ in Formatter().parse(template):
        texts[-1] += text
        if name is not None:
            texts.append("")
            fields.append((name, table or ""))
    slots = (Placeholder(name, table, after) for (name, table), after in zip(fields, texts[1:], strict=True))
    return Template(texts[0], tuple(slots))
