"""Every limit before and after some events, for people."""

from rich.text import Text

from monitor.cli.render.cash import show_cash
from monitor.cli.render.page import Page, amount, counted, faint, grouped, marked
from monitor.engine.questions.changes import BookChanges, FundChange, LimitChange, LimitFigures, LimitName
from monitor.rules.limit_words import IN_TABLES, level_words

_TOTALS = {
    "nav": "NAV",
    "total_assets": "total assets",
    "gross_assets": "gross assets",
    "cash": "cash",
    "bank_cash": "bank cash",
}
_STYLES = {"breaks": "bold red", "stays_broken": "red", "unknown": "yellow", "cured": "green"}
_COLUMNS = ("=outcome", "rule", ">before", ">after", ">limit", ">headroom after")


def show_changes(page: Page, changes: BookChanges) -> None:
    breaks = changes["breaks"]
    if breaks:
        page.say(f"{counted(len(breaks), 'limit')} would break.", "bold red")
        rows = ([each["fund"] or "manager-wide", each["rule"], each["group"]] for each in breaks)
        page.table(("fund", "rule", "group"), rows)
    else:
        page.say("No limit that holds now would break.", "green")
    for fund in changes["funds"]:
        _show_fund(page, fund)
    if shared := changes["manager_wide"]:
        page.title("Manager-wide limits")
        page.table(_COLUMNS, (_row(each, each["among"]) for each in shared))
    page.say("")
    page.say(
        "`before` and `after` are the filled book, and a floor on bank cash is shown on its worst day. "
        "`headroom` counts open orders too, and is in yuan or, against an issue's size, in units.",
        "dim",
    )


def _show_fund(page: Page, fund: FundChange) -> None:
    page.title(f"Fund {fund['fund']}")
    if note := observing_note(fund["observing"]):
        page.say(note)
    before, after = dict(fund["before"] or {}), dict(fund["after"])
    totals = (
        [words, *(grouped(str(each[name])) if each else None for each in (before, after))]
        for name, words in _TOTALS.items()
    )
    page.table(("=yuan", ">before", ">after"), totals)
    page.heading("Limits")
    page.table(_COLUMNS, map(_row, fund["limits"]))
    if before.get("cash_ladder") != after["cash_ladder"]:
        show_cash(page, fund["after"]["cash_ladder"], [])


def observing_note(is_observing: bool) -> Text | None:
    return Text("only observes", "yellow") if is_observing else None


def rule_cell(name: LimitName, *details: str | None) -> list[object]:
    return [f"{name['rule']}  {name['title_zh']}", *map(faint, details)]


def bound_of(name: LimitName, limit: str | None) -> str | None:
    sign = "≥" if name["kind"] == "floor" else "≤"
    return limit and f"{sign} {level_words(name['unit'], limit, IN_TABLES)}"


def _row(change: LimitChange, among: str | None = None) -> list[object]:
    before, after, outcome = change["before"], change["after"], change["outcome"]
    is_near = outcome in ("holds", "cured") and after and after["state"] == "near"
    return [
        [Text(outcome.replace("_", " "), _STYLES.get(outcome, "")), marked("near") if is_near else None],
        rule_cell(change, change["group"], among),
        before and _standing(change, before),
        after and _standing(change, after),
        after and bound_of(change, after["limit"]),
        after and amount(change["measure"], after["headroom"]),
    ]


def _standing(change: LimitChange, figures: LimitFigures) -> list[object]:
    ratio, day = figures["ratio"], figures["on"]
    if change["unit"] == "yuan" or ratio is None:
        return [amount(change["measure"], figures["value"]), faint(day)]
    return [level_words(change["unit"], ratio, IN_TABLES), faint(day)]
