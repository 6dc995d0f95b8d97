"""SettlDate (64) and SettlType (63), as the `settle_date` of orders and fills."""

from collections.abc import Iterable

from monitor.files.fix import tags
from monitor.files.fix.chains import REGULAR, Chain, Draft, SettleTerms
from monitor.files.fix.days import stated_day
from monitor.files.fix.messages import FixMessage
from monitor.files.fix.unread import name_unread
from monitor.files.imports.settle_dates import (
    CLEARING_DAY,
    GROSS,
    day_due,
    may_be_netted,
    usual_day,
    why_out_of_range,
)
from monitor.files.imports.summary import Summary
from monitor.model.dates import Day
from monitor.model.vocabulary import EXCHANGES

_SPEED_OF_TYPE = {"1": 0, "2": 1, "3": 2, "4": 3, "5": 4, "9": 5}
_REGULAR_TYPE = "0"
_GROSS_TYPE = "104"  # Shenzhen's 逐笔全额.
# Excluded from netting, netted only bilaterally, ex clearing, excluded from the central counterparty.
_NOT_NETTED = frozenset(("1", "2", "3", "7"))


def stated_terms(
    summary: Summary, chain: Chain, message: FixMessage, day: Day | None, item: str
) -> SettleTerms | None:
    """None if the message says nothing that can be used. The summary then names what it does say."""
    kind, settles = message.text(tags.SETTL_TYPE), stated_day(message, tags.SETTL_DATE)
    speed = _SPEED_OF_TYPE.get(kind)
    chain.is_gross = chain.is_gross or _says_gross(message)
    if speed and settles and settles == day and chain.market in EXCHANGES and _is_netted(chain):
        summary.note(CLEARING_DAY, chain.ticket.id)
    elif settles and day and (why := why_out_of_range(settles, day)):
        name_unread(summary, f"a SettlDate (64) {why}", item)
    elif settles:
        # FIX lets the date override the type.
        if speed is not None and day and day_due(speed, day, chain.market, Summary()) != settles:
            summary.note("SettlDate (64) is used, though SettlType (63) gives another day", item)
        return SettleTerms(settles)
    if speed is not None and day:
        return SettleTerms(speed)
    if kind == _REGULAR_TYPE:
        return REGULAR
    if kind:
        lacking = "SettlDate (64)" if speed is None else "trade date"
        name_unread(summary, f"SettlType (63) {kind} with no {lacking}", item)
    return None


def _says_gross(message: FixMessage) -> bool:
    return (
        message.text(tags.SETTL_TYPE) == _GROSS_TYPE
        or not _NOT_NETTED.isdisjoint(message.texts(tags.CLEARING_INSTRUCTION))
        or GROSS.search(message.text(tags.TEXT)) is not None
    )


def _is_netted(chain: Chain) -> bool:
    return not chain.is_gross and may_be_netted(chain.market, chain.code.kind if chain.code else None)


def settle_date(summary: Summary, chain: Chain, terms: SettleTerms, day: Day | None) -> Day | None:
    """Of a trade on `day`. An order may outlive the date that it stated."""
    if terms.due is None or day is None:
        return terms.due if isinstance(terms.due, str) else None
    settles = day_due(terms.due, day, chain.market, summary)
    if settles == day and _is_netted(chain):
        summary.note(CLEARING_DAY, chain.ticket.id)
        return None
    return settles if settles >= day else None


def _date_fill(summary: Summary, chain: Chain, fill: Draft) -> None:
    day = fill.event["date"]
    settles = settle_date(summary, chain, fill.settles, day) if fill.settles else None
    settles = settles or settle_date(summary, chain, _standing(chain, day), day)
    # An order of an earlier day may have stated this one, and the monitor would give it to the fill.
    if not settles and day and day == (fill.ticket.order or {}).get("settle_date"):
        settles = usual_day(day, chain.market)
    fill.event["settle_date"] = settles


def is_same_day(chain: Chain, one: SettleTerms, other: SettleTerms, day: Day | None) -> bool:
    if one == other or day is None:
        return one == other
    usual = usual_day(day, chain.market)
    return len({settle_date(Summary(), chain, terms, day) or usual for terms in (one, other)}) == 1


def settle_fill(
    summary: Summary, chain: Chain, fill: Draft, report: FixMessage, before: Draft | None
) -> None:
    """`before` is the fill that this one corrects, or an earlier telling of it."""
    day = fill.event["date"]
    stated = stated_terms(summary, chain, report, day, fill.event["id"])
    # With no date the monitor would take the order's, and engines write "regular" for any terms.
    fill.settles = (None if stated == REGULAR else stated) or (before.settles if before else None)
    _date_fill(summary, chain, fill)
    chain.fills.append(fill)


def acknowledge(summary: Summary, chain: Chain, report: FixMessage, day: Day | None) -> None:
    item = chain.ticket.id or report.place
    if (terms := stated_terms(summary, chain, report, day, item)) and terms != REGULAR:
        chain.acknowledged = day, terms
        if chain.is_requested and not is_same_day(chain, terms, chain.settles, day):
            summary.note("acknowledged with another settlement day, which the fills take", item)


def _standing(chain: Chain, day: Day | None) -> SettleTerms:
    """A date on an acknowledgement is worked out for that day's trades, and an order may last longer."""
    told_on, terms = chain.acknowledged or (day, chain.settles)
    return terms if told_on == day or isinstance(terms.due, int) else chain.settles


def settle_booked(
    summary: Summary, chain: Chain, fills: Iterable[Draft], message: FixMessage, item: str
) -> None:
    """A later message may be the first to say when fills settle. It does not overrule their own reports."""
    for fill in fills:
        if fill.is_busted or fill.is_withdrawn:
            continue
        day = fill.event["date"]
        terms = stated_terms(summary, chain, message, day, item)
        if terms is None or terms == REGULAR:
            continue
        if fill.settles is None:
            fill.settles = terms
            summary.note("fills whose settlement date comes from a later message", fill.event["id"])
        elif not is_same_day(chain, terms, fill.settles, day):
            name_unread(summary, "a SettlDate (64) or SettlType (63) other than its fills'", item)
        _date_fill(summary, chain, fill)  # Also if this is the first to say that it settles gross.
