"""What commands, reports and routes show of version 1's history. Unlike its outputs, these may grow."""

from collections.abc import Iterator
from difflib import unified_diff
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.golden import commands, routes
from tests.golden.journals import DATA, read_packed, write_packed

VIEWS = DATA / "views.json.xz"


def _listed(name: str) -> list[str]:
    lines = (DATA / name).read_text("utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


COMMANDS = _listed("commands.txt")
ROUTES = _listed("routes.txt")


@cache
def recorded() -> dict[str, dict]:
    return read_packed(VIEWS)


def record() -> list[str]:
    """Returns what the new views no longer have, since a diff of the packed file would not show it."""
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        views = {line: commands.view_of(line, scratch / str(n)) for n, line in enumerate(COMMANDS)}
        with routes.serving(scratch) as server:
            views |= {line: routes.view_of(line, server) for line in ROUTES}
    old = read_packed(VIEWS) if VIEWS.exists() else {}
    write_packed(VIEWS, views)
    return [loss for line in views if line in old for loss in losses(old[line], views[line], f"{line}\n  ")]


def losses(pinned, got, place: str = "") -> Iterator[str]:
    """An object may gain keys. Everything that was pinned must keep its place, its type and its value."""
    if isinstance(pinned, dict) and isinstance(got, dict):
        for key, value in pinned.items():
            if key in got:
                yield from losses(value, got[key], f"{place}.{key}")
            else:
                yield f"{place}.{key} is gone"
    elif _is_text(pinned) and _is_text(got):
        if pinned != got:
            yield "\n".join([place, *unified_diff(pinned, got, "pinned", "got", n=0, lineterm="")])
    elif isinstance(pinned, list) and isinstance(got, list):
        if len(pinned) != len(got):
            yield f"{place} had {len(pinned)} items, and has {len(got)}"
        for index, (before, after) in enumerate(zip(pinned, got, strict=False)):
            yield from losses(before, after, f"{place}[{index}]")
    elif (type(pinned), pinned) != (type(got), got):
        yield f"{place} was {pinned!r}, and is {got!r}"


def _is_text(value) -> bool:
    return isinstance(value, list) and all(isinstance(line, str) for line in value)
