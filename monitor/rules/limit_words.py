"""A ratio limit, and a figure measured against it, in words."""

from monitor.model.numbers import AMOUNT, RATE, fixed, money, plain
from monitor.rules.rule import RatioRule, Reading, Rule
from monitor.rules.selectors import facts_needed

_WORDS = {
    "nav": "NAV",
    "prior_nav": "prior NAV",
    "abs_size": "the originator's ABS",
    "issue_size": "the issue",
}


def subject(rule: Rule, group: str | None) -> str:
    return f"{rule.title} ({group})" if group else rule.title


def base_words(rule: RatioRule) -> str:
    return _WORDS.get(rule.base_text) or rule.base_text.replace("_", " ")


def level_words(rule: RatioRule, level: int) -> str:
    if rule.unit == "%":
        return plain(level * 100, RATE) + "%"
    return f"{plain(level, RATE, ',')} {rule.unit}".strip()


def amount_words(rule: RatioRule, amount: int) -> str:
    return (
        f"{plain(amount, AMOUNT, ',')} units" if rule.measure == "quantity" else f"{money(amount, ',')} yuan"
    )


def standing(rule: RatioRule, reading: Reading) -> str:
    """Like "105,000,000.00 yuan, 10.5% of NAV"."""
    value, base = reading.value, reading.base
    if rule.weighted_by:
        return f"a mean {rule.weighted_by} of {fixed(value, base, 4)}" if base > 0 else "no mean"
    if rule.unit == "yuan" or not rule.base_text:
        return amount_words(rule, value)
    if base <= 0:
        return f"{amount_words(rule, value)}, with {base_words(rule)} at {money(base, ',')}"
    share = fixed(value * 100, base, 4).rstrip("0").rstrip(".")
    return f"{amount_words(rule, value)}, {share}% of {base_words(rule)}"


def comparison(rule: RatioRule, warning: int, reading: Reading) -> str:
    """Like "5,000,000.00 yuan over the cap of 10%"."""
    bound = f"the {'cap' if rule.sign > 0 else 'floor'} of {level_words(rule, reading.limit)}"
    if reading.excess <= 0:
        return f"past the warning level of {level_words(rule, warning)} but within {bound}"
    gap = "" if rule.weighted_by else amount_words(rule, -(-reading.excess // RATE)) + " "
    return f"{gap}{'over' if rule.sign > 0 else 'under'} {bound}"


def missing_fact(rule: RatioRule, group: str | None, base: int | None) -> str:
    if group is None:
        return "issuer" if rule.per == "parent" else rule.per
    if base is None:
        return rule.size or "prior NAV"
    return rule.weighted_by or facts_needed(selector for _, selector in (*rule.value.sets, *rule.base.sets))
