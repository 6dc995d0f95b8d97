"""Judges orders, amends and approvals. It stores nothing."""

from monitor.engine.gate.admission import (
    check_dates,
    check_fields_for_side,
    check_settle_date,
    check_side_fits,
    check_valid_until,
    fund_name,
    why_stale,
    why_unknown,
)
from monitor.engine.gate.candidate import Candidate
from monitor.engine.gate.decisions import Judgement
from monitor.engine.gate.findings import Finding, obstacle
from monitor.engine.gate.judge import judge
from monitor.engine.gate.order_checks import MAX_REASON_CHARACTERS, is_fixed_check
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.blotter import BLOCKED, HELD, OPEN, OrderRecord
from monitor.engine.stored.flows import maturity_of
from monitor.engine.stored.ledger import by_instrument
from monitor.engine.versions import Switches
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.errors import InvalidEvent, quote, suggest
from monitor.model.events import Amend, Approval, Order
from monitor.model.messages import Message
from monitor.model.names import fold
from monitor.model.numbers import plain
from monitor.model.vocabulary import CONTRACT_SIDES
from monitor.rules.built_in import REFUSED

_FIXED_OF_TRADE = ("fund", "side", "instrument", "counterparty", "settlement", "primary")
_FIXED_OF_CONTRACT = (
    "fund",
    "side",
    "maturity",
    "market",
    "collateral",
    "extends",
    "counterparty",
    "settlement",
)


def judge_order(
    state: State, order: Order, date: Day, received: object, in_basket: bool = False
) -> Judgement:
    today = state.today
    check_fields_for_side(order)
    check_side_fits(order, state)
    if order.valid_until or order.maturity:
        check_dates(order, today or FIRST_DAY)
    if order.settle_date and (order.date or today):
        check_settle_date(order.settle_date, date, maturity_of(order))
    stale = why_stale(order.date, order.expires, received, today) if order.expires or date != today else None
    unknown = why_unknown(order, state)
    if stale or unknown:
        return Judgement(order.id, fund_name(state, order.fund.spelling), obstacle(stale, unknown))
    portfolio = state.portfolios[order.fund]
    candidate = Candidate(portfolio, order, date)
    candidate.cannot_wait = in_basket
    return Judgement(order.id, portfolio.name, judge(candidate, state.reference), candidate)


def judge_amend(state: State, amend: Amend, date: Day, received: object) -> Judgement:
    record = order_named(state, amend.order, date)
    if not record.is_open:
        status = "wholly filled" if record.status == OPEN else record.status
        raise InvalidEvent("order", Message("amend.nothing_open", order=quote(amend.order), status=status))
    _check_terms_stay(state, record.order, amend)
    order = _amended(record.order, amend)
    if order.quantity < record.filled:
        raise InvalidEvent("quantity", Message("amend.below_filled", filled=plain(record.filled)))
    is_extended = (amend.valid_until or record.valid_until) > record.valid_until
    if order.quantity > record.order.quantity or is_extended:
        check_dates(order, state.require_today())
    elif amend.valid_until:
        check_valid_until(amend.valid_until, state.require_today())
    fund = state.portfolios[order.fund].name
    stale = why_stale(amend.date, amend.expires, received, state.today)
    if stopped := obstacle(stale, why_unknown(order, state)):
        return Judgement(order.id, fund, stopped)
    candidate = candidate_again(state, record, order)
    day = candidate.basis.timing.day
    if amend.settle_date not in (None, order.settle_date, day):
        raise InvalidEvent("settle_date", Message("amend.settle_date", date=day))
    # On the days that an extension adds, all of the remainder is new.
    candidate.amending, candidate.cannot_wait = not is_extended, True
    return Judgement(order.id, fund, judge(candidate, state.reference), candidate)


def _check_terms_stay(state: State, order: Order, amend: Amend) -> None:
    """A pass would be taken for an approval of the new terms."""
    party = state.reference.parties.key_of
    for term in _FIXED_OF_CONTRACT if order.side in CONTRACT_SIDES else _FIXED_OF_TRADE:
        new, old = getattr(amend, term), getattr(order, term)
        if term == "counterparty" and new and old:
            new, old = party(new), party(old)
        elif term == "collateral" and new is not None:
            new, old = by_instrument(new), by_instrument(old)
        if new is not None and new != old:
            raise InvalidEvent(term, Message("amend.fixed_term"))


def _amended(order: Order, amend: Amend) -> Order:
    order = order._replace(
        quantity=amend.quantity or order.quantity, valid_until=amend.valid_until or order.valid_until
    )
    if order.side not in CONTRACT_SIDES:
        return order._replace(price=amend.price or order.price)
    return order if amend.rate is None else order._replace(rate=amend.rate)


def judge_approval(state: State, approval: Approval, date: Day, received: object) -> Judgement:
    today = state.require_today()
    record = order_named(state, approval.order, date)
    order, portfolio = record.order, state.portfolios[record.order.fund]
    _check_approval(approval, record, portfolio, state.switches)
    if not approval.approve:
        refusal = Message("request.refused", by=approval.by, reason=approval.reason[:MAX_REASON_CHARACTERS])
        return Judgement(order.id, portfolio.name, [Finding(REFUSED, "block", refusal)])
    check_dates(order, today)
    if stopped := obstacle(None, why_unknown(order, state)):
        return Judgement(order.id, portfolio.name, stopped)
    candidate = candidate_again(state, record, order)
    lifted = record.lifted
    if record.status == HELD or not state.switches.narrow_approvals:
        lifted += tuple(
            found.rule.id for found in judge(candidate, state.reference) if found.action == "hold"
        )
    kept = record.overrides if record.status == HELD else ()
    candidate.lifted = tuple(dict.fromkeys(lifted))
    candidate.overrides = tuple(dict.fromkeys(kept + approval.override))
    return Judgement(order.id, portfolio.name, judge(candidate, state.reference), candidate)


def candidate_again(state: State, record: OrderRecord, order: Order) -> Candidate:
    """A remembered order on these terms, in place of whatever it has reserved."""
    portfolio = state.portfolios[order.fund]
    candidate = Candidate(portfolio, order, record.date, record.filled)
    if reservation := portfolio.reservations.find(record):
        candidate.in_place_of(reservation)
    return candidate


def order_named(state: State, id_: str, date: Day) -> OrderRecord:
    record = state.blotter.latest(id_, date)
    if record is None:
        raise InvalidEvent("order", Message("order.unknown", order=quote(id_)))
    return record


def _check_approval(
    approval: Approval, record: OrderRecord, portfolio: Portfolio, switches: Switches
) -> None:
    by, trader = approval.by, record.order.trader
    if by == trader or (switches.narrow_approvals and trader and fold(by) == fold(trader)):
        raise InvalidEvent("by", Message("approval.own_order", by=quote(approval.by)))
    binding = [*portfolio.rules.values(), *(meter.rule for meter in portfolio.layout.shared)]
    rules = [each.id for each in binding]
    for rule in approval.override:
        if is_fixed_check(rule, rules, switches):
            raise InvalidEvent("override", Message("approval.fixed_check", rule=rule))
        if rule not in rules:
            raise InvalidEvent(
                "override",
                Message("approval.unknown_rule", rule=quote(rule), advice=suggest(rule, set(rules))),
            )
        if any(each.id == rule and not each.waivable for each in binding):
            raise InvalidEvent("override", Message("rule.not_waivable", rule=rule))
    if record.status == HELD:
        return
    order = quote(approval.order)
    if record.status != BLOCKED:
        raise InvalidEvent("order", Message("approval.not_awaited", order=order, status=record.status))
    if record.basket:
        raise InvalidEvent("order", Message("approval.in_basket", order=order, basket=quote(record.basket)))
    if record.ended != portfolio.today:
        raise InvalidEvent("order", Message("approval.blocked_earlier", order=order, date=str(record.ended)))
    if not approval.override:
        raise InvalidEvent("override", Message("approval.needs_override", order=order))
