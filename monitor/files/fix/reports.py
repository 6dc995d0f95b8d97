"""Execution reports: what each says of its order's terms, its fills and its end."""

from decimal import Decimal

from monitor.files.fix import replaces, settlement, tags, unread
from monitor.files.fix.chains import Chain, venue_id_of
from monitor.files.fix.days import expiry_of
from monitor.files.fix.executions import BUST, CORRECTION, TRADE, Executions
from monitor.files.fix.messages import IMIX, FixMessage
from monitor.files.fix.requests import reject_request
from monitor.files.fix.transcript import Transcript

_NEW, _FILLED, _DONE_FOR_DAY, _CANCELLED, _REPLACED, _STOPPED, _REJECTED = "0", "2", "3", "4", "5", "7", "8"
_CALCULATED, _EXPIRED, _RESTATED, _STATUS = "B", "C", "D", "I"
_PENDING, _ENDS = ("6", "A", "E"), (_DONE_FOR_DAY, _CANCELLED, _EXPIRED)
_KIND_OF_TRANSACTION = {"1": BUST, "2": CORRECTION, "3": _STATUS}
_KIND_OF_CFETS_DEAL = {"1": CORRECTION, "2": BUST}
_KNOWN_CFETS_DEALS = ("", "0", *_KIND_OF_CFETS_DEAL)
_DUPLICATE_ORDER = "6"


def kind_of(report: FixMessage) -> str:
    """Its ExecType, as FIX 4.4 would write it."""
    if kind := _KIND_OF_TRANSACTION.get(report.text(tags.EXEC_TRANS_TYPE)):
        return kind
    if report.dialect == IMIX and (kind := _KIND_OF_CFETS_DEAL.get(report.text(tags.DEAL_TRANS_TYPE))):
        return kind
    kind = report.text(tags.EXEC_TYPE, tags.ORD_STATUS)
    return TRADE if kind in ("1", "2") or (not kind and report.has_amount(tags.LAST_QTY)) else kind


def is_about_trade(report: FixMessage) -> bool:
    return kind_of(report) in (TRADE, BUST, CORRECTION)


class ExecutionReports:
    """Takes each report apart: one may confirm a replace, bring a fill and end the order, all at once."""

    def __init__(self, transcript: Transcript, executions: Executions) -> None:
        self._transcript = transcript
        self._executions = executions

    def read(self, report: FixMessage) -> None:
        transcript, kind, is_trade = self._transcript, kind_of(report), is_about_trade(report)
        if report.dialect == IMIX and report.text(tags.DEAL_TRANS_TYPE) not in _KNOWN_CFETS_DEALS:
            transcript.summary.left_out("deals with an unknown DealTransType (10105)", report.place)
            return
        looks_back = kind in (BUST, CORRECTION, _STATUS, *_ENDS) or report.is_resent
        chain = transcript.chains.follow(report, transcript.day, is_trade=is_trade, looks_back=looks_back)
        if (is_trade or not chain.is_requested) and transcript.leaves_out(chain, report) and is_trade:
            transcript.summary.left_out(chain.why_left_out, report.text(tags.EXEC_ID))
        if chain.is_left_out or (is_trade and self._executions.is_repeat(chain, report, kind)):
            return
        if not chain.is_requested and not chain.is_reported:
            self._adopt(chain, report)
        if kind in (BUST, CORRECTION):
            self._undo(chain, report, kind)
        elif kind == _REJECTED:
            self._rejected(chain, report)
        elif not self._ends_replaced_order(chain, report, kind):
            self._terms(chain, report, kind)
            if kind in (_NEW, _REPLACED, _RESTATED):
                settlement.acknowledge(transcript.summary, chain, report, transcript.day)
            self._fill(chain, report, kind)
            self._end(chain, report, kind)
        chain.is_reported = True
        chain.is_live_another_day |= transcript.day != chain.day

    def _adopt(self, chain: Chain, report: FixMessage) -> None:
        """The first report of an order whose request is not in the log."""
        chain.expiry, chain.price_type = expiry_of(report, None), report.text(tags.PRICE_TYPE)
        today = self._transcript.quantity(chain, report, tags.DAY_CUM_QTY)
        if today is not None and (so_far := self._transcript.so_far(chain, report)):
            chain.earlier_days = max(so_far - today, Decimal(0))

    def _undo(self, chain: Chain, report: FixMessage, kind: str) -> None:
        """The monitor reserves a busted quantity again, so it must hear if the venue does not reopen it."""
        transcript, day = self._transcript, self._transcript.day
        self._executions.undo(chain, report, kind == CORRECTION)
        transcript.day = day
        # "Filled" may only echo the trade's report, unless the quantities bear it out.
        is_echo = report.text(tags.ORD_STATUS) == _FILLED and (
            transcript.quantity(chain, report, tags.LEAVES_QTY) != 0 or not report.text(tags.CUM_QTY)
        )
        if not is_echo and chain.is_requested and chain.lasts_until(day):
            self._end(chain, report, kind)

    def _rejected(self, chain: Chain, report: FixMessage) -> None:
        transcript, is_renamed = self._transcript, chain.tickets[0].id != chain.first_request
        request = report.text(tags.CL_ORD_ID) or chain.first_request
        if report.text(tags.ORD_REJ_REASON) == _DUPLICATE_ORDER and request not in chain.unanswered:
            if is_renamed and not chain.is_reported:  # Otherwise it refuses a copy, and not the order.
                reject_request(transcript, chain, request, None)
            return
        self._executions.count(chain, report)
        reject_request(transcript, chain, request, transcript.so_far(chain, report))

    def _ends_replaced_order(self, chain: Chain, report: FixMessage, kind: str) -> bool:
        """A venue that replaces by a new order and a cancel may report the cancel second."""
        if kind != _CANCELLED or chain.replaced_order is None:
            return False
        (old_request, old_venue_id), venue_id = chain.replaced_order, venue_id_of(report)
        request = report.text(tags.CL_ORD_ID)
        if venue_id and old_venue_id and old_venue_id != chain.venue_id:
            is_old = venue_id == old_venue_id and request not in chain.unanswered
        else:
            is_old = request == old_request != chain.latest_request
        if is_old:
            chain.replaced_order = None
        return is_old

    def _terms(self, chain: Chain, report: FixMessage, kind: str) -> None:
        transcript, is_replaced = self._transcript, kind == _REPLACED
        if kind in (*_PENDING, *_ENDS) or (not is_replaced and report.text(tags.ORD_STATUS) in _PENDING):
            return
        if request := replaces.request_confirmed(transcript, chain, report, is_replaced):
            replaces.confirm(transcript, chain, report, request, kind == _NEW or chain.end is not None)
        elif kind in (_REPLACED, _RESTATED) or (kind == _NEW and self._has_other_quantity(chain, report)):
            replaces.follow_restatement(transcript, chain, report, is_replaced)

    def _has_other_quantity(self, chain: Chain, report: FixMessage) -> bool:
        """Of a first acknowledgement. A late one repeats terms that have been replaced since."""
        if chain.is_reported or not chain.is_requested:
            return False
        return self._transcript.quantity(chain, report, tags.ORDER_QTY) not in (None, 0, chain.quantity)

    def _fill(self, chain: Chain, report: FixMessage, kind: str) -> None:
        transcript, item = self._transcript, report.text(tags.EXEC_ID) or report.place
        if report.has_amount(tags.LAST_QTY) and kind not in (_STATUS, _STOPPED):
            if kind == TRADE or self._brings_fill(chain, report, kind):
                self._executions.fill(chain, report)
            elif not report.text(tags.CUM_QTY):
                field = "LastQty (32) on a report that is no trade and has no CumQty"
                unread.name_unread(transcript.summary, field, item)
        elif kind == TRADE and report.text(tags.EXEC_TYPE) == TRADE and not report.text(tags.CUM_QTY):
            transcript.summary.left_out(unread.NO_QUANTITY, item)
        if kind in (_CALCULATED, _DONE_FOR_DAY) and chain.filled:
            unread.name_unread_totals(
                transcript.summary, report, transcript.day, chain.ticket.has_accrued, item
            )
            of_the_day = (fill for fill in chain.fills if fill.event["date"] == transcript.day)
            settlement.settle_booked(transcript.summary, chain, of_the_day, report, item)
        self._executions.count(chain, report)

    def _brings_fill(self, chain: Chain, report: FixMessage, kind: str) -> bool:
        """On another kind of report, LastQty may be a new fill or an echo of the last. CumQty tells."""
        if kind in _ENDS and not (chain.is_requested or chain.is_reported):
            return False
        quantity = self._transcript.quantity(chain, report, tags.LAST_QTY) or Decimal(0)
        is_counted = self._transcript.so_far(chain, report) == chain.earlier_days + chain.filled + quantity
        return is_counted and not self._executions.is_repeat(chain, report, TRADE)

    def _end(self, chain: Chain, report: FixMessage, kind: str) -> None:
        transcript = self._transcript
        status, so_far = (
            kind if kind in _ENDS else report.text(tags.ORD_STATUS),
            transcript.so_far(chain, report),
        )
        if status == _DONE_FOR_DAY:
            # Of an order that is not in the log, only what is left of it may show that it goes on.
            has_more = not chain.is_requested and chain.expiry is None and report.has_amount(tags.LEAVES_QTY)
            is_over = not has_more and (chain.expiry or "") <= (transcript.day or "")
        elif status == _FILLED and not chain.unanswered:
            is_over = so_far is not None and so_far < chain.quantity and chain.is_open
            if so_far is None and chain.is_requested:
                chain.cumulative = max(chain.cumulative or Decimal(0), chain.quantity)
        else:
            is_over = status in _ENDS
            # This is also the answer about an order that has yet to reach the venue.
            chain.is_called_rejected = kind == _STATUS and status == _REJECTED
        if is_over:
            if status != _CANCELLED or None in chain.unanswered.values():
                chain.unanswered.clear()  # This is no first half of a replace, so none can bring it back.
            transcript.end(chain, so_far)
        elif chain.is_end_provisional and kind == TRADE:  # It crossed the end, which comes after it.
            transcript.end(chain, so_far, is_provisional=True)
