"""What a blotter's row does, if it is an order at all."""

import re

from monitor.files.imports.job import Job
from monitor.files.imports.summary import Unusable
from monitor.files.tables.cells import Unreadable, label_key
from monitor.files.tables.table import Row
from monitor.model.errors import quote
from monitor.model.vocabulary import CONTRACT_SIDES

# A broker marks these 买入 or 卖出 too, by the way that the securities move.
_NO_TRADE = re.compile(
    "购回|到期|兑付|兑息|付息|派息|股息|红利|红股|分红|结息|利息|转托管|转入|转出|银行转|转银行|银证|划[入出转拨]|"
    "入账|入帐|配号|配售|配股|配债|中签|转股|换股|回售|赎回|[入出]库|指定交易|撤[单销买卖]|冲[正销]|红冲|借贷|拆借|远期|"
    "dividend|coupon|transfer|redemption|allotment|lending|cancel"
)


def side_of(job: Job, row: Row) -> str:
    """A file may have a column for the direction and another for the business: 卖出 beside 融券回购."""
    row.text("side")  # Refuses a spreadsheet's error.
    labels = row.all_cells("side")
    if not labels:
        raise Unusable("no side")
    known = {label: job.mapping.lookup("sides", label) for label in labels}
    for label in labels:
        if known[label] is None and _NO_TRADE.search(label_key(label)):
            raise Unusable(f"{quote(label)} is no trade")
    sides = [side for side in known.values() if side]
    try:
        side = sides[0] if sides else job.mapping.word("sides", labels[0])
    except Unreadable as error:
        raise Unusable(f"the side {error}") from None
    if {"buy", "sell"} <= set(sides):
        raise row.error("side", f"the row says both {' and '.join(map(quote, labels))}")
    if side not in ("buy", "sell"):
        return side
    if contract := next((other for other in sides if other in CONTRACT_SIDES), None):
        return contract
    if any("回购" in label for label in labels) or _is_exchange_repo(job, row):
        raise Unusable("exchange repos written as a buy or a sell; write 正回购 or 逆回购, with a maturity")
    effect = row.get("open_close", job.word_of("open_close"))
    return f"{side}_{effect}" if effect else side


def _is_exchange_repo(job: Job, row: Row) -> bool:
    if not row.text("code"):
        return False
    return job.instrument_of(row).is_exchange_repo or bool(re.fullmatch(r"(GC|R-)\d{3}", row.cell("name")))
