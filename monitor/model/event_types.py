"""One row for each type of event. Dispatch, routing, roles, signing, the client and the schemas read it."""

from typing import Any, NamedTuple

from monitor.model import events

REFERENCE, COMPLIANCE, ORDERS, TRADES = "reference", "compliance", "orders", "trades"


class EventType(NamedTuple):
    name: str
    record: Any  # The named tuple in `events` that it is read into.
    topics: tuple[str, ...]  # Those that accept it, without their prefix. Publishers use the first.
    label: tuple[str, str]  # In English and Chinese.
    is_request: bool = False  # The OMS waits for its decision, so one that cannot be applied is blocked too.
    decides_order: bool = False  # Its decision is about an order. Any other decision has a `request_type`.
    strict: bool = False  # An unknown field is a reject.
    signed: bool = False  # Over HTTP, `by` is the token's name.
    open_what_if: bool = False  # Over HTTP, compliance and read-only tokens may send it as a `dry_run`.
    patchable: bool = False  # With `patch: true` it has only the fields that change.
    switch: str | None = None  # Until the engine's switch of this name is on, the type is unknown.

    @property
    def topic(self) -> str:
        return self.topics[0]

    @property
    def gets_decision(self) -> bool:
        return self.is_request or self.decides_order


def _compliance(name: str, record: type, label: tuple[str, str], **traits: Any) -> EventType:
    """Strict, because a typo in a limit or a list must not be ignored."""
    return EventType(name, record, (COMPLIANCE,), label, strict=True, **traits)


def _request(name: str, record: type, label: tuple[str, str], **traits: Any) -> EventType:
    return EventType(name, record, (ORDERS,), label, is_request=True, **traits)


EVENT_TYPES = {
    row.name: row
    for row in (
        EventType("day", events.NewDay, (REFERENCE,), ("New day", "交易日开始")),
        EventType("close", events.Close, (REFERENCE,), ("Close", "日终")),
        EventType("calendar", events.Closures, (REFERENCE,), ("Calendar", "交易日历")),
        EventType("instrument", events.Instrument, (REFERENCE,), ("Instrument", "证券资料"), patchable=True),
        EventType("party", events.PartyFacts, (REFERENCE,), ("Party", "主体资料")),
        EventType("price", events.Prices, (REFERENCE,), ("Prices", "估值价格")),
        EventType("valuation", events.Valuation, (REFERENCE,), ("Valuation", "估值表")),
        EventType("adjustment", events.Adjustment, (REFERENCE,), ("Adjustment", "账务调整")),
        _compliance("fund", events.FundTerms, ("Fund", "基金条款")),
        _compliance("rulebook", events.RulebookText, ("Rulebook", "规则集")),
        _compliance("list", events.NamedList, ("List", "名单")),
        _compliance("approval", events.Approval, ("Approval", "审批"), signed=True, decides_order=True),
        _compliance("waiver", events.Waiver, ("Waiver", "豁免"), signed=True),
        _compliance("resume", events.Resume, ("Resume", "恢复交易"), signed=True),
        _request("order", events.Order, ("Order", "交易指令"), decides_order=True, open_what_if=True),
        _request("amend", events.Amend, ("Amend", "改单"), decides_order=True),
        _request("payment", events.Payment, ("Payment", "划款指令")),
        _request("distribution", events.Distribution, ("Distribution plan", "收益分配方案")),
        EventType("cancel", events.Cancel, (ORDERS, TRADES), ("Cancel", "撤单")),
        EventType("fill", events.Fill, (TRADES,), ("Fill", "成交")),
        EventType("bust", events.Bust, (TRADES,), ("Bust", "成交撤销")),
    )
}


def type_of(fields: dict[str, Any]) -> EventType | None:
    """The row of an event as it came, whose `type` may be anything."""
    name = fields.get("type")
    return EVENT_TYPES.get(name) if type(name) is str else None
