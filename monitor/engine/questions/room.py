"""How much more of a bond, or of an issuer's bonds, can each fund and the firm buy?"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypedDict

from monitor.engine.gate.findings import Finding, one_per_rule_and_group
from monitor.engine.manager import Manager
from monitor.engine.portfolio import Portfolio
from monitor.engine.questions.copies import chosen_funds
from monitor.engine.questions.purchases import Purchase, Reach
from monitor.engine.questions.subjects import instrument_named, issued_by, party_named
from monitor.model.dates import LAST_DAY
from monitor.model.errors import UserError, quote
from monitor.model.events import Instrument, Order
from monitor.model.fields import Date, Flag, Id, Named, NotNegative, Positive, Settlement
from monitor.model.names import Name
from monitor.model.numbers import ONE, money, plain
from monitor.model.outputs import Json
from monitor.model.vocabulary import DEBT_KINDS, FUTURE
from monitor.rules.rule import RatioRule

MOST_PAIRS = 20_000  # Of a fund and a bond.


class RoomQuestion(NamedTuple):
    instrument: Named | None = None
    issuer: Named | None = None
    funds: tuple[Named, ...] = ()
    # The rest are terms of the order.
    price: Positive | None = None
    accrued: NotNegative = 0
    counterparty: Named | None = None
    settlement: Settlement | None = None
    trader: Id | None = None
    settle_date: Date | None = None
    primary: Flag = False


class RoomFigure(TypedDict):
    quantity: str
    amount: str  # In yuan, at the price.
    binds: list[Json]  # The hits that one more unit would get.


class RuleRoom(TypedDict):
    rule: str
    group: str | None
    quantity: str


class BondRoom(RoomFigure):
    """If nothing else is bought."""

    instrument: str
    by_rule: list[RuleRoom]  # What each rule's limit would allow if it were the only one, least first.
    with_approval: RoomFigure | None  # If it is only a hold that binds.
    one_order: RoomFigure | None  # If a limit on an order's size is less.


class PlannedOrder(TypedDict):
    fund: str
    instrument: str
    quantity: str
    amount: str


class BindingRule(TypedDict):
    rule: str
    title: str
    title_zh: str
    group: str | None
    manager_wide: bool


class PurchasePlan(TypedDict):
    """Purchases that all pass together, after which not one more unit would."""

    quantity: str
    amount: str
    binds: list[BindingRule]
    orders: list[PlannedOrder]


class FundRoom(PurchasePlan):
    """If no other fund buys."""

    fund: str
    observing: bool
    assumes: list[str]  # Terms that were not given, and are taken to be ones that the fund's lists allow.
    bonds: list[BondRoom]


class FirmRoom(PurchasePlan):
    sum_of_funds: str  # In yuan. More than `amount`, if a manager-wide rule binds.


class RoomAnswer(TypedDict):
    issuer: str | None
    prices: dict[str, str]
    unpriced: list[str]  # The issuer's bonds that have no mark, and are left out.
    funds: list[FundRoom]
    firm: FirmRoom


def check_room(question: RoomQuestion) -> None:
    if (question.instrument is None) == (question.issuer is None):
        raise UserError("name either an instrument or an issuer")
    if question.issuer and (question.price or question.accrued):
        raise UserError("an issuer's bonds are bought at their marks: a price goes with one instrument")


def room_to_buy(copy: Manager, question: RoomQuestion) -> RoomAnswer:
    reference, funds = copy.state.reference, chosen_funds(copy, question.funds)
    bonds = _bonds(copy, question)
    marks = {each.id: reference.marks.get(each.id) for each in bonds}
    prices = {
        name: price for name, mark in marks.items() if (price := question.price or (mark and mark.price))
    }
    if not prices:
        advice = "ask about one of them, with a price" if question.issuer else "give a price"
        raise UserError(
            f"there is no mark for {', '.join(quote(n.spelling) for n in list(marks)[:5])}: {advice}"
        )
    if len(funds) * len(prices) > MOST_PAIRS:
        raise UserError(
            f"{len(funds):,} funds and {len(prices):,} bonds are more than {MOST_PAIRS:,} pairs: "
            "name some funds, or one instrument"
        )
    purchases = {
        fund: _roomiest_first(Purchase(copy.state, _order(question, fund, *each)) for each in prices.items())
        for fund in funds
    }
    alone = {fund: _plan(purchases[fund]) for fund in funds}
    # A fund under few manager-wide rules uses up least of what the others need, so it goes first.
    turns = sorted(funds, key=lambda fund: len(fund.layout.shared))
    together = _plan([each for fund in turns for each in purchases[fund]])
    return {
        "issuer": party_named(reference, question.issuer).name if question.issuer else None,
        "prices": {name.spelling: plain(price) for name, price in prices.items()},
        "unpriced": [name.spelling for name in marks if name not in prices],
        "funds": [
            {
                "fund": fund.name,
                "observing": fund.is_observing,
                **_describe_plan(alone[fund]),
                "assumes": sorted({term for each in purchases[fund] for term in each.assumed}),
                "bonds": [_describe_bond(copy, each) for each in purchases[fund]],
            }
            for fund in funds
        ],
        "firm": {
            **_describe_plan(together),
            "sum_of_funds": money(sum(reach.amount for plan in alone.values() for _, reach in plan)),
        },
    }


def _bonds(copy: Manager, question: RoomQuestion) -> list[Instrument]:
    reference, today = copy.state.reference, copy.state.require_today()
    if question.instrument:
        return [instrument_named(reference, question.instrument)]
    assert question.issuer is not None
    party = party_named(reference, question.issuer)
    issued = issued_by(reference, party)
    if bonds := [each for each in issued if each.kind in DEBT_KINDS and (each.maturity or LAST_DAY) > today]:
        return bonds
    raise UserError(f"{quote(party.name)} has no bond that is yet to mature")


def _order(question: RoomQuestion, fund: Portfolio, instrument: Name, price: int) -> Order:
    return Order(
        id=f"what-if {instrument}",
        fund=fund.key,
        side="buy_open" if fund.asset(instrument).kind == FUTURE else "buy",
        quantity=0,
        instrument=instrument,
        price=price,
        accrued=question.accrued,
        counterparty=question.counterparty,
        settlement=question.settlement,
        trader=question.trader,
        primary=question.primary,
        settle_date=question.settle_date,
    )


def _roomiest_first(purchases: Iterable[Purchase]) -> list[Purchase]:
    return sorted(purchases, key=lambda each: -each.alone.amount)


def _plan(purchases: list[Purchase]) -> list[tuple[Purchase, Reach]]:
    """Each in turn takes all that it can, with the earlier ones open."""
    plan: list[tuple[Purchase, Reach]] = []
    for purchase in purchases:
        reach = purchase.reach() if plan and purchase.alone.units else purchase.alone
        purchase.reserve(reach.units)
        plan.append((purchase, reach))
    for purchase in purchases:
        purchase.reserve(0)
    return plan


def _describe_plan(plan: list[tuple[Purchase, Reach]]) -> PurchasePlan:
    binds = {(each["rule"], each["group"]): each for _, reach in plan for each in _binding(reach.stopped_by)}
    return {
        "quantity": str(sum(reach.units for _, reach in plan)),
        "amount": money(sum(reach.amount for _, reach in plan)),
        "binds": list(binds.values()),
        "orders": [
            {
                "fund": purchase.portfolio.name,
                "instrument": purchase.instrument,
                "quantity": str(reach.units),
                "amount": money(reach.amount),
            }
            for purchase, reach in plan
            if reach.units
        ],
    }


def _binding(findings: list[Finding]) -> Iterator[BindingRule]:
    for rule, group in ((found.rule, found.group) for found in findings):
        is_shared = isinstance(rule, RatioRule) and rule.population is not None
        yield {
            "rule": rule.id,
            "title": rule.title,
            "title_zh": rule.title_zh,
            "group": group,
            "manager_wide": is_shared,
        }


def _by_rule(ceilings: list[Finding]) -> list[RuleRoom]:
    least: dict[tuple[str, str | None], int] = {}
    for found in sorted(ceilings, key=lambda each: each.allowed):
        least.setdefault((found.rule.id, found.group), max(0, found.allowed // ONE))
    return [{"rule": rule, "group": group, "quantity": str(units)} for (rule, group), units in least.items()]


def _describe_bond(copy: Manager, purchase: Purchase) -> BondRoom:
    def figure(reach: Reach) -> RoomFigure:
        hits = [found.hit(copy.out) for found in one_per_rule_and_group(reach.stopped_by)]
        return {"quantity": str(reach.units), "amount": money(reach.amount), "binds": hits}

    alone = purchase.alone
    is_only_held = all(found.action == "hold" for found in alone.stopped_by)
    one_order = purchase.reach(in_one_order=True) if purchase.has_size_limit else alone
    return {
        "instrument": purchase.instrument,
        **figure(alone),
        "by_rule": _by_rule(alone.ceilings),
        "with_approval": figure(purchase.reach(approved=True)) if is_only_held else None,
        "one_order": figure(one_order) if one_order.units < alone.units else None,
    }
