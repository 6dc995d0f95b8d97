"""Open breaches. Every list and every count of them comes from `_find`."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.state import State
from monitor.engine.stored.limit_states import QUIET, Breach, Group, LimitKey
from monitor.engine.views.codes import Codes, codes_of
from monitor.engine.views.lookup import require_portfolio
from monitor.engine.watch.alerts import BreachFields, describe_breach
from monitor.model.dates import LAST_DAY, Day


class OpenBreach(BreachFields, Codes):
    overdue: bool
    trading_days_left: int | None  # Negative once it is overdue.


class BreachCount(NamedTuple):
    open: int
    overdue: int
    next_deadline: Day | None


class BreachIdentity(NamedTuple):
    """The same for an open breach as for each alert about it."""

    fund: str | None
    funds: tuple[str, ...]
    custodian: str | None
    rule: str
    group: str | None


class _Found(NamedTuple):
    limit: LimitKey
    group: Group
    breach: Breach


def _find(state: State, owners: Iterable[tuple[str, str]]) -> list[_Found]:
    """An owner is a limit's scope and owner. The cost does not grow with the breaches of other owners."""
    return [
        _Found(LimitKey(scope, owner, rule), group, limit_state.breach)
        for scope, owner in owners
        for rule, by_group in state.limit_states.by_owner.get((scope, owner), {}).items()
        for group, limit_state in by_group.items()
        if limit_state.breach
    ]


def count_breaches(manager: Manager, fund: str | None) -> BreachCount:
    """Of the fund's own rules or, for None, of the manager-wide ones. No breach is in two counts."""
    state = manager.state
    if fund is None:
        owners = [owner for owner in state.limit_states.by_owner if owner[0] != "fund"]
    else:
        owners = [("fund", require_portfolio(state, fund).key)]
    breaches = [found.breach for found in _find(state, owners)]
    return BreachCount(
        open=len(breaches),
        overdue=sum(breach.overdue for breach in breaches),
        next_deadline=min((breach.deadline for breach in breaches if breach.deadline), default=None),
    )


def open_breaches(manager: Manager, fund: str | None = None) -> Iterator[OpenBreach]:
    """Earliest deadline first. A fund's include those of the manager-wide rules that sum over it.

    They are chosen at once and described one by one, so events may be applied in between.
    """
    state = manager.state
    if fund is None:
        chosen = _find(state, state.limit_states.by_owner)
    else:
        portfolio = require_portfolio(state, fund)
        shared = {meter.key for meter in portfolio.layout.shared}
        of_several = _find(state, dict.fromkeys(meter.key[:2] for meter in portfolio.layout.shared))
        chosen = _find(state, [("fund", portfolio.key)]) + [
            each for each in of_several if each.limit in shared
        ]
    chosen.sort(key=lambda found: (found.breach.deadline or LAST_DAY, found.limit, found.group or ""))
    return (
        _describe(state, found)
        for found in chosen
        if state.limit_states.of(found.limit).get(found.group, QUIET).breach
    )


def identity_of(breach: BreachFields) -> BreachIdentity:
    return BreachIdentity(
        breach["fund"],
        tuple(breach.get("funds", ())),
        breach.get("custodian"),
        breach["rule"],
        breach["group"],
    )


def _describe(state: State, found: _Found) -> OpenBreach:
    fields = describe_breach(state, found.limit, found.group, found.breach)
    return {
        **fields,
        **codes_of(fields["message"]),
        "overdue": found.breach.overdue,
        "trading_days_left": _days_left(state, state.today, found.breach.deadline),
    }


def closed_late(deadline: Day | None, closed: Day | None, only_stated_on: Day | None) -> bool:
    """`only_stated_on` is the date of a statement that both opened and closed it, when it came."""
    if not (deadline and closed and deadline < closed):
        return False
    return only_stated_on is None or deadline <= only_stated_on


def days_left(manager: Manager, day: Day, deadline: Day | None) -> int | None:
    """In trading days, and negative once it has passed."""
    return _days_left(manager.state, day, deadline)


def _days_left(state: State, day: Day | None, deadline: Day | None) -> int | None:
    if deadline is None or day is None:
        return None
    between = state.reference.calendar.trading_days_between
    return between(day, deadline) - between(deadline, day)
