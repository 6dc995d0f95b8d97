"""What the gate makes of a request, and the decision and alert that tell of it."""

from dataclasses import dataclass

import orjson

from monitor.engine.gate.admission import fund_name, why_restored
from monitor.engine.gate.candidate import Candidate
from monitor.engine.gate.findings import (
    Finding,
    Ruling,
    max_quantity,
    obstacle,
    one_per_rule_and_group,
    verdict_of,
)
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.model.errors import InvalidEvent
from monitor.model.event_types import EventType
from monitor.model.events import Basket
from monitor.model.messages import Message
from monitor.model.names import read_id
from monitor.model.outputs import Json, Outbox
from monitor.model.wire import Fields
from monitor.rules.built_in import BASKET, FIRST_CHECKS, HALTED, INVALID

_ALWAYS_ENFORCED = (*FIRST_CHECKS, HALTED, BASKET)
_ALERT_KINDS = {"block": "order_blocked", "hold": "order_held", "warn": "order_warned"}


@dataclass(slots=True)
class Judgement:
    """Making one changes nothing, so it can be committed, explained or dropped."""

    order: str | None
    fund: str | None
    findings: list[Finding]
    candidate: Candidate | None = None  # Of an order, an amend or an approval.
    rulings: list[Ruling] | None = None  # Of an instruction: every rule that judged it.
    basket: str | None = None  # Of an order that is in one.
    signatures: Json | None = None  # Of an approval: who gave it.

    @property
    def reached_rules(self) -> bool:
        return not any(found.rule in FIRST_CHECKS for found in self.findings)

    def verdicts(self) -> tuple[str, str | None]:
        """The verdict, and the real one if that is set aside because the fund only observes."""
        real = verdict_of(self.findings)
        if real in ("hold", "block") and self.candidate:
            return ("warn", real) if only_observes(self.candidate.portfolio, self.findings) else (real, None)
        return real, None


def only_observes(portfolio: Portfolio, findings: list[Finding]) -> bool:
    return portfolio.is_observing and not any(found.rule in _ALWAYS_ENFORCED for found in findings)


def decide(
    out: Outbox, event_type: EventType, request: str, dry_run: bool, judgement: Judgement
) -> tuple[str, bytes]:
    """Puts the decision out. Returns the verdict, and the decision in a form that is cheap to keep."""
    findings = judgement.findings
    verdict, would = judgement.verdicts() if findings else ("pass", None)
    fields: Json = {"request": request, "order": judgement.order, "fund": judgement.fund, "verdict": verdict}
    if not event_type.decides_order:
        fields["request_type"] = event_type.name
    if would:
        fields["would"] = would
    if judgement.basket:
        fields["basket"] = judgement.basket
    if judgement.signatures:
        fields.update(judgement.signatures)
    if dry_run:
        fields["dry_run"] = True
    if verdict == "block" or would == "block":
        filled = judgement.candidate.filled if judgement.candidate else 0
        fields["max_quantity"] = max_quantity(findings, filled)
    if findings:
        findings = one_per_rule_and_group(findings)
        fields["hits"] = [finding.hit(out) for finding in findings]
        body = out.decision(fields, tuple([(finding.rule.id, finding.action) for finding in findings]))
        if not dry_run:
            message = findings[0].message
            if would:
                message = Message("order.observed", verdict=would, hit=message)
            out.alert(_ALERT_KINDS[verdict], {**fields, "message": message})
    else:
        fields["hits"] = ()
        body = out.decision(fields, ())
    # The encoder's result holds a buffer several times its length.
    return verdict, memoryview(body).tobytes()


def in_place_of_repeat(state: State, decision: bytes) -> Judgement | None:
    """While a restore blocks a fund, no pass is given again: its order may have been cancelled since."""
    if not state.restores.blocking:
        return None
    first = orjson.loads(decision)
    why = why_restored(first["fund"], state) if first["verdict"] in ("pass", "warn") else None
    return Judgement(first["order"], first["fund"], obstacle(None, why)) if why else None


def block_as_invalid(
    state: State, out: Outbox, event_type: EventType, fields: Fields, error: InvalidEvent
) -> None:
    """Does nothing if the request has no readable id to answer to."""
    request = _readable(fields.get("id"))
    if request is None:
        return
    if "order" in event_type.record._fields:
        order = _readable(fields.get("order"))
        record = state.blotter.latest(order, state.today) if order and state.today else None
        judgement = invalid(state, order, record and record.order.fund.spelling, error)
    elif event_type.record is Basket:
        judgement = invalid(state, None, None, error)
    else:
        judgement = invalid(state, request, fields.get("fund"), error)
    dry_run = "dry_run" in event_type.record._fields and fields.get("dry_run") is True
    decide(out, event_type, request, dry_run, judgement)


def invalid(state: State, order: str | None, fund: object, error: InvalidEvent) -> Judgement:
    """`fund` is as it came."""
    name, message = _readable(fund), Message("request.invalid", cause=error.message)
    return Judgement(order, name and fund_name(state, name), [Finding(INVALID, "block", message)])


def _readable(value: object) -> str | None:
    try:
        return read_id(value)
    except InvalidEvent:
        return None
