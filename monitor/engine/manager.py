"""One manager's state machine: `apply(event) -> outputs`."""

from typing import Any

from monitor.engine.gate.decisions import Judgement, block_as_invalid
from monitor.engine.handlers.dispatch import Dispatch
from monitor.engine.state import State
from monitor.engine.stored.mandates import WHOLE_MANAGER
from monitor.engine.versions import ENGINE_VERSION, switches_of
from monitor.engine.watch.scan import NO_TRIGGER, Watch
from monitor.model.dates import Day
from monitor.model.errors import InvalidEvent
from monitor.model.event_types import type_of
from monitor.model.messages import Message
from monitor.model.names import fold
from monitor.model.outputs import Outbox, Output
from monitor.model.wire import MAX_ID_LENGTH, Attachments, Decoded, Fields

_NOTHING_ATTACHED: Attachments = {}


class Manager:
    """One fund company's world. The same events, under the same versions, always give the same bytes.

    Outside the engine, read it through `monitor.engine.views`.
    """

    def __init__(self, name: str, version: int = ENGINE_VERSION) -> None:
        self.name = name
        self.state = State()
        self.out = Outbox(name)
        self.watch = Watch(self.state, self.out)
        self.set_version(version)

    def set_version(self, version: int) -> None:
        """Later events are decided as that version of the engine decides them."""
        self.version = version
        self.state.switches = switches = switches_of(version)
        self.out.with_codes = switches.message_codes
        self._dispatch = Dispatch(self.state, self.out, self.watch)

    @property
    def seq(self) -> int:
        return self.out.seq

    @property
    def today(self) -> Day | None:
        return self.state.today

    def apply(
        self,
        event: Decoded,
        topic: str | None = None,
        received: str | None = None,
        attachments: Attachments | None = None,
    ) -> list[Output]:
        """`topic` is where it came in, if that is known. `received` wins over the event's own field."""
        outputs = self.out.next_event()
        state, fields = self.state, event.fields
        if state.discards:
            state.discards.free_some()
        try:
            event_type, read, handle = self._dispatch.route(event, topic)
        except InvalidEvent as error:
            self.out.reject(event, error)
            return outputs
        try:
            trigger = handle(
                read(fields), received or fields.get("received"), attachments or _NOTHING_ATTACHED
            )
        except InvalidEvent as error:
            if event_type.is_request:
                block_as_invalid(state, self.out, event_type, fields, error)
            self.out.reject(event, error)
            return outputs
        if state.to_watch:
            self.watch.run(trigger or NO_TRIGGER)
        return outputs

    def judge(
        self, event: Decoded, topic: str | None = None, received: str | None = None
    ) -> tuple[Any, Judgement] | None:
        """The request, and what `apply` would make of it if its id is new. Nothing changes.

        None for any other event, and for a request that cannot be applied.
        """
        try:
            event_type, read, _ = self._dispatch.route(event, topic)
            if not event_type.gets_decision:
                return None
            request, handler = read(event.fields), self._dispatch.requests[event_type.name]
            return request, handler.judge(request, received or event.fields.get("received"))
        except InvalidEvent:
            return None

    def refuse(self, event: Decoded) -> list[Output]:
        """Answers an event on which the engine fails, without applying it.

        Without a fact the book may be wrong, so the funds that it concerns are blocked until a `resume`.
        """
        outputs = self.out.next_event()
        error, row = InvalidEvent(None, Message("engine.failed")), type_of(event.fields)
        fund, halted = None, False
        if row and row.is_request and row.name in self._dispatch.routes:
            block_as_invalid(self.state, self.out, row, event.fields, error)
            message = Message("fault.request", seq=self.seq)
        else:
            key, halted = self._fund_concerned(event.fields), True
            self.state.mandates.halt(key, self.seq)
            message = Message("fault.all_halted", seq=self.seq)
            if key != WHOLE_MANAGER:
                fund = self.state.portfolios[key].name
                message = Message("fault.fund_halted", seq=self.seq, fund=fund)
        self.out.reject(event, error)
        self.out.alert("engine_fault", {"fund": fund, "halted": halted, "message": message})
        return outputs

    def _fund_concerned(self, fields: Fields) -> str:
        name, order = fields.get("id" if fields.get("type") == "fund" else "fund"), fields.get("order")
        if isinstance(name, str) and len(name) <= MAX_ID_LENGTH and fold(name) in self.state.portfolios:
            return fold(name)
        record = (
            self.state.blotter.latest(order, self.today) if isinstance(order, str) and self.today else None
        )
        return record.order.fund if record else WHOLE_MANAGER
