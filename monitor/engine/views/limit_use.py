"""How much of each ratio limit a fund uses, group by group. Floats here are for display only."""

from collections.abc import Iterable
from math import inf
from operator import attrgetter

from monitor.engine.derived.classifier import Shape
from monitor.engine.derived.meters import Gauge, Meter
from monitor.engine.derived.readings import GroupReading, read_group
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.book import LONG
from monitor.engine.stored.limit_states import Group, LimitState
from monitor.model.numbers import AMOUNT, RATE, fixed, money, rate, ratio
from monitor.model.outputs import Json
from monitor.rules.facts import WHOLE_FUND, Asset
from monitor.rules.rule import Level, RatioRule, Rule

# Worst first. A limit is "exceeded" with no breach while it is waived, or until the close if it is day-end.
STATES = ("breach", "exceeded", "missing_data", "near", "ok", "not_in_force")

# The use shown for a floor with nothing in it, and the like.
MAX_USE = 100.0


def meters_with_groups(portfolio: Portfolio) -> dict[Meter, list[Group]]:
    """Of a manager-wide rule, only the groups that this fund takes part in."""
    meters: dict[Meter, list[Group]] = {
        meter: [group for group, gauge in meter.gauges.items() if gauge.value or not gauge.is_empty()]
        for meter in portfolio.meters
    }
    shared: dict[Meter, list[Group]] = {meter: [] for meter in portfolio.layout.shared}
    for shape, assets in _assets_by_shape(portfolio) if shared else ():
        for meter, *_ in shape.weights:
            if meter in shared:
                shared[meter] += [asset.groups[meter.per] for asset in assets]
    meters.update({meter: list(dict.fromkeys(groups)) for meter, groups in shared.items()})
    return {meter: [WHOLE_FUND] if meter.per == "fund" else groups for meter, groups in meters.items()}


def _assets_by_shape(portfolio: Portfolio) -> Iterable[tuple[Shape, list[Asset]]]:
    """What the fund holds or has ordered."""
    exposure = portfolio.exposure
    pairs = [(posted.shape, posted.asset) for posted in exposure.postings.values() if posted.measures[1]]
    for instrument, orders in portfolio.reservations.by_instrument.items():
        held = exposure.postings.get((instrument, LONG))
        if held is None or not held.measures[1]:
            asset = next(iter(orders.values())).basis[1]  # One order speaks for its instrument.
            pairs.append((exposure.classifier.shape_of(asset), asset))
    by_shape: dict[int, tuple[Shape, list[Asset]]] = {}
    for shape, asset in pairs:
        if (known := by_shape.get(id(shape))) is None:
            by_shape[id(shape)] = (shape, [asset])
        else:
            known[1].append(asset)
    return by_shape.values()


def distinct_limits(meters: dict[Meter, list[Group]]) -> dict[Meter, list[Group]]:
    """Of several definitions of a manager-wide limit, the one that is most used."""
    worst: dict[object, Meter] = {}
    for meter, groups in meters.items():
        rival = worst.setdefault(meter.key, meter)
        if rival is not meter and highest_use(meter, groups) > highest_use(rival, meters[rival]):
            worst[meter.key] = meter
    return {meter: meters[meter] for meter in worst.values()}


def _leader(meter: Meter, groups: list[Group]) -> Gauge | None:
    """The gauge with the highest use."""
    gauges = [meter.gauges.get(group) or Gauge(group) for group in groups if group is not None]
    if (sizes := meter.sizes) is None:
        return max(gauges, key=attrgetter("value"), default=None)
    return max(gauges, key=lambda gauge: gauge.value / sizes.get(gauge.group, inf), default=None)


def highest_use(meter: Meter, groups: list[Group]) -> float:
    leader = _leader(meter, groups)
    return _use(meter, *meter.read(leader)) if leader else 0.0


def _use(meter: Meter, value: int, base: int | None) -> float:
    if base is None:
        return 0.0
    used, allowed = (value * RATE, meter.limit * base)[:: meter.sign]
    if allowed <= 0:
        return MAX_USE if used > allowed else 0.0
    return min(max(used / allowed, 0.0), MAX_USE)


def worst_group(state: State, meter: Meter, groups: list[Group]) -> Json:
    if not groups:
        return describe_group(state, meter, None)
    leader = _leader(meter, groups)
    followed = state.limit_states.of(meter.key)
    candidates = [group for group in groups if group in followed or (leader and group == leader.group)]
    return min((describe_group(state, meter, group) for group in candidates or groups), key=gravity)


def gravity(row: Json) -> tuple[int, float, str]:
    return STATES.index(row["state"]), -float(row["use"] or 0), row["group"] or ""


def describe_group(state: State, meter: Meter, group: Group) -> Json:
    """`headroom` is what the value may still move before the limit, open adverse orders counted."""
    now, gauge = read_group(meter, group), meter.gauges.get(group) or Gauge(group)
    fields: Json = {
        "group": state.reference.group_name(meter.per, group),
        "state": _state_of(now, state.limit_states.of(meter.key).get(group)),
        "value": money(now.value),
        "reserved": money(gauge.reserved_value),
        **dict.fromkeys(("base", "ratio", "worst_ratio", "use", "worst_use", "headroom")),
    }
    if now.base is not None:
        worst = (now.value + gauge.reserved_value, now.base + gauge.reserved_base)
        fields.update(base=money(now.base), ratio=ratio(now.value, now.base), worst_ratio=ratio(*worst))
        if meter.level is not None:
            fields.update(
                use=f"{_use(meter, now.value, now.base):.6f}",
                worst_use=f"{_use(meter, *worst):.6f}",
                headroom=fixed(-meter.excess(*worst), AMOUNT * RATE, 2),
            )
    return fields


def _state_of(now: GroupReading, case: LimitState | None) -> str:
    if case and case.breach:
        return "breach"
    if now.meter.level is None:
        return "not_in_force"
    return "missing_data" if now.lacks_data else "exceeded" if now.exceeded else "near" if now.near else "ok"


def state_of_case(case: LimitState) -> str:
    return "breach" if case.breach else "missing_data" if case.lacks_data else "ok"


def describe_rule(portfolio: Portfolio, rule: Rule) -> Json:
    waiver = portfolio.waivers.get(rule.id) if portfolio.rules.get(rule.id) is rule else None
    fields = {name: getattr(rule, name) for name in ("title", "title_zh", "rulebook", "clause", "action")}
    return {"rule": rule.id, **fields, "waiver": waiver and waiver.id}


def describe_limit(portfolio: Portfolio, meter: Meter) -> Json:
    rule = meter.rule
    return {
        **describe_rule(portfolio, rule),
        **describe_ratio(rule, meter.level or rule.while_open),
        "manager_wide": rule.population is not None,
        "day_end": rule.day_end,
    }


def describe_ratio(rule: RatioRule, level: Level) -> Json:
    return {
        "kind": "cap" if rule.sign > 0 else "floor",
        "per": rule.per,
        "of": rule.base_text or None,
        "unit": {"%": "ratio", "yuan": "yuan", "": "mean"}[rule.unit],
        "measure": rule.measure,
        "limit": rate(level.limit),
        "warning": rate(level.warning),
    }
