"""The cash ladder, the pledge pools, and the reading of a rule that has several, for people."""

from decimal import Decimal

from rich.text import Text

from monitor.cli.render.page import Page, faint, grouped, marked
from monitor.engine.views.cash import LadderDay, PledgePool
from monitor.engine.views.explanation_rows import WorstCase
from monitor.engine.views.limit_use import GroupUse
from monitor.model.messages.words import WORDS
from monitor.rules.limit_words import use_words

LADDER_NOTE = (
    "In a cash ladder, `orders` is what open orders would have taken by that day, and `available` is the "
    "closing balance less that and the futures margin. Repos on the book are taken as rolled, so `to roll` "
    "is in no other figure. A limit that names a day or a net has its headroom from that reading."
)


def show_cash(page: Page, ladder: list[LadderDay], pools: list[PledgePool]) -> None:
    if ladder:
        page.heading("Cash ladder  头寸, in millions of yuan")
        figures = (">opening", ">in", ">out", ">closing", ">orders", ">available", ">to roll")
        page.table(("=day", *figures), map(_day_row, ladder))
        _say_what_is_short(page, ladder)
    if pools:
        page.heading("Pledge pools  质押库, in yuan")
        columns = ("=state", "=market", ">pool", ">repos", ">use", ">open orders", ">free")
        page.table(columns, map(_pool_row, pools))
    for pool in pools:
        if pool["state"] == "unchecked":
            need = "it needs pledged holdings there, each with a pledge_rate"
            page.say(f"The pool in {market_name(pool['market'])} cannot be checked: {need}.", "yellow")


def _day_row(day: LadderDay) -> list[object]:
    shut = None if day["exchanges_open"] else "exchanges shut" if day["banks_open"] else "banks shut"
    state = None if day["state"] == "ok" else marked(day["state"])
    return [
        [Text(" ").join(filter(None, (Text(day["date"]), state))), shut and Text(shut, "cyan")],
        _balance(day["opening"]),
        _flow(day["inflows"]),
        _flow(day["outflows"]),
        _balance(day["closing"]),
        _flow(day["open_orders"]),
        _balance(day["available"]),
        _flow(day["repos_to_roll"]),
    ]


def _balance(yuan: str) -> Text:
    return Text(f"{Decimal(yuan).scaleb(-6):,.2f}", "bold red" if Decimal(yuan) < 0 else "")


def _flow(yuan: str) -> Text | None:
    return _balance(yuan) if Decimal(yuan) else None


def _say_what_is_short(page: Page, ladder: list[LadderDay]) -> None:
    """To the fen, since millions could round a shortfall away."""
    if short := next((day for day in ladder if day["state"] == "short"), None):
        page.say(f"On {short['date']} the account is {grouped(short['closing'][1:])} yuan short.", "bold red")
    elif risky := next((day for day in ladder if day["state"] == "at_risk"), None):
        gap = grouped(risky["available"][1:])
        page.say(f"With open orders and margin, it would be {gap} yuan short on {risky['date']}.", "yellow")


def _pool_row(pool: PledgePool) -> list[object]:
    return [
        marked(pool["state"]),
        market_name(pool["market"]),
        grouped(pool["pool"]) or faint("not known"),
        grouped(pool["outstanding"]),
        pool["use"] and use_words(pool["use"]),
        grouped(pool["open_orders"]),
        grouped(pool["free"]),
    ]


def market_name(market: str) -> str:
    return WORDS["market"][market][0]


def reading_words(figures: GroupUse | WorstCase) -> str | None:
    """None for a rule with one reading."""
    if "on" in figures:
        return f"on {figures['on']}"
    if "nets" not in figures:
        return None
    names = " and ".join(f"{market_name(market)}'s" for market in figures["nets"])
    return f"with {names} net" if names else "with neither exchange's net"
