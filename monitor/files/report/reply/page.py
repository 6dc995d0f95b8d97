"""A letter as one HTML page that prints on A4, upright."""

from html import escape
from itertools import groupby

from monitor.files.report.page import whole_page
from monitor.files.report.reply.letter import Blank, Letter, LetterLine, LetterPart, Phrase

_STYLE = """
@page { size: A4 portrait; margin: 17mm 20mm;
        @bottom-center { content: counter(page) " / " counter(pages); font-size: 8pt } }
body { font: 10pt/1.45 "Times New Roman", SimSun, "Songti SC", "Noto Serif CJK SC", serif; color: #000;
       margin: 0; overflow-wrap: anywhere; print-color-adjust: exact; -webkit-print-color-adjust: exact }
@media screen { body { max-width: 170mm; margin: 2em auto; padding: 0 1.5em } }
h1 { font-size: 1.5em; line-height: 1.35; text-align: center; margin: .7em 0 .3em }
h2 { font-size: 1.05em; margin: .6em 0 .2em; break-after: avoid }
p { margin: .2em 0 }
h1, p, td { white-space: pre-line }
:lang(zh) section p { text-indent: 2em }
.draft { border: 1px solid #b3261e; color: #b3261e; padding: .2em; text-align: center; font-size: .9em;
         margin-right: 1px }
.reference { text-align: center; margin-bottom: .8em }
table { border-collapse: collapse; width: 99.8%; table-layout: fixed; margin: .3em 0; font-size: .95em }
th, td { border: 1px solid #888; padding: .15em .5em; text-align: left; vertical-align: top }
th { width: 24%; font-weight: normal; white-space: pre-line }
mark { background: #fff4d6; color: inherit; white-space: nowrap }
footer { break-inside: avoid; break-before: avoid; padding-top: .6em }
footer div p { margin: 1.1em 0 0 42% }
.source { margin-top: 1em; color: #566170; font-size: .8em }
"""
_RUNNING_HEAD = '@page { @top-right { content: "%s"; font-size: 8pt; color: #b3261e } }\n'


def render_letter_page(letter: Letter) -> bytes:
    signature = "".join(f"<p>{_markup(line)}</p>" for line in letter.signature)
    body = [
        f'<p class="draft">{escape(letter.draft_mark)}</p><h1>{escape(letter.title)}</h1>',
        f'<p class="reference">{_markup(letter.reference)}</p><p>{_markup(letter.addressee)}</p>',
        *map(_part, letter.parts),
        f'<footer><div>{signature}</div><p class="source">{escape(letter.source)}</p></footer>',
    ]
    return whole_page(letter.language, letter.short_title, _STYLE + _RUNNING_HEAD % letter.short_title, body)


def _part(part: LetterPart) -> str:
    blocks = [f"<h2>{escape(part.heading)}</h2>"] if part.heading else []
    for is_table, lines in groupby(part.lines, lambda line: line.label is not None):
        inner = "\n".join(map(_line, lines))
        blocks.append(f"<table>{inner}</table>" if is_table else inner)
    return f"<section>{''.join(blocks)}</section>"


def _line(line: LetterLine) -> str:
    if line.label is None:
        return f"<p>{_markup(line.phrase)}</p>"
    return f"<tr><th>{escape(line.label)}</th><td>{_markup(line.phrase)}</td></tr>"


def _markup(phrase: Phrase) -> str:
    return "".join(
        f"<mark>{escape(run.text)}</mark>" if isinstance(run, Blank) else escape(run) for run in phrase
    )
