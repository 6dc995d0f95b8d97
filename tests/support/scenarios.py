"""Scenario files: events with a `note` that says why, and the outputs that each must cause in `expect`."""

from decimal import Decimal
from pathlib import Path

import orjson

SCENARIOS = sorted((Path(__file__).parents[1] / "engine" / "scenarios").glob("*.jsonl"))

_FIGURES = ("value", "base", "ratio", "limit", "excess", "max_quantity", "amount")


def read_scenario(path):
    """Each event's bytes, with its expectations."""
    events = [orjson.loads(line) for line in path.read_bytes().splitlines()]
    for event in events:
        event.pop("note", None)
        expected = event.pop("expect", [])
        yield orjson.dumps(event), expected


def meets(output, expected):
    for field, wanted in expected.items():
        got = output.get(field)
        if field == "hits":
            if len(got or ()) != len(wanted) or unmet(wanted, list(got or ())):
                return False
        elif got != wanted and not (field in _FIGURES and got and wanted and Decimal(got) == Decimal(wanted)):
            return False
    return True


def unmet(expectations, outputs):
    """Takes out of `outputs` one for each expectation, and returns the expectations that found none."""
    missing = []
    for expected in sorted(expectations, key=len, reverse=True):
        found = next((output for output in outputs if meets(output, expected)), None)
        if found is None:
            missing.append(expected)
        else:
            outputs.remove(found)
    return missing
