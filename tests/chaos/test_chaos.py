import orjson
import pytest

from monitor.engine.partition import Partition
from tests.chaos.faults import FAULTS
from tests.chaos.reckoning import discrepancies
from tests.chaos.run import run_chaos
from tests.chaos.traffic import Sent
from tests.support.events import entry, fill, opening, order, topic_of
from tests.support.kafka import Cluster


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("kafka"), size=3) as cluster:
        yield cluster


@pytest.mark.timeout(900)
def test_one_round_of_every_fault_loses_nothing(cluster, tmp_path):
    report = run_chaos(cluster, tmp_path, seed=1, rounds=1, events=5000, rate=200, events_a_day=4000)

    assert report.discrepancies == dict.fromkeys(report.discrepancies, 0)
    assert len(report.resume_seconds) == len(FAULTS)
    assert report.damaged_snapshots and report.output_repeats
    assert not report.own_exits


def test_the_reckoning_finds_each_kind_of_damage():
    events = [*opening(), fill("f1", manager="default"), order("o1", manager="default")]
    partition = Partition()
    applied = [partition.apply(n, entry(event, n, arrived_us=n)) for n, event in enumerate(events)]
    sent = {
        (topic_of(event), n): Sent(
            orjson.dumps(event), {topic_of(each): k for k, each in enumerate(events[:n])}
        )
        for n, event in enumerate(events)
    }
    published = {(output.topic, output.body) for each in applied for output in each.outputs}
    decision = ("decisions", applied[-1].outputs[0].body)
    other = ("decisions", decision[1].replace(b"pass", b"warn"))

    def found(sent=sent, applied=applied, published=published):
        return {name for name, count in discrepancies(sent, applied, published).items() if count}

    assert found() == set()
    assert found(applied=applied[1:]) == {"events lost or changed"}
    assert found(applied=[*applied, applied[-1]]) == {"events applied twice"}
    assert found(sent=dict(list(sent.items())[1:])) == {"events that nobody sent"}
    assert found(applied=[*applied[:-2], applied[-1], applied[-2]]) == {"events ahead of an older one"}
    assert found(published=published - {decision}) == {"orders without a decision", "outputs lost"}
    assert found(published=published | {other}) == {
        "ids with two contents",
        "outputs that replay does not give",
    }
