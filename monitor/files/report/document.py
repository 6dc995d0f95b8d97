"""A report's content, ready for either format."""

from decimal import ROUND_HALF_UP, Decimal, localcontext
from typing import Literal, NamedTuple

Style = Literal["text", "short", "money", "number", "percent"]  # Short text is never wrapped.
Tone = Literal["", "bad", "warn", "muted"]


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


class ReportColumn(NamedTuple):
    heading: str
    width: int  # In Latin characters.
    style: Style
    is_appended: bool = False  # In a sheet it comes last, so that formulas find the others in their places.


class ReportRow(NamedTuple):
    cells: list[Cell]
    tone: Tone = ""


class ReportSection(NamedTuple):
    title: str
    columns: list[ReportColumn]
    entries: list[ReportRow]
    note: str = ""
    is_grouped: bool = False  # Its rows come in runs with the same first cell.


class Report(NamedTuple):
    language: str
    date: str
    title: str
    facts: list[tuple[str, str]]
    sections: list[ReportSection]
    nothing: str  # Stands in an empty section.
    signatures: list[str]
