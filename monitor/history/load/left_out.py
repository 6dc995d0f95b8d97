"""What a load leaves out after its stops, as events to send again, and what their sender must know."""

from monitor.history.archive import Archive
from monitor.history.load.plan import Archived, Stops, archived
from monitor.model import wire
from monitor.model.dates import Day, beijing_date
from monitor.model.errors import quote
from monitor.model.event_types import type_of
from monitor.model.journal import RESTORED

# Sent again, these would repeat a wrong date, lift the block before the book is checked, or approve whichever
# proposal has that `seq` by then.
_NOT_TO_RESEND = ("day", "close", "resume", "review")
_LINES_NAMED = 20


class LeftOut:
    """What was no JSON object was a reject, and is passed over."""

    def __init__(self, archive: Archive, stops: Stops) -> None:
        self.lines: list[bytes] = []
        self._first_lines: dict[Day, int] = {}
        self._days: list[tuple[int, wire.Decoded]] = []  # Each with the line that follows it.
        self._reviews: list[tuple[int, wire.Decoded]] = []  # Likewise.
        self._signed: list[int] = []
        self._misrouted = 0
        for each in archived(archive):
            if (
                each.is_left_out(stops)
                and each.offset != stops[each.event.manager]
                and each.event.error is None
                and RESTORED not in (each.entry.attachments or ())
            ):
                self._add(each)

    def _add(self, each: Archived) -> None:
        event, row, number = each.event, type_of(each.event.fields), len(self.lines) + 1
        if row and each.entry.topic not in (None, *row.topics):
            self._misrouted += 1  # `publish` would put it on the topic that its sender may not write to.
        elif not row or row.name not in _NOT_TO_RESEND:
            # In valid JSON a line break can only be white space.
            self.lines.append(event.raw.replace(b"\r", b" ").replace(b"\n", b" ") + b"\n")
            self._first_lines.setdefault(beijing_date(each.arrived), number)
            if row and row.signed:
                self._signed.append(number)
        elif row.name == "day" and wire.TICK not in (each.entry.attachments or ()):
            self._days.append((number, event))
        elif row.name == "review":
            self._reviews.append((number, event))

    def notes(self, file: str) -> list[str]:
        notes = [
            f"What came on {date} starts at line {n} of {file}." for date, n in self._first_lines.items()
        ]
        for number, event in self._days:
            date = quote(event.fields.get("date"))
            notes.append(f"A `day` of {quote(event.manager)} for {date} stood before line {number}.")
        for number, event in self._reviews:
            change, by = quote(event.fields.get("change")), quote(event.fields.get("by"))
            answer = "approve" if event.fields.get("approve") is True else "refuse"
            notes.append(
                f"A `review` by {by}, to {answer} change {change} of {quote(event.manager)}, "
                f"stood before line {number}."
            )
        if self._reviews:
            notes.append(
                f"No `review` is in {file}, but the proposals are, refused ones too. They get new numbers, "
                "and must be reviewed again. Check first that four eyes is on, or they apply at once."
            )
        if self._misrouted:
            notes.append(f"Not in {file}: {self._misrouted:,} that were rejected for their topic.")
        if signed := self._signed:
            more = f" and {len(signed) - _LINES_NAMED:,} more" if len(signed) > _LINES_NAMED else ""
            notes.append(
                f"Signed lines of {file}: {', '.join(map(str, signed[:_LINES_NAMED]))}{more}. "
                "Over HTTP `by` becomes the token's name, so have each signer send their own."
            )
        return notes
