"""Which accounts an order is for, as its request says, or an allocation after its fills."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from monitor.files.fix import settlement, tags, terms, unread
from monitor.files.fix.chains import Chain, Draft, Ticket
from monitor.files.fix.messages import FixMessage
from monitor.files.fix.splits import apportion
from monitor.files.fix.transcript import Transcript

# For each type of message, the tags of its id, of the id that it replaces or cancels, and of which it does.
_ID_TAGS = {
    "J": (tags.ALLOC_ID, tags.REF_ALLOC_ID, tags.ALLOC_TRANS_TYPE),
    "AS": (tags.ALLOC_REPORT_ID, tags.ALLOC_REPORT_REF_ID, tags.ALLOC_TRANS_TYPE),
    "AK": (tags.CONFIRM_ID, tags.CONFIRM_REF_ID, tags.CONFIRM_TRANS_TYPE),
}
_CANCEL, _REJECTS = "2", ("1", "2", "5")


def _stated_shares(message: FixMessage, unit: str) -> dict[str, Decimal]:
    shares: dict[str, Decimal] = defaultdict(Decimal)
    if tags.ALLOC_ACCOUNT in message.fields:
        for entry in message.entries(tags.ALLOC_ACCOUNT, (tags.ALLOC_QTY,)):
            shares[entry.text(tags.ALLOC_ACCOUNT)] += terms.quantity_of(entry, tags.ALLOC_QTY, unit) or 0
    return dict(shares)


def shares_in(message: FixMessage, unit: str, quantity: Decimal) -> dict[str, Decimal] | None:
    """Empty if the message allocates nothing, and None if its parts are not the whole."""
    shares = _stated_shares(message, unit)
    if len(shares) == 1 and not any(shares.values()):
        return dict.fromkeys(shares, quantity)
    return shares if not shares or sum(shares.values()) == quantity else None


@dataclass
class _Allocation:
    message: FixMessage
    chains: tuple[Chain, ...]
    shares: dict[str, Decimal]
    fill: Draft | None = None  # If it came with one, and is for that alone.


class Allocations:
    """Gathers the allocations that follow fills, and applies those that stand at the end of the log."""

    def __init__(self, transcript: Transcript) -> None:
        self._transcript = transcript
        self._standing: dict[tuple[str | None, str, str], list[_Allocation]] = defaultdict(list)
        self._days: dict[tuple[str, str], str | None] = {}  # The latest day of each type and id.
        self._by_execution: dict[str, Chain] = {}

    def of_fill(self, chain: Chain, report: FixMessage, fill: Draft) -> None:
        """A report may allocate its own fill, or repeat the shares of the whole order."""
        self._by_execution[report.text(tags.EXEC_ID)] = chain
        if shares := shares_in(report, chain.unit, fill.event["quantity"]):
            self._standing[None, report.kind, ""].append(_Allocation(report, (chain,), shares, fill))
        elif shares is None and not fill.ticket.shares:
            whole = terms.quantity_of(report, tags.ORDER_QTY, chain.unit) or chain.quantity
            fill.ticket.shares = (whole and shares_in(report, chain.unit, whole)) or {}
            if not fill.ticket.shares:
                unread.name_unread(
                    self._transcript.summary, "allocations (80) that do not add up", report.place
                )

    def read(self, message: FixMessage) -> None:
        transcript, kind = self._transcript, message.kind
        id_tag, reference_tag, action_tag = _ID_TAGS[kind]
        id_ = message.text(id_tag) or message.place
        if message.text(action_tag) in ("1", _CANCEL):
            self._withdraw(kind, message.text(reference_tag) or id_)
        is_void = message.text(action_tag) == _CANCEL or message.text(tags.ALLOC_STATUS) in _REJECTS
        if is_void or tags.ALLOC_ACCOUNT not in message.fields:
            return
        chains = self._chains_in(message)
        if not chains:
            transcript.summary.left_out("allocations of orders that are not in the log", id_)
            return
        allocation = _Allocation(message, chains, _stated_shares(message, chains[0].unit))
        self._days[kind, id_] = transcript.day
        parts = self._standing[transcript.day, kind, id_]  # A long one comes in several messages.
        if all(part.shares != allocation.shares for part in parts):
            parts.append(allocation)

    def acknowledge(self, message: FixMessage) -> None:
        if message.text(tags.ALLOC_STATUS) in _REJECTS:
            kind = "J" if message.kind == "P" else "AS"
            self._withdraw(kind, message.text(_ID_TAGS[kind][0]))

    def _withdraw(self, kind: str, id_: str) -> None:
        if (kind, id_) in self._days:
            self._standing.pop((self._days[kind, id_], kind, id_), None)
            self._transcript.summary.note("allocations that were replaced, cancelled or refused", id_)
        else:
            self._transcript.summary.left_out("changes to allocations that are not in the log", id_)

    def _chains_in(self, message: FixMessage) -> tuple[Chain, ...]:
        """Empty unless the log has them all."""
        transcript, allocation = self._transcript, message.text(tags.ALLOC_ID)
        found = [
            transcript.chains.find(order.overlaid({tags.ACCOUNT: ""}), transcript.day, looks_back=True)
            for order in message.group(tags.NO_ORDERS, (tags.CL_ORD_ID, tags.ORDER_ID))
        ]
        if None in found:
            found = [self._by_execution.get(name) for name in message.texts(tags.EXEC_ID)]
        if not found and (parts := self._standing.get((self._days.get(("J", allocation)), "J", allocation))):
            return parts[0].chains
        chains = tuple(dict.fromkeys(chain for chain in found if chain and chain.unit))
        return chains if all(chain in chains for chain in found) else ()

    def apply(self) -> None:
        by_orders: dict[frozenset[Chain], list[_Allocation]] = defaultdict(list)
        for allocation in (part for parts in self._standing.values() for part in parts):
            if not (allocation.fill and (allocation.fill.is_busted or allocation.fill.is_withdrawn)):
                by_orders[frozenset(allocation.chains)].append(allocation)
        for allocations in by_orders.values():
            tickets = [ticket for chain in allocations[0].chains for ticket in chain.tickets if ticket.filled]
            shares = _shares_of_all(allocations, sum((ticket.filled for ticket in tickets), Decimal(0)))
            if shares is None:
                why = "allocations that do not add up to the fills of the orders"
                self._transcript.summary.left_out(why, allocations[0].chains[0].ticket.id)
                continue
            _share_out(shares, tickets, allocations[-1].message)
            for allocation in allocations:
                if allocation.fill is None:
                    self._read_other_fields(allocation, tickets)

    def _read_other_fields(self, allocation: _Allocation, tickets: list[Ticket]) -> None:
        summary, message = self._transcript.summary, allocation.message
        item = message.text(_ID_TAGS[message.kind][0]) or message.place
        for chain in allocation.chains:
            settlement.settle_booked(summary, chain, chain.fills, message, item)
        have_interest = any(ticket.has_accrued for ticket in tickets)
        unread.name_unread_totals(summary, message, allocation.chains[0].day, have_interest, item)
        if len(set(message.texts(tags.ALLOC_PRICE, tags.ALLOC_AVG_PX))) > 1:
            unread.name_unread(summary, "a price for each account (153, 366)", item)


def _shares_of_all(allocations: list[_Allocation], filled: Decimal) -> dict[str, Decimal] | None:
    """An instruction, its report and its confirmations each tell of the same shares, whole or in parts."""
    candidates = [[allocation] for allocation in reversed(allocations)]
    for kind in dict.fromkeys(allocation.message.kind for allocation in reversed(allocations)):
        candidates.append([allocation for allocation in allocations if allocation.message.kind == kind])
    for parts in candidates:
        shares: dict[str, Decimal] = defaultdict(Decimal)
        for account, share in (item for part in parts for item in part.shares.items()):
            shares[account] += share
        if filled and sum(shares.values()) == filled:
            return dict(shares)
    return None


def _share_out(shares: dict[str, Decimal], tickets: list[Ticket], source: FixMessage) -> None:
    for ticket in tickets:
        ticket.shares, ticket.source = apportion(ticket.filled, shares), source
        ticket.is_allocated_after = True
        shares = {account: share - ticket.shares[account] for account, share in shares.items()}
