"""The events of a log so far, and the orders that they belong to."""

from collections import Counter
from decimal import Decimal

from monitor.files.fix import settlement, tags, terms
from monitor.files.fix.chains import Chain, Chains, Draft, SettleTerms, Ticket
from monitor.files.fix.days import NO_EXPIRY
from monitor.files.fix.messages import FixMessage
from monitor.files.fix.unread import why_unsupported
from monitor.files.imports.job import Job
from monitor.model.wire import Fields

SENT_AGAIN = "sent again, and counted once"


class Transcript:
    """What the readers of requests, answers and trades share. `day` is that of the message in hand."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.summary = job.summary
        self.chains = Chains()
        self.drafts: list[Draft] = []
        self.day: str | None = None
        self._uses: Counter[tuple[str, str | None, str]] = Counter()

    def emit(self, kind: str, ticket: Ticket, **fields: object) -> Draft:
        self.drafts.append(Draft({"type": kind, "date": self.day, **fields}, ticket))
        return self.drafts[-1]

    def new_id(self, space: str, wanted: str, qualifier: str = "") -> str:
        """An id that no other event of this space and day has."""
        uses, key = self._uses, (space, self.day, wanted)
        uses[key] += 1
        return wanted if uses[key] == 1 else self.new_id(space, f"{wanted}/{qualifier or uses[key]}")

    def leaves_out(self, chain: Chain, message: FixMessage) -> bool:
        if not chain.is_left_out and (why := why_unsupported(self.job, message)):
            self.leave_out(chain, why, message)
        return chain.is_left_out

    def leave_out(self, chain: Chain, why: str, message: FixMessage) -> None:
        chain.why_left_out = why
        self.summary.left_out(why, chain.ticket.id or message.place)

    def quantity(self, chain: Chain, message: FixMessage, tag: int) -> Decimal | None:
        if not message.has_amount(tag):
            return Decimal(0) if message.text(tag) else None
        if chain.code is None and terms.names_instrument(message):
            chain.code, chain.unit = terms.instrument_of(self.job, message), ""
        chain.unit = chain.unit or terms.unit_of(
            self.job, message, chain.code.family if chain.code else "bond"
        )
        return terms.quantity_of(message, tag, chain.unit)

    def so_far(self, chain: Chain, message: FixMessage) -> Decimal | None:
        """What the venue says is filled of the whole chain."""
        stated = self.quantity(chain, message, tags.CUM_QTY)
        return None if stated is None else stated + chain.uncounted

    def trade_terms(self, chain: Chain, message: FixMessage) -> Fields:
        chain.code = chain.code or terms.instrument_of(self.job, message)
        chain.side = chain.side or terms.side_of(message, chain.code)
        return {"side": chain.side, "instrument": chain.code.id, **terms.parties_of(message)}

    def settle_terms(self, chain: Chain, message: FixMessage) -> SettleTerms | None:
        return settlement.stated_terms(
            self.summary, chain, message, self.day, chain.ticket.id or message.place
        )

    def order(self, chain: Chain, stated: Fields) -> None:
        """Asks for the chain's ticket, on the chain's terms."""
        ticket, expiry = chain.ticket, None if chain.expiry == NO_EXPIRY else chain.expiry
        fields = {
            "id": ticket.id,
            **stated,
            "quantity": chain.on_ticket(chain.quantity),
            "price": chain.price,
            "settle_date": settlement.settle_date(self.summary, chain, chain.settles, self.day),
        }
        ticket.order = self.emit("order", ticket, **fields, valid_until=expiry).event

    def amend(self, id_: str, chain: Chain, quantity: Decimal, price: Decimal | None) -> None:
        ticket = chain.ticket
        # A request that crossed the last fill or a cancel has nothing left to change.
        if ticket.order is None or chain.end or chain.filled > quantity:
            return
        ticket.order["price"] = ticket.order["price"] or price
        self.emit("amend", ticket, id=id_, order=ticket.id, quantity=chain.on_ticket(quantity), price=price)

    def end(self, chain: Chain, so_far: Decimal | None, is_provisional: bool = False) -> None:
        if chain.is_end_provisional:
            self.reopen(chain)
        if chain.end is None and chain.ticket.id:
            filled = None if so_far is None else max(chain.on_ticket(so_far), Decimal(0))
            chain.end = self.emit("cancel", chain.ticket, order=chain.ticket.id, filled=filled)
            chain.is_end_provisional = is_provisional

    def reopen(self, chain: Chain) -> None:
        if chain.end:
            chain.end.is_withdrawn = True
        chain.end, chain.is_end_provisional = None, False
