"""The sections on the day: stopped orders, baskets, halts, approvals, waivers, violations and order rules."""

from collections.abc import Mapping

from monitor.engine.views.controls.changes import ChangeRow
from monitor.engine.views.mandates import HaltInForce, every_waiver, halts_in_force, rules_on_requests
from monitor.engine.views.outputs import AlertBody, DecisionBody
from monitor.engine.views.requests import term_names
from monitor.files.report.answers import Answered
from monitor.files.report.context import Context, Rows, beijing_time, number
from monitor.files.report.controls.waivers import was_cut_short
from monitor.files.report.document import Cell, ReportSection
from monitor.files.report.reasons import detail, reasons
from monitor.files.report.words import LANGUAGES
from monitor.model.dates import Day
from monitor.model.event_types import EVENT_TYPES, EventType
from monitor.model.events import Amend, Approval, Order, Waiver
from monitor.model.names import fold
from monitor.model.outputs import MAX_LISTED, some_of

_LONGEST_TERM = 256
# A request that has no entry here shows all its terms.
_CHIEF_TERMS = {"payment": ("payee", "purpose", "value_date"), "distribution": ("class", "pay_date")}
_FURTHER_TERMS = ("rate", "settle_date", "valid_until")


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
    request, decision = answered.request, answered.decision
    is_approval = request["type"] == "approval"
    size: Mapping[str, object] = (answered.order or {}) if is_approval else request
    basket = context.words["in_basket"].format(decision["basket"]) if "basket" in decision else None
    return {
        **_heading(answered),
        "terms": "\n".join(filter(None, [_terms(context, answered), basket])),
        "quantity": number(size.get("quantity", size.get("amount")), "number"),
        "price": number(size.get("price", size.get("per_unit")), "number"),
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
    time = _time_of_day(answered.time)
    return {"fund": answered.decision["fund"], "request": answered.decision["request"], "time": time}


def _terms(context: Context, answered: Answered) -> str:
    row, order = EVENT_TYPES[answered.request["type"]], answered.decision["order"] or ""
    request = answered.request
    if row.record is Order:
        lines = [_order_words(context, request), _further_terms(context, request)]
    elif row.record is Amend:
        about = context.by_statement and answered.order and _order_words(context, answered.order)
        lines = [context.words["amend_of"].format(order), about or "", _further_terms(context, request)]
    elif row.record is Approval:
        lines = [context.words["approval_of"].format(order), _approved_terms(context, answered)]
    else:
        names = _CHIEF_TERMS.get(row.name) or term_names(row)
        lines = [_label(context, row), *(_term(request, name) for name in names)]
    return "\n".join(filter(None, lines))


def _term(terms: Mapping[str, object], name: str) -> str:
    return str(terms.get(name) or "")[:_LONGEST_TERM]


def _order_words(context: Context, terms: Mapping[str, object]) -> str:
    side, instrument, maturity, counterparty, trader = (
        _term(terms, name) for name in ("side", "instrument", "maturity", "counterparty", "trader")
    )
    what = f"{context.words.named('side', side)} {context.instrument(instrument) or maturity}".strip()
    counterparty = context.party(counterparty)
    return "\n".join(filter(None, [what, counterparty, trader and context.words["trader"].format(trader)]))


def _further_terms(context: Context, terms: Mapping[str, object]) -> str:
    """A day of version 1 keeps the report that it had, without them. A rate can be zero."""
    given = (name for name in _FURTHER_TERMS if context.by_statement and terms.get(name) not in (None, ""))
    return "\n".join(context.words[f"term.{name}"].format(str(terms[name])[:_LONGEST_TERM]) for name in given)


def _approved_terms(context: Context, answered: Answered) -> str:
    if (order := answered.order) is None:
        return ""
    return "\n".join(filter(None, [_order_words(context, order), _further_terms(context, order)]))


def _label(context: Context, row: EventType) -> str:
    """The report's own word for it if there is one, and else the label in its row."""
    word = context.words.named("side", row.name)
    return row.label[LANGUAGES.index(context.words.language)] if word == row.name else word


def baskets(context: Context) -> ReportSection:
    rows: Rows = []
    words = context.words
    for answered, orders in context.log.baskets:
        funds = [order["fund"] for order in orders]
        if context.fund is None or context.fund in funds:
            decision = answered.decision
            observed = [
                words["observed_order"].format(order["request"], order["fund"], _verdict(context, order))
                for order in orders
                if "would" in order
            ]
            cells: dict[str, Cell] = {
                **_heading(answered),
                "basket_funds": some_of(list(dict.fromkeys(filter(None, funds)))),
                "order_count": number(len(funds) or None, "number"),
                "verdict": words["basket_approved"] if observed else _verdict(context, decision),
                "blocked_by": "\n".join(decision.get("blocked_by", ())) or reasons(context, decision),
                "only_observed_orders": _first_lines(context, observed),
            }
            rows.append((cells, "warn" if observed else ""))
    columns = "request time basket_funds order_count verdict blocked_by"
    if any(cells["only_observed_orders"] for cells, _ in rows):
        return context.section("baskets", rows, f"{columns} only_observed_orders", "observed_baskets_note")
    return context.section("baskets", rows, columns, "baskets_note")


def _first_lines(context: Context, lines: list[str]) -> str:
    more = len(lines) - MAX_LISTED
    return "\n".join(lines[:MAX_LISTED] + [context.words["and_more"].format(more)] * (more > 0))


def halts(context: Context) -> ReportSection:
    words, rows = context.words, Rows()
    standing = {each["seq"] for each in halts_in_force(context.manager)}
    steps = context.log.halts.steps
    for place, (kind, terms, received, reviewed_by) in enumerate(steps, 1):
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
                "sent_by": "\n".join(filter(None, [terms["by"], reviewed_by])),
                "reason": terms["reason"],
                "status": words[status[kind]] if kind in status else None,
            }
            rows.append((cells, "bad" if is_in_force else ""))
    return context.section("halts", rows, "step date time halted_fund halted_trader sent_by reason status")


def _scope(terms: HaltInForce) -> tuple[str, str]:
    return fold(terms["fund"] or ""), fold(terms["trader"] or "")


def approvals(context: Context) -> ReportSection:
    rows: Rows = [
        (approval_cells(context, answered), "warn" if answered.request.get("override") else "")
        for answered in context.log.approvals
        if context.covers(answered.decision["fund"])
    ]
    second = "+second_signature" if any(cells["second_signature"] for cells, _ in rows) else ""
    columns = f"fund request time order +terms +quantity +price by answer overridden reason {second} verdict"
    return context.section("approvals", rows, columns)


def approval_cells(context: Context, answered: Answered) -> dict[str, Cell]:
    request, decision = answered.request, answered.decision
    return {
        **request_cells(context, answered),
        "order": decision["order"],
        "terms": _approved_terms(context, answered),
        "by": request["by"],
        "answer": context.words[f"approve.{request['approve']}"],
        "overridden": "\n".join(
            context.title(decision["fund"], rule) for rule in request.get("override") or []
        ),
        "reason": request["reason"],
        "second_signature": context.signed(decision.get("reviewed_by"), request.get("review_reason")),
        "verdict": _verdict(context, decision),
    }


def waivers(context: Context) -> ReportSection:
    rows: Rows = []
    for fund, waiver in every_waiver(context.manager):
        if context.covers(fund):
            change = context.waivers.change_of(waiver.id, context.manager.seq)
            standing = waiver_standing(context, fund, waiver, change, context.date)
            cells = waiver_cells(context, fund, waiver, change)
            cells["status"] = context.words.named("state", standing)
            rows.append((cells, "warn" if standing == "in_force" else "muted"))
    names = (
        "+group from until sponsor reason +second_signature"
        if context.keeps_ladder
        else "from until by reason"
    )
    return context.section("waivers", rows, f"fund id rule {names} status")


def waiver_standing(context: Context, fund: str, waiver: Waiver, change: ChangeRow | None, day: Day) -> str:
    if day > waiver.until:
        return "ended" if context.is_as_released or was_cut_short(change) else "expired"
    if (rule := context.rule(fund, waiver.rule)) and not rule.waivable:
        return "not_waivable"
    return "to_come" if day < waiver.from_ else "in_force"


def waiver_cells(context: Context, fund: str, waiver: Waiver, change: ChangeRow | None) -> dict[str, Cell]:
    rule = context.rule(fund, waiver.rule)
    return {
        "fund": fund,
        "id": waiver.id,
        "rule": context.title(fund, waiver.rule),
        "group": context.group(rule, waiver.group.spelling) if waiver.group else context.words["whole_rule"],
        "from": waiver.from_,
        "until": waiver.until,
        "by": waiver.by,
        "sponsor": waiver.by,
        "reason": waiver.reason,
        "second_signature": context.signed(change["reviewed_by"], change["review_reason"])
        if change
        else None,
    }


def violations(context: Context) -> ReportSection:
    alerts = (alert for alert in context.log.violations if context.covers(alert["fund"]))
    rows: Rows = [(violation_cells(context, alert), "bad") for alert in alerts]
    return context.section("violations", rows, "fund fill order rule detail")


def violation_cells(context: Context, alert: AlertBody) -> dict[str, Cell]:
    return {
        "fund": alert["fund"],
        "fill": alert["fill"],
        "order": alert["order"],
        "rule": context.title(alert["fund"], alert["rule"]),
        "detail": detail(context, alert),
    }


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
