"""A report as one HTML page that needs no other file and prints on A4."""

from collections.abc import Iterable
from functools import partial
from html import escape
from itertools import groupby

from monitor.files.report.document import (
    Cell,
    Report,
    ReportColumn,
    ReportRow,
    ReportSection,
    places,
    text_of,
)

_STYLE = """
@page { size: A4 landscape; margin: 12mm;
        @bottom-right { content: counter(page) " / " counter(pages); font-size: 8pt } }
body { font: 8.5pt/1.35 system-ui, "PingFang SC", "Microsoft YaHei", "Noto Sans CJK SC", sans-serif;
       color: #1c2430; margin: 0; print-color-adjust: exact; -webkit-print-color-adjust: exact }
@media screen { body { font-size: 10pt; max-width: 96em; margin: 2em auto; padding: 0 1.5em }
                section { overflow-x: auto } }
h1 { font-size: 1.7em; margin: 0 0 .5em; padding-bottom: .3em; border-bottom: 2px solid #1f3a5f }
h2 { font-size: 1.2em; margin: 1.4em 0 .3em; color: #1f3a5f }
h2, .note { break-after: avoid }
p { margin: .2em 0 .4em; color: #566170 }
dl { display: grid; grid-template-columns: max-content auto; gap: .15em 1.5em; margin: 0 }
dt { color: #566170 } dd { margin: 0 }
table { border-collapse: collapse; width: 100%; font-size: .92em }
th, td { padding: .3em .45em; border-bottom: 1px solid #d3d9e0; text-align: left; vertical-align: top }
th { background: #e9eef4; vertical-align: bottom; word-break: keep-all }
td { white-space: pre-line; overflow-wrap: break-word }
td.long { overflow-wrap: anywhere; min-width: 9em }
tr { break-inside: avoid }
.band th { background: none; color: #1f3a5f; font-size: 1.1em; padding-top: .8em }
td.short, td.figure { white-space: pre }
.figure + :not(.figure) { padding-left: 1em }
.figure { text-align: right; font-variant-numeric: tabular-nums }
.bad { background: #fde7e5 } .bad td:last-child { font-weight: bold }
.warn { background: #fff4d6 } .muted { color: #6b7583 }
footer { display: flex; gap: 4em; margin-top: 3em; break-inside: avoid }
footer span { width: 20em; border-bottom: 1px solid }
"""
# A report of version 1 keeps the style that it had.
_REMARK_STYLE = """.remarked { break-after: avoid } .remarked td { border-bottom: none }
.remarked + tr td { padding-top: 0 } .bad.remarked + tr td:last-child { font-weight: normal }
td.label { color: #566170; text-align: right }
"""
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_WRAP_ANYWHERE_FROM = 24
_WHOLE_UP_TO = 12
_SMALL_TYPE_FROM = 13  # Columns. So many would not fit the paper.


def render_page(report: Report) -> bytes:
    facts = "".join(f"<dt>{escape(label)}</dt><dd>{escape(text)}</dd>" for label, text in report.facts)
    body = [
        f"<h1>{escape(report.title)}</h1><dl>{facts}</dl>",
        *(_section(section, report) for section in report.sections),
        "<footer>" + "".join(f"<span>{escape(who)}</span>" for who in report.signatures) + "</footer>",
    ]
    return whole_page(report.language, report.title, _STYLE + _REMARK_STYLE * report.is_fitted, body)


def whole_page(language: str, title: str, style: str, body: list[str]) -> bytes:
    lines = [
        f'<!doctype html><html lang="{"zh-CN" if language == "zh" else "en"}"><head>',
        '<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title><style>{style}</style></head><body>",
        *body,
        "</body></html>\n",
    ]
    return "\n".join(lines).encode()


def _section(section: ReportSection, report: Report) -> str:
    heading = f"<section><h2>{escape(section.title)}</h2>"
    if not section.entries:
        return f"{heading}<p>{escape(report.nothing)}</p></section>"
    note = f'<p class="note">{escape(section.note)}</p>' if section.note else ""
    # A table for each fund saves a column, and its head names the fund on every printed page.
    first = int(section.is_grouped)
    runs = groupby(section.entries, lambda entry: entry.cells[:first])
    tables = "\n".join(
        _table(band, section.columns[first:], entries, report.is_fitted) for band, entries in runs
    )
    return f"{heading}{note}{tables}</section>"


def _table(
    band: list[Cell], columns: list[ReportColumn], entries: Iterable[ReportRow], is_fitted: bool
) -> str:
    cell = partial(_cell, is_fitted)
    is_crowded = len(columns) >= _SMALL_TYPE_FROM
    below = next((n for n, each in enumerate(columns) if is_fitted and is_crowded and each.is_remark), None)
    beside = [each for place, each in enumerate(columns) if place != below]

    def row(entry: ReportRow) -> str:
        cells = entry.cells[len(band) :]
        remark = None if below is None else text_of(cells.pop(below))
        own = "".join(map(cell, beside, cells))
        if below is None or not remark:
            return f'<tr class="{entry.tone}">{own}</tr>'
        label = f'<td class="label" colspan="2">{escape(columns[below].heading)}</td>'
        text = f'<td class="long" colspan="{len(beside) - 2}">{escape(remark)}</td>'
        return f'<tr class="{entry.tone} remarked">{own}</tr><tr class="{entry.tone}">{label}{text}</tr>'

    above = "".join(
        f'<tr class="band"><th colspan="{len(beside)}">{escape(text_of(c))}</th></tr>' for c in band
    )
    head = "".join(f'<th class="{_class_of(column)}">{escape(column.heading)}</th>' for column in beside)
    body = "\n".join(map(row, entries))
    size = ' style="font-size: .78em"' if len(beside) >= _SMALL_TYPE_FROM else ""
    return f"<table{size}><thead>{above}<tr>{head}</tr></thead><tbody>\n{body}</tbody></table>"


def _class_of(column: ReportColumn) -> str:
    return column.style if column.style in ("text", "short") else "figure"


def _cell(is_fitted: bool, column: ReportColumn, cell: Cell) -> str:
    text = text_of(cell)
    # One endless word must not push the table off the paper.
    is_long = isinstance(cell, str) and len(text) > _WRAP_ANYWHERE_FROM
    look = "long" if is_long else _class_of(column)
    if is_fitted and look == "text":
        # A date or a person's name stays whole, and a firm's name is not squeezed to a character a line.
        look = "short" if places(text) <= _WHOLE_UP_TO else look if text.isascii() else "long"
    return f'<td class="{look}">{escape(text)}</td>'
