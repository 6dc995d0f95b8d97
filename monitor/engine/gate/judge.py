"""Judges one order against a fund's book and open orders. It only reads."""

from typing import NamedTuple

from monitor.engine.derived.meters import Meter
from monitor.engine.derived.reservations import Effect, Reservation, effects_of
from monitor.engine.gate.findings import Finding, action_of, finding_of
from monitor.engine.gate.order_checks import judge_book, judge_borrowing, judge_maturity, judge_price
from monitor.engine.portfolio import Portfolio
from monitor.engine.stored.blotter import contract_name
from monitor.engine.stored.book import LONG, SHORT, by_instrument
from monitor.engine.stored.reference import Reference
from monitor.model.dates import LAST_DAY, Day
from monitor.model.events import Order
from monitor.model.messages import Message
from monitor.model.names import Name
from monitor.model.numbers import ONE, PER_UNIT, RATE, money, plain
from monitor.model.vocabulary import PURCHASE_SIDES, REDUCING_SIDES
from monitor.rules.built_in import CASH_CHECK, LATER_CHECKS, OVERSELL
from monitor.rules.facts import Asset
from monitor.rules.limit_words import comparison, missing_fact, standing, subject
from monitor.rules.rule import OrderRule, Reading, Rule


class _Share(NamedTuple):
    """What an order's old remainder adds to one group's value, base and excess."""

    value: int = 0
    base: int = 0
    rise: int = 0


_NO_SHARE = _Share()


class Candidate:
    """An order as the rules see it: new, as an amend would leave it, or judged again."""

    __slots__ = (
        *("amending", "asset", "basis", "date", "effects", "filled", "order", "overrides", "plan"),
        *("portfolio", "remainder", "replaced", "replacing", "lifted"),
    )  # fmt: skip

    def __init__(self, portfolio: Portfolio, order: Order, date: Day, filled: int = 0) -> None:
        self.portfolio = portfolio
        self.order = order
        self.date = date
        self.asset = asset = portfolio.asset_of(order, date)
        self.filled = filled
        self.remainder = order.quantity - filled if filled < order.quantity else 0
        self.plan, self.basis = portfolio.weigh(order, asset)
        self.effects = effects_of(order, self.basis)
        self.replacing: Reservation | None = None
        self.replaced: dict[tuple[Meter, str | None], _Share] | None = None
        self.amending = False
        self.lifted: tuple[str, ...] = ()  # Rules whose holds an approval answers.
        self.overrides: tuple[str, ...] = ()

    def in_place_of(self, reservation: Reservation) -> None:
        """Takes the order's old remainder out of the worst case."""
        self.replacing, old = reservation, reservation.record.reserved
        self.replaced = {
            (meter, gauge.group): _Share(value * old, base * old, rise * old)
            for meter, gauge, value, base, rise, _ in reservation.effects
        }


def judge(candidate: Candidate, reference: Reference) -> list[Finding]:
    findings: list[Finding] = []
    order = candidate.order
    if candidate.remainder:
        _judge_ratios(candidate, reference, findings)
        if order.side in REDUCING_SIDES or (order.collateral and order.side == "repo"):
            findings += _judge_delivery(candidate, reference)
    unjudged = unjudged_quantity(candidate) if candidate.amending else 0
    has_checks = reference.switches.order_checks
    if order.quantity > unjudged:
        asset, portfolio = candidate.asset, candidate.portfolio
        objections = judge_order_rules(candidate.plan.order_rules, order, asset, portfolio)
        if found := book_finding(candidate):
            objections.append(found)
        is_due = has_checks and (asset.maturity or LAST_DAY) <= portfolio.today
        if is_due and (found := judge_maturity(order, asset, portfolio.today)):
            objections.append(found)
        if unjudged:
            objections = [found._replace(allowed=max(found.allowed, unjudged)) for found in objections]
        findings += objections
    if has_checks and (far := judge_price(order, candidate.asset, candidate.basis.mark)):
        if is_repriced(candidate):
            findings.append(far)
        elif order.quantity > unjudged:
            findings.append(far._replace(allowed=unjudged))
    return _that_count(candidate, findings) if findings else findings


def book_finding(candidate: Candidate) -> Finding | None:
    order = candidate.order
    if order.side in PURCHASE_SIDES:
        return judge_book(candidate.portfolio)
    if order.side != "repo":
        return None
    reserved = candidate.replacing.record.reserved if candidate.replacing else 0
    return judge_borrowing(candidate.portfolio, order, candidate.filled, reserved)


def is_repriced(candidate: Candidate) -> bool:
    return candidate.replacing is not None and candidate.replacing.record.order.price != candidate.order.price


def is_overridden(candidate: Candidate, rule: Rule) -> bool:
    return rule.id in candidate.overrides and rule not in LATER_CHECKS


def _that_count(candidate: Candidate, findings: list[Finding]) -> list[Finding]:
    """Less what is overridden, waived or already approved. What would hold an order blocks an amend."""
    portfolio = candidate.portfolio
    if not (candidate.amending or candidate.overrides or candidate.lifted or portfolio.waivers):
        return findings
    return [
        finding._replace(action="block") if candidate.amending and finding.action == "hold" else finding
        for finding in findings
        if not is_overridden(candidate, finding.rule)
        and not (
            finding.rule.id in portfolio.waivers and portfolio.rules.get(finding.rule.id) is finding.rule
        )
        and not (finding.action == "hold" and finding.rule.id in candidate.lifted)
    ]


def unjudged_quantity(candidate: Candidate) -> int:
    """Order rules leave an amend alone unless its quantity, or its quantity * price, rises."""
    assert candidate.replacing is not None
    old = candidate.replacing.record.order
    if candidate.asset.is_contract:
        return old.quantity
    return min(old.quantity, old.quantity * old.price // candidate.order.price)


def worst_case(candidate: Candidate, effect: Effect) -> tuple[int, int | None]:
    """The value and the base if this request and every open adverse order filled."""
    meter, gauge, unit_value, unit_base, _, _ = effect
    value, base = meter.read(gauge)
    value += gauge.reserved_value + unit_value * candidate.remainder
    if base is not None and (unit_base or gauge.reserved_base):
        base += gauge.reserved_base + unit_base * candidate.remainder
    if candidate.replaced and (old := candidate.replaced.get((meter, gauge.group))):
        return value - old.value, None if base is None else base - old.base
    return value, base


def tolerated_rise(candidate: Candidate, effect: Effect) -> int:
    """A ratio rule leaves an amend alone unless it is more adverse than the old remainder."""
    if not (candidate.amending and candidate.replaced):
        return 0
    meter, gauge, *_ = effect
    return candidate.replaced.get((meter, gauge.group), _NO_SHARE).rise


def _judge_ratios(candidate: Candidate, reference: Reference, findings: list[Finding]) -> None:
    remainder, replaced = candidate.remainder, candidate.replaced
    for effect in candidate.effects:
        meter, gauge, unit_value, unit_base, rise, unsure = effect
        base = meter.fund_base if meter.sizes is None else meter.sizes.get(gauge.group)
        reading = None
        if base is not None and not (unsure or gauge.group is None or (gauge.unsure and meter.weighted_by)):
            # `worst_case` in its usual form, written out because every order comes this way.
            value = gauge.value + gauge.reserved_value + unit_value * remainder
            if meter.fund_value:
                value += meter.fund_value
            if gauge.base or gauge.reserved_base or unit_base:
                base += gauge.base + gauge.reserved_base + unit_base * remainder
            if replaced:
                value, base = worst_case(candidate, effect)
                assert base is not None
            used, quiet = value * RATE, meter.warning * base
            if (used <= quiet if meter.sign > 0 else used >= quiet) and not (
                None in meter.gauges and meter.excess(value + unplaced_in(meter, reference), base) > 0
            ):
                continue
            reading = Reading(value, base, meter.limit, meter.excess(value, base))
        if rise * remainder > tolerated_rise(candidate, effect):
            findings.append(_ratio_finding(candidate, effect, reading, reference))


def unplaced_in(meter: Meter, reference: Reference) -> int:
    """The holdings that lack the fact by which the rule groups them, and so may be in any group."""
    gauge = meter.gauges.get(None)
    return (
        max(0, gauge.value) if gauge and meter.fears_unplaced and reference.switches.unplaced_holdings else 0
    )


def _ratio_finding(
    candidate: Candidate, effect: Effect, reading: Reading | None, reference: Reference
) -> Finding:
    meter, gauge, _, _, rise, _ = effect
    rule, room = meter.rule, tolerated_rise(candidate, effect)
    group = reference.group_name(meter.per, candidate.asset.groups[meter.per])
    if reading is None:
        fact = missing_fact(meter.rule, gauge.group, meter.read(gauge)[1])
        message = Message(
            "ratio.cannot_check", subject=subject(rule, group), instrument=candidate.asset.name, fact=fact
        )
        return Finding(
            rule,
            action_of(rule, True),
            message,
            allowed=candidate.filled + room // rise,
            missing_data=True,
            group=group,
        )
    unplaced = unplaced_in(meter, reference)
    feared_excess = meter.excess(reading.value + unplaced, reading.base)
    # Up to the limit itself an order is only held, but a hold blocks an amend.
    room = max(room, rise * candidate.remainder - (feared_excess if candidate.amending else reading.excess))
    allowed = candidate.filled + room // rise
    if reading.excess <= 0 < feared_excess:
        message = Message(
            "ratio.unplaced",
            standing=standing(rule, reading),
            amount=money(unplaced, ","),
            fact=missing_fact(rule, None, reading.base),
            about=subject(rule, group),
        )
        return Finding(
            rule, "warn" if rule.action == "warn" else "hold", message, allowed, True, group, reading
        )
    alone = not (gauge.reserved_value or gauge.reserved_base)
    if rule is CASH_CHECK:
        message = Message(
            "cash.short" if alone else "cash.short_with_open", amount=money(-reading.value, ",")
        )
    else:
        message = Message(
            "ratio.would_be" if alone else "ratio.would_be_with_open",
            standing=standing(rule, reading),
            comparison=comparison(rule, meter.warning, reading),
            about=subject(rule, group),
        )
    action = rule.action if reading.excess > 0 else "warn"
    return Finding(rule, action, message, allowed, group=group, reading=reading)


def is_interbank(order: Order, asset: Asset) -> bool:
    return not order.primary and (asset.market == "interbank" or order.market == "interbank")


def applies(rule: OrderRule, order: Order, asset: Asset) -> bool:
    return not rule.interbank_only or is_interbank(order, asset)


def judge_order_rules(
    rules: tuple[OrderRule, ...], order: Order, asset: Asset, portfolio: Portfolio
) -> list[Finding]:
    findings = []
    interbank = is_interbank(order, asset)
    for rule in rules:
        if rule.interbank_only and not interbank:
            continue
        objection = rule.check.judge(order, asset, portfolio)
        if objection is not None:
            findings.append(finding_of(rule, objection))
    return findings


def deliveries(candidate: Candidate) -> list[tuple[Name, int, int, int]]:
    """For each holding that the request draws on: its name, and what is wanted, otherwise taken, and held."""
    order, portfolio = candidate.order, candidate.portfolio
    if order.side == "repo":
        wanted, direction = dict(by_instrument(order.collateral)), LONG
    elif order.side in REDUCING_SIDES and order.instrument:
        wanted, direction = {order.instrument: candidate.remainder}, SHORT if candidate.asset.short else LONG
    else:
        return []
    # An order that is judged again has already locked its collateral, which must not count against it.
    own_contract = contract_name(candidate.date, order.id) if candidate.replacing or candidate.filled else ""
    working, rows = portfolio.reservations.working, []
    for name, quantity in wanted.items():
        position = portfolio.book.positions.get((name, direction))
        taken = position.pledged if position else 0
        if direction == SHORT:
            taken += working.get((name, "buy_close"), 0)
        else:
            taken += working.get((name, "sell"), 0) + working.get((name, "sell_close"), 0)
            taken += portfolio.locks.locked(name, own_contract)
        if candidate.replacing and order.side != "repo":
            taken -= candidate.replacing.record.reserved
        rows.append((name, quantity, taken, position.quantity if position else 0))
    return rows


def delivery_reading(wanted: int, taken: int, held: int) -> Reading:
    value, base = (wanted + taken) * PER_UNIT, held * PER_UNIT
    return Reading(value, base, RATE, (value - base) * RATE)


def _judge_delivery(candidate: Candidate, reference: Reference) -> list[Finding]:
    pledging = candidate.order.side == "repo"
    tolerated = candidate.replacing.record.reserved if candidate.amending and candidate.replacing else 0
    if candidate.amending and (pledging or candidate.remainder <= tolerated):
        return []
    findings = []
    for name, wanted, taken, held in deliveries(candidate):
        if wanted + taken > held:
            group, free = reference.asset(name).name, max(0, held - taken)
            message = Message(
                "oversell.short",
                instrument=group,
                wanted=plain(wanted, ONE, ","),
                free=plain(free, ONE, ","),
                held=plain(held, ONE, ","),
                taken=plain(taken, ONE, ","),
            )
            allowed = 0 if pledging else candidate.filled + max(free, tolerated)
            reading = delivery_reading(wanted, taken, held)
            findings.append(Finding(OVERSELL, "block", message, allowed, group=group, reading=reading))
    return findings
