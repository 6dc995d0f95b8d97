"""When a blotter's order settles, and when its repo or deposit matures."""

import re
from functools import partial

from monitor.files.imports.blotter.netting import is_netted
from monitor.files.imports.job import Job
from monitor.files.imports.maturities import maturity_before, stated_ends, surest_end
from monitor.files.imports.settle_dates import (
    CLEARING_DAY,
    GROSS,
    USUAL_DAY,
    StatedDue,
    day_due,
    parse_due,
    speed_in,
    usual_day,
    why_out_of_range,
)
from monitor.files.imports.summary import Unusable
from monitor.files.tables.cells import Unreadable, half_width, parse_date_or_zero
from monitor.files.tables.table import Row
from monitor.model.dates import Day, add_days
from monitor.model.errors import quote
from monitor.model.vocabulary import EXCHANGES
from monitor.model.wire import Fields
from monitor.rules.shipped import shipped_calendar

_DAYS = re.compile(r"\+?(\d{1,4})(?:\.0+)? ?(?:天|日|d|days?)?")


def settle_date_of(
    job: Job, row: Row, day: Day | None, market: str | None, kind: str | None = None
) -> Day | None:
    """None leaves it to the monitor, which knows each market's usual day."""
    stated = _stated_dues(job, row, day, market, kind)
    if not stated:
        has_column = "settle_date" in row.table.columns or "settle_speed" in row.table.columns
        is_passed_over = any(row.get_all("settle_date", parse_due)) or row.all_cells("settle_speed")
        job.summary.note(USUAL_DAY, row.place if has_column and not is_passed_over else "")
        return None
    if day is None:
        days = [due for due in stated if not isinstance(due, int)]
        if not days:
            job.leave_out(row, "the settlement speed of orders with no date to count from (give --date)")
            return None
    else:
        days = [day_due(due, day, market, job.summary) for due in stated]
        if why := why_out_of_range(days[0], day):
            raise Unusable(f"a settlement date {why}")
    if other := next((other for other in days if other != days[0]), None):
        job.summary.left_out(
            "a speed or a second date that disagrees with the settlement date, which is used",
            f"{row.place}: {days[0]}, not {other}",
        )
    return days[0]


def _stated_dues(
    job: Job, row: Row, day: Day | None, market: str | None, kind: str | None
) -> list[StatedDue]:
    """The surest first."""
    dues = row.get_all("settle_date", parse_due)
    speeds = row.get_all("settle_speed", partial(_speed, job))
    if not dues and not speeds and (labels := row.all_cells("settle_speed")):
        raise Unusable(f"the settlement speed {quote(labels[0])} (give a date, or map it under [speeds])")
    stated = sorted([*dues, *speeds], key=lambda due: isinstance(due, int))
    dues = _of_cash(job, row, stated, day, market, kind)
    if any(not isinstance(due, int) for due in dues):
        return dues
    cleared = row.get_all("clearing_date", parse_due)
    if not cleared and not stated and (titled := job.due_in_titles(row.table)) is not None:
        cleared = [titled]
    # Even a gross trade is cleared on its own date, whenever it is paid for.
    is_dated = cleared and not isinstance(cleared[0], int)
    if market in EXCHANGES and is_dated and (day is None or (cleared[0] == day and any(dues))):
        job.summary.note(CLEARING_DAY, row.place)
        return dues
    return _of_cash(job, row, cleared, day, market, kind) + dues


def _of_cash(
    job: Job, row: Row, dues: list[StatedDue], day: Day | None, market: str | None, kind: str | None
) -> list[StatedDue]:
    """Without the day of clearing, which brokers print as that of settlement."""
    is_undated = day is None
    kept = [due for due in dues if due not in (0, day) and (isinstance(due, int) or not is_undated)]
    if kept == dues or not is_netted(job, row, market, kind):
        return dues
    if is_undated and (dates := [due for due in dues if not isinstance(due, int)]):
        why = (
            "the settlement date of undated orders, which on an exchange may be the trade date (give --date)"
        )
        job.summary.left_out(why, dates[0])
    else:
        job.summary.note(CLEARING_DAY, row.place)
    return kept


def _speed(job: Job, cell: str) -> int | None:
    label = job.mapping.own("speeds", cell) or GROSS.sub("", half_width(cell)).strip(" ()")
    if match := _DAYS.fullmatch(half_width(label).lower()):
        if int(match[1]):
            job.summary.note("a bare speed is a number of days, so 1 is T+1; map codes under [speeds]")
        return int(match[1])
    return speed_in(label)


def contract_days(job: Job, row: Row, day: Day | None, market: str | None) -> dict[str, Day | None]:
    settles = settle_date_of(job, row, day, market) or _later_start(job, row, day)
    if market in EXCHANGES:
        maturity = _exchange_maturity(job, row, day)
    else:
        maturity = _bank_maturity(job, row, day, settles or day)
    if maturity is None:
        raise Unusable("repos and deposits whose maturity is missing; give it, or a date and a term")
    if day and maturity <= day:
        raise row.error("maturity", f"{maturity} is not after the order's date, {day}")
    _name_other_ends(job, row, maturity, market)
    if settles and settles >= maturity:
        # An overnight repo on an exchange is paid for on the day that it matures.
        if market not in EXCHANGES or (day and settles != usual_day(day, market)):
            raise Unusable("repos and deposits that do not settle before their maturity")
        job.summary.note("exchange repos left to settle on the next trading day, as usual", row.place)
        settles = None
    return {"maturity": maturity, "settle_date": settles}


def _bank_maturity(job: Job, row: Row, day: Day | None, start: Day | None) -> Day | None:
    """The banks count a term from the day that the money moves, and repay on the maturity."""
    if ends := stated_ends(row):
        return ends[0].day
    if not start or not (term := row.get("term", _term)):
        return None
    maturity = add_days(start, term)
    if start != day:
        job.summary.note("the term is counted from the settlement date", f"{row.place} to {maturity}")
    return maturity


def _exchange_maturity(job: Job, row: Row, day: Day | None) -> Day | None:
    """An exchange counts a term from the trade, and repays a trading day after the maturity."""
    end = surest_end(row)
    if end and not end.is_repayment:
        return end.day
    # Beside a date, a term such as 1M is no reason to refuse the row.
    if day and (term := row.get("term", _days if end else _term)):
        return add_days(day, term)
    if end and day and end.day <= usual_day(day, "sse"):
        topic = "到期结算日 is too early to be an exchange's day of repayment, so it is taken as the maturity"
        job.summary.note(topic, row.place)
        return end.day
    return maturity_before(end.day, job.summary, row.place) if end else None


def _name_other_ends(job: Job, row: Row, maturity: Day, market: str | None) -> None:
    """A file may move the day past a holiday, or give that of the repayment."""
    repaid = _repaid_on(maturity, market)
    for end in stated_ends(row):
        if repaid not in (end.day, _repaid_on(end.day, market)):
            why = "a date that disagrees with the term or the maturity, which is used"
            job.summary.left_out(why, f"{row.place}: {maturity}, not {end.day}")


def _repaid_on(maturity: Day, market: str | None) -> Day:
    calendar, eve = shipped_calendar(), add_days(maturity, -1)
    return calendar.add_trading_days(eve, 2) if market in EXCHANGES else calendar.add_working_days(eve, 1)


def without_settlement(row: Row, order: Fields) -> Fields:
    """As the first release read the row. A made-up id comes from this, so that an upgrade changes none."""
    terms = {name: value for name, value in order.items() if name != "settle_date"}
    if "maturity" in terms:
        if stated := row.get("maturity", parse_date_or_zero):
            terms["maturity"] = stated.isoformat()
        elif "date" in terms and (term := row.get("term", _days)):
            terms["maturity"] = add_days(terms["date"], term)
    return terms


def _later_start(job: Job, row: Row, day: Day | None) -> Day | None:
    """Only for a contract: a bond's 起息日 is that of its issue."""
    start = row.get("start", parse_date_or_zero)
    if day is None or start is None or start.isoformat() <= day:
        return None
    if why := why_out_of_range(start.isoformat(), day):
        raise Unusable(f"repos and deposits that start {why}")
    job.summary.note("the day that interest starts is taken as the settlement date", row.place)
    return start.isoformat()


def _days(cell: str) -> int | None:
    match = _DAYS.fullmatch(half_width(cell).lower())
    return int(match[1]) if match else None


def _term(cell: str) -> int:
    if (days := _days(cell)) is not None:
        return days
    raise Unreadable(f"{quote(cell)} is not a number of days; give the maturity as a date")
