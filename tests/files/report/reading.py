"""Writes a world's report with the real command, and reads it back."""

import json
from itertools import takewhile

import openpyxl

from monitor.cli.main import main


def tables(path):
    """Each sheet's rows, by column heading."""
    found = {}
    for sheet in openpyxl.load_workbook(path):
        top = int(sheet.print_title_rows.split(":")[0].strip("$"))
        headings, *rows = sheet.iter_rows(min_row=top, values_only=True)
        found[sheet.title] = [dict(zip(headings, row, strict=True)) for row in rows if any(row[1:])]
    return found


def picked(rows, *headings):
    return [tuple(row[heading] for heading in headings) for row in rows]


class Written:
    """One report, in both formats."""

    def __init__(self, folder, world, date, *options):
        """`date` is None if the options name the days."""
        history, book, page = (folder / name for name in ("events.jsonl", "r.xlsx", "r.html"))
        history.write_text("\n".join(map(json.dumps, world.events)))
        options = [*options, *(["--date", date] if date else [])]
        assert main(["report", str(history), "-o", str(book), "-o", str(page), *options]) == 0
        self.sheets, self.page = tables(book), page.read_text("utf-8")
        first = openpyxl.load_workbook(book).worksheets[0]
        self.heading = dict(takewhile(any, first.iter_rows(2, None, 1, 2, True)))

    def rows(self, sheet, *headings):
        return picked(self.sheets[sheet], *headings)
