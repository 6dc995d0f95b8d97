"""Funds, rulebooks, lists and waivers."""

from difflib import get_close_matches

from monitor.engine.gate.order_checks import is_fixed_check
from monitor.engine.handlers.orders import OpenOrders
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.mandates import WHOLE_MANAGER
from monitor.engine.watch import loosening, suspects
from monitor.engine.watch.gaps import Gaps
from monitor.model.dates import FIRST_DAY
from monitor.model.errors import InvalidEvent, quote, suggest
from monitor.model.events import FundTerms, NamedList, RulebookText, Waiver
from monitor.model.messages import Message
from monitor.model.outputs import Outbox
from monitor.model.vocabulary import BAN_LISTS
from monitor.model.wire import Attachments
from monitor.rules.facts import roster_of
from monitor.rules.rule import RatioRule
from monitor.rules.rulebook import Rulebook, compile_rulebook
from monitor.rules.shipped import COMMON, rulebook_file
from monitor.rules.table import RulebookError

MAX_OPEN_PERIODS = 500

_USUAL_LISTS = (
    *("counterparties", "core_counterparties", "deposit_banks", "core_deposit_banks"),
    *("related_parties", "restricted", "no_buy", "pool", "index", "senders", "traders"),
)


class Compliance:
    """Checks each change to what binds a fund, stores it, and has the funds that it concerns reviewed."""

    def __init__(self, state: State, out: Outbox, orders: OpenOrders, gaps: Gaps) -> None:
        self._gaps = gaps
        self._state = state
        self._out = out
        self._orders = orders

    def fund(self, terms: FundTerms, shipped: Attachments) -> None:
        state, mandates = self._state, self._state.mandates
        _check_open_periods(terms)
        # A shipped rulebook is fixed when it is first named, so that an upgrade changes no fund's rules.
        adopted = [_shipped(name, shipped) for name in terms.rulebooks if name not in mandates.rulebooks]
        today = state.today or FIRST_DAY
        for rulebook in adopted:
            mandates.add_rulebook(rulebook, today)
        state.reference.parties.note(terms.custodian)
        portfolio = state.portfolios.get(terms.id)
        effective = max(terms.effective or today, today) if portfolio else today
        replaced = mandates.terms[terms.id].on(effective) if portfolio else None
        mandates.add_terms(effective, terms, today)
        portfolio = portfolio or state.add_fund(terms)
        self._review([portfolio])
        later = loosening.in_later_terms(terms, effective, mandates.terms[terms.id])
        found = (*loosening.in_definition(replaced, terms), *later)
        suspects.tell(state, self._out, portfolio, portfolio.name, found)
        self._gaps.of_sums()

    def rulebook(self, event: RulebookText, shipped: Attachments) -> None:
        rulebooks = self._state.mandates.rulebooks
        rulebook = _compile(event.name, event.text, shipped, "text", self._state.switches.off)
        replaced = rulebooks.get(event.name)
        if replaced and replaced.version == rulebook.version:
            return
        self._state.mandates.add_rulebook(rulebook, self._state.today or FIRST_DAY)
        self._review([fund for fund in self._state.portfolios.values() if event.name in fund.terms.rulebooks])
        suspects.tell(self._state, self._out, None, event.name, loosening.in_rulebook(replaced, rulebook))
        self._gaps.of_sums()

    def named_list(self, event: NamedList) -> None:
        state = self._state
        portfolios = [state.require_fund(event.fund)] if event.fund else list(state.portfolios.values())
        today, roster = state.today or FIRST_DAY, roster_of(event.entries)
        owner = event.fund or WHOLE_MANAGER
        starts = max(event.effective or today, today)
        replaced = state.mandates.list_on(owner, event.name, starts)
        if state.mandates.add_list(owner, event.name, event.effective, roster, today):
            self._review(portfolios)
        fields = {"list": event.name, "fund": portfolios[0].name if event.fund else None}
        if not any(version is roster for _, version in state.mandates.lists[owner][event.name].versions):
            message = Message("list.ignored", list=event.name, date=str(event.effective))
            self._out.alert("list_ignored", {**fields, "message": message})
            return
        if event.name not in _USUAL_LISTS and (
            meant := get_close_matches(event.name.lower(), _USUAL_LISTS, 1, 0.8)
        ):
            message = Message("list.unknown", list=event.name, meant=meant[0])
            self._out.alert("list_unknown", {**fields, "message": message})
        elif event.name not in _USUAL_LISTS and not any(
            event.name in book.text for book in state.mandates.rulebooks.values()
        ):
            suspects.tell(
                state, self._out, None, event.name, [Message("suspect.list_unread", list=event.name)]
            )
        if event.name in BAN_LISTS:
            found = loosening.in_ban_list(event.name, replaced, roster, starts, state.today)
            suspects.tell(state, self._out, portfolios[0] if event.fund else None, event.name, found)
        self._gaps.of_list(owner, event.name, starts, replaced, roster)

    def waiver(self, waiver: Waiver) -> None:
        state, mandates = self._state, self._state.mandates
        portfolio = state.require_fund(waiver.fund)
        if waiver.until < waiver.from_:
            raise InvalidEvent("until", Message("date.before_from", date=waiver.until, first=waiver.from_))
        # Terms that are yet to take effect count too, so that a waiver can be sent ahead.
        rules = [
            rule
            for _, terms in mandates.terms[portfolio.key].versions
            for rule in mandates.rules_of(terms).values()
        ]
        own = {rule.id for rule in rules if not (isinstance(rule, RatioRule) and rule.population)}
        if is_fixed_check(waiver.rule, own, state.switches):
            raise InvalidEvent("rule", Message("waiver.fixed_check", rule=waiver.rule))
        if waiver.rule not in own:
            if any(
                rule.id == waiver.rule for rule in (*rules, *(meter.rule for meter in state.shared.values()))
            ):
                raise InvalidEvent("rule", Message("waiver.manager_wide", rule=waiver.rule))
            raise InvalidEvent(
                "rule",
                Message("waiver.unknown_rule", rule=quote(waiver.rule), advice=suggest(waiver.rule, own)),
            )
        replaced = mandates.waivers.get(waiver.id, waiver)
        mandates.add_waiver(waiver)
        self._review(list(dict.fromkeys([state.portfolios[replaced.fund], portfolio])))
        if waiver is replaced or waiver != replaced:
            suspects.tell(state, self._out, portfolio, waiver.id, loosening.in_waiver(waiver))

    def _review(self, portfolios: list[Portfolio]) -> None:
        self._orders.recheck_funds(self._state.review(portfolios))


def _shipped(name: str, shipped: Attachments) -> Rulebook:
    """No word is kept from it: a journal has only the shipped texts that its own release could read."""
    if rulebook_file(name) not in shipped:
        raise InvalidEvent("rulebooks", Message("fund.unknown_rulebook", name=quote(name)))
    return _compile(name, shipped[rulebook_file(name)], shipped, "rulebooks", frozenset())


def _compile(name: str, text: str, shipped: Attachments, field: str, off: frozenset[str]) -> Rulebook:
    try:
        return compile_rulebook(name, text, shipped.get(COMMON, ""), off)
    except RulebookError as error:
        raise InvalidEvent(field, error.message) from None


def _check_open_periods(terms: FundTerms) -> None:
    if len(terms.open_periods or ()) > MAX_OPEN_PERIODS:
        raise InvalidEvent("open_periods", Message("fund.too_many_periods", limit=MAX_OPEN_PERIODS))
    for index, period in enumerate(terms.open_periods or ()):
        if period.until < period.from_:
            raise InvalidEvent(
                f"open_periods[{index}].until",
                Message("date.before_from", date=period.until, first=period.from_),
            )
