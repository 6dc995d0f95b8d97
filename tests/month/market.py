"""The bonds that the month is about, and a trade in them."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

PLEDGE_RATE = Decimal("0.98")
ACCRUED = Decimal("0.65")


class Bond(NamedTuple):
    kind: str
    market: str
    issuer: str | None = None
    maturity: str = "2033-06-15"


BONDS = {
    "PLEDGE.SH": Bond("treasury", "sse"),
    "PLEDGE.SZ": Bond("treasury", "szse"),
    "PLEDGE.IB": Bond("treasury", "interbank"),
    "TERM.IB": Bond("policy_bank", "interbank"),
    "GOV.SH": Bond("treasury", "sse"),
    "GOV.SZ": Bond("treasury", "szse"),
    "GOV.IB": Bond("treasury", "interbank"),
    "BILL.IB": Bond("treasury", "interbank", maturity="2027-03-15"),
    "POWER.SH": Bond("corporate", "sse", "POWER"),
    "RAIL.IB": Bond("mtn", "interbank", "RAIL"),
    "NEW.IB": Bond("mtn", "interbank", "RAIL"),
}
SHORT_GOVERNMENT = "BILL.IB"
NEW_ISSUE = "NEW.IB"
PLEDGED_IN = {"sse": "PLEDGE.SH", "szse": "PLEDGE.SZ", "interbank": "PLEDGE.IB"}
TRADED_IN = {"sse": "GOV.SH", "szse": "GOV.SZ", "interbank": "GOV.IB"}


class Trade(NamedTuple):
    """A bond trades at the day's price. A contract's quantity is its principal."""

    side: str
    market: str
    quantity: int
    bond: str | None = None
    settles: date | None = None  # If it was agreed, and is not the market's custom.
    maturity: date | None = None
    collateral: tuple[str, int] | None = None

    @property
    def is_primary(self):
        return self.bond == NEW_ISSUE

    @property
    def accrued(self):
        return 0 if self.is_primary else ACCRUED

    def of(self, quantity):
        return self._replace(quantity=quantity)
