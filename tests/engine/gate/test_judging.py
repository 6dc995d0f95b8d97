"""Judging a request stores nothing, and finds what applying it then finds."""

import orjson
import pytest

from monitor.engine import snapshot
from monitor.engine.replay import Replay
from monitor.model.event_types import EVENT_TYPES
from monitor.model.wire import decode
from tests.support.sample_day import EVENTS
from tests.support.scenarios import SCENARIOS, read_scenario

STREAMS = {path.stem: [raw for raw, _ in read_scenario(path)] for path in SCENARIOS}
STREAMS["every type of event"] = list(map(orjson.dumps, EVENTS))


def everything_in(manager):
    state = manager.state
    meters = [meter for fund in state.portfolios.values() for meter in fund.meters] + [*state.shared.values()]
    sums = [
        (meter.key, group, gauge.value, gauge.base, gauge.reserved_value, gauge.reserved_base)
        for meter in meters
        for group, gauge in meter.gauges.items()
    ]
    reserved = [dict(fund.reservations.working) for fund in state.portfolios.values()]
    holders = {instrument: list(funds) for instrument, funds in state.holders.items()}
    return list(snapshot.capture(manager)), sums, reserved, holders, list(manager.out.outputs)


@pytest.mark.parametrize("name", STREAMS)
def test_judging_leaves_no_trace_and_agrees_with_the_decision(name):
    replay, compared = Replay(), 0
    for raw in STREAMS[name]:
        event, judged = decode(raw), None
        if manager := replay.managers.get(event.manager):
            before = everything_in(manager)
            judged = manager.judge(event)
            assert everything_in(manager) == before
        outputs = replay.apply(raw)
        decisions = [output for output in outputs if output.topic == "decisions"]
        if outputs and outputs[0].label == "change_proposed":
            continue
        if judged and not decisions[0].repeat and ("invalid", "block") not in decisions[0].hits:
            _, judgement = judged
            assert judgement.verdicts()[0] == decisions[0].label
            assert {(found.rule.id, found.action) for found in judgement.findings} >= set(decisions[0].hits)
            compared += 1
    assert compared or not any(b'"order"' in raw for raw in STREAMS[name])


@pytest.mark.parametrize("name", [name for name, row in EVENT_TYPES.items() if row.gets_decision])
def test_each_type_of_request_is_remembered_also_across_a_restore(name):
    replay = Replay()
    place = next(place for place, event in enumerate(EVENTS) if event["type"] == name)
    *_, outputs = map(replay.apply, map(orjson.dumps, EVENTS[: place + 1]))
    manager = replay.managers["default"]
    decisions = [output.body for output in outputs if output.topic == "decisions"]

    for each in (manager, snapshot.restore(snapshot.capture(manager))):
        again = each.apply(decode(orjson.dumps(EVENTS[place])))
        assert [(one.repeat, one.body) for one in again] == [(True, body) for body in decisions] != []
