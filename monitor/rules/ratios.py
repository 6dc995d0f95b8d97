"""Compiles a ratio rule: a value, per group, against a share of a base."""

import re
from typing import Any

from monitor.model.calendar import Period
from monitor.model.errors import quote, suggest
from monitor.model.messages import Message
from monitor.model.vocabulary import CONTRACT_SIDES
from monitor.rules.rule import BANK_CASH, GROSS_ASSETS, GROUP_SIZES, Level, Population, RatioRule, Sum
from monitor.rules.sets import Sets
from monitor.rules.table import TomlTable

MAX_TERMS = 16

RATIO_FIELDS = (
    *("value", "measure", "weighted_by", "per", "max", "min", "of", "warn"),
    *("summed_over", "without_index_replicas", "day_end", "cure"),
)
GROUPINGS = ("fund", "issuer", "parent", "originator", "security", "instrument", "side")

# As (public only, same custodian, open only).
_POPULATIONS = {
    "all portfolios": (False, False, False),
    "public funds": (True, False, False),
    "open public funds": (True, False, True),
    "public funds at the custodian": (True, True, False),
}


def read_cure(table: TomlTable) -> Period | None:
    words = {"same day": Period(0, "day"), "no deadline": None}
    cure: Period | None = table.period("cure", "10 trading days", words)
    return cure


def read_ratio_rule(table: TomlTable, sets: Sets, heading: dict[str, Any], figures: list[str]) -> RatioRule:
    """`figures` are those of the fund that it may name."""
    if ("max" in table) == ("min" in table):
        table.fail("max", Message("rulebook.needs_bound"))
    bound = "max" if "max" in table else "min"
    unit = _unit(table, bound)
    base_text = "" if unit == "yuan" else table.text("of").strip()
    size = base_text if base_text in GROUP_SIZES else None
    rule = RatioRule(
        **heading,
        sign=1 if bound == "max" else -1,
        value=_read_sum(table, "value", sets, figures),
        base=Sum() if size or unit == "yuan" else _read_sum(table, "of", sets, figures),
        while_open=_read_level(table, bound, unit, "open"),
        while_closed=_read_level(table, bound, unit, "closed"),
        measure=table.choice("measure", ("market_value", "quantity", "bought_today"), "market_value"),
        weighted_by=table.text("weighted_by") if "weighted_by" in table else None,
        per=table.choice("per", GROUPINGS, "fund"),
        size=size,
        unit=unit,
        base_text=base_text,
        population=_read_population(table),
        day_end=table.flag("day_end"),
        cure=read_cure(table),
    )
    _check_readings(rule, table)
    _check_units(rule, table)
    _check_groups(rule, table)
    return rule


def is_in_yuan(limit: object) -> bool:
    """Of a limit as it is written, for one phase or both."""
    levels = limit.values() if isinstance(limit, dict) else [limit]
    return any(isinstance(level, str) and "yuan" in level for level in levels)


def _unit(table: TomlTable, bound: str) -> str:
    if is_in_yuan(table.get(bound)):
        if "of" in table or "weighted_by" in table:
            table.fail(bound, Message("rulebook.yuan_with_base"))
        return "yuan"
    return "" if "weighted_by" in table else "%"


def _read_sum(table: TomlTable, field: str, sets: Sets, known_figures: list[str]) -> Sum:
    words = ["+", *(word.strip() for word in re.split(r"([+-])", table.text(field).replace("−", "-")))]
    if len(words) > 2 * MAX_TERMS:
        table.fail(field, Message("rulebook.too_many_terms", limit=MAX_TERMS))
    selectors, figures = [], []
    for operator, name in zip(words[::2], words[1::2], strict=True):
        sign = 1 if operator == "+" else -1
        if name in known_figures:
            figures.append((sign, name))
        elif name in sets.names():
            selectors.append((sign, sets.named(name, table, field)))
        elif name in GROUP_SIZES:
            table.fail(field, Message("rulebook.size_in_sum", name=name))
        else:
            choices = [*known_figures, *sets.names(), *(GROUP_SIZES if field == "of" else ())]
            table.fail(
                field, Message("rulebook.unknown_term", name=quote(name), advice=suggest(name, choices))
            )
    return Sum(tuple(selectors), tuple(figures))


def _read_level(table: TomlTable, bound: str, unit: str, phase: str) -> Level:
    def read(field: str) -> int:
        if not isinstance(table.get(field), dict):
            return table.level(field, unit)
        phases = table.table(field)
        phases.allow_only(("open", "closed"))
        return phases.level(phase, unit)

    limit = read(bound)
    if "warn" not in table:
        return Level(limit, limit * 95 // 100 if bound == "max" else limit)
    warning = limit if table.get("warn") == "never" else read("warn")
    if warning > limit if bound == "max" else warning < limit:
        table.fail(
            "warn", Message("rulebook.warning_over_cap" if bound == "max" else "rulebook.warning_under_floor")
        )
    return Level(limit, warning)


def _read_population(table: TomlTable) -> Population | None:
    if "summed_over" in table:
        traits = _POPULATIONS[table.choice("summed_over", _POPULATIONS)]
        return Population(*traits, table.flag("without_index_replicas"))
    if "without_index_replicas" in table:
        table.fail("without_index_replicas", Message("rulebook.needs_summed_over"))
    return None


def _check_readings(rule: RatioRule, table: TomlTable) -> None:
    """Anywhere else, the worst of a figure's readings would not be the one that the custodian cites."""
    for field, terms in (("value", rule.value), ("of", rule.base)):
        signs = [sign for sign, name in terms.figures if name == BANK_CASH]
        if signs and (field, rule.sign, signs) != ("value", -1, [1]):
            table.fail(field, Message("rulebook.misplaced_bank_cash"))
        is_gross = any(name == GROSS_ASSETS for _, name in terms.figures)
        if is_gross and (field, rule.sign, terms) != ("value", 1, Sum(figures=((1, GROSS_ASSETS),))):
            table.fail(field, Message("rulebook.misplaced_gross_assets"))


def _check_units(rule: RatioRule, table: TomlTable) -> None:
    if rule.size and rule.measure != "quantity":
        table.fail("measure", Message("rulebook.needs_quantity", name=rule.size))
    if rule.measure == "quantity" and not rule.size:
        table.fail("of", Message("rulebook.needs_size", choices=", ".join(GROUP_SIZES)))
    if rule.weighted_by and rule.measure != "market_value":
        table.fail("weighted_by", Message("rulebook.weighted_with_measure"))
    if rule.value.figures and (rule.measure != "market_value" or rule.weighted_by):
        table.fail("value", Message("rulebook.figure_not_market_value", name=rule.value.figures[0][1]))
    if rule.measure == "bought_today" and any(
        selector.settled_by(side) for _, selector in rule.value.sets for side in CONTRACT_SIDES
    ):
        table.fail("value", Message("rulebook.contracts_bought_today"))
    if any(name == "prior_nav" for _, name in rule.value.figures):
        table.fail("value", Message("rulebook.prior_nav_as_value"))


def _check_groups(rule: RatioRule, table: TomlTable) -> None:
    if rule.size and rule.per != GROUP_SIZES[rule.size]:
        table.fail("per", Message("rulebook.needs_group", name=rule.size, per=GROUP_SIZES[rule.size]))
    if rule.population and not (rule.size or rule.unit == "yuan"):
        table.fail("of", Message("rulebook.summed_needs_size", choices=", ".join(GROUP_SIZES)))
    if (rule.population or rule.per != "fund") and rule.value.figures:
        table.fail("value", Message("rulebook.grouped_figure", name=rule.value.figures[0][1]))
    if rule.per == "fund":
        return
    # Otherwise one order could be adverse to every group at once.
    if rule.sign < 0:
        table.fail("min", Message("rulebook.grouped_floor"))
    steady = [Sum(figures=((1, name),)) for name in ("nav", "prior_nav", "total_assets")]
    if rule.base not in (Sum(), *steady):
        table.fail("of", Message("rulebook.unsteady_base"))
