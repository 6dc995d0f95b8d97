"""Changes: who made each, and what it altered."""

from collections.abc import Iterator

from rich.text import Text

from monitor.cli.render.output_table import printable
from monitor.cli.render.page import Page, counted, faint
from monitor.model.dates import BEIJING, read_time
from monitor.model.errors import InvalidEvent
from monitor.model.outputs import Json

_SIGNS = {"added": ("+", "green"), "removed": ("-", "red"), "changed": ("~", "yellow")}
_NAMES_IN_A_ROW = 5


def when(row: Json) -> list[object]:
    """Its trading day, and when it arrived, in Beijing."""
    try:
        arrived = read_time(row["received"]).astimezone(BEIJING)
    except InvalidEvent:  # A file of events need not say.
        return [row["date"]]
    is_same_day = arrived.date().isoformat() == row["date"]
    return [row["date"], faint(arrived.strftime("%H:%M:%S" if is_same_day else "%m-%d %H:%M"))]


def subject_of(change: Json) -> str:
    fund = change["fund"] if change["what"] != "fund" else None
    return " ".join(filter(None, (change["what"], change["name"], fund and f"({fund})")))


def signatures(change: Json) -> list[object]:
    second = f"{'✗' if _is_refused(change) else '✓'} {change['reviewed_by']}"
    return [change["by"] or faint("not named"), change["reviewed_by"] and second]


def _is_refused(change: Json) -> bool:
    return change.get("outcome") == "refused"


def letter_of(change: Json) -> str | None:
    letter = change["confirmation"]
    return letter and f"{letter['reference']} of {letter['date']}"


def difference_lines(difference: Json, most: int | None = _NAMES_IN_A_ROW) -> Iterator[object]:
    for each in (fields := difference["fields"][:most]):
        values = (each["to"],) if each["from"] is None else (each["from"], each["to"])
        yield f"{each['field']}: {' → '.join('none' if value is None else value for value in values)}"
    if more := difference["counts"]["fields"] - len(fields):
        yield f"and {counted(more, 'more field')}"
    for side, (sign, style) in _SIGNS.items():
        if names := difference[side][:most]:
            more = difference["counts"][side] - len(names)
            yield Text(
                f"{sign} {printable(', '.join(names))}" + (f" and {more:,} more" if more else ""), style
            )


def what_changed(change: Json) -> list[object]:
    starts = (
        change["effective"] if change["effective"] != change["date"] and change["what"] != "waiver" else None
    )
    letter = letter_of(change)
    return [
        Text(f"REFUSED: {printable(change['review_reason'])}", "bold red") if _is_refused(change) else None,
        *difference_lines(change["difference"]),
        starts and f"effective {starts}",
        faint(change["reason"]),
        faint(letter and f"custodian's letter {letter}"),
    ]


def changes_table(page: Page, changes: list[Json]) -> None:
    rows = (
        [each["change"], when(each), signatures(each), [subject_of(each), *what_changed(each)]]
        for each in changes
    )
    page.table(
        (">change", "=settled" if any(map(_is_refused, changes)) else "=applied", "by", "what"),
        rows,
        ruled=True,
    )


def show_history(page: Page, answer: Json, flags: str) -> None:
    page.heading("Who changed it")
    if not answer["changes"]:
        page.say("The log has no change of it.")
        return
    changes_table(page, answer["changes"])
    if earlier := answer["total_changes"] - len(answer["changes"]):
        page.say(f"And {earlier:,} earlier: see `monitor controls changes {flags}`", "dim")


def show_log(page: Page, answer: Json) -> None:
    if answer["changes"]:
        changes_table(page, answer["changes"])
    else:
        page.say("The log has no such change.")
    if refusals := answer["refusals_left_out"]:
        page.say(
            f"Left out: {counted(refusals, 'refused proposal')}. Add --outcome refused, or all.", "yellow"
        )


def show_facts(page: Page, change: Json, verb: str) -> None:
    """With every name that its difference has."""
    page.facts(
        [
            ("What", subject_of(change)),
            (verb, Text(" ").join(Text(each) if isinstance(each, str) else each for each in _parts(change))),
            ("By", change["by"] or "not named"),
            ("Reason", change["reason"]),
            ("Refused by" if _is_refused(change) else "Approved by", change["reviewed_by"]),
            ("Their reason", change["review_reason"]),
            ("Effective", change["effective"]),
            ("Custodian's letter", letter_of(change)),
            ("Difference", list(difference_lines(change["difference"], None)) or "none"),
        ]
    )


def _parts(change: Json) -> list[str | Text]:
    return [*(each for each in when(change) if isinstance(each, str | Text)), f"(event {change['seq']})"]


def show_change(page: Page, answer: Json) -> None:
    show_facts(page, answer["change"], answer["change"]["outcome"].capitalize())


def show_policy(page: Page, answer: Json) -> None:
    if answer["four_eyes"]:
        page.say("On: a change of the controls waits for a second person.", "green")
    else:
        page.say("Off: one person can change any control.", "bold red")
    page.say(f"Pending: {counted(answer['proposals'], 'proposal')}.")
    show_history(page, answer, "--what policy")
