"""The manual's short history of changes, and a way to read a manager's controls."""

import orjson

from monitor.engine import snapshot
from monitor.engine.questions.proposals import ReadingOfACopy
from tests.support.rig import CHECKOUT

SAMPLE = CHECKOUT / "docs/samples/controls.jsonl"
SAMPLE_EVENTS = [orjson.loads(line) for line in SAMPLE.read_bytes().splitlines()]


def read(manager, reading, /, **fields):
    """As JSON has it. A trailing underscore is dropped, for `from_`."""
    asked = ReadingOfACopy(reading, {name.rstrip("_"): str(value) for name, value in fields.items()})
    return orjson.loads(orjson.dumps(asked.answer(snapshot.restore(snapshot.capture(manager)))))


def every_page(ask, listed, **fields):
    rows, after = [], ""
    while after is not None:
        page = ask(**fields, after=after)
        rows, after = rows + page[listed], page["next"]
    return rows


def post_sample(server, manager):
    """Over HTTP `by` is the token's name, so its two officers are two tokens."""
    for event in SAMPLE_EVENTS:
        role = {"li": "compliance", "wang": "colleague"}.get(event.get("by"), "admin")
        outputs = server.post([{**event, "manager": manager}], role)
        assert [each for each in outputs if each["type"] == "reject"] == []
