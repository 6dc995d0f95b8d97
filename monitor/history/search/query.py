"""What a search asks for, and the page that answers it."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypedDict

from monitor.engine.views.search import recording as at
from monitor.engine.views.search.recording import Logged
from monitor.engine.views.search.rows import DRY_RUN, REAL, FoundDecision, key_of, seqs_by_key
from monitor.model.dates import LAST_DAY, Day
from monitor.model.errors import UserError, quote
from monitor.model.names import fold
from monitor.model.output_ids import Generation
from monitor.model.wire import MAX_ID_LENGTH

FILTERS = {
    "fund": "a fund's id or name",
    "instrument": "an instrument's id, security or name; collateral counts too",
    "issuer": "an issuer's, originator's or counterparty's id, name or alias, with any legal suffix",
    "trader": "the order's trader",
    "officer": "who gave an approval, or reviewed it",
    "rule": "a rule that was hit, or overridden",
    "verdict": "pass, warn, hold or block; of a fund that observes, also what it would have been",
}
PAGE_ROWS, MOST_ROWS = 50, 1000
LAST_SEQ = 2**62

_VERDICTS = ("pass", "warn", "hold", "block")
_CURSOR = re.compile(r"([0-9]{1,18})-([0-9]{1,9})")

DecisionPlace = tuple[int, int]  # A decision's `seq`, and its place among the outputs of that event.


class DecisionQuery(NamedTuple):
    manager: str
    clauses: list[list[str]]  # A decision has one key of each.
    first: Day = ""  # A decision from before the first `day` has the empty date.
    last: Day = LAST_DAY
    before: DecisionPlace = (LAST_SEQ, 0)
    limit: int = PAGE_ROWS
    generations: tuple[Generation, ...] = ()  # The manager's, for the decisions' ids.

    @property
    def is_dated(self) -> bool:
        return (self.first, self.last) != ("", LAST_DAY)

    def matches(self, logged: Logged) -> bool:
        if place_of(logged) >= self.before or not self.first <= (logged[at.DATE] or "") <= self.last:
            return False
        keys = seqs_by_key([logged]).keys()
        return not any(map(keys.isdisjoint, self.clauses))


class DecisionPage(TypedDict):
    decisions: list[FoundDecision]  # Newest first.
    next: str | None  # Only null means that there are no more.
    incomplete: str | None  # Why a part of the history that this page covers could not be searched.


def place_of(logged: Logged) -> DecisionPlace:
    return logged[at.SEQ], logged[at.PLACE]


def check_name(kind: str, text: str) -> None:
    if len(text) > MAX_ID_LENGTH or not text.strip() or any("\ud800" <= each <= "\udfff" for each in text):
        raise UserError(f"{kind} must be text of 1 to {MAX_ID_LENGTH} characters, not {quote(text)}")
    if kind == "verdict" and fold(text) not in _VERDICTS:
        raise UserError(f"verdict must be one of {', '.join(_VERDICTS)}, not {quote(text)}")


def clauses_of(names: Mapping[str, Iterable[str]], dry_runs: bool) -> list[list[str]]:
    """`names` has all that each filter stands for."""
    clauses = [sorted({key_of(kind, name) for name in each}) for kind, each in names.items()]
    return [*clauses, [REAL, DRY_RUN] if dry_runs else [REAL]]


def date_range(date: Day | None, first: Day | None, last: Day | None) -> tuple[Day, Day]:
    if date and (first or last):
        raise UserError("give one date, or else from and to")
    if first and last and first > last:
        raise UserError(f"from must not be after to: {first} is after {last}")
    return date or first or "", date or last or LAST_DAY


def cursor_at(place: DecisionPlace) -> str:
    return f"{place[0]}-{place[1]}"


def place_before(cursor: str | None, seq: int) -> DecisionPlace:
    """With no cursor, the search starts at the manager's latest event."""
    if cursor is None:
        return seq + 1, 0
    if not (found := _CURSOR.fullmatch(cursor)):
        raise UserError(f"after must be the `next` of a page of decisions, not {quote(cursor)}")
    return min((int(found[1]), int(found[2])), (seq + 1, 0))
