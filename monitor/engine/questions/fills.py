"""What if all of these orders fill?"""

from collections import Counter, defaultdict
from operator import attrgetter
from typing import Annotated, NamedTuple, TypedDict

from monitor.engine.gate.admission import (
    check_dates,
    check_fields_for_side,
    check_settle_date,
    check_side_fits,
)
from monitor.engine.gate.candidate import Candidate
from monitor.engine.gate.delivery import pledges_released
from monitor.engine.manager import Manager
from monitor.engine.portfolio import Portfolio
from monitor.engine.questions.changes import BeforeAndAfter, BookChanges
from monitor.engine.questions.copies import (
    AnyEvent,
    check_manager,
    chosen_funds,
    trial_id,
    try_event,
    valued_fund,
)
from monitor.engine.questions.standings import Deliveries
from monitor.engine.questions.subjects import instrument_named
from monitor.engine.stored.blotter import OPEN, OrderRecord
from monitor.engine.stored.book import LONG, SHORT, Slot
from monitor.engine.stored.flows import maturity_of
from monitor.model.errors import InvalidEvent, UserError, quote
from monitor.model.events import MAX_BASKET_ORDERS, Fill, Order
from monitor.model.fields import Date, Id
from monitor.model.names import Name
from monitor.model.numbers import plain
from monitor.model.outputs import Json
from monitor.model.schema import one_of, reader_of
from monitor.model.vocabulary import CONTRACT_SIDES, REDUCING_SIDES, SHORT_SIDES
from monitor.model.wire import Fields

_TERMS_OF_A_FILL = frozenset(Fill._fields) & frozenset(Order._fields) - {"id", "date"}


class FillsQuestion(NamedTuple):
    """A `basket` event is one."""

    orders: tuple[AnyEvent, ...]
    id: Id = "what-if"
    date: Date | None = None
    type: Annotated[str, one_of(("basket",))] = "basket"


class GateAnswer(TypedDict):
    basket: Json
    orders: list[Json]


class FillsAnswer(BookChanges):
    orders: int
    already_approved: list[str]  # Only what is left of these is filled.
    gate: GateAnswer | None  # None under a version of the engine that has no baskets.


def check_fills(question: FillsQuestion) -> None:
    if not 1 <= len(question.orders) <= MAX_BASKET_ORDERS:
        raise UserError(f"orders: give from 1 to {MAX_BASKET_ORDERS:,}, not {len(question.orders):,}")


def if_all_fill(copy: Manager, question: FillsQuestion) -> FillsAnswer:
    """Each fills today, in full and at its own price."""
    given = [
        {**fields, "id": f"#{number}"} if fields.get("id") in (None, "") else fields
        for number, fields in enumerate(question.orders, 1)
    ]
    orders = [_read(copy, fields, f"orders[{index}]") for index, fields in enumerate(given)]
    for id_, count in Counter(order.id for order in orders).items():
        if count > 1:
            raise UserError(f"{count} of the orders have the id {quote(id_)}")
    gate = _ask_the_gate(copy, question, given)
    funds = chosen_funds(copy, tuple(order.fund for order in orders))
    comparison = BeforeAndAfter(copy, funds, _delivered(copy, orders), every_move=True)
    approved = [_as_approved(copy, order) for order in orders]
    for index, (fields, record) in enumerate(zip(given, approved, strict=True)):
        fill = {name: value for name, value in fields.items() if name in _TERMS_OF_A_FILL}
        if record:
            fill |= {"order": record.order.id, "quantity": plain(record.reserved)}
        if record is None or record.reserved:
            try_event(copy, {**fill, "type": "fill", "id": trial_id(copy, index)}, f"orders[{index}]")
    return {
        "orders": len(orders),
        "already_approved": [record.order.id for record in approved if record],
        **comparison.changes(funds),
        "gate": gate,
    }


def _read(copy: Manager, fields: Fields, where: str) -> Order:
    """A fill is booked whatever it names, so what the gate would find wrong with the order is found here."""
    check_manager(copy, fields, where)
    state, today = copy.state, copy.state.require_today()
    try:
        one_of(("order",))(fields.get("type") or "order")
    except InvalidEvent as error:
        raise UserError(f"{where}: type: {error}") from None
    try:
        order: Order = reader_of(Order, off=state.switches.off)(fields)
        check_fields_for_side(order)
        check_side_fits(order, state)
        check_dates(order, today)
        if order.settle_date:
            check_settle_date(order.settle_date, today, maturity_of(order))
        valued_fund(copy, order.fund)
        for name, _ in _drawn_on(order):
            instrument_named(state.reference, name)
        if order.instrument and order.side not in CONTRACT_SIDES:
            instrument_named(state.reference, order.instrument)
    except UserError as error:
        raise UserError(f"{where}: {error}") from None
    return order


def _drawn_on(order: Order) -> list[tuple[Name, str]]:
    if order.side == "repo":
        return [(pledge.instrument, LONG) for pledge in order.collateral]
    if order.side in REDUCING_SIDES and order.instrument:
        return [(order.instrument, SHORT if order.side in SHORT_SIDES else LONG)]
    return []


def _delivered(copy: Manager, orders: list[Order]) -> dict[Portfolio, Deliveries]:
    """What today's maturities released may be pledged again, as at the gate. It may not be sold."""
    state, found = copy.state, defaultdict[Portfolio, dict[Slot, int]](dict)
    sold = {(order.fund, slot) for order in orders if order.side != "repo" for slot in _drawn_on(order)}
    pledged: Counter[tuple[Name, Slot]] = Counter()
    for order in orders:
        portfolio = state.portfolios[order.fund]
        slots = found[portfolio]
        for slot in _drawn_on(order):
            slots.setdefault(slot, 0)
        for pledge in order.collateral if order.side == "repo" and state.switches.pledges else ():
            slot, key = (pledge.instrument, LONG), (order.fund, (pledge.instrument, LONG))
            pledged[key] += pledge.quantity
            released = pledges_released(Candidate(portfolio, order, portfolio.today), pledge.instrument)
            slots[slot] = max(slots[slot], min(released, pledged[key]) if key in sold else released)
    return dict(found)


def _as_approved(copy: Manager, order: Order) -> OrderRecord | None:
    """The same order, if the gate has approved it. It must not count both as open and as filled."""
    today = copy.state.require_today()
    record = copy.state.blotter.latest(order.id, today)
    if record is None or record.status != OPEN or not (record.is_open or record.date == today):
        return None
    terms = attrgetter("fund", "side", "instrument", "quantity")
    return record if terms(order) in (terms(record.order), terms(record.request)) else None


def _ask_the_gate(copy: Manager, question: FillsQuestion, orders: list[Fields]) -> GateAnswer | None:
    if not copy.state.switches.baskets:
        return None
    basket = {"type": "basket", "id": question.id, "date": question.date, "orders": orders, "dry_run": True}
    *each, whole = (out for out in try_event(copy, basket, "the basket") if out["type"] == "decision")
    return {"basket": whole, "orders": each}
