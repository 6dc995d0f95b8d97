"""A repo's 到期日 and its 到期结算日. On an exchange, the second is a trading day after the first."""

import re
from typing import NamedTuple

from monitor.files.imports.summary import Summary
from monitor.files.tables.cells import parse_date_or_zero
from monitor.files.tables.table import Row
from monitor.model.dates import Day
from monitor.rules.shipped import shipped_calendar

_OF_REPAYMENT = re.compile("结算|交收|返款|还款|settle", re.IGNORECASE)
_OF_A_BOND = re.compile("债券|兑付")  # Beside a repo's own date, that of its collateral.


class StatedEnd(NamedTuple):
    day: Day
    is_repayment: bool


def stated_ends(row: Row) -> list[StatedEnd]:
    """From every column that could be the maturity, best first."""
    return [
        StatedEnd(day.isoformat(), _OF_REPAYMENT.search(column.header) is not None)
        for rank, column in enumerate(row.table.ranked.get("maturity", ()))
        if not (rank and _OF_A_BOND.search(column.header)) and (day := row.parsed(column, parse_date_or_zero))
    ]


def surest_end(row: Row) -> StatedEnd | None:
    return min(stated_ends(row), key=lambda end: end.is_repayment, default=None)


def maturity_before(repaid: Day, summary: Summary, item: str) -> Day:
    """Of an exchange repo."""
    calendar = shipped_calendar()
    maturity = calendar.add_trading_days(repaid, -1)
    topic = "an exchange repo matures on the trading day before its 到期结算日, which is when it is repaid"
    summary.note(topic, f"{item} to {maturity}")
    if not calendar.knows(maturity, repaid):
        summary.note("the calendar lacks that year's holidays, so only weekends were skipped", maturity)
    return maturity
