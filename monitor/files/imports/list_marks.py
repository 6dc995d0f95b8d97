"""The columns in which a list's rows say whether they are to be added or removed."""

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from monitor.files.imports.job import Job
from monitor.files.imports.unread import values_in
from monitor.files.tables.cells import label_key
from monitor.files.tables.headers import IGNORE
from monitor.files.tables.table import Row, Table
from monitor.model.errors import quote

_ADD = "新增|增加|添加|增补|调入|加入|纳入|列入|移入|入池|入库|add(?:ed|ition)?|new|insert(?:ed)?|included?"
_REMOVE = (
    "删除|删去|调出|剔除|移除|移出|去除|退出|出池|出库|解除|解禁|"
    "remov(?:ed?|al)|delet(?:ed?|ion)|del|drop(?:ped)?|excluded?"
)
_MARK = re.compile(rf"(?:已|本[次期])?(?:(?P<add>{_ADD})|{_REMOVE})(?:名单)?(?:\(.*\))?:?")
_STAYS = re.compile("修改|更新|不变|无变化|维持|保留|updated?|modif(y|ied)|keep|unchanged")
_HEADER = re.compile(
    r"((本[次期])?(变更|变动|调整|操作|维护|增删|增减|调入/?调出)(类型|类别|方向|方式|标志|标识|标记)?|动作"
    r"|(change|action|operation)(type)?|add/?remove)(\(.*\))?"
)
_TICKED_HEADER = re.compile(rf"(?:是否|is)?已?(?:(?P<add>{_ADD})|{_REMOVE})(?:标志|标识|标记|flag)?")
_WAY_OF_STATUS: dict[str | None, str] = {"active": "add", "inactive": "remove"}
_IF_NO_MARK = 'if the column means something else, map it to "ignore"'


class RowMark(NamedTuple):
    field: str
    way: str  # `add` or `remove`.


def find_marks(job: Job, table: Table) -> None:
    """By the header or by the cells: a mark that went unread would be applied the wrong way."""
    for column in table.unread_columns():
        cells = values_in(table, column)
        if job.mapping.own("columns", column.header) != IGNORE and (
            (cells and _HEADER.fullmatch(label_key(column.header)))
            or any(_way(job, column.header, cell) for cell in cells)
        ):
            table.columns[f"mark {column.position}"] = column
            job.summary.note("what to add or remove is read from the column", column.header)


def status_of(job: Job, row: Row) -> str | None:
    """A column of statuses may hold marks too."""
    return row.get("status", partial(_status, job, row.table.header("status")))


def _status(job: Job, header: str, cell: str) -> str:
    if way := _way(job, header, cell):
        return "active" if way == "add" else "inactive"
    return job.mapping.word("status", cell)


def removal_in(job: Job, row: Row, form: str | None) -> RowMark | None:
    """The mark, other than its status, that keeps a row off the list. One against `form` is refused."""
    filled = [cell for cell in row.line.cells if cell]
    if len(filled) == 1 and _MARK.fullmatch(label_key(filled[0])):
        cause = (
            "has no name or code beside it; if it heads the rows under it, put those in a file of their own"
        )
        raise row.error(None, f"{quote(filled[0])} {cause}")
    marks = _marks(job, row, form)
    for field, way in marks:
        if form and way != form:
            does = "be on the list" if way == "add" else "be removed"
            raise row.error(
                field,
                f"{quote(row.cell(field))} says that this row is to {does}, but the flag is --{form}; "
                f"put such rows in a file of their own and import that with --{way}, or, {_IF_NO_MARK}",
            )
    return next((mark for mark in marks if mark.way == "remove" and mark.field != "status"), None)


def refuse_doubtful_removals(removed: Sequence[tuple[str, Row, RowMark]], listed: set[str]) -> None:
    """Of a file that is the whole list. Names are folded."""
    for name, row, (field, _) in removed:
        if name in listed:
            raise row.error(field, "this row removes a name that another row lists; keep only one of them")
        if not listed:
            cause = "no row is left, which would empty the whole list; give --remove to take off only these"
            raise row.error(field, f"{cause}, or, {_IF_NO_MARK}")


def _marks(job: Job, row: Row, form: str | None) -> list[RowMark]:
    marks = []
    for field, (_, header) in row.table.columns.items():
        if not (field == "status" or field.startswith("mark ")) or not (cell := row.text(field)):
            continue
        if way := _way(job, header, cell):
            marks.append(RowMark(field, way))
        elif _HEADER.fullmatch(label_key(header)):
            mend = "under [status] in a mapping file, map it to active (add) or inactive (remove)"
            if form:
                raise row.error(field, f"{quote(cell)} is not known; {mend}, or, {_IF_NO_MARK}")
            if field != "status":
                why = f"a word under {quote(header)} that is not known, so its row is listed ({mend})"
                job.summary.left_out(why, f"{quote(cell)} ({row.place})")
    return marks


def _way(job: Job, header: str, cell: str) -> str | None:
    key, is_flag = label_key(cell), job.mapping.lookup("flags", cell)
    if is_flag and (ticked := _TICKED_HEADER.fullmatch(label_key(header))):
        return None if is_flag == "no" else "add" if ticked["add"] else "remove"
    is_of_changes, mark = _HEADER.fullmatch(label_key(header)), _MARK.fullmatch(key)
    if (mark or is_of_changes) and (own := job.mapping.own("status", cell)):
        return _WAY_OF_STATUS[own]
    if mark:
        return "add" if mark["add"] else "remove"
    if not is_of_changes or is_flag:  # As the code of an operation, 1 may mean either.
        return None
    return "add" if _STAYS.fullmatch(key) else _WAY_OF_STATUS.get(job.mapping.lookup("status", cell))
