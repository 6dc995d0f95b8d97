"""A store changes only through its own methods, and a book only through its portfolio."""

import ast
from pathlib import Path

import pytest

import monitor

SOURCE = Path(monitor.__file__).parent
# Each store, by the name that it goes under everywhere.
STORES = ("book", "blotter", "cases", "limit_states", "mandates", "posted", "reference")
MUTATORS = {"add", "append", "clear", "extend", "pop", "popitem", "remove", "setdefault", "update"}


def path_of(node):
    """The names along `state.blotter.orders[date].get(id)`."""
    if isinstance(node, ast.Attribute):
        return [*path_of(node.value), node.attr]
    if isinstance(node, ast.Subscript):
        return [*path_of(node.value), "[]"]
    if isinstance(node, ast.Call) and path_of(node.func)[-1:] in (["get"], ["setdefault"]):
        return path_of(node.func)
    return [node.id] if isinstance(node, ast.Name) else []


def written_paths(function):
    """What it assigns, deletes or mutates, with each local name replaced by what it stands for."""
    aliases, written = {}, []
    for node in ast.walk(function):
        if isinstance(node, ast.Assign | ast.NamedExpr):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                unpacks = isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple)
                pairs = zip(target.elts, node.value.elts, strict=False) if unpacks else [(target, node.value)]
                aliases |= {name.id: path_of(value) for name, value in pairs if isinstance(name, ast.Name)}
        if isinstance(node, ast.Attribute | ast.Subscript) and not isinstance(node.ctx, ast.Load):
            written.append(path_of(node))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr in MUTATORS:
            written.append(path_of(node.func))
    return [[*(aliases.get(path[0]) or path[:1]), *path[1:]] for path in written if path]


def functions_in(text):
    return [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.FunctionDef)]


def stores_written(text):
    paths = [path for function in functions_in(text) for path in written_paths(function)]
    return {name.lstrip("_") for path in paths for name in path[:-1]} & set(STORES)


@pytest.mark.parametrize(
    "line",
    [
        "portfolio.book.repos_due += 1",
        "self._book.traded_today = {}",
        "del state.blotter.orders[date]",
        "state.posted.fills.setdefault(date, {})[id_] = fill",
        "faults, other = state.mandates.faults, 1; faults.clear()",
    ],
)
def test_the_scan_sees_a_write(line):
    assert stores_written(f"def handle():\n    {line}")


def test_no_file_writes_into_another_files_store():
    # A restore fills stores that are new.
    files = [path for path in (SOURCE / "engine").rglob("*.py") if not path.name.startswith("snapshot")]
    writers = {path.name: stores_written(path.read_text("utf-8")) for path in files}
    assert len(writers) > 40
    assert {name: stores for name, stores in writers.items() if stores} == {}


def test_only_the_portfolio_calls_what_changes_a_book():
    methods = functions_in((SOURCE / "engine" / "stored" / "book.py").read_text("utf-8"))
    writing = {each.name for each in methods if any(path[0] == "self" for path in written_paths(each))}
    assert {"replace", "add_movement", "count_turnover"} <= writing
    callers = {
        path.name
        for path in (SOURCE / "engine").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute)
        and node.attr in writing
        and path_of(node)[-2:-1] in (["book"], ["_book"])
    }
    assert callers == {"portfolio.py"}
