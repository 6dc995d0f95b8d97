"""The register of breaches, and one case's record."""

from rich.text import Text

from monitor.cli.render.controls.changes import signatures, when
from monitor.cli.render.page import Page, faint, grouped, titles
from monitor.model.outputs import Json

_CLOSINGS = {
    "cured": "cured",
    "limit_changed": "limit changed",
    "data_changed": "data changed",
    "rule_gone": "its rule left",
    "merged": "merged into another",
}
_OF_AN_ENTRY = {"owner": "assigned to", "notice": "the custodian's notice of", "replied": "replied on"}
_CLOCK = ("cause", "opened", "deadline")


def _status(case: Json) -> Text:
    if case["status"] == "closed":
        because, is_late = case["closed_because"], case["closed_late"]
        style = "green" if because == "cured" and not is_late else "yellow"
        return Text(_CLOSINGS[because] + (", late" if is_late else ""), style)
    return Text("overdue" if case["overdue"] else "open", "bold red")


def _whose(case: Json) -> str:
    among = f"funds at {case['custodian']}" if case["custodian"] else ", ".join(case.get("funds", ()))
    return str(case["fund"] or among or "manager-wide")


def _deadline(case: Json) -> str:
    return (case["deadline"] or "none") + (", provisional" if case["provisional"] else "")


def _reply(case: Json) -> Text | str | None:
    if case["awaits_reply"]:
        is_late = case["reply_overdue"]
        return Text(
            f"reply {'was due' if is_late else 'due'} {case['reply_due']}",
            "bold red" if is_late else "yellow",
        )
    if case["reply_recorded_late"]:
        return Text(f"replied {case['replied']}; a reply was recorded late", "yellow")
    return case["replied"] and f"replied {case['replied']}"


def show_register(page: Page, answer: Json) -> None:
    rows = [
        [
            each["case"],
            [_whose(each), each["rule"], faint(each["group"]), faint(each["group_name"])],
            [each["opened"], faint(each["cause"])],
            [each["deadline"], faint(each["provisional"] and "provisional")],
            [_status(each), each["closed"]],
            [each["owner"], _reply(each)],
        ]
        for each in answer["cases"]
    ]
    if rows:
        page.table((">case", "of", "=opened", "=deadline", "status", "owner, reply"), rows, ruled=True)
    else:
        page.say("The register has no such case.")


def show_case(page: Page, answer: Json) -> None:
    case = answer["case"]
    page.facts(
        [
            ("Of", _whose(case)),
            ("Rule", [case["rule"], case["title"] and titles(case["title"], case["title_zh"])]),
            ("Clause", ", ".join(filter(None, (case["rulebook"], case["clause"])))),
            ("Group", case["group"] and [case["group"], case["group_name"]]),
            ("Status", _status(case)),
            ("Opened", f"{case['opened']}, {case['cause']}"),
            ("Deadline", _deadline(case)),
            ("Closed", case["closed"]),
            ("Owner", case["owner"]),
            ("Notice", case["notice"] and [case["notice"], _reply(case)]),
        ]
    )
    page.heading("Record")
    steps: list[Json] = case["record"]
    rows = (
        [step["seq"], when(step), step["kind"].replace("_", " "), _step_lines(step, earlier)]
        for earlier, step in zip([{}, *steps], steps, strict=False)
    )
    page.table((">seq", "=date", "=step", "what"), rows, ruled=True)


def _step_lines(step: Json, earlier: Json) -> list[object]:
    moved = [f"{name} {step[name] or 'none'}" for name in _CLOCK if step[name] != earlier.get(name)]
    lines: list[object] = [", ".join(moved) or None, faint(step["reading"] and _figures(step["reading"]))]
    if step["kind"] == "entry":
        lines += [f"{words} {step[name]}" for name, words in _OF_AN_ENTRY.items() if step[name]]
        if step["reply_recorded_late"]:
            lines.append(Text("recorded only after the reply was told overdue", "yellow"))
        signed = " ".join(map(str, filter(None, signatures(step))))
        lines += [
            *(step["note"] or "").splitlines(),
            faint(": ".join(filter(None, (f"by {signed}", step["reason"])))),
        ]
    return lines


def _figures(reading: Json) -> str:
    """As the alerts have them: a limit may be a share, yuan, days or a multiple."""
    return ", ".join(f"{name} {grouped(value)}" for name, value in reading.items() if value is not None)
