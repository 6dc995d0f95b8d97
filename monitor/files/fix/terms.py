"""What a FIX message says of a trade, in the monitor's words."""

import re
from datetime import datetime, timedelta
from decimal import Decimal

from monitor.files.fix.messages import FixMessage
from monitor.files.imports.codes import Code
from monitor.files.imports.job import Job, event_of
from monitor.files.imports.units import PLAIN, parse_quantity
from monitor.files.tables.cells import Numeric, Unreadable, parse_date, parse_number
from monitor.model.errors import quote
from monitor.model.wire import Fields

ACCOUNT, CL_ORD_ID, CUM_QTY, EXEC_ID, EXEC_REF_ID, EXEC_TRANS_TYPE, ID_SOURCE = 1, 11, 14, 17, 19, 20, 22
LAST_PX, LAST_QTY, MSG_SEQ_NUM, MSG_TYPE, ORDER_ID, ORDER_QTY, ORD_STATUS = 31, 32, 34, 35, 37, 38, 39
ORIG_CL_ORD_ID, PRICE, REF_SEQ_NUM, SECURITY_ID, SENDER, SENDING_TIME, SIDE = 41, 44, 45, 48, 49, 52, 54
SYMBOL, TARGET, TRANSACT_TIME, TRADE_DATE, POSITION_EFFECT, EX_DESTINATION = 55, 56, 60, 75, 77, 100
ORD_REJ_REASON, ORIG_SENDING_TIME, EXEC_TYPE, SECURITY_TYPE, SECURITY_EXCHANGE = 103, 122, 150, 167, 207
CONTRA_BROKER, BUSINESS_REJECT_REF_ID, PRICE_TYPE, EXPIRE_DATE, DELIVERY_TYPE = 375, 379, 423, 432, 919
POSS_DUP, TIME_IN_FORCE, POSS_RESEND, EXPIRE_TIME, CASH_ORDER_QTY = 43, 59, 97, 126, 152

_SIDES = {"1": "buy", "3": "buy", "2": "sell", "4": "sell", "5": "sell", "6": "sell"}
_SETTLEMENT = {"0": "dvp", "1": "fop"}
_CONTRA_FIRM, _ORDER_TRADER, _EXECUTING_TRADER = "17", "11", "12"
_NUMBERS = (ORDER_QTY, PRICE, LAST_QTY, LAST_PX)
_MAY_BE_REPO = re.compile(r"204\d{3}|1318\d\d")
_CHINA = timedelta(hours=8)


def date_of(job: Job, message: FixMessage) -> str | None:
    """FIX times are UTC, and the trading day is China's."""
    if day := message.get(TRADE_DATE, parse_date):
        return str(day)
    times = (message.get(tag, _day_in_china) for tag in (TRANSACT_TIME, ORIG_SENDING_TIME, SENDING_TIME))
    return next(filter(None, times), job.date)


def is_resent(message: FixMessage) -> bool:
    return "Y" in (message.text(POSS_DUP), message.text(POSS_RESEND))


def last_day_of(message: FixMessage) -> str | None:
    day = message.get(EXPIRE_DATE, parse_date)
    return str(day) if day else message.get(EXPIRE_TIME, _day_in_china)


def content_of(message: FixMessage, *tags: int) -> tuple[str, ...]:
    """For comparing two messages: an engine that resends may write 400 as 400.0."""
    return tuple(
        text.rstrip("0").rstrip(".") if tag in _NUMBERS and "." in text else text
        for tag, text in zip(tags, map(message.text, tags), strict=True)
    )


def _day_in_china(text: str) -> str:
    match = re.fullmatch(r"(\d{8})(?:-([01]\d|2[0-3]):\d\d:\d\d(?:\.\d+)?Z?)?", text)
    if match is None:
        raise Unreadable(f"{quote(text)} is not a time like 20260303-01:30:00")
    day = parse_date(match[1])
    return str((datetime(day.year, day.month, day.day, int(match[2] or 0)) + _CHINA).date())


def unsupported(job: Job, message: FixMessage) -> str | None:
    if message.text(SECURITY_TYPE) in ("REPO", "RP", "RVRP", "BUYSELL") or (
        _MAY_BE_REPO.search(message.text(SYMBOL) + " " + message.text(SECURITY_ID))
        and instrument_of(job, message).is_exchange_repo
    ):
        return "repos, which venues write in different ways"
    if message.text(SIDE) and message.text(SIDE) not in _SIDES:
        return "sides other than buy and sell"
    if message.text(MSG_TYPE) == "D" and message.text(CASH_ORDER_QTY) and not message.text(ORDER_QTY):
        return "orders for an amount of cash, with no quantity"
    if message.text(PRICE_TYPE) not in ("", "1", "2"):
        return "prices given as a yield or a spread"
    return None


def instrument_of(job: Job, message: FixMessage) -> Code:
    venues = (job.mapping.lookup("markets", message.text(tag)) for tag in (SECURITY_EXCHANGE, EX_DESTINATION))
    market = next(filter(None, venues), None)
    # Symbol is often a short name, and SecurityID may be an ISIN or a vendor's id.
    symbol = message.text(SYMBOL)
    is_local = message.text(ID_SOURCE) in ("", "8", "101", "102") or not re.search(r"\d{4}", symbol)
    tag = SECURITY_ID if message.text(SECURITY_ID) and is_local else SYMBOL
    return message.need(tag, lambda text: job.instrument(text, market, symbol))


def terms_of(job: Job, message: FixMessage) -> Fields:
    """The fund, side, instrument and parties."""
    fund = message.get(ACCOUNT, job.fund_of) or job.fund
    if fund is None:
        raise message.error("the message has no Account (tag 1); give --fund")
    code = instrument_of(job, message)
    side = _SIDES[message.need(SIDE, str)]
    if code.family == "future":
        if message.text(POSITION_EFFECT) not in ("O", "C"):
            raise message.error("an order for a future must say in tag 77 whether it opens or closes")
        side += "_open" if message.text(POSITION_EFFECT) == "O" else "_close"
    return event_of(fund=fund, side=side, instrument=code.id, **parties_of(message))


def parties_of(message: FixMessage) -> Fields:
    return event_of(
        counterparty=message.parties.get(_CONTRA_FIRM) or message.text(CONTRA_BROKER),
        settlement=_SETTLEMENT.get(message.text(DELIVERY_TYPE)),
        trader=message.parties.get(_ORDER_TRADER) or message.parties.get(_EXECUTING_TRADER),
    )


def quantity_of(job: Job, message: FixMessage, tag: int, family: str) -> Decimal | None:
    """--unit is for bonds: FIX counts shares and lots one by one."""
    unit = job.unit if job.unit and family == "bond" else PLAIN
    if family == "bond" and not job.unit:
        job.summary.note(
            "quantities are taken as they stand; if bonds are in 手 or yuan of face, give --unit"
        )
    return message.get(tag, lambda text: parse_quantity(Numeric(text), unit, family))


def price_of(message: FixMessage, tag: int) -> Decimal | None:
    return message.get(tag, parse_number) or None
