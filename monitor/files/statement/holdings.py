"""Positions in securities and treasury futures."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from monitor.files.imports.codes import FUTURE_TERMS, TREASURY_FUTURE, Code
from monitor.files.imports.job import Job, event_of, is_money
from monitor.files.imports.units import FACE_VALUE, PLAIN
from monitor.files.statement.accounts import HALF_FEN, ZERO, Account, gap_error
from monitor.files.tables.cells import Unreadable, half_width, is_number, number_text, parse_number
from monitor.model.wire import Fields

PART_OF_PRICE = re.compile(r"溢价|折价|折溢|溢折|利息调整|估值?增|浮动盈亏|公允价值(变动|损益|\W|$)")
CONTRA = re.compile(r"冲[销消抵减回]|抵[销消减]|备抵")
_PART = "总价|(?:债券)?(?:面值|面额|成本|本金)|溢折价|折溢价|溢价|折价|利息调整|估值增值|公允价值变动"
_PART_IN_NAME = re.compile(rf"[-_ (\[]*(?:{_PART})[)\]]?$|^(?:{_PART})[-_:]")
_LOCKED = re.compile("锁定|(?<![非无])限售|(?<!不)受限|lock|restricted", re.IGNORECASE)
_LOCKED_SHARES = re.compile("未上市|非公开|定向增发|未流通")
_SUSPENDED = re.compile("(?<![未非])停牌|暂停(交易|上市)|suspended", re.IGNORECASE)

# The first that fits wins.
_MARKET_NAMES = (
    ("other", "港股|港通|北交所|场外(?!.*(债|存单|票据|资产支持))"),
    ("interbank", "银行间|上清所|上海清算所|中债登"),
    ("sse", "上交所|上证|上海|沪市|科创板"),
    ("szse", "深交所|深证|深圳|深市|创业板|中小板"),
    ("interbank", "同业存单"),
)
_BONDS = re.compile("债券|国债|转债|债权|资产支持|存单")
# The interbank code of a state or policy-bank bond is its year, these digits and its number.
_ISSUER_DIGITS = {"附息国债": "00", "国债": "00", "国开": "02", "进出": "03", "农发": "04"}
_STOCK_MARKETS = {"6": "sse", "0": "szse", "3": "szse"}
_ETF_MARKETS = {"5": "sse", "1": "szse"}
# Amortised cost, and a price with or without interest, stay this near to quantity times price.
_PLAUSIBLE_GAP = Decimal("0.1")
# A statement does not say for which repo a bond is pledged, so no maturity frees it.
_STAYS_PLEDGED = (
    "pledged interbank bonds cannot be sold until the next statement or an adjustment releases them, "
    "even after their repo matures; a roll may pledge them again, with a warning"
)


def security_names(leaves: Iterable[Account]) -> dict[tuple[str, str], str]:
    """By top account and code. One row of a holding may have its name, and the others say only 面额."""
    names: dict[tuple[str, str], str] = {}
    for leaf in leaves:
        if name := _own_name(leaf.whole or leaf):
            names.setdefault((leaf.code[:4], leaf.detail), name)
    return names


def _own_name(account: Account) -> str:
    return _PART_IN_NAME.sub("", half_width(account.name)).strip()


def markets_named(text: str) -> list[str]:
    """The likeliest first."""
    return [market for market, words in _MARKET_NAMES if re.search(words, text)]


def instrument_of(job: Job, leaf: Account, names: Mapping[tuple[str, str], str]) -> Code:
    # A security's own name says nothing of its market: 24上海银行CD001.
    headings = [account.name for account in leaf.path[1:]] + re.findall("上交所|深交所|银行间", leaf.name)
    markets = (market for name in headings for market in markets_named(name))
    name = _own_name(leaf.whole or leaf) or names.get((leaf.code[:4], leaf.detail), "")
    code = re.sub(r"^H?(\d{5})$", r"\1.HK", leaf.detail) if "港" in "".join(headings) else leaf.detail
    try:
        return job.instrument(code, next(markets, _market_by_code(leaf, name)), name)
    except Unreadable as error:
        raise leaf.row.error("account", str(error)) from None


def _market_by_code(leaf: Account, name: str) -> str | None:
    code = leaf.detail
    if not re.fullmatch(r"\d{6}", code):
        return None
    headings = " ".join(account.name for account in leaf.path[1:])
    if "ETF" in headings and "联接" not in leaf.names:
        return _ETF_MARKETS.get(code[0])
    if "股票" in headings and "基金" not in headings:
        return _STOCK_MARKETS.get(code[0])
    spelt = (code[:2] + issuer + code[4:] for issuer, digits in _ISSUER_DIGITS.items() if digits == code[2:4])
    return "interbank" if name in spelt else None


def note_restrictions(job: Job, code: Code, leaves: list[Account]) -> None:
    """Only the master can tell the limits on illiquid assets of these."""
    for leaf in leaves:
        rows = [account.row for account in (leaf, leaf.whole) if account]
        said = " ".join([leaf.names, *(cell for row in rows for cell in row.all_cells("trading_status"))])
        if _LOCKED.search(said) or ("股" in said and _LOCKED_SHARES.search(said)):
            job.summary.note("locked, so give each `locked_until` or `illiquid` in the master", code.id)
        elif _SUSPENDED.search(said):
            job.summary.note("suspended, so mark each `illiquid` in the master", code.id)


def rows_beside(leaves: list[Account]) -> set[Account]:
    """Rows that repeat a holding's quantity for a sliver of its value: its interest, though not so named."""
    main = max(leaves, key=lambda leaf: leaf.value)
    return {
        leaf
        for leaf in leaves
        if leaf.quantity == main.quantity
        and abs(leaf.value) < main.value * _PLAUSIBLE_GAP
        and not (leaf.whole or PART_OF_PRICE.search(leaf.names))
    }


def position_of(job: Job, code: Code, leaves: list[Account]) -> Fields:
    """One instrument's rows, but for its interest. At least one has a quantity."""
    counted = [leaf for leaf in leaves if leaf.quantity and not PART_OF_PRICE.search(leaf.names)]
    wholes = list(dict.fromkeys(leaf.whole for leaf in leaves if leaf.whole and leaf.whole.quantity))
    counted = [*wholes, *(leaf for leaf in counted if leaf.whole not in wholes)] or leaves[:1]
    value = sum((leaf.value for leaf in leaves), ZERO)
    quantity = sum((account.quantity for account in counted), ZERO)
    if quantity <= 0 or value < 0:
        raise counted[0].row.error("quantity", f"{code.id} is held short, which the monitor has no model for")
    first = counted[0]
    is_bond = _BONDS.search(leaves[0].names) is not None and "基金" not in leaves[0].names
    stated_price, per_count = first.row.get("price", parse_number), Decimal(1)
    if stated_price and first.row.get("rate", _rate) in (None, 0, 1) and code.market != "other":
        per_count = _units_per_count(job, code, first, is_bond, stated_price, value / quantity)
        quantity *= per_count
    elif value and not stated_price and is_bond and not 2 < value / quantity < 5 * FACE_VALUE:
        raise first.row.error(
            "quantity", f"{code.id} has no price, and its quantity does not seem to be in 张"
        )
    # A statement prints prices rounded. The value is what the NAV is made of.
    is_exact = stated_price is not None and abs(stated_price * quantity - value) <= HALF_FEN
    # Under a (总价) row, it may be on the row of the face.
    for rows in (counted, [leaf for leaf in leaves if not PART_OF_PRICE.search(leaf.names)]):
        if (pledged := _pledged(job, rows, "bond" if is_bond else code.family, per_count)) is not None:
            break
    if pledged and pledged > quantity:
        held = f"{number_text(pledged)} units pledged, and only {number_text(quantity)} held"
        raise first.row.error("pledged", f"{code.id} has {held}; check the column's unit")
    if pledged and code.market == "interbank":
        job.summary.note(_STAYS_PLEDGED, code.id)
    price = stated_price if is_exact else value / quantity
    return event_of(instrument=code.id, quantity=quantity, price=price, pledged=pledged)


def _pledged(job: Job, accounts: list[Account], family: str, per_count: Decimal) -> Decimal | None:
    """None unless a row states it. With no unit, it is counted as the holding is."""
    rows = [account.row for account in accounts if account.row.text("pledged")]
    if not rows:
        return None
    header, unit = rows[0].table.header("pledged"), job.stated_unit(rows[0].table, "pledged")
    if unit is None and is_money(header):
        unit = "元"
        job.summary.note(f"{header} states no unit: read as yuan of face, like the statement's amounts")
    total = ZERO
    for row in rows:
        is_bare = unit is None and is_number(row.text("pledged"))
        stated = job.quantity(row, "pledged", family, PLAIN if is_bare else unit) or ZERO
        total += stated * (per_count if is_bare else 1)
    return total


def vet_pledges(job: Job, positions: list[Fields], has_repos: bool) -> None:
    """One `pledged`, even of 0, replaces all that the monitor knows, so a filler must not pass for one."""
    stated = [position for position in positions if "pledged" in position]
    if any(Decimal(position["pledged"]) for position in stated) or (stated and not has_repos):
        job.summary.note("pledged quantities replace those that the monitor knows, and a blank is none")
    elif stated:
        job.summary.note("every pledged quantity is 0 although there are repos, so the monitor keeps its own")
        for position in stated:
            del position["pledged"]
    elif has_repos:
        job.summary.note(
            "the statement shows no pledged bonds, so only those that the monitor knows are locked"
        )


def _rate(cell: str) -> Decimal | None:
    return parse_number(cell) if re.search(r"\d", cell) else None


def _units_per_count(
    job: Job, code: Code, account: Account, is_bond: bool, price: Decimal, implied: Decimal
) -> Decimal:
    """Quantity times price must be the value. That also shows a bond counted in 手 or in yuan of face."""
    counts = {"": Decimal(1)}
    if is_bond:
        counts |= {"手": Decimal(10), "yuan of face": Decimal(1) / FACE_VALUE, "万元 of face": Decimal(100)}
    for unit, factor in counts.items():
        gap = abs(implied / factor - price)
        if gap <= price * _PLAUSIBLE_GAP + HALF_FEN:
            if unit:
                job.summary.note(f"counted in {unit}, as value and price show, and converted to 张", code.id)
            if gap > 2 * HALF_FEN:
                job.summary.note("value is not quantity × price, so the mark is value ÷ quantity", code.id)
            return factor
    value = implied * account.quantity
    raise gap_error(account.row, account.label, value, "quantity × price is", account.quantity * price)


def future_of(job: Job, leaf: Account) -> Fields | None:
    """None unless the row is a position in a treasury future."""
    product = TREASURY_FUTURE.search(f"{leaf.code[4:]} {half_width(leaf.name).upper()}")
    if not product or not leaf.quantity or CONTRA.search(leaf.names) or PART_OF_PRICE.search(leaf.names):
        return None
    lots = abs(leaf.quantity)
    size = lots * FUTURE_TERMS[product[1]].multiplier
    price = abs(leaf.row.get("price", parse_number) or leaf.value / size)
    cost = leaf.row.get("cost", parse_number) or ZERO
    # The value column holds the contract's value, or else only its gain.
    is_contract_value = abs(abs(leaf.value) - price * size) <= size * 2 * HALF_FEN
    if not price or not (is_contract_value or abs(leaf.value) < price * size * _PLAUSIBLE_GAP / 2):
        raise gap_error(leaf.row, leaf.label, abs(leaf.value), "lots × price × multiplier is", price * size)
    if is_contract_value:
        price = abs(leaf.value) / size
    is_negative = leaf.quantity < 0 or (leaf.value if is_contract_value else cost) < 0
    named_short, named_long = (
        re.search(words, leaf.names) for words in ("空头|卖[出方]|-空", "多头|买[入方]|-多")
    )
    if is_negative and named_long and not named_short:
        raise leaf.row.error("value", f"{leaf.label} is negative, but its account is for long positions")
    direction = "short" if is_negative or (named_short and not named_long) else "long"
    return event_of(instrument=job.instrument(product[0]).id, quantity=lots, price=price, direction=direction)
