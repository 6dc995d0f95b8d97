"""What reports read from a case's record: its corrections, its figures, and how it closed."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, cast

from monitor.engine.views.controls.cases import StepRow
from monitor.engine.views.controls.changes import ChangeRow
from monitor.files.report.context import Context
from monitor.model.dates import Day
from monitor.rules.rule import ReadingFields

_CURING_EVENTS = ("fill", "bust", "price", "adjustment", "valuation", "day", "close")


class Closer(NamedTuple):
    """The event at which a breach closed."""

    type: str
    statement: Day | None = None
    is_correction: bool = False  # Of a statement of the same date.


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


def signers(context: Context, step: StepRow | ChangeRow) -> str:
    return context.words["between_signers"].join(filter(None, [step["by"], step["reviewed_by"]]))


def correction_remarks(context: Context, record: Sequence[StepRow]) -> list[str]:
    return [
        context.words["corrected_by"].format(step["date"], signers(context, step), text)
        for step, text in corrections(context, record)
    ]


def curing_words(context: Context, because: str | None, closer: Closer | None) -> str | None:
    """What came just before a cure. `because` is as the engine has it."""
    if because != "cured" or closer is None or closer.type not in _CURING_EVENTS:
        return None
    how = "correction" if closer.is_correction else closer.type
    return context.words[f"closer.{how}"].format(closer.statement)


def closing_words(context: Context, because: str | None, closer: Closer | None = None) -> str:
    how = curing_words(context, because, closer)
    return context.words["closed.by"].format(how) if how else context.words[f"closed.{because}"]


def figures_of(step: StepRow) -> ReadingFields | None:
    return cast(ReadingFields | None, step["reading"])
