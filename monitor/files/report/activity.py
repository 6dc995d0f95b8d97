"""The sections on the day: stopped orders, baskets, halts, approvals, waivers, violations and order rules."""

from monitor.engine.views.mandates import HaltInForce, every_waiver, halts_in_force, rules_on_requests
from monitor.engine.views.outputs import DecisionBody
from monitor.engine.views.requests import term_names
from monitor.files.report.answers import Answered
from monitor.files.report.context import Context, Rows, beijing_time, number
from monitor.files.report.document import Cell, ReportSection
from monitor.files.report.reasons import detail, reasons
from monitor.files.report.words import LANGUAGES
from monitor.model.event_types import EVENT_TYPES, EventType
from monitor.model.events import Amend, Approval, Order
from monitor.model.names import fold
from monitor.model.outputs import some_of

_LONGEST_TERM = 256
# A request that has no entry here shows all its terms.
_CHIEF_TERMS = {"payment": ("payee", "purpose", "value_date"), "distribution": ("class", "pay_date")}


def stopped(context: Context) -> ReportSection:
    words = context.words
    answers = {answer.decision["order"]: answer.decision for answer in context.log.approvals}
    rows: Rows = []
    for answered in context.log.stopped:
        decision = answered.decision
        if not context.covers(decision["fund"]):
            continue
        verdict = words["with_basket"] if answered.fell_with_basket else _verdict(context, decision)
        if later := answers.get(decision["request"]):
            verdict += "\n→ " + _verdict(context, later)
        cells = request_cells(context, answered) | {"verdict": verdict}
        rows.append((cells, "muted" if answered.fell_with_basket else ""))
    return context.section(
        "stopped", rows, "fund request time terms quantity price verdict reasons max_quantity"
    )


def request_cells(context: Context, answered: Answered) -> dict[str, Cell]:
    request, _, decision = answered
    basket = context.words["in_basket"].format(decision["basket"]) if "basket" in decision else None
    return {
        **_heading(answered),
        "terms": "\n".join(filter(None, [_terms(context, answered), basket])),
        "quantity": number(request.get("quantity", request.get("amount")), "number"),
        "price": number(request.get("price", request.get("per_unit")), "number"),
        "reasons": reasons(context, decision),
        "max_quantity": number(decision.get("max_quantity"), "number"),
    }


def _verdict(context: Context, decision: DecisionBody) -> str:
    if "would" in decision:
        return context.words.named("would", decision["would"])
    return context.words.named("verdict", decision["verdict"])


def _time_of_day(received: object) -> str | None:
    moment = beijing_time(received)
    return f"{moment:%H:%M:%S}" if moment else None


def _heading(answered: Answered) -> dict[str, Cell]:
    time = _time_of_day(answered.received or answered.request.get("received"))
    return {"fund": answered.decision["fund"], "request": answered.decision["request"], "time": time}


def _terms(context: Context, answered: Answered) -> str:
    row, order = EVENT_TYPES[answered.request["type"]], answered.decision["order"] or ""
    if row.record is Amend:
        return context.words["amend_of"].format(order)
    if row.record is Approval:
        return context.words["approval_of"].format(order)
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


def baskets(context: Context) -> ReportSection:
    rows: Rows = []
    for answered, funds in context.log.baskets:
        if context.fund is None or context.fund in funds:
            decision = answered.decision
            cells: dict[str, Cell] = {
                **_heading(answered),
                "basket_funds": some_of(list(dict.fromkeys(filter(None, funds)))),
                "order_count": number(len(funds) or None, "number"),
                "verdict": _verdict(context, decision),
                "blocked_by": "\n".join(decision.get("blocked_by", ())) or reasons(context, decision),
            }
            rows.append((cells, ""))
    return context.section(
        "baskets", rows, "request time basket_funds order_count verdict blocked_by", "baskets_note"
    )


def halts(context: Context) -> ReportSection:
    words, rows = context.words, Rows()
    standing = {each["seq"] for each in halts_in_force(context.manager)}
    steps = context.log.halts.steps
    for place, (kind, terms, received) in enumerate(steps, 1):
        fund = terms["fund"] and context.spelling(terms["fund"])
        if fund is None or context.covers(fund):
            is_in_force = terms["seq"] in standing
            ended_by = next(
                (each.kind for each in steps[place:] if _scope(each.terms) == _scope(terms)), None
            )
            fate = "state.in_force" if is_in_force else "replaced" if ended_by == "halt" else "lifted"
            status = {"halt": fate, "other_resume": "lifted_none"}
            cells: dict[str, Cell] = {
                "step": words["step.halt" if kind == "halt" else "step.resume"],
                "date": terms["date"],
                "time": _time_of_day(received),
                "halted_fund": fund or words["every_fund"],
                "halted_trader": terms["trader"] or words["every_trader"],
                "sent_by": terms["by"],
                "reason": terms["reason"],
                "status": words[status[kind]] if kind in status else None,
            }
            rows.append((cells, "bad" if is_in_force else ""))
    return context.section("halts", rows, "step date time halted_fund halted_trader sent_by reason status")


def _scope(terms: HaltInForce) -> tuple[str, str]:
    return fold(terms["fund"] or ""), fold(terms["trader"] or "")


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
                "verdict": _verdict(context, decision),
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
                "observed_hits": number(context.log.observed_hits[fund, rule.id], "number"),
                "status": context.words["state.waived" if is_waived else "state.in_force"],
            }
            rows.append((cells, ""))
    observed = "+observed_hits" if any(map(context.covers, context.log.observing.spells)) else ""
    return context.section(
        "order_rules", rows, f"fund rule clause action hits {observed} status", by_fund=True
    )
