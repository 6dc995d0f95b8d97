"""A replay meets an event on which the engine fails: in a command, and in the service's explainer."""

import io

import orjson
import pytest

from monitor.engine.gate.judge import Candidate
from monitor.engine.manager import Manager
from monitor.engine.partition import Partition
from monitor.engine.views.explanation import Witness
from monitor.history import explainer
from monitor.service.snapshots import take_snapshot
from tests.support.events import journal_of, opening, order

EVENTS = [*opening(), order("before", 100_000), order("poison", 77_000), order("after", 900_000)]
POISON, AFTER = len(EVENTS) - 1, len(EVENTS)


@pytest.fixture
def judging_fails(monkeypatch):
    """So that a witness fails on the event just as the engine does."""
    sound = Candidate.__init__

    def faulty(self, *values, **named):
        sound(self, *values, **named)
        assert self.order.id != "poison"

    monkeypatch.setattr(Candidate, "__init__", faulty)


def explained(seq, snapshot=None):
    label = snapshot and {"offset": snapshot.offset, "engine": snapshot.engine}
    question = orjson.dumps({"manager": "default", "seq": seq, "snapshot": label})
    start, chunks = (snapshot.offset, snapshot.chunks) if snapshot else (0, [])
    frames = [question, b"".join(chunks), *journal_of(EVENTS)[start:]]
    return explainer.answer(io.BytesIO(b"".join(map(explainer.frame, frames))))["explanation"]


def assert_is_the_refusal(explanation):
    assert (explanation["request"], explanation["verdict"]) == ("poison", "block")
    assert [hit["rule"] for hit in explanation["decision"]["hits"]] == ["invalid"]


def test_a_command_explains_an_event_that_fails_its_witness_too(monitor, save, judging_fails):
    [step] = monitor("explain", "poison", save(EVENTS)).json["steps"]
    assert_is_the_refusal(step["explanation"])


@pytest.mark.parametrize("saved", [0, len(opening())])
async def test_the_explainer_explains_it_and_what_follows(judging_fails, saved, monkeypatch):
    monkeypatch.setattr(explainer, "_PAGE_BYTES", 500)
    partition = Partition()
    for offset, data in enumerate(journal_of(EVENTS)[:saved]):
        partition.apply(offset, data)
    snapshot = await take_snapshot(partition) if saved else None
    assert_is_the_refusal(explained(POISON, snapshot))
    assert explained(AFTER, snapshot)["max_quantity"] == "300000"


def test_the_explainer_does_not_take_its_witnesss_failure_for_poison(monkeypatch):
    monkeypatch.setattr(Witness, "__init__", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        explained(POISON)


def test_a_fault_that_passes_is_retried_as_the_service_retries_it(monitor, save, monkeypatch):
    day = save(EVENTS)
    expected, sound, failed = monitor("explain", "poison", day).json, Manager.apply, []

    def fail_once(self, event, *context):
        outputs = sound(self, event, *context)
        if event.fields.get("id") == "poison" and not failed:
            failed.append(event)
            raise ZeroDivisionError
        return outputs

    monkeypatch.setattr(Manager, "apply", fail_once)
    assert monitor("explain", "poison", day).json == expected and failed
