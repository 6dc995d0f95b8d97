"""From a FIX conversation to orders, amends, cancels, fills and busts."""

from collections import Counter
from collections.abc import Callable, Container
from decimal import Decimal

from monitor.files.fix import tags, terms, unread
from monitor.files.fix.allocations import Allocations
from monitor.files.fix.captures import is_accepted, sides_of_capture
from monitor.files.fix.chains import Chain
from monitor.files.fix.days import NO_EXPIRY, date_of
from monitor.files.fix.executions import Executions
from monitor.files.fix.mass_cancels import MassCancels
from monitor.files.fix.messages import SIDE_TAGS, FixMessage
from monitor.files.fix.reader import ORDER_AND_TRADE_TYPES, read_messages
from monitor.files.fix.reports import ExecutionReports, is_about_trade
from monitor.files.fix.requests import SentRequests
from monitor.files.fix.splits import events_by_fund
from monitor.files.fix.transcript import Transcript
from monitor.files.imports.job import Job
from monitor.files.imports.settle_dates import USUAL_DAY
from monitor.files.imports.summary import count
from monitor.model.errors import UserError
from monitor.model.wire import Fields

_MessageReader = Callable[[FixMessage], None]

_ANSWER_TYPES = ("8", "9", "3", "j", "r")
_ANSWER_CONTENT = (
    *(
        tags.MSG_TYPE,
        tags.SENDER,
        tags.CL_ORD_ID,
        tags.ORDER_ID,
        tags.REF_SEQ_NUM,
        tags.BUSINESS_REJECT_REF_ID,
    ),
    *(tags.EXEC_TYPE, tags.ORD_STATUS, tags.ACCOUNT, tags.SIDE, tags.ORDER_QTY, tags.PRICE, tags.CUM_QTY),
)
_LIST_REJECTED = "7"


def import_fix(job: Job, ignore_checksums: bool = False) -> list[Fields]:
    log = _Log(job)
    for message in read_messages(job.path, log.readers, job.summary, ignore_checksums):
        log.read(message)
    events = log.finish()
    types = Counter(event["type"] for event in events)
    job.summary.headline = (
        ", ".join(count(number, kind) for kind, number in types.items()) or "no orders or trades"
    )
    if any(event["type"] in ("order", "fill") and "settle_date" not in event for event in events):
        job.summary.note(USUAL_DAY)
    if len(days := sorted({event["date"] for event in events if "date" in event})) > 1:
        job.summary.note(
            f"the log runs from {days[0]} to {days[-1]}, and each day needs its `day` event (--start-days)"
        )
    if job.date and (others := [day for day in days if day != job.date]):
        job.summary.note("--date is only for messages with no time; others keep their day", ", ".join(others))
    return events


class _Log:
    """Dates each message and hands it to the reader of its type. At the end it names what is in doubt."""

    def __init__(self, job: Job) -> None:
        self._transcript = transcript = Transcript(job)
        self._allocations = allocations = Allocations(transcript)
        self._executions = Executions(transcript, allocations)
        self._reports = ExecutionReports(transcript, self._executions)
        self._sent_on: dict[tuple[str, ...], str | None] = {}
        self._answers: set[tuple[str | None, ...]] = set()
        requests, mass_cancels = SentRequests(transcript), MassCancels(transcript)
        self.readers: dict[str, _MessageReader] = {
            **dict.fromkeys(("D", "AB"), requests.order),
            **dict.fromkeys(("G", "AC"), requests.replace),
            "F": requests.cancel,
            "E": self._each(requests.order, tags.NO_ORDERS),
            "s": self._each(requests.order, tags.NO_SIDES, SIDE_TAGS),
            "t": self._each(requests.replace, tags.NO_SIDES, SIDE_TAGS),
            "u": self._each(requests.cancel, tags.NO_SIDES, SIDE_TAGS),
            **dict.fromkeys(("q", "K"), mass_cancels.request),
            "r": mass_cancels.report,
            "8": self._reports.read,
            "N": self._list_status,
            "9": requests.cancel_reject,
            **dict.fromkeys(("3", "j"), requests.reject),
            "AE": self._capture,
            **dict.fromkeys(("AR", "BN", "Q"), self._receipt),
            **dict.fromkeys(("J", "AS", "AK"), allocations.read),
            **dict.fromkeys(("P", "AT"), allocations.acknowledge),
        }

    def read(self, message: FixMessage) -> None:
        kind = message.kind
        is_trade = is_about_trade(message) if kind == "8" else kind in ORDER_AND_TRADE_TYPES
        try:
            if kind not in self.readers:
                raise message.error("tag 35 is not a type of message")
            self._transcript.day = self._day_of(message)
            unread.name_second_values(self._transcript.summary, message)
            if is_trade or kind not in _ANSWER_TYPES or self._is_new_answer(message):
                self.readers[kind](message)
        except UserError as error:
            if is_trade:
                raise
            cause = str(error).removeprefix(f"{message.file}, ")
            self._transcript.summary.left_out("messages that cannot be read", cause)

    def _day_of(self, message: FixMessage) -> str | None:
        """A copy that has no time but its own is of the day of its original."""
        identity = message.content(tags.MSG_TYPE, tags.CL_ORD_ID, tags.EXEC_ID, tags.TRADE_REPORT_ID)
        identity += message.content(tags.ORDER_QTY, tags.LAST_QTY)
        is_dated = message.text(tags.TRADE_DATE, tags.TRANSACT_TIME, tags.ORIG_SENDING_TIME)
        if is_dated or not message.is_resent or identity not in self._sent_on:
            self._sent_on[identity] = date_of(message) or self._transcript.job.date
        return self._sent_on[identity]

    def _is_new_answer(self, message: FixMessage) -> bool:
        """A second copy would bring back terms or a count that later messages have changed."""
        number = message.text(tags.EXEC_ID).strip("0") and message.text(tags.EXEC_ID)
        key = (
            self._transcript.day,
            number or message.text(tags.MSG_SEQ_NUM),
            *message.content(*_ANSWER_CONTENT),
        )
        is_new = key not in self._answers
        self._answers.add(key)
        return is_new

    def _each(
        self, read: _MessageReader, count_tag: int, members: Container[int] | None = None
    ) -> _MessageReader:
        def read_entries(message: FixMessage) -> None:
            for entry in message.group(count_tag, members):
                self._transcript.day = self._day_of(entry)
                read(entry)

        return read_entries

    def _list_status(self, message: FixMessage) -> None:
        if message.has_amount(tags.NO_ORDERS):
            for entry in message.group(tags.NO_ORDERS):
                is_rejected = entry.text(tags.ORD_STATUS) == "8"
                self._reports.read(entry.overlaid({tags.EXEC_TYPE: "8" if is_rejected else "I"}))
        elif message.text(tags.LIST_ORDER_STATUS) == _LIST_REJECTED:
            self._transcript.summary.left_out("rejects of lists that name no order", message.place)

    def _capture(self, message: FixMessage) -> None:
        day = self._transcript.day
        for side in sides_of_capture(self._transcript, message):
            self._transcript.day = day
            self._reports.read(side)

    def _receipt(self, message: FixMessage) -> None:
        if message.kind == "Q" or message.text(tags.EXEC_ACK_STATUS) == "2" or not is_accepted(message):
            item = message.text(tags.EXEC_ID, tags.TRADE_REPORT_ID) or message.place
            self._transcript.summary.left_out("refusals of trades, which stay booked until a bust", item)

    def finish(self) -> list[Fields]:
        transcript = self._transcript
        self._executions.finish()
        self._allocations.apply()
        kept = set()
        for chain in transcript.chains.all:
            if not chain.is_left_out:
                self._price_tickets(chain)
            if not chain.is_left_out:
                self._name_loose_ends(chain)
                kept.update(chain.tickets)
        unowned = (ticket.source for ticket in kept if not ticket.account and not ticket.shares)
        unread.name_other_owners(transcript.summary, list(unowned))
        drafts = (draft for draft in transcript.drafts if draft.ticket in kept and not draft.is_withdrawn)
        return list(events_by_fund(transcript.job, drafts))

    def _price_tickets(self, chain: Chain) -> None:
        orders = [ticket.order for ticket in chain.tickets if ticket.order]
        dearest = max((order["price"] or Decimal(0) for order in orders), default=None)
        if dearest == 0:
            why = unread.YIELDS if terms.is_yield(chain.price_type) else "orders with no price and no fill"
            self._transcript.leave_out(chain, why, chain.ticket.source)
        for order in orders:
            order["price"] = order["price"] or dearest

    def _name_loose_ends(self, chain: Chain) -> None:
        summary = self._transcript.summary
        for request, asked in chain.unanswered.items():
            is_passed_on = asked is not None and asked.amend_id == asked.id
            if chain.is_open and not is_passed_on:
                summary.left_out("cancels and replaces that the venue never confirmed", request)
        if chain.is_called_rejected and chain.is_requested and chain.is_open:
            summary.left_out("status reports that call an open order rejected or unknown", chain.ticket.id)
        if chain.expiry == NO_EXPIRY and chain.is_requested and (chain.is_open or chain.is_live_another_day):
            why = "the later days of orders that are good till cancelled, but approved for their own day only"
            summary.left_out(why, chain.ticket.id)
