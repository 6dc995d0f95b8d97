"""Why a fund's figures may mislead: it cannot trade, or its book is in doubt."""

from collections.abc import Iterator
from typing import Literal

from monitor.engine.gate.admission import why_fund_unready
from monitor.engine.gate.order_checks import halt_words
from monitor.engine.handlers.accounting import STALE_AFTER_TRADING_DAYS
from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.engine.stored.book import Slot
from monitor.engine.views.codes import Codes, codes_of
from monitor.engine.views.lookup import portfolios_in_order
from monitor.model.messages import Message
from monitor.model.outputs import some_of

CautionKind = Literal["halted", "blocked", "undefined_holding", "doubted_mark", "stale_valuation"]


class Caution(Codes):
    fund: str
    kind: CautionKind
    message: str


def every_caution(state: State) -> list[Caution]:
    return [
        {"fund": portfolio.name, "kind": kind, "message": message, **codes_of(message)}
        for portfolio in portfolios_in_order(state)
        for kind, message in _cautions(state, portfolio)
    ]


def _cautions(state: State, portfolio: Portfolio) -> Iterator[tuple[CautionKind, Message]]:
    exposure, calendar, valued_on = portfolio.exposure, portfolio.calendar, portfolio.book.valued_on

    def names(slots: dict[Slot, None]) -> str:
        return some_of([exposure.postings[slot].asset.name for slot in sorted(slots)])

    for halt in sorted(state.halts.standing.values(), key=lambda each: each.seq):
        if halt.event.fund in (None, portfolio.key):
            yield "halted", halt_words(halt.event, state.portfolios)
    if unready := why_fund_unready(portfolio.key, state):
        yield "blocked", unready
    if exposure.undefined:
        yield "undefined_holding", Message("book.undefined_holding", instrument=names(exposure.undefined))
    if exposure.doubted:
        yield "doubted_mark", Message("book.doubted_mark", instrument=names(exposure.doubted))
    if valued_on and portfolio.today > calendar.add_trading_days(valued_on, STALE_AFTER_TRADING_DAYS):
        age = calendar.trading_days_between(valued_on, portfolio.today)
        yield "stale_valuation", Message("valuation.stale", date=valued_on, age=age)
