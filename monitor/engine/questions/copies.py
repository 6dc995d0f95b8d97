"""Applies made-up events to a copy of a manager."""

from typing import Annotated

import orjson

from monitor.engine.manager import Manager
from monitor.engine.off_record import apply_off_record
from monitor.engine.portfolio import Portfolio
from monitor.engine.views.lookup import portfolios_in_order, require_portfolio
from monitor.model.errors import InvalidEvent, UserError, quote
from monitor.model.messages import Message
from monitor.model.names import Name
from monitor.model.outputs import Json
from monitor.model.wire import Fields, decode
from monitor.rules.shipped import attachments_for

# No output of a trial is ever published, so these would name some other output.
_NOT_REAL = ("id", "seq", "manager")


def _read_object(value: object) -> Fields:
    if type(value) is not dict:
        raise InvalidEvent(None, Message("field.not_object", value=quote(value)))
    return value


AnyEvent = Annotated[Fields, _read_object]


def try_event(copy: Manager, fields: Fields, where: str) -> list[Json]:
    """Its outputs. A reject is an error, which says `where` the event is in the question."""
    check_manager(copy, fields, where)
    # With a time of arrival, an event that is dated after today could be put aside for its day.
    event = decode(orjson.dumps({**fields, "manager": copy.name, "received": None}))
    outputs = [orjson.loads(each.body) for each in apply_off_record(copy, event, attachments_for(fields))]
    for output in outputs:
        if output["type"] == "reject":
            raise UserError(f"{where} is rejected: {output['reason']}")
    return [{name: value for name, value in each.items() if name not in _NOT_REAL} for each in outputs]


def check_manager(copy: Manager, fields: Fields, where: str) -> None:
    if fields.get("manager") not in (None, copy.name):
        raise UserError(f"{where} is of the manager {quote(fields['manager'])}, not {quote(copy.name)}")


def trial_id(copy: Manager, number: int | str) -> str:
    """For a fill or an adjustment. No earlier event can have foreseen the `seq`, short of trying to."""
    return f"what-if {copy.seq}/{number}"


def valued_fund(copy: Manager, fund: Name) -> Portfolio:
    portfolio = require_portfolio(copy.state, fund.spelling)
    if not portfolio.book.statements:
        raise UserError(f"the fund {quote(portfolio.name)} has no valuation yet")
    return portfolio


def chosen_funds(copy: Manager, funds: tuple[Name, ...]) -> list[Portfolio]:
    """All of them, if none is named."""
    named = {require_portfolio(copy.state, fund.spelling) for fund in funds}
    return [each for each in portfolios_in_order(copy.state) if each in named or not funds]
