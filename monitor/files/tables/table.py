"""Finding a table's header by meaning, and reading its rows by field."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple, TypeVar

from monitor.files.tables.cells import Line, Sheet, Unreadable, content, label_key, may_have_thousands_point
from monitor.model.errors import UserError, quote

T = TypeVar("T")

IGNORE = "ignore"
_HEADER_SEARCH_ROWS = 40
_MAX_HEADER_LENGTH = 200

# What a header may carry besides its name: a currency, a unit or a row of digit places.
_QUALIFIER = r"原币|本币|本位币|人民币|[十百千万亿元角分]+|[万亿]?[张手股份]|%|天|年"
_ONLY_QUALIFIER = re.compile(rf"[(\[]?(单位:?)?({_QUALIFIER}|cny|rmb|yuan|¥)[)\]]?")
_DECORATION = re.compile(rf"\[.*|\(.*?\)|[-|/:]({_QUALIFIER})(?=$|[-|])|[原本]币|万元$|亿元$|[-|%.]")
# Not the figure that the bare name means: foreign currency, a dirty price, a rating at issue.
_ANOTHER_FIGURE = re.compile(r"原币|全价|dirty|发行时|行权")
_TOTAL = r"(合计|总计|小计|汇总|(grand|sub)?totals?)(\W.*|\d.*)?"
_REMARK = r"(.{0,2}来源|备?注|说明|制表人?|复核人?|(导出|打印|制表)(时间|日期)|(data)?source|notes?):.*"
_NOT_DATA = re.compile(rf"{_TOTAL}|{_REMARK}|数据来源.*|共\d+[条只家笔].*|#[^!?/]*|```.*")


@dataclass(frozen=True)
class TableLayout:
    """A kind of table: each field's headers, best first, and the fields that it cannot do without."""

    what: str
    headers: Mapping[str, str]  # Headers are separated by spaces. A field's own name always counts.
    needs: Sequence[str]  # Each is a field, or several with spaces between, of which one will do.

    @cached_property
    def ranks(self) -> dict[str, tuple[str, int]]:
        return {
            label_key(header): (field, rank)
            for field, headers in self.headers.items()
            for rank, header in enumerate([field, *headers.split()])
        }


class Column(NamedTuple):
    position: int
    header: str


@dataclass
class Table:
    file: str
    sheet: Sheet
    headers: list[str]
    columns: dict[str, Column]
    above: list[Line]
    header_line: Line
    body: list[Line]

    @property
    def place(self) -> str:
        return f"{self.file}, sheet {quote(self.sheet.name)}" if self.sheet.name else self.file

    def rows(self, skipped: Callable[[str], None]) -> Iterator["Row"]:
        """The rows of data. Totals and remarks are told to `skipped`."""
        for line in self.body:
            filled = [cell for cell in line.cells if cell]
            if line.cells == self.header_line.cells or not any(cell.strip("-=—") for cell in filled):
                continue
            row = Row(self, line)
            if self._is_remark(line, filled) or not any(map(row.cell, self.columns)):
                skipped(f"row {line.number} {quote(' '.join(filled))}")
                continue
            if self.sheet.delimited and any(line.cells[len(self.header_line.cells) :]):
                raise row.error(
                    None, "the row has more cells than the header; put 1,234 and the like in quotes"
                )
            yield row

    def _is_remark(self, line: Line, filled: list[str]) -> bool:
        words = [cell for cell in filled if not cell.lstrip("-")[:1].isdigit()]
        if not words or not _NOT_DATA.fullmatch(label_key(words[0]) + ":" * words[0].endswith((":", "："))):
            return False
        if len(filled) == 1:
            return True
        if words[0].startswith("#"):
            return False  # An id such as #1001.
        # A row of data may have a remark too, but in a column that is not read and beside other words.
        position = line.cells.index(words[0])
        in_read_column = any(column.position == position for column in self.columns.values())
        is_total = re.fullmatch(_TOTAL, label_key(words[0])) is not None
        return (is_total and len(words) == 1) or (position == 0 and (in_read_column or not self.headers[0]))

    @cached_property
    def decimal_fields(self) -> set[str]:
        """Those in which 1.200 surely has decimals: another value has, or every value has a point."""
        fields = set()
        for field in self.columns:
            cells = [cell for line in self.body if (cell := Row(self, line).cell(field))[:1].isdigit()]
            pointed = [cell for cell in cells if "." in cell]
            if len(pointed) == len(cells) or not all(map(may_have_thousands_point, pointed)):
                fields.add(field)
        return fields

    def unread_headers(self) -> list[str]:
        read = {column.position for column in self.columns.values()}
        return [header for position, header in enumerate(self.headers) if header and position not in read]


class Row(NamedTuple):
    table: Table
    line: Line

    def cell(self, field: str) -> str:
        column = self.table.columns.get(field)
        cells = self.line.cells
        return cells[column.position] if column and column.position < len(cells) else ""

    def get(self, field: str, parse: Callable[[str], T]) -> T | None:
        try:
            text = content(self.cell(field))
            return parse(text) if text else None
        except Unreadable as error:
            raise self.error(field, str(error)) from None

    def need(self, field: str, parse: Callable[[str], T]) -> T:
        value = self.get(field, parse)
        if value is None:
            cause = "is missing" if field in self.table.columns else "is needed, and no column has it"
            raise self.error(field, f"the {field.replace('_', ' ')} {cause}")
        return value

    def text(self, field: str) -> str:
        return self.get(field, str) or ""

    def error(self, field: str | None, cause: str) -> UserError:
        place = f"{self.table.place}, row {self.line.number}"
        if column := self.table.columns.get(field or ""):
            place += f", column {_letters(column.position)} {quote(column.header)}"
        return UserError(f"{place}: {cause}")


def _letters(position: int) -> str:
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def find_table(file: str, sheet: Sheet, layout: TableLayout, own_headers: Mapping[str, str]) -> Table | None:
    """`own_headers` are a firm's, from label key to field. They win over the layout's."""
    best: Table | None = None
    for index, line in enumerate(sheet.lines[:_HEADER_SEARCH_ROWS]):
        if not _candidates(line.cells, layout, own_headers):
            continue
        headers, end = _whole_header(sheet.lines, index, layout)
        candidates = _candidates(headers, layout, own_headers)
        complete = all(candidates.keys() & need.split() for need in layout.needs)
        if complete and (best is None or len(candidates) > len(best.columns)):
            columns = {field: min(found)[1] for field, found in candidates.items()}
            best = Table(file, sheet, headers, columns, sheet.lines[:index], line, sheet.lines[end:])
    if best:
        _refuse_twins(best, _candidates(best.headers, layout, own_headers))
    return best


_Candidates = dict[str, list[tuple[tuple[int, bool], Column]]]


def _candidates(headers: list[str], layout: TableLayout, own_headers: Mapping[str, str]) -> _Candidates:
    found: _Candidates = {}
    for position, header in enumerate(headers):
        if not header or len(header) > _MAX_HEADER_LENGTH:
            continue
        key = label_key(header)
        bare = _DECORATION.sub("", key)
        if own := own_headers.get(key, own_headers.get(bare)):
            field, rank = own, -1
        elif key in layout.ranks:
            field, rank = layout.ranks[key]
        elif bare in layout.ranks and not _ANOTHER_FIGURE.search(key):
            field, rank = layout.ranks[bare]
        else:
            continue
        if field in layout.headers:
            found.setdefault(field, []).append(((rank, key not in layout.ranks), Column(position, header)))
    return found


def _whole_header(lines: list[Line], index: int, layout: TableLayout) -> tuple[list[str], int]:
    """The header with the qualifiers in the rows below it, and the index of the first line of data."""
    top = lines[index].cells
    headers = list(top)
    end = index + 1
    if end < len(lines) and (divided := _subdivided(top, lines[end].cells, layout)):
        top = headers = divided
        end += 1
    while end < min(len(lines), index + 4) and _continues(top, lines[end].cells, layout):
        name = ""
        below, headers = list(zip_longest(top, headers, lines[end].cells, fillvalue="")), []
        for first, header, cell in below:
            name = first or name  # A merged cell holds its text in its first column.
            is_qualifier = _ONLY_QUALIFIER.fullmatch(label_key(cell))
            headers.append(f"{header or name}({cell.strip('()（）[]')})" if is_qualifier else header)
        end += 1
    return headers, end


def _subdivided(top: list[str], cells: list[str], layout: TableLayout) -> list[str] | None:
    """The headers, if `cells` names the parts of merged ones: 评级 above 主体评级 and 债项评级."""
    pairs = list(zip_longest(top, cells, fillvalue=""))
    if not _candidates([above for above, cell in pairs if not cell], layout, {}):
        return None  # `top` is a title, and `cells` the header.
    headers, group, known = [], "", 0
    for (above, cell), (next_above, _) in zip(pairs, [*pairs[1:], ("-", "")], strict=True):
        group = above or group
        if not cell:
            headers.append(above)
        elif (above and next_above) or cell[0].isdigit():
            return None  # Data, or a unit under a header of one column.
        elif _ONLY_QUALIFIER.fullmatch(label_key(cell)):
            headers.append(f"{group}({cell.strip('()（）[]')})")
        else:
            names = [name for name in (group + cell, cell, cell + group) if _candidates([name], layout, {})]
            headers.append(names[0] if names else f"{group} {cell}")
            known += bool(names)
    return headers if known > 1 else None


def _continues(top: list[str], cells: list[str], layout: TableLayout) -> bool:
    pairs = [(above, cell) for above, cell in zip_longest(top, cells, fillvalue="") if cell]
    repeats_name = any(cell == above and label_key(cell) in layout.ranks for above, cell in pairs)
    names_currency = any(label_key(cell) == "本币" for _, cell in pairs) and not re.search(
        r"\d", "".join(cells)
    )
    return (
        repeats_name or names_currency or all(_ONLY_QUALIFIER.fullmatch(label_key(cell)) for _, cell in pairs)
    )


def _refuse_twins(table: Table, candidates: _Candidates) -> None:
    for field, found in candidates.items():
        (rank, first), *others = sorted(found)
        for other in (column for other_rank, column in others if other_rank == rank):
            one, two = slice(first.position, first.position + 1), slice(other.position, other.position + 1)
            if any(line.cells[one] != line.cells[two] for line in table.body):
                raise Row(table, table.header_line).error(
                    field,
                    f"column {_letters(other.position)} {quote(other.header)} could be the {field} too; "
                    "remove one, or choose under [columns] in a mapping file",
                )


def no_header_error(
    file: str, sheets: Sequence[Sheet], layout: TableLayout, own: Mapping[str, str]
) -> UserError:
    """Names what the likeliest header lacks."""
    lines = [line for sheet in sheets for line in sheet.lines[:_HEADER_SEARCH_ROWS]]
    nearest = max(lines, key=lambda line: len(_candidates(line.cells, layout, own)), default=Line(1, []))
    found = _candidates(nearest.cells, layout, own)
    lacking = [need.split()[0] for need in layout.needs if not found.keys() & need.split()]
    wanted = " or ".join(f"{field} ({', '.join(layout.headers[field].split()[:3])})" for field in lacking)
    where = f"row {nearest.number} has" if found else "found"
    return UserError(
        f"{file}: this is not {layout.what} that can be read: {where} no column for {wanted or 'a field'}; "
        "name your own headers under [columns] in a mapping file"
    )
