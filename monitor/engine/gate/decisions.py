"""Turns findings into a decision and its alert."""

from typing import NamedTuple

from monitor.engine.gate.findings import INVALID, Finding, max_quantity, one_per_rule_and_group, verdict_of
from monitor.engine.state import State
from monitor.model.errors import InvalidEvent
from monitor.model.names import read_id, read_name
from monitor.model.outputs import Json, Outbox
from monitor.model.wire import Decoded

_ALERT_KINDS = {"block": "order_blocked", "hold": "order_held", "warn": "order_warned"}


class Heading(NamedTuple):
    request: str
    order: str | None
    fund: str | None
    dry_run: bool = False


def decide(
    out: Outbox, heading: Heading, findings: list[Finding], filled: int = 0, extra: Json | None = None
) -> tuple[str, bytes]:
    """Returns the verdict, and the decision in a form that is cheap to keep."""
    request, order, fund, dry_run = heading
    verdict = verdict_of(findings) if findings else "pass"
    fields: Json = {"request": request, "order": order, "fund": fund, "verdict": verdict}
    if extra:
        fields.update(extra)
    if dry_run:
        fields["dry_run"] = True
    if verdict == "block":
        fields["max_quantity"] = max_quantity(findings, filled)
    if findings:
        findings = one_per_rule_and_group(findings)
        fields["hits"] = [finding.hit() for finding in findings]
        body = out.decision(fields, tuple((finding.rule.id, finding.action) for finding in findings))
        if not dry_run:
            out.alert(_ALERT_KINDS[verdict], {**fields, "message": findings[0].message})
    else:
        fields["hits"] = ()
        body = out.decision(fields, ())
    # The encoder's result holds a buffer several times its length.
    return verdict, memoryview(body).tobytes()


def block_as_invalid(state: State, out: Outbox, event: Decoded, error: InvalidEvent) -> None:
    """If the request has an id to answer to."""
    fields = event.fields
    request = _readable(fields.get("id"))
    if request is None:
        return
    if fields["type"] != "amend":
        fund = _readable(fields.get("fund"))
        heading = Heading(request, request, fund and fund_name(state, fund), fields.get("dry_run") is True)
    else:
        order = _readable(fields.get("order"))
        record = state.blotter.latest(order, state.today) if order and state.today else None
        heading = Heading(request, order, state.portfolios[record.order.fund].name if record else None)
    extra = None if fields["type"] in ("order", "amend") else {"request_type": fields["type"]}
    decide(out, heading, [Finding(INVALID, "block", f"The request is invalid: {error}.")], extra=extra)


def fund_name(state: State, written: str) -> str:
    portfolio = state.portfolios.get(read_name(written))
    return portfolio.name if portfolio else written


def _readable(value: object) -> str | None:
    try:
        return read_id(value)
    except InvalidEvent:
        return None
