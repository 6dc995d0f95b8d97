"""Asks for decisions, fails closed, and cancels what it has stopped waiting for."""

import asyncio
import logging
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING, Any, Self
from uuid import uuid4

import orjson

from monitor.client.answers import Decision, GateError, Outage, Transport
from monitor.model.errors import quote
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
_SHANGHAI = timezone(timedelta(hours=8))
# The service does not remember a request that one of these stops, and it may have any date.
_FIRST_CHECKS = ("invalid", "stale", "reference")

DecisionListener = Callable[[Decision], None]


@dataclass
class _Asked:
    """A request that this gate has sent, kept so that a repeat is sent as the same bytes."""

    key: tuple[str, str]  # Its date and id.
    content: bytes
    expires: datetime  # Kept, because a repeat with another `expires` would be `invalid`.
    answered: bool = False
    abandoned: Decision | None = None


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
        self._cancels: dict[asyncio.Task[None], str] = {}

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
            orders = ", ".join(map(quote, unsent.values()))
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
        """Decides an order or another request. With no answer in time it blocks, and cancels it."""
        request = {"type": "order", **order, "manager": self._manager}
        row = _row_of(request, "check", lambda row: row.is_request)
        if request.get("dry_run"):
            if not row.has_field("dry_run"):
                raise ValueError(f"the {row.name} cannot be a dry_run: it has no trial form")
            request["id"] = f"what-if-{uuid4().hex}"  # Nothing else would tell two what-ifs' answers apart.
        if not isinstance(request.get("id"), str):
            raise ValueError(f"the {row.name} needs text as its id")
        timeout = self._timeout if timeout is None else timeout
        content = self._encode(request)
        asked = self._remember(request, content, timeout)
        if asked.abandoned is not None:
            return asked.abandoned
        raw, reused = self._encode({"expires": asked.expires, **request}), asked.content != content
        trouble: list[Outage] = []
        try:
            async with asyncio.timeout(timeout):
                answers = partial(_answers, request, reused)
                trace = valid_trace(traceparent.encode(errors="replace")) if traceparent else None
                ask = partial(self._transport.ask, row.topic, raw, request["id"], answers, trace)
                output = await _until_answered(ask, trouble)
        except TimeoutError:
            return self._give_up(row, request, asked, f"No answer in {timeout:g} s.", *map(str, trouble[-1:]))
        except asyncio.CancelledError:
            self._give_up(row, request, asked, "The caller stopped waiting.")
            raise
        if _was_turned_away(output) and not (asked.answered or reused) and asked.abandoned is None:
            self._asked.pop(asked.key, None)  # Its id is still free, and another try needs a new `expires`.
        asked.answered = True
        # Another check of the same order may have given up meanwhile, and its cancel is on the way.
        return Decision.of(output) if asked.abandoned is None else asked.abandoned

    def _remember(self, request: Json, content: bytes, timeout: float) -> _Asked:
        now = datetime.now(UTC)
        key = (str(request.get("date") or now.astimezone(_SHANGHAI).date()), request["id"])
        asked = _Asked(key, content, now + timedelta(seconds=timeout))
        if request.get("dry_run"):
            return asked  # It is never repeated, and would push real orders out.
        asked = self._asked.setdefault(key, asked)
        if len(self._asked) > REMEMBERED_REQUESTS:
            self._asked.popitem(last=False)
        return asked

    def _give_up(self, row: EventType, request: Json, asked: _Asked, *reasons: str) -> Decision:
        changes_an_order = row.has_field("order")
        decision = Decision(
            request["id"],
            request.get("order" if changes_an_order else "id"),
            "block",
            reasons,
            timed_out=True,
        )
        # An order that had its answer, or that an amend names, may be in the market: it must stay reserved.
        if not (changes_an_order or request.get("dry_run") or asked.answered) and asked.abandoned is None:
            asked.abandoned = decision
            cancel = {"type": "cancel", "order": request["id"], "date": request.get("date")}
            task = asyncio.create_task(self._deliver(cancel))
            self._cancels[task] = request["id"]
            task.add_done_callback(self._cancels.pop)
        return decision

    async def _deliver(self, cancel: Json) -> None:
        while True:
            with suppress(GateError):
                return await self.send({name: value for name, value in cancel.items() if value})
            await asyncio.sleep(_RETRY_SECONDS * 5)

    async def send(self, event: Mapping[str, Any]) -> None:
        """Reports a fill, a bust or a cancel. After a GateError, sending the same again is safe."""
        row = _row_of(dict(event), "send", lambda row: row.topic in OMS_TOPICS and not row.is_request)
        raw = self._encode({**event, "manager": self._manager})
        try:
            async with asyncio.timeout(_SEND_SECONDS):
                await self._transport.send(row.topic, raw)
        except TimeoutError:
            raise Outage(f"the event was not acknowledged in {_SEND_SECONDS} s") from None

    @staticmethod
    def _encode(event: Json) -> bytes:
        _check_finite(event, "")
        return orjson.dumps(event, default=_exactly, option=orjson.OPT_SORT_KEYS)


async def _until_answered(ask: Callable[[], Awaitable[Json]], trouble: list[Outage]) -> Json:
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


def _answers(request: Json, reused: bool, decision: Json) -> bool:
    """Whether a decision with the request's id is the answer to this request, and not to an earlier one.

    After a restart the service publishes old decisions again, and yesterday's may have today's id. `reused`
    says that the id was already sent with other content, to which the only answer is `invalid`.
    """
    if _was_turned_away(decision):
        return True
    return not reused and str(request.get("date") or decision["date"]) == decision["date"]


def _was_turned_away(decision: Json) -> bool:
    return any(hit["rule"] in _FIRST_CHECKS for hit in decision["hits"])
