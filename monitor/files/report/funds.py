"""The sections about each fund as a whole: its figures, its holdings and its gaps."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from monitor.engine.views.holdings import HeldLine, fund_holdings
from monitor.engine.views.limit_use import STATES
from monitor.engine.views.mandates import halts_in_force
from monitor.engine.views.status import FundStatus, MissingFact, RulebookVersion
from monitor.files.report.context import TONES, Context, ReportedFund, Rows, number
from monitor.files.report.document import Cell, ReportSection, Tone


def funds(context: Context) -> ReportSection:
    rows: Rows = [row for fund in context.funds for row in _books(context, fund)]
    remark = "+remark" if any(cells.get("remark") for cells, _ in rows) else ""
    figures = "nav total_assets +gross_assets cash +bank_cash"
    names = f"fund name +basis valuation_date {figures} rulebooks {remark} status"
    note = "stated_funds_note" if context.by_statement else "funds_note"
    return context.section("funds", rows, names, note)


def _books(context: Context, fund: ReportedFund) -> Iterator[tuple[dict[str, Cell], Tone]]:
    """The statement's and then the monitor's own."""
    if stated := fund.stated:
        cells: dict[str, Cell] = {
            "fund": fund.id,
            "name": stated.name,
            "basis": context.basis(True),
            "valuation_date": context.date,
            **{name: number(amount, "money") for name, amount in stated.figures.items()},
            "rulebooks": _versions(stated.rulebooks),
        }
        if stated.netted_cash:
            cells["remark"] = context.words["netted_cash"].format(Decimal(stated.netted_cash))
        states = [each.use["state"] for each in stated.limits.values()]
        worst = min(states, key=STATES.index, default="ok" if stated.rulebooks else "not_in_force")
        is_overdrawn = Decimal(stated.figures["bank_cash"]) < 0
        yield _with_status(context, cells, worst, is_overdrawn, bool(stated.pools_short))
    if own := fund.status:
        cells, tone = _with_status(
            context,
            _own_figures(context, own),
            own["state"] if own["valuation_date"] else "no_valuation",
            cash_short=any(day["state"] == "short" for day in own["cash_ladder"]),
            pool_short=any(pool["state"] == "short" for pool in own["pledge_pools"]),
        )
        marks = [context.words.named("state", mark) for mark in _marks(context, fund.id)]
        yield cells | {"status": "\n".join([str(cells["status"]), *marks])}, tone or ("warn" if marks else "")


def _marks(context: Context, fund: str) -> Iterator[str]:
    if halts := halts_in_force(context.manager, fund):
        yield "trader_halted" if all(halt["trader"] for halt in halts) else "halted"
    if spells := context.log.observing.spells.get(fund):
        yield "observed_earlier" if spells[-1].end else "observing"


def _with_status(
    context: Context, cells: dict[str, Cell], worst: str, cash_short: bool, pool_short: bool
) -> tuple[dict[str, Cell], Tone]:
    """The state of its worst limit, and its shortfalls, which are of no limit."""
    shortfalls = ["cash_short"] * cash_short + ["pool_short"] * pool_short
    states = shortfalls if shortfalls and worst in ("ok", "not_in_force") else [worst, *shortfalls]
    status = "\n".join(context.words.named("state", state) for state in states)
    return cells | {"status": status}, "bad" if shortfalls else TONES.get(worst, "")


def _own_figures(context: Context, fund: FundStatus) -> dict[str, Cell]:
    figures = {"nav": fund["nav"], "total_assets": fund["total_assets"], "cash": fund["cash"]}
    if context.keeps_ladder:
        figures |= {"gross_assets": fund["gross_assets"], "bank_cash": fund["bank_cash"]}
    return {
        "fund": fund["fund"],
        "name": fund["name"],
        "basis": context.basis(False),
        "valuation_date": fund["valuation_date"],
        **{name: number(fund["valuation_date"] and amount, "money") for name, amount in figures.items()},
        "rulebooks": _versions(fund["rulebooks"]),
    }


def _versions(rulebooks: Sequence[RulebookVersion]) -> str:
    return "\n".join(f"{book['name']} ({book['version']})" for book in rulebooks)


def holdings(context: Context) -> ReportSection:
    rows: Rows = [
        (_holding(context, line) | {"fund": fund.id, "basis": context.basis(bool(fund.stated))}, "")
        for fund in context.funds
        for line in (fund.stated.holdings if fund.stated else fund_holdings(context.manager, fund.id))
    ]
    names = "fund holding name kind issuer maturity held pledged price market_value share_of_nav basis"
    return context.section("holdings", rows, names, "holdings_note", by_fund=True)


def _holding(context: Context, line: HeldLine) -> dict[str, Cell]:
    words = context.words
    kind = words.named("kind", line["kind"]) if line["kind"] else words["undefined"]
    return {
        "holding": line["id"],
        "name": line["name"],
        "kind": words["sold_short"].format(kind) if line["is_short"] else kind,
        "issuer": line["issuer"] and context.party(line["issuer"]),
        "maturity": line["maturity"],
        "held": number(line["quantity"], "number"),
        "pledged": number(line["pledged"], "number"),
        "price": number(line["price"], "number"),
        "market_value": number(line["value"], "money"),
        "share_of_nav": number(line["share_of_nav"], "percent"),
    }


def gaps(context: Context) -> ReportSection:
    rows: Rows = [
        (
            {
                "fund": fund["fund"],
                "missing": context.words.named("fact", gap["missing"]),
                "of": _subject_of(context, gap),
                "rule": None if "message" in gap else context.title(fund["fund"], gap["rule"]),
            },
            "warn",
        )
        for fund in context.statuses
        for gap in fund["lacks"]
    ]
    return context.section("gaps", rows, "fund missing of rule")


def _subject_of(context: Context, gap: MissingFact) -> str | None:
    words, subject = context.words, gap["of"]
    if subject and gap["missing"] == "collateral":
        return words["between_names"].join(words.named("market", market) for market in subject.split(", "))
    if subject and gap["missing"] == "list":
        return words.named("list", subject)
    return subject and context.party(subject)
