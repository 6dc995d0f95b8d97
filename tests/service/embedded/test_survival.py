"""A real process, killed, starved of disk and damaged."""

import http.client
import json
import resource
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import count

import pytest

from monitor.engine.partition import Partition
from monitor.service.embedded.reader import FolderReader
from tests.support.events import fill, opening, order, probe, replayed
from tests.support.processes import free_port, wait_until
from tests.support.server import Server, run_monitor


def stored_outputs(server):
    """After a stop. They must be what the journal gives, each once."""
    with FolderReader(server.data) as reader:
        partition = Partition()
        steps = filter(None, (partition.apply(*record) for record in reader.records()))
        stored = [output.body for output in reader.outputs()]
        assert stored == [output.body for step in steps for output in step.outputs]
    return {output["id"]: output for output in map(json.loads, stored)}


def alter(server, statement):
    with closing(sqlite3.connect(server.data / "monitor.db")) as database, database:
        assert database.execute(statement).rowcount


def refusal(server):
    assert server.launch().process.wait(90) == 2
    return json.loads(server.log.read_text().splitlines()[-1])["message"]


def test_kill_9_under_load_loses_nothing_that_was_answered(tmp_path):
    answered, names = [], count()

    def trade():
        with suppress(OSError, http.client.HTTPException):
            while True:
                answered.extend(server.post([order(f"o{next(names)}", 1), fill(f"f{next(names)}", 1)]))

    with Server(tmp_path, snapshot_events=100) as server, ThreadPoolExecutor(6) as pool:
        server.post(opening())
        for enough in (200, 700, 1300):
            traders = [pool.submit(trade) for _ in range(6)]
            wait_until(lambda: len(answered) > enough, "answers")  # noqa: B023
            server.kill()
            assert [trader.result() for trader in traders] == [None] * 6
            server.start()
        assert server.post([order(answered[0]["request"], 1)]) == answered[:1]
        server.stop()
    stored = stored_outputs(server)
    assert [stored.get(output["id"]) for output in answered] == answered


def test_on_a_full_disk_it_refuses_loses_nothing_and_goes_on_when_there_is_room(tmp_path):
    def limit_files(size):
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    def fill_the_disk():
        limit_files(600_000)
        while (reply := server.try_post([order(f"o{next(names)}", 1, note="x" * 20_000)])).status == 200:
            answered.extend(reply.json["outputs"])
        assert (reply.status, reply.json["code"], reply.json["accepted"]) == (507, "disk_full", 0)

    answered, names = [], count()
    with Server(tmp_path, snapshot_events=3) as server:
        server.post(opening())
        fill_the_disk()
        assert len(answered) > 1
        assert "disk is full" in server.request("GET", "/readyz").json["reasons"][0]
        assert server.get("/v1/orders")["total"] == len(answered)
        limit_files(resource.RLIM_INFINITY)
        wait_until(server.is_ready, "the service to find room")
        answered += server.post([order("after", 1)])
        fill_the_disk()
        server.kill()
        assert server.start().post([probe("room")])[0]["max_quantity"] == str(400_000 - len(answered))
        server.stop()
    stored = stored_outputs(server)
    assert [stored.get(output["id"]) for output in answered] == answered


def test_a_second_process_on_the_folder_is_refused_and_the_first_goes_on(tmp_path):
    with Server(tmp_path) as server:
        done = run_monitor("serve", "--data", server.data, "--listen", f"127.0.0.1:{free_port()}")
        assert done.returncode == 2
        assert (
            f"in use by another `monitor serve` (process {server.process.pid}, at {server.url})"
            in done.stderr
        )
        assert server.post([*opening(), order("a")])[-1]["verdict"] == "pass"


def test_a_restart_starts_from_the_snapshot_or_from_the_one_before_if_it_is_damaged(tmp_path):
    with Server(tmp_path) as server:
        for events in (opening(), [order("a", 100_000)]):
            server.post(events)
            server.stop()
            server.start()
            assert server.logged("restored")[-1]["tail"] == 0
        server.stop()
        alter(server, "UPDATE snapshot_chunks SET data = zeroblob(100) WHERE offset = 8")
        server.start()
        assert (server.logged("restored")[-1]["tail"], server.metric("pretrade_damaged_snapshots_total")) == (
            1,
            1,
        )
        assert server.post([probe("room")])[0]["max_quantity"] == "300000"
        server.stop()
    assert len(stored_outputs(server)) == len(replayed(opening())) + 2


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (
            "UPDATE journal SET data = replace(data, 'ACME', 'ACNE') WHERE offset = 3",
            "damaged at journal offset 3",
        ),
        ("DELETE FROM journal WHERE offset = 3", "lacks offset 3"),
    ],
)
def test_a_damaged_journal_stops_the_start(tmp_path, damage, message):
    with Server(tmp_path) as server:
        server.post(opening())
        server.kill()
        alter(server, damage)
        assert message in refusal(server)


def test_a_poison_event_is_answered_and_its_neighbours_are_not_disturbed(tmp_path):
    with Server(tmp_path, variant="faulty") as server:
        outputs = server.post([*opening(), order("a"), order("b", fault="always"), order("c")])
        verdicts = {each["request"]: each["verdict"] for each in outputs if each["type"] == "decision"}
        assert verdicts == {"a": "pass", "b": "block", "c": "pass"}


def test_the_clock_starts_and_closes_the_day_and_metrics_count_it(tmp_path):
    with Server(tmp_path, variant="next_evening", clock="on") as server:
        wait_until(lambda: server.metric("pretrade_events_total", type="close"), "the close")
        server.post([*opening()[1:], order("a")])
        assert server.get("/v1/funds")["date"] == "2026-03-04"
        assert server.metric("pretrade_decisions_total", verdict="pass") == 1
        assert server.metric("pretrade_decision_latency_seconds_count") == 1
        wait_until(lambda: server.metric("pretrade_heartbeat_timestamp_seconds"), "a heartbeat")


def test_a_stream_ends_at_a_stop_and_resumes_after_the_restart(tmp_path):
    with Server(tmp_path) as server:
        with server.stream(topics="alerts.orders") as messages:
            server.post([*opening(), order("a", 10**6), order("b", 10**6)])
            cursor, _ = next(messages)
            server.stop()
            assert [alert["order"] for _, alert in messages] == ["b"]
        server.start().post([order("c", 10**6)])
        server.kill()
        with server.start().stream(topics="alerts", after=cursor) as messages:
            assert [next(messages)[1]["order"] for _ in range(2)] == ["b", "c"]
