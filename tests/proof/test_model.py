"""The model is a fair judge: it meets the contract's scenarios, and borrows nothing from the engine."""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from tests.oracle import Model
from tests.support.scenarios import SCENARIOS, read_scenario, unmet

UNLISTED = ("order_", "reconciliation", "overdraft", "cash_ahead", "halt_", "change_applied")


def test_the_model_runs_without_importing_the_product():
    script = "import sys, tests.oracle; print(*sys.modules)"
    root = Path(__file__).parents[2]
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True).split()
    assert "tests.oracle.gate" in loaded
    assert "monitor" not in loaded


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_the_model_gives_what_each_scenario_expects(path):
    model, expected, caused = Model(), {}, defaultdict(list)
    for raw, expectations in read_scenario(path):
        event = json.loads(raw)
        for output in model.apply(event):
            caused[output["manager"], output["seq"]].append(output)
        world = model.world(event.get("manager", "default"))
        expected[world.manager, world.seq] = expectations

    assert any(expected.values())
    for position, expectations in expected.items():
        assert unmet(expectations, caused[position]) == [], position
        left = [output.get("kind", output["type"]) for output in caused[position]]
        assert all(kind.startswith(UNLISTED) for kind in left), position
