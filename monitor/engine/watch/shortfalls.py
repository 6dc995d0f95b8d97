"""Tells when a fund lacks the cash or the pledges for what it has already agreed."""

from monitor.engine.portfolio import Portfolio
from monitor.engine.state import State
from monitor.model.dates import add_days
from monitor.model.messages import Message
from monitor.model.numbers import money
from monitor.model.outputs import Outbox
from monitor.model.vocabulary import EXCHANGES


def tell_of_cash(state: State, out: Outbox, portfolio: Portfolio) -> None:
    """At a close."""
    today, ladder, bank_cash = portfolio.today, portfolio.ladder, portfolio.figures.bank_cash
    if not ladder.is_kept:
        return
    fall, day = ladder.steps.lowest(today, add_days(ladder.pending.netting_day, 1))
    if bank_cash < 0:
        kind, short, day = "overdraft", -bank_cash, today
        message = Message("cash.overdraft", amount=money(short, ","))
    elif bank_cash + fall < 0:
        kind, short = "cash_ahead", -bank_cash - fall
        message = Message("cash.ahead", amount=money(short, ","), date=day)
    else:
        return
    if state.told_shortfalls.note_cash(portfolio.key, kind, today):
        out.alert(kind, {"fund": portfolio.name, "amount": money(short), "on": day, "message": message})


def tell_of_pools(state: State, out: Outbox, portfolio: Portfolio) -> None:
    for market in EXCHANGES:
        pool, used = portfolio.pools.pool(market), portfolio.pools.outstanding[market]
        short = 0 if pool is None else used - pool
        if state.told_shortfalls.note_pool(portfolio.key, market, short > 0):
            figures = {"used": used, "pool": used - short, "amount": short}
            message = Message(
                "pool.overdrawn", market=market, **{k: money(v, ",") for k, v in figures.items()}
            )
            fields = {name: money(amount) for name, amount in figures.items()}
            out.alert(
                "collateral_short", {"fund": portfolio.name, "market": market, **fields, "message": message}
            )
