"""Other releases, each as a folder to run `python -m monitor` in, and what the first one left behind."""

import gzip
import io
import re
import shutil
import subprocess
import tarfile
import warnings
from pathlib import Path

import orjson

from monitor.engine.versions import FIRST_VERSION
from monitor.model import journal

CHECKOUT = Path(__file__).parents[2]
FIRST_RELEASE = "4aac786"  # The commit. It has engine version 1.
LEFT_BEHIND = CHECKOUT / "tests" / "fixtures" / "release-1"

_PARTS = ("monitor", "topics")


def release_of_version(version, folder):
    """A copy of this code with another ENGINE_VERSION, which every module and child process then sees."""
    root = folder / f"version-{version}"
    for part in _PARTS:
        shutil.copytree(CHECKOUT / part, root / part)
    versions = root / "monitor" / "engine" / "versions.py"
    text, count = re.subn(r"(?m)^ENGINE_VERSION = \d+", f"ENGINE_VERSION = {version}", versions.read_text())
    assert count == 1
    versions.write_text(text)
    return root


def extract_first_release(folder):
    command = ["git", "-C", CHECKOUT, "archive", FIRST_RELEASE, *_PARTS]
    with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(command, stderr=subprocess.PIPE))) as files:
        files.extractall(folder / FIRST_RELEASE, filter="data")
    return folder / FIRST_RELEASE


def first_release(folder):
    """The real one, unless this is a shallow clone or a copy without its history."""
    try:
        return extract_first_release(folder)
    except (OSError, subprocess.CalledProcessError):
        warnings.warn(
            f"NOT THE REAL RELEASE: git cannot give commit {FIRST_RELEASE}, so this test upgrades from "
            "the present code held at engine version 1. Run it in a full clone.",
            stacklevel=2,
        )
        return release_of_version(FIRST_VERSION, folder)


def left_behind(name):
    """The lines of one of the files that `tests.fixtures.write_release_1` made."""
    return gzip.decompress((LEFT_BEHIND / f"{name}.jsonl.gz").read_bytes()).splitlines()


def marks_in(records):
    """The version of each mark."""
    return [record.engine for record in map(journal.decode, records) if isinstance(record, journal.Mark)]


def has_codes(decision):
    """Of a decision with hits, as bytes or as fields: whether version 2 or a later one made it."""
    hits = (orjson.loads(decision) if isinstance(decision, bytes) else decision)["hits"]
    [answer] = {"code" in hit for hit in hits}
    return answer
