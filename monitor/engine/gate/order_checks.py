"""The checks `price`, `matured`, `market-closed`, `halted` and `book`, which every fund has."""

from collections.abc import Container, Mapping

from monitor.engine.derived.reservations import CONTRACTS
from monitor.engine.gate.findings import Finding
from monitor.engine.portfolio import Portfolio
from monitor.engine.stored.marks import LOWEST_BOND_PRICE, is_far, is_far_above, looks_like_yield
from monitor.engine.versions import Switches
from monitor.model.dates import Day
from monitor.model.events import Halt, Order
from monitor.model.messages import Message
from monitor.model.numbers import ONE, plain
from monitor.model.vocabulary import EXCHANGES, PURCHASE_SIDES
from monitor.rules.built_in import BOOK, HALTED, LATER_CHECKS, MARKET_CLOSED, MATURED, PRICE
from monitor.rules.facts import Asset
from monitor.rules.rule import FIXED_CHECKS, Rule

BOOK_GOOD_FOR_TRADING_DAYS = 5
MAX_REASON_CHARACTERS = 500


def is_fixed_check(id_: str, own_rules: Container[str], switches: Switches) -> bool:
    """Whether the id names what no waiver or override lifts. A fund's own rule `price` can be lifted."""
    is_later_check = any(check.id == id_ for check in later_checks(switches))
    return id_ in FIXED_CHECKS or (is_later_check and id_ not in own_rules)


def later_checks(switches: Switches) -> list[Rule]:
    return [check for check, switch in LATER_CHECKS.items() if switch not in switches.off]


def has_market_price(order: Order, asset: Asset) -> bool:
    return not asset.is_contract and order.side != "ipo"


def judge_price(order: Order, asset: Asset, mark: int | None) -> Finding | None:
    price = order.price
    if not (looks_like_yield(price, asset.kind) if mark is None else is_far(price, mark)):
        return None
    if not has_market_price(order, asset):
        return None
    name, asked = asset.name, plain(price)
    if mark is None:
        lowest = plain(LOWEST_BOND_PRICE)
        return Finding(
            PRICE, "hold", Message("price.like_yield", instrument=name, price=asked, lowest=lowest)
        )
    if order.side in PURCHASE_SIDES and is_far_above(price, mark):
        return Finding(
            PRICE, "block", Message("price.far_above", instrument=name, price=asked, mark=plain(mark))
        )
    return Finding(PRICE, "hold", Message("price.far", instrument=name, price=asked, mark=plain(mark)))


def judge_maturity(order: Order, asset: Asset, today: Day) -> Finding | None:
    """Of an asset whose maturity has come. A future still trades on its last day."""
    maturity = asset.maturity or today
    if order.side not in PURCHASE_SIDES or (maturity == today and order.side != "buy"):
        return None
    return Finding(MATURED, "block", Message("matured.already", instrument=asset.name, date=maturity))


def judge_market(asset: Asset, workday: Day) -> Finding | None:
    if asset.market not in (*EXCHANGES, "cffex"):
        return None
    return Finding(MARKET_CLOSED, "block", Message("market.closed", market=asset.market or "", date=workday))


def judge_halt(portfolio: Portfolio, order: Order) -> Finding | None:
    halt = portfolio.halts.covering(portfolio.key, order.trader)
    return halt and Finding(HALTED, "block", halt_words(halt.event, portfolio.funds))


def halt_words(halt: Halt, funds: Mapping[str, Portfolio]) -> Message:
    reason = halt.reason[:MAX_REASON_CHARACTERS]
    return Message("halt.in_force", by=halt.by, scope=halt_scope(halt, funds), reason=reason)


def halt_scope(halt: Halt, funds: Mapping[str, Portfolio]) -> Message:
    if halt.trader is None:
        return (
            Message("halt.of_fund", fund=funds[halt.fund].name) if halt.fund else Message("halt.of_manager")
        )
    if halt.fund is None:
        return Message("halt.of_trader", trader=halt.trader.spelling)
    return Message("halt.of_trader_in_fund", trader=halt.trader.spelling, fund=funds[halt.fund].name)


def judge_book(portfolio: Portfolio) -> Finding | None:
    """Of a purchase."""
    exposure, valued_on = portfolio.exposure, portfolio.book.statements[-1].date
    if exposure.undefined:
        message = Message("book.undefined_holding", instrument=exposure.first_of(exposure.undefined))
    elif portfolio.today > portfolio.calendar.add_trading_days(valued_on, BOOK_GOOD_FOR_TRADING_DAYS):
        message = Message("book.old_valuation", date=valued_on, limit=BOOK_GOOD_FOR_TRADING_DAYS)
    elif exposure.doubted:
        message = Message("book.doubted_mark", instrument=exposure.first_of(exposure.doubted))
    else:
        return None
    return Finding(BOOK, "hold", message)


def judge_borrowing(portfolio: Portfolio, order: Order, filled: int, reserved: int) -> Finding | None:
    """While NAV is in doubt a fund may roll what fell due, and no more. `reserved` is the order's own."""
    exposure, book = portfolio.exposure, portfolio.book
    if not exposure.doubted:
        return None
    others = portfolio.reservations.working.get((CONTRACTS, "repo"), 0) - reserved
    room = max(0, book.opening.repo_principal() - book.repo_principal() - others)
    if order.quantity - filled <= room:
        return None
    name = exposure.first_of(exposure.doubted)
    message = Message("book.doubted_borrowing", instrument=name, room=plain(room, ONE, ","))
    return Finding(BOOK, "hold", message, allowed=filled + room)
