"""Whether changes need a second signature, those that wait for one, and the log of applied ones."""

from collections.abc import Iterator, Set
from itertools import takewhile
from typing import NamedTuple

from monitor.model.dates import FIRST_DAY, Day
from monitor.model.events import Confirmation
from monitor.model.names import Name, fold
from monitor.model.outputs import Stamp


class ChangeSubject(NamedTuple):
    """What a change is of. Two changes of the same thing have equal subjects."""

    what: str  # The event's type.
    owner: str = ""  # The fund's key.
    key: str = ""


class ChangedField(NamedTuple):
    field: str
    was: str | None
    now: str | None


class ChangeDifference(NamedTuple):
    fields: tuple[ChangedField, ...] = ()
    # The names on a list, or the ids of rules.
    added: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    changed: tuple[str, ...] = ()


class ChangeTerms(NamedTuple):
    """A change as its author made it."""

    subject: ChangeSubject
    name: str | None
    fund: str | None
    by: str | None
    reason: str | None
    effective: Day | None
    confirmation: Confirmation | None
    difference: ChangeDifference


class Proposal(NamedTuple):
    stamp: Stamp
    terms: ChangeTerms
    raw: bytes  # The event as it came.
    shipped: tuple[tuple[str, str], ...]  # The files that were attached to it.


class Countersignature(NamedTuple):
    change: int  # The proposal's `seq`.
    by: str
    reason: str


class LoggedChange(NamedTuple):
    stamp: Stamp  # Of the event that applied it.
    terms: ChangeTerms
    review: Countersignature | None = None
    texts: tuple[str, ...] = ()  # Of a rulebook: its version, its text and the common one.
    only_confirms: bool = False  # It changed nothing, but brought the custodian's letter.
    entries: tuple[Name, ...] = ()  # Of an edit with such a letter. One letter may confirm several edits.


class ChangeLog:
    def __init__(self) -> None:
        self.four_eyes = False
        self.proposals: dict[str, Proposal] = {}  # By `change`, oldest first.
        self.applied: list[LoggedChange] = []  # Oldest first, as is the next.
        self.refused: list[LoggedChange] = []

    def set_policy(self, four_eyes: bool) -> None:
        self.four_eyes = four_eyes

    def propose(self, proposal: Proposal) -> None:
        self.proposals[str(proposal.stamp.seq)] = proposal

    def settle(self, proposal: Proposal) -> None:
        del self.proposals[str(proposal.stamp.seq)]

    def log(self, change: LoggedChange) -> None:
        self.applied.append(change)

    def log_refusal(self, change: LoggedChange) -> None:
        self.refused.append(change)

    def has_letter(self, subject: ChangeSubject, letter: Confirmation, entries: tuple[Name, ...]) -> bool:
        logged = ((each.terms.subject, each.terms.confirmation, each.entries) for each in self.applied)
        return (subject, letter, entries) in logged

    def overtaking(self, proposal: Proposal) -> LoggedChange | None:
        """The latest change to the proposal's subject since it was made."""
        real = (each for each in self._after(proposal, proposal.terms.subject) if not each.only_confirms)
        return next(real, None)

    def last_adding(self, subject: ChangeSubject, names: Set[str]) -> int:
        """The `seq` of the latest change that put one of them on a list. Only a proposal needs it."""
        oldest = next(iter(self.proposals.values()), None)
        for change in self._after(oldest, subject) if oldest else ():
            if not names.isdisjoint(map(fold, change.terms.difference.added)):
                return change.stamp.seq
        return 0

    def _after(self, proposal: Proposal, subject: ChangeSubject) -> Iterator[LoggedChange]:
        """Newest first."""
        since = takewhile(lambda each: each.stamp.seq > proposal.stamp.seq, reversed(self.applied))
        return (each for each in since if each.terms.subject == subject)

    def forget_before(self, day: Day) -> None:
        """What came after a pending proposal stays, since it may have overtaken it."""
        waiting = min((each.stamp.date or FIRST_DAY for each in self.proposals.values()), default=day)
        self.applied, self.refused = _since(self.applied, min(day, waiting)), _since(self.refused, day)


def _since(changes: list[LoggedChange], first: Day) -> list[LoggedChange]:
    """Those from before the first `day` go with the oldest that has a date."""
    if next((each.stamp.date for each in changes if each.stamp.date), first) >= first:
        return changes
    return [each for each in changes if (each.stamp.date or FIRST_DAY) >= first]
