"""A change of an order's terms. The monitor hears of an increase before the venue, and of the rest after."""

from decimal import Decimal

from monitor.files.fix import settlement, tags, terms, unread
from monitor.files.fix.allocations import shares_in
from monitor.files.fix.chains import Chain, ReplaceTerms, Ticket, venue_id_of
from monitor.files.fix.days import NO_EXPIRY, expiry_of
from monitor.files.fix.messages import FixMessage
from monitor.files.fix.transcript import Transcript

_KEPT_BY_RENEWAL = ("side", "instrument", "counterparty", "settlement", "trader", "accrued")


def ask_replace(transcript: Transcript, chain: Chain, message: FixMessage) -> None:
    request = message.text(tags.CL_ORD_ID)
    quantity = transcript.quantity(chain, message, tags.ORDER_QTY) or chain.quantity
    price = terms.price_of(message, tags.PRICE, chain.price_type) or chain.price
    expiry = expiry_of(message, transcript.day) or chain.expiry
    settles = transcript.settle_terms(chain, message) or chain.settles
    asked = ReplaceTerms(transcript.new_id("order", request), message, quantity, price, expiry, settles, "")
    if chain.is_requested:
        unread.name_unread_fields(transcript.summary, message, transcript.day, chain.ticket.id)
        if chain.subject.is_other_trade(terms.subject_of(message)):
            unread.name_unread(transcript.summary, "another side or instrument in a replace", chain.ticket.id)
        is_increase = quantity > chain.quantity or quantity * (price or 0) > chain.quantity * (
            chain.price or 0
        )
        if is_increase and chain.is_open:
            # A new ticket will take the request's own id.
            is_renewal = _renewal(transcript, chain, asked) is not None
            asked = asked._replace(amend_id=f"{asked.id}/raised" if is_renewal else asked.id)
            transcript.amend(asked.amend_id, chain, quantity, price)
    chain.unanswered[request] = asked


def refuse(transcript: Transcript, chain: Chain, request: str) -> None:
    asked = chain.unanswered.pop(request, None)
    if asked and asked.amend_id:
        standing = _last_told(chain) or chain
        transcript.amend(f"{asked.id}/refused", chain, standing.quantity, standing.price)


def _last_told(chain: Chain) -> ReplaceTerms | None:
    """An increase that the monitor has heard of, and the venue has yet to answer."""
    return next((asked for asked in reversed(chain.unanswered.values()) if asked and asked.amend_id), None)


def request_confirmed(transcript: Transcript, chain: Chain, report: FixMessage, is_replaced: bool) -> str:
    """The replace that a report shows to be in force, if any. Not every venue says "replaced"."""
    waiting = {request: asked for request, asked in chain.unanswered.items() if asked}
    if not waiting:
        return ""
    request = report.text(tags.CL_ORD_ID)
    if request in waiting and (is_replaced or request != chain.latest_request):
        return request
    # It came under the old ClOrdID, so the terms must tell.
    quantity = transcript.quantity(chain, report, tags.ORDER_QTY)
    price = terms.price_of(report, tags.PRICE, chain.price_type)
    if not is_replaced and quantity in (None, chain.quantity) and price in (None, chain.price):
        return ""
    fitting = (
        request
        for request, asked in waiting.items()
        if quantity in (None, asked.quantity) and price in (None, asked.price)
    )
    return next(fitting, "")


def confirm(transcript: Transcript, chain: Chain, report: FixMessage, request: str, is_new: bool) -> None:
    """`is_new` if the venue has put a new order in the place of the old."""
    asked = chain.unanswered.pop(request)
    assert asked is not None
    if not chain.is_requested:
        _name_unknown_order(transcript, chain, report)
        return
    venue_id = venue_id_of(report) or chain.venue_id
    if is_new or venue_id != chain.venue_id:
        if is_new and chain.end is None:
            chain.replaced_order = chain.latest_request, chain.venue_id
        transcript.reopen(chain)
        stated = transcript.quantity(chain, report, tags.CUM_QTY)
        if stated == (transcript.quantity(chain, report, tags.LAST_QTY) or 0):
            chain.uncounted = max(chain.filled, chain.cumulative or Decimal(0))
    chain.latest_request, chain.venue_id = report.text(tags.CL_ORD_ID) or request, venue_id
    _settle(transcript, chain, asked, _as_reported(transcript, chain, report, asked))


def follow_restatement(transcript: Transcript, chain: Chain, report: FixMessage, is_replaced: bool) -> None:
    """A report of the order's terms that answers no request in the log."""
    if not chain.is_requested:
        if is_replaced:
            _name_unknown_order(transcript, chain, report)
        return
    standing = ReplaceTerms(
        "", chain.ticket.source, chain.quantity, chain.price, chain.expiry, chain.settles, ""
    )
    stated = _as_reported(transcript, chain, report, standing)
    if stated != standing and chain.end is None:
        why = "any request for terms that the venue changed unasked, which are read as it reports them"
        transcript.summary.left_out(why, chain.ticket.id)
        id_ = transcript.new_id("order", f"{chain.ticket.id}/restated")
        _settle(transcript, chain, standing, stated._replace(id=id_))


def _name_unknown_order(transcript: Transcript, chain: Chain, report: FixMessage) -> None:
    transcript.summary.left_out("replaces of orders that are not in the log", chain.ticket.id or report.place)


def _as_reported(
    transcript: Transcript, chain: Chain, report: FixMessage, asked: ReplaceTerms
) -> ReplaceTerms:
    total = transcript.quantity(chain, report, tags.ORDER_QTY)
    quantity = total + chain.uncounted if total else asked.quantity
    # A venue that declines part of an order may lower only what is left of it.
    left, so_far = transcript.quantity(chain, report, tags.LEAVES_QTY), transcript.so_far(chain, report)
    if left and so_far is not None:
        quantity = so_far + left
    price = asked.price and (terms.price_of(report, tags.PRICE, chain.price_type) or asked.price)
    # Engines write "day" for any order whose time in force they do not keep.
    expiry = expiry_of(report, None) or asked.expiry
    if _last_day(transcript, chain, expiry) == _last_day(transcript, chain, asked.expiry):
        expiry = asked.expiry
    return asked._replace(quantity=quantity, price=price, expiry=expiry)


def _settle(transcript: Transcript, chain: Chain, asked: ReplaceTerms, agreed: ReplaceTerms) -> None:
    was_open, told = chain.is_open, asked if asked.amend_id else None
    renewal = _renewal(transcript, chain, agreed)
    if renewal is None and not was_open and not told and agreed.quantity > chain.filled:
        renewal = Ticket(agreed.id, chain.ticket.source, chain.ticket.account, chain.ticket.shares)
    chain.quantity, chain.price, chain.expiry = agreed.quantity, agreed.price, agreed.expiry
    if agreed.settles != chain.settles:
        chain.settles, chain.acknowledged = agreed.settles, None
    if renewal and chain.end is None:
        if told and told.amend_id == renewal.id:
            renewal.id += "/renewed"
        _renew(transcript, chain, renewal)
    elif agreed.quantity < chain.filled or not chain.on_ticket(agreed.quantity):
        transcript.end(chain, chain.filled)
    elif _last_told(chain):
        return  # A later increase must stay reserved.
    elif told is None:
        if was_open:
            transcript.amend(agreed.id, chain, agreed.quantity, agreed.price)
    elif (told.quantity, told.price) != (agreed.quantity, agreed.price):
        transcript.amend(f"{agreed.id}/confirmed", chain, agreed.quantity, agreed.price)


def _last_day(transcript: Transcript, chain: Chain, expiry: str | None) -> str | None:
    """As the monitor would have it, which knows no order without an end."""
    return transcript.day if expiry == NO_EXPIRY else expiry or chain.day


def _renewal(transcript: Transcript, chain: Chain, asked: ReplaceTerms) -> Ticket | None:
    """A new ticket, if the replace changes the last day, the settlement day or the funds."""
    old, message = chain.ticket, asked.message
    account = terms.subject_of(message).account or old.account
    shares = old.shares if message is old.source else shares_in(message, chain.unit, asked.quantity)
    if shares is None:
        unread.name_unread(transcript.summary, "allocations (80) that do not add up to a replace", old.id)
    shares = shares or old.shares
    is_same_owner = _proportions(shares) == _proportions(old.shares) and (shares or account == old.account)
    last_days = {_last_day(transcript, chain, expiry) for expiry in (asked.expiry, chain.expiry)}
    settles_alike = settlement.is_same_day(chain, asked.settles, chain.settles, transcript.day)
    if is_same_owner and len(last_days) == 1 and settles_alike:
        return None
    if shares is not old.shares and chain.filled and not is_same_owner:
        unread.name_unread(transcript.summary, "new allocations of what was filled before a replace", old.id)
    return Ticket(asked.id, message, account, shares)


def _proportions(shares: dict[str, Decimal]) -> dict[str, Decimal]:
    total = sum(shares.values())
    return {account: share / total for account, share in shares.items()}


def _renew(transcript: Transcript, chain: Chain, ticket: Ticket) -> None:
    old = chain.ticket
    assert old.order is not None
    transcript.end(chain, chain.filled)
    if chain.quantity > chain.filled:
        chain.end = None
        chain.tickets.append(ticket)
        chain.subject = chain.subject._replace(account=ticket.account)
        transcript.order(chain, {name: old.order.get(name) for name in _KEPT_BY_RENEWAL})
        why = "replaces that no amend can say, read as a cancel and a new order for the rest"
        transcript.summary.note(why, f"{old.id} = {ticket.id}")
