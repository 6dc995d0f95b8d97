"""The sections about the day: stopped orders, approvals, waivers, violations and the rules on orders."""

from monitor.engine.views.mandates import every_waiver, rules_on_requests
from monitor.engine.views.requests import term_names
from monitor.files.report.context import Context, Rows, beijing_time, number
from monitor.files.report.day import Answered
from monitor.files.report.document import Cell, ReportSection
from monitor.files.report.reasons import detail, reasons
from monitor.files.report.words import LANGUAGES
from monitor.model.event_types import EVENT_TYPES, EventType
from monitor.model.events import Amend, Order

_LONGEST_TERM = 256
# A request that has no entry here shows all its terms.
_CHIEF_TERMS = {"payment": ("payee", "purpose", "value_date"), "distribution": ("class", "pay_date")}


def stopped(context: Context) -> ReportSection:
    words = context.words
    answers = {answer.decision["order"]: answer.decision["verdict"] for answer in context.log.approvals}
    rows: Rows = []
    for answered in context.log.stopped:
        request, _, decision = answered
        if not context.covers(decision["fund"]):
            continue
        verdict = words.named("verdict", decision["verdict"])
        if later := answers.get(decision["request"]):
            verdict += "\n→ " + words.named("verdict", later)
        cells: dict[str, Cell] = {
            **_heading(answered),
            "terms": _terms(context, answered),
            "quantity": number(request.get("quantity", request.get("amount")), "number"),
            "price": number(request.get("price", request.get("per_unit")), "number"),
            "verdict": verdict,
            "reasons": reasons(context, decision),
            "max_quantity": number(decision.get("max_quantity"), "number"),
        }
        rows.append((cells, ""))
    return context.section(
        "stopped", rows, "fund request time terms quantity price verdict reasons max_quantity"
    )


def _heading(answered: Answered) -> dict[str, Cell]:
    received = beijing_time(answered.received or answered.request.get("received"))
    time = f"{received:%H:%M:%S}" if received else None
    return {"fund": answered.decision["fund"], "request": answered.decision["request"], "time": time}


def _terms(context: Context, answered: Answered) -> str:
    row, order = EVENT_TYPES[answered.request["type"]], answered.decision["order"] or ""
    if row.record is Amend:
        return context.words["amend_of"].format(order)
    if row.record is not Order:
        names = _CHIEF_TERMS.get(row.name) or term_names(row)
        terms = (str(answered.request.get(name) or "")[:_LONGEST_TERM] for name in names)
        return "\n".join(filter(None, [_label(context, row), *terms]))
    side, instrument, maturity, counterparty, trader = (
        str(answered.request.get(name) or "")[:_LONGEST_TERM]
        for name in ("side", "instrument", "maturity", "counterparty", "trader")
    )
    what = f"{context.words.named('side', side)} {context.instrument(instrument) or maturity}".strip()
    return "\n".join(filter(None, [what, counterparty, trader and context.words["trader"].format(trader)]))


def _label(context: Context, row: EventType) -> str:
    """The report's own word for it if there is one, and else the label in its row."""
    word = context.words.named("side", row.name)
    return row.label[LANGUAGES.index(context.words.language)] if word == row.name else word


def approvals(context: Context) -> ReportSection:
    rows: Rows = []
    for answered in context.log.approvals:
        request, _, decision = answered
        if context.covers(fund := decision["fund"]):
            overridden = request.get("override") or []
            cells: dict[str, Cell] = {
                **_heading(answered),
                "order": decision["order"],
                "by": request["by"],
                "answer": context.words[f"approve.{request['approve']}"],
                "overridden": "\n".join(context.title(fund, rule) for rule in overridden),
                "reason": request["reason"],
                "verdict": context.words.named("verdict", decision["verdict"]),
            }
            rows.append((cells, "warn" if overridden else ""))
    return context.section("approvals", rows, "fund request time order by answer overridden reason verdict")


def waivers(context: Context) -> ReportSection:
    today = context.date
    rows: Rows = []
    for fund, waiver in every_waiver(context.manager):
        if context.covers(fund):
            standing = "to_come" if today < waiver.from_ else "in_force" if today <= waiver.until else "ended"
            cells: dict[str, Cell] = {
                "fund": fund,
                "id": waiver.id,
                "rule": context.title(fund, waiver.rule),
                "from": waiver.from_,
                "until": waiver.until,
                "by": waiver.by,
                "reason": waiver.reason,
                "status": context.words.named("state", standing),
            }
            rows.append((cells, "warn" if standing == "in_force" else "muted"))
    return context.section("waivers", rows, "fund id rule from until by reason status")


def violations(context: Context) -> ReportSection:
    rows: Rows = [
        (
            {
                "fund": alert["fund"],
                "fill": alert["fill"],
                "order": alert["order"],
                "rule": context.title(alert["fund"], alert["rule"]),
                "detail": detail(context, alert),
            },
            "bad",
        )
        for alert in context.log.violations
        if context.covers(alert["fund"])
    ]
    return context.section("violations", rows, "fund fill order rule detail")


def order_rules(context: Context) -> ReportSection:
    rows: Rows = []
    for fund in (shown["fund"] for shown in context.statuses):
        for rule, is_waived in rules_on_requests(context.manager, fund):
            cells: dict[str, Cell] = {
                "fund": fund,
                "rule": context.title(fund, rule.id),
                "clause": context.clause(rule.clause),
                "action": context.words.named("verdict", rule.action),
                "hits": number(context.log.hits[fund, rule.id], "number"),
                "status": context.words["state.waived" if is_waived else "state.in_force"],
            }
            rows.append((cells, ""))
    return context.section("order_rules", rows, "fund rule clause action hits status", by_fund=True)
