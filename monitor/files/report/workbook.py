"""A report as an xlsx workbook: a sheet for each section, with figures as numbers."""

import io
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cache, partial
from itertools import zip_longest
from typing import Any

import xlsxwriter

from monitor.files.report.document import Cell, Report, ReportRow, ReportSection, Tone, places, text_of
from monitor.model.errors import UserError

_MAX_ROWS = 1_048_000
_MAX_CELL_LENGTH = 32_767
A4 = 9
_PAPER_WIDTH = 180  # In places. A wider sheet prints in type that is hard to read.
_NARROW_NAMES, _NARROW_SENTENCES = 18, 42
_MARGIN = 3  # Of a column, for its indent and for a wider font.
LINE_HEIGHT, _MAX_HEIGHT = 16, 409
_MAX_LINES = _MAX_HEIGHT // LINE_HEIGHT
_TONES: dict[Tone, dict[str, str]] = {
    "": {},
    "bad": {"bg_color": "#FDE7E5"},
    "warn": {"bg_color": "#FFF4D6"},
    "muted": {"font_color": "#6B7583"},
}


def new_workbook(file: io.BytesIO, date: str) -> Any:
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    # Dated as the report, so that the same events give the same bytes.
    book.set_properties({"created": datetime.fromisoformat(date)})
    return book


def render_workbook(report: Report) -> bytes:
    file = io.BytesIO()
    with new_workbook(file, report.date) as book:
        writer = _Writer(book, report)
        for section in report.sections:
            is_first, sheet = section is report.sections[0], _in_sheet_order(section)
            if report.is_fitted:
                sheet = _narrowed(sheet, [label for label, _ in report.facts] if is_first else [])
            writer.add_sheet(
                sheet._replace(entries=list(_running_on(sheet))) if sheet.may_run_on else sheet, is_first
            )
    return file.getvalue()


def _in_sheet_order(section: ReportSection) -> ReportSection:
    order = sorted(range(len(section.columns)), key=lambda position: section.columns[position].is_appended)
    entries = [ReportRow([cells[position] for position in order], tone) for cells, tone in section.entries]
    return section._replace(columns=[section.columns[position] for position in order], entries=entries)


def _narrowed(section: ReportSection, labels: list[str]) -> ReportSection:
    """A sheet is scaled to the paper's width, so an empty column makes all its type smaller.

    `labels` stand above the first column.
    """
    columns = []
    for position, column in enumerate(section.columns if section.entries else ()):
        lines = {line for entry in section.entries for line in text_of(entry.cells[position]).split("\n")}
        width = min(column.width, _width_for([*lines, *column.heading.split()]))
        columns.append(column._replace(width=width if position else max(width, _width_for(labels))))
    # Text can wrap instead, where no row is cut off for its height.
    spare = [
        max(0, each.width - (_NARROW_SENTENCES if each.is_written or each.is_remark else _NARROW_NAMES))
        * (each.style == "text")
        for each in columns
    ]
    over = min(sum(each.width for each in columns) - _PAPER_WIDTH, sum(spare))
    if section.may_run_on and over > 0:
        pairs = zip(columns, spare, strict=True)
        columns = [each._replace(width=each.width - over * own // sum(spare)) for each, own in pairs]
    return section._replace(columns=columns or section.columns)


def _width_for(lines: list[str]) -> int:
    return max(map(places, lines), default=0) * 11 // 10 + _MARGIN


def _running_on(section: ReportSection) -> Iterator[ReportRow]:
    """A row cannot be taller than _MAX_HEIGHT, and what does not fit is not printed."""
    for cells, tone in section.entries:
        parts = (
            pieces(cell, column.width, _MAX_LINES) if isinstance(cell, str) else [cell]
            for cell, column in zip(cells, section.columns, strict=True)
        )
        yield from (ReportRow(list(row), tone) for row in zip_longest(*parts))


def count_lines(text: str, width: int) -> int:
    # Words that do not fit a line leave some of it empty.
    return sum(1 + places(line) * 11 // (10 * (width - 1)) for line in text.split("\n"))


def pieces(text: str, width: int, most_lines: int) -> list[str]:
    """Joined, they are the text. Each ends with a line or a word, if one ends near."""
    found = []
    while count_lines(text[: width * most_lines], width) > most_lines:
        fits = (
            bisect_right(range(width * most_lines), most_lines, key=partial(_lines_of_head, text, width)) - 1
        )
        end = max(text.rfind(mark, fits // 2, fits) for mark in "\n 。，、") + 1 or fits
        found.append(text[:end])
        text = text[end:]
    return [*found, text]


def _lines_of_head(text: str, width: int, length: int) -> int:
    return count_lines(text[:length], width)


def _height(cells: Sequence[Cell], section: ReportSection) -> int:
    """In points. Not every spreadsheet program makes a row grow to fit its wrapped text."""
    texts = zip(cells, section.columns, strict=True)
    most = max(
        (count_lines(cell, column.width) for cell, column in texts if isinstance(cell, str)), default=1
    )
    return min(LINE_HEIGHT * most + 4, _MAX_HEIGHT)


class CellWriter:
    """Writes text as text, sharing the cell formats among a workbook's sheets."""

    def __init__(self, book: Any) -> None:
        self.format = cache(lambda **properties: book.add_format({"valign": "top", **properties}))

    def text(self, sheet: Any, row: int, position: int, text: str, **look: object) -> None:
        # write_string never makes a formula, and the quote prefix keeps the cell text if someone edits it.
        style = self.format(quote_prefix=text.startswith(("=", "+", "-", "@")), **{"align": "left", **look})
        if not text:
            sheet.write_blank(row, position, None, style)
        elif text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for rich text, and write it as XML.
            sheet.write_string(row, position, " " + text[: _MAX_CELL_LENGTH - 1], style)
        else:
            sheet.write_string(row, position, text[:_MAX_CELL_LENGTH], style)


class _Writer:
    """Writes a report's sections as sheets."""

    def __init__(self, book: Any, report: Report) -> None:
        self._book = book
        self._report = report
        self._cells = CellWriter(book)

    def add_sheet(self, section: ReportSection, is_first: bool) -> None:
        if len(section.entries) > _MAX_ROWS:
            raise UserError(f"{section.title}: more rows than a sheet holds; report by fund, or as HTML")
        sheet = self._book.add_worksheet(section.title)
        top = self._write_heading(sheet, section, is_first)
        for position, column in enumerate(section.columns):
            sheet.set_column(position, position, column.width)
            align = "left" if column.style in ("text", "short") else "right"
            style = self._cells.format(
                bold=True, bg_color="#E9EEF4", bottom=1, text_wrap=True, align=align, indent=1
            )
            sheet.write_string(top, position, column.heading, style)
        sheet.set_row(top, _height([column.heading for column in section.columns], section))
        for row, entry in enumerate(section.entries, top + 1):
            sheet.set_row(row, _height(entry.cells, section))
            for position, cell in enumerate(entry.cells):
                self._write_cell(sheet, row, position, cell, entry.tone)
        bottom = top + max(1, len(section.entries))
        if not section.entries:
            self._cells.text(sheet, bottom, 0, self._report.nothing, indent=1)
        if is_first:
            for row, who in enumerate(self._report.signatures, bottom + 2):
                self._cells.text(sheet, row, 0, who)
        else:
            sheet.freeze_panes(top + 1, 0)
        sheet.hide_gridlines(2)
        sheet.set_paper(A4)
        sheet.set_landscape()
        sheet.set_margins(0.4, 0.4, 0.5, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(top)
        sheet.set_footer("&L&A&R&P / &N")

    def _write_heading(self, sheet: Any, section: ReportSection, is_first: bool) -> int:
        """Returns the row for the column headings."""
        self._cells.text(sheet, 0, 0, self._report.title, bold=True, font_size=14)
        sheet.set_default_row(LINE_HEIGHT + 4)
        sheet.set_row(0, 28)
        row = 1
        for label, text in self._report.facts if is_first else ():
            self._cells.text(sheet, row, 0, label, font_color="#566170")
            self._cells.text(sheet, row, 1, text)
            row += 1
        row += is_first
        self._cells.text(sheet, row, 0, section.title, bold=True, font_size=12, font_color="#1F3A5F")
        self._write_note(sheet, row + 1, section)
        return row + 2

    def _write_note(self, sheet: Any, row: int, section: ReportSection) -> None:
        lines = count_lines(section.note, sum(column.width for column in section.columns))
        if (
            self._report.is_fitted and lines > 1
        ):  # Otherwise it would run past the table, and shrink the print.
            sheet.merge_range(row, 0, row, len(section.columns) - 1, "", self._cells.format())
            sheet.set_row(row, LINE_HEIGHT * lines + 4)
            self._cells.text(sheet, row, 0, section.note, font_color="#566170", text_wrap=True)
        else:
            self._cells.text(sheet, row, 0, section.note, font_color="#566170")

    def _write_cell(self, sheet: Any, row: int, position: int, cell: Cell, tone: Tone) -> None:
        look = {"bottom": 1, "bottom_color": "#D3D9E0", "indent": 1, **_TONES[tone]}
        if cell is None or isinstance(cell, str):
            self._cells.text(sheet, row, position, cell or "", text_wrap=True, **look)
            return
        plain = "#,##0" if cell.value == cell.value.to_integral_value() else "#,##0.00######"
        digits = {"money": "#,##0.00", "percent": "0.00%"}.get(cell.style, plain)
        sheet.write_number(
            row, position, float(cell.value), self._cells.format(num_format=digits, align="right", **look)
        )
