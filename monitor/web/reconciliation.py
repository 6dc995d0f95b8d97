"""POST /v1/reconciliation: which of an order system's open orders the gate holds differently."""

import asyncio
import re
from codecs import BOM_UTF8
from collections.abc import Iterator
from io import BytesIO
from typing import Annotated, NamedTuple, TypedDict

import orjson
from aiohttp import web

from monitor.engine.views.orders import GateOrder, OrderFacts, OrdersAtAMoment, fund_keys
from monitor.engine.views.requests import RecordTerms, TermValue, record_terms
from monitor.model import wire
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.errors import InvalidEvent, quote, suggest
from monitor.model.events import Order, Pledge
from monitor.model.fields import (
    Date,
    Flag,
    Id,
    Market,
    Named,
    NotNegative,
    Number,
    Positive,
    Settlement,
    Side,
)
from monitor.model.names import fold
from monitor.model.numbers import plain
from monitor.model.outputs import Json
from monitor.model.schema import one_of, reader_of
from monitor.model.vocabulary import CONTRACT_SIDES
from monitor.service.timing import Pacer
from monitor.web.access import Directory, ask_view
from monitor.web.errors import Refusal
from monitor.web.tokens import Caller

MAX_STATEMENT_BYTES = 32 * 1024 * 1024
MAX_STATED_ORDERS = 100_000

_MOST_AT_ONCE = 2  # Each holds a copy of the tables of orders.
_PARAMETERS = {"manager", "fund", "trader"}
_LINE = re.compile(rb"([^\r\n]*)(?:\r\n?|\n|\Z)")
_AMENDABLE = frozenset(("quantity", "price", "rate", "valid_until"))
_ADVICE = {
    "send_fills": (
        "The gate lacks fills of this order. Send all its fills again: repeats count once.",
        "风控缺少该指令的成交。请重发其全部成交，重复的只计一次。",
    ),
    "check_fills": (
        "The gate has more filled than you. Ask the venue; book what you missed, or bust what did not trade.",
        "风控记录的成交多于交易系统。请向交易场所核实：补记遗漏的成交，或冲销未发生的成交。",
    ),
    "amend": (
        "Send an amend to your figures. If it is blocked, bring the venue's order back to the gate's.",
        "请按交易系统的数值发送改单。如被拦截，请将场内委托改回风控记录的数值。",
    ),
    "release": (
        "Compliance has approved it, and it is reserved. Send it to the venue, or cancel it.",
        "合规已批准该指令，额度已占用。请报出，或撤销。",
    ),
    "withdraw": (
        "It has no approval on these terms. Take it off the venue, send its fills, and cancel it.",
        "该指令按此要素未获批准。请从交易场所撤回，发送其成交，再撤销。",
    ),
    "cancel": (
        "Make sure that the venue does not have it. Then send its fills, and cancel it with `filled`.",
        "请先确认交易场所没有该委托，再发送其成交，并带 `filled` 撤销。",
    ),
}


class StatedOrder(NamedTuple):
    """As the order system has it now. A term that is None is not compared."""

    id: Id
    quantity: Positive
    filled: NotNegative
    date: Date | None = None
    status: Annotated[str, one_of(("open", "held"))] = "open"
    fund: Named | None = None
    side: Side | None = None
    instrument: Named | None = None
    price: Positive | None = None
    accrued: NotNegative | None = None
    maturity: Date | None = None
    market: Market | None = None
    collateral: tuple[Pledge, ...] | None = None
    extends: Id | None = None
    counterparty: Named | None = None
    settlement: Settlement | None = None
    trader: Id | None = None
    primary: Flag | None = None
    valid_until: Date | None = None
    settle_date: Date | None = None
    rate: Number | None = None


_TERMS = [name for name in StatedOrder._fields if name in Order._fields and name not in ("id", "date")]


class OrderDifference(TypedDict):
    order: str
    date: Day | None
    kind: str
    status: str
    fields: dict[str, dict[str, TermValue]]
    actions: list[str]
    gate: OrderFacts | None


class _Findings:
    """The answer, written as it is found. To join 100,000 rows at the end would hold decisions up."""

    def __init__(self, manager: str, gate: OrdersAtAMoment) -> None:
        self.count = 0
        self.invalidated: list[Json] = []
        self._actions: set[str] = set()
        self._text = BytesIO()
        moment = orjson.dumps({"manager": manager, "date": gate.date, "seq": gate.seq})
        self._text.write(moment.removesuffix(b"}") + b',"differences":[')

    def add(self, difference: OrderDifference) -> None:
        self._text.write((b"," if self.count else b"") + orjson.dumps(difference))
        self._actions.update(difference["actions"])
        self.count += 1

    def response(self, stated: int, agreed: int) -> web.Response:
        advice = {
            name: {"text": _ADVICE[name][0], "text_zh": _ADVICE[name][1]} for name in sorted(self._actions)
        }
        rest = {"stated": stated, "agreed": agreed, "invalidated": self.invalidated, "advice": advice}
        self._text.write(b"]," + orjson.dumps(rest).removeprefix(b"{"))
        return web.Response(body=self._text.getvalue(), content_type="application/json")


class Reconciler:
    """Compares with a copy of the gate's orders, in small steps, so that decisions go on meanwhile."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._turns = asyncio.Semaphore(_MOST_AT_ONCE)

    async def post(self, request: web.Request, _: Caller) -> web.Response:
        # Taken for no filter, a misspelt one would have the caller cancel the orders of every other system.
        if unknown := sorted(request.query.keys() - _PARAMETERS):
            advice = suggest(unknown[0], _PARAMETERS)
            raise Refusal("bad_request", f"there is no parameter {quote(unknown[0])}: {advice}")
        async with self._turns:
            body = await request.read()
            if max(body.count(b"\n", 0, -1), body.count(b"\r", 0, -2)) >= MAX_STATED_ORDERS:
                cause = f"a statement may have {MAX_STATED_ORDERS:,} lines; send one for each `fund`"
                raise Refusal("too_large", cause)
            manager, pacer = await self._directory.manager(request), Pacer()
            funds = ask_view(fund_keys, manager, _scope(request, "fund"))
            traders = set(map(fold, _scope(request, "trader")))
            gate = OrdersAtAMoment(manager)
            findings, seen = _Findings(manager.name, gate), set[tuple[Day, str]]()
            for number, stated in _stated_orders(body, manager.name):
                found = gate.find(stated.id, stated.date)
                key = ((found.order.date if found else stated.date) or "", stated.id)
                if key in seen:
                    raise Refusal(
                        "bad_request", f"line {number}: the order {quote(stated.id)} is stated twice"
                    )
                seen.add(key)
                if difference := _compare(gate, stated, found) if found else _never_judged(gate, stated):
                    findings.add(difference)
                if found and (rules := gate.invalidated_by(found)):
                    findings.invalidated.append({"order": stated.id, "date": key[0], "rules": rules})
                await pacer.breathe()
            agreed = len(seen) - findings.count
            for batch in gate.live(but=seen):
                for found in batch:
                    order = found.order
                    if (not funds or order.fund in funds) and (
                        not traders or fold(order.trader or "") in traders
                    ):
                        findings.add(_not_stated(gate, found))
                        await pacer.breathe()
                await pacer.breathe()
        return findings.response(len(seen), agreed)


def _scope(request: web.Request, name: str) -> list[str]:
    given = request.query.getall(name, [])
    if not all(map(str.strip, given)):
        raise Refusal("bad_request", f"{name} is blank: name one, or leave it out to mean all")
    return given


def _stated_orders(body: bytes, manager: str) -> Iterator[tuple[int, StatedOrder]]:
    """Each with the number of its line."""
    read = reader_of(StatedOrder)
    for number, match in enumerate(_LINE.finditer(body), 1):
        if not (line := match[1].removeprefix(BOM_UTF8).strip()):
            continue
        record = wire.decode(line)
        if record.error or ("orders" in record.fields and "quantity" not in record.fields):
            cause = str(record.error or "it has a list of orders").rstrip(".")
            raise Refusal("bad_request", f"line {number}: {cause}; send JSON Lines, with one order a line")
        if record.fields.get("manager") not in (None, manager):
            cause = f"the order is of the manager {quote(record.manager)}, and the call of {quote(manager)}"
            raise Refusal("bad_request", f"line {number}: {cause}")
        try:
            yield number, read(record.fields)
        except InvalidEvent as error:
            raise Refusal("bad_request", f"line {number}: {error}") from None


def _never_judged(gate: OrdersAtAMoment, stated: StatedOrder) -> OrderDifference:
    return {
        "order": stated.id,
        "date": stated.date,
        "kind": "only_at_oms",
        "status": "cancelled" if gate.was_cancelled_early(stated.id, stated.date) else "unknown",
        "fields": {},
        "actions": ["withdraw"],
        "gate": None,
    }


def _not_stated(gate: OrdersAtAMoment, found: GateOrder) -> OrderDifference:
    # A cancelled order is live only for the fills that its cancel announced.
    return _difference(
        gate, found, "only_at_gate", ["send_fills" if found.status == "cancelled" else "cancel"]
    )


def _compare(gate: OrdersAtAMoment, stated: StatedOrder, found: GateOrder) -> OrderDifference | None:
    terms = [name for name in _TERMS if _differs(gate, stated, found, name)]
    is_done = found.status == "filled" and stated.filled >= stated.quantity
    is_alike = is_done or found.status == stated.status
    if is_alike and not terms and stated.filled == found.filled:
        return None
    is_released = (stated.status, found.status) == ("held", "open")
    actions = []
    if stated.filled != found.filled:
        actions.append("send_fills" if stated.filled > found.filled else "check_fills")
    has_lapsed = stated.valid_until is not None and stated.valid_until < (gate.date or FIRST_DAY)
    if found.status == "open" and _AMENDABLE.issuperset(terms) and not has_lapsed:
        actions += ["amend"] * bool(terms) + ["release"] * is_released
    elif terms or not (is_alike or (found.status == "filled" and stated.filled < found.filled)):
        actions.append("withdraw")
    difference = _difference(gate, found, "differs" if is_alike or is_released else "only_at_oms", actions)
    ours, theirs = _shown(stated), {**_shown(found.order), "filled": plain(found.filled)}
    for name in terms + ["filled"] * (stated.filled != found.filled):
        difference["fields"][name] = {"oms": ours[name], "gate": theirs[name]}
    return difference


def _differs(gate: OrdersAtAMoment, stated: StatedOrder, found: GateOrder, name: str) -> bool:
    ours, theirs = getattr(stated, name), getattr(found.order, name)
    if ours is None or ours == theirs:
        return False
    match name:
        case "price":
            return found.order.side not in CONTRACT_SIDES
        case "collateral":
            return sorted(ours) != sorted(theirs)
        case "trader":
            return fold(ours) != fold(theirs or "")
        case "counterparty":
            return theirs is None or not gate.is_one_party(found, ours, theirs)
    return True


def _shown(order: StatedOrder | Order) -> RecordTerms:
    return {**record_terms(order), "fund": order.fund and order.fund.spelling}


def _difference(gate: OrdersAtAMoment, found: GateOrder, kind: str, actions: list[str]) -> OrderDifference:
    return {
        "order": found.order.id,
        "date": found.order.date,
        "kind": kind,
        "status": found.status,
        "fields": {},
        "actions": actions,
        "gate": gate.describe(found),
    }
