"""Whether an exchange's clearing house nets a blotter's order, or it settles gross."""

import re

from monitor.files.imports.job import Job
from monitor.files.imports.settle_dates import GROSS, may_be_netted
from monitor.files.tables.cells import half_width, label_key
from monitor.files.tables.headers import IGNORE
from monitor.files.tables.table import Row

_GROSS_METHOD = re.compile("逐笔|全额|gross")
_NET_METHOD = re.compile("(担保|净额|多边)+(交收|结算|清算)?|net|guaranteed")
_ASKS_IF_NET = re.compile("是否(担保|净额)(交收|结算)|(担保|净额)(交收|结算)(标[志识])?")
_OF_THE_BONDS_CREDIT = re.compile("增信|担保(方式|情况|人)")


def is_netted(job: Job, row: Row, market: str | None, kind: str | None = None) -> bool:
    kind = kind or next(filter(None, (job.mapping.lookup("types", c) for c in row.all_cells("kind"))), None)
    return may_be_netted(market, kind) and not job.flag(row, "primary") and not _says_gross(job, row)


def _says_gross(job: Job, row: Row) -> bool:
    """Brokers have no one column for it: it may be in the method, the business's name or a remark."""
    if _GROSS_METHOD.fullmatch(label_key(row.cell("settlement"))):
        return True
    for header, cell in zip(row.table.headers, row.line.cells, strict=False):
        if not cell or job.mapping.own("columns", header) == IGNORE or _OF_THE_BONDS_CREDIT.search(header):
            continue
        key, flag = label_key(header), job.mapping.lookup("flags", cell)
        if GROSS.search(half_width(cell)) or (flag == "yes" and GROSS.search(key.removeprefix("是否"))):
            return True
        if flag == "no" and _ASKS_IF_NET.fullmatch(key):
            return True
    return False


def settlement_of(job: Job, row: Row) -> str | None:
    """On an exchange this column says whether a trade is netted, which is no method that a list allows."""
    cell = row.text("settlement")
    key = label_key(cell)
    is_of_netting = GROSS.search(key) or _GROSS_METHOD.fullmatch(key) or _NET_METHOD.fullmatch(key)
    if is_of_netting:
        methods = (job.mapping.lookup("settlement", part) for part in [cell, *re.split("[()]", key)])
        return next(filter(None, methods), None)
    return row.get("settlement", job.word_of("settlement"))
