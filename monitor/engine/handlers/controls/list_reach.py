"""Brings funds up to date with an edit of a list, and looks only at what its names reach."""

from functools import lru_cache

from monitor.engine.derived.reservations import Reservation
from monitor.engine.handlers.ripples import orders_in, orders_with, reclassify, revalue_contracts_with
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.list_edits import ListEdit
from monitor.engine.stored.mandates import WHOLE_MANAGER
from monitor.engine.stored.reference import Reference
from monitor.model.names import Name, fold, legal_forms
from monitor.model.vocabulary import BAN_LISTS
from monitor.rules.checks import NotOnList, OnList, SettlementMethod, Trader
from monitor.rules.rule import OrderRule


def follow_edit(state: State, funds: list[Portfolio], name: str, touched: list[Name]) -> list[Reservation]:
    """Returns the open orders that it can affect. The list was in force before the edit, and still is."""
    funds = [fund for fund in funds if _take_list(state, fund, name, touched)]
    names = _standing_for(state.reference, touched, name in BAN_LISTS)
    instruments = state.reference.instruments_named(names)
    affected: list[Reservation] = []
    for fund in (fund for fund in funds if fund.reservations.count):
        subjects = _looked_up(fund.layout.order_rules, name)
        if "trader" in subjects:
            orders = fund.reservations.all()
            affected += (held for held in orders if fold(held.record.order.trader or "") in names)
        if "counterparty" in subjects:
            affected += orders_with([fund], names)
        if subjects - {"trader", "counterparty"}:
            affected += (held for instrument in instruments for held in orders_in(fund, instrument))
    selecting = dict.fromkeys(fund for fund in funds if name in fund.exposure.classifier.lists_read)
    if selecting:
        assets = [state.reference.asset(each, short) for each in instruments for short in (False, True)]
        for fund in selecting:
            fund.exposure.classifier.take_edit(assets)
        affected += reclassify(state, instruments, revalue_contracts_with(selecting, set(names)), selecting)
    return affected


@lru_cache(maxsize=256)
def _looked_up(rules: tuple[OrderRule, ...], name: str) -> frozenset[str]:
    """What of an order these rules look for on that list."""
    subjects: list[str] = []
    for check in (rule.check for rule in rules):
        match check:
            case OnList() if check.list == name:
                subjects.append(check.subject)
            case NotOnList() if check.list == name:
                subjects += check.subjects
            case SettlementMethod() | Trader() if check.list == name:
                subjects.append("trader" if isinstance(check, Trader) else "counterparty")
    return frozenset(subjects)


def _take_list(state: State, fund: Portfolio, name: str, touched: list[Name]) -> bool:
    """Returns whether the fund's list is another one now. Its own may hide the one that was edited."""
    own, managers = (state.mandates.own_list(each, name, fund.today) for each in (fund.key, WHOLE_MANAGER))
    roster, before = managers if own is None else own, fund.lists[name]
    assert roster is not None
    parts = [each for each in (own, managers) if each is not None]
    if name in BAN_LISTS and state.mandates.keeps_defaults(fund.key, name, fund.today):
        parts += filter(None, [state.mandates.default_lists(fund.terms, fund.today).get(name)])
    if name in BAN_LISTS and len(parts) > 1:
        entries = {each: next((part[each] for part in parts if each in part), None) for each in touched}
        added = tuple(entry for entry in entries.values() if entry)
        roster = ListEdit(added, tuple(each for each, entry in entries.items() if not entry)).of(before)
    fund.lists[name] = roster
    return roster is not before and any(roster.get(each) != before.get(each) for each in touched)


def _standing_for(reference: Reference, touched: list[Name], is_ban: bool) -> dict[Name, None]:
    """These names, and every name of each party that one of them reaches."""
    forms = [*touched, *(fold(form) for name in touched if is_ban for form in legal_forms(name))]
    return dict.fromkeys(
        fold(each) for form in forms for each in (form, *reference.parties.named(form).names)
    )
