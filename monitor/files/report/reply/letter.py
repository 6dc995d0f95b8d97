"""A letter's content, ready for either format."""

from string import Formatter
from typing import NamedTuple


class Blank(NamedTuple):
    """What the record does not have, for the writer to fill in."""

    text: str


Phrase = list[str | Blank]


class LetterLine(NamedTuple):
    phrase: Phrase
    label: str | None = None  # With one, it is a row of a table. Otherwise it is a paragraph.


class LetterPart(NamedTuple):
    heading: str
    lines: list[LetterLine]


class Letter(NamedTuple):
    language: str
    date: str  # Of the record that it was drafted from.
    draft_mark: str
    short_title: str  # On every page. It has none of a user's text.
    title: str
    reference: Phrase
    addressee: Phrase
    parts: list[LetterPart]
    signature: list[Phrase]
    source: str


def filled(template: str, *values: str | Blank) -> Phrase:
    """As `format` with numbered slots, but a blank stays apart from users' text that looks like one."""
    phrase: Phrase = []
    for text, slot, _, _ in Formatter().parse(template):
        phrase += [text] if slot is None else [text, values[int(slot)]]
    return phrase


def spelt(phrase: Phrase) -> str:
    return "".join(run.text if isinstance(run, Blank) else run for run in phrase)
