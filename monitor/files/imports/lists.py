"""Counterparties, banks, pools, related parties and other lists."""

import re
from functools import partial
from itertools import takewhile

from monitor.files.imports.job import Job, event_of
from monitor.files.imports.layouts import LIST
from monitor.files.imports.list_dates import is_in_force
from monitor.files.imports.list_marks import find_marks, refuse_doubtful_removals, removal_in, status_of
from monitor.files.imports.summary import count
from monitor.files.imports.unread import holds_figures
from monitor.files.tables.cells import Line, Sheet, Unreadable, half_width, label_key
from monitor.files.tables.headers import IGNORE
from monitor.files.tables.table import Column, Row, Table
from monitor.model.errors import quote
from monitor.model.names import fold
from monitor.model.vocabulary import SETTLEMENTS
from monitor.model.wire import Fields

_OF_PARTIES = (
    "counterparties",
    "core_counterparties",
    "deposit_banks",
    "core_deposit_banks",
    "senders",
    "traders",
)
_OF_SECURITIES = ("pool", "index")
_BANS = ("related_parties", "restricted", "no_buy")
_KNOWN = (*_OF_PARTIES, *_OF_SECURITIES, *_BANS)
_NOTES = re.compile("说明|封面|备注|目录|须知|notes?|readme|cover|about")
_TITLE = re.compile(r"(名单|清单|名录|列表|对手库|备选库|名称|全称|简称)(\(.*\))?$")
_ANY_METHOD = ("不限", "全部", "any", "all")
_METHODS_HEADER = re.compile(r"((结算|交收|交割)方式|settlement(methods?)?)[\d一二三四]?$")
_FORBIDS = re.compile(r"禁|不得|不可|不允许|forbid|prohibit|notallowed")
_LOOKS_LIKE_CODE = re.compile(r"\d{6,9}|[A-Za-z]{0,2}\d{4,9}[. ][A-Za-z]{2,4}|(?i:sh|sz|ib)\d{6,9}")


def import_list(job: Job, name: str, effective: str | None, form: str | None = None) -> list[Fields]:
    """`form` is `add` or `remove`. Without it, the file is the whole list."""
    table = _table(job, with_methods=form != "remove")
    job.name_unread_sheets(table, matters=_may_hold_entries)
    entries = _names(job, table, name) if form == "remove" else _entries(job, table, name, effective, form)
    if name not in _KNOWN:
        job.summary.note(
            f"no shipped rulebook reads a list named {quote(name)}; theirs are", ", ".join(_KNOWN)
        )
    job.summary.headline = f"list {name}: {count(len(entries), 'entry', 'entries')}"
    if form:
        job.summary.headline += f" to {form}"
        if not entries:
            return []
    elif not entries:
        job.summary.note("the list is empty: it replaces the one in force, and holds nobody")
    listed = {form or "entries": [entry if len(entry) > 1 else entry["id"] for entry in entries.values()]}
    return [event_of(type="list", name=name, fund=job.fund, effective=effective, **listed)]


def _names(job: Job, table: Table, name: str) -> dict[str, Fields]:
    """Whatever their status and dates: a row to remove often says that it has lapsed."""
    names: dict[str, Fields] = {}
    for row in job.rows(table):
        removal_in(job, row, "remove")
        names.update({fold(each): {"id": each} for each in _ids(job, row, name)})
    return names


def _entries(job: Job, table: Table, name: str, effective: str | None, form: str | None) -> dict[str, Fields]:
    entries: dict[str, Fields] = {}
    removed = []
    for row in job.rows(table):
        removal, ids = removal_in(job, row, form), _ids(job, row, name)
        if removal:
            removed += [(fold(each), row, removal) for each in ids]
            job.summary.note("marked as removed, so not on the list", ", ".join(ids))
            continue
        is_active = status_of(job, row) != "inactive"
        if not is_active or not is_in_force(job, row, ", ".join(ids), effective, name in _BANS):
            fate = "neither added nor removed" if form else "not on the list"
            job.summary.note(f"not in force, so {fate}", ", ".join(ids))
            continue
        for entry_id in ids:
            entry = event_of(
                id=entry_id,
                settlement=_settlement(job, row) or None,
                max_amount=job.quantity(row, "max_amount", "contract", job.unit or _yuan_if_plain(table)),
            )
            _merge(job, entries.setdefault(fold(entry_id), entry), entry, row)
    refuse_doubtful_removals(removed, set(entries))
    return entries


def _may_hold_entries(sheet: Sheet) -> bool:
    """A list needs no figures, so only its name shows that a sheet is none."""
    return holds_figures(sheet) or not _NOTES.search(label_key(sheet.name))


def _yuan_if_plain(table: Table) -> str | None:
    column = table.columns.get("max_amount")
    return "元" if column and label_key(column.header) == "maxamount" else None


def _table(job: Job, with_methods: bool) -> Table:
    sheets = [sheet for sheet in job.chosen_sheets() if sheet.lines]
    is_bare = len(sheets) == 1 and not job.tables(LIST, sheets)
    table = (_bare_column(job, sheets[0]) if is_bare else None) or job.table(LIST)
    find_marks(job, table)
    if with_methods:
        _find_methods(job, table)
    return table


def _bare_column(job: Job, sheet: Sheet) -> Table | None:
    """One column of names needs no known header, and may have row numbers before it."""
    lines = sheet.lines
    titles = list(takewhile(lambda line: _TITLE.search(label_key("".join(line.cells))), lines[:-1]))
    body = lines[len(titles) :]
    *before, last = sorted({position for line in body for position, cell in enumerate(line.cells) if cell})
    if before and any("".join(line.cells[:last]) != str(number) for number, line in enumerate(body, 1)):
        return None
    for line in titles:
        job.summary.note("skipped as a title", " ".join(line.cells))
    if not titles:
        job.summary.note("no header, so the first row is an entry too", "".join(body[0].cells[last:]))
    header = Line(0, [""] * (last + 1))
    return Table(job.file, sheet, LIST, header.cells, {"id": Column(last, "")}, titles, header, body, {})


def _find_methods(job: Job, table: Table) -> None:
    """By the cells, whatever their header: a list without its methods would allow them all."""
    read = {column.position for column in table.columns.values()}
    header = ""
    for position, own_header in enumerate(table.headers):
        header = own_header or header  # A merged header spans the columns after it.
        if position in read or job.mapping.own("columns", header) == IGNORE:
            continue
        is_first = not table.columns.keys() & {"settlement", *SETTLEMENTS}
        cells = (line.cells[position] for line in table.body if position < len(line.cells))
        is_named = _METHODS_HEADER.search(label_key(header))
        if is_named or (is_first and any(_are_methods(job, cell) for cell in cells if cell)):
            field = "settlement" if "settlement" not in table.columns else f"settlement {position}"
            table.columns[field] = Column(position, header)
            if _FORBIDS.search(label_key(header)):
                cause = (
                    'a list takes the methods that are allowed; list those, and map this column to "ignore"'
                )
                raise Row(table, table.header_line).error(field, cause)
            job.summary.note("settlement methods read from the column", header)


def _are_methods(job: Job, cell: str) -> bool:
    try:
        return label_key(cell) not in _ANY_METHOD and bool(_methods(job, cell))
    except Unreadable:
        return False


def _ids(job: Job, row: Row, name: str) -> list[str]:
    party = row.text("party") or row.text("name")
    if name in _OF_PARTIES:
        if row.text("id") and not (party and row.text("id").isdigit()):  # Else a row's number.
            return [row.text("id")]
        return [party or row.need("party", str)]
    if row.text("code"):
        code = job.instrument_of(row, "code", "security_name").id
        # A listed company is a related party with all its securities.
        return [party, code] if name == "related_parties" and party else [code]
    if _LOOKS_LIKE_CODE.fullmatch(half_width(row.text("id"))) or (
        name in _OF_SECURITIES and row.text("id").isdigit()
    ):
        return [job.instrument_of(row, "id", "name").id]
    if row.text("id") and not (party and row.text("id").isdigit()):
        return [row.text("id")]
    if row.text("security_name") or (name in _OF_SECURITIES and party):
        return _by_name(job, row, "security_name" if row.text("security_name") else "name")
    return [party or row.need("code" if "code" in row.table.columns else "party", str)]


def _by_name(job: Job, row: Row, field: str) -> list[str]:
    found = job.master.by_name(row.text(field), None) if job.master else []
    if not found:
        raise row.error(
            field, "a security is listed by its code; add it, or give a --master that has this name"
        )
    return [code.id for code in found]


def _settlement(job: Job, row: Row) -> list[str]:
    fields = [field for field in row.table.columns if field.startswith("settlement")]
    methods = {method for field in fields for method in row.get(field, partial(_methods, job)) or ()}
    methods.update(method for method in SETTLEMENTS if job.flag(row, method))
    if not methods and row.table.columns.keys() & set(SETTLEMENTS) and not row.text("settlement"):
        raise row.error(None, "no settlement method is ticked, which would allow them all")
    if not methods and "settlement" in row.table.columns:
        job.summary.note(
            "no settlement method, so any is allowed", row.text("party") or f"row {row.line.number}"
        )
    return [method for method in SETTLEMENTS if method in methods]


def _methods(job: Job, cell: str) -> list[str]:
    if whole := job.mapping.lookup("settlement", cell):
        return [whole]
    if label_key(cell) in _ANY_METHOD:
        return list(SETTLEMENTS)
    text = re.sub(r"^(仅限|仅|限)|(结算)?方式$", "", half_width(cell))
    labels = [label for label in re.split(r"[,;、/|+&\s]+|或者?|和|及", text) if label]
    if not labels:
        raise Unreadable(f"{quote(cell)} names no settlement method")
    return [job.mapping.word("settlement", label) for label in labels]


def _merge(job: Job, known: Fields, again: Fields, row: Row) -> None:
    if known is again:
        return
    job.summary.note("on several rows, listed once", known["id"])
    if known.get("max_amount") != again.get("max_amount"):
        raise row.error("max_amount", f"{quote(known['id'])} has another amount above")
    if methods := {*known.get("settlement", ()), *again.get("settlement", ())}:
        known["settlement"] = [method for method in SETTLEMENTS if method in methods]
