"""The dates on a list's rows. A `list` event has one date for all its entries."""

import re
from datetime import datetime

from monitor.files.imports.job import Job
from monitor.files.tables.cells import Unreadable, dates_in, label_key, parse_date_or_zero
from monitor.files.tables.table import Row
from monitor.model.dates import BEIJING

_NO_END = re.compile("长期.*|永久.*|不限|至今|无固定期限|permanent|indefinite|open")
_AS_GOOD_AS_NEVER = "2099"


def is_in_force(job: Job, row: Row, entry: str, effective: str | None, is_ban: bool) -> bool:
    """On the day that the list comes into force. The summary names each date that the event cannot keep."""
    if row.table.columns.keys().isdisjoint(("listed_from", "listed_until", "maturity")):
        return True
    # Beside a security's code, 到期日 is the bond's own.
    end_field = "listed_until" if "listed_until" in row.table.columns or row.cell("code") else "maturity"
    try:
        starts, ends = days_in(row.text("listed_from")), days_in(row.text(end_field))
    except Unreadable as error:
        job.summary.left_out("dates that cannot be read, so these are listed with none", f"{entry}: {error}")
        return True
    start = min(starts + ends[:-1], default=None)  # One cell may hold the whole period.
    end = max(starts[1:] + ends, default=None)
    if end and effective and end < effective:
        return False
    if start and start > (effective or datetime.now(BEIJING).date().isoformat()):
        if effective and not is_ban:
            job.summary.left_out("not yet in force; import the list again for then", f"{entry} from {start}")
            return False
        job.summary.left_out("the start date, so these are listed at once", f"{entry} from {start}")
    if end and end < _AS_GOOD_AS_NEVER:
        why = "the end date, so these stay listed until an import with a later --effective"
        job.summary.left_out(why, f"{entry} until {end}")
    return True


def days_in(cell: str) -> list[str]:
    """A date, or the two of a period."""
    if not cell or _NO_END.fullmatch(label_key(cell)):
        return []
    days = [str(day) for day in dates_in(cell)]
    if not days and (day := parse_date_or_zero(cell)):
        days = [str(day)]
    return [*days, _AS_GOOD_AS_NEVER] if _NO_END.search(label_key(cell)) else days
