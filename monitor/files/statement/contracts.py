"""Repos and term deposits. A statement rarely gives their terms; a sheet of trades beside it may."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal

from monitor.files.imports.job import Job, event_of
from monitor.files.imports.layouts import REPO_TRADES
from monitor.files.imports.orders import repo_market
from monitor.files.statement.accounts import HALF_FEN, ZERO, Account, yuan
from monitor.files.tables.cells import dates_in, half_width, parse_date
from monitor.files.tables.table import Row, Table
from monitor.model.dates import add_days, add_months
from monitor.model.errors import UserError
from monitor.model.wire import Fields

_SIDE_WORDS = {
    "reverse_repo": "逆回购|买入返售|融券|融出",
    "repo": "正回购|卖出回购|融资|融入",
    "deposit": "存款",
}
_SHENZHEN_TERMS = {"10": 1, "11": 2, "00": 3, "09": 4, "01": 7, "02": 14, "03": 28, "05": 91, "06": 182}
# An interbank code names a band of terms by its longest: R007 runs for 2 to 7 days.
_TERM = re.compile(r"(?:GC|R-?|(?<!\d)204)(\d{3})(?!\d)")
_BANK = re.compile(r"[工农中建交招]行|[一-鿿]{2,12}?(?:银行|商行)")
_SHORT_NAMES = {
    "工行": "工商银行",
    "农行": "农业银行",
    "中行": "中国银行",
    "建行": "建设银行",
    "交行": "交通银行",
    "招行": "招商银行",
}
_NOT_A_BANK = re.compile(r"[中外]资银行|存款|定期|协议|通知|^(商业|其他|境内|托管)银行")
# Fees booked with the principal keep a ledger's amount this near to the trades'.
_FEES = Decimal("0.001")


@dataclass
class ContractRow:
    id: str
    side: str
    principal: Decimal
    maturity: str | None
    market: str | None
    counterparty: str | None = None
    term: int | None = None


def contract_of(leaf: Account, side: str, day: str) -> ContractRow:
    # An earlier date in a name is the start.
    later = [str(found) for found in dates_in(leaf.name) if str(found) > day and "起" not in leaf.name]
    maturity = max(later, default=None)
    if side == "deposit":
        return ContractRow(leaf.code, side, abs(leaf.value), maturity, None, _bank(leaf))
    text = f"{leaf.detail} {leaf.names}".upper()
    market = repo_market(text) or ("other" if "交易所" in text else None)
    return ContractRow(leaf.code, side, abs(leaf.value), maturity, market, term=_term(text))


def _bank(leaf: Account) -> str | None:
    words = re.split(r"[-_ ()]|存款", leaf.names)
    return next(
        (bank[0] for word in words if (bank := _BANK.match(word)) and not _NOT_A_BANK.search(bank[0])), None
    )


def _term(text: str) -> int | None:
    if match := _TERM.search(text):
        return int(match[1]) or None
    match = re.search(r"\b1318(\d\d)\b", text)
    return _SHENZHEN_TERMS.get(match[1]) if match else None


def complete(job: Job, statement: Table, contracts: list[ContractRow], day: str) -> list[Fields]:
    """With the terms that other sheets give, and cautious ones for the rest."""
    trades = _trades(job, statement, day) if contracts else []
    _spell_banks_alike(contracts)
    seen: Counter[str] = Counter()
    completed = []
    for side in _SIDE_WORDS:
        booked = [contract for contract in contracts if contract.side == side]
        sides = (side, "") if side != "deposit" else (side,)
        for contract in _matched(job, booked, [trade for trade in trades if trade.side in sides]):
            seen[contract.id] += 1
            if seen[contract.id] > 1:
                contract.id += f"/{seen[contract.id]}"
            completed.append(_with_cautious_terms(job, contract, day))
    return completed


def _spell_banks_alike(contracts: list[ContractRow]) -> None:
    """One statement may write 工行, 工商银行 and 中国工商银行, and a limit per bank must add them up."""
    by_bank: dict[str, list[ContractRow]] = {}
    for contract in contracts:
        if name := contract.counterparty:
            by_bank.setdefault(_SHORT_NAMES.get(name, name).removeprefix("中国"), []).append(contract)
    for same in by_bank.values():
        fullest = max((str(contract.counterparty) for contract in same), key=len)
        for contract in same:
            contract.counterparty = fullest


def _trades(job: Job, statement: Table, day: str) -> list[ContractRow]:
    trades: list[ContractRow] = []
    for sheet in job.sheets:
        if sheet is statement.sheet or sheet.hidden:
            continue
        try:
            for table in job.tables(REPO_TRADES, [sheet]):
                rows = [row for row in table.rows(lambda _: None) if row.text("maturity")]
                trades += [trade for row in rows if str((trade := _trade(job, row)).maturity) > day]
        except UserError as error:
            job.summary.note("a sheet of trades could not be used", str(error))
    return trades


def _trade(job: Job, row: Row) -> ContractRow:
    """Its side is empty if the sheet does not tell."""
    hints = [row.text("side"), row.text("name"), row.table.sheet.name]
    named = ([side for side, words in _SIDE_WORDS.items() if re.search(words, hint)] for hint in hints)
    side = job.mapping.own("sides", hints[0]) or next((sides[0] for sides in named if len(sides) == 1), "")
    market = job.mapping.lookup("markets", row.text("market"))
    return ContractRow(
        f"{row.table.sheet.name}/{row.line.number}",
        side,
        job.quantity(row, "amount", "contract", "元") or ZERO,
        str(row.need("maturity", parse_date)),
        market or repo_market(half_width(" ".join(map(row.text, ("market", "code", "name"))))),
        row.text("counterparty") or None,
    )


def _matched(job: Job, booked: list[ContractRow], trades: list[ContractRow]) -> list[ContractRow]:
    """Trades stand for the ledger's rows only where the amounts agree."""
    if not booked or not trades:
        return booked
    side = booked[0].side
    total, traded = (sum((contract.principal for contract in some), ZERO) for some in (booked, trades))
    markets = {contract.market for contract in booked}
    if abs(total - traded) <= HALF_FEN and (len(markets) == 1 or all(trade.market for trade in trades)):
        job.summary.note("terms taken from the sheet of trades", side)
        return [replace(trade, side=side, market=trade.market or booked[0].market) for trade in trades]
    by_amount: dict[Decimal, list[ContractRow]] = {}
    for trade in trades:
        by_amount.setdefault(trade.principal, []).append(trade)
    latest = max(str(trade.maturity) for trade in trades) if abs(total - traded) <= total * _FEES else None
    for contract in booked:
        if len(same := by_amount.pop(contract.principal, [])) == 1:
            contract.maturity, contract.counterparty = same[0].maturity, same[0].counterparty
            job.summary.note("terms taken from the sheet of trades", contract.id)
        elif latest and not contract.maturity:
            contract.maturity = latest
            job.summary.note(f"given the latest maturity in the sheet of trades, {latest}", contract.id)
        else:
            job.summary.note(
                "the sheet of trades does not match", f"{side} {yuan(traded)} against {yuan(total)}"
            )
    return booked


def _with_cautious_terms(job: Job, contract: ContractRow, day: str) -> Fields:
    """A late maturity keeps a contract on the book, and counts it as illiquid, until the next statement."""
    label = f"{contract.side} {contract.id} {yuan(contract.principal)}"
    if contract.maturity is None:
        contract.maturity = add_days(day, contract.term) if contract.term else add_months(day, 12)
        basis = "the whole term in its code" if contract.term else "one year"
        job.summary.note(
            f"no maturity stated, so {basis} from the statement's date", f"{label} to {contract.maturity}"
        )
    if contract.side == "deposit":
        topic = "banks read from deposits' names" if contract.counterparty else "deposits that name no bank"
        job.summary.note(topic, contract.counterparty or label)
    elif contract.market is None:
        job.summary.note("no market stated, so interbank, which the repo limits count", label)
    if contract.side == "repo":
        job.summary.note("a statement does not show pledged bonds, so none is locked for its repos")
    return event_of(
        id=contract.id,
        side=contract.side,
        quantity=contract.principal,
        maturity=contract.maturity,
        market=None if contract.side == "deposit" else contract.market or "interbank",
        counterparty=contract.counterparty,
    )
