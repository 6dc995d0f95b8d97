"""What reports read from a case's record: its notices with their replies, and its corrections."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, cast

from monitor.engine.views.controls.cases import CaseRow, StepRow
from monitor.files.report.context import Context
from monitor.files.report.document import Cell
from monitor.rules.rule import ReadingFields


class Correction(NamedTuple):
    step: StepRow
    text: str


def corrections(context: Context, record: Sequence[StepRow]) -> Iterator[Correction]:
    """Of `opened` or `cause`, by a person."""
    words = context.words
    for before, step in pairwise(record):
        moved = []
        if step["opened"] != before["opened"]:
            moved.append(f"{words['opened']} {before['opened']} → {step['opened']}")
        if step["cause"] != before["cause"]:
            was, now = (words.named("cause", each["cause"]) for each in (before, step))
            moved.append(f"{words['cause']} {was} → {now}")
        if moved and step["kind"] == "entry":
            yield Correction(step, words["between_names"].join(moved))


def signers(context: Context, step: StepRow) -> str:
    return context.words["between_signers"].join(filter(None, [step["by"], step["reviewed_by"]]))


def correction_remarks(context: Context, record: Sequence[StepRow]) -> list[str]:
    return [
        context.words["corrected_by"].format(step["date"], signers(context, step), text)
        for step, text in corrections(context, record)
    ]


def case_cells(context: Context, case: CaseRow) -> dict[str, Cell]:
    """With its latest notice, and the reply to that."""
    reply = case["replied"]
    if case["awaits_reply"]:
        key = "reply_overdue_since" if case["reply_overdue"] else "reply_due_on"
        reply = context.words[key].format(case["reply_due"])
    return {"case": case["case"], "owner": case["owner"], "notice": case["notice"], "reply": reply}


def figures_of(step: StepRow) -> ReadingFields | None:
    return cast(ReadingFields | None, step["reading"])
