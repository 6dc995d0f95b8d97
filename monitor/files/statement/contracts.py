"""Repos and term deposits. A statement rarely gives their terms."""

import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from monitor.files.imports.contract_names import BANK, bank_key, repo_market
from monitor.files.imports.job import Job, event_of
from monitor.files.imports.maturities import maturity_before, surest_end
from monitor.files.statement.accounts import Account, yuan
from monitor.files.tables.cells import dates_in
from monitor.model.dates import add_days, add_months
from monitor.model.vocabulary import EXCHANGES
from monitor.model.wire import Fields

_SHENZHEN_TERMS = {"10": 1, "11": 2, "00": 3, "09": 4, "01": 7, "02": 14, "03": 28, "05": 91, "06": 182}
# An interbank code names a band of terms by its longest: R007 runs for 2 to 7 days.
_TERM = re.compile(r"(?:GC|R-?|(?<!\d)204)(\d{3})(?!\d)")
_NOT_A_BANK = re.compile(r"[中外]资银行|存款|定期|协议|通知|^(商业|其他|境内|托管)银行")
_KNOWN_TERMS_WIN = (
    "a line whose maturity is assumed takes the terms of the contracts that the monitor knows, of its side, "
    "market and any stated counterparty, up to its principal; only the rest keeps the guess"
)


@dataclass
class ContractRow:
    id: str
    side: str
    principal: Decimal
    maturity: str | None
    market: str | None
    counterparty: str | None = None
    term: int | None = None
    code: str = ""  # The end of its account's code, which a sheet of trades may repeat.
    is_maturity_assumed: bool = False
    is_repayment: bool = False  # `maturity` is a 到期结算日, and the market may not be known yet.


def contract_of(leaf: Account, side: str, day: str) -> ContractRow:
    # An earlier date in a name is the start.
    later = [str(found) for found in dates_in(leaf.name) if str(found) > day and "起" not in leaf.name]
    stated = end if (end := surest_end(leaf.row)) and end.day > day else None
    maturity = stated.day if stated else max(later, default=None)
    if side == "deposit":
        return ContractRow(leaf.code, side, abs(leaf.value), maturity, None, _bank(leaf), code=leaf.detail)
    text = f"{leaf.detail} {leaf.names}".upper()
    market = repo_market(text) or ("other" if "交易所" in text else None)
    contract = ContractRow(
        leaf.code, side, abs(leaf.value), maturity, market, term=_term(text), code=leaf.detail
    )
    contract.is_repayment = bool(stated and stated.is_repayment)
    return contract


def _bank(leaf: Account) -> str | None:
    words = re.split(r"[-_ ()]|存款", leaf.names)
    return next(
        (bank[0] for word in words if (bank := BANK.match(word)) and not _NOT_A_BANK.search(bank[0])), None
    )


def _term(text: str) -> int | None:
    if match := _TERM.search(text):
        return int(match[1]) or None
    match = re.search(r"\b1318(\d\d)\b", text)
    return _SHENZHEN_TERMS.get(match[1]) if match else None


def complete(job: Job, contracts: list[ContractRow], day: str) -> list[Fields]:
    """With cautious terms for those that nothing states."""
    _spell_banks_alike([contract for contract in contracts if contract.side == "deposit"])
    seen: Counter[str] = Counter()
    for contract in contracts:
        seen[contract.id] += 1
        if seen[contract.id] > 1:
            contract.id += f"/{seen[contract.id]}"
    return [_with_cautious_terms(job, contract, day) for contract in contracts]


def _spell_banks_alike(contracts: list[ContractRow]) -> None:
    """One statement may write 工行, 工商银行 and 中国工商银行, and a limit per bank must add them up."""
    by_bank: dict[str, list[ContractRow]] = {}
    for contract in contracts:
        if name := contract.counterparty:
            by_bank.setdefault(bank_key(name), []).append(contract)
    for same in by_bank.values():
        fullest = max((str(contract.counterparty) for contract in same), key=len)
        for contract in same:
            contract.counterparty = fullest


def _with_cautious_terms(job: Job, contract: ContractRow, day: str) -> Fields:
    """A late maturity keeps a contract on the book, and counts it as illiquid, until the next statement.

    It is marked as assumed, so that it does not replace the one that the monitor knows from a fill.
    """
    label = f"{contract.side} {contract.id} {yuan(contract.principal)}"
    if contract.maturity and contract.is_repayment and contract.market in EXCHANGES:
        contract.maturity = maturity_before(contract.maturity, job.summary, label)
    if contract.maturity is None:
        contract.maturity = add_days(day, contract.term) if contract.term else add_months(day, 12)
        contract.is_maturity_assumed = True
        basis = "the whole term in its code" if contract.term else "one year"
        job.summary.note(
            f"no maturity stated, so {basis} from the statement's date", f"{label} to {contract.maturity}"
        )
    if contract.is_maturity_assumed:
        job.summary.note(_KNOWN_TERMS_WIN)
    if contract.side == "deposit":
        topic = "banks read from deposits' names" if contract.counterparty else "deposits that name no bank"
        job.summary.note(topic, contract.counterparty or label)
    elif contract.market is None:
        job.summary.note("no market stated, so interbank, which the repo limits count", label)
    return event_of(
        id=contract.id,
        side=contract.side,
        quantity=contract.principal,
        maturity=contract.maturity,
        market=None if contract.side == "deposit" else contract.market or "interbank",
        counterparty=contract.counterparty,
        maturity_assumed=contract.is_maturity_assumed,
    )
