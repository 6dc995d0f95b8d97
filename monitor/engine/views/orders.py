"""Orders and instructions that the engine remembers, and where each stands."""

from bisect import insort
from collections.abc import Container, Iterable, Iterator
from itertools import chain, islice
from operator import attrgetter, itemgetter
from typing import NamedTuple, TypedDict

from monitor.engine.manager import Manager
from monitor.engine.portfolio import Portfolio
from monitor.engine.stored.blotter import BLOCKED, CANCELLED, EXPIRED, HELD, OPEN, Blotter, OrderRecord
from monitor.engine.stored.halts import Halts
from monitor.engine.views.lookup import require_portfolio
from monitor.engine.views.outputs import DecisionBody, read_decision
from monitor.engine.views.requests import names_order, type_of_request
from monitor.model.dates import LAST_DAY, Day
from monitor.model.events import Order
from monitor.model.names import Name, fold
from monitor.model.numbers import plain
from monitor.rules.built_in import HALTED

# A cancelled order is live while its last fills are awaited.
LIVE_STATUSES = (OPEN, HELD, CANCELLED)

_BATCH = 250


class OrderFacts(TypedDict):
    order: str
    date: Day
    fund: str
    status: str
    side: str
    instrument: str | None
    counterparty: str | None
    maturity: Day | None
    settle_date: Day | None
    trader: str | None
    quantity: str
    price: str | None
    rate: str | None
    filled: str
    reserved: str
    valid_until: Day


class LiveOrder(OrderFacts):
    decision: DecisionBody


class _Progress(TypedDict, total=False):
    """An instruction has none of these."""

    quantity: str
    price: str | None
    filled: str
    reserved: str


class OrderStanding(_Progress):
    status: str


class KnownOrder(NamedTuple):
    date: Day
    is_live: bool  # Open or held.


class OrderPage:
    """The first live orders after a date and an id. Events may be applied between the steps of `search`.

    An order keeps its date and id, so one that stays live is on exactly one page, whatever else happens.
    """

    def __init__(
        self, manager: Manager, fund: str | None, status: str | None, after: tuple[Day, str], limit: int
    ) -> None:
        """`status` is one of LIVE_STATUSES, or None for all."""
        self._funds = funds = manager.state.portfolios
        self._portfolios = list(funds.values()) if fund is None else [require_portfolio(manager.state, fund)]
        self._status, self._after, self._limit = status, after, limit
        self._first: list[tuple[tuple[Day, str], OrderRecord]] = []  # Sorted, and one longer than a page.
        self.total = 0  # Of all pages.

    def search(self) -> Iterator[None]:
        first, status, after, limit = self._first, self._status, self._after, self._limit
        for portfolio in self._portfolios:
            # A fund's orders are taken at one moment, or one that was approved meanwhile could come twice.
            reserving = [] if status == HELD else portfolio.reservations.all()
            records = chain(list(portfolio.held.values()), map(attrgetter("record"), reserving))
            for batch in _batches(records):
                for record in batch:
                    if status is None or record.status == status:
                        self.total += 1
                        place = (record.date, record.order.id)
                        if place > after and (len(first) <= limit or place < first[-1][0]):
                            insort(first, (place, record), key=itemgetter(0))
                            del first[limit + 1 :]
                yield

    def rows(self) -> Iterator[LiveOrder]:
        for _, record in self._first[: self._limit]:
            facts = order_facts(self._funds[record.order.fund], record)
            yield {**facts, "decision": read_decision(record.decision)}

    @property
    def next_after(self) -> tuple[Day, str] | None:
        return self._first[self._limit - 1][0] if len(self._first) > self._limit else None


class GateOrder(NamedTuple):
    """An order as the gate holds it."""

    order: Order  # As amended, with its `date` and `valid_until` filled in.
    status: str
    filled: int
    record: OrderRecord


class OrdersAtAMoment:
    """Every remembered order as of one `seq`. Later events do not change it."""

    def __init__(self, manager: Manager) -> None:
        self.seq, self.date = manager.seq, manager.today
        self._state = manager.state
        # Records are immutable, so copying the tables is enough.
        self._blotter = Blotter()
        self._blotter.orders = {date: orders.copy() for date, orders in self._state.blotter.orders.items()}
        self._blotter.early_cancels = self._state.blotter.early_cancels.copy()
        self._halts = Halts()
        self._halts.standing = self._state.halts.standing.copy()

    def find(self, id_: str, date: Day | None) -> GateOrder | None:
        """With no date, the latest of that id."""
        record = self._blotter.get(date, id_) if date else self._blotter.latest(id_, LAST_DAY)
        return _at_the_gate(record) if record else None

    def was_cancelled_early(self, id_: str, date: Day | None) -> bool:
        return (date or self.date, id_) in self._blotter.early_cancels

    def live(self, but: Container[tuple[Day, str]]) -> Iterator[list[GateOrder]]:
        """In small batches, of which some are empty. They come by date, and then as the gate took them."""
        for date, orders in sorted(self._blotter.orders.items()):
            for batch in _batches(orders.values()):
                live = (record for record in batch if record.reserved or record.status == HELD)
                yield [_at_the_gate(record) for record in live if (date, record.order.id) not in but]

    def invalidated_by(self, found: GateOrder) -> list[str]:
        """Of an open order: `halted`, and the rules of an `order_invalidated` that still stands."""
        if found.status != OPEN:
            return []
        halted = [HALTED.id] if self._halts.covering(found.order.fund, found.order.trader) else []
        return halted + list(found.record.invalidated_by)

    def describe(self, found: GateOrder) -> OrderFacts:
        return {**order_facts(self._state.portfolios[found.order.fund], found.record), "status": found.status}

    def is_one_party(self, found: GateOrder, one: Name, other: Name) -> bool:
        party = self._state.portfolios[found.order.fund].party
        return party(one).key == party(other).key


def fund_keys(manager: Manager, funds: Iterable[str]) -> set[str]:
    return {require_portfolio(manager.state, fund).key for fund in funds}


def _batches(records: Iterable[OrderRecord]) -> Iterator[list[OrderRecord]]:
    rest = iter(records)
    while batch := list(islice(rest, _BATCH)):
        yield batch


def _at_the_gate(record: OrderRecord) -> GateOrder:
    order, status = record.order._replace(date=record.date, valid_until=record.valid_until), record.status
    if status == OPEN and not record.reserved:
        # A bust after its last day leaves it unfilled, with nothing reserved.
        status = "filled" if record.filled >= order.quantity else EXPIRED
    return GateOrder(order, status, record.filled, record)


def order_facts(portfolio: Portfolio, record: OrderRecord) -> OrderFacts:
    order = record.order
    return {
        "order": order.id,
        "date": record.date,
        "fund": portfolio.name,
        "status": record.status,
        "side": order.side,
        "instrument": order.instrument and portfolio.asset(order.instrument).name,
        "counterparty": order.counterparty and portfolio.party(order.counterparty).name,
        "maturity": order.maturity,
        "settle_date": order.settle_date,
        "trader": order.trader,
        "quantity": plain(order.quantity),
        "price": plain(order.price) if order.price else None,
        "filled": plain(record.filled),
        "reserved": plain(record.reserved),
        "valid_until": record.valid_until,
        "rate": None if order.rate is None else plain(order.rate),
    }


def order_standing(manager: Manager, date: Day, id_: str) -> OrderStanding | None:
    """Of an order or an instruction. None once the engine has forgotten it."""
    if record := manager.state.blotter.get(date, id_):
        order = record.order
        return {
            "status": "filled"
            if record.status == OPEN and record.filled >= order.quantity
            else record.status,
            "quantity": plain(order.quantity),
            "price": plain(order.price) if order.price else None,
            "filled": plain(record.filled),
            "reserved": plain(record.reserved),
        }
    answer = manager.state.blotter.answer(date, id_)
    if answer is None or names_order(type_of_request(answer.request)):
        return None
    if answer.withdrawn:
        return {"status": "withdrawn"}
    verdict = read_decision(answer.decision)["verdict"]
    return {"status": {"block": BLOCKED, "hold": HELD}.get(verdict, "approved")}


def latest_order(manager: Manager, id_: str, date: Day) -> KnownOrder | None:
    """The one that an event of this date would mean by the id."""
    record = manager.state.blotter.latest(id_, date)
    return KnownOrder(record.date, record.is_live) if record else None


def date_of_filled_order(manager: Manager, order: str, fill: str, fill_date: Day, fund: object) -> Day | None:
    """None unless the fill is remembered, and was of an order with this id."""
    fills = manager.state.posted.fills_of(fill_date, fill)
    meant = (each for each in fills if not isinstance(fund, str) or fold(fund) == each.trade.fund)
    return next((each.order_date for each in meant if each.event.order == order), None)
