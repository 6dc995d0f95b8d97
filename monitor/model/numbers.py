"""Exact numbers, as scaled integers. No float takes part in a decision."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache

from monitor.model.errors import InvalidEvent, quote
from monitor.model.messages import Message

# One, at each scale. Numbers in events have 8 decimals. A figure per unit can be the product of three of
# them (mark, multiplier, margin rate), and an amount is that times a quantity.
ONE = 10**8
PER_UNIT = ONE**3
AMOUNT = ONE**4
FEN = AMOUNT // 100
# Two more decimals than an input, so that 95% of any limit is exact.
RATE = 10**10

MAX_WHOLE_DIGITS = 18
MAX_NUMBER_LENGTH = 64

_TEN_TO = [10**places for places in range(11)]
_CEILING = 10**MAX_WHOLE_DIGITS
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_NEEDS_NO_ROUNDING = re.compile(rf"(\d{{1,{MAX_WHOLE_DIGITS}}})\.(\d{{1,8}})", re.ASCII)
_CONTEXT = Context(prec=2 * MAX_NUMBER_LENGTH, rounding=ROUND_HALF_UP)
_TOO_LARGE = Message("field.too_many_digits", limit=MAX_WHOLE_DIGITS)


def read_number(value: object) -> int:
    """A JSON number or decimal string, rounded half up to 8 decimals, times ONE."""
    if type(value) is int:
        if -_CEILING < value < _CEILING:
            return value * ONE
        raise InvalidEvent(None, _TOO_LARGE)
    if type(value) is float or (type(value) is str and len(value) <= MAX_NUMBER_LENGTH):
        return _read_decimal(value)
    raise _not_a_number(value)


@lru_cache(maxsize=1 << 14)
def _read_decimal(value: str | float) -> int:
    # A float prints as the shortest text that reads back the same: what the sender wrote, to 15 digits.
    text = str(value).strip()
    if usual := _NEEDS_NO_ROUNDING.fullmatch(text):
        return int(usual[1] + usual[2].ljust(8, "0"))
    if not _DECIMAL.fullmatch(text):
        raise _not_a_number(value)
    number = Decimal(text)
    if number.copy_abs() >= _CEILING:
        raise InvalidEvent(None, _TOO_LARGE)
    return int(number.scaleb(8, _CONTEXT).to_integral_value(context=_CONTEXT))


def _not_a_number(value: object) -> InvalidEvent:
    return InvalidEvent(None, Message("field.not_number", limit=MAX_NUMBER_LENGTH, value=quote(value)))


def divide_half_up(numerator: int, denominator: int) -> int:
    """Halves go away from zero. The denominator is positive."""
    rounded = (2 * abs(numerator) + denominator) // (2 * denominator)
    return rounded if numerator >= 0 else -rounded


def fixed(numerator: int, denominator: int, places: int, grouping: str = "") -> str:
    """The quotient with exactly `places` decimals, up to ten. A `grouping` of "," separates thousands."""
    # `divide_half_up` is written out, since a blocked order prints some twenty figures.
    rounded = (_TEN_TO[places] * abs(numerator) + (denominator >> 1)) // denominator
    digits = str(rounded).zfill(places + 1)
    whole = digits[:-places] if places else digits
    if grouping:
        whole = format(int(whole), grouping)
    if numerator < 0 and rounded:
        whole = "-" + whole
    return f"{whole}.{digits[-places:]}" if places else whole


def plain(number: int, scale: int = ONE, grouping: str = "") -> str:
    """With no needless zeros: a quantity or a price."""
    return fixed(number, scale, 10, grouping).rstrip("0").rstrip(".")


@lru_cache(maxsize=1 << 8)  # A base, such as NAV, recurs from one hit to the next.
def money(amount: int, grouping: str = "") -> str:
    return fixed(amount, AMOUNT, 2, grouping)


def ratio(value: int, base: int) -> str | None:
    return fixed(value, base, 6) if base > 0 else None


@lru_cache(maxsize=1 << 10)
def rate(limit: int) -> str:
    """A limit with at least two decimals: 0.10, 1.40, 0.005."""
    whole, _, fraction = plain(limit, RATE).partition(".")
    return f"{whole}.{fraction:0<2}"
