"""Answers payment instructions and distribution plans."""

from collections.abc import Callable

from monitor.engine.gate.admission import arrival_time, is_repeat, why_fund_unready, why_stale
from monitor.engine.gate.cash import available_for
from monitor.engine.gate.decisions import Heading, decide, fund_name
from monitor.engine.gate.findings import REFERENCE, STALE, Finding, action_of
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.blotter import Answer
from monitor.model.dates import FIRST_DAY, Day, at_time
from monitor.model.errors import InvalidEvent, quote
from monitor.model.events import Distribution, Payment, ShareClass
from monitor.model.numbers import ONE
from monitor.model.outputs import Outbox
from monitor.rules.checks import Objection
from monitor.rules.distributions import PlanCheck, PlanFacts
from monitor.rules.payments import AmountInWords, EnoughCash, PaymentCheck, PaymentFacts, Sender
from monitor.rules.rule import DutyRule

# Only a waiver lifts these. A rulebook's rule of the same id stands in for one, and adds its clause.
_ALWAYS = (
    DutyRule(id="payment-sender", title="Authorised senders", title_zh="指令发送人授权", check=Sender()),
    DutyRule(
        id="payment-words", title="Amount in capitals", title_zh="大小写金额一致", check=AmountInWords()
    ),
    DutyRule(id="payment-cash", title="Cash for the payment", title_zh="划款头寸", check=EnoughCash()),
)

Ruling = tuple[DutyRule, Objection | None]


class Instructions:
    def __init__(self, state: State, out: Outbox) -> None:
        self._state = state
        self._out = out
        # Shown each instruction with every rule that judged it, before anything changes.
        self.observer: Callable[[Payment | Distribution, Portfolio, list[Ruling]], None] | None = None

    def answer(self, request: Payment | Distribution, received: object) -> None:
        state = self._state
        date = request.date or state.today or FIRST_DAY
        if not request.dry_run and is_repeat(state, self._out, request, date):
            return
        _check_form(request, state.today)
        heading = Heading(request.id, request.id, fund_name(state, request.fund.spelling), request.dry_run)
        about = {"request_type": "payment" if isinstance(request, Payment) else "distribution"}
        if stale := why_stale(request.date, None, None, state.today):
            decide(self._out, heading, [Finding(STALE, "block", stale)], extra=about)
            return
        if unready := why_fund_unready(request.fund, state):
            decide(self._out, heading, [Finding(REFERENCE, "block", unready, missing_data=True)], extra=about)
            return
        portfolio = state.portfolios[request.fund]
        rulings = (
            _judge_payment(request, portfolio, received)
            if isinstance(request, Payment)
            else _judge_plan(request, portfolio)
        )
        if self.observer is not None:
            self.observer(request, portfolio, rulings)
        findings = [
            Finding(
                rule,
                action_of(rule, found.missing_data),
                f"{rule.title}: {found.message}",
                found.allowed,
                found.missing_data,
            )
            for rule, found in rulings
            if found is not None
        ]
        verdict, decision = decide(self._out, heading, findings, extra=about)
        if not request.dry_run:
            state.blotter.answers.setdefault(date, {})[request.id] = Answer(request, decision, date)
            if verdict != "block":
                _approve(request, portfolio, date)


def _approve(request: Payment | Distribution, portfolio: Portfolio, date: Day) -> None:
    if isinstance(request, Payment):
        portfolio.book.payments[date, request.id] = request
    else:
        portfolio.book.distributions[date, request.id] = request


def _check_form(request: Payment | Distribution, today: Day | None) -> None:
    if isinstance(request, Payment):
        if request.amount % (ONE // 100):
            raise InvalidEvent("amount", "must be a whole number of fen")
        if today and request.value_date < today:
            raise InvalidEvent("value_date", f"{request.value_date} is before today, {today}")
        due = request.due_time and at_time(request.value_date, request.due_time).date().isoformat()
        if due and due != request.value_date:
            raise InvalidEvent("due_time", f"is on {due}, not on the value date, {request.value_date}")
    elif request.pay_date < request.base_date:
        raise InvalidEvent("pay_date", f"{request.pay_date} is before the base date, {request.base_date}")
    elif today and request.base_date > today:
        raise InvalidEvent("base_date", f"{request.base_date} is after today, {today}, so it has no NAV yet")


def _judge_payment(payment: Payment, portfolio: Portfolio, received: object) -> list[Ruling]:
    facts = PaymentFacts(
        arrival_time(received), portfolio.calendar, portfolio.lists, available_for(payment, portfolio)
    )
    own = [rule for rule in portfolio.duties() if isinstance(rule.check, PaymentCheck)]
    replaced = {*(rule.id for rule in own), *portfolio.waivers}
    rules = [*(rule for rule in _ALWAYS if rule.id not in replaced), *own]
    return [
        (rule, rule.check.judge(payment, facts)) for rule in rules if isinstance(rule.check, PaymentCheck)
    ]


def _judge_plan(plan: Distribution, portfolio: Portfolio) -> list[Ruling]:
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
        cause = f"{quote(plan.class_.spelling)} is not a class in the valuation of {plan.base_date}"
        raise InvalidEvent("class", cause)
    return [each for each in classes if each.units and plan.class_ in (None, each.id)]
