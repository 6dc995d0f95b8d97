"""Pairs each of a case's notices with its reply, and says when and by whom that was recorded."""

from typing import NamedTuple

from monitor.engine.views.controls.cases import CaseRow, StepRow
from monitor.engine.views.filing.case_facts import awaited_notices
from monitor.engine.views.filing.names import reply_due
from monitor.files.report.context import Context
from monitor.files.report.controls.cases import signers
from monitor.files.report.document import Cell
from monitor.model.dates import Day

UNANSWERED = ("awaits_reply", "reply_overdue")


class FiledNotice(NamedTuple):
    date: Day
    due: Day
    status: str
    reply: StepRow | None  # The entry that has it. If the notice is unanswered, it is dated ahead.

    @property
    def replied(self) -> Day | None:
        return self.reply["replied"] if self.reply and self.status not in UNANSWERED else None


def notices_in(context: Context, case: CaseRow | None) -> list[FiledNotice]:
    """Oldest first, as of the report's day."""
    if case is None or case["notice"] is None:
        return []
    record, awaited = case["record"], awaited_notices(context.manager, case["case"])
    entered = {day: place for place, step in reversed(list(enumerate(record))) if (day := step["notice"])}
    found = []
    for date, place in sorted(entered.items()):
        due = reply_due(context.manager, date)
        answer = None if date in awaited else _place_of_reply(record, date, place)
        reply = None if answer is None else record[answer]
        if reply is None or (replied := reply["replied"] or "") > context.date:
            status = "reply_overdue" if due < context.date else "awaits_reply"
        elif replied > due:
            status = "answered_late"
        elif any(
            step["kind"] == "reply_overdue" and due < (step["date"] or "") for step in record[place:answer]
        ):
            status = "recorded_late"
        else:
            status = "answered"
        found.append(FiledNotice(date, due, status, reply))
    return found


def _place_of_reply(record: list[StepRow], notice: Day, entered: int) -> int | None:
    """Of the one with the earliest date. `entered` is the notice's own place in the record."""
    is_first = not any(step["notice"] for step in record[:entered])

    def could_answer_ahead(step: StepRow, day: Day) -> bool:
        return day <= (step["date"] or "") and (day > notice or is_first)

    replies = [
        (place < entered and not could_answer_ahead(step, day), day, place)
        for place, step in enumerate(record)
        if (day := step["replied"]) and day >= notice
    ]
    return min(replies)[2] if replies else None


def is_unanswered(context: Context, case: CaseRow | None) -> bool:
    return any(each.status in UNANSWERED for each in notices_in(context, case))


def current_notice(notices: list[FiledNotice]) -> FiledNotice | None:
    """The oldest that is unanswered, or else the latest."""
    return next((each for each in notices if each.status in UNANSWERED), notices[-1] if notices else None)


def reply_remark(context: Context, notice: FiledNotice) -> str | None:
    if (step := notice.reply) is None:
        return None
    key = "ahead" if notice.status in UNANSWERED else "late" if notice.status == "recorded_late" else "plain"
    return context.words[f"reply_recorded.{key}"].format(
        step["replied"], step["date"], signers(context, step)
    )


def reply_remarks(context: Context, notices: list[FiledNotice]) -> list[str]:
    """Of the current notice's reply, and of any other that was recorded once it was overdue."""
    current = current_notice(notices)
    told = (each for each in notices if each is current or each.status == "recorded_late")
    return list(dict.fromkeys(filter(None, (reply_remark(context, each) for each in told))))


def case_cells(context: Context, case: CaseRow, notices: list[FiledNotice]) -> dict[str, Cell]:
    """With its current notice, and the reply to that."""
    words, notice = context.words, current_notice(notices)
    if notice is None:
        reply = case["replied"] if (case["replied"] or "") <= context.date else None
    elif notice.status in UNANSWERED:
        reply = words["reply_overdue_since" if notice.status == "reply_overdue" else "reply_due_on"]
        reply = reply.format(notice.due)
    else:
        marks = [words[f"state.{notice.status}"]] * (notice.status != "answered")
        reply = "\n".join([str(notice.replied), *marks])
    return {"case": case["case"], "owner": case["owner"], "notice": notice and notice.date, "reply": reply}
