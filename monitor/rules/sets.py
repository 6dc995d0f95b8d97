"""Compiles the `[sets]` of a rulebook into selectors."""

import re
from itertools import islice
from typing import Any

from monitor.model.errors import quote, suggest
from monitor.model.messages import Message
from monitor.model.names import fold
from monitor.model.vocabulary import CONTRACT_SIDES, INSTRUMENT_KINDS, MARKETS, RATINGS
from monitor.rules import selectors
from monitor.rules.selectors import Condition, Selector
from monitor.rules.table import RulebookError, TomlTable

MAX_CONDITIONS = 200
MAX_SET_DEPTH = 12

KINDS = (*INSTRUMENT_KINDS, *CONTRACT_SIDES)
SET_NAME = re.compile(r"[^\W\d]\w{0,63}")

_TOO_DEEP = Message("rulebook.sets_too_deep", limit=MAX_SET_DEPTH)
_FIELDS = (
    *("kind", "in", "not_in", "market", "direction", "tag", "illiquid", "locked"),
    *("matures_within", "matures_from", "rating", "rating_at_least", "rating_below", "rating_of"),
    *("on_list", "not_on_list", "issuer_on_list", "issuer_not_on_list"),
)


class Sets:
    """The sets that a rulebook's rules can name: its own, the common ones, and each kind."""

    def __init__(self, definitions: dict[str, Any]) -> None:
        self._definitions = definitions
        self._compiled = {
            kind: Selector(((Condition(selectors.has_kind, frozenset([kind])),),), kind) for kind in KINDS
        }
        self._under_way: list[str] = []

    def names(self) -> list[str]:
        return [*KINDS, *self._definitions]

    def field(self, table: TomlTable, field: str) -> Selector:
        return self.named(table.text(field), table, field)

    def named(self, name: str, table: TomlTable, field: str) -> Selector:
        """`table` and `field` say who asks, for the message."""
        if name not in self._compiled:
            if name not in self._definitions:
                advice = suggest(name, self.names())
                table.fail(field, Message("rulebook.unknown_set", name=quote(name), advice=advice))
            if name in self._under_way:
                table.fail(field, Message("rulebook.circular_set", name=quote(name)))
            if len(self._under_way) >= MAX_SET_DEPTH:
                table.fail(field, _TOO_DEEP)
            self._under_way.append(name)
            self._compiled[name] = self._compile(name)
            self._under_way.pop()
        return self._compiled[name]

    def _compile(self, name: str) -> Selector:
        place = Message("place.set", name=quote(name))
        definition = self._definitions[name]
        alternatives = definition if isinstance(definition, list) else [definition]
        if not alternatives or not all(isinstance(fields, dict) and fields for fields in alternatives):
            raise RulebookError(Message("rulebook.not_set").about(place))
        selector = Selector(
            tuple(self._conditions(TomlTable(place, fields)) for fields in alternatives), name
        )
        if any(islice(selector.conditions(), MAX_CONDITIONS, None)):
            raise RulebookError(Message("rulebook.too_many_conditions", limit=MAX_CONDITIONS).about(place))
        if _depth(selector) > MAX_SET_DEPTH:
            raise RulebookError(_TOO_DEEP.about(place))
        # A rule on such a set would look in force and never hit.
        if any(_is_impossible(conditions) for conditions in selector.alternatives):
            raise RulebookError(Message("rulebook.impossible_set").about(place))
        return selector

    def _conditions(self, table: TomlTable) -> tuple[Condition, ...]:
        table.allow_only(_FIELDS)
        conditions = [*_plain_conditions(table), *_rating_conditions(table), *_list_conditions(table)]
        if "in" in table:
            members = [self.named(name, table, "in") for name in table.some_words("in")]
            union = Selector(tuple((Condition(selectors.in_set, member),) for member in members))
            conditions.insert(0, Condition(selectors.in_set, members[0] if len(members) == 1 else union))
        if "not_in" in table:
            for name in table.some_words("not_in"):
                conditions.append(Condition(selectors.in_set, self.named(name, table, "not_in"), False))
        return tuple(conditions)


def _depth(selector: Selector) -> int:
    """How many defined sets lie one inside another, whatever the order in which they were compiled."""
    inner = (c.argument for each in selector.alternatives for c in each if c.test is selectors.in_set)
    return (selector.name not in ("", *KINDS)) + max(map(_depth, inner), default=0)


def _is_impossible(conditions: tuple[Condition, ...]) -> bool:
    ranks = [condition.argument[1] for condition in conditions if condition.test is selectors.is_rated]
    if ranks and not frozenset.intersection(*ranks):
        return True
    return all(Selector((conditions,)).settled_by(kind) is False for kind in KINDS)


def _plain_conditions(table: TomlTable) -> list[Condition]:
    conditions = []
    if "kind" in table:
        conditions.append(Condition(selectors.has_kind, frozenset(table.some_words("kind", KINDS))))
    if "market" in table:
        conditions.append(Condition(selectors.in_market, frozenset(table.some_words("market", MARKETS))))
    if "direction" in table:
        short = table.choice("direction", ("long", "short")) == "short"
        conditions.append(Condition(selectors.has_attribute, "short", short))
    if "tag" in table:
        conditions.append(Condition(selectors.has_tag, frozenset(map(fold, table.some_words("tag")))))
    if "illiquid" in table:
        conditions.append(Condition(selectors.has_attribute, "illiquid", table.flag("illiquid")))
    if "locked" in table:
        conditions.append(Condition(selectors.is_locked, None, table.flag("locked")))
    if "matures_within" in table:
        period = table.period("matures_within", words={"closed period": None})
        conditions.append(Condition(selectors.matures_within, period))
    if "matures_from" in table:
        conditions.append(Condition(selectors.matures_from, table.period("matures_from")))
    return conditions


def _rating_conditions(table: TomlTable) -> list[Condition]:
    ranges = []
    if "rating" in table:
        ranges.append(frozenset(map(RATINGS.index, table.some_words("rating", RATINGS))))
    if "rating_at_least" in table:
        ranges.append(frozenset(range(RATINGS.index(table.choice("rating_at_least", RATINGS)) + 1)))
    if "rating_below" in table:
        ranges.append(
            frozenset(range(RATINGS.index(table.choice("rating_below", RATINGS)) + 1, len(RATINGS)))
        )
    if "rating_of" in table and not ranges:
        table.fail("rating_of", Message("rulebook.needs_rating"))
    whose = table.choice("rating_of", ("issue", "issuer", "issue, else issuer"), "issue")
    return [Condition(selectors.is_rated, (whose, ranks)) for ranks in ranges]


def _list_conditions(table: TomlTable) -> list[Condition]:
    tests = {
        "on_list": (selectors.is_listed, True),
        "not_on_list": (selectors.is_listed, False),
        "issuer_on_list": (selectors.issuer_is_listed, True),
        "issuer_not_on_list": (selectors.issuer_is_listed, False),
    }
    return [
        Condition(test, table.text(name), wanted) for name, (test, wanted) in tests.items() if name in table
    ]
