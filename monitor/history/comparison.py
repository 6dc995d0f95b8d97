"""Sets the outputs that the journal gives against those that were published."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from hashlib import blake2b
from sys import intern
from typing import NamedTuple

import orjson

from monitor.history.published import Published
from monitor.history.replay import Step
from monitor.model.dates import Day
from monitor.model.errors import quote
from monitor.model.output_kinds import DECISIONS, REJECTS
from monitor.model.outputs import Json, Output

_SHOWN_BYTES = 2000
_GENERATION = re.compile(r":g[0-9]+\Z")

# Told the kind of a finding, a sentence about it, and its other fields.
ReportFinding = Callable[[str, str, Json], None]


class DayRange(NamedTuple):
    """Both ends are in it. What comes before a manager's first day has no date, and counts as earliest."""

    first: Day | None = None
    last: Day | None = None

    def has(self, date: object) -> bool:
        day = date if isinstance(date, str) else ""
        return (self.first or "") <= day and (self.last is None or day <= self.last)


class _Copies:
    """What was published under one id. Only digests are kept: the topics may hold millions."""

    __slots__ = ("counts", "expected", "manager", "place")

    def __init__(self, manager: str) -> None:
        self.manager = intern(manager)
        self.counts: dict[bytes, int] = {}
        self.expected = 0
        self.place = 0  # Of its first replay, among all outputs.


class _Lack(NamedTuple):
    id: str
    topic: str
    manager: str
    label: str
    received: str
    place: int
    digest: bytes
    repeat: bool


class Comparison:
    """Reads what was published, and then ticks off each output that the replay gives.

    Make it before the journal is read. Otherwise an output published in between would seem to have no cause.
    """

    def __init__(
        self,
        published: Published,
        topics: Collection[str],
        manager: str | None,
        report: ReportFinding,
        days: DayRange,
    ):
        self._days = days
        self.counts = Counter(dict.fromkeys(("matched", "expired", "pending"), 0))
        self._published = published
        self._topics = topics
        self._report = report
        self._copies: dict[str, _Copies] = {}
        self._lacking: list[_Lack] = []
        self._differing: dict[str, Output] = {}
        self._first_kept: dict[tuple[str, str], list[str]] = {}
        self._place = 0
        self._manager = manager
        published.read(self._take)

    def _take(self, topic: str | None, body: bytes) -> None:
        fields = _fields(body)
        id_ = fields.get("id")
        if not isinstance(id_, str):
            message = f"{self._published.name} holds something that is no output: {quote(_text(body))}"
            self._report("unexpected", message, {"topic": topic, "published": _text(body)})
        elif self._manager in (None, manager := _manager_of(id_, fields)) and self._is_wanted(topic, fields):
            counts = self._copies.setdefault(id_, _Copies(manager)).counts
            digest = self._digest(topic, body)
            counts[digest] = counts.get(digest, 0) + 1

    def _is_wanted(self, topic: str | None, fields: Json) -> bool:
        if not self._days.has(fields.get("date")):
            return False
        if topic is not None:
            return topic in self._topics
        stream = {"decision": DECISIONS, "alert": "alerts", "reject": REJECTS}.get(str(fields.get("type")))
        return stream is None or any(each.startswith(stream) for each in self._topics)

    def _digest(self, topic: str | None, body: bytes) -> bytes:
        where = (topic or "").encode() if self._published.is_live else b""
        return blake2b(body, digest_size=16, person=where).digest()

    def _due(self, output: Output) -> bytes:
        return self._digest(output.topic, self._published.as_sent(output.body))

    def expect(self, step: Step, offset: int) -> None:
        for output in step.outputs:
            if output.topic in self._topics:
                fields = orjson.loads(output.body)
                if self._days.has(fields.get("date")):
                    self._expect(fields["id"], output, step.entry.received, offset)

    def _expect(self, id_: str, output: Output, received: str, offset: int) -> None:
        self._place += 1
        copies, digest = self._copies.get(id_), self._due(output)
        if copies is not None:
            copies.expected += 1
            copies.place = copies.place or self._place
            if copies.counts.keys() != {digest}:
                self._differing[id_] = output
                return
            # Of a repeated decision in a trimmed topic, there is no telling which copies are left.
            if copies.counts[digest] >= copies.expected or self._published.is_trimmed(output.topic):
                self.counts["matched"] += 1
                if self._published.is_trimmed(output.topic):
                    self._first_kept.setdefault((output.manager, output.topic), []).append(id_)
                return
        if self._published.is_pending(offset):
            self.counts["pending"] += 1
        else:
            lack = _Lack(
                id=id_,
                topic=output.topic,
                manager=output.manager,
                label=output.label,
                received=received,
                place=self._place,
                digest=digest,
                repeat=output.repeat,
            )
            self._lacking.append(lack)

    def finish(self, unchecked: Callable[[str, int], bool]) -> None:
        """`unchecked`: whether that event of that manager lies outside what was replayed."""
        self._report_missing(self._not_merely_late(self._not_expired()))
        others = [id_ for id_, copies in self._copies.items() if not copies.expected]
        unexpected = {id_ for id_ in others if not unchecked(self._copies[id_].manager, _seq_of(id_))}
        self.counts["beyond_replay"] = len(others) - len(unexpected)
        if unexpected or self._differing:
            self._report_others(unexpected)

    def _not_expired(self) -> list[_Lack]:
        """Retention takes only the oldest: a gap after an output that is still there is not its work."""
        kept_from = {
            key: next(
                (self._copies[id_].place for id_ in ids if self._copies[id_].expected == 1), self._place + 1
            )
            for key, ids in self._first_kept.items()
        }
        lacking = [
            lack
            for lack in self._lacking
            if lack.place > kept_from.get((lack.manager, lack.topic), self._place + 1)
            or not self._published.has_expired(lack.topic, lack.received)
        ]
        self.counts["expired"] = len(self._lacking) - len(lacking)
        return lacking

    def _not_merely_late(self, lacking: list[_Lack]) -> list[_Lack]:
        awaited = Counter(lack.digest for lack in lacking)
        left = len(lacking)

        def take(topic: str | None, body: bytes) -> None:
            nonlocal left
            if awaited[digest := self._digest(topic, body)]:
                awaited[digest] -= 1
                left -= 1

        if lacking:
            self._published.read_late(take, max(lack.received for lack in lacking), lambda: left > 0)
        self.counts["matched"] += len(lacking) - left
        still = []
        for lack in lacking:
            if awaited[lack.digest]:
                awaited[lack.digest] -= 1
                still.append(lack)
        return still

    def _report_missing(self, lacking: list[_Lack]) -> None:
        for lack in lacking:
            what = "the repeat of the decision" if lack.repeat else "the output"
            message = f"{what} {lack.id} ({lack.label}) is missing from {lack.topic}"
            self._report("missing", message, {"id": lack.id, "topic": lack.topic})

    def _report_others(self, unexpected: set[str]) -> None:
        """Reads again, for the bodies."""

        def take(topic: str | None, body: bytes) -> None:
            fields = _fields(body)
            id_ = str(fields.get("id"))
            if id_ in unexpected:
                unexpected.remove(id_)
                details = {"id": id_, "topic": topic, "published": fields}
                self._report(
                    "unexpected", f"{id_} was published, but the journal gives no such output", details
                )
            elif id_ in self._differing and self._digest(topic, body) != self._due(self._differing[id_]):
                self._report_difference(id_, self._differing.pop(id_), topic, fields)

        self._published.read(take)
        for id_ in (*sorted(unexpected), *self._differing):
            kind = "unexpected" if id_ in unexpected else "differs"
            self._report(kind, f"{id_} did not match the journal, and has since been deleted", {"id": id_})

    def _report_difference(self, id_: str, output: Output, topic: str | None, published: Json) -> None:
        expected = orjson.loads(output.body)
        changes = [
            f"{name} is {quote(published.get(name))}, and should be {quote(expected.get(name))}"
            for name in {**expected, **published}
            if published.get(name) != expected.get(name)
        ]
        if topic not in (None, output.topic):
            changes.append(f"it is on {topic}, and belongs on {output.topic}")
        message = f"{id_} differs: {'; '.join(changes[:3]) or 'it has the same values in other bytes'}"
        self._report(
            "differs", message, {"id": id_, "topic": topic, "expected": expected, "published": published}
        )


def _fields(body: bytes) -> Json:
    try:
        fields = orjson.loads(body)
        orjson.dumps([[[fields]]])  # What is nested too deep to be written cannot be shown in a finding.
    except (orjson.JSONDecodeError, orjson.JSONEncodeError):
        return {}
    return fields if isinstance(fields, dict) else {}


def _text(body: bytes) -> str:
    return body[:_SHOWN_BYTES].decode(errors="backslashreplace")


def _manager_of(id_: str, fields: Json) -> str:
    """An id is MANAGER:SEQ:N or MANAGER:gGENERATION:SEQ:N, and a name itself may end as a generation does."""
    head = id_.rsplit(":", 2)[0]
    return head if head == fields.get("manager") else _GENERATION.sub("", head)


def _seq_of(id_: str) -> int:
    digits = id_.rsplit(":", 2)[-2:][0]
    return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 20 else 0
