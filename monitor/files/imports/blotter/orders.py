"""A trader's blotter."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

import orjson

from monitor.files.imports import quotes
from monitor.files.imports.blotter import order_sizes as sizes
from monitor.files.imports.blotter.netting import settlement_of
from monitor.files.imports.blotter.order_days import contract_days, settle_date_of, without_settlement
from monitor.files.imports.blotter.sides import side_of
from monitor.files.imports.codes import Code
from monitor.files.imports.contract_names import repo_market, without_branch
from monitor.files.imports.job import Job, event_of
from monitor.files.imports.layouts import ORDERS
from monitor.files.imports.summary import Unusable, count
from monitor.files.imports.units import parse_quantity
from monitor.files.tables.cells import (
    dates_in,
    half_width,
    parse_date,
    parse_date_or_zero,
    parse_id,
)
from monitor.files.tables.table import Row, Table
from monitor.model.errors import UserError, quote
from monitor.model.vocabulary import CONTRACT_SIDES, FUTURES_SIDES
from monitor.model.wire import Fields

_ENDED = re.compile(
    "(?<![未可])撤|废|拒|驳回|失败|取消|过期|失效|无效|[不未]通过|cancel|reject|expired|void", re.I
)


def import_orders(job: Job) -> list[Fields]:
    table = job.table(ORDERS)
    job.name_unread_sheets(table)
    orders: dict[tuple[str, str | None], tuple[Row, Fields]] = {}
    unnamed: Counter[str] = Counter()
    for row, order in _without_reversals(job, list(_usable(job, table))):
        if "id" not in order:
            # From the content, so that a second import is a repeat and another blotter does not clash.
            digest = hashlib.sha256(orjson.dumps(without_settlement(row, order))).hexdigest()[:10]
            unnamed[digest] += 1
            order = {"type": "order", "id": f"{digest}-{unnamed[digest]}", **order}
            job.summary.note("orders without an id got one made from their content")
        if earlier := orders.get((order["id"], order.get("date"))):
            order["id"] = _id_of_part(job, row, earlier[0])
        first, known = orders.setdefault((order["id"], order.get("date")), (row, order))
        if known != order:
            raise row.error("id", f"another order above has the id {quote(order['id'])}")
        if first.line.cells != row.line.cells:
            job.leave_out(row, "the id and terms of an order above, but other cells differ")
        elif known is not order:
            job.summary.note("on several rows, imported once", order["id"])
    if not orders and not job.summary.is_incomplete:
        raise UserError(f"{table.place}: there are no rows under the header")
    events = [order for _, order in orders.values()]
    sides = ", ".join(f"{number:,} {side}" for side, number in Counter(e["side"] for e in events).items())
    job.summary.headline = count(len(events), "order") + (f" ({sides})" if sides else "")
    return events


def _usable(job: Job, table: Table) -> Iterator[tuple[Row, Fields]]:
    usual_day = job.day_of_titles(table)
    for row in job.rows(table):
        try:
            order = _order(job, row, usual_day)
        except Unusable as why:
            job.leave_out(row, str(why))
            continue
        if ended := next(filter(_ENDED.search, row.all_cells("status")), None):
            job.leave_out(row, f"the status {quote(ended)}, so these are imported as open orders")
        yield row, order


def _without_reversals(job: Job, read: list[tuple[Row, Fields]]) -> Iterator[tuple[Row, Fields]]:
    """Brokers sign their sales. But a negative sale that mirrors a positive one may undo it."""

    def terms(order: Fields) -> tuple[object, ...]:
        return tuple(order.get(name) for name in ("fund", "side", "instrument", "quantity", "price"))

    signed = [sizes.is_negative(row, sizes.counted_by(job, row)) for row, _ in read]
    positive = {terms(order) for (_, order), is_signed in zip(read, signed, strict=True) if not is_signed}
    for (row, order), is_signed in zip(read, signed, strict=True):
        if is_signed and terms(order) in positive:
            job.leave_out(row, "negative, and may reverse the same sale on another row")
        else:
            yield row, order


def _id_of_part(job: Job, row: Row, earlier: Row) -> str:
    """A list of trades has a row for each fill of an order, with a number of its own (成交编号)."""
    own = row.need("id", parse_id)
    parts = [part for part in row.all_cells("id")[1:] if part not in earlier.all_cells("id")]
    if not parts or "成交" not in row.table.header(sizes.counted_by(job, row)):
        return own
    job.summary.note("filled in parts, each imported as an order", own)
    return f"{own}/{parts[0]}"


def _order(job: Job, row: Row, usual_day: str | None) -> Fields:
    side = side_of(job, row)
    stated_day = row.get("date", parse_date) or next(iter(dates_in(row.cell("time"))), None)
    day = stated_day.isoformat() if stated_day else usual_day
    terms = _contract(job, row, side, day) if side in CONTRACT_SIDES else _trade(job, row, side, day)
    fund = row.get("fund", job.fund_of) or job.fund
    if fund is None:
        raise row.error("fund", "the order names no fund; add it, or give --fund")
    if job.date and day != job.date:
        raise row.error("date", f"the order is of {day}, but --date is {job.date}")
    valid_until = row.get("valid_until", parse_date_or_zero)
    if day and valid_until and valid_until.isoformat() < day:
        raise row.error("valid_until", f"{valid_until} is before the order's date, {day}")
    return event_of(
        type="order",
        id=row.get("id", parse_id),
        date=day,
        fund=fund,
        side=side,
        **terms,
        counterparty=_bank(job, row) if side == "deposit" else row.text("counterparty"),
        settlement=settlement_of(job, row),
        trader=row.text("trader"),
        primary=job.flag(row, "primary"),
        valid_until=valid_until and valid_until.isoformat(),
    )


def _trade(job: Job, row: Row, side: str, day: str | None) -> dict[str, object]:
    if not row.text("code"):
        raise Unusable("the code is missing")
    field = sizes.counted_by(job, row)
    sizes.check_has_size(row, field)
    if sizes.is_negative(row, field) and not side.startswith("sell"):
        raise Unusable("a purchase of a negative quantity")
    code = job.instrument_of(row)
    if code.family == "future" and side not in FUTURES_SIDES:
        raise row.error("side", "an order for a future must say whether it opens or closes, as in 买入开仓")
    if side in FUTURES_SIDES and code.family != "future" and code.market is not None:
        raise row.error("side", f"only a future is opened or closed, and {code.id} is not one")
    quotes.check_quoted_in_yuan(row, code)
    price, dirty = quotes.price_in(row, "price"), quotes.price_in(row, "dirty_price")
    if not price and not dirty:
        raise Unusable("the price is missing or zero, and a yield is no price")
    family = "future" if side in FUTURES_SIDES else "stock" if side == "ipo" else code.family
    quantity = sizes.quantity_in(job, row, field, family)
    price, accrued = _clean_and_accrued(job, row, code, quantity, price, dirty)
    if family == "bond":
        sizes.check_against_amount(job, row, quantity * price)
    if quantity != quantity.to_integral_value():
        raise row.error(field, f"this makes {quantity.normalize():f} units, not a whole number")
    return {
        "instrument": code.id,
        "quantity": quantity,
        "price": price,
        "accrued": accrued,
        # A future's is the day of its delivery, and its trade moves only margin.
        "settle_date": None if family == "future" else settle_date_of(job, row, day, code.market, code.kind),
    }


def _clean_and_accrued(
    job: Job, row: Row, code: Code, quantity: Decimal, price: Decimal | None, dirty: Decimal | None
) -> tuple[Decimal, Decimal | None]:
    accrued = quotes.accrued_in(row)
    if price and quotes.includes_interest(job, row, code):
        if accrued is None:
            return price, None
        price, dirty = None, price
    if accrued is None:
        if price and dirty:
            field, accrued = "dirty_price", dirty - price or None
        else:
            field, accrued = "total_accrued", _total_accrued(job, row) / quantity or None
        if accrued and not 0 < accrued <= quotes.MOST_ACCRUED:
            raise row.error(field, f"this makes accrued interest of {accrued:.4f} per 100 yuan of face")
    if price:
        return price, accrued
    if dirty is None or accrued is None:
        raise Unusable("only a dirty price (全价), and no accrued interest to take off it")
    return quotes.without_interest(job, code, dirty, accrued), accrued


def _total_accrued(job: Job, row: Row) -> Decimal:
    if not row.text("total_accrued"):
        return Decimal(0)
    unit = job.stated_unit(row.table, "total_accrued") or "元"
    return row.need("total_accrued", lambda cell: parse_quantity(sizes.unsigned(cell), unit, "contract"))


def _contract(job: Job, row: Row, side: str, day: str | None) -> dict[str, object]:
    market = None if side == "deposit" else _repo_market(job, row)
    days = contract_days(job, row, day, market or "other")
    field = sizes.principal_field(job, row)
    sizes.check_has_size(row, field)
    if sizes.is_negative(row, field):
        raise Unusable("repos and deposits of a negative amount")
    return {
        "quantity": sizes.quantity_in(job, row, field, "contract"),
        **days,
        "market": market,
        "collateral": _collateral(job, row, side),
        "extends": row.text("extends"),
    }


def _bank(job: Job, row: Row) -> str:
    branch = row.need("counterparty", str)
    if (bank := without_branch(branch)) != branch:
        job.summary.note("deposits with a branch count for its bank", f"{branch} = {bank}")
    return bank


def _repo_market(job: Job, row: Row) -> str:
    market = row.get("market", job.word_of("markets")) or repo_market(row.text("code")) or job.market
    if market is None:
        job.summary.note("repos with no market, taken as interbank, which has the limits", row.place)
    return market or "interbank"


def _collateral(job: Job, row: Row, side: str) -> list[Fields] | None:
    if not row.text("collateral"):
        if side == "repo":
            job.summary.note("repos with no collateral, so no bond is locked for them", row.place)
        return None
    if re.search(r"[,;、|]", half_width(row.text("collateral"))):
        raise row.error("collateral", "a row takes one pledged bond; send such an order as an event")
    market = _repo_market(job, row)
    code = row.need("collateral", lambda cell: job.instrument(cell, market))
    if sizes.is_negative(row, "collateral_quantity"):
        raise row.error("collateral_quantity", "the quantity pledged is negative")
    return [event_of(instrument=code.id, quantity=sizes.quantity_in(job, row, "collateral_quantity", "bond"))]
