"""What a rule does, apart from how it is written: its titles, its sets' names, the order of its terms."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import fields, is_dataclass
from functools import lru_cache

from monitor.rules.rule import Rule
from monitor.rules.selectors import Selector
from monitor.rules.sets import KINDS

_WORDING = {"title", "title_zh", "rulebook", "version", "clause", "base_text"}


def does_the_same(one: Rule | None, other: Rule | None) -> bool:
    """It may miss that two intricate sets are the same, but never that they differ."""
    return one is other or _meaning_of_rule(one) == _meaning_of_rule(other)


@lru_cache(maxsize=1 << 14)
def _meaning_of_rule(rule: Rule | None) -> Hashable:
    return _meaning(rule)


def _meaning(part: object) -> Hashable:
    if isinstance(part, Selector):
        return _members(part)
    if is_dataclass(part):
        named = (field.name for field in fields(part) if field.name not in _WORDING)
        return type(part).__name__, *(_meaning(getattr(part, name)) for name in named)
    if type(part) is tuple:  # Sides, subjects, the terms of a sum: their order says nothing.
        return frozenset(Counter(map(_meaning, part)).items())
    if isinstance(part, tuple):
        return tuple(map(_meaning, part))
    return part


def _members(selector: Selector) -> Hashable:
    answers = tuple(map(selector.settled_by, KINDS))
    if None not in answers:
        return answers
    return frozenset(frozenset(map(_meaning, conditions)) for conditions in selector.alternatives)
