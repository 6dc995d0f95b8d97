"""A manager's snapshot of format 1, with a row in every section, and events whose answers depend on them."""

import gzip
import json
from pathlib import Path

from monitor.engine import snapshot
from monitor.model.event_types import EVENT_TYPES
from monitor.model.wire import decode

FIXTURES = Path(__file__).parents[1] / "fixtures"
PIECES = gzip.decompress((FIXTURES / "manager-snapshot-v1.jsonl.gz").read_bytes()).split(b"\n")


def test_the_fixture_has_every_section_but_the_answers_of_later_requests():
    later = {f"{name}_answers" for name, row in EVENT_TYPES.items() if row.switch}
    assert {json.loads(piece)[0] for piece in PIECES[1:-1]} == set(snapshot.SECTIONS) - later


def test_it_restores_and_answers_as_the_manager_that_wrote_it():
    manager = snapshot.restore(PIECES)

    for row in map(json.loads, (FIXTURES / "manager-snapshot-v1-later.jsonl").read_bytes().splitlines()):
        outputs = [
            json.loads(output.body) for output in manager.apply(decode(json.dumps(row["event"]).encode()))
        ]
        found = {output["id"]: output for output in outputs}
        assert bool(outputs) == bool(row["outputs"]), row
        for expected in row["outputs"]:
            assert expected.items() <= found[expected["id"]].items()
