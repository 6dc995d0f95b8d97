"""An order's story, laid out to be shown to a regulator."""

from collections.abc import Iterator

from rich.text import Text

from monitor.cli.render.page import (
    Page,
    amount,
    base_name,
    bound,
    counted,
    faint,
    grouped,
    level,
    marked,
    titles,
)
from monitor.engine.views.explanation import INSTRUCTION_TYPES
from monitor.model.dates import BEIJING, read_time
from monitor.model.errors import InvalidEvent
from monitor.model.numbers import ONE, plain, read_number
from monitor.model.outputs import Json

_LISTED_ORDERS = 20
_LISTED_DATES = 10
_WHY_NOT = {
    "overridden": "Overridden by this approval",
    "approved": "Its hold was lifted by this approval",
    "waived": "Waived",
    "not_in_force": "Not in force on this date",
    "not_adverse": "The request does not worsen it",
    "not_selected": "It does not cover this order",
    "not_reached": "The request was stopped earlier",
}
_INSTRUCTION_LABELS = {
    "amount": "Amount, in yuan",
    "amount_in_words": "In capitals",
    "payee": "Payee",
    "payee_account": "Account",
    "purpose": "Purpose",
    "sender": "Sender",
    "value_date": "Value date",
    "due_time": "Due at",
    "available": "Available, in yuan",
    "class": "Class",
    "per_unit": "Per unit, in yuan",
    "nav_per_unit": "NAV per unit",
    "distributable_profit": "Profit, in yuan",
    "base_date": "Base date",
    "pay_date": "Pay date",
}
_SET_ASIDE = ("overridden", "approved", "waived")


def show_stories(stories: list[Json], source: str) -> None:
    page = Page()
    for story in stories:
        kind = next((step["type"] for step in story["steps"] if step["type"] in INSTRUCTION_TYPES), "order")
        page.title(f"{kind.capitalize()} {story['order']} of {story['date'] or 'no trading day'}")
        others = story["other_dates"]
        more = f" and {len(others) - _LISTED_DATES} earlier dates" if len(others) > _LISTED_DATES else ""
        page.facts(
            [
                ("Fund", story["fund"]),
                ("Manager", story["manager"]),
                ("Outcome", _standing(story)),
                ("Replayed from", source),
            ]
        )
        if others:
            dates = ", ".join(others[-_LISTED_DATES:])
            page.say(f"This id was also used on {dates}{more}: choose with --date.", "yellow")
        page.heading("What happened")
        page.table((">seq", "=when", "event", "result"), map(_timeline_row, story["steps"]))
        for step in story["steps"]:
            if step["explanation"] and not step["explanation"]["repeat"]:
                _show_explanation(page, step["explanation"])


def _standing(order: Json) -> str:
    if "filled" not in order or (order["status"] in ("blocked", "held") and order["filled"] == "0"):
        return str(order["status"]).replace("_", " ")
    words = f"{order['status']}: {grouped(order['filled'])} of {grouped(order['quantity'])} filled"
    return words + (f", {grouped(order['reserved'])} reserved" if order["reserved"] != "0" else "")


def _timeline_row(step: Json) -> list[object]:
    explanation = step["explanation"]
    results: list[object] = []
    if explanation:
        hits = ", ".join(dict.fromkeys(hit["rule"] for hit in explanation["decision"]["hits"]))
        repeat = f", a repeat of event {explanation['decision']['seq']}" if explanation["repeat"] else ""
        results.append(marked(explanation["verdict"]) + Text((f" ({hits})" if hits else "") + repeat))
    if step["changed"] and not (explanation and step["after"]["status"] in ("held", "blocked", "approved")):
        results.append(_standing(step["after"]))
    results += [
        f"{out.get('kind', 'reject')}: {out.get('message') or out['reason']}" for out in step["outputs"]
    ]
    return [step["seq"], _when(step), _event_words(step), results or "no change to the order"]


def _when(step: Json) -> str | None:
    try:
        return read_time(step["received"]).astimezone(BEIJING).isoformat(" ", "seconds")
    except (InvalidEvent, OverflowError):
        date: str | None = step["date"]
        return date


def _number(value: object) -> str:
    try:
        return plain(read_number(value), ONE, ",")
    except InvalidEvent:
        return str(value)[:40]


def _event_words(step: Json) -> str:
    event, kind = step["event"], step["type"]
    if event is None:
        return "a new day" if kind == "day" else f"a change of {kind}"
    if kind == "approval":
        answer = "approves" if event.get("approve") is True else "refuses"
        return f"approval {event.get('id')}: {event.get('by')} {answer}"
    if kind == "payment":
        route = f"to {event.get('payee')}, from {event.get('sender')}"
        return f"payment {event['id']}: {_number(event.get('amount'))} yuan {route}"
    if kind == "distribution":
        return f"distribution {event['id']}: {_number(event.get('per_unit'))} yuan a unit"
    if kind == "bust":
        return f"bust {event.get('id')} of fill {event.get('fill')}"
    if kind == "cancel":
        return "cancel" + (f", {_number(event['filled'])} traded" if event.get("filled") is not None else "")
    terms = [
        event.get("side"),
        event.get("quantity") and _number(event["quantity"]),
        event.get("instrument"),
        event.get("price") and f"at {_number(event['price'])}",
    ]
    name = "dry run" if event.get("dry_run") is True else kind
    return f"{name} {event.get('id')}: {' '.join(str(term)[:256] for term in terms if term)}"


def _show_explanation(page: Page, explanation: Json) -> None:
    name = "dry run" if explanation["dry_run"] else explanation["type"]
    page.title(f"Decision on {name} {explanation['request']}: {explanation['verdict'].upper()}")
    page.facts(_circumstances(explanation))
    judged = explanation["rules"]
    set_aside = [row for row in explanation["not_judged"] if row["why"] in _SET_ASIDE]
    if objections := [row for row in judged if row["outcome"] != "pass"]:
        page.heading("Why")
        page.table(
            ("=result", "rule", "reason"),
            ([marked(r["outcome"]), _name(r), r["message"]] for r in objections),
        )
    if measured := [row for row in (*judged, *set_aside) if row["figures"]]:
        page.heading("Limits, if this request and every open adverse order filled")
        columns = ("=result", "rule", "=figure", ">yuan or units", ">share")
        page.table(columns, map(_figures_row, measured), ruled=True)
    _show_open_orders(page, measured)
    if checks := [row for row in judged if row["outcome"] == "pass" and not row["figures"]]:
        page.heading("Other rules that judged it, and found nothing")
        page.table(("=rule", "title", "clause"), ([r["rule"], titles(r), _clause(r)] for r in checks))
    _show_not_judged(page, explanation["not_judged"])


def _circumstances(explanation: Json) -> Iterator[tuple[str, object]]:
    decision, terms, book, approval = (
        explanation[name] for name in ("decision", "terms", "book", "approval")
    )
    yield "Decision", f"{decision['id']}, on {explanation['date'] or 'no trading day'}"
    yield "Fund", " ".join(filter(None, (explanation["fund"], explanation["fund_name"])))
    if terms:
        parts = [
            f"{terms['side']} {grouped(terms['quantity'])}",
            terms["instrument"],
            terms["price"] and f"at {terms['price']}",
            terms["mark"] and f"(mark {terms['mark']})",
            terms["maturity"] and f"until {terms['maturity']}",
            terms["counterparty"] and f"with {terms['counterparty']}",
        ]
        yield "Order", " ".join(filter(None, parts))
        yield "Already filled", terms["filled"] != "0" and grouped(terms["filled"])
        yield "Trader", terms["trader"]
    yield from _instruction_facts(explanation["instruction"] or {})
    yield "Largest allowed", grouped(explanation["max_quantity"])
    if approval:
        yield (
            "Approved by" if approval["approve"] else "Refused by",
            f"{approval['by']}: {approval['reason']}",
        )
        yield "Overrides", ", ".join(approval["override"])
    yield "Valuation of", explanation["valuation_date"]
    if book:
        yield "Book, in yuan", "NAV {}, total assets {}, cash {}".format(*map(grouped, book.values()))
    yield "Rulebooks", [f"{book['name']}, version {book['version']}" for book in explanation["rulebooks"]]
    yield (
        "Waivers",
        [
            f"{w['id']} of {w['rule']}, {w['from']} to {w['until']}, by {w['by']}: {w['reason']}"
            for w in explanation["waivers"]
        ],
    )


def _instruction_facts(terms: Json) -> Iterator[tuple[str, object]]:
    for name, label in _INSTRUCTION_LABELS.items():
        yield label, grouped(terms.get(name)) if label.endswith("yuan") else terms.get(name)
    if "booked" in terms:
        yield "Counted as", "a debt that the book already has" if terms["booked"] else "new spending"


def _clause(row: Json) -> str:
    return f"{row['rulebook']} {row['clause']}" if row["rulebook"] else "every fund"


def _name(row: Json) -> str:
    return f"{row['rule']} ({row['group']})" if row["group"] else str(row["rule"])


def _figures_row(row: Json) -> list[object]:
    figures = row["figures"]
    lines: list[tuple[str, str | None, str | None]]
    if figures["kind"] == "delivery":
        lines = [("held", figures["held"], None), ("pledged or ordered", figures["reserved"], None)]
        lines += [("this order", figures["order"], None), ("left free", figures["headroom"], None)]
    else:
        shares = figures["unit"] != "yuan" and figures["of"]
        lines = [
            ("held", figures["held"], shares and level(figures, figures["held_ratio"])),
            ("+ open orders", figures["reserved"], None),
            ("+ this order", figures["order"], None),
            ("= worst case", figures["worst"], shares and level(figures, figures["ratio"])),
            *([("base", figures["base"], None)] if shares else []),
            ("limit", "", bound(figures) if row["rule"] != "cash" else "≥ 0"),
            ("headroom", figures["headroom"], None),
        ]
    base = base_name(figures)
    scope = "summed over the manager's funds" if figures["manager_wide"] else None
    about = [_name(row), row["title"], row["title_zh"] if row["title_zh"] != row["title"] else None]
    return [
        marked(row.get("outcome") or row["why"]),
        [*about, faint(_clause(row)), faint(base and f"base: {base}"), faint(scope)],
        [name for name, _, _ in lines],
        ["not known" if number is None else number and amount(figures, number) for _, number, _ in lines],
        [share or "" for _, _, share in lines],
    ]


def _show_open_orders(page: Page, rows: list[Json]) -> None:
    orders: dict[tuple[str, str], tuple[Json, list[str]]] = {}
    for row in rows:
        for order in row["open_orders"]:
            orders.setdefault((order["date"], order["order"]), (order, []))[1].append(row["rule"])
    if not orders:
        return
    page.heading("Open orders counted")
    page.table(
        ("order", "=date", "fund", "trade", ">unfilled", "counted in"),
        (
            [
                *(order[name] for name in ("order", "date", "fund")),
                f"{order['side']} {order['instrument'] or ''}",
                grouped(order["quantity"]),
                ", ".join(dict.fromkeys(rules)),
            ]
            for order, rules in list(orders.values())[:_LISTED_ORDERS]
        ),
    )
    if len(orders) > _LISTED_ORDERS:
        page.say(f"And {counted(len(orders) - _LISTED_ORDERS, 'other')}: --format json lists them all.")


def _show_not_judged(page: Page, rows: list[Json]) -> None:
    if not rows:
        return
    page.heading("Rules that did not judge it")
    table = []
    for why, words in _WHY_NOT.items():
        these = [row for row in rows if row["why"] == why]
        if why in _SET_ASIDE:
            table += [[words, [f"{row['rule']}, {_clause(row)}", row["message"]]] for row in these]
        elif these:
            table.append([words, ", ".join(row["rule"] for row in these)])
    page.table(("=why", "rules"), table)
