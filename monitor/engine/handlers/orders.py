"""Answers orders, amends and approvals, and takes cancels."""

from collections.abc import Callable, Iterable

from monitor.engine.derived.reservations import Reservation
from monitor.engine.gate.admission import (
    check_dates,
    check_fields_for_side,
    check_side_fits,
    is_repeat,
    why_stale,
    why_unknown,
)
from monitor.engine.gate.decisions import Heading, decide, fund_name
from monitor.engine.gate.findings import REFERENCE, REFUSED, STALE, Finding, one_per_rule_and_group
from monitor.engine.gate.judge import Candidate, judge
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.blotter import BLOCKED, CANCELLED, HELD, OPEN, Answer, OrderRecord
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.errors import InvalidEvent, quote, suggest
from monitor.model.events import Amend, Approval, Cancel, Distribution, Order, Payment
from monitor.model.numbers import plain
from monitor.model.outputs import Outbox
from monitor.model.vocabulary import CONTRACT_SIDES
from monitor.rules.rule import FIXED_CHECKS


class Orders:
    def __init__(self, state: State, out: Outbox) -> None:
        self._state = state
        self._out = out
        # Shown each request and its findings while the state is still as the gate saw it.
        self.observer: Callable[[Candidate, list[Finding]], None] | None = None

    def order(self, order: Order, received: object) -> None:
        state = self._state
        today = state.today
        date = order.date or today or FIRST_DAY
        if not order.dry_run and is_repeat(state, self._out, order, date):
            return
        check_fields_for_side(order)
        check_side_fits(order, state)
        if order.valid_until or order.maturity:
            check_dates(order, today or FIRST_DAY)
        stale = (
            why_stale(order.date, order.expires, received, today) if order.expires or date != today else None
        )
        if obstacle := self._obstacle(order, stale):
            fund = fund_name(state, order.fund.spelling)
            decide(self._out, Heading(order.id, order.id, fund, order.dry_run), [obstacle])
            return
        portfolio = state.portfolios[order.fund]
        request = Candidate(portfolio, order, date, portfolio.asset_of(order, date))
        heading = tuple.__new__(Heading, (order.id, order.id, portfolio.name, order.dry_run))
        verdict, decision = decide(self._out, heading, self._judge(request))
        if not order.dry_run:
            self._remember(request, verdict, decision)

    def amend(self, amend: Amend, received: object) -> None:
        state = self._state
        date = amend.date or state.today or FIRST_DAY
        if is_repeat(state, self._out, amend, date):
            return
        record = self._order_named(amend.order, date)
        if not record.is_open:
            status = "wholly filled" if record.status == OPEN else record.status
            raise InvalidEvent("order", f"{quote(amend.order)} has nothing open: it is {status}")
        order = record.order._replace(quantity=amend.quantity or record.order.quantity)
        if amend.price and order.side not in CONTRACT_SIDES:
            order = order._replace(price=amend.price)
        if order.quantity < record.filled:
            raise InvalidEvent("quantity", f"is less than the {plain(record.filled)} already filled")
        if order.quantity > record.order.quantity:
            check_dates(order, state.require_today())
        portfolio = state.portfolios[order.fund]
        heading = Heading(amend.id, order.id, portfolio.name)
        if obstacle := self._obstacle(order, why_stale(amend.date, amend.expires, received, state.today)):
            decide(self._out, heading, [obstacle])
            return
        request = self._request_again(record, order)
        request.amending = True
        verdict, decision = decide(self._out, heading, self._judge(request), record.filled)
        state.blotter.answers.setdefault(date, {})[amend.id] = Answer(amend, decision, record.date)
        if verdict != "block":
            state.update_order(
                record.changed(date, order=order, approved=order.quantity, reserved=request.remainder)
            )

    def approval(self, approval: Approval) -> None:
        state = self._state
        today = state.require_today()
        date = approval.date or today
        if is_repeat(state, self._out, approval, date):
            return
        record = self._order_named(approval.order, date)
        portfolio = state.portfolios[record.order.fund]
        _check_approval(approval, record, portfolio, today)
        if approval.approve:
            check_dates(record.order, today)
        request = self._request_again(record, record.order)
        request.without_holds, request.overrides = True, approval.override
        if not approval.approve:
            findings = [Finding(REFUSED, "block", f"Refused by {approval.by}: {approval.reason[:500]}")]
        elif obstacle := self._obstacle(record.order, None):
            findings = [obstacle]
        else:
            findings = self._judge(request)
        heading = Heading(approval.id, record.order.id, portfolio.name)
        verdict, decision = decide(self._out, heading, findings, record.filled)
        state.blotter.answers.setdefault(date, {})[approval.id] = Answer(approval, decision, record.date)
        if verdict == "block":
            record = record.changed(today, status=BLOCKED)
        else:
            record = record._replace(status=OPEN, was_approved=True, overrides=approval.override, ended=None)
            record = record.changed(today, approved=record.order.quantity, reserved=request.remainder)
        state.update_order(record)

    def cancel(self, cancel: Cancel) -> None:
        state = self._state
        today = state.today or FIRST_DAY
        date = cancel.date or today
        record = state.blotter.latest(cancel.order, date)
        if (record is None or record.date < date) and self._withdraw_instruction(date, cancel.order):
            return
        if record is None or (record.date < date and not record.is_live):
            state.blotter.early_cancels[date, cancel.order] = None
        elif record.is_live:
            traded = min(record.approved, record.filled if cancel.filled is None else cancel.filled)
            awaited = max(0, traded - record.filled)
            state.update_order(record.changed(today, status=CANCELLED, approved=traded, reserved=awaited))

    def recheck_funds(self, portfolios: Iterable[Portfolio]) -> None:
        self.recheck(held for portfolio in portfolios for held in portfolio.reservations.all())

    def recheck(self, reservations: Iterable[Reservation]) -> None:
        """Tells the desk of open orders that would now be blocked, once for each rule."""
        records = {(record.date, record.order.id): record for record, _ in reservations if record.is_open}
        for _, record in sorted(records.items()):
            request = self._request_again(record, record.order)
            request.overrides = record.overrides
            findings = [found for found in judge(request, self._state.reference) if found.action == "block"]
            rules = tuple(sorted({finding.rule.id for finding in findings}))
            if not set(rules) <= set(record.invalidated_by):
                findings = one_per_rule_and_group(findings)
                fields = {"order": record.order.id, "order_date": record.date, "fund": request.portfolio.name}
                message = f"This open order would now be blocked. {findings[0].message}"
                hits = [finding.hit() for finding in findings]
                self._out.alert("order_invalidated", {**fields, "hits": hits, "message": message})
            if rules != record.invalidated_by:
                self._state.update_order(record._replace(invalidated_by=rules))

    def _withdraw_instruction(self, date: Day, id_: str) -> bool:
        """Returns whether the id is a payment's or a plan's."""
        answers = self._state.blotter.answers.get(date, {})
        answer = answers.get(id_)
        for portfolio in self._state.portfolios.values():
            book = portfolio.book
            if book.payments.pop((date, id_), None) or book.distributions.pop((date, id_), None):
                if answer is not None:
                    answers[id_] = answer._replace(withdrawn=True)
                return True
        return answer is not None and isinstance(answer.request, Payment | Distribution)

    def _judge(self, request: Candidate) -> list[Finding]:
        findings = judge(request, self._state.reference)
        if self.observer is not None:
            self.observer(request, findings)
        return findings

    def _obstacle(self, order: Order, stale: str | None) -> Finding | None:
        if stale:
            return Finding(STALE, "block", stale)
        unknown = why_unknown(order, self._state)
        return Finding(REFERENCE, "block", unknown, missing_data=True) if unknown else None

    def _remember(self, request: Candidate, verdict: str, decision: bytes) -> None:
        order, date = request.order, request.date
        head = (order, decision, order, date, order.valid_until or date)
        if verdict == "block":
            self._state.blotter.put(OrderRecord(*head, BLOCKED, 0, 0, 0, date))
        elif verdict == "hold":
            self._state.update_order(OrderRecord(*head, HELD, 0, 0, 0, None))
        else:
            fields = (*head, OPEN, order.quantity, order.quantity, 0, None, (), (), True)
            record = tuple.__new__(OrderRecord, fields)
            self._state.blotter.put(record)
            request.portfolio.reserve(record, request.basis, request.effects)

    def _request_again(self, record: OrderRecord, order: Order) -> Candidate:
        portfolio = self._state.portfolios[order.fund]
        request = Candidate(
            portfolio, order, record.date, portfolio.asset_of(order, record.date), record.filled
        )
        if reservation := portfolio.reservations.find(record):
            request.in_place_of(reservation)
        return request

    def _order_named(self, id_: str, date: Day) -> OrderRecord:
        record = self._state.blotter.latest(id_, date)
        if record is None:
            raise InvalidEvent("order", f"{quote(id_)} is not a known order")
        return record


def _check_approval(approval: Approval, record: OrderRecord, portfolio: Portfolio, today: Day) -> None:
    if approval.by == record.order.trader:
        raise InvalidEvent("by", f"{quote(approval.by)} entered this order, and cannot answer for it")
    rules = [*portfolio.rules, *(meter.rule.id for meter in portfolio.layout.shared)]
    for rule in approval.override:
        if rule in FIXED_CHECKS:
            raise InvalidEvent("override", f"{rule} is a check that cannot be overridden")
        if rule not in rules:
            raise InvalidEvent(
                "override", f"no rule {quote(rule)} binds this fund: {suggest(rule, set(rules))}"
            )
    if record.status == HELD:
        return
    if record.status != BLOCKED or record.ended != today:
        state = f"was blocked on {record.ended}" if record.status == BLOCKED else f"is {record.status}"
        raise InvalidEvent(
            "order", f"{quote(approval.order)} {state}: only one held, or blocked today, is answered"
        )
    if not approval.override:
        raise InvalidEvent("override", f"{quote(approval.order)} was blocked: name the rules to override")
