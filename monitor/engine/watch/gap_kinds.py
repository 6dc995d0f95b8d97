"""Each kind of gap in the data: whether it still stands for a name, and what is said of it."""

from collections.abc import Callable

from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.book import LONG, SHORT
from monitor.engine.stored.reference import Reference
from monitor.engine.stored.told_gaps import Gap
from monitor.model.dates import FIRST_DAY, LAST_DAY, Day, add_days
from monitor.model.messages import Message
from monitor.model.names import Name, fold, legal_forms
from monitor.model.outputs import some_of
from monitor.model.vocabulary import DEBT_KINDS, RATINGS
from monitor.rules.facts import Asset

_DEFAULTED = RATINGS.index("D")


def twins_of(reference: Reference, name: Name) -> list[Name]:
    """The other issuers that have one of this issuer's names, but for a legal suffix."""
    parties = reference.parties
    party = parties.named(name)
    forms = [form for form in party.banned_as if form not in party.names and parties.is_heard_of(form)]
    if not (forms and reference.has_issued(party)):
        return []
    others = (parties.named(fold(form)) for form in forms)
    return [other.key for other in others if reference.has_issued(other)]


def is_in_default(asset: Asset, today: Day) -> bool:
    """On the day itself, the repayment may yet come."""
    gone_bad = (asset.maturity or LAST_DAY) < today or _DEFAULTED in (asset.rank, asset.issuer_rank)
    return gone_bad and asset.kind in DEBT_KINDS and not asset.illiquid


def missed_days(portfolio: Portfolio, gap: Gap) -> bool:
    """A statement of the last skipped day, or a later one, has whatever those days brought."""
    return (portfolio.book.valued_on or LAST_DAY) < gap.date


def _has_twin(state: State, _: Gap, name: Name) -> bool:
    return state.reference.parties.key_of(name) == name and bool(twins_of(state.reference, name))


def _matches_nothing(state: State, gap: Gap, name: Name) -> bool:
    reference = state.reference
    if name in reference.instruments or reference.listings.get(name) or reference.parties.is_heard_of(name):
        return False
    listed = any(name in roster for _, roster in state.mandates.lists[gap.fund][gap.of].versions)
    return listed and not any(map(reference.parties.is_heard_of, legal_forms(name)))


def _lapses(state: State, gap: Gap, name: Name) -> bool:
    return name not in state.mandates.list_on(gap.fund, gap.of, max(gap.date, state.today or FIRST_DAY))


def _was_skipped(state: State, gap: Gap, first: Name) -> bool:
    traded = state.reference.calendar.trading_days_between(add_days(first, -1), gap.date)
    return bool(traded) and any(missed_days(portfolio, gap) for portfolio in state.portfolios.values())


def _is_left_out_of_sum(state: State, _: Gap, fund: Name) -> bool:
    portfolio = state.portfolios[fund]
    if portfolio.book.statements:
        return False
    sums = set(portfolio.layout.shared)
    return any(
        other.book.statements and not sums.isdisjoint(other.layout.shared)
        for other in state.portfolios.values()
    )


def _holds(state: State, gap: Gap, name: Name) -> bool:
    return any(state.portfolios[gap.fund].book.quantity((name, way)) > 0 for way in (LONG, SHORT))


def _counts_as_liquid(state: State, gap: Gap, name: Name) -> bool:
    return _holds(state, gap, name) and is_in_default(state.reference.asset(name), state.require_today())


def _has_no_mark(state: State, gap: Gap, name: Name) -> bool:
    return _holds(state, gap, name) and name not in state.reference.marks


def _has_no_underwriters(state: State, _: Gap, name: Name) -> bool:
    asset, today = state.reference.asset(name), state.require_today()
    return not asset.underwriters and today <= (asset.underwriting_until or asset.maturity or LAST_DAY)


def _has_unchecked_repos(state: State, gap: Gap, market: Name) -> bool:
    """One that fell due this morning counts, or a fund that rolls overnight would be told every day."""
    portfolio = state.portfolios[gap.fund]
    book, pools = portfolio.book, portfolio.pools
    repaid = (each for id_, each in book.opening.contracts.items() if id_ not in book.contracts)
    return not pools.can_check(market) and (
        pools.outstanding[market] > 0
        or any(each.side == "repo" and each.market == market and not each.collateral for each in repaid)
    )


GAP_KINDS: dict[str, Callable[[State, Gap, Name], bool]] = {
    "merger": _has_twin,
    "listed_name": _matches_nothing,
    "later_entry": _lapses,
    "skipped_days": _was_skipped,
    "awaited_day": lambda state, _, date: date in state.posted.early,
    "summed_valuation": _is_left_out_of_sum,
    "illiquid_flag": _counts_as_liquid,
    "mark": _has_no_mark,
    "underwriters": _has_no_underwriters,
    "collateral": _has_unchecked_repos,
    "four_eyes": lambda state, *_: bool(state.portfolios) and not state.changes.four_eyes,
    "party": lambda state, _, name: not state.reference.parties.is_defined(name),
}


def describe(gap: Gap, concerned: list[Name]) -> Message:
    names = some_of([name.spelling for name in concerned])
    match gap.missing:
        case "merger":
            return Message("gap.merger", names=names)
        case "listed_name":
            return Message("gap.listed_name", names=names, list=gap.of)
        case "later_entry":
            return Message("gap.later_entry", names=names, list=gap.of, date=gap.date)
        case "skipped_days":
            return Message("gap.skipped_days", first=names, last=gap.date)
        case "awaited_day":
            return Message("gap.awaited_day", date=names)
        case "summed_valuation":
            return Message("gap.summed_valuation", names=names)
        case "illiquid_flag":
            return Message("gap.illiquid_flag", names=names)
        case "mark":
            return Message("gap.mark", names=names)
        case "underwriters":
            return Message("gap.underwriters", names=names)
        case "collateral":
            return Message("gap.collateral", names=names)
        case "four_eyes":
            return Message("gap.four_eyes")
        case _:
            return Message("gap.party", names=names)
