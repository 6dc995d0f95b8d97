"""What the compliance desk has laid down: rulebooks, funds' terms, lists and waivers."""

from typing import Any

from monitor.engine.stored.schedule import Schedule
from monitor.model.dates import LAST_DAY, Day
from monitor.model.events import FundTerms, Waiver
from monitor.model.vocabulary import BAN_LISTS
from monitor.rules.facts import Roster
from monitor.rules.rule import Rule
from monitor.rules.rulebook import Rulebook

# In place of a fund's name.
WHOLE_MANAGER = ""


class Mandates:
    """Holds every version that is or will be in force, and says which binds a fund on a day."""

    def __init__(self) -> None:
        self.rulebooks: dict[str, Rulebook] = {}
        self.terms: dict[str, Schedule[FundTerms]] = {}
        self.lists: dict[str, dict[str, Schedule[Roster]]] = {}  # By fund, then by name.
        self.waivers: dict[str, Waiver] = {}
        self.faults: dict[str, int] = {}  # By fund: the `seq` of the fact that its book lacks.
        # For statements that come late.
        self.past_waivers: dict[str, Waiver] = {}
        self.past_rulebooks: dict[tuple[str, Day], Rulebook] = {}  # By name, and the day it was replaced.
        self.rulebook_dates: dict[str, Day] = {}  # When each text came.

    def advance(self, today: Day, oldest_statement: Day) -> None:
        """No statement is expected from before `oldest_statement`."""
        for schedule in self._schedules():
            schedule.advance(today)
            schedule.forget_before(oldest_statement)
        waivers = {**self.past_waivers, **self.waivers}.items()
        self.waivers = {id_: waiver for id_, waiver in waivers if waiver.until >= today}
        self.past_waivers = {id_: w for id_, w in waivers if oldest_statement <= w.until < today}
        self.past_rulebooks = {
            key: rulebook for key, rulebook in self.past_rulebooks.items() if key[1] > oldest_statement
        }

    def begin_history(self, today: Day) -> None:
        """An earlier version kept none, so what is in force stands for all earlier dates."""
        for schedule in self._schedules():
            schedule.begin_history(today)
        self.past_waivers, self.past_rulebooks, self.rulebook_dates = {}, {}, {}

    def _schedules(self) -> list[Schedule[Any]]:
        return [*self.terms.values(), *(each for lists in self.lists.values() for each in lists.values())]

    def rules_of(self, terms: FundTerms, day: Day = LAST_DAY) -> dict[str, Rule]:
        merged = {id_: rule for book in self.rulebooks_of(terms, day) for id_, rule in book.rules.items()}
        return {id_: rule for id_, rule in merged.items() if rule is not None}

    def lists_of(self, terms: FundTerms, day: Day) -> dict[str, Roster]:
        defaults = {k: v for book in self.rulebooks_of(terms, day) for k, v in book.lists.items()}
        lists = self._lists_in_force(WHOLE_MANAGER, day)
        for name, own in self._lists_in_force(terms.id, day).items():
            # A fund's own list hides the manager's, but a ban list adds to it.
            lists[name] = {**lists[name], **own} if name in BAN_LISTS and name in lists else own
        return {**defaults, **lists}

    def list_on(self, owner: str, name: str, day: Day) -> Roster:
        """One owner's own entries, today or on a later day."""
        schedule = self.lists.get(owner, {}).get(name)
        return (schedule.on(day) if schedule else None) or {}

    def waivers_of(self, fund: str, day: Day) -> dict[str, Waiver]:
        """By rule."""
        waivers = (*self.past_waivers.values(), *self.waivers.values())
        return {w.rule: w for w in waivers if w.fund == fund and w.from_ <= day <= w.until}

    def add_rulebook(self, rulebook: Rulebook, today: Day) -> None:
        """A text that is replaced on the day it came was never that of an earlier statement."""
        name = rulebook.name
        if name in self.rulebooks and self.rulebook_dates.get(name) != today:
            self.past_rulebooks[name, today] = self.rulebooks[name]
        self.rulebooks[name], self.rulebook_dates[name] = rulebook, today

    def add_terms(self, effective: Day, terms: FundTerms, today: Day) -> None:
        schedule = self.terms.setdefault(terms.id, Schedule(reaches_back=terms.effective is None))
        schedule.add(effective, terms, today)
        if terms.effective and terms.effective < effective:
            schedule.backdate(terms.effective, terms)

    def add_list(self, owner: str, name: str, effective: Day | None, roster: Roster, today: Day) -> bool:
        """Returns whether the list in force changed."""
        schedule = self.lists.setdefault(owner, {}).setdefault(name, Schedule(reaches_back=effective is None))
        before = schedule.on(today)
        schedule.add(effective or today, roster, today)
        return schedule.on(today) != before

    def add_waiver(self, waiver: Waiver) -> None:
        self.past_waivers.pop(waiver.id, None)
        self.waivers[waiver.id] = waiver

    def resume_all(self) -> None:
        self.faults.clear()

    def resume(self, fund: str) -> None:
        """If all funds were halted, each of the others stays so."""
        if seq := self.faults.pop(WHOLE_MANAGER, None):
            self.faults.update({key: self.faults.get(key, seq) for key in self.terms})
        self.faults.pop(fund, None)

    def note_fault(self, fund: str, seq: int) -> None:
        self.faults[fund] = seq

    def fault_in(self, fund: str) -> int | None:
        return self.faults.get(fund) or self.faults.get(WHOLE_MANAGER)

    def rulebooks_of(self, terms: FundTerms, day: Day) -> list[Rulebook]:
        """Each one replaces what those before it say."""
        books = (self._rulebook_on(name, day) for name in terms.rulebooks)
        return sorted(books, key=lambda book: not book.fallback)

    def _rulebook_on(self, name: str, day: Day) -> Rulebook:
        replaced = [key for key in self.past_rulebooks if key[0] == name and key[1] > day]
        return self.past_rulebooks[min(replaced)] if replaced else self.rulebooks[name]

    def _lists_in_force(self, owner: str, day: Day) -> dict[str, Roster]:
        schedules = self.lists.get(owner, {}).items()
        return {name: roster for name, schedule in schedules if (roster := schedule.as_of(day)) is not None}
