"""Reads a basket, and judges its orders in turn. It stores nothing."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from monitor.engine.gate.admission import first_decision, fund_name, why_stale
from monitor.engine.gate.decisions import Judgement, invalid
from monitor.engine.gate.findings import Finding, obstacle
from monitor.engine.gate.requests import judge_order
from monitor.engine.gate.trial import Trial
from monitor.engine.state import State
from monitor.model.dates import Day
from monitor.model.errors import InvalidEvent, quote
from monitor.model.events import MAX_BASKET_ORDERS, Basket, Order
from monitor.model.fields import Date, Id
from monitor.model.messages import Message
from monitor.model.schema import inside, reader_of
from monitor.model.wire import DEFAULT_MANAGER, Fields
from monitor.rules.built_in import BASKET

# On the basket itself, one of these would seem to apply to its orders.
_TERMS = [name for name in Order._fields if name not in Basket._fields]


class _Labelled(NamedTuple):
    id: Id


class _Unreadable(NamedTuple):
    """It stands in a basket for an order that has an id to answer to, and is otherwise malformed."""

    id: str
    fund: object
    error: InvalidEvent
    date: Date | None = None


class Member(NamedTuple):
    """One of a basket's orders, with what the gate made of it."""

    order: Order | _Unreadable
    judgement: Judgement
    error: InvalidEvent | None = None  # Why it is invalid.

    @property
    def is_blocked(self) -> bool:
        return bool(self.judgement.findings) and self.judgement.verdicts()[0] == "block"


def basket_reader(off: frozenset[str]) -> Callable[[Fields], Basket]:
    """One malformed order does not keep the others from being read."""
    read_whole: Callable[[Fields], Basket] = reader_of(Basket, off=off)
    read_order: Callable[[Any], Order] = reader_of(Order, off=off)

    def read_member(fields: Any, manager: object) -> Order | _Unreadable:
        try:
            order = read_order(fields)
            _check_envelope(fields, manager)
        except InvalidEvent as error:
            return _Unreadable(reader_of(_Labelled)(fields).id, fields.get("fund"), error)
        return order

    def read(fields: Fields) -> Basket:
        given, members = fields.get("orders"), list[Any]()
        if type(given) is not list:
            return read_whole(fields)  # It fails, in the usual words.
        basket = read_whole({**fields, "orders": []})
        if not 0 < len(given) <= MAX_BASKET_ORDERS:
            raise InvalidEvent("orders", Message("basket.size", limit=MAX_BASKET_ORDERS, count=len(given)))
        for index, each in enumerate(given):
            try:
                members.append(read_member(each, fields.get("manager") or DEFAULT_MANAGER))
            except InvalidEvent as error:
                raise inside(f"orders[{index}]", error) from None
        for term in (term for term in _TERMS if term in fields):
            for each, order in zip(given, members, strict=True):
                if (
                    isinstance(order, Order)
                    and read_order({**each, term: fields[term] or each.get(term)}) != order
                ):
                    raise InvalidEvent(term, Message("basket.term_on_top", order=quote(order.id)))
        return basket._replace(orders=tuple(members))

    return read


def _check_envelope(order: Fields, manager: object) -> None:
    if order.get("type") not in (None, "", "order"):
        raise InvalidEvent("type", Message("basket.not_an_order", value=quote(order["type"])))
    if order.get("manager") not in (None, "", manager):
        raise InvalidEvent("manager", Message("basket.other_manager", value=quote(order["manager"])))


def judge_basket(
    state: State, basket: Basket, date: Day, received: object, look: Callable[[Member], None] | None = None
) -> list[Member]:
    """Each order on its own merits, with the earlier ones that were not blocked counted as open.

    `look` is shown each while the sums are as it was judged against them.
    """
    stale = why_stale(basket.date, basket.expires, received, state.today)
    orders: Sequence[Order | _Unreadable] = basket.orders
    members, ids = list[Member](), {basket.id}
    with Trial(state.holders) as trial:
        for index, order in enumerate(orders):
            try:
                if isinstance(order, _Unreadable):
                    raise order.error
                _check_is_new(state, basket, order, order.date or date, ids)
                judgement = judge_order(state, order, order.date or date, received, in_basket=True)
                if stale:
                    fund = fund_name(state, order.fund.spelling)
                    judgement = Judgement(order.id, fund, obstacle(stale, None))
                member = Member(order, judgement)
            except InvalidEvent as fault:
                error = inside(f"orders[{index}]", fault)
                written = order.fund.spelling if isinstance(order, Order) else order.fund
                member = Member(order, invalid(state, order.id, written, error), error)
            ids.add(order.id)
            members.append(member)
            if look:
                look(member)
            if member.judgement.candidate and not member.is_blocked:
                trial.count_as_open(member.judgement.candidate)
    return members


def _check_is_new(state: State, basket: Basket, order: Order, date: Day, ids: set[str]) -> None:
    """An order that was decided before cannot be approved, or blocked, along with these."""
    if order.id in ids:
        raise InvalidEvent("id", Message("basket.id_twice", id=quote(order.id)))
    if basket.dry_run:
        return
    if order.dry_run:
        raise InvalidEvent("dry_run", Message("basket.lone_trial"))
    if first_decision(state, order, date):
        raise InvalidEvent("id", Message("basket.id_used", id=quote(order.id), date=date))


def all_or_none(basket: Basket, members: list[Member]) -> list[str]:
    """Makes the judgements final. Returns the ids of the orders that block the basket."""
    blocked = [member.is_blocked for member in members]
    culprits = [member.order.id for member, is_blocked in zip(members, blocked, strict=True) if is_blocked]
    for member, is_blocked in zip(members, blocked, strict=True):
        member.judgement.basket = basket.id
        if culprits and not is_blocked:
            message = Message("basket.other_blocked", basket=basket.id, order=culprits[0])
            member.judgement.findings = [Finding(BASKET, "block", message)]
    return culprits
