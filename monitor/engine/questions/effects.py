"""The breaches and live orders of two copies, one with a change and one without, and how they differ."""

from collections.abc import Iterator
from typing import NamedTuple

from monitor.engine.gate.findings import one_per_rule_and_group
from monitor.engine.gate.judge import judge
from monitor.engine.gate.requests import candidate_again
from monitor.engine.handlers.orders import open_orders
from monitor.engine.manager import Manager
from monitor.engine.portfolio import Portfolio
from monitor.engine.stored.blotter import OrderRecord
from monitor.engine.views.breaches import BreachIdentity, OpenBreach, identity_of, open_breaches
from monitor.engine.views.lookup import portfolios_in_order
from monitor.engine.views.orders import OrderFacts, order_facts
from monitor.model.dates import Day
from monitor.model.outputs import Json

MOST_EFFECTS = 1000

_STANDING = ("cause", "opened", "deadline", "limit", "excess")
_OF_A_BREACH = ("fund", "rule", "group", *_STANDING, "message")
_WAITS_FOR_RESUME = {"reference": "its fund is blocked until a `resume`"}


class _JudgedOrder(NamedTuple):
    facts: OrderFacts
    blocks: dict[str, str]  # Why each rule would block it now.


class ControlsPicture(NamedTuple):
    day: Day | None
    is_closed: bool  # A day-end rule opens its breach only then.
    breaches: dict[BreachIdentity, OpenBreach]
    orders: dict[tuple[Day, str], _JudgedOrder]


def picture_of(copy: Manager, is_closed: bool) -> ControlsPicture:
    breaches = {identity_of(breach): breach for breach in open_breaches(copy)}
    orders = {
        (record.date, record.order.id): _judged(copy, portfolio, record)
        for portfolio in ([] if is_closed else portfolios_in_order(copy.state))
        for record in (*open_orders(portfolio.reservations.all()), *portfolio.held.values())
    }
    return ControlsPicture(copy.today, is_closed, breaches, orders)


def _judged(copy: Manager, portfolio: Portfolio, record: OrderRecord) -> _JudgedOrder:
    """Afresh in both copies, so that a price that has moved since is not laid to the change."""
    candidate = candidate_again(copy.state, record, record.order)
    candidate.overrides = record.overrides
    findings = [found for found in judge(candidate, copy.state.reference) if found.action == "block"]
    blocks: dict[str, str] = {found.rule.id: found.message for found in one_per_rule_and_group(findings)}
    if copy.state.is_halted(portfolio.key):
        blocks |= _WAITS_FOR_RESUME
    return _JudgedOrder(order_facts(portfolio, record), blocks)


def what_is_overridden(copy: Manager, record: OrderRecord, rules: list[str]) -> Json:
    """The order, and what those rules say of it now. The override's own decision leaves them out."""
    state = copy.state
    findings = one_per_rule_and_group(judge(candidate_again(state, record, record.order), state.reference))
    hits = [{"rule": each.rule.id, "message": each.message} for each in findings if each.rule.id in rules]
    return {"order": order_facts(state.portfolios[record.order.fund], record), "hits": hits}


class EffectsFound:
    """Takes the pictures in the order of time. A difference is told once, on the first day that shows it."""

    def __init__(self, unchanged: Manager) -> None:
        # A breach that a trial opens has a number too, but no real case will.
        self._cases = {identity_of(breach): breach.get("case") for breach in open_breaches(unchanged)}
        self._breaches: list[Json] = []
        self._orders: list[Json] = []
        self._told: dict[object, object] = {}
        self._open_with_it = set(self._cases)  # In the picture before.

    def compare(self, without: ControlsPicture, with_it: ControlsPicture) -> None:
        self._breaches += self._of_breaches(without, with_it)
        self._orders += self._of_orders(without, with_it)

    def fields(self) -> Json:
        return {
            "breaches": self._breaches[:MOST_EFFECTS],
            "total_breaches": len(self._breaches),
            "orders": self._orders[:MOST_EFFECTS],
            "total_orders": len(self._orders),
        }

    def _is_news(self, subject: object, difference: object) -> bool:
        is_news = self._told.get(subject) != difference
        self._told[subject] = difference
        return is_news

    def _of_breaches(self, without: ControlsPicture, with_it: ControlsPicture) -> Iterator[Json]:
        was_open, self._open_with_it = self._open_with_it, set(with_it.breaches)
        for identity in {**without.breaches, **with_it.breaches}:
            old, new = (_row(each.breaches.get(identity)) for each in (without, with_it))
            if old and new:
                effect = "changes" if any(old[field] != new[field] for field in _STANDING) else None
            else:
                effect = "opens" if new else "closes" if identity in was_open else "avoids"
            side = "both" if old and new else "with" if new else "without"
            if effect and self._is_news(identity, side):
                yield {
                    "effect": effect,
                    "on": with_it.day,
                    "at_close": with_it.is_closed,
                    "case": self._cases.get(identity),
                    **(new or old or {}),
                    "otherwise": {field: old[field] for field in _STANDING} if old and new else None,
                }

    def _of_orders(self, without: ControlsPicture, with_it: ControlsPicture) -> Iterator[Json]:
        for key, order in with_it.orders.items():
            old = without.orders[key].blocks if key in without.orders else order.blocks
            added = [rule for rule in order.blocks if rule not in old]
            lifted = [rule for rule in old if rule not in order.blocks]
            if (added or lifted) and self._is_news(key, (added, lifted)):
                yield {
                    "effect": "invalidates" if added else "eases" if order.blocks else "frees",
                    "on": with_it.day,
                    "order": order.facts,
                    "blocked_by": [{"rule": rule, "message": why} for rule, why in order.blocks.items()],
                    "lifted": lifted,
                }


def _row(breach: OpenBreach | None) -> Json | None:
    return breach and {name: breach.get(name) for name in _OF_A_BREACH}
