"""From a FIX conversation to orders, amends, cancels, fills and busts."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from monitor.files.fix import terms as fix
from monitor.files.fix.messages import FixMessage, read_messages
from monitor.files.imports.job import Job, event_of
from monitor.files.imports.summary import count
from monitor.model.errors import quote
from monitor.model.wire import Fields

_TRADE, _ENDS = ("1", "2", "F"), ("3", "4", "8", "C")
_DONE_FOR_DAY, _REPLACED, _REJECTED, _DUPLICATE_ORDER = "3", "5", "8", "6"
_RESTATED, _GOOD_TILL_CANCEL = "D", "1"


@dataclass
class _Order:
    """One chain of ClOrdIDs. Events name it by the first."""

    id: str
    first_request: str
    namesake: "_Order | None" = None  # An earlier order with the same ClOrdID.
    event: Fields | None = None  # None if the log has only the venue's side of it.
    family: str = ""
    quantity: Decimal = Decimal(0)  # As the venue last confirmed.
    price: Decimal | None = None
    filled: Decimal = Decimal(0)
    cumulative: Decimal = Decimal(0)  # The most that the venue has said is filled, since the last bust.
    is_over: bool = False
    is_left_out: bool = False
    is_at_market: bool = False


@dataclass
class _Replace:
    id: str
    order: _Order
    quantity: Decimal
    price: Decimal | None
    is_sent: bool


def import_fix(job: Job, ignore_checksums: bool = False) -> list[Fields]:
    log = _Log(job)
    for message in read_messages(job.path, job.summary, ignore_checksums):
        log.read(message)
    events = log.finish()
    types = Counter(event["type"] for event in events)
    job.summary.headline = (
        ", ".join(count(number, kind) for kind, number in types.items()) or "no orders or trades"
    )
    if len(days := sorted({event["date"] for event in events if "date" in event})) > 1:
        job.summary.note(
            f"the log runs from {days[0]} to {days[-1]}, and each day needs its `day` event (--start-days)"
        )
    return events


class _Log:
    """Follows each order through a FIX log's messages, and makes the events that they stand for."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._events: list[Fields] = []
        self._day: str | None = None
        self._orders: list[_Order] = []  # Those whose request is in the log.
        self._by_cl_ord_id: dict[str, _Order] = {}
        self._by_order_id: dict[str, _Order] = {}
        self._replaces: dict[str, _Replace] = {}
        self._unanswered: dict[str, None] = {}
        self._requests: dict[tuple[str | None, str], set[tuple[str, ...]]] = {}
        self._request_at: dict[tuple[str, str], str] = {}  # ClOrdIDs by sender and sequence number.
        self._reports: dict[tuple[str | None, str], dict[str, tuple[str, ...]]] = {}
        # By order and ExecID; corrections share the list.
        self._fills: dict[tuple[str, str], list[Fields]] = {}
        self._sent_on: dict[tuple[str, ...], str | None] = {}

    def _day_of(self, message: FixMessage) -> str | None:
        """A copy that has no time but its own is of the day of its original."""
        identity = fix.content_of(
            message, fix.MSG_TYPE, fix.CL_ORD_ID, fix.EXEC_ID, fix.ORDER_QTY, fix.LAST_QTY
        )
        is_dated = message.text(fix.TRADE_DATE, fix.TRANSACT_TIME, fix.ORIG_SENDING_TIME)
        if is_dated or not fix.is_resent(message) or identity not in self._sent_on:
            self._sent_on[identity] = fix.date_of(self._job, message)
        return self._sent_on[identity]

    def read(self, message: FixMessage) -> None:
        self._day = self._day_of(message)
        kind = message.text(fix.MSG_TYPE)
        if kind == "8":
            self._report(message)
        elif kind == "9":
            self._refused(message.text(fix.CL_ORD_ID))
        elif kind in ("3", "j"):
            sent = self._request_at.get((message.text(fix.TARGET), message.text(fix.REF_SEQ_NUM)), "")
            self._rejected(message, message.text(fix.BUSINESS_REJECT_REF_ID) or sent)
        elif self._is_new_request(message):
            (self._new_order if kind == "D" else self._change)(message)

    def finish(self) -> list[Fields]:
        summary = self._job.summary
        for request in self._unanswered:
            summary.note("cancels and decreases that the venue never confirmed, so not passed on", request)
        for order in self._orders:
            if order.cumulative > order.filled:
                summary.left_out("fills that CumQty (14) counts and the log lacks, of the orders", order.id)
        unpriced = {
            (e["id"], e.get("date")) for e in self._events if e["type"] == "order" and "price" not in e
        }
        for order_id, _ in sorted(unpriced, key=str):
            summary.left_out("orders with no price and no fill", order_id)
        return [
            e
            for e in self._events
            if (e.get("order", e.get("id")), e.get("date")) not in unpriced or e["type"] == "bust"
        ]

    def _emit(self, kind: str, **fields: object) -> Fields:
        self._events.append(event_of(type=kind, **{"date": self._day, **fields}))
        return self._events[-1]

    def _is_new_request(self, message: FixMessage) -> bool:
        request = message.need(fix.CL_ORD_ID, str)
        tags = (fix.MSG_TYPE, fix.ACCOUNT, fix.SIDE, fix.SYMBOL, fix.SECURITY_ID, fix.ORDER_QTY, fix.PRICE)
        # Some venues let a whole chain keep one ClOrdID. Only the sequence number then tells a resend.
        keeps_id = message.text(fix.ORIG_CL_ORD_ID) == request
        content = fix.content_of(message, *((*tags, fix.MSG_SEQ_NUM) if keeps_id else tags))
        uses = self._requests.setdefault((self._day, request), set())
        if content in uses:
            self._job.summary.note("sent again, and counted once", request)
            return False
        if uses and message.text(fix.MSG_TYPE) != "D" and not keeps_id:
            raise message.error(f"the ClOrdID {quote(request)} was used earlier that day for something else")
        uses.add(content)
        self._request_at[message.text(fix.SENDER), message.text(fix.MSG_SEQ_NUM)] = request
        return True

    def _new_order(self, message: FixMessage) -> None:
        request = message.text(fix.CL_ORD_ID)
        order = _Order(request, request)
        if (uses := len(self._requests[self._day, request])) > 1:
            order.id, order.namesake = f"{request}/{uses}", self._by_cl_ord_id[request]
            self._job.summary.note("orders that reuse a ClOrdID of that day, renamed", order.id)
        self._by_cl_ord_id[request] = order
        if self._leaves_out(order, message):
            return
        order.family = fix.instrument_of(self._job, message).family
        order.quantity = fix.quantity_of(self._job, message, fix.ORDER_QTY, order.family) or Decimal(0)
        if not order.quantity:
            raise message.error("the order has no quantity (tag 38)")
        order.price = fix.price_of(message, fix.PRICE)
        order.is_at_market = order.price is None
        valid_until = fix.last_day_of(message)
        if message.text(fix.TIME_IN_FORCE) == _GOOD_TILL_CANCEL and not valid_until:
            self._job.summary.note("good till cancelled, but approved for their own day only", order.id)
        self._orders.append(order)
        terms = fix.terms_of(self._job, message)
        order.event = self._emit(
            "order", id=order.id, **terms, quantity=order.quantity, price=order.price, valid_until=valid_until
        )

    def _leaves_out(self, order: _Order, message: FixMessage) -> bool:
        if why := fix.unsupported(self._job, message):
            order.is_left_out = True
            self._job.summary.left_out(why, order.id)
        return order.is_left_out

    def _order_of(self, message: FixMessage) -> _Order:
        request, original, venue_id = map(message.text, (fix.CL_ORD_ID, fix.ORIG_CL_ORD_ID, fix.ORDER_ID))
        venue_id = "" if venue_id.upper() in ("NONE", "0", "UNKNOWN") else venue_id
        known = self._by_cl_ord_id
        order = known.get(original) or known.get(request) or self._by_order_id.get(venue_id)
        if order and order.namesake and self._by_order_id.get(venue_id) is order.namesake:
            return order.namesake
        if order is None:
            first = original or request or message.need(fix.ORDER_ID, str)
            order = _Order(first, first)
        known.update({name: order for name in (request, original) if name})
        if venue_id:
            self._by_order_id[venue_id] = order
        return order

    def _change(self, message: FixMessage) -> None:
        """The monitor hears of an increase before the venue does, and of a decrease or a cancel after."""
        order, request = self._order_of(message), message.text(fix.CL_ORD_ID)
        if order.is_left_out:
            return
        self._unanswered[request] = None
        if message.text(fix.MSG_TYPE) == "F" or order.event is None:
            return
        quantity = fix.quantity_of(self._job, message, fix.ORDER_QTY, order.family) or order.quantity
        price = fix.price_of(message, fix.PRICE) or order.price
        is_increase = quantity > order.quantity or quantity * (price or 0) > order.quantity * (
            order.price or 0
        )
        amend_id = request
        if message.text(fix.ORIG_CL_ORD_ID) == request:
            amend_id += f"/{len(self._requests[self._day, request])}"
        self._replaces[request] = _Replace(amend_id, order, quantity, price, is_increase)
        if is_increase:
            del self._unanswered[request]
            self._amend(amend_id, order, quantity, price)

    def _amend(self, request: str, order: _Order, quantity: Decimal, price: Decimal | None) -> None:
        # A request that crossed the last fill or a cancel has nothing left to change.
        if order.event is None or order.is_over or order.filled > quantity:
            return
        if order.filled < order.quantity or request.endswith("/refused"):
            order.event |= event_of(price=order.event.get("price", price))
            self._emit("amend", id=request, order=order.id, quantity=quantity, price=price)

    def _refused(self, request: str) -> None:
        self._unanswered.pop(request, None)
        replace = self._replaces.pop(request, None)
        if replace and replace.is_sent:
            self._amend(f"{replace.id}/refused", replace.order, replace.order.quantity, replace.order.price)

    def _rejected(self, message: FixMessage, request: str) -> None:
        order = self._by_cl_ord_id.get(request)
        is_change = request in self._replaces or request in self._unanswered
        if order is None or order.first_request != request or is_change:
            self._refused(request)
        elif order.namesake:
            self._end(order, message)
            self._by_cl_ord_id[request] = order.namesake
        elif message.text(fix.ORD_REJ_REASON) != _DUPLICATE_ORDER:  # That refuses a copy, not the order.
            self._end(order, message)

    def _report(self, message: FixMessage) -> None:
        order = self._order_of(message)
        kind, transaction = message.text(fix.EXEC_TYPE, fix.ORD_STATUS), message.text(fix.EXEC_TRANS_TYPE)
        if self._leaves_out(order, message) or transaction == "3":  # A status report repeats the last fill.
            return
        if kind in ("G", "H") or transaction in ("1", "2"):
            self._undo(order, message, is_correction=kind == "G" or transaction == "2")
        elif kind in _TRADE:
            self._trade(order, message)
        elif kind == _REPLACED:
            self._replaced(order, message)
        elif kind == _RESTATED:
            self._changed_unasked(order, message)
        elif kind == _REJECTED:
            self._rejected(message, message.text(fix.CL_ORD_ID) or order.first_request)
        elif kind in _ENDS and not (kind == _DONE_FOR_DAY and order.event and "valid_until" in order.event):
            self._end(order, message)

    def _trade(self, order: _Order, message: FixMessage) -> None:
        if message.text(fix.LAST_QTY).strip("0.") and (fill_id := self._execution_id(order, message)):
            self._fill(order, message, fill_id, [])
            cumulative = fix.quantity_of(self._job, message, fix.CUM_QTY, self._family(order, message))
            order.cumulative = max(order.cumulative, cumulative or Decimal(0))
            if message.text(fix.ORD_STATUS) in ("4", "C"):  # Filled in part, and the rest cancelled at once.
                self._end(order, message)

    def _changed_unasked(self, order: _Order, message: FixMessage) -> None:
        if order.event and not fix.is_resent(message):
            quantity = fix.quantity_of(self._job, message, fix.ORDER_QTY, order.family)
            if quantity not in (None, order.quantity):
                self._job.summary.left_out("quantities that the venue changed unasked", order.id)

    def _replaced(self, order: _Order, message: FixMessage) -> None:
        request = message.text(fix.CL_ORD_ID)
        self._unanswered.pop(request, None)
        replace = self._replaces.pop(request, None)
        if order.event is None:
            self._job.summary.left_out("replaces of orders that are not in the log", order.id)
        elif replace:
            if not replace.is_sent:
                self._amend(replace.id, order, replace.quantity, replace.price)
            order.quantity, order.price = replace.quantity, replace.price
        else:
            self._changed_unasked(order, message)

    def _end(self, order: _Order, message: FixMessage) -> None:
        self._unanswered.pop(message.text(fix.CL_ORD_ID), None)
        if not order.is_over and not order.is_left_out:
            order.is_over = True
            filled = fix.quantity_of(self._job, message, fix.CUM_QTY, self._family(order, message))
            self._emit("cancel", order=order.id, filled=filled)

    def _family(self, order: _Order, message: FixMessage) -> str:
        if not order.family and message.text(fix.SYMBOL, fix.SECURITY_ID):
            order.family = fix.instrument_of(self._job, message).family
        return order.family or "bond"

    def _execution_id(self, order: _Order, message: FixMessage) -> str | None:
        """None for a report that came before, whether or not it is marked as a possible duplicate."""
        execution = message.need(fix.EXEC_ID, str)
        content = fix.content_of(message, fix.EXEC_REF_ID, fix.LAST_QTY, fix.LAST_PX)
        by_order = self._reports.setdefault((self._day, execution), {})
        earlier = by_order.setdefault(order.id, content)
        if earlier is content:
            # Two venues can use one ExecID on a day.
            return execution if len(by_order) == 1 else f"{execution}/{order.id}"
        if earlier != content:
            raise message.error(f"the ExecID {quote(execution)} came earlier with another quantity or price")
        self._job.summary.note("sent again, and counted once", execution)
        return None

    def _fill(self, order: _Order, message: FixMessage, fill_id: str, versions: list[Fields]) -> None:
        quantity = fix.quantity_of(self._job, message, fix.LAST_QTY, self._family(order, message))
        price = fix.price_of(message, fix.LAST_PX)
        if not quantity or not price:
            raise message.error("the fill lacks its quantity (tag 32) or its price (tag 31)")
        if order.event is None:
            self._job.summary.note("fills of orders that are not in the log", order.id)
            terms = fix.terms_of(self._job, message)
        else:
            terms = {name: order.event[name] for name in ("fund", "side", "instrument")} | fix.parties_of(
                message
            )
            if order.is_at_market:
                order.event |= event_of(price=max(price, Decimal(order.event.get("price", 0))))
                self._job.summary.note("orders with no price, given that of their dearest fill", order.id)
        order.filled += quantity
        versions.append(
            self._emit("fill", id=fill_id, order=order.id, **terms, quantity=quantity, price=price)
        )
        self._fills[order.id, message.text(fix.EXEC_ID)] = versions

    def _undo(self, order: _Order, message: FixMessage, is_correction: bool) -> None:
        bust_id = self._execution_id(order, message)
        if bust_id is None:
            return
        reference = message.need(fix.EXEC_REF_ID, str)
        order.cumulative = Decimal(0)
        # Venues refer to a corrected fill by its first ExecID or by its latest.
        versions = self._fills.get((order.id, reference))
        if versions is None:
            self._job.summary.note("busts of fills that are not in the log, dated as the bust", reference)
            self._emit("bust", id=bust_id, fill=reference)
        elif versions:
            fill = versions.pop()
            order.filled -= Decimal(fill["quantity"])
            self._day = fill.get("date")  # A correction keeps the day of its trade.
            self._emit("bust", id=bust_id, fill=fill["id"])
        if is_correction and message.text(fix.LAST_QTY).strip("0."):
            self._fill(order, message, bust_id, [] if versions is None else versions)
