"""One manager's state machine: `apply(event) -> outputs`."""

from collections.abc import Callable
from typing import Any

from monitor.engine.gate.decisions import block_as_invalid
from monitor.engine.handlers.accounting import Accounting
from monitor.engine.handlers.compliance import Compliance
from monitor.engine.handlers.days import Days
from monitor.engine.handlers.instructions import Instructions
from monitor.engine.handlers.market import MarketData
from monitor.engine.handlers.orders import Orders
from monitor.engine.handlers.trades import Trades
from monitor.engine.state import State
from monitor.engine.stored.mandates import WHOLE_MANAGER
from monitor.engine.watch.scan import NO_TRIGGER, Trigger, Watch
from monitor.model import events
from monitor.model.calendar import Calendar
from monitor.model.dates import Day
from monitor.model.errors import InvalidEvent, quote, suggest
from monitor.model.names import fold
from monitor.model.outputs import Outbox, Output
from monitor.model.schema import Record, reader_of
from monitor.model.wire import MAX_ID_LENGTH, TOPICS_OF_TYPE, Attachments, Decoded, Fields
from monitor.rules.shipped import CALENDAR, shipped_calendar

# Raise it with any change to what the same events put out. See docs/architecture.md.
ENGINE_VERSION = 1

_REQUESTS = ("order", "amend", "payment", "distribution")
_NOTHING_ATTACHED: Attachments = {}

# It validates, then commits: if it raises InvalidEvent, it has changed nothing.
Handler = Callable[[Fields, object, Attachments], Trigger | None]


def _strictly(record: type[Record]) -> Callable[[Any], Record]:
    """A typo in a compliance event must not be ignored."""
    return reader_of(record, True, ("type", "manager", "received"))


class Manager:
    def __init__(self, name: str) -> None:
        self.name = name
        self.state = state = State()
        self.out = out = Outbox(name)
        self.desk = Orders(state, out)
        self.instructions = Instructions(state, out)
        self.watch = Watch(state, out)
        self._handlers = self._make_handlers()

    @property
    def seq(self) -> int:
        return self.out.seq

    @property
    def today(self) -> Day | None:
        return self.state.today

    def is_trading_day(self, date: Day) -> bool:
        """By the calendar that its next `day` will bring, which after an upgrade may know another year."""
        closures = {**shipped_calendar().closures, **self.state.reference.own_closures}
        return Calendar(closures).is_trading_day(date)

    def apply(
        self,
        event: Decoded,
        topic: str | None = None,
        received: str | None = None,
        attachments: Attachments | None = None,
    ) -> list[Output]:
        """`topic` is where it came in, if that is known. `received` wins over the event's own field."""
        outputs = self.out.next_event()
        fields = event.fields
        if self.state.discards:
            self.state.discards.free_some()
        try:
            event_type = _type_of(event, topic)
        except InvalidEvent as error:
            self.out.reject(event, error)
            return outputs
        try:
            handle = self._handlers[event_type]
            trigger = handle(fields, received or fields.get("received"), attachments or _NOTHING_ATTACHED)
        except InvalidEvent as error:
            self._reject(event, error)
            return outputs
        if self.state.to_watch:
            self.watch.run(trigger or NO_TRIGGER)
        return outputs

    def refuse(self, event: Decoded, why: str) -> list[Output]:
        """Answers an event on which the engine fails, without applying it.

        Without a fact the book may be wrong, so the funds that it concerns are blocked until a `resume`.
        """
        outputs = self.out.next_event()
        self._reject(event, InvalidEvent(None, f"the engine failed on this event ({why})"))
        message, fund = f"The engine failed on event {self.seq}, and did not apply it.", None
        halted = event.fields.get("type") not in _REQUESTS
        if halted:
            key = self._fund_concerned(event.fields)
            self.state.mandates.halts[key] = f"event {self.seq} could not be applied"
            fund = self.state.portfolios[key].name if key else None
            message += f" Orders of {fund or 'all funds'} are blocked until compliance sends `resume`."
        self.out.alert("engine_fault", {"fund": fund, "halted": halted, "message": message})
        return outputs

    def _reject(self, event: Decoded, error: InvalidEvent) -> None:
        if event.fields.get("type") in _REQUESTS:
            block_as_invalid(self.state, self.out, event, error)
        self.out.reject(event, error)

    def _fund_concerned(self, fields: Fields) -> str:
        name, order = fields.get("id" if fields.get("type") == "fund" else "fund"), fields.get("order")
        if isinstance(name, str) and len(name) <= MAX_ID_LENGTH and fold(name) in self.state.portfolios:
            return fold(name)
        record = (
            self.state.blotter.latest(order, self.today) if isinstance(order, str) and self.today else None
        )
        return record.order.fund if record else WHOLE_MANAGER

    def _make_handlers(self) -> dict[str, Handler]:
        state, out, desk = self.state, self.out, self.desk
        accounting, trades = Accounting(state, out), Trades(state, out)
        market, compliance = MarketData(state, desk), Compliance(state, out, desk)
        days = Days(state, out, desk, accounting, self.watch)
        answer = self.instructions.answer
        read_order, read_amend = reader_of(events.Order), reader_of(events.Amend)

        def plain(read: Callable[[Any], Record], handle: Callable[[Record], Trigger | None]) -> Handler:
            return lambda fields, _received, _shipped: handle(read(fields))

        return {
            "order": lambda fields, received, _: desk.order(read_order(fields), received),
            "amend": lambda fields, received, _: desk.amend(read_amend(fields), received),
            "payment": lambda fields, received, _: answer(reader_of(events.Payment)(fields), received),
            "distribution": lambda fields, received, _: answer(
                reader_of(events.Distribution)(fields), received
            ),
            "cancel": plain(reader_of(events.Cancel), desk.cancel),
            "fill": plain(reader_of(events.Fill), trades.fill),
            "bust": plain(reader_of(events.Bust), trades.bust),
            "day": lambda fields, _, shipped: days.day(
                reader_of(events.NewDay)(fields), shipped.get(CALENDAR)
            ),
            "close": lambda *_: days.close(),
            "calendar": plain(reader_of(events.Closures), days.calendar),
            "instrument": lambda fields, *_: market.instrument(fields),
            "party": plain(reader_of(events.PartyFacts), market.party),
            "price": plain(reader_of(events.Prices), market.price),
            "valuation": plain(reader_of(events.Valuation), accounting.valuation),
            "adjustment": plain(reader_of(events.Adjustment), accounting.adjustment),
            "fund": lambda fields, _, shipped: compliance.fund(_strictly(events.FundTerms)(fields), shipped),
            "rulebook": lambda fields, _, shipped: compliance.rulebook(
                _strictly(events.RulebookText)(fields), shipped
            ),
            "list": plain(_strictly(events.NamedList), compliance.named_list),
            "approval": plain(_strictly(events.Approval), desk.approval),
            "waiver": plain(_strictly(events.Waiver), compliance.waiver),
            "resume": plain(_strictly(events.Resume), compliance.resume),
        }


def _type_of(event: Decoded, topic: str | None) -> str:
    if event.error is not None:
        raise event.error
    event_type = event.fields.get("type")
    if type(event_type) is not str or event_type not in TOPICS_OF_TYPE:
        problem = "is missing" if event_type is None else f"{quote(event_type)} is not a type of event"
        raise InvalidEvent("type", f"{problem}: {suggest(event_type or '', TOPICS_OF_TYPE)}")
    if topic is not None and topic not in TOPICS_OF_TYPE[event_type]:
        right = TOPICS_OF_TYPE[event_type][0]
        raise InvalidEvent("type", f"{event_type} is not accepted on the topic {topic}: send it to {right}")
    return event_type
