"""Which of a blotter's columns gives an order's size, and in what unit."""

import re
from decimal import Decimal

from monitor.files.imports.job import Job, is_money
from monitor.files.imports.summary import Unusable
from monitor.files.imports.units import PLAIN, parse_quantity, parse_unit
from monitor.files.tables.cells import Unreadable, half_width, label_key
from monitor.files.tables.table import Row
from monitor.model.errors import UserError, quote

# Interest and fees never make an amount this many times the clean one; 手 for 张 makes it ten.
_BEYOND_FEES = 5
_NEGATIVE = re.compile(r"[-−] ?(.+)|\((.+)\)|(.+)-")


def unsigned(cell: str) -> str:
    negative = _NEGATIVE.fullmatch(half_width(cell))
    return type(cell)("".join(negative.groups(""))) if negative else cell


def is_negative(row: Row, name: str) -> bool:
    return unsigned(row.text(name)) != row.text(name)


def check_has_size(row: Row, name: str) -> None:
    if not row.text(name):
        raise Unusable("the quantity is missing")
    if re.fullmatch(r"[0.]+", unsigned(row.text(name))):
        raise Unusable("the quantity is zero")


def counted_by(job: Job, row: Row) -> str:
    """A face value that says its unit is surer than a quantity, which may be in 手 or be the part filled."""
    quantity = row.table.columns.get("quantity")
    if quantity is None:
        return "face" if "face" in row.table.columns else "quantity"
    if not row.text("face") or job.mapping.own("columns", quantity.header):
        return "quantity"
    is_surer = job.stated_unit(row.table, "face") or is_money(quantity.header) or not row.text("quantity")
    return "face" if is_surer else "quantity"


def check_against_amount(job: Job, row: Row, worth: Decimal) -> None:
    """An amount far above quantity times price shows that a bare quantity is not in 张."""
    if not row.cell("amount") or _stated_unit(job, row, counted_by(job, row)):
        return
    try:
        unit = job.stated_unit(row.table, "amount") or "元"
        amount = parse_quantity(unsigned(row.cell("amount")), unit, "contract")
    except (UserError, Unreadable):
        return  # The order does not need its amount.
    if amount and amount > _BEYOND_FEES * worth:
        cause = f"in 张 this is worth {worth:,.2f}, but the amount is {amount:,.2f}; give --unit"
        raise row.error("quantity", cause)


def _stated_unit(job: Job, row: Row, name: str) -> str | None:
    unit = row.get("unit", parse_unit) if name != "collateral_quantity" else None
    stated = job.stated_unit(row.table, name)
    if name == "amount" or (name == "face" and "quantity" in row.table.columns):
        # The row's unit and --unit are those of its quantity, and money is not counted in 张 or 手.
        return stated or next((own for own in (unit, job.unit) if own and own.endswith("元")), None)
    if unit and stated and unit != stated:
        raise row.error(
            "unit", f"the row says {unit}, and the header {quote(row.table.columns[name].header)}"
        )
    return unit or stated or job.unit


def quantity_in(job: Job, row: Row, name: str, family: str) -> Decimal:
    """Without its sign."""
    row.need(name, str)
    header = row.table.columns[name].header
    unit = _stated_unit(job, row, name)
    if unit is None and name != "face" and label_key(header) == label_key(name):
        unit = PLAIN
    elif unit is None and family != "contract" and not is_money(header):
        if family == "bond" and row.cell(name)[-1].isdigit() and (doubt := job.doubtful_unit(row.table)):
            cause = f"the title's {doubt}, or a note's, may or may not be this column's unit; give --unit"
            raise row.error(name, cause)
        unit = PLAIN
        job.summary.note(f"{header} states no unit: read as 张 of bonds, shares, and lots of futures")
    quantity = row.need(name, lambda cell: parse_quantity(unsigned(cell), unit, family))
    if not quantity:
        raise Unusable("the quantity is zero")
    return quantity


def principal_field(job: Job, row: Row) -> str:
    """The amount, unless only the quantity says what it counts."""
    if not row.text("amount"):
        return counted_by(job, row)
    is_unclear = not _stated_unit(job, row, "amount") and row.cell("amount")[-1].isdigit()
    return (
        "quantity" if is_unclear and row.text("quantity") and _stated_unit(job, row, "quantity") else "amount"
    )
