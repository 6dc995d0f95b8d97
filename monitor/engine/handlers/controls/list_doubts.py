"""Where a change of a list does less than its author may believe."""

from collections.abc import Iterable, Iterator

from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.mandates import WHOLE_MANAGER
from monitor.model.dates import Day
from monitor.model.events import FundTerms, ListEntry
from monitor.model.messages import Message
from monitor.model.names import Name
from monitor.model.outputs import some_of
from monitor.model.vocabulary import BAN_LISTS
from monitor.rules.facts import Roster


def in_removal(
    state: State, owner: str, name: str, day: Day, asked: list[Name], dropped: list[ListEntry]
) -> Iterator[Message]:
    """Once it is made."""
    parties, mandates, gone = state.reference.parties, state.mandates, {entry.id for entry in dropped}

    def still_on(roster: Roster) -> list[str]:
        return [each.spelling for each in asked if parties.named(each).is_on(roster, name)]

    staying: list[str] = []
    if name in BAN_LISTS:
        bans = [mandates.list_on(each, name, day) for each in (owner, WHOLE_MANAGER) if asked]
        bans += (
            mandates.hidden_lists(owner, name, day)
            if asked and mandates.keeps_defaults(owner, name, day)
            else ()
        )
        if staying := list(dict.fromkeys(each for ban in bans for each in still_on(ban))):
            yield Message("suspect.still_banned", list=name, names=some_of(staying))
    missed = (each.spelling for each in asked if gone.isdisjoint(parties.named(each).names))
    if unlisted := [each for each in missed if each not in staying]:
        yield Message("suspect.not_listed", list=name, names=some_of(unlisted))
    if asked and owner == WHOLE_MANAGER:
        funds = state.portfolios.values()
        if keeping := [fund.name for fund in funds if still_on(mandates.list_on(fund.key, name, day))]:
            yield Message("suspect.still_on_own", list=name, funds=some_of(keeping))


def in_copy(state: State, fund: Portfolio, name: str, day: Day) -> Iterator[Message]:
    """Of a fund's list that an edit has begun on that day."""
    schedule = state.mandates.lists.get(WHOLE_MANAGER, {}).get(name)
    later = [date for date, _ in schedule.versions if date > day] if schedule else []
    if later and name not in BAN_LISTS:
        yield Message("suspect.list_detached", fund=fund.name, list=name, date=min(later))


def in_default_bans(state: State, funds: Iterable[FundTerms], day: Day) -> Iterator[Message]:
    """A rulebook's default counts only until a whole list is sent."""
    hidden: dict[str, dict[str, None]] = {}
    for terms in funds:
        defaults = state.mandates.default_lists(terms, day)
        for name in filter(defaults.__contains__, BAN_LISTS):
            in_force = state.mandates.lists_of(terms, day)[name]
            if lost := [entry.id.spelling for entry in defaults[name].values() if entry.id not in in_force]:
                hidden.setdefault(name, {}).update(dict.fromkeys(lost))
    for name, names in hidden.items():
        yield Message("suspect.default_hidden", list=name, names=some_of(list(names)))
