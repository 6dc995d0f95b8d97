"""What the watch remembers about each limit and group, so that it tells of each change once."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from monitor.model.dates import LAST_DAY, Day
from monitor.rules.rule import Reading

ACTIVE, PASSIVE = "active", "passive"

Group = str | None


class LimitKey(NamedTuple):
    """Names a limit: a rule, and whose it is. Breaches are kept under it, because meters get rebuilt."""

    scope: str  # "fund"; or, for a manager-wide rule, "manager", "custodian" or "alone"
    owner: str  # The fund or the custodian.
    rule: str


class Breach(NamedTuple):
    cause: str
    opened: Day
    deadline: Day | None
    provisional: bool
    per: str
    reading: Reading | None  # When it opened. None for a rule that is no ratio.
    counted_from: Day | None = None  # With `trading_days`, for a deadline that a calendar can move.
    trading_days: int = 0
    reminded: bool = False
    overdue: bool = False

    def age(self) -> tuple[Day, Day]:
        """Sorts the earliest first."""
        return self.opened, self.deadline or LAST_DAY


class PastBreach(NamedTuple):
    """A fund's last closed breach of a limit, while a statement may yet open it again."""

    breach: Breach
    closed: Day
    cured: Day | None  # When one last closed for another reason than a statement's arrival.


class LimitState(NamedTuple):
    breach: Breach | None = None
    closed_today: Breach | None = None
    near: bool = False
    told_near_today: bool = False
    lacks_data: bool = False
    told_ahead: Day | None = None
    past: PastBreach | None = None
    broken_as_stated: bool = False  # By the latest statement.
    left: PastBreach | None = None  # One that closed because its rule left, while that may yet come back.
    is_heir: bool = False  # `closed_today` was open under a party that has become this one.


QUIET = LimitState()


class LimitStates:
    """By owner, rule and group. A group with nothing to remember has no entry."""

    def __init__(self) -> None:
        self.by_owner: dict[tuple[str, str], dict[str, dict[Group, LimitState]]] = {}

    def of(self, limit: LimitKey) -> dict[Group, LimitState]:
        return self.by_owner.get(limit[:2], {}).get(limit.rule, {})

    def put(self, limit: LimitKey, group: Group, limit_state: LimitState) -> None:
        rules = self.by_owner.setdefault(limit[:2], {})
        groups = rules.setdefault(limit.rule, {})
        groups[group] = limit_state
        if limit_state == QUIET:
            del groups[group]
            if not groups:
                del rules[limit.rule]

    def __iter__(self) -> Iterator[tuple[LimitKey, Group, LimitState]]:
        """Over a sorted copy."""
        every = [
            (LimitKey(*owner, rule), group, limit_state)
            for owner, rules in self.by_owner.items()
            for rule, groups in rules.items()
            for group, limit_state in groups.items()
        ]
        return iter(sorted(every, key=lambda row: (row[0], row[1] or "")))

    def start_day(self, today: Day) -> None:
        for limit, group, limit_state in self:
            ahead = limit_state.told_ahead if (limit_state.told_ahead or "") > today else None
            self.put(
                limit,
                group,
                limit_state._replace(
                    closed_today=None, told_near_today=False, told_ahead=ahead, is_heir=False
                ),
            )

    def note_statement(self, fund: str, date: Day, broken: Collection[tuple[LimitKey, Group]]) -> None:
        for rule, groups in list(self.by_owner.get(("fund", fund), {}).items()):
            limit = LimitKey("fund", fund, rule)
            for group, limit_state in list(groups.items()):
                past, is_broken = limit_state.past, (limit, group) in broken
                past = past if past and (is_broken or past.closed >= date) else None
                self.put(limit, group, limit_state._replace(past=past, broken_as_stated=is_broken))

    def follow_parties(
        self, party_key: Callable[[str], str], groupings: tuple[str, ...], marks_heirs: bool
    ) -> None:
        """When a party turns out to have another id, its breach closes and opens again under that id.

        It is noted as closed today under the new id, so that it opens with its old cause and deadline.
        """
        for limit, group, limit_state in self:
            open_today, left = limit_state.breach or limit_state.closed_today, limit_state.left
            breach = open_today or (left and left.breach)
            if breach is None:
                continue
            new_limit = limit._replace(owner=party_key(limit.owner)) if limit.scope == "custodian" else limit
            new_group = party_key(group) if group and breach.per in groupings else group
            heir = self.of(new_limit).get(new_group, QUIET)
            if left and not heir.breach and (not heir.left or left.breach.age() < heir.left.breach.age()):
                heir = heir._replace(left=left)
            if not (heir.breach or heir.closed_today):
                heir = heir._replace(closed_today=open_today)
            if marks_heirs and limit_state.breach and not heir.breach:
                heir = heir._replace(is_heir=True)
            self.put(new_limit, new_group, heir)

    def merge(
        self, heir_of: Callable[[LimitKey, Group, Breach], tuple[LimitKey, Group]]
    ) -> dict[tuple[LimitKey, Group], Breach]:
        """Each heir gets the cause and dates of the earliest open breach. Returns its own, if changed."""
        changed = {}
        for limit, group, limit_state in self:
            if (breach := limit_state.breach) is None:
                continue
            limit, group = heir_of(limit, group, breach)
            heir = self.of(limit).get(group, QUIET)
            if heir.breach and breach.age() < heir.breach.age():
                changed[limit, group] = breach
                self.put(limit, group, heir._replace(breach=breach))
            elif not heir.breach and (not heir.closed_today or breach.age() < heir.closed_today.age()):
                self.put(limit, group, heir._replace(closed_today=breach, is_heir=True))
        return changed
