"""Gaps in the data that stop no order, and yet could let a wrong one through. Each is told once."""

from collections.abc import Iterable

from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.book import Slot
from monitor.engine.stored.list_edits import INHERITED
from monitor.engine.stored.mandates import WHOLE_MANAGER
from monitor.engine.stored.told_gaps import Gap
from monitor.engine.watch.gap_kinds import GAP_KINDS, describe, is_in_default, twins_of
from monitor.model.dates import Day
from monitor.model.events import Order
from monitor.model.names import Name, fold
from monitor.model.outputs import MAX_LISTED, Outbox
from monitor.model.vocabulary import BAN_LISTS
from monitor.rules.checks import Collateral, NotOnList
from monitor.rules.facts import Roster
from monitor.rules.rule import OrderRule


class Gaps:
    """Each method looks at what one sort of event can have opened. `start_day` looks at everything."""

    def __init__(self, state: State, out: Outbox) -> None:
        self._state = state
        self._out = out

    def start_day(self, previous: Day | None) -> None:
        state, today = self._state, self._state.require_today()
        if not state.switches.data_alerts:
            return
        for gap in list(state.told_gaps.names):
            self._forget_mended(gap)
        calendar = state.reference.calendar
        if previous and (first := calendar.add_trading_days(previous, 1)) < today:
            self._tell(
                Gap(WHOLE_MANAGER, "skipped_days", date=calendar.add_trading_days(today, -1)), [fold(first)]
            )
        self.of_issuers(state.reference.mentioned())
        self.of_sums()
        self.of_policy()
        for owner, lists in sorted(state.mandates.lists.items()):
            for name in filter(lists.__contains__, BAN_LISTS):
                for _, roster in lists[name].versions:
                    self._of_entries(owner, name, roster)

    def _forget_mended(self, gap: Gap) -> None:
        stands = GAP_KINDS[gap.missing]
        self._state.told_gaps.keep(gap, lambda name: stands(self._state, gap, name))

    def of_issuers(self, names: Iterable[Name]) -> None:
        reference = self._state.reference
        if self._state.switches.data_alerts:
            pairs = [
                (reference.parties.named(name).key, twin)
                for name in names
                for twin in twins_of(reference, name)
            ]
            self._examine(Gap(WHOLE_MANAGER, "merger"), sorted({key for pair in pairs for key in pair}))

    def of_sums(self) -> None:
        portfolios = self._state.portfolios.values()
        if any(portfolio.book.statements for portfolio in portfolios):
            self._examine(Gap(WHOLE_MANAGER, "summed_valuation"), [portfolio.key for portfolio in portfolios])

    def of_policy(self) -> None:
        if self._state.switches.four_eyes:
            self._examine(Gap(WHOLE_MANAGER, "four_eyes"), [fold("policy")])

    def of_list_edit(self, owner: str, name: str, effective: Day, added: list[Name]) -> None:
        """An edit reaches every later version, but not a day from which the fund has none."""
        for later, roster in self._state.mandates.lists[owner][name].versions:
            if later > effective and roster is INHERITED:
                self._examine(Gap(owner, "later_entry", name, later), added)
        self._forget_dropped(owner, name, effective, self._state.mandates.list_on(owner, name, effective))
        if name in BAN_LISTS:
            self._examine(Gap(owner, "listed_name", name), added)

    def _forget_dropped(self, owner: str, name: str, effective: Day, roster: Roster) -> None:
        """A name that is left out of the list in force is no longer wanted on a later one."""
        state = self._state
        if effective <= (state.today or effective):
            for gap in [gap for gap in state.told_gaps.names if gap[:3] == (owner, "later_entry", name)]:
                state.told_gaps.keep(gap, roster.__contains__)

    def of_list(self, owner: str, name: str, effective: Day, replaced: Roster, roster: Roster) -> None:
        """`replaced` is what would have been in force on that date."""
        state = self._state
        self._forget_dropped(owner, name, effective, roster)
        added = [entry.id for entry in roster.values() if entry.id not in replaced]
        for later in sorted(
            {date for date, _ in state.mandates.lists[owner][name].versions if date > effective}
        ):
            self._examine(Gap(owner, "later_entry", name, later), added)
        if name in BAN_LISTS:
            self._of_entries(owner, name, roster)

    def _of_entries(self, owner: str, name: str, roster: Roster) -> None:
        self._examine(Gap(owner, "listed_name", name), (entry.id for entry in roster.values()))

    def of_holdings(self, portfolio: Portfolio, slots: Iterable[Slot]) -> None:
        if not self._state.switches.data_alerts:
            return
        postings, today = portfolio.exposure.postings, portfolio.today
        defaulted, worthless = [], []
        for slot in slots:
            posting = postings.get(slot)
            if posting is not None and not posting.asset.is_contract:
                if is_in_default(posting.asset, today):
                    defaulted.append(fold(posting.asset.name))
                if posting.measures[1] and not posting.measures[0]:
                    worthless.append(fold(posting.asset.name))
        if defaulted or worthless:
            self._examine(Gap(portfolio.key, "illiquid_flag"), sorted(defaulted))
            self._examine(Gap(portfolio.key, "mark"), sorted(worthless))

    def of_order(self, portfolio: Portfolio, order: Order, rules: Iterable[OrderRule]) -> None:
        """A primary bid or a reverse repo, with the rules that judged it."""
        for check in (rule.check for rule in rules):
            if isinstance(check, Collateral) and order.counterparty:
                self._examine(Gap(portfolio.key, "party"), [order.counterparty])
            elif isinstance(check, NotOnList) and "underwriter" in check.subjects and order.instrument:
                self._examine(
                    Gap(portfolio.key, "underwriters"), [fold(portfolio.asset(order.instrument).name)]
                )

    def of_repos(self, portfolio: Portfolio) -> None:
        self._examine(Gap(portfolio.key, "collateral"), map(fold, portfolio.pools.unchecked_markets()))

    def of_early_fact(self, date: Day) -> None:
        self._examine(Gap(WHOLE_MANAGER, "awaited_day"), [fold(date)])

    def _examine(self, gap: Gap, names: Iterable[Name]) -> None:
        state, stands = self._state, GAP_KINDS[gap.missing]
        if state.switches.data_alerts and (
            new := [name for name in names if not state.told_gaps.has(gap, name) and stands(state, gap, name)]
        ):
            self._tell(gap, list(dict.fromkeys(new)))

    def _tell(self, gap: Gap, names: list[Name]) -> None:
        state = self._state
        state.told_gaps.note(gap, names)
        self._out.alert(
            "data_gap",
            {
                "fund": state.portfolios[gap.fund].name if gap.fund else None,
                "missing": gap.missing,
                "names": [name.spelling for name in names[:MAX_LISTED]],
                "count": len(names),
                "message": describe(gap, names),
            },
        )
