"""What every section of a report draws on."""

from decimal import Decimal, InvalidOperation

from monitor.engine.derived.meters import CASH_CHECK
from monitor.engine.gate import findings
from monitor.engine.manager import Manager
from monitor.engine.views import status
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
from monitor.model.names import fold
from monitor.model.outputs import Json
from monitor.rules.rule import RatioRule, Rule

_FIXED_CHECKS = {
    rule.id: rule
    for rule in (
        *(findings.INVALID, findings.STALE, findings.REFERENCE, findings.BOOK),
        *(findings.OVERSELL, findings.REFUSED, CASH_CHECK),
    )
}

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
    def __init__(self, manager: Manager, log: DayLog, fund: str | None, words: Words) -> None:
        self.manager = manager
        self.log = log
        self.words = words
        names = status.fund_names(manager) if fund is None else [fund]
        self.statuses = [status.fund_status(manager, name) for name in names]
        self.fund: str | None = None if fund is None else self.statuses[0]["fund"]
        self._shared = {meter.rule.id: meter.rule for meter in manager.state.shared.values()}

    def covers(self, fund: str | None) -> bool:
        return self.fund is None or fund == self.fund

    def rule(self, fund: str | None, rule_id: str) -> Rule | None:
        portfolio = self.manager.state.portfolios.get(fold(fund or ""))
        own = portfolio.rules.get(rule_id) if portfolio else None
        return own or self._shared.get(rule_id) or _FIXED_CHECKS.get(rule_id)

    def title(self, fund: str | None, rule_id: str) -> str:
        """With the id, by which events name the rule."""
        if rule := self.rule(fund, rule_id):
            return f"{rule.title_zh if self.words.language == 'zh' else rule.title} [{rule_id}]"
        return self.words["unapproved"] if rule_id == "unapproved" else rule_id

    def clause(self, clause: str | None) -> str | None:
        return clause and self.words.named("clause", clause)

    def level(self, rule: Rule | None, level: str) -> str:
        """A limit or a reading of a rule, in the rule's own unit."""
        unit = rule.unit if isinstance(rule, RatioRule) else "%"
        if unit == "%":
            return f"{(Decimal(level) * 100).normalize():f}%"
        text = f"{Decimal(level).normalize():,f}"
        return self.words["in_yuan"].format(text) if unit == "yuan" else text

    def bound(self, rule: Rule | None, limit: str | None) -> str | None:
        if limit is None or not isinstance(rule, RatioRule):
            return limit and self.level(rule, limit)
        text = self.level(rule, limit)
        if rule.unit == "%" and rule.base_text:
            text = self.words["share_of"].format(text, self.words.named("fact", rule.base_text))
        return f"{'≤' if rule.sign > 0 else '≥'} {text}"

    def instrument(self, code: str) -> str:
        known = self.manager.state.reference.instruments.get(fold(code))
        return f"{code} {known.name}" if known and known.name else code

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


def reading(rule: Rule | None, fields: Json) -> dict[str, Cell]:
    """Only the figures that the rule has: a limit in yuan has no base, and a mean has no amounts."""
    unit = rule.unit if isinstance(rule, RatioRule) else "%"
    style: Style = "number" if isinstance(rule, RatioRule) and rule.measure == "quantity" else "money"
    amounts = {"%": "value base reserved headroom excess", "yuan": "value reserved headroom excess", "": ""}[
        unit
    ]
    cells = {name: number(fields.get(name), style) for name in amounts.split()}
    if unit != "yuan":
        cells["ratio"] = number(fields.get("ratio"), "percent" if unit else "number")
    return cells
