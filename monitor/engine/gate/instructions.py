"""Judges payment instructions and distribution plans. It stores nothing."""

from collections.abc import Callable

from monitor.engine.gate.admission import arrival_time, fund_name, why_fund_unready, why_stale
from monitor.engine.gate.cash import available_for
from monitor.engine.gate.decisions import Judgement
from monitor.engine.gate.findings import Ruling, finding_of, obstacle
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.model.dates import Day, at_time
from monitor.model.errors import InvalidEvent, quote
from monitor.model.events import Distribution, Payment, ShareClass
from monitor.model.messages import Message
from monitor.model.numbers import ONE
from monitor.rules.built_in import PAYMENT_RULES
from monitor.rules.distributions import PlanCheck, PlanFacts
from monitor.rules.payments import PaymentCheck, PaymentFacts


def judge_payment(state: State, payment: Payment, date: Day, received: object) -> Judgement:
    _check_payment(payment, state.today)
    return _judge(state, payment, lambda portfolio: _rule_on_payment(payment, portfolio, received))


def judge_distribution(state: State, plan: Distribution, date: Day, received: object) -> Judgement:
    _check_plan(plan, state.today)
    return _judge(state, plan, lambda portfolio: _rule_on_plan(plan, portfolio))


def _judge(
    state: State, request: Payment | Distribution, rule_on: Callable[[Portfolio], list[Ruling]]
) -> Judgement:
    fund = fund_name(state, request.fund.spelling)
    stale = why_stale(request.date, None, None, state.today)
    if stopped := obstacle(stale, why_fund_unready(request.fund, state)):
        return Judgement(request.id, fund, stopped)
    rulings = rule_on(state.portfolios[request.fund])
    findings = [finding_of(rule, found) for rule, found in rulings if found is not None]
    return Judgement(request.id, fund, findings, rulings=rulings)


def _check_payment(payment: Payment, today: Day | None) -> None:
    if payment.amount % (ONE // 100):
        raise InvalidEvent("amount", Message("payment.part_of_fen"))
    if today and payment.value_date < today:
        raise InvalidEvent("value_date", Message("date.before_today", date=payment.value_date, today=today))
    due = payment.due_time and at_time(payment.value_date, payment.due_time).date().isoformat()
    if due and due != payment.value_date:
        raise InvalidEvent("due_time", Message("payment.due_other_day", due=due, date=payment.value_date))


def _check_plan(plan: Distribution, today: Day | None) -> None:
    if plan.pay_date < plan.base_date:
        raise InvalidEvent(
            "pay_date", Message("plan.pays_early", date=plan.pay_date, base_date=plan.base_date)
        )
    if today and plan.base_date > today:
        raise InvalidEvent("base_date", Message("plan.base_ahead", date=plan.base_date, today=today))


def _rule_on_payment(payment: Payment, portfolio: Portfolio, received: object) -> list[Ruling]:
    facts = PaymentFacts(
        arrival_time(received), portfolio.calendar, portfolio.lists, available_for(payment, portfolio)
    )
    own = [rule for rule in portfolio.duties() if isinstance(rule.check, PaymentCheck)]
    replaced = {*(rule.id for rule in own), *portfolio.waivers}
    rules = [*(rule for rule in PAYMENT_RULES if rule.id not in replaced), *own]
    return [
        (rule, rule.check.judge(payment, facts)) for rule in rules if isinstance(rule.check, PaymentCheck)
    ]


def _rule_on_plan(plan: Distribution, portfolio: Portfolio) -> list[Ruling]:
    classes = _classes_paid(plan, portfolio)
    # Where the plan and the accountant differ, the lower figure counts.
    known = [each.nav_per_unit for each in classes] + ([plan.nav_per_unit] if plan.nav_per_unit else [])
    facts = PlanFacts(
        portfolio.calendar,
        min(known, default=None),
        sum(each.units for each in classes) or None,
        list(portfolio.book.distributions.values()),
    )
    return [
        (rule, rule.check.judge(plan, facts))
        for rule in portfolio.duties()
        if isinstance(rule.check, PlanCheck)
    ]


def _classes_paid(plan: Distribution, portfolio: Portfolio) -> list[ShareClass]:
    """As the base date's valuation states them, if the book still has it."""
    statements = portfolio.book.statements
    classes = next((each.classes for each in statements if each.date == plan.base_date), ())
    if plan.class_ and classes and all(each.id != plan.class_ for each in classes):
        raise InvalidEvent(
            "class", Message("plan.unknown_class", name=quote(plan.class_.spelling), date=plan.base_date)
        )
    return [each for each in classes if each.units and plan.class_ in (None, each.id)]
