"""The sections about cash: the day's shortfalls, the cash ladder (头寸) and the pledge pools."""

from decimal import Decimal

from monitor.engine.views.cash import LadderDay, PledgePool
from monitor.files.report.context import Context, Rows, number
from monitor.files.report.document import Cell, ReportSection, Tone
from monitor.files.report.reasons import detail


def shortfalls(context: Context) -> ReportSection:
    words = context.words
    rows: Rows = [
        (
            {
                "fund": alert["fund"],
                "finding": words.named("finding", alert["kind"]),
                "date": alert.get("on", alert["date"]),
                "market": words.named("market", alert["market"]) if "market" in alert else None,
                "short": number(alert["amount"], "money"),
                "detail": detail(context, alert),
            },
            "bad",
        )
        for alert in context.log.shortfalls
        if context.covers(alert["fund"])
    ]
    for fund in context.funds:
        # The close could not tell of it, if the statement came later.
        if fund.stated and (balance := Decimal(fund.stated.figures["bank_cash"])) < 0:
            cells: dict[str, Cell] = {
                "fund": fund.id,
                "finding": words.named("finding", "overdraft"),
                "date": context.date,
                "short": number(-balance, "money"),
                "detail": words["stated_overdraft"],
            }
            rows.append((cells, "bad"))
        for market, short in fund.stated.pools_short.items() if fund.stated else ():
            cells = {
                "fund": fund.id,
                "finding": words.named("finding", "collateral_short"),
                "date": context.date,
                "market": words.named("market", market),
                "short": number(short, "money"),
                "detail": words["stated_pool_short"],
            }
            rows.append((cells, "bad"))
    return context.section("shortfalls", rows, "fund finding date market short detail")


def ladder(context: Context) -> ReportSection:
    rows: Rows = [
        _ladder_row(context, fund["fund"], day)
        for fund in context.statuses
        for day in fund["cash_ladder"]
        if day["date"] >= context.date
    ]
    names = "fund date opening inflows outflows closing reserved available repos_to_roll remark"
    return context.section("ladder", rows, names, "ladder_note", by_fund=True)


def _ladder_row(context: Context, fund: str, day: LadderDay) -> tuple[dict[str, Cell], Tone]:
    remarks = [] if day["exchanges_open"] else ["exchanges_shut"]
    tone: Tone = ""
    if Decimal(day["closing"]) < 0:
        remarks, tone = [*remarks, "overdrawn"], "bad"
    elif Decimal(day["available"]) < 0:
        remarks, tone = [*remarks, "none_available"], "warn"
    cells: dict[str, Cell] = {
        "fund": fund,
        "date": day["date"],
        "opening": number(day["opening"], "money"),
        "inflows": number(day["inflows"], "money"),
        "outflows": number(day["outflows"], "money"),
        "closing": number(day["closing"], "money"),
        "reserved": number(day["open_orders"], "money"),
        "available": number(day["available"], "money"),
        "repos_to_roll": number(day["repos_to_roll"], "money"),
        "remark": "\n".join(context.words[remark] for remark in remarks),
    }
    return cells, tone


def pools(context: Context) -> ReportSection:
    rows = [
        _pool_row(context, fund["fund"], pool) for fund in context.statuses for pool in fund["pledge_pools"]
    ]
    return context.section(
        "pools", rows, "fund market pool outstanding use reserved free status", "pools_note"
    )


def _pool_row(context: Context, fund: str, pool: PledgePool) -> tuple[dict[str, Cell], Tone]:
    size, used = Decimal(pool["pool"] or 0), Decimal(pool["outstanding"])
    state: tuple[str, Tone] = ("ok", "")
    if pool["pool"] is None:
        state = ("unchecked", "warn")
    elif used > size:
        state = ("short", "bad")
    elif Decimal(pool["free"] or 0) < 0:
        state = ("pool_at_risk", "warn")
    cells: dict[str, Cell] = {
        "fund": fund,
        "market": context.words.named("market", pool["market"]),
        "pool": number(pool["pool"], "money"),
        "outstanding": number(used, "money"),
        "use": number(f"{used / size:.6f}" if size else None, "percent"),
        "reserved": number(pool["open_orders"], "money"),
        "free": number(pool["free"], "money"),
        "status": context.words.named("state", state[0]),
    }
    return cells, state[1]
