"""What fills, busts, adjustments and valuations have in common."""

from collections.abc import Iterable

from monitor.engine.gate.admission import arrival_time
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.ledger import Position
from monitor.model.dates import Day, beijing_date
from monitor.model.errors import InvalidEvent, quote
from monitor.model.events import Adjustment, Bust, Fill
from monitor.model.messages import Message
from monitor.model.outputs import MAX_LISTED, Outbox


def is_early(date: Day | None, received: object, state: State) -> bool:
    """Whether that date has come in Beijing, and its `day` has not."""
    if not (date and state.today and date > state.today and state.switches.early_facts):
        return False
    arrived = arrival_time(received)
    return arrived is not None and date <= beijing_date(arrived)


def posting_date(given: Day | None, state: State) -> Day:
    today = state.require_today()
    if given is None or given == today:
        return today
    if given > today:
        raise InvalidEvent("date", Message("date.after_today", date=given, today=today))
    last = state.reference.calendar.add_trading_days(given, 1)
    if today > last and given not in state.posted.early:  # What waited for its day is never too late.
        raise InvalidEvent("date", Message("date.too_late", date=given, last=last))
    return given


def is_repeat(event: Fill | Bust | Adjustment, earlier: Fill | Bust | Adjustment | None, date: Day) -> bool:
    if earlier is None:
        return False
    if not is_same(event, earlier, date):
        raise id_reused(event.id, date)
    return True


def is_same(event: Fill | Bust | Adjustment, earlier: Fill | Bust | Adjustment, date: Day) -> bool:
    if event.date == earlier.date:
        return event == earlier
    return event._replace(date=date) == earlier._replace(date=date)


def id_reused(id_: str, date: Day) -> InvalidEvent:
    return InvalidEvent("id", Message("id.reused", id=quote(id_), date=date))


def alert_undefined(out: Outbox, portfolio: Portfolio, positions: Iterable[Position]) -> None:
    undefined = portfolio.exposure.undefined
    if not undefined:
        return
    names = list({p.instrument: p.instrument.spelling for p in positions if p[:2] in undefined}.values())
    if names:
        message = Message("holding.undefined", instrument=names[0])
        if len(names) > 1:
            message = Message("holding.several_undefined", instrument=names[0], others=len(names) - 1)
        fields = {"fund": portfolio.name, "rule": "book", "group": names[0], "missing": "instrument"}
        listing = {"instruments": names[:MAX_LISTED], "count": len(names)}
        out.alert("missing_data", {**fields, **listing, "message": message})
