"""Trades that no event can stand for, and fields that an event cannot carry. The summary names both."""

import re
from decimal import Decimal

from monitor.files.fix import tags, terms
from monitor.files.fix.days import starts_after
from monitor.files.fix.messages import STEP, FixMessage
from monitor.files.imports.job import Job
from monitor.files.imports.summary import Summary
from monitor.files.tables.cells import parse_number

YIELDS = "prices given as a yield or a spread"
NO_QUANTITY = "fills with no quantity (32)"
_MULTILEG = "multileg orders, of which only fills reported leg by leg are read"
_REPOS = "repos, which venues write in different ways"

ONE_LEG, _ALL_LEGS = "2", "3"
_YUAN = ("", "CNY", "CNH", "RMB", "156")
_REPO_TYPES = ("REPO", "RP", "RVRP", "BUYSELL")
_REPO_TAGS = (tags.REPURCHASE_TERM, tags.REPURCHASE_RATE, tags.TERMINATION_TYPE, tags.END_DATE)
_MAY_BE_REPO = re.compile(r"204\d{3}|1318\d\d")
_OTHER_TYPE = re.compile(
    r"SEC(LOAN|PLEDGE)|MRGNLOAN|CASH|TD|FOR|FX\w+|FORWARD|\w*FWD|FRA|OPT|OO[CFP]|CDS|IRS|TRS|\w*SWAP\w*|CAP|FLR"
)
_OTHER_PRODUCTS = ("2", "4", "8", "13")  # Commodities, currencies, loans and financing.
_OTHER_CFI_CODE = re.compile(r"[OHSJL][A-Z]{5}")  # Options, swaps, forwards and financing.
_CFETS_CASH_BONDS = "4"
_COUNTED_QUANTITY_TYPES = ("", "1", "2", *terms.FACE_QUANTITY_TYPES)
_FEES = (tags.COMMISSION, tags.MISC_FEE_AMT, tags.CONCESSION, tags.COMMISSION_AMOUNT)
_AMOUNTS = (tags.GROSS_TRADE_AMT, tags.NET_MONEY, tags.SETTL_CURR_AMT, tags.TRADE_CASH_AMT)
_STEP_AMOUNTS = (*_AMOUNTS, tags.TOTAL_VALUE_TRADED)
_SINGLE_ORDER_TYPES = ("D", "G", "8")
_STATED_ONCE = (
    *(tags.ACCOUNT, tags.SIDE, tags.ORDER_QTY, tags.PRICE),
    *(tags.LAST_QTY, tags.LAST_PX, tags.SETTL_DATE),
)
_POSITION_ACCOUNT = ["38"]
_ROUNDING, _MOST_FEES = Decimal("0.00001"), Decimal("0.01")


def why_unsupported(job: Job, message: FixMessage) -> str | None:
    """For an order or a fill."""
    security_type = message.text(tags.SECURITY_TYPE).upper()
    if (
        security_type in _REPO_TYPES
        or message.has_amount(*_REPO_TAGS)
        or (
            _MAY_BE_REPO.search(f"{message.text(tags.SYMBOL)} {message.text(tags.SECURITY_ID)}")
            and terms.instrument_of(job, message).is_exchange_repo
        )
    ):
        return _REPOS
    if _is_multileg(message, security_type):
        return _MULTILEG
    if _is_other_product(message, security_type):
        return "loans, options, swaps and other deals that are no purchase or sale of a security"
    if message.text(tags.SIDE) and message.text(tags.SIDE) not in terms.SIDES:
        return "sides other than buy and sell"
    if message.text(tags.CURRENCY, tags.SIDE_CURRENCY).upper() not in _YUAN:
        return "currencies other than yuan"
    return _why_uncountable(job, message, security_type)


def _is_multileg(message: FixMessage, security_type: str) -> bool:
    reported = message.text(tags.MULTILEG_REPORTING_TYPE)
    has_legs = message.kind == "AB" or security_type == "MLEG" or message.has_amount(tags.NO_LEGS)
    return reported == _ALL_LEGS or (has_legs and reported != ONE_LEG)


def _is_other_product(message: FixMessage, security_type: str) -> bool:
    return bool(
        _OTHER_TYPE.fullmatch(security_type)
        or message.text(tags.PRODUCT) in _OTHER_PRODUCTS
        or _OTHER_CFI_CODE.fullmatch(message.text(tags.CFI_CODE))
        or message.has_amount(tags.STRIKE_PRICE, tags.SETTL_DATE_2)
        or (terms.is_from_cfets(message) and message.text(tags.MARKET_INDICATOR) != _CFETS_CASH_BONDS)
    )


def _why_uncountable(job: Job, message: FixMessage, security_type: str) -> str | None:
    in_contracts = message.text(tags.QTY_TYPE) == "1" or message.text(tags.QUANTITY_TYPE) == "6"
    if in_contracts or security_type == "FUT":
        if not terms.names_instrument(message) or terms.instrument_of(job, message).family == "future":
            return None
        return "quantities in contracts of what is not known as a future (give --master)"
    if message.text(tags.QTY_TYPE) not in ("", "0") or (
        message.text(tags.QUANTITY_TYPE) not in _COUNTED_QUANTITY_TYPES
    ):
        return "quantities that are no count of units or face value"
    return None


def name_unread_fields(summary: Summary, message: FixMessage, day: str | None, item: str) -> None:
    """Of an order, a fill or an allocation that is itself read."""
    fields = {
        "EffectiveTime (168) on a later day": starts_after(message, day),
        "commissions and fees (12, 137)": message.has_amount(*_FEES),
        "SettlCurrency (120) other than yuan": message.text(tags.SETTL_CURRENCY).upper() not in _YUAN,
        "Factor (228) other than 1": message.get(tags.FACTOR, parse_number) not in (None, 0, 1),
    }
    for field, is_stated in fields.items():
        if is_stated:
            name_unread(summary, field, item)


def name_unread_totals(
    summary: Summary, message: FixMessage, day: str | None, fills_have_interest: bool, item: str
) -> None:
    """Of a message that sums up fills that are already booked."""
    name_unread_fields(summary, message, day, item)
    if (
        message.has_amount(tags.ACCRUED_INTEREST_AMT, tags.ALLOC_ACCRUED_INTEREST_AMT)
        and not fills_have_interest
    ):
        name_unread(summary, "accrued interest (159, 742) that the fills lack", item)


def name_second_values(summary: Summary, message: FixMessage) -> None:
    if message.kind in _SINGLE_ORDER_TYPES and len(message.fields) < len(message.pairs):
        for tag in _STATED_ONCE:
            if len(set(message.texts(tag))) > 1:
                name_unread(summary, f"a second value of tag {tag}", message.place)


def name_other_owners(summary: Summary, unowned: list[FixMessage]) -> None:
    """Messages with no account all go to --fund, though other fields may show them to be several funds'."""
    fields = {
        "OnBehalfOfCompID (115)": {message.text(tags.ON_BEHALF_OF) for message in unowned},
        "the position account (role 38)": {message.party(_POSITION_ACCOUNT) for message in unowned},
    }
    for field, owners in fields.items():
        if len(named := sorted(owners - {""})) > 1:
            for owner in named:
                summary.left_out(f"{field}, which differs among orders that all go to --fund", owner)


def name_unread(summary: Summary, field: str, item: str) -> None:
    summary.left_out(f"a field that is not read, {field}, of", item)


def check_amounts(
    summary: Summary, message: FixMessage, unit: str, clean: Decimal, interest: Decimal, item: str
) -> None:
    """A stated amount that is not the fill's shows a wrong unit, or money that the event lacks."""
    if message.get(tags.CONTRACT_MULTIPLIER, parse_number) not in (None, 0, 1):
        name_unread(summary, "ContractMultiplier (231) of what is no future", item)
    slack = 1 + clean * (_MOST_FEES if message.has_amount(*_FEES) else _ROUNDING)
    for tag in filter(message.has_amount, _STEP_AMOUNTS if message.dialect == STEP else _AMOUNTS):
        expected = [clean + interest] if tag == tags.NET_MONEY else [clean, clean + interest]
        # Some engines give these for all of the order's fills so far.
        if tag in (tags.GROSS_TRADE_AMT, tags.TOTAL_VALUE_TRADED):
            so_far = terms.quantity_of(message, tags.CUM_QTY, unit) or 0
            expected.append(so_far * (message.get(tags.AVG_PX, parse_number) or Decimal(0)))
        stated = abs(message.get(tag, parse_number) or Decimal(0))
        if all(abs(stated - amount) > slack for amount in expected):
            name_unread(summary, f"an amount ({tag}) that is not quantity × price (check --unit)", item)
