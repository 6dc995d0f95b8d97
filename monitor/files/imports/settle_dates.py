"""The day on which cash moves, from a date or from a speed such as T+1."""

import re

from monitor.files.imports.summary import Summary
from monitor.files.tables.cells import label_key, parse_date_or_zero
from monitor.model.dates import Day, add_days
from monitor.model.vocabulary import EXCHANGES, MAX_SETTLEMENT_DAYS
from monitor.rules.shipped import shipped_calendar

USUAL_DAY = "no settlement day stated, so the usual one (T+1 on an exchange, T+0 elsewhere)"
CLEARING_DAY = (
    "an exchange clears on the trade date and moves cash on the next trading day, so a settlement on the "
    "trade date is passed over unless it is marked as gross (非担保, RTGS)"
)

# What says that an exchange's trade is settled on its own, and not in the clearing house's guaranteed net.
GROSS = re.compile(
    r"(?<![非不否])(?:非担保|非净额|(?:逐笔|实时)+全额|(?:逐笔|全额)(?=结算|交收|清算)|(?:协议|三方)回购"
    r"|(?<![a-z])(?:rtgs|non-?guaranteed|gross ?settle(?:ment|d)?)(?![a-z]))",
    re.IGNORECASE,
)

# A date, or a speed: the number of business days after the trade.
StatedDue = Day | int

_SPEED = re.compile(r"t\+?(\d{1,2})[日天]?(?:清算|结算|交收)?")
_SPEED_WORDS = {
    **dict.fromkeys(("t", "t日", "当日", "当天", "今日", "即日", "sameday", "today"), 0),
    **dict.fromkeys(("次日", "翌日", "明日", "隔日", "下一工作日", "下一交易日", "nextday", "tomorrow"), 1),
}


def speed_in(cell: str) -> int | None:
    key = label_key(cell)
    match = _SPEED.fullmatch(key)
    return int(match[1]) if match else _SPEED_WORDS.get(re.sub("(清算|结算|交收)$", "", key))


def parse_due(cell: str) -> StatedDue | None:
    """A column of dates may hold a speed."""
    if (speed := speed_in(cell)) is not None:
        return speed
    day = parse_date_or_zero(cell)
    return day.isoformat() if day else None


def day_due(due: StatedDue, traded: Day, market: str | None, summary: Summary) -> Day:
    """The banks also work on make-up weekend days, when the exchanges are closed."""
    if not isinstance(due, int):
        return due
    calendar = shipped_calendar()
    on_exchange = market in (*EXCHANGES, "cffex")
    day = (calendar.add_trading_days if on_exchange else calendar.add_working_days)(traded, due)
    if due:
        counted = "trading days" if on_exchange else "working days"
        summary.note(f"settlement counted in {counted} of the shipped calendar", f"{traded} T+{due} = {day}")
        if not calendar.knows(traded, day):
            summary.note("the calendar lacks that year's holidays, so only weekends were skipped", day)
    return day


def usual_day(traded: Day, market: str | None) -> Day:
    """When the monitor moves the cash of an ordinary trade that states no day."""
    return shipped_calendar().add_trading_days(traded, 1) if market in EXCHANGES else traded


def may_be_netted(market: str | None, kind: str | None) -> bool:
    """A code with no market may be an exchange's. If it is not, its usual day is the trade date anyway."""
    return market in (*EXCHANGES, None) and kind not in ("abs", "sme_private")


def why_out_of_range(settles: Day, traded: Day) -> str | None:
    if settles < traded:
        return "before the trade date"
    if settles > add_days(traded, MAX_SETTLEMENT_DAYS):
        return f"over {MAX_SETTLEMENT_DAYS} days after the trade date"
    return None
