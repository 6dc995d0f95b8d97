"""A period's sections on trading: related-party trades, overrides and violations."""

from monitor.engine.views.filing.fills import FilledOrder, RelatedFill
from monitor.files.report.activity import approval_cells, violation_cells
from monitor.files.report.context import Context, Rows, moment_words, number
from monitor.files.report.document import Cell, ReportSection, Tone
from monitor.files.report.period.log import PeriodLog


def related_trades(context: Context, log: PeriodLog) -> ReportSection:
    words, rows = context.words, Rows()
    for fill, trade in sorted(log.fills.related.items(), key=lambda each: each[0].date):
        approval, tone = _approval(context, log, trade.order)
        parties = (
            words["tally"].format(words.named("party", role), context.anyone(name))
            for role, name in trade.parties
        )
        cells: dict[str, Cell] = {
            "fund": context.spelling(trade.fund),
            "date": fill.date,
            "fill": fill.id,
            "order": trade.order and trade.order.id,
            "terms": _terms(context, trade),
            "held": number(trade.quantity, "number"),
            "price": number(trade.price, "number"),
            "amount": number(trade.amount, "money"),
            "related_party": "\n".join(each[0].upper() + each[1:] for each in parties),
            "approval": approval,
        }
        rows.append((cells, tone))
    for (fund, lacking), count in sorted(log.fills.unchecked.items()):
        if count:
            unchecked = words[f"unchecked.{lacking}"].format(count)
            rows.append(({"fund": context.spelling(fund), "related_party": unchecked}, "warn"))
    names = "fund date fill order terms held price amount related_party approval"
    return context.section("related_trades", rows, names, "related_trades_note")


def _terms(context: Context, trade: RelatedFill) -> str:
    what = context.instrument(trade.instrument) if trade.instrument else trade.maturity
    counterparty = trade.counterparty and context.party(trade.counterparty)
    return "\n".join(filter(None, [f"{context.words.named('side', trade.side)} {what}", counterparty]))


def _approval(context: Context, log: PeriodLog, order: FilledOrder | None) -> tuple[str, Tone]:
    words = context.words
    if order is None:
        return words["approval.no_order"], "bad"
    answers = log.approvals.get((order.date, order.id), [])
    granted = [each for each in answers if each.decision["verdict"] in ("pass", "warn")]
    if granted:
        request, decision = granted[-1].request, granted[-1].decision
        names = words["between_names"].join(filter(None, [request["by"], decision.get("reviewed_by")]))
        return words["approval.given"].format(names, decision["date"], request["reason"]), ""
    if order.has_approval and order.date < log.first:
        return words["approval.earlier"], ""
    verdict = words.named("would", order.would) if order.would else words.named("verdict", order.verdict)
    is_due = bool(order.would) or order.verdict in ("hold", "block")
    return words["approval.none"].format(verdict), "bad" if is_due else ""


def overrides(context: Context, log: PeriodLog) -> ReportSection:
    every = (each for answers in log.approvals.values() for each in answers if each.request.get("override"))
    rows: Rows = [
        (approval_cells(context, each) | {"when": moment_words(each.decision["date"], each.time)}, "")
        for each in sorted(every, key=lambda each: each.decision["seq"])
    ]
    names = "fund when order terms quantity price overridden by reason second_signature verdict"
    return context.section("overrides", rows, names)


def violations(context: Context, log: PeriodLog) -> ReportSection:
    rows: Rows = [
        (violation_cells(context, alert) | {"date": alert["fill_date"]}, "bad") for alert in log.violations
    ]
    return context.section("violations", rows, "fund date fill order rule detail", "violations_note")
