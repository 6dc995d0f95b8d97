"""What every section of a report draws on."""

from decimal import Decimal, InvalidOperation

from monitor.engine.manager import Manager
from monitor.engine.views.instruments import instrument_name
from monitor.engine.views.mandates import rule_named
from monitor.engine.views.status import fund_names, fund_status
from monitor.files.report.day import DayLog
from monitor.files.report.document import (
    Cell,
    NumberCell,
    ReportColumn,
    ReportRow,
    ReportSection,
    Style,
    Tone,
)
from monitor.files.report.words import Words
from monitor.rules.limit_words import Phrasing, bound_words, level_words, terms_of, unit_of
from monitor.rules.rule import RatioRule, Rule

# Each column's width and style. Any other is text of a middling width.
_COLUMNS: dict[str, tuple[int, Style]] = {
    **dict.fromkeys(("nav", "total_assets", "cash", "value", "base", "headroom"), (21, "money")),
    **dict.fromkeys(("expected", "stated", "reserved", "excess", "quantity", "max_quantity"), (19, "money")),
    **dict.fromkeys(("ratio", "use", "price", "days_left", "hits"), (11, "number")),
    **dict.fromkeys(
        ("valuation_date", "opened", "from", "until", "time", "status", "verdict"), (15, "short")
    ),
    **dict.fromkeys(("cause", "answer", "action"), (12, "short")),
    **dict.fromkeys(("fund", "request", "order", "fill"), (15, "short")),
    **dict.fromkeys(("rule", "name", "group", "terms", "overridden", "of"), (32, "text")),
    **dict.fromkeys(("reasons", "reason", "detail"), (60, "text")),
    "rulebooks": (42, "text"),
    "limit": (28, "short"),
}


class Context:
    """One report's manager, day, funds and language, and the cells that several sections word alike."""

    def __init__(self, manager: Manager, log: DayLog, fund: str | None, words: Words) -> None:
        self.manager = manager
        self.log = log
        self.words = words
        names = fund_names(manager) if fund is None else [fund]
        self.statuses = [fund_status(manager, name) for name in names]
        self.fund: str | None = None if fund is None else self.statuses[0]["fund"]
        self._phrasing = Phrasing(
            base_name=lambda base: words.named("fact", base),
            in_yuan=words["in_yuan"].format,
            share_of=words["share_of"],
        )

    def covers(self, fund: str | None) -> bool:
        return self.fund is None or fund == self.fund

    def rule(self, fund: str | None, rule_id: str) -> Rule | None:
        return rule_named(self.manager, fund, rule_id)

    def title(self, fund: str | None, rule_id: str) -> str:
        """With the id, by which events name the rule."""
        if rule := self.rule(fund, rule_id):
            return f"{rule.title_zh if self.words.language == 'zh' else rule.title} [{rule_id}]"
        return self.words["unapproved"] if rule_id == "unapproved" else rule_id

    def clause(self, clause: str | None) -> str | None:
        return clause and self.words.named("clause", clause)

    def bound(self, rule: Rule | None, limit: str | None) -> str | None:
        """Of a rule that is gone, only the figure is known."""
        if limit is None or not isinstance(rule, RatioRule):
            return limit and level_words(unit_of(rule), limit, self._phrasing)
        terms = terms_of(rule, rule.while_open)
        terms["limit"] = limit
        return bound_words(terms, self._phrasing)

    def instrument(self, code: str) -> str:
        name = instrument_name(self.manager, code)
        return f"{code} {name}" if name else code

    def group(self, rule: Rule | None, group: str | None) -> str | None:
        if group is None:
            return None
        per = rule.per if isinstance(rule, RatioRule) else "instrument"
        return (
            self.instrument(group) if per in ("security", "instrument") else self.words.named("side", group)
        )

    def section(
        self,
        title: str,
        rows: list[tuple[dict[str, Cell], Tone]],
        names: str,
        note: str = "",
        by_fund: bool = False,
    ) -> ReportSection:
        """A report of one fund has no column for the fund."""
        shown = [name for name in names.split() if name != "fund" or self.fund is None or title == "funds"]
        columns = [ReportColumn(self.words[name], *_COLUMNS.get(name, (15, "text"))) for name in shown]
        entries = [ReportRow([cells.get(name) for name in shown], tone) for cells, tone in rows]
        return ReportSection(
            self.words[title], columns, entries, note and self.words[note], by_fund and not self.fund
        )


def number(value: object, style: Style) -> Cell:
    """An invalid order's quantity can be anything, and is then shown as text."""
    if value is None:
        return None
    try:
        amount = Decimal(str(value))
        if amount.is_finite() and abs(amount.adjusted()) < 30:
            return NumberCell(amount, style)
    except InvalidOperation:
        pass
    return str(value)[:60]


def figure_cells(rule: Rule | None, ratio: str | None, **amounts: str | None) -> dict[str, Cell]:
    """Only the figures that the rule has: a limit in yuan has no base and no ratio, and a mean no amounts."""
    unit = unit_of(rule)
    if unit == "mean":
        return {"ratio": number(ratio, "number")}
    style: Style = "number" if isinstance(rule, RatioRule) and rule.measure == "quantity" else "money"
    cells = {name: number(amount, style) for name, amount in amounts.items()}
    return {**cells, "base": None} if unit == "yuan" else {**cells, "ratio": number(ratio, "percent")}
