"""A report's content, ready for either format."""

import re
from decimal import ROUND_HALF_UP, Decimal, localcontext
from typing import Literal, NamedTuple

from monitor.files.text import GBK

Style = Literal["text", "short", "money", "number", "percent"]  # Short text is never wrapped.
Tone = Literal["", "bad", "warn", "muted"]

MAX_TEXT = 20_000

# Control characters, and those that would turn the direction of what follows.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")
_LINE_BREAK = re.compile("\r\n?|[\u2028\u2029]")


class NumberCell(NamedTuple):
    value: Decimal
    style: Style


Cell = str | NumberCell | None


def text_of(cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    with localcontext(rounding=ROUND_HALF_UP, prec=60):
        if cell.style == "percent":
            return f"{cell.value:,.2%}"
        return f"{cell.value:,.2f}" if cell.style == "money" else f"{cell.value.normalize():,f}"


def places(line: str) -> int:
    """A Chinese character takes two."""
    return len(line.encode(GBK, "replace"))


def legible(text: str, cut_mark: str) -> str:
    """Users' text, with what cannot be printed spelt out. `cut_mark` takes how much is left off."""
    shown = _LINE_BREAK.sub("\n", text[:MAX_TEXT]).replace("\t", " ")
    shown = _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], shown)
    return shown + cut_mark.format(len(text) - MAX_TEXT) if len(text) > MAX_TEXT else shown


class ReportColumn(NamedTuple):
    heading: str
    width: int  # In Latin characters.
    style: Style
    is_appended: bool = False  # In a sheet it comes last, so that formulas find the others in their places.
    is_written: bool = False  # It has sentences, so it keeps more of its width on a crowded sheet.
    is_remark: bool = False  # On a crowded page it goes under its row.


class ReportRow(NamedTuple):
    cells: list[Cell]
    tone: Tone = ""


class ReportSection(NamedTuple):
    title: str
    columns: list[ReportColumn]
    entries: list[ReportRow]
    note: str = ""
    is_grouped: bool = False  # Its rows come in runs with the same first cell.
    may_run_on: bool = False  # In a sheet, text that is too long for one row goes on in the next.


class Report(NamedTuple):
    language: str
    date: str
    title: str
    facts: list[tuple[str, str]]
    sections: list[ReportSection]
    nothing: str  # Stands in an empty section.
    signatures: list[str]
    is_fitted: bool = True  # Whether columns follow their content. A report of version 1 keeps its widths.
