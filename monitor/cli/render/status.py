"""Funds' limits and breaches, for people."""

from rich.text import Text

from monitor.cli.render.page import (
    Page,
    amount,
    base_name,
    bound,
    faint,
    grouped,
    level,
    marked,
    percent,
    titles,
)
from monitor.engine.views.limit_use import STATES
from monitor.model.outputs import Json


def show_funds(funds: list[Json], source: str) -> None:
    page = Page()
    for fund in sorted(funds, key=lambda fund: STATES.index(fund["state"])):
        _show_fund(page, fund, source)
    page.title("The rules")
    rules = {(row["rule"], row["rulebook"]): row for fund in funds for row in fund["limits"]}
    page.table(("=rule", "title", "base", "clause"), (_rule_row(rules[key]) for key in sorted(rules)))
    page.say("")
    page.say(
        "A limit with groups shows its worst one. `now` is the filled book, and `use` is that against the "
        "limit. `headroom` counts open orders too, and is in yuan or, against an issue's size, in units.",
        "dim",
    )


def _rule_row(limit: Json) -> list[object]:
    base = None if limit["kind"] == "eligibility" else base_name(limit)
    return [
        limit["rule"],
        list(dict.fromkeys((limit["title"], limit["title_zh"]))),
        base,
        [limit["rulebook"], limit["clause"]],
    ]


def _show_fund(page: Page, fund: Json, source: str) -> None:
    page.title(" ".join(filter(None, ("Fund", fund["fund"], fund["name"]))))
    figures = (grouped(fund[name]) for name in ("nav", "total_assets", "cash"))
    page.facts(
        [
            ("As of", f"{fund['date'] or 'before the first day'}, event {fund['seq']} of {fund['manager']}"),
            ("Replayed from", source),
            ("Valuation of", fund["valuation_date"] or "none yet"),
            ("Book, in yuan", "NAV {}, total assets {}, cash {}".format(*figures)),
            ("Orders", f"{fund['open_orders']:,} open, {fund['held_orders']:,} held"),
            ("Rulebooks", [f"{book['name']}, version {book['version']}" for book in fund["rulebooks"]]),
            ("Lacks", [_lack(lack) for lack in fund["lacks"]]),
        ]
    )
    if fund["breaches"]:
        page.heading("Open breaches")
        page.table(("rule", "=cause", "=opened", "=deadline", "what"), map(_breach_row, fund["breaches"]))
    page.heading("Limits")
    limits = sorted(fund["limits"], key=lambda row: (STATES.index(row["state"]), -float(row.get("use") or 0)))
    page.table(("state", "rule", ">now", ">limit", ">use", ">headroom"), map(_limit_row, limits))
    if "groups" in fund:
        limit = next(limit for limit in limits if limit["rule"] == fund["rule"])
        page.heading(f"{titles(limit)}, {bound(limit)}")
        columns = ("state", "group", ">held", ">open orders", ">now", ">headroom")
        page.table(columns, (_group_row(limit, group) for group in fund["groups"]))


def _lack(lack: Json) -> str:
    return f"{' '.join(filter(None, (lack['missing'], lack['of'])))}, for the rule {lack['rule']}"


def _breach_row(breach: Json) -> list[object]:
    notes = [word if breach[word] else None for word in ("overdue", "provisional")]
    deadline = [breach["deadline"] or "none", *notes]
    return [breach["rule"], breach["cause"], breach["opened"], deadline, breach["message"]]


def _limit_row(limit: Json) -> list[object]:
    state = [marked(limit["state"]), "waived" if limit["waiver"] else None]
    name = Text("  ").join(filter(None, (Text(limit["rule"]), faint(limit.get("group")))))
    if limit["kind"] == "eligibility":
        return [state, name, None, None, None, None]
    figures = (level(limit, limit["ratio"]), bound(limit), percent(limit["use"], 1))
    return [state, name, *figures, amount(limit, limit["headroom"])]


def _group_row(limit: Json, group: Json) -> list[object]:
    held, reserved, headroom = (amount(limit, group[name]) for name in ("value", "reserved", "headroom"))
    name = group["group"] or ("the whole fund" if limit["per"] == "fund" else "not known")
    return [marked(group["state"]), name, held, reserved, level(limit, group["ratio"]), headroom]
