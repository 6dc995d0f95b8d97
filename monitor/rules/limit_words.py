"""A ratio limit, and a figure measured against it, in words."""

from functools import lru_cache

from monitor.model.messages import Message
from monitor.model.numbers import AMOUNT, RATE, fixed, money, plain
from monitor.rules.rule import RatioRule, Reading, Rule
from monitor.rules.selectors import facts_needed

_BASES = {
    "nav": "NAV",
    "prior_nav": "prior NAV",
    "abs_size": "the originator's ABS",
    "issue_size": "the issue",
}


@lru_cache(maxsize=1 << 12)
def subject(rule: Rule, group: str | None = None) -> Message:
    if group:
        return Message("rule.group", title=rule.title, title_zh=rule.title_zh, group=group)
    return Message("rule.title", title=rule.title, title_zh=rule.title_zh)


def base_words(rule: RatioRule) -> str:
    return _BASES.get(rule.base_text) or rule.base_text.replace("_", " ")


@lru_cache(maxsize=1 << 12)
def level_words(rule: RatioRule, level: int) -> str:
    if rule.unit == "%":
        return plain(level * 100, RATE) + "%"
    figure = plain(level, RATE, ",")
    return Message("amount.in_unit", amount=figure, unit=rule.unit) if rule.unit else figure


def amount_words(rule: RatioRule, amount: int) -> Message:
    figure, unit = _in_unit(rule, amount)
    return Message("amount.in_unit", amount=figure, unit=unit)


def _in_unit(rule: RatioRule, amount: int) -> tuple[str, str]:
    if rule.measure == "quantity":
        return plain(amount, AMOUNT, ","), "units"
    return money(amount, ","), "yuan"


def standing(rule: RatioRule, reading: Reading) -> Message:
    """Like "105,000,000.00 yuan, 10.5% of NAV"."""
    value, base = reading.value, reading.base
    if rule.weighted_by:
        if base <= 0:
            return Message("standing.no_mean")
        return Message("standing.mean", number=rule.weighted_by, mean=fixed(value, base, 4))
    if rule.unit == "yuan" or not rule.base_text:
        return amount_words(rule, value)
    amount, unit = _in_unit(rule, value)
    if base <= 0:
        return Message(
            "standing.no_base", amount=amount, unit=unit, base=base_words(rule), base_amount=money(base, ",")
        )
    share = fixed(value * 100, base, 4).rstrip("0").rstrip(".")
    return Message("standing.share", amount=amount, unit=unit, share=share, base=base_words(rule))


def comparison(rule: RatioRule, warning: int, reading: Reading) -> Message:
    """Like "5,000,000.00 yuan over the cap of 10%"."""
    is_cap, limit = rule.sign > 0, level_words(rule, reading.limit)
    if reading.excess <= 0:
        level = level_words(rule, warning)
        return Message(
            "comparison.near_cap" if is_cap else "comparison.near_floor", warning=level, limit=limit
        )
    if rule.weighted_by:
        return Message("comparison.mean_over" if is_cap else "comparison.mean_under", limit=limit)
    gap, unit = _in_unit(rule, -(-reading.excess // RATE))
    return Message("comparison.over" if is_cap else "comparison.under", gap=gap, unit=unit, limit=limit)


def missing_fact(rule: RatioRule, group: str | None, base: int | None) -> str:
    if group is None:
        return "issuer" if rule.per == "parent" else rule.per
    if base is None:
        return rule.size or "prior NAV"
    return rule.weighted_by or facts_needed(selector for _, selector in (*rule.value.sets, *rule.base.sets))
