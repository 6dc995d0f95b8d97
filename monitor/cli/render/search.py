"""A page of past decisions."""

from rich.text import Text

from monitor.cli.render.page import Page, counted, faint, marked
from monitor.cli.render.requests import approval_words, beijing_time, order_words, terms_words
from monitor.engine.views.search.rows import FoundDecision
from monitor.history.search.query import DecisionPage

_IN_AN_ORDERS_WORDS = ("side", "quantity", "instrument", "price", "rate")


def show_decisions(found: DecisionPage) -> None:
    page, rows = Page(), found["decisions"]
    if rows:
        page.table((">seq", "=when", "fund", "request", "terms", "result"), map(_row, rows), ruled=True)
    more = f"For older ones, add --after {found['next']}." if found["next"] else ""
    page.say(f"{counted(len(rows), 'decision')}. {more}".rstrip(), "dim")


def _row(row: FoundDecision) -> list[object]:
    terms, approval = row["terms"], row["approval"]
    request = [
        f"{'dry run: ' if row['dry_run'] else ''}{row['type']} {row['request']}",
        faint(row["order"] not in (None, row["request"]) and f"of order {row['order']}"),
        faint(row["basket"] and f"in basket {row['basket']}"),
    ]
    others = {name: value for name, value in terms.items() if name not in _IN_AN_ORDERS_WORDS}
    asked = [order_words(terms) or None, faint(terms_words({**others, "collateral": row["collateral"]}))]
    result = [
        marked(row["verdict"]) + Text(f", would {row['would']}" if row["would"] else ""),
        ", ".join(dict.fromkeys(hit["rule"] for hit in row["hits"])) or None,
        approval and approval_words(approval),
    ]
    return [row["seq"], beijing_time(row["received"]) or row["date"], row["fund"], request, asked, result]
