"""Fixtures for commands that read history, run in this process."""

import gc
import os

import orjson
import pytest

from monitor.cli.main import main
from tests.support.world import MILLION, World

HOUSE = """
[rules.issuer]
use = "issuer"
clause = "house 1"

[rules.related]
use = "related-party"
clause = "house 2"
"""


class Result:
    def __init__(self, status, out, err):
        self.status, self.out, self.err = status, out.decode(), err.decode()

    @property
    def lines(self):
        return [orjson.loads(line) for line in self.out.split("\n")[:-1]]

    @property
    def json(self):
        assert self.out, self.err
        [only] = self.lines
        return only

    @property
    def words(self):
        """The output, however it was spaced."""
        return " ".join(self.out.split())


@pytest.fixture
def monitor(capsysbinary, monkeypatch, tmp_path):
    """Runs a command in this process, in an empty folder."""
    for name in [name for name in os.environ if name.startswith("MONITOR_")]:
        monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)

    def run(*words):
        capsysbinary.readouterr()
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Result(status, *capsysbinary.readouterr())

    thresholds = gc.get_threshold()
    yield run
    gc.set_threshold(*thresholds)


@pytest.fixture
def save(tmp_path):
    def write(events, name="day.jsonl"):
        path = tmp_path / name
        path.write_bytes(b"".join((e if isinstance(e, bytes) else orjson.dumps(e)) + b"\n" for e in events))
        return path

    return write


@pytest.fixture
def world():
    """F has a NAV of 1,000 million, and 60 of them in ACME's bond A. REL is a related party's bond."""
    world = World()
    world.instrument("A", issuer="ACME")
    world.instrument("A2", issuer="ACME")
    world.instrument("REL", issuer="PARENT")
    world.do("list", name="related_parties", entries=["PARENT"])
    world.rulebook(HOUSE)
    world.fund(rulebooks=["house"])
    world.value({"GOV": 800 * MILLION, "A": 60 * MILLION}, cash=140 * MILLION)
    return world
