"""What the lines above a table's header say of all its rows."""

import re

from monitor.files.imports.settle_dates import StatedDue, speed_in
from monitor.files.imports.units import parse_unit
from monitor.files.tables.cells import Line, dates_in, half_width
from monitor.files.tables.table import Row, Table
from monitor.model.errors import UserError

_FOREIGN = (
    "美元|美金|港元|港币|欧元|日元|英镑|澳元|加元|新元|新加坡元|瑞士法郎|"
    "(?<![a-z])(?:usd|hkd|eur|jpy|gbp|aud|cad|sgd|chf)(?![a-z])"
)
_FOREIGN_TITLE = re.compile(rf"(?:单位|币种|本位币|货币|currency) *:? *[百千万亿]*({_FOREIGN})")
_FOREIGN_NOTE = re.compile(rf"(?<![一-鿿])(?:本表)?(?:金额|价格)?{_FOREIGN_TITLE.pattern}")
_DAY_LABEL = re.compile(
    r"(?:(?:交易|委托|成交|指令|业务|估值|行情|数据)日期?|(?<![一-鿿])日期"
    r"|(?:trade|order|price|valuation) date)[] ]*[: ]([-\d/.年月日 ~至到]+)"
)
_DUE_LABEL = re.compile(
    r"(?:(?<!到期)(?:结算|交收|缴款)日期?|(?:清算|结算|交收)速度|settle(?:ment)? date)[: ]+"
    r"(t ?\+ ?\d+|\d[-\d/.年月日 ~至到]+)"
)
_APPLIES_LABEL = re.compile(r"(?:(?<!结束)(?<!截止)适用|生效)(?:日期?|期间?)[: ]*(\d[-\d/.年月日 ~至到]+)")
_APPLIES_AFTER = re.compile(r"(\d[-\d/.年月日 ~至到]+)起?(?:适用|生效)")
# A title that names the table and has no label, so that a date in it is the rows'.
_HEADING = re.compile(
    r"(?!.*(:|打印|导出|制表|生成|下载|以来|成立|截[至止]|起|print|export|generat|since))"
    r"(?!.*(到期|交割|交收|清算|结算(?!价)|matur|settle(?!ment price)))"
    r"(?!.*((账号|账户|编号|account) *\d{8}|\d{8} *[期号]))"
    r".*(流水|交易|成交|委托|指令|估值|行情|收盘|价格|blotter|trades|orders|prices).*"
)
_UNIT = r"(?:人民币)? *([百千万亿]*元|万?张|手)"
_UNIT_IN_TITLE = re.compile(rf"(?<![价格息费])(数量|金额)?单位 *: *{_UNIT}")
_SPACE_AFTER_SUBJECT = re.compile(r"(?<=[净全单]价|价格|利息|[续易]费|数量|[金面总]额) +(?=单位)")
_OF_THE_WHOLE = (
    r"(?:[一-鿿]{0,16}(?:其中|以上|上述|所有|全部|各项|注明外|(?:表格?|报告|文件|清单)[中内]?)的?)"
)
# A sentence may give the unit of anything, so all of its subject counts.
_UNIT_IN_SENTENCE = re.compile(
    rf"(?<![一-鿿]){_OF_THE_WHOLE}?([一-鿿]{{0,20}}?)的?"
    rf"(?:单位 *(?::|均?[为是]) *|均?以(?=.{{1,8}}为单位)){_UNIT}"
)
_UNIT_AFTER_HEADING = re.compile(rf"()\({_UNIT}\)$")


def _text(lines: list[Line]) -> str:
    return half_width(" ".join(cell for line in lines for cell in line.cells)).lower()


def _sentences(lines: list[Line]) -> str:
    """净价 单位:元 is of the price alone. In a heading such as 收盘价格 单位:元, it is still of the table."""
    cells = (half_width(cell).lower() for line in lines for cell in line.cells)
    return " ".join(_SPACE_AFTER_SUBJECT.sub("", cell) if "注" in cell[:2] else cell for cell in cells)


def _headings(table: Table) -> list[str]:
    return [_text([line]).strip() for line in table.titles if sum(map(bool, line.cells)) == 1]


def units_in_titles(table: Table) -> list[tuple[str, str]]:
    """Each unit above or under the table, after what it is said to count, if anything."""
    found = _UNIT_IN_TITLE.findall(_sentences(table.titles))
    found += _UNIT_IN_SENTENCE.findall(_sentences(table.titles + table.footnotes))
    found += [unit for heading in _headings(table) for unit in _UNIT_AFTER_HEADING.findall(heading)]
    return [(of_what, parse_unit(unit)) for of_what, unit in found]


def days_in_titles(table: Table) -> list[str]:
    """Those that the rows are said to be of, and not the day that they were printed."""
    labelled = _DAY_LABEL.findall(_text(table.titles))
    for texts in ([table.header("price")], labelled, filter(_HEADING.fullmatch, _headings(table))):
        if days := {str(day) for text in texts for day in dates_in(text)}:
            return sorted(days)
    return []


def due_in_titles(table: Table) -> StatedDue | None:
    """When all the rows settle. A range of days says that of none."""
    dues: set[StatedDue] = set()
    for text in _DUE_LABEL.findall(_text(table.titles)):
        speed = speed_in(text)
        dues.update(map(str, dates_in(text)) if speed is None else [speed])
    found: list[StatedDue] = [due for due in dues if not isinstance(due, int)]
    found = found or list(dues)
    return found[0] if len(found) == 1 else None


def period_in_titles(table: Table) -> list[str]:
    """The day from which the rows apply, and any on which they end."""
    text = _text(table.titles)
    found = _APPLIES_LABEL.findall(text) + _APPLIES_AFTER.findall(text)
    return sorted(str(day) for period in found for day in dates_in(period))


def refuse_foreign_currency(table: Table) -> None:
    cause = "figures are in {}; the monitor counts only yuan"
    named = _FOREIGN_TITLE.search(_text(table.titles)) or _FOREIGN_NOTE.search(_text(table.footnotes))
    if "currency" not in table.columns and named:
        raise UserError(f"{table.place}: the " + cause.format(named[1].upper()))
    for field in ("price", "dirty_price", "accrued"):
        if named := re.search(_FOREIGN, half_width(table.header(field)).lower()):
            raise Row(table, table.header_line).error(field, "its " + cause.format(named[0].upper()))
