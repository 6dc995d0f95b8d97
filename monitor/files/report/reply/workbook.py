"""A letter as a workbook of one sheet, which can be edited and prints on A4, upright."""

import io
from itertools import zip_longest
from typing import Any

from monitor.files.report.reply.letter import Letter, LetterLine, Phrase, spelt
from monitor.files.report.workbook import A4, LINE_HEIGHT, CellWriter, count_lines, new_workbook, pieces

_LABEL, _VALUE = 25, 62  # The columns' widths.
_MOST_LINES = 12  # Of a row. A page breaks only between rows.
_TITLE_WIDTH = 60


def render_letter_workbook(letter: Letter) -> bytes:
    file = io.BytesIO()
    with new_workbook(file, letter.date) as book:
        sheet = _LetterSheet(book, letter.short_title)
        sheet.paragraph([letter.draft_mark], font_color="#B3261E", align="center")
        sheet.title(letter.title)
        sheet.paragraph(letter.reference, align="center")
        sheet.paragraph(letter.addressee)
        for part in letter.parts:
            if part.heading:
                sheet.paragraph([part.heading], gap=10, bold=True, valign="bottom")
            for line in part.lines:
                sheet.line(line)
        for phrase in letter.signature:
            sheet.paragraph(phrase, gap=18, align="right", valign="bottom")
        sheet.paragraph([letter.source], gap=14, font_color="#566170", font_size=9, valign="bottom")
    return file.getvalue()


class _LetterSheet:
    def __init__(self, book: Any, name: str) -> None:
        self._cells, self._row = CellWriter(book), 0
        self._sheet = sheet = book.add_worksheet(name)
        sheet.set_column(0, 0, _LABEL)
        sheet.set_column(1, 1, _VALUE)
        sheet.hide_gridlines(2)
        sheet.set_paper(A4)
        sheet.set_portrait()
        sheet.set_margins(0.8, 0.8, 0.8, 0.8)
        sheet.fit_to_pages(1, 0)
        sheet.set_header("&R&A")
        sheet.set_footer("&C&P / &N")

    def title(self, text: str) -> None:
        height = 22 * count_lines(text, _TITLE_WIDTH) + 12
        self._across(text, height, bold=True, font_size=15, align="center", valign="vcenter")

    def paragraph(self, phrase: Phrase, gap: int = 4, **look: object) -> None:
        for text in pieces(spelt(phrase), _LABEL + _VALUE, _MOST_LINES):
            height = LINE_HEIGHT * count_lines(text, _LABEL + _VALUE) + gap
            self._across(text, height, **look)

    def line(self, line: LetterLine) -> None:
        if line.label is None:
            self.paragraph(line.phrase)
            return
        look = {"text_wrap": True, "indent": 1, "border": 1, "border_color": "#888888"}
        labels, values = (
            pieces(line.label, _LABEL, _MOST_LINES),
            pieces(spelt(line.phrase), _VALUE, _MOST_LINES),
        )
        for label, value in zip_longest(labels, values, fillvalue=""):
            self._cells.text(self._sheet, self._row, 0, label, **look)
            self._cells.text(self._sheet, self._row, 1, value, **look)
            self._end_row(LINE_HEIGHT * max(count_lines(label, _LABEL), count_lines(value, _VALUE)) + 4)

    def _across(self, text: str, height: int, **look: object) -> None:
        self._sheet.merge_range(self._row, 0, self._row, 1, "", self._cells.format())
        self._cells.text(self._sheet, self._row, 0, text, text_wrap=True, **look)
        self._end_row(height)

    def _end_row(self, height: int) -> None:
        self._sheet.set_row(self._row, height)
        self._row += 1
