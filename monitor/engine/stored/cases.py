"""The register of breaches: each one's case, with all that the engine and the officers recorded of it."""

from typing import NamedTuple

from monitor.engine.stored.limit_states import Breach, Group, LimitKey
from monitor.model.dates import Day
from monitor.model.outputs import Stamp
from monitor.rules.rule import Rule


class Citation(NamedTuple):
    """The rule as it was when the case opened. It may have left every rulebook since."""

    title: str
    title_zh: str
    rulebook: str | None
    clause: str | None


class OfficerEntry(NamedTuple):
    by: str
    reviewed_by: str | None
    reason: str | None
    note: str | None
    owner: str | None
    notice: Day | None
    replied: Day | None


class CaseStep(NamedTuple):
    """With the breach's cause and dates as the step left them."""

    kind: str
    stamp: Stamp
    cause: str
    opened: Day
    deadline: Day | None
    reading: tuple[str | None, ...] = ()  # As in alerts: value, base, ratio, limit and excess.
    entry: OfficerEntry | None = None


class AwaitedReply(NamedTuple):
    notice: Day
    overdue: bool = False


class CaseFile(NamedTuple):
    number: int
    limit: LimitKey
    group: Group
    citation: Citation
    breach: Breach  # As it was last told.
    closed: Day | None = None
    closed_because: str | None = None
    owner: str | None = None
    notice: Day | None = None  # The latest, as is `replied`.
    replied: Day | None = None
    awaited: tuple[AwaitedReply, ...] = ()  # Oldest first.
    steps: tuple[CaseStep, ...] = ()
    answered_through: Day = ""  # The latest reply's date, but never later than the day it was recorded.


def step_of(kind: str, stamp: Stamp, breach: Breach) -> CaseStep:
    return CaseStep(kind, stamp, breach.cause, breach.opened, breach.deadline)


class Cases:
    """Numbered from 1, in the order in which they opened."""

    def __init__(self) -> None:
        self.files: dict[int, CaseFile] = {}
        self._latest: dict[tuple[LimitKey, Group], int] = {}

    def put(self, file: CaseFile) -> None:
        if file.number not in self.files:
            self._latest[file.limit, file.group] = file.number
        self.files[file.number] = file

    def latest(self, limit: LimitKey, group: Group) -> CaseFile | None:
        return self.files.get(self._latest.get((limit, group), 0))

    def is_open(self, limit: LimitKey, group: Group) -> bool:
        file = self.latest(limit, group)
        return file is not None and file.closed is None

    def open(self, limit: LimitKey, group: Group, breach: Breach, rule: Rule | None, is_return: bool) -> None:
        """`is_return`: it has the dates of a closed breach. After a merger, that may be another group's."""
        last = self.latest(limit, group)
        if last and is_return and last.breach.opened == breach.opened:
            self.put(last._replace(closed=None, closed_because=None))
            return
        cited = rule or Rule(id=limit.rule, title=limit.rule, title_zh=limit.rule)
        citation = Citation(cited.title, cited.title_zh, cited.rulebook, cited.clause)
        self.put(CaseFile(next(reversed(self.files), 0) + 1, limit, group, citation, breach))

    def note(self, limit: LimitKey, group: Group, step: CaseStep, breach: Breach) -> None:
        file = self.files[self._latest[limit, group]]
        steps, today = file.steps, step.stamp.date
        if step.kind == "opened" and steps:
            step = step._replace(kind="reopened")
            # A price that flickers all day is recorded by its first and last turns.
            turns = [(each.kind, each.stamp.date) for each in steps[-3:]]
            if turns == [("closed", today), ("reopened", today), ("closed", today)]:
                steps = steps[:-2]
        self.put(file._replace(breach=breach, steps=(*steps, step)))

    def close(self, limit: LimitKey, group: Group, today: Day, because: str) -> None:
        self.put(self.files[self._latest[limit, group]]._replace(closed=today, closed_because=because))

    def forget_before(self, day: Day) -> None:
        """A limit's last case stays, since a `case` may still add to it, as does one that owes a reply."""
        for file in list(self.files.values()):
            is_last = self._latest[file.limit, file.group] == file.number
            if (file.closed or day) < day and not (is_last or file.awaited):
                del self.files[file.number]
