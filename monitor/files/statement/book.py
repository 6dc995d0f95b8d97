"""Sorts a statement's accounts into balances, positions and contracts."""

import re
from collections.abc import Mapping
from decimal import Decimal

from monitor.files.imports.codes import TREASURY_FUTURE, Code
from monitor.files.imports.job import Job, event_of
from monitor.files.statement.accounts import INTEREST, ZERO, Account, yuan
from monitor.files.statement.checks import is_liability
from monitor.files.statement.contracts import ContractRow, contract_of
from monitor.files.statement.holdings import (
    CONTRA,
    PART_OF_PRICE,
    future_of,
    instrument_of,
    note_restrictions,
    position_of,
    rows_beside,
)
from monitor.files.statement.pending import pending_flow
from monitor.model.wire import Fields

# A name wins over a code: 2202 is repos in a fund's chart of accounts, and fees payable in an insurer's.
_ROLE_BY_NAME = {
    "subscription_receivable": "应收.*申购",
    "unsettled": "清算款|应付.*赎回.*款",
    "other": "应收|应付|应交|预提|待摊|减值|坏账|利息|借款",
    "settlement_reserve": "备付金",
    "margin": "保证金",
    "reverse_repo": "买入返售|逆回购",
    "repo": "卖出回购|正回购",
    "derivatives": "衍生|套期|期货",
    "deposit": "^(定期|协议|通知)存款",
    "bank": "银行存款|活期存款",
    "securities": "股票|债券|债权投资|资产支持|基金投资|权证|存单|^交易性金融资产",
}
_ROLE_BY_CODE = {
    "1002": "bank",
    "1021": "settlement_reserve",
    "1031": "margin",
    "1202": "reverse_repo",
    "2202": "repo",
    **dict.fromkeys(("1102", "1103", "1104", "1105", "1106", "1112", "1113"), "securities"),
    "1207": "subscription_receivable",
    "2203": "unsettled",
    "3003": "unsettled",
    "3102": "derivatives",
    "1204": "other",
}
_BALANCES = ("cash", "unsettled", "settlement_reserve", "margin", "subscription_receivable")
_TERM_DEPOSIT = re.compile("定期|定存|协议|通知|结构性|大额存单|存款投资")
_NOT_A_FUTURE = re.compile("期权|互换|掉期|远期|信用风险缓释")


class StatementBook:
    """Sorts the leaves of the tree. Amounts are signed as they add to the NAV."""

    def __init__(self, job: Job, day: str, names: Mapping[tuple[str, str], str]) -> None:
        self.job = job
        self._names = names
        self.day = day
        self.balances = dict.fromkeys(_BALANCES, ZERO)
        self.contracts: list[ContractRow] = []
        self.pending: dict[Account, Fields] = {}
        self._holdings: dict[Code, list[Account]] = {}
        self._futures: list[Fields] = []
        self._others: dict[str, Decimal] = {}
        self._on_asset_side: set[str] = set()

    def enter(self, leaf: Account, amount: Decimal) -> None:
        if not amount and not leaf.quantity and not leaf.whole:
            return
        role = self._role(leaf)
        root = leaf.path[-1]
        if role == "other":
            self._other(leaf, root.label, amount)
        elif role is None:
            self._unmodelled(leaf, root.label, amount)
        elif re.search("(?<!增)减值", leaf.names):
            self._other(leaf, "impairment", amount)
        elif INTEREST.search(leaf.names):
            self._other(leaf, "interest payable" if is_liability(leaf) else "accrued interest", amount)
        elif role == "derivatives" or (role == "unsettled" and "期货" in leaf.names):
            self._derivative(leaf, amount)
        elif role == "securities":
            self._security(leaf, amount)
        elif role in ("bank", "deposit", "repo", "reverse_repo"):
            self._money(leaf, role, amount)
        elif role != "unsettled":
            self.balances[role] += amount
        elif amount:
            flow = self.pending[leaf] = pending_flow(self.job, leaf, amount, self.day)
            self.balances[role] += Decimal(flow["amount"])  # As it is printed, so that the sum is exact.

    def _role(self, leaf: Account) -> str | None:
        for account in leaf.path:
            if own := self.job.mapping.own("accounts", account.code):
                return own
        root = leaf.path[-1]
        by_code = _ROLE_BY_CODE.get(root.code[:4])
        if len(root.code) > 4:  # The top level is left out, so this name is a sub-account's or a security's.
            return by_code
        by_name = next(
            (role for role, words in _ROLE_BY_NAME.items() if re.search(words, root.name)), by_code
        )
        is_on_its_side = by_name in ("other", "unsettled", "derivatives") or is_liability(root) == (
            by_name == "repo"
        )
        return by_name if is_on_its_side else None

    def _money(self, leaf: Account, role: str, amount: Decimal) -> None:
        if role == "bank":
            kinds = (
                account.name
                for account in leaf.path
                if "活期" in account.name or _TERM_DEPOSIT.search(account.name)
            )
            kind = next(kinds, "")
            if not kind:
                topic = "bank deposits are not split into demand and term, and all count as cash"
                self.job.summary.note(topic, leaf.label)
            if not kind or "活期" in kind:
                self.balances["cash"] += amount
                return
            role = "deposit"
        if (amount < 0) != (role == "repo"):
            self._other(leaf, leaf.label, amount)
        elif amount:
            self.contracts.append(contract_of(leaf, role, self.day))

    def _security(self, leaf: Account, amount: Decimal) -> None:
        if leaf.detail:
            self._holdings.setdefault(instrument_of(self.job, leaf, self._names), []).append(leaf)
        elif PART_OF_PRICE.search(leaf.names):
            self._other(leaf, leaf.label, amount)
        else:
            raise leaf.row.error(
                "account",
                f"{leaf.label} names no security, so no limit could be checked; ask for the statement at its "
                "deepest level (四级科目), or map the account to `other` under [accounts] in a mapping file",
            )

    def _derivative(self, leaf: Account, amount: Decimal) -> None:
        if headings := [account for account in leaf.path[:-1] if _NOT_A_FUTURE.search(account.name)]:
            # Under the highest, so that a swap's notional and its contra row cancel out.
            self._unmodelled(leaf, headings[-1].label, amount)
            return
        future = future_of(self.job, leaf)
        if future:
            self._futures.append(future)
        is_future = re.search("期货|合约价值", leaf.names) or TREASURY_FUTURE.search(leaf.code[4:])
        if not is_future and not CONTRA.search(leaf.names):
            self._unmodelled(leaf, leaf.label, amount)
            return
        # Contract values, contra rows and the daily settlement cancel out, but for a gain not yet settled.
        self._other(leaf, "futures, net of their contra rows", amount)
        if not future and leaf.quantity and not CONTRA.search(leaf.names):
            self.job.summary.left_out(
                "no model, so in other assets or liabilities", f"{leaf.label} ({leaf.quantity} lots)"
            )

    def _unmodelled(self, leaf: Account, label: str, amount: Decimal) -> None:
        self.job.summary.note("no model, so in other assets or liabilities", label)
        if leaf.quantity and not CONTRA.search(leaf.names):
            self.job.summary.left_out("the quantity of what has no model", f"{leaf.label} ({leaf.quantity})")
        self._other(leaf, label, amount)

    def _other(self, leaf: Account, label: str, amount: Decimal) -> None:
        self._others[label] = self._others.get(label, ZERO) + amount
        if leaf.code.startswith("1"):
            self._on_asset_side.add(label)

    def positions(self) -> list[Fields]:
        positions = []
        for code, leaves in self._holdings.items():
            has_quantity = any(leaf.quantity or (leaf.whole and leaf.whole.quantity) for leaf in leaves)
            if not has_quantity and not all(PART_OF_PRICE.search(leaf.names) for leaf in leaves):
                raise leaves[0].row.error("quantity", f"{leaves[0].label} has a value but no quantity")
            held, beside = [], rows_beside(leaves)
            for leaf in leaves:
                if leaf.quantity and leaf in beside:
                    self._other(leaf, "rows that repeat a holding's quantity", leaf.value)
                elif has_quantity and (leaf.quantity or leaf.whole or PART_OF_PRICE.search(leaf.names)):
                    held.append(leaf)
                else:
                    self._other(leaf, "rows of holdings with no quantity", leaf.value)
            if held:
                note_restrictions(self.job, code, held)
                positions.append(position_of(self.job, code, held))
        return positions + _merged(self._futures)

    def others(self) -> dict[str, Decimal]:
        """An allowance lowers the assets, as on the statement: as a liability it would inflate them."""
        assets = sum((amount for amount in self._others.values() if amount > 0), ZERO)
        liabilities = ZERO
        for label, amount in self._others.items():
            if amount < 0 and (label not in self._on_asset_side or assets + amount < 0):
                liabilities -= amount
                self.job.summary.note("other liabilities", f"{label} {yuan(-amount)}")
            elif amount:
                assets += min(amount, ZERO)
                self.job.summary.note("other assets", f"{label} {yuan(amount)}")
        return {"other_assets": assets, "other_liabilities": liabilities}


def _merged(futures: list[Fields]) -> list[Fields]:
    """A ledger keeps hedges and other positions in one contract apart."""
    merged: dict[tuple[str, str], Fields] = {}
    for future in futures:
        known = merged.setdefault((future["instrument"], future["direction"]), future)
        if known is not future:
            known |= event_of(quantity=Decimal(known["quantity"]) + Decimal(future["quantity"]))
    return list(merged.values())
