"""A cluster that an older release left by a crash, or is still running on."""

import threading
from base64 import b64decode
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import groupby

import orjson

from monitor.broker.declarations import names_of_kind
from monitor.broker.reader import read_journal
from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal
from monitor.model.journal import Mark, partition_of
from tests.service.kafka.test_recovery import PARTITION, restored_from, saved_offsets
from tests.service.kafka.test_sequencing import commit
from tests.support.events import opening, order, probe
from tests.support.processes import wait_until
from tests.support.releases import (
    CHECKOUT,
    first_release,
    has_codes,
    left_behind,
    marks_in,
    release_of_version,
)
from tests.support.server import Server, run_monitor

PARTITIONS = 4


def marks(rig):
    """Of each partition."""
    records = defaultdict(list)
    for number, _, data in read_journal(rig.connection):
        records[number].append(data)
    return [marks_in(records[number]) for number in range(PARTITIONS)]


def audit(rig, release=CHECKOUT):
    return orjson.loads(
        run_monitor("audit", cwd=release, broker=rig.connection.broker, prefix=rig.connection.prefix).stdout
    )


def assert_audits_clean(rig, versions, release=CHECKOUT):
    report = audit(rig, release)
    assert report["findings"] == []
    assert {stretch["engine_version"] for stretch in report["stretches"]} == versions
    assert report["comparison"]["matched"] == report["outputs"] > 0


def restore_crashed_cluster(rig):
    """The first release's topics as it left them, and its sequencer's commits."""
    messages = list(map(orjson.loads, left_behind("topics")))
    for (topic, number, key), run in groupby(messages, lambda m: (m["topic"], m["partition"], m["key"])):
        rig.put(topic, [b64decode(each["value"]) for each in run], partition=number, key=key or None)
    read = Counter(each["topic"] for each in messages)
    commit(rig, {topic: read[topic] for topic in names_of_kind("inbound")}, previous=-1)


def test_a_crashed_cluster_is_finished_in_the_old_bytes_with_no_old_worker(rig, tmp_path):
    restore_crashed_cluster(rig)
    [saved], expected = saved_offsets(rig), set(left_behind("topics-outputs"))
    assert {body for _, body in rig.published()} < expected
    # An earlier new worker died after it had marked one partition.
    rig.put("journal", [journal.encode(Mark(ENGINE_VERSION, PARTITIONS))], partition=PARTITION)
    assert partition_of("north", PARTITIONS) != PARTITION

    rig.serve(role="sequencer").ready()
    rig.send([probe("new"), probe("new", manager="north")])
    # No snapshot shows the marks yet, so this worker has to find them in the journal.
    engine = rig.serve(role="engine").ready()

    assert restored_from(engine) == saved
    for manager in ("default", "north"):
        decision = rig.wait_for("decisions", request="new", manager=manager)
        assert decision["max_quantity"] == "250000" and has_codes(decision)
    rig.assert_outputs_follow_from_journal()
    assert {body for _, body in rig.published() if b'"new"' not in body} == expected
    engine.terminate()
    where = {"broker": rig.connection.broker, "prefix": rig.connection.prefix}
    with Server(tmp_path, role="engine", **where) as server:
        for request in ("saved-block", "last-block", "new"):
            [decision] = rig.outputs("decisions", request=request, manager="north")
            reply = server.get(f"/v1/explanations/{decision['seq']}", manager="north")
            assert reply["explanation"]["decision"] == decision
    assert marks(rig) == [[1, ENGINE_VERSION]] * PARTITIONS
    assert_audits_clean(rig, {1, ENGINE_VERSION})


def test_a_third_version_takes_over_and_this_one_then_decides_nothing(rig, tmp_path):
    restore_crashed_cluster(rig)
    second = rig.serve().ready()
    rig.ask(order("second", 50_000))
    later = release_of_version(ENGINE_VERSION + 1, tmp_path)

    rig.serve(release=later)

    assert second.exit_status() == 2 and second.logged(f"handed over to engine version {ENGINE_VERSION + 1}")
    assert rig.ask(probe("third"))["max_quantity"] == "200000"
    assert marks(rig) == [[1, ENGINE_VERSION, ENGINE_VERSION + 1]] * PARTITIONS
    assert_audits_clean(rig, {1, ENGINE_VERSION, ENGINE_VERSION + 1}, later)
    assert audit(rig)["finding_counts"] == {"not_replayed": 1}


@contextmanager
def traffic(rig, managers):
    """Yields the requests sent so far. In each round every manager has one pass and one block."""
    sent, done, producer = [], threading.Event(), rig.new_producer()

    def send():
        while not done.wait(0.05):
            pair = (order(f"pass-{len(sent)}", 1), order(f"block-{len(sent)}", 900_000))
            requests = [{**request, "manager": manager} for manager in managers for request in pair]
            rig.put("orders", requests, producer)
            sent.extend(requests)

    with ThreadPoolExecutor(1) as thread:
        sending = thread.submit(send)
        try:
            yield sent
        finally:
            done.set()
        sending.result()


def test_a_rolling_upgrade_from_the_first_release_loses_nothing_and_gives_no_id_two_contents(rig, tmp_path):
    managers = {partition_of(f"m{n}", PARTITIONS): f"m{n}" for n in range(20)}.values()
    assert len(managers) == PARTITIONS
    old = {"release": first_release(tmp_path), "snapshot_events": 50}
    old_engines = [rig.serve(**old), rig.serve(role="engine", **old)]
    old_sequencer = rig.serve(role="sequencer", **old)
    for service in (*old_engines, old_sequencer):
        service.ready()
    rig.send([event for events in zip(*map(opening, managers), strict=True) for event in events])

    def wait_for_answers():
        count = len(sent)
        wait_until(lambda: len(sent) > count, "more traffic")
        for request in sent[-2 * len(managers) :]:
            rig.wait_for("decisions", request=request["id"], manager=request["manager"])

    with traffic(rig, managers) as sent:
        wait_for_answers()
        new = rig.serve(role="engine", snapshot_events=50)
        for service in old_engines:
            assert service.exit_status() == 2 and service.logged(
                f"handed over to engine version {ENGINE_VERSION}"
            )
        wait_for_answers()  # Only the old sequencer is left to journal these, after the mark.
        saved = lambda: {record["partition"] for record in new.logged("saved a snapshot")}  # noqa: E731
        wait_until(lambda: len(saved()) == PARTITIONS, "the new worker's snapshots")
        restarted = rig.serve(**old)  # As its supervisor would.
        assert restarted.exit_status() == 2 and restarted.logged("handed over")
        assert not restarted.logged("saved a snapshot") and not restarted.logged("damaged")
        rig.serve().ready()
        old_sequencer.terminate()
        wait_for_answers()

    wait_until(lambda: len(rig.outputs("decisions")) >= len(sent), "every decision")
    decisions = rig.outputs("decisions")
    assert sorted((each["manager"], each["request"], each["verdict"]) for each in decisions) == sorted(
        (each["manager"], each["id"], each["id"].partition("-")[0]) for each in sent
    )
    for manager in managers:
        blocks = [each for each in decisions if (each["manager"], each["verdict"]) == (manager, "block")]
        codes = map(has_codes, sorted(blocks, key=lambda each: each["seq"]))
        assert [coded for coded, _ in groupby(codes)] == [False, True]
    rig.assert_outputs_follow_from_journal()
    assert [sorted(set(each)) for each in marks(rig)] == [[1, ENGINE_VERSION]] * PARTITIONS
    assert_audits_clean(rig, {1, ENGINE_VERSION})
