"""Fills, busts and corrections, each booked once, and their check against the venue's count."""

from collections import defaultdict, deque
from dataclasses import dataclass
from decimal import Decimal

from monitor.files.fix import settlement, tags, terms, unread
from monitor.files.fix.allocations import Allocations
from monitor.files.fix.chains import Chain, Draft
from monitor.files.fix.days import stated_day
from monitor.files.fix.messages import IMIX, FixMessage
from monitor.files.fix.transcript import SENT_AGAIN, Transcript
from monitor.model.errors import quote

TRADE, CORRECTION, BUST = "F", "G", "H"
CAPTURE = "AE"
_OWN_IDS = (tags.EXEC_ID, tags.TRADE_REPORT_ID, tags.TRADE_ID, tags.TRD_MATCH_ID)
_REFERENCES = (tags.EXEC_REF_ID, tags.TRADE_REPORT_REF_ID, tags.ORIG_TRADE_ID)
_CORRECTED = (
    *(tags.PRICE, tags.TRADE_REPORT_ID, tags.ACCRUED_INTEREST_AMT, tags.ACCRUED_INTEREST_TOTAL_AMT),
    *(tags.SETTL_DATE, tags.SETTL_TYPE),
)


@dataclass(eq=False)
class _Execution:
    """A trade through its corrections. Venues refer to it by its first id or by its latest."""

    chain: Chain
    report: FixMessage
    fill: Draft


class Executions:
    """Books the trades of execution reports and trade capture reports, which may tell of the same ones."""

    def __init__(self, transcript: Transcript, allocations: Allocations) -> None:
        self._transcript = transcript
        self._allocations = allocations
        self._contents: dict[tuple[object, ...], tuple[str, ...]] = {}
        self._by_id: dict[str, list[_Execution]] = defaultdict(list)
        # Trades that one source has told of and no other yet: by their terms, then by type and sender.
        self._told_once: dict[tuple[object, ...], dict[tuple[str, str], deque[_Execution]]] = {}
        self._early_busts: dict[tuple[Chain, str], FixMessage] = {}

    def is_repeat(self, chain: Chain, report: FixMessage, kind: str) -> bool:
        """Whether the report came before, marked as a possible duplicate or not."""
        if kind == TRADE and not report.has_amount(tags.LAST_QTY):
            return False
        execution = report.need(tags.EXEC_ID, str)
        content = report.content(tags.EXEC_REF_ID, tags.LAST_QTY, terms.trade_price_tag(report))
        # A bust or a correction may keep its trade's id, and two venues can use one id on a day.
        change = (kind, *content, *report.content(*_CORRECTED)) if kind != TRADE else ()
        whose = chain if chain.ticket.id else chain.subject
        key = (self._transcript.day, report.kind, execution, whose, change)
        earlier = self._contents.setdefault(key, content)
        if earlier is content:
            return False
        if earlier != content:
            raise report.error(f"the ExecID {quote(execution)} came earlier with another quantity or price")
        self._transcript.summary.note(SENT_AGAIN, execution)
        return True

    def fill(self, chain: Chain, report: FixMessage, corrected: _Execution | None = None) -> None:
        transcript, execution_id = self._transcript, report.text(tags.EXEC_ID)
        before = corrected.fill.event if corrected else {}
        quantity = transcript.quantity(chain, report, tags.LAST_QTY) or before.get("quantity")
        if not quantity:
            transcript.summary.left_out(unread.NO_QUANTITY, execution_id)
            return
        price = terms.trade_price_of(report, chain.price_type)
        if price is None and not report.text(tags.LAST_PX):
            price = before.get("price")
        if price is None:
            is_yield = terms.is_yield(report.text(tags.PRICE_TYPE) or chain.price_type)
            transcript.summary.left_out(unread.YIELDS if is_yield else "fills with no price", execution_id)
            return
        stated = transcript.trade_terms(chain, report)
        same_terms = (transcript.day, stated["side"], stated["instrument"], quantity, price)
        told_once = self._told_once.setdefault(same_terms, {})
        twin = None if corrected else self._told_already(chain, report, told_once)
        if twin and not twin.fill.is_withdrawn:
            settlement.settle_booked(transcript.summary, twin.chain, [twin.fill], report, execution_id)
            return
        if corrected is None and self._is_told_otherwise(chain, report):
            why = "reports that have the ExecID of a trade capture report, or the reverse, on other terms"
            transcript.summary.left_out(why, execution_id)
            return
        ticket = corrected.fill.ticket if corrected and corrected.chain is chain else chain.ticket
        accrued = terms.accrued_of(report, quantity) or before.get("accrued")
        id_ = transcript.new_id("fill", execution_id, ticket.id)
        fill = transcript.emit(
            "fill", ticket, id=id_, order=ticket.id, **stated, quantity=quantity, price=price, accrued=accrued
        )
        earlier = corrected or twin
        settlement.settle_fill(transcript.summary, chain, fill, report, earlier.fill if earlier else None)
        _add_to_order(chain, fill, quantity, report)
        ticket.has_accrued |= bool(accrued)
        execution = corrected or _Execution(chain, report, fill)
        execution.chain, execution.fill = chain, fill
        self._index(execution, report)
        if corrected is None:
            told_once.setdefault((report.kind, report.text(tags.SENDER)), deque()).append(execution)
        self._allocations.of_fill(chain, report, fill)
        self._check_fill(chain, report, fill)
        if self._early_busts.pop((chain, execution_id), None):
            fill.is_busted = True
            _add_to_order(chain, fill, -quantity, report)

    def _index(self, execution: _Execution, report: FixMessage) -> None:
        for name in set(report.texts(*_OWN_IDS)):
            self._by_id[name].append(execution)

    def _told_already(
        self, chain: Chain, report: FixMessage, told_once: dict[tuple[str, str], deque[_Execution]]
    ) -> _Execution | None:
        """Another source's trade on these terms. An execution report takes a capture's place."""
        source, ids = (report.kind, report.text(tags.SENDER)), set(report.texts(*_OWN_IDS))
        for other, executions in told_once.items():
            if other == source or CAPTURE not in (other[0], source[0]):
                continue
            alike = (e for e in executions if not e.chain.subject.is_other_account(chain.subject))
            by_id = (e for name in ids for e in self._by_id.get(name, ()) if e in executions)
            twin = next(by_id, None) or next(alike, None)
            if twin is None or twin.chain.subject.is_other_account(chain.subject):
                continue
            executions.remove(twin)
            if twin.chain is chain or not ids.isdisjoint(twin.report.texts(*_OWN_IDS)):
                self._transcript.summary.note(SENT_AGAIN, report.text(tags.EXEC_ID))
            else:
                why = "trade capture reports that share their terms with another report, but no id"
                self._transcript.summary.left_out(
                    why, (report if source[0] == CAPTURE else twin.report).place
                )
            if source[0] == CAPTURE or twin.chain is chain or twin.fill.is_busted:
                self._index(twin, report)
                return twin
            twin.fill.is_withdrawn = True
            _add_to_order(twin.chain, twin.fill, -twin.fill.event["quantity"], twin.report)
            # A later capture may bust the trade by the ids of this one.
            report.pairs += [(tags.TRADE_REPORT_ID, name) for name in twin.report.texts(*_OWN_IDS)]
            return twin
        return None

    def _is_told_otherwise(self, chain: Chain, report: FixMessage) -> bool:
        return any(
            other.report.kind != report.kind
            and other.fill.event["date"] == self._transcript.day
            and not other.fill.is_withdrawn
            and not other.chain.subject.is_other_trade(chain.subject)
            and not other.chain.subject.is_other_account(chain.subject)
            for other in self._by_id.get(report.text(tags.EXEC_ID), ())
        )

    def _check_fill(self, chain: Chain, report: FixMessage, fill: Draft) -> None:
        transcript, event, order = self._transcript, fill.event, fill.ticket.order
        summary, id_ = transcript.summary, event["id"]
        if order is None:
            summary.note("fills of orders that are not in the log", fill.ticket.id)
        elif chain.is_at_market:
            order["price"] = max(event["price"], order["price"] or 0)
            summary.note("orders with no price, given that of their dearest fill", fill.ticket.id)
        account = terms.subject_of(report).account
        accounts = {account, fill.ticket.account} - {""}
        funds = {transcript.job.mapping.own("funds", name) or name for name in accounts}
        if not fill.ticket.account and account:
            fill.ticket.account, fill.ticket.source = account, report
        elif len(funds) > 1 and report.text(tags.ACCOUNT):
            unread.name_unread(summary, "an Account (1) other than the order's", id_)
        elif len(funds) > 1 and terms.names_other_investor(report, fill.ticket.source):
            unread.name_unread(summary, "an account among the parties (448) other than the order's", id_)
        unread.name_unread_fields(summary, report, transcript.day, id_)
        if chain.code and chain.code.family != "future":
            clean, interest = (event["quantity"] * (event[name] or 0) for name in ("price", "accrued"))
            unread.check_amounts(summary, report, chain.unit, clean, interest, id_)

    def undo(self, chain: Chain, report: FixMessage, is_correction: bool) -> None:
        transcript, own_id = self._transcript, report.text(tags.EXEC_ID)
        execution = self._referred_to(chain, report)
        reference = report.text(*_REFERENCES)
        if execution:
            self._bust(execution, report, is_correction)
            booked = execution.chain
            if booked.subject.is_other_account(chain.subject) or booked.subject.is_other_trade(chain.subject):
                booked.cumulative = None  # The venue's count has moved with the trade.
            else:
                chain = booked
        elif reference or (report.dialect == IMIX and not is_correction):
            id_ = transcript.new_id("bust", own_id, chain.ticket.id)
            transcript.emit("bust", chain.ticket, id=id_, fill=reference or own_id)
            self._early_busts[chain, reference or own_id] = report
        elif report.dialect == IMIX:  # CFETS corrects a deal under its own id, so this is the only telling.
            transcript.summary.left_out("any earlier version of the corrected deals", own_id)
        else:
            transcript.summary.left_out("busts and corrections that name no fill (19)", own_id)
            return
        has_quantity = report.has_amount(tags.LAST_QTY) or (execution and not report.text(tags.LAST_QTY))
        if is_correction and has_quantity:
            self.fill(chain, report, execution)
        if (so_far := transcript.so_far(chain, report)) is not None:
            chain.cumulative = so_far

    def _referred_to(self, chain: Chain, report: FixMessage) -> _Execution | None:
        day = stated_day(report, tags.TRADE_DATE)

        def may_be_meant(execution: _Execution) -> bool:
            other = execution.chain
            if other.ticket.id and chain.ticket.id:  # A correction may move a trade to another account.
                return other is chain or other.tickets[0].id == chain.tickets[0].id
            return not other.subject.is_other_trade(chain.subject)

        def likeness(execution: _Execution) -> tuple[bool, ...]:
            is_same_account = not execution.chain.subject.is_other_account(chain.subject)
            return execution.chain is chain, is_same_account, execution.fill.event["date"] == day

        names = report.texts(*_REFERENCES) or report.texts(*_OWN_IDS)
        found = (e for name in names for e in reversed(self._by_id.get(name, ())) if not e.fill.is_withdrawn)
        return max(filter(may_be_meant, found), key=likeness, default=None)

    def _bust(self, execution: _Execution, report: FixMessage, is_correction: bool) -> None:
        transcript, fill, own_id = self._transcript, execution.fill, report.text(tags.EXEC_ID)
        transcript.day = fill.event["date"]  # A correction keeps the day of its trade.
        if is_correction and stated_day(report, tags.TRADE_DATE) not in (None, transcript.day):
            unread.name_unread(transcript.summary, "another TradeDate (75) in a correction", own_id)
        if not fill.is_busted:
            stated = None if is_correction else transcript.quantity(execution.chain, report, tags.LAST_QTY)
            if stated and stated != fill.event["quantity"]:
                unread.name_unread(transcript.summary, "a bust's LastQty (32) other than its fill's", own_id)
            fill.is_busted = True
            _add_to_order(execution.chain, fill, -fill.event["quantity"], report)
            id_ = transcript.new_id("bust", own_id, fill.ticket.id)
            transcript.emit("bust", fill.ticket, id=id_, fill=fill.event["id"]).undoes = fill

    def count(self, chain: Chain, report: FixMessage) -> None:
        """Reports may overtake each other, so the highest count stands until a bust lowers it."""
        is_before_bust = any(
            execution.chain is chain and execution.fill.is_busted
            for execution in self._by_id.get(report.text(tags.EXEC_ID), [])[-1:]
        )
        if not is_before_bust and (so_far := self._counted_by(chain, report)) is not None:
            chain.cumulative = max(chain.cumulative or Decimal(0), so_far)

    def _counted_by(self, chain: Chain, report: FixMessage) -> Decimal | None:
        """With no CumQty, what is neither left of an order nor cancelled has been filled."""
        transcript = self._transcript
        if report.text(tags.CUM_QTY) or report.kind == CAPTURE or not chain.is_requested:
            return transcript.so_far(chain, report)
        total, left, cancelled = (
            transcript.quantity(chain, report, tag) or Decimal(0)
            for tag in (tags.ORDER_QTY, tags.LEAVES_QTY, tags.CXL_QTY)
        )
        is_told = cancelled or (left and report.has_amount(tags.LAST_QTY))
        if not is_told or total != chain.quantity or any(chain.unanswered.values()) or chain.uncounted:
            return None
        return max(total - left - cancelled, chain.filled)

    def finish(self) -> None:
        summary = self._transcript.summary
        for (_, reference), report in self._early_busts.items():
            if report.text(tags.TRADE_DATE):
                summary.note("busts of fills that are not in the log, dated as the bust", reference)
            else:
                summary.left_out(
                    "the days of busted fills that are not in the log, taken as the bust's", reference
                )
        for chain in self._transcript.chains.all:
            if chain.cumulative is None or chain.is_left_out:
                continue
            name = chain.tickets[0].id or chain.ticket.source.place
            if chain.cumulative > chain.earlier_days + chain.filled:
                summary.left_out("fills that CumQty (14) counts and the log lacks, of the orders", name)
            elif chain.cumulative < chain.earlier_days + chain.filled:
                unread.name_unread(summary, "a CumQty (14) below the order's fills", name)


def _add_to_order(chain: Chain, fill: Draft, quantity: Decimal, report: FixMessage) -> None:
    chain.filled += quantity
    fill.ticket.filled += quantity
    chain.has_reported_fills |= report.kind != CAPTURE
    # A report with no CumQty moves the count, unless it is a capture of what execution reports count.
    is_counted_elsewhere = report.kind == CAPTURE and chain.has_reported_fills and quantity > 0
    if chain.cumulative is not None and not report.text(tags.CUM_QTY) and not is_counted_elsewhere:
        is_counted = quantity > 0 and chain.cumulative >= chain.earlier_days + chain.filled
        chain.cumulative += 0 if is_counted else quantity
