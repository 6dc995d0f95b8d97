"""POST /v1/events."""

import asyncio
from codecs import BOM_UTF8
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import orjson
from aiohttp import web

from monitor.model import wire
from monitor.model.errors import UserError, quote
from monitor.model.event_types import type_of
from monitor.model.wire import MAX_EVENT_BYTES, Decoded
from monitor.service.backend import Backend, Inbound
from monitor.service.kafka.records import unframed
from monitor.service.kafka.roster import Peer
from monitor.service.timing import Pacer
from monitor.service.worker import Worker
from monitor.web.access import read_body, trace_of
from monitor.web.dispatcher import Dispatcher
from monitor.web.errors import Refusal, as_refusal, json_response
from monitor.web.relay import PASSED_HEADER, NoAnswer, NotTaken
from monitor.web.signatures.four_eyes import check_signer
from monitor.web.signatures.signing import signed
from monitor.web.tokens import WRITES, Caller, Tokens
from monitor.web.traffic import Traffic

MAX_BODY_BYTES = 16 * 1024 * 1024
MAX_LINES = 100_000
ANSWER_SECONDS = 30

# A long body takes turns with other callers' orders, this many events at a time.
_SLICE_EVENTS = 250
_TOO_LARGE = f"a body may have {MAX_BODY_BYTES >> 20} MiB and {MAX_LINES:,} lines; send it in parts"

_RELAY_SECONDS = ANSWER_SECONDS + 5
_OUTPUTS_START, _OUTPUTS_END = b'{"outputs":[', b"]}"
# What a worker passes events on for: to be applied, or only to be checked. Either way there is one a line.
_LINES, _CHECK = "lines", "check"


class _Line(NamedTuple):
    raw: bytes  # As it came, which is how another worker gets it.
    inbound: Inbound

    @property
    def manager(self) -> str:
        return self.inbound.event.manager


class _Part(NamedTuple):
    lines: int
    outputs: list[orjson.Fragment]


class Intake:
    """Checks a whole body, and then has it applied in order: each run of lines by its managers' worker."""

    def __init__(
        self, worker: Worker, backend: Backend, dispatcher: Dispatcher, traffic: Traffic, tokens: Tokens
    ) -> None:
        self._worker = worker
        self._backend = backend
        self._dispatcher = dispatcher
        self._traffic = traffic
        self._tokens = tokens

    async def post(self, request: web.Request, caller: Caller) -> web.Response:
        """Nothing is sent unless the caller may send all of it, and all of it is being served."""
        purpose, trace = request.headers.get(PASSED_HEADER), trace_of(request)
        lines, pacer = [], Pacer()
        for raw in split_events(await read_body(request, _TOO_LARGE), as_lines=purpose in (_LINES, _CHECK)):
            # Read as the sequencer will read it, or a framed event would reach the engine unsigned.
            topic, event = _admit(wire.decode(unframed(raw)), caller, self._tokens)
            if len(event.raw) > MAX_EVENT_BYTES:  # A byte past the limit is enough to get the same reject.
                event = event._replace(raw=event.raw[: MAX_EVENT_BYTES + 1])
            lines.append(_Line(raw, Inbound(topic, event, trace)))
            await pacer.breathe()
        # One line of each manager will do: the roles have been checked, and the rest depends on its name.
        samples = list({line.manager: line for line in lines}.values())
        if len(samples) > 1 or purpose == _CHECK:
            # Those of one worker side by side, so that it is asked once.
            samples.sort(key=lambda line: getattr(self._dispatcher.peer(line.manager), "address", ""))
            await self._in_parts(request, caller, samples, only_check=True)
        outputs = [] if purpose == _CHECK else await self._in_parts(request, caller, lines)
        return json_response({"outputs": outputs})

    async def _in_parts(
        self, request: web.Request, caller: Caller, lines: list[_Line], only_check: bool = False
    ) -> list[orjson.Fragment]:
        start, outputs = 0, list[orjson.Fragment]()
        while start < len(lines):
            coming = lines[start : start + _SLICE_EVENTS]
            here = partial(self._here, caller, coming, only_check)
            there = partial(self._there, request, coming, only_check)
            try:
                part = await self._dispatcher.reach(request, coming[0].manager, here, there, to_write=True)
            except Refusal as refusal:
                fields = refusal.fields
                if not only_check and (start or "accepted" in fields):
                    fields["accepted"] = start + fields.get("accepted", 0)
                    fields["outputs"] = outputs + fields.get("outputs", [])
                    if refusal.code == "not_owner":  # That would say that nothing was taken.
                        refusal.code = "unavailable"
                        del fields["owner"]
                raise
            start += part.lines
            outputs += part.outputs
        return outputs

    async def _here(self, caller: Caller, coming: list[_Line], only_check: bool) -> _Part:
        run = list(takewhile(lambda line: self._dispatcher.serves(line.manager, to_write=True), coming))
        if not caller.writes and (new := {line.manager for line in run} - self._worker.managers().keys()):
            raise Refusal("forbidden", f"a read-only token cannot start the new manager {quote(min(new))}")
        if only_check:
            return _Part(len(run), [])
        try:
            async with self._traffic.deciding.one() as scope:
                scope.reschedule(asyncio.get_running_loop().time() + ANSWER_SECONDS)
                caused = await self._backend.decide([line.inbound for line in run])
        except UserError as error:
            raise _in_doubt(as_refusal(error)) from None
        except TimeoutError:
            when = "before the service stopped" if self._worker.ended else f"in {ANSWER_SECONDS} s"
            raise _no_answer(f"no answer came {when}") from None
        return _Part(len(run), [orjson.Fragment(output.body) for output in caused])

    async def _there(self, request: web.Request, coming: list[_Line], only_check: bool, peer: Peer) -> _Part:
        run = list(takewhile(lambda line: self._dispatcher.peer(line.manager) == peer, coming))
        # A lone event may be laid out over several lines.
        purpose = _CHECK if only_check else _LINES if len(run) > 1 else "call"
        is_gone = partial(self._dispatcher.is_gone, run[0].manager, peer)
        body = b"\n".join(line.raw for line in run)
        try:
            answer = await self._traffic.relay.post(request, peer, body, _RELAY_SECONDS, is_gone, purpose)
            if not (answer.startswith(_OUTPUTS_START) and answer.endswith(_OUTPUTS_END)):
                raise NoAnswer(f"{peer.address} does not answer as the monitor does")
        except NoAnswer as error:
            raise (NotTaken(str(error), unreached=True) if only_check else _no_answer(str(error))) from None
        # Cut out and not parsed, so that the bytes stay the owner's.
        outputs = answer[len(_OUTPUTS_START) : -len(_OUTPUTS_END)]
        return _Part(len(run), [orjson.Fragment(outputs)] if outputs else [])


def _in_doubt(refusal: Refusal) -> Refusal:
    refusal.fields.update(accepted=0, outputs=[])
    return refusal


def _no_answer(cause: str) -> Refusal:
    return _in_doubt(Refusal("timeout", f"{cause}; the events may still be applied"))


def split_events(body: bytes, as_lines: bool = False) -> list[bytes]:
    """One JSON value, however it is laid out, or else one event a line."""
    body = body.removeprefix(BOM_UTF8).strip()
    if not body:
        raise Refusal("bad_request", "the body is empty: send one event, or JSON Lines")
    breaks = max(body.count(b"\n"), body.count(b"\r"))
    if not breaks or (not as_lines and _is_one_value(body)):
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


def _admit(event: Decoded, caller: Caller, tokens: Tokens) -> tuple[str, Decoded]:
    """Its topic, and the event as it is journalled."""
    row, writes = type_of(event.fields), caller.writes
    if row is None:
        if not writes:
            raise Refusal("forbidden", "a read-only token may send nothing but a dry_run order or basket")
        # An event of no known type is rejected whatever its topic. A later release may know it.
        return writes[0], signed(event, caller.name) if "by" in event.fields else event
    topic = row.topic
    what_if = row.open_what_if and event.fields.get("dry_run") is True
    if topic not in writes and not (what_if and {"compliance", "read"} & set(caller.roles)):
        needed = next(role for role, topics in WRITES.items() if topic in topics)
        raise Refusal(
            "forbidden", f"`{row.name}` needs the role {needed}, which this token lacks; nothing was applied"
        )
    if not row.signed:
        return topic, event
    check_signer(event.fields, caller, tokens)
    return topic, signed(event, caller.name)
