"""The sections about each fund as a whole: its figures, its holdings and its gaps."""

from collections.abc import Iterator, Sequence

from monitor.engine.views.holdings import HeldLine, fund_holdings
from monitor.engine.views.limit_use import STATES
from monitor.engine.views.status import FundStatus, RulebookVersion
from monitor.files.report.context import TONES, Context, ReportedFund, Rows, number
from monitor.files.report.document import Cell, ReportSection


def funds(context: Context) -> ReportSection:
    rows: Rows = [
        (cells | {"fund": fund.id, "status": context.words.named("state", state)}, TONES.get(state, ""))
        for fund in context.funds
        for cells, state in _books(context, fund)
    ]
    names = "fund name +basis valuation_date nav total_assets +gross_assets cash +bank_cash rulebooks status"
    note = "stated_funds_note" if context.by_statement else "funds_note"
    return context.section("funds", rows, names, note)


def _books(context: Context, fund: ReportedFund) -> Iterator[tuple[dict[str, Cell], str]]:
    """The statement's and then the monitor's own, each with the state of its worst limit."""
    if stated := fund.stated:
        cells: dict[str, Cell] = {
            "name": stated.name,
            "basis": context.basis(True),
            "valuation_date": context.date,
            **{name: number(amount, "money") for name, amount in stated.figures.items()},
            "rulebooks": _versions(stated.rulebooks),
        }
        states = [each.use["state"] for each in stated.limits.values()]
        yield cells, min(states, key=STATES.index, default="ok" if stated.rulebooks else "not_in_force")
    if own := fund.status:
        yield _own_figures(context, own), own["state"] if own["valuation_date"] else "no_valuation"


def _own_figures(context: Context, fund: FundStatus) -> dict[str, Cell]:
    figures = {"nav": fund["nav"], "total_assets": fund["total_assets"], "cash": fund["cash"]}
    if context.keeps_ladder:
        figures |= {"gross_assets": fund["gross_assets"], "bank_cash": fund["bank_cash"]}
    return {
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
        "issuer": line["issuer"],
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
                "of": context.words.named("list", gap["of"])
                if gap["of"] and gap["missing"] == "list"
                else gap["of"],
                "rule": None if "message" in gap else context.title(fund["fund"], gap["rule"]),
            },
            "warn",
        )
        for fund in context.statuses
        for gap in fund["lacks"]
    ]
    return context.section("gaps", rows, "fund missing of rule")
