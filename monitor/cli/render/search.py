"""A page of past decisions."""

from rich.text import Text

from monitor.cli.render.page import Page, counted, faint, marked
from monitor.cli.render.requests import approval_words, asked_words, beijing_time
from monitor.engine.views.search.hints import SearchHint
from monitor.engine.views.search.rows import FoundDecision
from monitor.history.search.query import DecisionPage


def show_decisions(found: DecisionPage, hints: list[SearchHint]) -> None:
    page, rows = Page(), found["decisions"]
    if rows:
        page.table((">seq", "=when", "fund", "request", "terms", "result"), map(_row, rows), ruled=True)
    more = f"For older ones, add --after {found['next']}." if found["next"] else ""
    page.say(f"{counted(len(rows), 'decision')}. {more}".rstrip(), "dim")
    for message in (hint["message"] for hint in hints):
        page.say(message[0].upper() + message[1:], "yellow")


def _row(row: FoundDecision) -> list[object]:
    approval = row["approval"]
    request = [
        f"{'dry run: ' if row['dry_run'] else ''}{row['type']} {row['request']}",
        faint(row["order"] not in (None, row["request"]) and f"of order {row['order']}"),
        faint(row["basket"] and f"in basket {row['basket']}"),
    ]
    order, others = asked_words(row)
    asked = [order or None, faint(others)]
    result = [
        marked(row["verdict"]) + Text(f", would {row['would']}" if row["would"] else ""),
        ", ".join(dict.fromkeys(hit["rule"] for hit in row["hits"])) or None,
        approval and approval_words(approval),
    ]
    return [row["seq"], beijing_time(row["received"]) or row["date"], row["fund"], request, asked, result]
