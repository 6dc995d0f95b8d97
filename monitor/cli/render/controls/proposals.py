"""Pending proposals, and what each would do."""

from rich.text import Text

from monitor.cli.render.controls.changes import show_facts, subject_of, what_changed, when
from monitor.cli.render.controls.rulebooks import show_rule_changes
from monitor.cli.render.page import Page, faint, grouped, marked
from monitor.model.outputs import Json

_EFFECT_STYLES = {"opens": "bold red", "invalidates": "bold red", "changes": "yellow"}
_EFFECTS_IN_A_LIST = 10


def show_proposals(page: Page, answer: Json) -> None:
    proposals = answer["proposals"]
    if not proposals:
        page.say("No such proposal is pending.")
        return
    rows = (
        [each["change"], when(each), each["by"], [subject_of(each), *what_changed(each), _obstacle(each)]]
        for each in proposals
    )
    page.table((">change", "=proposed", "by", "what"), rows, ruled=True)
    for each in proposals:
        if each.get("effects"):
            page.title(f"If {each['change']} is approved now: {subject_of(each)}")
            _show_effects(page, each["effects"], _EFFECTS_IN_A_LIST)


def _obstacle(proposal: Json) -> Text | None:
    words = faint(proposal["obstacle"] and f"It cannot be approved: {proposal['obstacle']}")
    return words and Text(words.plain, "bold red")


def show_proposal(page: Page, answer: Json) -> None:
    proposal = answer["proposal"]
    show_facts(page, proposal, "Proposed")
    if (effects := proposal["effects"]) is None:
        page.say("")
        page.say(_obstacle(proposal))
        return
    if effects["rulebook"]:
        page.title("The rulebook  版本对比")
        show_rule_changes(page, effects["rulebook"])
    elif proposal["what"] == "rulebook":
        page.title("The new rulebook  规则手册")
        for line in proposal["event"]["text"].expandtabs().splitlines():
            page.say(line)
    page.title("If it is approved now  影响")
    _show_effects(page, effects, None)


def _show_effects(page: Page, effects: Json, most: int | None) -> None:
    if overridden := effects["overridden"]:
        page.say(f"{_whose_order(overridden['order'])}: {_terms(overridden['order'])}")
        for hit in overridden["hits"]:
            page.say(f"  {hit['rule']} (overridden): {hit['message']}", "yellow")
    if decision := effects["decision"]:
        page.say(Text("The order's verdict would be ").append(marked(decision["verdict"])))
        for hit in decision["hits"]:
            page.say(f"  {hit['rule']} ({hit['action']}): {hit['message']}")
    for name, columns, row_of in (
        ("breaches", ("=breach", "=on", "of", "what"), _breach_row),
        ("orders", ("=order", "=on", "which", "why"), _order_row),
    ):
        if shown := effects[name][:most]:
            page.say("")
            page.table(columns, map(row_of, shown), ruled=True)
        if more := effects[f"total_{name}"] - len(shown):
            page.say(f"And {more:,} more.", "dim")
    if not (effects["breaches"] or effects["orders"] or decision):
        page.say("No breach, and no open or held order, would be affected.")
    for alert in effects["alerts"][:most]:
        page.say(f"{alert['kind']}: {alert['message']}", "yellow")
    if later := effects["judged_on"][1:]:
        page.say(f"Also judged on {', '.join(later)}, with no trade and no move in prices.", "dim")
    if effects["not_judged_from"]:
        page.say(f"What it does from {effects['not_judged_from']} on was not judged.", "yellow")


def _effect(row: Json) -> Text:
    return Text(row["effect"], _EFFECT_STYLES.get(row["effect"], "green"))


def _breach_row(row: Json) -> list[object]:
    moved = [
        f"{name}: {_figure(name, was)} → {_figure(name, row[name])}"
        for name, was in (row["otherwise"] or {}).items()
        if was != row[name]
    ]
    return [
        [_effect(row), faint(row["case"] and f"case {row['case']}")],
        [row["on"], faint(row["at_close"] and "at the close")],
        [row["fund"] or "manager-wide", row["rule"], faint(row["group"])],
        [*moved, row["message"] if row["effect"] == "opens" else faint(row["message"])],
    ]


def _figure(name: str, value: str | None) -> str:
    return (grouped(value) if name == "excess" else value) or "none"


def _whose_order(order: Json) -> str:
    return f"{order['order']} of {order['fund']}, {order['status']}"


def _terms(order: Json) -> str:
    terms = (order["side"], grouped(order["quantity"]), order["instrument"] or order["counterparty"])
    return " ".join(filter(None, terms))


def _order_row(row: Json) -> list[object]:
    return [
        _effect(row),
        row["on"],
        [_whose_order(row["order"]), faint(_terms(row["order"]))],
        [
            *(f"{each['rule']}: {each['message']}" for each in row["blocked_by"]),
            faint(row["lifted"] and f"no longer blocked by {', '.join(row['lifted'])}"),
        ],
    ]
