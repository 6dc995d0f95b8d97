"""A sheet of trades beside a statement, which gives the terms of its repos and deposits."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from monitor.files.imports.contract_names import bank_key, repo_market, without_branch
from monitor.files.imports.job import Job
from monitor.files.imports.layouts import REPO_TRADES
from monitor.files.imports.maturities import surest_end
from monitor.files.statement.accounts import HALF_FEN, ZERO, yuan
from monitor.files.statement.contracts import ContractRow
from monitor.files.tables.table import Row, Table
from monitor.model.errors import UserError, quote

_SIDE_WORDS = {
    "reverse_repo": "逆回购|买入返售|融券|融出|reverse",
    "repo": "正回购|卖出回购|融资|融入",
    "deposit": "存款|定存|deposit",
}
# What the money in each column can be, the likeliest first.
_SIDES_OF_COLUMN = {
    "lent": ("reverse_repo", "deposit"),
    "borrowed": ("repo",),
    "amount": ("reverse_repo", "repo"),
}
# Fees booked with the principal keep a ledger's amount this near to the trades'.
_FEES = Decimal("0.001")


@dataclass(eq=False)
class SheetTrade:
    terms: ContractRow
    sides: tuple[str, ...]  # Those that it may have.
    is_market_stated: bool  # And not guessed from a name, which ledgers also give to exchange repos: R003.
    is_used: bool = False


def with_traded_terms(job: Job, statement: Table, booked: list[ContractRow], day: str) -> list[ContractRow]:
    """By side. The summary names the trades that no account has, and the sheets that are not of trades."""
    trades: list[SheetTrade] = []
    read = [statement]
    for sheet in job.sheets:
        if sheet is statement.sheet or sheet.hidden:
            continue
        try:
            for table in job.tables(REPO_TRADES, [sheet]):
                read.append(table)
                trades += [trade for row in job.rows(table) for trade in _trades_in(job, row, day)]
        except UserError as error:
            job.summary.left_out("a sheet of trades could not be used", str(error))
    job.name_unread_sheets(*read)
    contracts = []
    for side in _SIDE_WORDS:
        open_trades = [trade for trade in trades if side in trade.sides and not trade.is_used]
        contracts += _matched(job, [contract for contract in booked if contract.side == side], open_trades)
    for terms in (trade.terms for trade in trades if not trade.is_used):
        job.summary.left_out("trades that match no account", f"{terms.id} {yuan(terms.principal)}")
    return contracts


def _trades_in(job: Job, row: Row, day: str) -> Iterator[SheetTrade]:
    end = surest_end(row)
    if end and end.day <= day:
        return  # It is off the books.
    amounts = {field: job.quantity(row, field, "contract", "元") for field in ("lent", "borrowed")}
    if not any(amounts.values()):
        amounts = {"amount": job.quantity(row, "amount", "contract", "元")}
    if not any(amounts.values()):
        return
    if end is None:
        job.leave_out(row, f"trades with no maturity in the sheet {quote(row.table.sheet.name)}")
        return
    stated = job.mapping.lookup("markets", row.text("market")) or repo_market(row.text("market"))
    market = stated or repo_market(f"{row.text('code')} {row.text('name')}")
    named, place = _named_side(job, row), f"{row.table.sheet.name}/{row.line.number}"
    for field, amount in amounts.items():
        if amount:
            sides = _SIDES_OF_COLUMN[field]
            if named and (field == "amount" or named in sides):
                sides = (named,)
            party = row.text("counterparty") or None
            terms = ContractRow(place, "", amount, end.day, market, party, code=row.text("code"))
            terms.is_repayment = end.is_repayment
            yield SheetTrade(terms, sides, stated is not None)


def _named_side(job: Job, row: Row) -> str | None:
    """A deposit is money lent too, so that its name outweighs 融出."""
    hints = [*row.all_cells("side"), row.text("name"), row.table.header("amount"), row.table.sheet.name]
    named = [
        [side for side, words in _SIDE_WORDS.items() if re.search(words, hint.lower())] for hint in hints
    ]
    clear = [sides[0] for sides in named if len(sides) == 1]
    is_deposit = ["deposit"] in named[:-2]
    return job.mapping.own("sides", row.text("side")) or (
        "deposit" if is_deposit else next(iter(clear), None)
    )


def _matched(job: Job, booked: list[ContractRow], trades: list[SheetTrade]) -> list[ContractRow]:
    """Trades stand for the ledger's rows only where the amounts agree."""
    if not booked or not trades:
        return booked
    side = booked[0].side
    total = sum((contract.principal for contract in booked), ZERO)
    traded = sum((trade.terms.principal for trade in trades), ZERO)
    accounts = _pairs(booked, trades)
    if abs(total - traded) <= HALF_FEN:
        # What all the accounts share also holds for a trade that is only a part of one.
        market, bank = (_shared([getattr(c, name) for c in booked]) for name in ("market", "counterparty"))
        usual = replace(booked[0], market=market, counterparty=bank)
        whole = [_joined(accounts.get(trade, usual), trade) for trade in trades]
        told = "counterparty" if side == "deposit" else "market"
        if all(getattr(c, told) for c in whole) or not any(getattr(c, told) for c in booked):
            job.summary.note("terms taken from the sheet of trades", side)
            for trade in trades:
                trade.is_used = True
            return whole
    is_near = abs(total - traded) <= total * _FEES
    latest = max(str(trade.terms.maturity) for trade in trades)
    trade_of = {id(account): trade for trade, account in accounts.items()}
    contracts = []
    for contract in booked:
        if own := trade_of.get(id(contract)):
            own.is_used = True
            contract = replace(_joined(contract, own), id=contract.id)
            job.summary.note("terms taken from the sheet of trades", contract.id)
        elif is_near and not contract.maturity:
            contract.maturity, contract.is_maturity_assumed = latest, True
            job.summary.note(f"given the latest maturity in the sheet of trades, {latest}", contract.id)
        else:
            job.summary.note(
                "the sheet of trades does not match", f"{side} {yuan(traded)} against {yuan(total)}"
            )
        contracts.append(contract)
    for trade in trades:
        trade.is_used = trade.is_used or is_near
    return contracts


def _shared(values: list[str | None]) -> str | None:
    return values[0] if len(set(values)) == 1 else None


def _pairs(booked: list[ContractRow], trades: list[SheetTrade]) -> dict[SheetTrade, ContractRow]:
    """Each trade's account: the only one of its amount and code, or amount and bank, or else amount."""
    marks: list[Callable[[ContractRow], str]] = [
        lambda contract: contract.code.partition(".")[0].partition(" ")[0].lstrip("0"),
        lambda contract: bank_key(without_branch(contract.counterparty or "")),
        lambda _: "any",
    ]
    pairs: dict[SheetTrade, ContractRow] = {}
    for mark in marks:
        taken = set(map(id, pairs.values()))
        alike: dict[tuple[Decimal, str], tuple[list[ContractRow], list[SheetTrade]]] = {}
        for account in booked:
            if id(account) not in taken:
                alike.setdefault((account.principal, mark(account)), ([], []))[0].append(account)
        for trade in trades:
            if trade not in pairs:
                alike.setdefault((trade.terms.principal, mark(trade.terms)), ([], []))[1].append(trade)
        for (_, marked), (accounts, found) in alike.items():
            if marked and len(accounts) == len(found) == 1:
                pairs[found[0]] = accounts[0]
    return pairs


def _joined(account: ContractRow, trade: SheetTrade) -> ContractRow:
    market, party = trade.terms.market, trade.terms.counterparty
    names_the_exchange = account.market == "other" and market in ("sse", "szse")
    if account.market and not trade.is_market_stated and not names_the_exchange:
        market = account.market
    if party and account.side == "deposit":
        party = without_branch(party)
    return replace(trade.terms, side=account.side, market=market, counterparty=party or account.counterparty)
