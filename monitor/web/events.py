"""POST /v1/events."""

import asyncio
from codecs import BOM_UTF8

import orjson
from aiohttp import web
from aiohttp.http import HttpProcessingError

from monitor.model import wire
from monitor.model.errors import UserError, quote
from monitor.model.event_types import type_of
from monitor.model.wire import MAX_EVENT_BYTES, Decoded
from monitor.service.backend import Backend, Inbound
from monitor.service.timing import Pacer
from monitor.service.worker import Worker
from monitor.web.access import Directory
from monitor.web.errors import Refusal, as_refusal, json_response
from monitor.web.tokens import WRITES, Caller

MAX_BODY_BYTES = 16 * 1024 * 1024
MAX_LINES = 100_000
BODY_SECONDS = 60
ANSWER_SECONDS = 30

# A long body takes turns with other callers' orders, this many events at a time.
_SLICE_EVENTS = 250
_TOO_LARGE = f"a body may have {MAX_BODY_BYTES >> 20} MiB and {MAX_LINES:,} lines; send it in parts"


class Intake:
    def __init__(self, worker: Worker, backend: Backend, directory: Directory) -> None:
        self._worker = worker
        self._backend = backend
        self._directory = directory

    async def post(self, request: web.Request, caller: Caller) -> web.Response:
        """Nothing is sent unless the caller may send all of it, and all of it is served here."""
        events, pacer = [], Pacer()
        for raw in split_events(await _read_body(request)):
            events.append(_admit(wire.decode(raw), caller))
            await pacer.breathe()
        for manager in dict.fromkeys(each.event.manager for each in events):
            await self._directory.require_served(manager)
            if not caller.writes and manager not in self._worker.managers():
                raise Refusal("forbidden", f"a read-only token cannot start the new manager {quote(manager)}")
        outputs: list[orjson.Fragment] = []
        for start in range(0, len(events), _SLICE_EVENTS):
            try:
                async with asyncio.timeout(ANSWER_SECONDS):
                    caused = await self._backend.decide(events[start : start + _SLICE_EVENTS])
            except (UserError, TimeoutError) as error:
                refusal = as_refusal(error) if isinstance(error, UserError) else _no_answer()
                refusal.fields.update(accepted=start, outputs=outputs)
                raise refusal from None
            outputs += [orjson.Fragment(output.body) for output in caused]
        return json_response({"outputs": outputs})


def _no_answer() -> Refusal:
    return Refusal("timeout", f"no answer came in {ANSWER_SECONDS} s; the events may still be applied")


async def _read_body(request: web.Request) -> bytes:
    if (request.content_length or 0) > MAX_BODY_BYTES:
        raise Refusal("too_large", _TOO_LARGE)
    try:
        async with asyncio.timeout(BODY_SECONDS):
            return await request.read()
    except web.HTTPRequestEntityTooLarge:
        raise Refusal("too_large", _TOO_LARGE) from None
    except (TimeoutError, ConnectionError, HttpProcessingError, web.RequestPayloadError):
        raise Refusal("bad_request", "the body was cut short, too slow, or wrongly compressed") from None


def split_events(body: bytes) -> list[bytes]:
    """One JSON value, however it is laid out, or else one event a line."""
    body = body.removeprefix(BOM_UTF8).strip()
    if not body:
        raise Refusal("bad_request", "the body is empty: send one event, or JSON Lines")
    breaks = max(body.count(b"\n"), body.count(b"\r"))
    if not breaks or _is_one_value(body):
        return [body]
    if breaks >= MAX_LINES:
        raise Refusal("too_large", _TOO_LARGE)
    return [event for line in body.splitlines() if (event := line.removeprefix(BOM_UTF8).strip())]


def _is_one_value(body: bytes) -> bool:
    try:
        orjson.loads(body)
    except orjson.JSONDecodeError:
        return False
    return True


def _admit(event: Decoded, caller: Caller) -> Inbound:
    row, writes = type_of(event.fields), caller.writes
    if row is None:
        if not writes:
            raise Refusal("forbidden", "a read-only token may send nothing but a dry_run order")
        # An event of no known type is rejected whatever its topic. One that is too large is cut to a byte
        # past the limit, which is enough to get the same reject.
        return Inbound(writes[0], event._replace(raw=event.raw[: MAX_EVENT_BYTES + 1]))
    topic = row.topic
    what_if = row.open_what_if and event.fields.get("dry_run") is True
    if topic not in writes and not (what_if and {"compliance", "read"} & set(caller.roles)):
        needed = next(role for role, topics in WRITES.items() if topic in topics)
        raise Refusal(
            "forbidden", f"`{row.name}` needs the role {needed}, which this token lacks; nothing was applied"
        )
    # Written out again, a key with two values would lose one, and with it its reject.
    if row.signed and wire.ambiguous_key(event) is None:
        event = wire.decode(orjson.dumps({**event.fields, "by": caller.name}))
    return Inbound(topic, event)
