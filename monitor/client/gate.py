"""Asks for decisions, fails closed, and cancels what it has stopped waiting for."""

import asyncio
import logging
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING, Any, Self
from uuid import uuid4

import orjson

from monitor.client.answers import Decision, GateError, Outage, Reconciliation, Transport, with_orders
from monitor.client.lasting import LastingIds
from monitor.client.matching import is_answer, left_no_trace, orders_in, was_turned_away
from monitor.model.dates import read_time
from monitor.model.errors import InvalidEvent, quote
from monitor.model.event_types import EVENT_TYPES, OMS_TOPICS, EventType, type_of
from monitor.model.outputs import Json
from monitor.model.traces import valid_trace
from monitor.model.wire import DEFAULT_MANAGER

if TYPE_CHECKING:
    from ssl import SSLContext

    from monitor.broker.connection import Connection

log = logging.getLogger(__name__)

TIMEOUT_SECONDS = 2.0
REMEMBERED_REQUESTS = 100_000
_RETRY_SECONDS = 0.1
_SEND_SECONDS = 30
_PAGE_ROWS = 5000
_SHANGHAI = timezone(timedelta(hours=8))

DecisionListener = Callable[[Decision], None]


@dataclass
class _Asked:
    """A request that this gate has sent, kept so that a repeat is sent as the same bytes."""

    key: tuple[str, str]  # Its date and id.
    content: bytes
    expires: datetime | None  # Kept, because a repeat with another `expires` would be `invalid`.
    answered: bool = False
    is_old: bool = False
    abandoned: Decision | None = None
    cancel: bytes | None = None  # None for what reserves nothing under its own id.
    orders: list["_Asked"] = field(default_factory=list)  # Of a basket.
    basket: "_Asked | None" = None  # Of an order that came in one.


class Gate:
    """An order system's way to the service, for one manager.

    Use it as `async with Gate.http(...) as gate`. Many checks may run at once.
    """

    def __init__(
        self, transport: Transport, manager: str, timeout: float, on_decision: DecisionListener | None
    ) -> None:
        self._transport = transport
        self._manager = manager
        self._timeout = timeout
        self._on_decision = on_decision
        self._asked: OrderedDict[tuple[str, str], _Asked] = OrderedDict()
        self._lasting = LastingIds()
        self._cancels: dict[asyncio.Task[None], list[str]] = {}

    @classmethod
    def http(
        cls,
        url: str,
        token: str,
        *,
        manager: str = DEFAULT_MANAGER,
        timeout: float = TIMEOUT_SECONDS,
        on_decision: DecisionListener | None = None,
        tls: "SSLContext | None" = None,
    ) -> Self:
        from monitor.client.http import Api, HttpTransport

        return cls(HttpTransport(Api(url, token, tls), manager), manager, timeout, on_decision)

    @classmethod
    def kafka(
        cls,
        broker: "str | Connection",
        *,
        manager: str = DEFAULT_MANAGER,
        timeout: float = TIMEOUT_SECONDS,
        on_decision: DecisionListener | None = None,
    ) -> Self:
        from monitor.client.kafka import KafkaTransport

        return cls(KafkaTransport(broker, manager), manager, timeout, on_decision)

    async def __aenter__(self) -> Self:
        try:
            await self._transport.start(self._tell if self._on_decision else None)
        except BaseException:
            await self._transport.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        if self._cancels:
            await asyncio.wait(self._cancels, timeout=self._timeout)
        unsent = dict(self._cancels)
        for task in unsent:
            task.cancel()
        await self._transport.close()
        if unsent:
            orders = ", ".join(quote(id_) for ids in unsent.values() for id_ in ids)
            raise GateError(f"these orders timed out, may be reserved, and still need a cancel: {orders}")

    def _tell(self, output: Json) -> None:
        try:
            if self._on_decision and not output.get("dry_run"):
                self._on_decision(Decision.of(output))
        except Exception:
            log.exception("on_decision failed")

    async def check(
        self,
        order: Mapping[str, Any],
        timeout: float | None = None,  # noqa: ASYNC109
        *,
        traceparent: str | None = None,
    ) -> Decision:
        """Decides an order, a basket or another request. With no answer in time it blocks, and cancels it."""
        row, request = _as_request({"type": "order", **order, "manager": self._manager})
        timeout = self._timeout if timeout is None else timeout
        content = self._encode(request)
        if taken := self._taken_id(request):
            # The service may yet approve it, and then apply a cancel that is on its way for that id.
            return _own_block(request, f"The id {quote(taken)} was used by an earlier request.")
        is_new = _key(request) not in self._asked
        asked = self._remember(request, content, timeout)
        # It cannot be approved now. So any approval is from before a restart, and it may be at the venue.
        asked.is_old |= is_new and _has_expired(request)
        if asked.abandoned is not None:
            return asked.abandoned
        raw, reused = self._encode({"expires": asked.expires, **request}), asked.content != content
        trouble: list[Outage] = []
        try:
            async with asyncio.timeout(timeout):
                answers = partial(is_answer, request, reused)
                trace = valid_trace(traceparent.encode(errors="replace")) if traceparent else None
                ask = partial(self._transport.ask, row.topic, raw, request["id"], answers, trace)
                decisions = await _until_answered(ask, trouble)
        except TimeoutError:
            return self._give_up(request, asked, f"No answer in {timeout:g} s.", *map(str, trouble[-1:]))
        except asyncio.CancelledError:
            self._give_up(request, asked, "The caller stopped waiting.")
            raise
        except GateError as error:
            if trouble:  # An earlier try may have reached the service.
                self._give_up(request, asked, str(error))
            elif is_new and not asked.answered and asked.abandoned is None:
                self._forget(asked, *asked.orders)
            raise
        # Another check of the same order may have given up meanwhile, and its cancel is on the way.
        if asked.abandoned is not None:
            return asked.abandoned
        if not (asked.answered or reused):
            self._note_answer(asked, decisions)
        *parts, own = decisions
        self._lasting.hear_date(own["date"])
        for each, decision in zip(_each_alone(request) or [request], decisions, strict=False):
            if not (request.get("dry_run") or was_turned_away(decision)):
                self._lasting.note_request(each)
        return with_orders(Decision.of(own), [each["id"] for each in orders_in(request)], parts)

    def _taken_id(self, request: Json) -> str | None:
        """Of an order in a new basket, which this gate has sent before."""
        if request.get("dry_run") or _key(request) in self._asked:
            return None
        return next((each["id"] for each in _each_alone(request) if _key(each) in self._asked), None)

    def _remember(self, request: Json, content: bytes, timeout: float) -> _Asked:
        asked = _Asked(_key(request), content, datetime.now(UTC) + timedelta(seconds=timeout))
        if request.get("dry_run"):
            return asked  # It is never repeated, and would push real orders out.
        if asked.key in self._asked:
            return self._asked[asked.key]
        # An order that an amend names may be in the market: it must stay reserved.
        if request["type"] != "basket" and not EVENT_TYPES[request["type"]].has_field("order"):
            asked.cancel = self._cancel_of(request)
        asked.orders = [
            _Asked(_key(each), self._encode(each), None, cancel=self._cancel_of(each), basket=asked)
            for each in _each_alone(request)
        ]
        for each in (asked, *asked.orders):
            self._asked.setdefault(each.key, each)
        if request["type"] == "amend":  # It may be applied, whether or not an answer comes.
            self._lasting.note_request(request)
        while len(self._asked) > REMEMBERED_REQUESTS:
            self._asked.popitem(last=False)
        return asked

    def _cancel_of(self, request: Json) -> bytes | None:
        if self._lasting.may_be_taken(request):
            return None
        date = {"date": request["date"]} if request.get("date") else {}
        return self._encode({"type": "cancel", "order": request["id"], **date, "manager": self._manager})

    def _note_answer(self, asked: _Asked, decisions: list[Json]) -> None:
        """An id that is still free is forgotten, since another try needs a new `expires`."""
        for each in (asked, *asked.orders):
            each.answered = True
        if left_no_trace(decisions):
            self._forget(asked, *asked.orders)
        else:
            pairs = zip(asked.orders, decisions, strict=False)
            self._forget(*(each for each, decision in pairs if was_turned_away(decision)))

    def _forget(self, *requests: _Asked) -> None:
        for each in requests:
            if self._asked.get(each.key) is each:
                del self._asked[each.key]

    def _give_up(self, request: Json, asked: _Asked, *reasons: str) -> Decision:
        decision = _own_block(request, *reasons, timed_out=True)
        whole = asked.basket or asked  # A basket's orders go together.
        # What had its answer may be in the market: it must stay reserved.
        if (
            asked.answered
            or whole.is_old
            or asked.abandoned is not None
            or not (whole.cancel or whole.orders)
        ):
            return decision
        unanswered = [each for each in (whole, *whole.orders) if not each.answered]
        for each in unanswered:
            kind, id_ = "basket" if each.orders else "order", each.key[1]
            orders = [{"id": order.key[1]} for order in each.orders]
            each.abandoned = _own_block({"type": kind, "id": id_, "orders": orders}, *reasons, timed_out=True)
        if cancels := {each.cancel: each.key[1] for each in unanswered if each.cancel}:
            task = asyncio.create_task(self._deliver(list(cancels)))
            self._cancels[task] = list(cancels.values())
            task.add_done_callback(self._cancels.pop)
        return decision

    async def _deliver(self, cancels: list[bytes]) -> None:
        while True:
            with suppress(GateError):
                return await self._store(EVENT_TYPES["cancel"].topic, cancels)
            await asyncio.sleep(_RETRY_SECONDS * 5)

    async def send(self, event: Mapping[str, Any]) -> None:
        """Reports a fill, a bust or a cancel. After a GateError, sending the same again is safe."""
        row = _row_of(dict(event), "send", lambda row: row.topic in OMS_TOPICS and not row.is_request)
        await self._store(row.topic, [self._encode({**event, "manager": self._manager})])

    async def _store(self, topic: str, events: list[bytes]) -> None:
        try:
            async with asyncio.timeout(_SEND_SECONDS):
                await self._transport.send(topic, events)
        except TimeoutError:
            raise Outage(f"the event was not acknowledged in {_SEND_SECONDS} s") from None

    async def reconcile(
        self,
        orders: Iterable[Mapping[str, Any]],
        *,
        funds: Sequence[str] | None = None,
        traders: Sequence[str] | None = None,
    ) -> Reconciliation:
        """States the orders that are open here, and learns which the gate holds differently. HTTP only."""
        query = []
        for name, given in (("fund", funds), ("trader", traders)):
            # An empty list would be taken for all, and the caller told to cancel other systems' orders.
            if given is not None and (isinstance(given, str) or not given):
                raise ValueError(f"{name}s must be a list of one or more names, or None for all")
            query += [(name, each) for each in given or ()]
        stated = [dict(order) for order in orders]
        answer = await self._transport.read(
            "/v1/reconciliation", query, b"\n".join(map(self._encode, stated))
        )
        self._lasting.hear_date(answer["date"])
        for order in stated:
            self._lasting.note_open(order["id"], order.get("valid_until"))
        return Reconciliation.of(answer)

    async def live_orders(self, *, fund: str | None = None, status: str | None = None) -> list[Json]:
        """The rows of every page of GET /v1/orders. HTTP only."""
        query = [("fund", fund or ""), ("status", status or ""), ("limit", str(_PAGE_ROWS))]
        rows, after = [], ""
        while after is not None:
            page = await self._transport.read("/v1/orders", [*query, ("after", after)])
            rows += page["orders"]
            after = page["next"]
        for row in rows:
            self._lasting.note_open(row["order"], row["valid_until"])
        return rows

    @staticmethod
    def _encode(event: Json) -> bytes:
        _check_finite(event, "")
        return orjson.dumps(event, default=_exactly, option=orjson.OPT_SORT_KEYS)


def _has_expired(request: Json) -> bool:
    expires = request.get("expires")
    try:
        return read_time(expires.isoformat() if isinstance(expires, datetime) else expires) < datetime.now(
            UTC
        )
    except InvalidEvent:
        return False


def _as_request(request: Json) -> tuple[EventType, Json]:
    row = _row_of(request, "check", lambda row: row.is_request)
    if request.get("dry_run"):
        if not row.has_field("dry_run"):
            raise ValueError(f"the {row.name} cannot be a dry_run: it has no trial form")
        request["id"] = f"what-if-{uuid4().hex}"  # Nothing else would tell two what-ifs' answers apart.
    if not isinstance(request.get("id"), str):
        raise ValueError(f"the {row.name} needs text as its id")
    if row.name == "basket":
        orders = request.get("orders")
        if not isinstance(orders, list | tuple) or not all(
            isinstance(each, Mapping) and isinstance(each.get("id"), str) for each in orders
        ):
            raise ValueError("the basket needs a list of `orders`, each with text as its id")
        request["orders"] = [dict(each) for each in orders]
    return row, request


def _key(request: Json) -> tuple[str, str]:
    return str(request.get("date") or datetime.now(_SHANGHAI).date()), request["id"]


def _each_alone(request: Json) -> list[Json]:
    """A basket's orders, as a later check of one of them would have it."""
    shared = {name: request[name] for name in ("date", "manager") if request.get(name)}
    return [
        {
            "type": "order",
            **shared,
            **{name: value for name, value in each.items() if value or name != "date"},
        }
        for each in orders_in(request)
    ]


def _own_block(request: Json, *reasons: str, timed_out: bool = False) -> Decision:
    """One that the client gives, and not the service."""
    changes_an_order = EVENT_TYPES[request["type"]].has_field("order")
    order = None if request["type"] == "basket" else request.get("order" if changes_an_order else "id")
    decision = Decision(request["id"], order, "block", reasons, timed_out=timed_out)
    return with_orders(decision, [each["id"] for each in orders_in(request)])


async def _until_answered(ask: Callable[[], Awaitable[list[Json]]], trouble: list[Outage]) -> list[Json]:
    while True:
        try:
            return await ask()
        except Outage as error:
            trouble.append(error)
        await asyncio.sleep(_RETRY_SECONDS)


def _row_of(event: Json, method: str, takes: Callable[[EventType], bool]) -> EventType:
    row = type_of(event)
    if row is None or not takes(row):
        names = ", ".join(name for name, other in EVENT_TYPES.items() if takes(other))
        raise ValueError(f"{method} takes an event whose type is one of: {names}")
    return row


def _check_finite(value: object, field: str) -> None:
    """JSON has no NaN. It would go as null, which the service reads as a field that was left out."""
    if isinstance(value, dict):
        for name, inner in value.items():
            _check_finite(inner, f"{field}.{name}" if field else str(name))
    elif isinstance(value, list | tuple):
        for index, inner in enumerate(value):
            _check_finite(inner, f"{field}[{index}]")
    elif isinstance(value, float | Decimal) and not Decimal(value).is_finite():
        raise ValueError(f"{field} must be a finite number, not {value}")


def _exactly(value: object) -> str:
    if isinstance(value, Decimal):
        return f"{value:f}"
    raise TypeError
