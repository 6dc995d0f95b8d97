"""Small folders, tests that mirror the source, one meaning to a type's name, and a closed engine."""

import ast
import re
from collections import Counter, defaultdict

from tests.support.rig import CHECKOUT

SOURCE, TESTS = CHECKOUT / "monitor", CHECKOUT / "tests"
MOST_MODULES = 20
LARGE_CLASS_LINES = 60

# Folders of tests that are about no one folder of the source.
UNMIRRORED = {"chaos", "fixtures", "golden", "month", "oracle", "project", "proof", "support"}

_CAMEL_CASE = re.compile(r"_?[A-Z][A-Za-z0-9]*[a-z][A-Za-z0-9]*")


def types_defined(path):
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        match node:
            case ast.ClassDef(name=name):
                yield name
            case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
                if _CAMEL_CASE.fullmatch(name):
                    yield name


def test_no_folder_has_more_than_twenty_modules():
    modules = [path for root in (SOURCE, TESTS) for path in root.rglob("*") if path.suffix in (".py", ".js")]
    counts = Counter(str(path.parent.relative_to(CHECKOUT)) for path in modules if path.stem != "__init__")

    assert "monitor/engine/gate" in counts
    assert {folder: count for folder, count in counts.items() if count > MOST_MODULES} == {}


def test_each_folder_of_tests_mirrors_a_folder_of_the_source():
    folders = {path.parent.relative_to(TESTS) for path in TESTS.rglob("*.py") if path.parent != TESTS}
    mirrors = [folder for folder in folders if folder.parts[0] not in UNMIRRORED]

    assert [str(folder) for folder in mirrors if not any((SOURCE / folder).glob("*.[pj][ys]"))] == []
    assert [name for name in UNMIRRORED if not (TESTS / name).is_dir()] == []
    assert list(TESTS.glob("test_*.py")) == []


def test_no_name_of_a_type_is_defined_twice():
    places = defaultdict(list)
    for path in SOURCE.rglob("*.py"):
        for name in types_defined(path):
            places[name].append(str(path.relative_to(SOURCE)))

    assert {"Gate", "Json"} <= set(places)
    assert {name: paths for name, paths in places.items() if len(paths) > 1} == {}


def reaches_into_a_manager(path):
    return any(
        isinstance(node, ast.Attribute)
        and node.attr in ("state", "out", "watch")
        and ast.unparse(node.value) != "args"
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    )


def test_only_the_engine_reaches_into_a_manager():
    folders = {
        path.relative_to(SOURCE).parts[0] for path in SOURCE.rglob("*.py") if reaches_into_a_manager(path)
    }

    assert folders == {"engine"}


def test_each_large_class_says_what_it_is_for():
    large = [
        node
        for path in SOURCE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ClassDef) and node.end_lineno - node.lineno >= LARGE_CLASS_LINES
    ]

    assert len(large) > 20
    assert [node.name for node in large if not ast.get_docstring(node)] == []
