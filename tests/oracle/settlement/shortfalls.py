"""The alerts that say a fund is short: of cash at a close, or of pledged bonds at any time."""

from tests.oracle.basics import decimal_text
from tests.oracle.book import book_of
from tests.oracle.settlement.flows import EXCHANGES, ladder_of
from tests.oracle.settlement.pledges import drawn_on_pool, pool_of


def tell_of_cash(world):
    for fund in (fund for fund in world.funds.values() if fund.statement):
        ladder = ladder_of(world, book_of(world, fund))
        if ladder.bank_cash < 0:
            kind, lowest = "overdraft", ladder.bank_cash
        else:
            days = [day for day in ladder.days if day <= ladder.next_trading_day]
            kind, lowest = "cash_ahead", min(map(ladder.balance, days))
        if lowest < 0 and (kind, world.today) not in fund.told_short_of_cash:
            fund.told_short_of_cash.add((kind, world.today))
            world.emit("alert", kind=kind, fund=fund.id, amount=decimal_text(-lowest, 2))


def tell_of_collateral(world):
    for fund in (fund for fund in world.funds.values() if fund.statement):
        book, short = book_of(world, fund), set()
        for exchange in EXCHANGES:
            pool = pool_of(world, book, exchange)
            if pool is not None and (lack := drawn_on_pool(book, exchange) - pool) > 0:
                short.add(exchange)
                if exchange not in fund.short_pools:
                    figures = {"market": exchange, "amount": decimal_text(lack, 2)}
                    world.emit("alert", kind="collateral_short", fund=fund.id, **figures)
        fund.short_pools = short
