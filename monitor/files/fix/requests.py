"""What the firm sends: orders, replaces and cancels; and the rejects that name one of them."""

from decimal import Decimal

from monitor.files.fix import tags, terms, unread
from monitor.files.fix.allocations import shares_in
from monitor.files.fix.chains import Chain, ReplaceTerms
from monitor.files.fix.days import NO_EXPIRY, expiry_of
from monitor.files.fix.messages import FixMessage
from monitor.files.fix.replaces import ask_replace, refuse
from monitor.files.fix.transcript import SENT_AGAIN, Transcript

_CONTENT = (
    *(tags.MSG_TYPE, tags.ORIG_CL_ORD_ID, tags.ACCOUNT, tags.SIDE, tags.SYMBOL, tags.SECURITY_ID),
    *(tags.ORDER_QTY, tags.PRICE),
)
_FILLED, _CANCELLED_OR_EXPIRED = "2", ("4", "C")


class SentRequests:
    """Reads each request once, however often it was sent."""

    def __init__(self, transcript: Transcript) -> None:
        self._transcript = transcript
        self._numbers: dict[tuple[str | None, ...], set[str]] = {}  # The sequence numbers of each request.
        # By sender, day and sequence number. A list or a cross is several requests.
        self._sent: dict[tuple[str, ...], list[tuple[Chain, FixMessage]]] = {}

    def order(self, message: FixMessage) -> None:
        if self._is_repeat(message):
            return
        transcript, request = self._transcript, message.text(tags.CL_ORD_ID)
        id_, earlier = transcript.new_id("order", request), transcript.chains.latest(request)
        # The monitor keeps the id of an earlier day's order taken while that is open.
        if id_ == request and earlier and self._is_still_reserved(earlier):
            id_ = transcript.new_id("order", request)
        if earlier and earlier.day == transcript.day and _is_answered_unasked(earlier):
            transcript.summary.left_out("the link to reports that stand before their order in the log", id_)
        if id_ != request:
            transcript.summary.note("orders that reuse a ClOrdID of that day, renamed", id_)
        chain = transcript.chains.start(message, transcript.day, id_)
        self._remember(chain, message)
        if transcript.leaves_out(chain, message):
            return
        chain.quantity = transcript.quantity(chain, message, tags.ORDER_QTY) or Decimal(0)
        if not chain.quantity:
            of_cash = " for an amount of cash," if message.text(tags.CASH_ORDER_QTY) else ""
            transcript.leave_out(chain, f"orders{of_cash} with no quantity", message)
            return
        shares = shares_in(message, chain.unit, chain.quantity)
        if shares is None:
            transcript.leave_out(chain, "orders whose allocations (80) do not add up to them", message)
            return
        chain.ticket.shares, chain.price_type = shares, message.text(tags.PRICE_TYPE)
        chain.price, chain.expiry = terms.price_of(message, tags.PRICE), expiry_of(message, None)
        chain.is_at_market = chain.price is None
        accrued = terms.accrued_of(message, chain.quantity)
        stated = transcript.trade_terms(chain, message)
        chain.settles = transcript.settle_terms(chain, message) or chain.settles
        transcript.order(chain, {**stated, "accrued": accrued})
        unread.name_unread_fields(transcript.summary, message, transcript.day, id_)

    def _is_still_reserved(self, chain: Chain) -> bool:
        is_dated = chain.is_requested and chain.expiry != NO_EXPIRY
        return is_dated and chain.is_open and chain.lasts_until(self._transcript.day)

    def replace(self, message: FixMessage) -> None:
        if (chain := self._changed_by(message)) and not self._transcript.leaves_out(chain, message):
            ask_replace(self._transcript, chain, message)

    def cancel(self, message: FixMessage) -> None:
        if chain := self._changed_by(message):
            chain.unanswered[message.text(tags.CL_ORD_ID)] = None

    def _changed_by(self, message: FixMessage) -> Chain | None:
        if self._is_repeat(message):
            return None
        chain = self._transcript.chains.follow(message, self._transcript.day)
        self._remember(chain, message)
        return chain

    def _is_repeat(self, message: FixMessage) -> bool:
        transcript, request = self._transcript, message.need(tags.CL_ORD_ID, str)
        account = terms.subject_of(message).account
        content = (*message.content(*_CONTENT), *sorted(message.texts(tags.ALLOC_ACCOUNT)))
        numbers = self._numbers.setdefault((transcript.day, request, account, *content), set())
        number, earlier = message.text(tags.MSG_SEQ_NUM), transcript.chains.latest(request)
        # A chain may keep one ClOrdID, and a rejected order may be tried again under its own.
        # Only the sequence number then tells a copy.
        may_recur = message.text(tags.ORIG_CL_ORD_ID) == request or (
            earlier is not None and earlier.is_rejected and not message.is_resent
        )
        is_repeat = number in numbers if may_recur else bool(numbers)
        numbers.add(number)
        if is_repeat:
            transcript.summary.note(SENT_AGAIN, request)
        return is_repeat

    def _remember(self, chain: Chain, message: FixMessage) -> None:
        key = _sequence(message, tags.SENDER, tags.MSG_SEQ_NUM)
        if key not in self._sent or self._sent[key][0][1].line != message.line:
            self._sent[key] = []
        self._sent[key].append((chain, message))

    def cancel_reject(self, message: FixMessage) -> None:
        if chain := self._transcript.chains.find(message, self._transcript.day):
            refuse(self._transcript, chain, _request_refused(chain, message))
            if not chain.is_requested or not chain.is_open or chain.unanswered:
                return
            if message.text(tags.ORD_STATUS) == _FILLED:
                chain.cumulative = max(chain.cumulative or Decimal(0), chain.quantity)
            elif message.text(tags.ORD_STATUS) in _CANCELLED_OR_EXPIRED:
                # The report that ended it may be yet to come, with the quantity filled.
                self._transcript.end(chain, None, is_provisional=True)

    def reject(self, message: FixMessage) -> None:
        """Of the session or the application. It may as well be about a heartbeat or a quote."""
        transcript, kind = self._transcript, message.text(tags.REF_MSG_TYPE)
        named = message.text(tags.BUSINESS_REJECT_REF_ID)
        sent = self._sent.get(_sequence(message, tags.TARGET, tags.REF_SEQ_NUM), [])
        refused = [
            (chain, request.text(tags.CL_ORD_ID))
            for chain, request in sent
            if message.text(tags.REF_SEQ_NUM) and kind in ("", request.kind)
        ]
        if named and kind in ("", "D", "E", "F", "G"):
            chain = transcript.chains.find(message.overlaid({tags.CL_ORD_ID: named}), transcript.day)
            refused = [(chain, named)] if chain else refused
        for chain, request in refused:
            reject_request(transcript, chain, request, None)


def reject_request(transcript: Transcript, chain: Chain, request: str, so_far: Decimal | None) -> None:
    """The reject of a replace or a cancel leaves the order as it was."""
    if request in chain.unanswered or request not in (chain.first_request, chain.latest_request):
        refuse(transcript, chain, request)
    else:
        chain.is_rejected = True
        transcript.end(chain, so_far)


def _is_answered_unasked(chain: Chain) -> bool:
    return not chain.is_requested and (bool(chain.filled) or chain.end is not None)


def _request_refused(chain: Chain, message: FixMessage) -> str:
    """Some venues answer under the order's ClOrdID, and not the request's."""
    request = message.text(tags.CL_ORD_ID)
    if request in chain.unanswered or request not in ("", chain.latest_request):
        return request
    is_of_replace = {"1": False, "2": True}.get(message.text(tags.CXL_REJ_RESPONSE_TO))
    fitting = (
        name
        for name, asked in chain.unanswered.items()
        if is_of_replace in (None, isinstance(asked, ReplaceTerms))
    )
    return next(fitting, request)


def _sequence(message: FixMessage, party_tag: int, number_tag: int) -> tuple[str, ...]:
    """Sequence numbers start again each day."""
    return message.text(party_tag), message.text(tags.SENDING_TIME)[:8], message.text(number_tag)
