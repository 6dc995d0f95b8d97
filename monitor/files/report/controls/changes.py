"""The section on changes of controls: applied, refused, and waiting for a second signature."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from monitor.engine.views.codes import codes_of
from monitor.engine.views.controls.changes import (
    ChangeRow,
    ProposalRow,
    applied_changes,
    has_four_eyes,
    pending_proposals,
    refused_changes,
)
from monitor.files.report.context import Context, Rows, moment_words
from monitor.files.report.controls.control_log import ControlLog
from monitor.files.report.controls.differences import WordedDifference
from monitor.files.report.document import Cell, ReportSection, Tone
from monitor.model.dates import Day
from monitor.model.messages.chinese import in_chinese

_TONES: dict[str, Tone] = {"refused": "muted", "pending": "warn"}


class ListedChange(NamedTuple):
    status: str
    row: ChangeRow | ProposalRow
    proposal: ChangeRow | None = None  # If that was made on the report's days.
    obstacle: str | None = None
    is_unlogged: bool = False


def changes_of(context: Context, log: ControlLog, first: Day | None, last: Day) -> list[ListedChange]:
    """With no `first`, what was set up before the first day is among them."""
    manager = context.manager
    applied = list(applied_changes(manager, first=first, last=last))[::-1]
    refused = (row for row in refused_changes(manager) if (first or "") <= (row["date"] or "") <= last)
    every = [
        *(ListedChange("applied", row, is_unlogged=True) for row in log.unlogged),
        *(ListedChange("applied", row, log.proposed.get(row["change"])) for row in applied),
        *(ListedChange("refused", row, log.proposed.get(row["change"])) for row in refused),
        *(ListedChange("pending", row, obstacle=row["obstacle"]) for row in pending_proposals(manager)),
    ]
    return sorted((each for each in every if _is_shown(context, each)), key=lambda each: each.row["seq"])


def _is_shown(context: Context, change: ListedChange) -> bool:
    """A proposal that would change nothing is shown while it waits, since someone must answer it."""
    fund = change.row["fund"]
    if (
        change.status == "refused"
        and change.proposal
        and change.proposal["unchanged"]
        and not change.row["confirmation"]
    ):
        return False
    return fund is None or context.covers(context.spelling(fund))


def controls_fact(context: Context, listed: list[ListedChange]) -> tuple[str, str]:
    words, counts = context.words, Counter(each.status for each in listed)
    sentences = (
        words["change_counts"].format_map(counts),
        words[f"four_eyes.{has_four_eyes(context.manager)}"],
    )
    return words["controls_fact"], words["between_sentences"].join(sentences)


def changes(context: Context, listed: list[ListedChange]) -> ReportSection:
    words, rows = context.words, Rows()
    for change in listed:
        row, letter = change.row, change.row["confirmation"]
        cells: dict[str, Cell] = {
            "when": "\n".join(_when(context, change)),
            "change": row["change"],
            "what": "\n".join(subject_of_change(context, row)),
            "difference": "\n".join(_difference(context, change)),
            "author": row["by"] or words["not_recorded" if change.is_unlogged else "not_named"],
            "reason": row["reason"],
            "second_signature": context.signed(row["reviewed_by"], row["review_reason"]),
            "confirmation": letter and f"{letter['reference']}\n{letter['date']}",
            "status": words[f"state.{change.status}"],
        }
        rows.append((cells, _TONES.get(change.status, "")))
    names = "when change what difference author reason second_signature confirmation status"
    return context.section("changes", rows, names, "changes_note")


def _when(context: Context, change: ListedChange) -> Iterator[str]:
    yield moment_words(change.row["date"], change.row["received"]) or context.words["before_first"]
    if change.proposal and change.proposal["date"] not in (None, change.row["date"]):
        yield context.words["proposed_on"].format(change.proposal["date"])


def subject_of_change(context: Context, row: ChangeRow | ProposalRow) -> Iterator[str]:
    words, what, name, fund = context.words, row["what"], row["name"], row["fund"]
    title = words[f"what.{what}"].format(row["case"])
    if name and what == "list":
        name = words.named("list", name)
    elif name and what == "case":
        name = context.title(fund, name)
    elif name and what in ("halt", "resume"):
        name = words["trader"].format(name)
    yield words["tally"].format(title, name) if name else title
    if fund and what != "fund":
        yield words["tally"].format(words["fund"], fund)
    elif what in ("list", "halt", "resume"):
        yield words["every_fund"]
    if row["effective"] and row["effective"] != row["date"]:
        yield words["takes_effect"].format(row["effective"])


def _difference(context: Context, change: ListedChange) -> Iterator[str]:
    words, row = context.words, change.row
    lines = list(WordedDifference(context, row).lines())
    yield from lines
    if row["confirmation"] and not lines:
        yield words["only_confirms"]
    elif change.status == "pending" and row["unchanged"]:
        yield words["changes_nothing"]
    if cause := change.obstacle:
        said = in_chinese({"message": cause, **codes_of(cause)}) if words.language == "zh" else cause
        yield words["cannot_approve"].format(said)
