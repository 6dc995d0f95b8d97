"""The accountant is the judge of the month, so its own figures are worked out here."""

import ast
from datetime import date
from decimal import Decimal
from pathlib import Path

from tests.month.accountant import statement
from tests.month.books import Books
from tests.month.custodian import objections
from tests.month.ledger import BANK, CAPITAL
from tests.month.market import BONDS, Trade

FRIDAY, SATURDAY, MONDAY, TUESDAY = (date(2026, 10, day) for day in (9, 10, 12, 13))


def books_with(cash):
    books = Books(date(2026, 10, 8), dict.fromkeys(BONDS, Decimal("99.35")))  # 100 with its accrued interest.
    books.ledger.post(BANK, CAPITAL, Decimal(1000))
    books.book(Trade("buy", "sse", (1000 - cash) // 100, "GOV.SH"), "1")
    books.open_day(FRIDAY)
    return books


def test_each_exchange_nets_its_own_trades_and_a_redemption_nets_with_nothing():
    books = books_with(cash=500)
    books.book(Trade("sell", "sse", 3, "GOV.SH"), "2")
    books.book(Trade("buy", "sse", 1, "GOV.SH"), "3")
    books.book(Trade("buy", "szse", 1, "GOV.SZ"), "4")
    books.redeem(50, TUESDAY, "5")

    stated = statement(books, with_pledges=False)

    assert [Decimal(stated[line]) for line in ("cash", "total_assets", "nav")] == [500, 1100, 950]
    assert [
        (Decimal(flow["amount"]), flow["settle_date"], flow.get("market")) for flow in stated["pending"]
    ] == [
        (200, "2026-10-12", "sse"),
        (-100, "2026-10-12", "szse"),
        (-50, "2026-10-13", None),
    ]


def test_only_the_interbank_market_moves_money_on_a_make_up_saturday():
    books = books_with(cash=500)
    books.book(Trade("reverse_repo", "interbank", 100, maturity=SATURDAY), "2")
    books.book(Trade("reverse_repo", "sse", 30, maturity=SATURDAY), "3")

    assert books.ladder(days=3) == {FRIDAY: 400, SATURDAY: 500, MONDAY: 470, TUESDAY: 500}


def test_a_sale_pays_for_nothing_before_its_day_nor_before_it_fills():
    books = books_with(cash=100)
    sale, today = Trade("sell", "sse", 2, "GOV.SH"), Trade("buy", "interbank", 2, "GOV.IB")
    on_monday = today._replace(settles=MONDAY)
    assert objections(books, on_monday, [sale]) == {"cash", "cash-floor"}

    books.book(sale, "2")

    assert objections(books, today, []) == {"cash", "cash-floor"}
    assert objections(books, on_monday, []) == set()


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        match node:
            case ast.ImportFrom(module=module):
                yield module
            case ast.Import(names=names):
                yield from (alias.name for alias in names)


def test_only_the_office_imports_the_monitor_or_other_tests():
    outward = {
        path.stem
        for path in Path(__file__).parent.glob("*.py")
        for module in imports_of(path)
        if module.startswith(("monitor", "tests.")) and not module.startswith("tests.month.")
    }

    assert outward == {"office"}
