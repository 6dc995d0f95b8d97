"""Orders as the venue has them, and which of them a message means."""

from collections import defaultdict, deque
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from monitor.files.fix import tags, terms
from monitor.files.fix.messages import FixMessage
from monitor.files.fix.terms import Subject
from monitor.files.fix.unread import ONE_LEG
from monitor.files.imports.codes import Code
from monitor.files.imports.settle_dates import StatedDue
from monitor.model.wire import Fields

_NO_ID = ("", "NONE", "0", "UNKNOWN", "N/A", "[N/A]", "MANUAL")
_MOST_NAMESAKES = 64  # An engine that gives every order one id must not make each search longer.


class SettleTerms(NamedTuple):
    due: StatedDue | None


REGULAR = SettleTerms(None)  # On the market's usual day.


@dataclass(eq=False)
class Ticket:
    """One order as the monitor knows it. A chain takes a new one for a change not sent as an amend."""

    id: str
    source: FixMessage  # The message that says whose it is.
    account: str
    shares: dict[str, Decimal] = field(default_factory=dict)  # By account, if it is allocated.
    is_allocated_after: bool = False  # Then the shares are what each account got, and no mere proportion.
    order: Fields | None = None  # None if the log has only the venue's side of it.
    filled: Decimal = Decimal(0)
    has_accrued: bool = False


@dataclass(eq=False)
class Draft:
    """An event, before it is known which funds it is for."""

    event: Fields
    ticket: Ticket
    undoes: "Draft | None" = None
    is_busted: bool = False
    is_withdrawn: bool = False  # A later message showed that it did not happen.
    settles: SettleTerms | None = None  # Of a fill, if they were stated for it and not only for its order.


class ReplaceTerms(NamedTuple):
    """The terms of a replace that awaits its answer."""

    id: str
    message: FixMessage
    quantity: Decimal
    price: Decimal | None
    expiry: str | None
    settles: SettleTerms
    amend_id: str  # Empty unless the monitor has been told.


@dataclass(eq=False)
class Chain:
    """An order through all its ClOrdIDs. Quantities are in the monitor's units, and count all its tickets."""

    first_request: str
    tickets: list[Ticket]
    subject: Subject
    session: frozenset[str]
    day: str | None
    latest_request: str = ""
    venue_id: str = ""
    code: Code | None = None
    side: str = ""
    unit: str = ""
    price_type: str = ""
    quantity: Decimal = Decimal(0)  # As the venue last confirmed.
    price: Decimal | None = None
    expiry: str | None = None
    settles: SettleTerms = REGULAR
    acknowledged: tuple[str | None, SettleTerms] | None = None  # The venue's own terms, and their day.
    is_gross: bool = False  # A message has said that the clearing house does not net it.
    fills: list[Draft] = field(default_factory=list)
    filled: Decimal = Decimal(0)
    cumulative: Decimal | None = None  # What the venue says is filled.
    uncounted: Decimal = Decimal(0)  # Filled before the venue started its count again.
    earlier_days: Decimal = Decimal(0)  # Filled on days before the log.
    unanswered: dict[str, ReplaceTerms | None] = field(default_factory=dict)  # By ClOrdID; None for a cancel.
    replaced_order: tuple[str, str] | None = None  # The ClOrdID and OrderID whose cancel is yet to come.
    end: Draft | None = None
    is_end_provisional: bool = False
    is_rejected: bool = False
    is_called_rejected: bool = False  # By a status report, and by no reject.
    why_left_out: str = ""
    is_reported: bool = False
    has_reported_fills: bool = False  # By execution reports, as against trade capture reports.
    is_live_another_day: bool = False
    is_at_market: bool = False

    @property
    def ticket(self) -> Ticket:
        return self.tickets[-1]

    @property
    def market(self) -> str | None:
        return self.code.market if self.code else None

    @property
    def is_requested(self) -> bool:
        return self.ticket.order is not None

    @property
    def is_left_out(self) -> bool:
        return bool(self.why_left_out)

    @property
    def is_open(self) -> bool:
        return self.end is None and (self.filled < self.quantity or not self.is_requested)

    def lasts_until(self, day: str | None) -> bool:
        return (self.expiry or self.day or "") >= (day or "")

    def on_ticket(self, quantity: Decimal) -> Decimal:
        """What is left of a quantity of the whole chain, after the fills of its earlier tickets."""
        return quantity - (self.filled - self.ticket.filled)


def venue_id_of(message: FixMessage) -> str:
    return _id_in(message, tags.ORDER_ID)


def _id_in(message: FixMessage, tag: int) -> str:
    text = message.text(tag)
    if text.upper() in _NO_ID and (tag, text) not in ((tags.CL_ORD_ID, "0"), (tags.ORIG_CL_ORD_ID, "0")):
        return ""
    # Each leg of a multileg order is followed as an order of its own.
    if message.text(tags.MULTILEG_REPORTING_TYPE) == ONE_LEG:
        return f"{text}/{message.text(tags.SECURITY_ID, tags.SYMBOL)}"
    return text


class Chains:
    """Finds a message's order. An id is unique only within a day and a session, so several may have it."""

    def __init__(self) -> None:
        self.all: list[Chain] = []
        self._accounts: set[str] = set()
        self._named: dict[tuple[int, str], deque[Chain]] = defaultdict(lambda: deque(maxlen=_MOST_NAMESAKES))

    def start(self, message: FixMessage, day: str | None, id_: str) -> Chain:
        subject = terms.subject_of(message)
        request = message.text(tags.CL_ORD_ID)
        if message.kind in ("F", "G", "8"):
            request = message.text(tags.ORIG_CL_ORD_ID) or request
        chain = Chain(
            request, [Ticket(id_, message, subject.account)], subject, message.session, day, request
        )
        self.all.append(chain)
        self._accounts.add(subject.account)
        self._name(chain, message)
        return chain

    def has_account(self, account: str) -> bool:
        return bool(account) and account in self._accounts

    def latest(self, request: str) -> Chain | None:
        chains = self._named.get((tags.CL_ORD_ID, request))
        return chains[-1] if chains else None

    def follow(
        self, message: FixMessage, day: str | None, *, is_trade: bool = False, looks_back: bool = False
    ) -> Chain:
        """The message's order, which is a new one if the log has not shown it."""
        chain = self.find(message, day, is_trade=is_trade, looks_back=looks_back)
        if chain is None:
            first = _id_in(message, tags.ORIG_CL_ORD_ID) or _id_in(message, tags.CL_ORD_ID)
            return self.start(message, day, first or venue_id_of(message))
        if not chain.is_requested:
            chain.subject = chain.subject.completed_by(terms.subject_of(message))
            if not chain.ticket.account and chain.subject.account:
                chain.ticket.account, chain.ticket.source = chain.subject.account, message
        self._name(chain, message)
        return chain

    def find(
        self, message: FixMessage, day: str | None, *, is_trade: bool = False, looks_back: bool = False
    ) -> Chain | None:
        """A message that `looks_back`, such as a bust, may mean an order that is over."""
        subject, venue_id, session = terms.subject_of(message), venue_id_of(message), message.session

        def likeness(chain: Chain) -> tuple[bool, ...]:
            is_same_at_venue = bool(venue_id) and chain.venue_id == venue_id
            return (
                not chain.subject.is_other_trade(subject),
                not chain.subject.is_other_account(subject),
                chain.is_requested and chain.session == session and chain.lasts_until(day),
                chain.is_requested and is_same_at_venue and not chain.is_rejected and chain.day == day,
                chain.is_requested and is_same_at_venue and chain.is_open,
                chain.day == day,
                chain.is_requested,
                is_same_at_venue,
                chain.session == session,
                not chain.is_rejected,
            )

        def may_be_meant(chain: Chain, tag: int) -> bool:
            is_today = chain.day == day
            if chain.is_requested and is_today and not is_trade and tag != tags.ORDER_ID:
                return True  # A reject may fill its required fields with anything.
            by_own_id = chain.is_requested and tag != tags.ORDER_ID
            if not chain.is_requested and chain.session != session and venue_id not in ("", chain.venue_id):
                return False
            if chain.subject.is_other_trade(subject) or (
                chain.subject.is_other_account(subject) and not (by_own_id and (is_today or chain.expiry))
            ):
                return False
            return is_today or looks_back or _goes_on(chain, message, day, tag)

        for tag in (tags.ORIG_CL_ORD_ID, tags.CL_ORD_ID, tags.ORDER_ID):
            named = self._named.get(_key(message, tag), ())
            if chains := [chain for chain in reversed(named) if may_be_meant(chain, tag)]:
                return max(chains, key=likeness)
        return None

    def _name(self, chain: Chain, message: FixMessage) -> None:
        chain.venue_id = chain.venue_id or venue_id_of(message)
        for tag in (tags.ORIG_CL_ORD_ID, tags.CL_ORD_ID, tags.ORDER_ID):
            key = _key(message, tag)
            if key[1] and chain not in self._named[key]:
                self._named[key].append(chain)


def _key(message: FixMessage, tag: int) -> tuple[int, str]:
    return tags.ORDER_ID if tag == tags.ORDER_ID else tags.CL_ORD_ID, _id_in(message, tag)


def _goes_on(chain: Chain, message: FixMessage, day: str | None, tag: int) -> bool:
    """Whether a message is about this order of another day, and not about a new one that has its id."""
    if tag == tags.ORDER_ID and _id_in(message, tags.CL_ORD_ID):
        return False
    if chain.filled and (so_far := terms.quantity_of(message, tags.CUM_QTY, chain.unit)) is not None:
        return so_far > (terms.quantity_of(message, tags.LAST_QTY, chain.unit) or 0)
    if not chain.is_open:
        return False
    is_same_at_venue = chain.venue_id in ("", venue_id_of(message)) or not venue_id_of(message)
    return chain.lasts_until(day) or (tag != tags.ORDER_ID and is_same_at_venue)
