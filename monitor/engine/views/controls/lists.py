"""Lists, as the manager keeps them or as they bind a fund, today or on a day to come."""

from collections import ChainMap
from collections.abc import Iterator
from heapq import merge
from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.mandates import WHOLE_MANAGER
from monitor.engine.views.controls.list_history import ListHistory
from monitor.engine.views.controls.log import NAMES_IN_A_DIFFERENCE, latest_changes
from monitor.engine.views.controls.paging import (
    EVERY_ROW,
    CountText,
    Paced,
    date_or_none,
    day_asked,
    page_of,
)
from monitor.engine.views.lookup import portfolios_in_order, require_portfolio
from monitor.model.dates import Day
from monitor.model.errors import UserError, quote, suggest
from monitor.model.events import ListEntry
from monitor.model.fields import Date, Id, Named, Text
from monitor.model.names import Name, fold
from monitor.model.numbers import plain
from monitor.model.outputs import MAX_LISTED, Json
from monitor.model.vocabulary import BAN_LISTS
from monitor.rules.facts import Roster

_SORTED_AT_ONCE = 1000


class ListsQuery(NamedTuple):
    fund: Id | None = None
    on: Date | None = None


class OneListQuery(NamedTuple):
    name: Id
    fund: Id | None = None
    on: Date | None = None
    search: Named | None = None
    limit: CountText = EVERY_ROW
    after: Text | None = None


class _ListParts(NamedTuple):
    """What makes up a list on one day. A part that does not count is None."""

    own: Roster | None = None
    managers: Roster | None = None
    default: Roster | None = None
    rulebook: str | None = None  # The default's.

    @property
    def source(self) -> str | None:
        if self.own is not None:
            return "own" if self.managers is None else "both"
        return "manager" if self.managers is not None else self.rulebook and "rulebook"

    def entries(self) -> Roster:
        """A version of a list is never changed, so events may go on while it is read."""
        parts = [part for part in (self.own, self.managers, self.default) if part]
        return ChainMap(*parts) if len(parts) > 1 else parts[0] if parts else {}  # type: ignore[arg-type]

    def source_of(self, key: str) -> str | None:
        is_own, is_managers = key in (self.own or {}), key in (self.managers or {})
        if is_own:
            return "both" if is_managers else "own"
        return "manager" if is_managers else "rulebook"


def _parts(state: State, fund: Portfolio | None, name: str, day: Day) -> _ListParts:
    managers = state.mandates.own_list(WHOLE_MANAGER, name, day)
    own = state.mandates.own_list(fund.key, name, day) if fund else None
    if own is not None and name not in BAN_LISTS:
        return _ListParts(own)
    if fund and state.mandates.keeps_defaults(fund.key, name, day):
        terms = state.mandates.terms[fund.key].on(day) or fund.terms
        for book in reversed(state.mandates.rulebooks_of(terms, day)):
            if name in book.lists:
                return _ListParts(own, managers, book.lists[name], book.name)
    return _ListParts(own, managers)


def _later_days(state: State, fund: Portfolio | None, name: str, day: Day) -> list[Day]:
    """Those on which it may change. New terms can bring another rulebook's default."""
    mandates, owners = state.mandates, (WHOLE_MANAGER, fund.key) if fund else (WHOLE_MANAGER,)
    schedules = (mandates.lists.get(owner, {}).get(name) for owner in owners)
    dates = {date for schedule in schedules if schedule for date, _ in schedule.versions}
    if fund:
        dates.update(date for date, _ in mandates.terms[fund.key].versions)
    return sorted(date for date in dates if date > day)


def _names(state: State, fund: Portfolio | None) -> list[str]:
    """Of the lists that are in force, or may come to be."""
    mandates = state.mandates
    names = {*mandates.lists.get(WHOLE_MANAGER, {})}
    if fund:
        books = (name for _, terms in mandates.terms[fund.key].versions for name in terms.rulebooks)
        names.update(mandates.lists.get(fund.key, {}), *(mandates.rulebooks[name].lists for name in books))
    return sorted(names)


def _versions_to_come(state: State, fund: Portfolio | None, name: str, day: Day) -> Paced[list[Json]]:
    """Each with its difference from the one before."""
    versions, earlier = [], _parts(state, fund, name, day)
    for date in _later_days(state, fund, name, day):
        parts = _parts(state, fund, name, date)
        if all(one is other for one, other in zip(earlier, parts, strict=True)):
            continue
        old, new = earlier.entries(), parts.entries()
        names: dict[str, list[str]] = {side: [] for side in NAMES_IN_A_DIFFERENCE}
        for key in dict.fromkeys((*old, *new)):
            was, now = old.get(key), new.get(key)
            if was != now and (entry := now or was):
                names["changed" if was and now else "added" if now else "removed"].append(entry.id.spelling)
            yield
        if any(names.values()) or parts.source != earlier.source:
            counts = {"fields": 0} | {side: len(each) for side, each in names.items()}
            some = {side: each[:MAX_LISTED] for side, each in names.items()}
            difference = {"fields": [], **some, "counts": counts}
            versions.append(
                {"effective": date, "source": parts.source, "count": len(new), "difference": difference}
            )
        earlier = parts
    return versions


def read_lists(manager: Manager, query: ListsQuery) -> Paced[Json]:
    """Those that bind a fund. With none, the manager's and then every fund's own."""
    state, day = manager.state, day_asked(manager, query.on)
    chosen = require_portfolio(state, query.fund) if query.fund else None
    wanted = [(chosen, name) for name in _names(state, chosen)]
    for portfolio in [] if chosen else portfolios_in_order(state):
        wanted += [(portfolio, name) for name in sorted(state.mandates.lists.get(portfolio.key, {}))]
    rows = []
    for fund, name in wanted:
        parts, coming = _parts(state, fund, name, day), (yield from _versions_to_come(state, fund, name, day))
        sources = {parts.source, *(version["source"] for version in coming)} - {None}
        if sources if fund is chosen else sources & {"own", "both"}:
            rows.append({**_heading(fund, name, parts), "changes_on": [each["effective"] for each in coming]})
        yield
    return {"on": date_or_none(day), "lists": rows}


def _heading(fund: Portfolio | None, name: str, parts: _ListParts) -> Json:
    return {
        "list": name,
        "fund": fund and fund.name,
        "source": parts.source,
        "rulebook": parts.rulebook,
        "count": len(parts.entries()),
    }


def read_list(manager: Manager, query: OneListQuery) -> Paced[Json]:
    """Its entries come in the order of their folded names."""
    state, day, name = manager.state, day_asked(manager, query.on), query.name
    fund = require_portfolio(state, query.fund) if query.fund else None
    if name not in _names(state, fund):
        raise UserError(_why_unknown(state, fund, name))
    parts = _parts(state, fund, name, day)
    heading = {"on": date_or_none(day), **_heading(fund, name, parts)}
    if fund is None:
        owning = (
            each
            for each in portfolios_in_order(state)
            if state.mandates.own_list(each.key, name, day) is not None
        )
        heading["funds_with_their_own"] = [each.name for each in owning]

    page = yield from page_of(
        "entries",
        _matching(state, name, parts.entries(), query.search),
        query.limit,
        lambda entry: entry.id,
        lambda key: query.after is None or key > query.after,
        lambda entry: _describe(state, entry, parts),
    )
    days = (day, *_later_days(state, fund, name, day))
    own_on = next((each for each in days if _parts(state, fund, name, each).own is not None), None)
    history = ListHistory(manager, name, fund.key if fund else None, own_on)
    yield from history.find_copy()
    yield from history.sign(page["entries"], day)
    coming = yield from _versions_to_come(state, fund, name, day)
    return {**heading, **page, "to_come": coming, **(yield from latest_changes(history.changes()))}


def _why_unknown(state: State, fund: Portfolio | None, name: str) -> str:
    if fund:
        return f"no list {quote(name)} binds {quote(fund.name)}: {suggest(name, _names(state, fund))}"
    if others := [each.name for each in portfolios_in_order(state) if name in _names(state, each)]:
        return f"the manager has no list {quote(name)}, but a fund has: {suggest('', others)}"
    known = {each for lists in state.mandates.lists.values() for each in lists}
    return f"there is no list {quote(name)}: {suggest(name, known)}"


def _matching(state: State, name: str, entries: Roster, search: Name | None) -> Iterator[ListEntry | None]:
    """By a part of any name that an entry has, or by a whole name that the gate would match with it."""
    keys, runs = list(entries), []
    for start in range(0, len(keys), _SORTED_AT_ONCE):
        runs.append(sorted(keys[start : start + _SORTED_AT_ONCE]))
        yield None
    if search is None:
        yield from (entries[key] for key in merge(*runs))
        return
    party, instrument = state.reference.parties.named(search), state.reference.instruments.get(search)
    same = {*(party.banned_as if name in BAN_LISTS else party.names), instrument and instrument.security}
    for key in merge(*runs):
        is_match = key in same or any(search in each for each in _folded_names(state, entries[key].id))
        yield entries[key] if is_match else None


def _folded_names(state: State, key: Name) -> tuple[str, ...]:
    parties, instrument = state.reference.parties, state.reference.instruments.get(key)
    of_party = parties.named(key).names if parties.is_defined(key) else ()
    return (key, *of_party, fold(instrument.name or "") if instrument else key)


def _describe(state: State, entry: ListEntry, parts: _ListParts) -> Json:
    parties, instrument = state.reference.parties, state.reference.instruments.get(entry.id)
    party = parties.facts.get(parties.key_of(entry.id))
    known_as = instrument.name if instrument else party and (party.name or party.id).spelling
    return {
        "id": entry.id.spelling,
        "known_as": known_as if known_as and fold(known_as) != entry.id else None,
        "settlement": list(entry.settlement),
        "max_amount": None if entry.max_amount is None else plain(entry.max_amount),
        "source": parts.source_of(entry.id),
        "added": None,
        "changed": None,
        "copied": None,
        "copied_from": None,
    }
