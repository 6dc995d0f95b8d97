"""The fields that version 1 knows. It ignored most others, so its journals cannot show them all."""

import json
from pathlib import Path
from typing import get_args

from monitor.model.event_types import EVENT_TYPES
from monitor.model.schema import Needs, hints_of, without_none

PINNED = Path(__file__).parent / "data" / "fields-1.json"


def records_in(annotation):
    """Each record's fields that need no switch, by the record's name."""
    if get_args(annotation):
        return {name: fields for part in get_args(annotation) for name, fields in records_in(part).items()}
    if not (isinstance(annotation, type) and hasattr(annotation, "_fields")):
        return {}
    hints = {
        name: hint
        for name, hint in hints_of(annotation).items()
        if Needs not in map(type, get_args(without_none(hint)))
    }
    inner = {name: fields for hint in hints.values() for name, fields in records_in(hint).items()}
    return {annotation.__name__: " ".join(hints), **inner}


def test_whatever_version_1_did_not_have_needs_a_switch():
    first = [row.record for row in EVENT_TYPES.values() if not row.switch]
    found = {name: fields for record in first for name, fields in records_in(record).items()}
    assert found == json.loads(PINNED.read_text(encoding="utf-8"))
