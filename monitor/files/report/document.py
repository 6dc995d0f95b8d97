"""A report's content, ready for either format."""

from decimal import Decimal
from typing import Literal, NamedTuple

Style = Literal["text", "short", "money", "number", "percent"]  # Short text is never wrapped.
Tone = Literal["", "bad", "warn", "muted"]


class NumberCell(NamedTuple):
    value: Decimal
    style: Style


Cell = str | NumberCell | None


class ReportColumn(NamedTuple):
    heading: str
    width: int  # In Latin characters.
    style: Style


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
