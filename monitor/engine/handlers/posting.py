"""What fills, busts, adjustments and valuations have in common."""

from collections.abc import Iterable

from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.book import Position
from monitor.model.dates import Day
from monitor.model.errors import InvalidEvent, quote
from monitor.model.events import Adjustment, Bust, Fill
from monitor.model.messages import Message
from monitor.model.outputs import MAX_LISTED, Outbox


def posting_date(given: Day | None, state: State) -> Day:
    today = state.require_today()
    if given is None or given == today:
        return today
    if given > today:
        raise InvalidEvent("date", Message("date.after_today", date=given, today=today))
    last = state.reference.calendar.add_trading_days(given, 1)
    if today > last:
        raise InvalidEvent("date", Message("date.too_late", date=given, last=last))
    return given


def is_repeat(event: Fill | Bust | Adjustment, earlier: Fill | Bust | Adjustment | None, date: Day) -> bool:
    if earlier is None:
        return False
    if earlier._replace(date=date) != event._replace(date=date):
        raise InvalidEvent("id", Message("id.reused", id=quote(event.id), date=date))
    return True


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
