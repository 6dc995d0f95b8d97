"""Runs the `monitor` command on pinned history, and keeps all that it shows."""

import gc
import json
import os
import shlex
import shutil
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import BytesIO, TextIOWrapper
from pathlib import Path
from unittest.mock import patch

import openpyxl

from monitor.cli.main import main
from tests.golden.journals import DATA, pinned_journals
from tests.golden.sources import archive_of, unpack_folder

_TERMINAL_SETTINGS = ("MONITOR_", "FORCE_COLOR", "TTY_", "COLUMNS")


def view_of(line: str, scratch: Path) -> dict:
    """`line` is a pinned journal's name or "folder", a colon, and a command to run on that history."""
    name, _, command = line.partition(": ")
    words = shlex.split(command)
    scratch.mkdir()
    # Names are relative, so that no output has a path of this machine.
    with chdir(scratch):
        shutil.copy(DATA / "house.toml", ".")
        if name == "folder":
            unpack_folder(Path("history"))
        else:
            Path("history").write_bytes(archive_of(pinned_journals()[name].records))
        status, out, err = _run(words)
        if "house.toml" in words:
            # A rulebook's version is a hash that takes in the shipped templates, which a release may change.
            version = json.loads(_run(["rules", "show", "house.toml", "--format", "json"])[1])["version"]
            out = out.replace(version, "x" * len(version))
        read = json.loads if "json" in words else str.rstrip
        view = {"exit": status, "stdout": list(map(read, out.splitlines())), "stderr": err.splitlines()}
        return view | {path.name: _report(path) for path in sorted(Path().glob("report.*"))}


def _run(words: list[str]) -> tuple[int, str, str]:
    out, err = (TextIOWrapper(BytesIO(), "utf-8", write_through=True) for _ in range(2))
    variables = {name: value for name, value in os.environ.items() if not name.startswith(_TERMINAL_SETTINGS)}
    thresholds = gc.get_threshold()  # A command that replays turns the collector down.
    try:
        with patch.dict(os.environ, variables, clear=True), redirect_stdout(out), redirect_stderr(err):
            status = main(words)
    finally:
        gc.set_threshold(*thresholds)
    return status, out.buffer.getvalue().decode(), err.buffer.getvalue().decode()


def _report(path: Path):
    if path.suffix == ".html":
        return path.read_text("utf-8").replace("<tr", "\n<tr").splitlines()
    # By `repr`, so that a number or a date that turns into text is a change.
    return {
        sheet.title: [repr(row) for row in sheet.iter_rows(values_only=True)]
        for sheet in openpyxl.load_workbook(path)
    }
