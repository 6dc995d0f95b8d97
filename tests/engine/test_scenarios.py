import orjson

from monitor.engine.replay import Replay
from tests.support.scenarios import read_scenario, unmet


def test_each_event_causes_what_the_scenario_expects_and_nothing_else_of_weight(scenario):
    replay, expected, caused = Replay(), {}, {}
    for event, expectations in read_scenario(scenario):
        for output in replay.apply(event):
            fields = orjson.loads(output.body)
            caused.setdefault((output.manager, fields["seq"]), []).append((output.topic, fields))
        manager = replay.managers[orjson.loads(event).get("manager", "default")]
        expected[manager.name, manager.seq] = expectations

    assert any(expected.values())
    for position, expectations in expected.items():
        outputs = [{**fields, "topic": topic} for topic, fields in caused.get(position, [])]
        assert unmet(expectations, outputs) == [], (position, outputs)
        assert [left for left in outputs if left["topic"] not in ("alerts.data", "alerts.orders")] == []
