"""Why a request got its answer: every rule that judged it, with its figures, and every rule that did not."""

import orjson

from monitor.engine.derived.meters import CASH_CHECK
from monitor.engine.gate.cash import available_for, is_booked
from monitor.engine.gate.findings import (
    BOOK,
    INVALID,
    OVERSELL,
    REFERENCE,
    REFUSED,
    SEVERITY,
    STALE,
    Finding,
    Ruling,
    action_of,
)
from monitor.engine.gate.judge import Candidate
from monitor.engine.manager import Manager
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.views.codes import codes_of
from monitor.engine.views.explanation_rules import cite, judge_every_rule, passed
from monitor.model.events import Distribution, Payment
from monitor.model.names import fold
from monitor.model.numbers import money, plain
from monitor.model.outputs import Json, Output
from monitor.model.wire import Decoded
from monitor.rules.distributions import PlanCheck
from monitor.rules.payments import PaymentCheck
from monitor.rules.rule import DutyRule, Rule

INSTRUCTION_TYPES = ("payment", "distribution")

# In the order in which they are made. After one that fails, nothing else is evaluated.
_FIRST_CHECKS = {
    **dict.fromkeys(("order", "amend", *INSTRUCTION_TYPES), (INVALID, STALE, REFERENCE)),
    "approval": (REFUSED, REFERENCE),
}
REQUEST_TYPES = tuple(_FIRST_CHECKS)


class Witness:
    """Make one just before a manager applies an event, and ask it just after. It changes nothing."""

    def __init__(
        self, manager: Manager, event: Decoded, topic: str | None = None, received: str | None = None
    ) -> None:
        self._manager = manager
        self._event = event
        self._seen: Json | None = None
        self._findings: list[Finding] = []
        if judged := manager.judge(event, topic, received):
            request, judgement = judged
            self._findings = judgement.findings
            if judgement.candidate is not None:
                self._observe(judgement.candidate, judgement.findings)
            elif judgement.rulings is not None:
                self._observe_instruction(request, manager.state.portfolios[request.fund], judgement.rulings)

    def _observe(self, request: Candidate, findings: list[Finding]) -> None:
        state = self._manager.state
        rules, not_judged = judge_every_rule(state, request, findings)
        self._seen = {
            **_setting(state, request.portfolio),
            "terms": _terms(request),
            "rules": rules,
            "not_judged": not_judged,
        }

    def _observe_instruction(
        self, request: Payment | Distribution, portfolio: Portfolio, rulings: list[Ruling]
    ) -> None:
        judged = {rule.id: passed(rule) for rule, _ in rulings}
        for rule, found in rulings:
            if found is not None:
                reason = "missing_data" if found.missing_data else "limit"
                judged[rule.id].update(
                    outcome=action_of(rule, found.missing_data), reason=reason, message=found.message
                )
                judged[rule.id].update(codes_of(found.message))
        others = [
            {**cite(rule), "why": "waived" if rule.id in portfolio.waivers else "not_in_force"}
            for rule in _duties(portfolio, isinstance(request, Payment))
            if rule.id not in judged
        ]
        terms = instruction_terms(request)
        if isinstance(request, Payment):
            terms.update(booked=is_booked(request), available=money(available_for(request, portfolio)))
        self._seen = {
            **_setting(self._manager.state, portfolio),
            "instruction": terms,
            "rules": list(judged.values()),
            "not_judged": others,
        }

    def explanation(self, outputs: list[Output]) -> Json | None:
        """None if the event got no decision."""
        event = self._event
        answer = next((output for output in outputs if output.topic == "decisions"), None)
        if answer is None:
            return None
        decision, fields = orjson.loads(answer.body), event.fields
        return {
            "type": fields["type"],
            **{name: decision[name] for name in ("manager", "request", "order", "fund", "verdict")},
            "date": self._manager.today,
            "seq": self._manager.seq,
            "max_quantity": decision.get("max_quantity"),
            "dry_run": decision.get("dry_run", False),
            "repeat": answer.repeat,
            "approval": _approval(event) if fields["type"] == "approval" else None,
            **_setting(self._manager.state, None),
            "terms": None,
            "instruction": None,
            "rules": [],
            "not_judged": [],
            **({} if answer.repeat else self._grounds(fields["type"], decision)),
            "decision": decision,
        }

    def _grounds(self, request_type: str, decision: Json) -> Json:
        checks = _FIRST_CHECKS[request_type]
        # A request whose id is taken is judged like any other, but is then answered as invalid.
        if self._seen is not None and all(hit["rule"] != INVALID.id for hit in decision["hits"]):
            rules = [*self._seen["rules"], *(passed(check) for check in checks if check is not REFUSED)]
            return {**self._seen, "rules": sorted(rules, key=lambda row: -SEVERITY[row["outcome"]])}
        # It never reached the rules, so the fund is still as it was.
        state, [hit] = self._manager.state, decision["hits"]
        portfolio = state.portfolios.get(fold(decision["fund"] or ""))
        place = [check.id for check in checks].index(hit["rule"])
        stop = {"outcome": "block", "reason": hit["reason"], "message": hit["message"]}
        stop.update({name: hit[name] for name in ("code", "args") if name in hit})
        stop.update(codes_of(next((f.message for f in self._findings if f.message == hit["message"]), None)))
        later = [*checks[place + 1 :], *_rules_for(request_type, portfolio)]
        return {
            **_setting(state, portfolio),
            "rules": [
                {**passed(checks[place]), **stop},
                *(passed(c) for c in checks[:place] if c is not REFUSED),
            ],
            "not_judged": [{**cite(rule), "why": "not_reached"} for rule in later],
        }


def _rules_for(request_type: str, portfolio: Portfolio | None) -> list[Rule]:
    if request_type in INSTRUCTION_TYPES:
        return _duties(portfolio, request_type == "payment") if portfolio else []
    rules = {**{m.rule.id: m.rule for m in portfolio.layout.shared}, **portfolio.rules} if portfolio else {}
    return [BOOK, OVERSELL, CASH_CHECK, *(rule for rule in rules.values() if not isinstance(rule, DutyRule))]


def _duties(portfolio: Portfolio, of_payments: bool) -> list[Rule]:
    kind = PaymentCheck if of_payments else PlanCheck
    return [
        rule
        for rule in portfolio.rules.values()
        if isinstance(rule, DutyRule) and isinstance(rule.check, kind)
    ]


def _approval(event: Decoded) -> Json:
    fields = event.fields
    return {
        **{name: fields[name] for name in ("approve", "by", "reason")},
        "override": fields.get("override") or [],
    }


def _setting(state: State, portfolio: Portfolio | None) -> Json:
    if portfolio is None:
        return {"fund_name": None, "valuation_date": None, "book": None, "rulebooks": [], "waivers": []}
    rulebooks = [state.mandates.rulebooks[name] for name in portfolio.terms.rulebooks]
    figures = {name: money(getattr(portfolio.figures, name)) for name in ("nav", "total_assets", "cash")}
    return {
        "fund_name": portfolio.terms.name,
        "valuation_date": portfolio.book.valued_on,
        "book": figures if portfolio.book.statements else None,
        "rulebooks": [
            {"name": book.name, "version": book.version, "title": book.title, "title_zh": book.title_zh}
            for book in rulebooks
        ],
        "waivers": [
            {"id": w.id, "rule": w.rule, "from": w.from_, "until": w.until, "by": w.by, "reason": w.reason}
            for w in portfolio.waivers.values()
        ],
    }


def instruction_terms(request: Payment | Distribution) -> Json:
    terms: Json = {
        name: plain(value) if type(value) is int else value
        for name, value in request._asdict().items()
        if name not in ("id", "fund", "date", "dry_run", "class_")
    }
    if isinstance(request, Distribution):
        terms["class"] = request.class_ and request.class_.spelling
    return terms


def _terms(request: Candidate) -> Json:
    """The order as it was judged: for an amend, as it would become."""
    order, asset, portfolio = request.order, request.asset, request.portfolio
    mark = None if asset.is_contract else portfolio.mark(asset.key)
    return {
        "order_date": request.date,
        "side": order.side,
        "instrument": None if asset.is_contract else asset.name,
        "quantity": plain(order.quantity),
        "filled": plain(request.filled),
        "price": plain(order.price) if order.price else None,
        "mark": None if mark is None else plain(mark),
        "maturity": order.maturity,
        "counterparty": order.counterparty and portfolio.party(order.counterparty).name,
        "trader": order.trader,
    }
