"""A data folder that an older release left, whole or by a crash."""

import re
import tarfile

import pytest

from monitor.engine.partition import Partition
from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal
from monitor.service.embedded.reader import FolderReader
from monitor.service.embedded.writer import Writer
from monitor.service.order_index import OrderIndex
from monitor.service.snapshots import take_snapshot
from tests.service.embedded.test_survival import alter, refusal
from tests.support.events import fill, journal_of, opening, order, probe
from tests.support.releases import (
    CHECKOUT,
    LEFT_BEHIND,
    first_release,
    has_codes,
    left_behind,
    marks_in,
    release_of_version,
)
from tests.support.server import Server, run_monitor


def marks(server):
    with FolderReader(server.data) as reader:
        return marks_in(data for _, data in reader.records())


def restored_from(server):
    return [record["offset"] for record in server.logged("restored") if "offset" in record]


def assert_audits_clean(server, versions):
    run = run_monitor("audit", "--data", server.data, "--format", "table", cwd=server.release)
    words = " ".join(run.stdout.split())
    assert run.returncode == 0 and f"with engine versions {versions}" in words, run.stdout + run.stderr
    assert "Not compared" not in words


@pytest.fixture
def crashed(tmp_path):
    """A server, not started, on the folder that the first release left when it was killed."""
    with tarfile.open(LEFT_BEHIND / "folder.tar.gz") as files:
        files.extractall(tmp_path, filter="data")
    server = Server(tmp_path)
    yield server
    server.kill()


def test_a_crashed_folder_is_finished_in_the_old_bytes_and_is_marked_once(crashed):
    with FolderReader(crashed.data) as reader:
        [snapshot], stored = reader.snapshots(), len(list(reader.outputs()))
    expected = left_behind("folder-outputs")
    assert stored < len(expected)

    [new] = [each for each in crashed.start().post([probe("new")]) if each["type"] == "decision"]

    assert restored_from(crashed) == [snapshot.offset]
    assert new["max_quantity"] == "250000" and has_codes(new)
    [old] = [
        each
        for each in crashed.get("/v1/outputs", manager="default", topics="decisions")["outputs"]
        if each["request"] == "last-block"
    ]
    assert not has_codes(old)
    for decision in (old, new):
        reply = crashed.get(f"/v1/explanations/{decision['seq']}", manager="default")
        assert reply["explanation"]["decision"] == decision
    crashed.kill()
    crashed.start().stop()
    assert marks(crashed) == [1, ENGINE_VERSION]
    with FolderReader(crashed.data) as reader:
        assert [output.body for output in reader.outputs()][: len(expected)] == expected
    assert_audits_clean(crashed, f"1, {ENGINE_VERSION}")


def test_a_mark_that_cannot_be_stored_leaves_the_folder_to_the_next_start(crashed):
    with FolderReader(crashed.data) as reader:
        end = reader.end
    fail = "SELECT RAISE(ABORT, 'no snapshot today')"
    alter(crashed, f"CREATE TRIGGER failing BEFORE INSERT ON snapshots BEGIN {fail}; END")
    assert "no snapshot today" in refusal(crashed)
    with FolderReader(crashed.data) as reader:
        assert reader.end == end

    alter(crashed, "DROP TRIGGER failing")
    assert has_codes(crashed.start().post([probe("new")])[0])
    assert marks(crashed) == [1, ENGINE_VERSION]


def test_a_lost_snapshot_of_the_mark_brings_neither_a_second_mark_nor_the_old_version(crashed):
    crashed.start().kill()
    alter(crashed, "DELETE FROM snapshots WHERE engine > 1")
    assert has_codes(crashed.start().post([probe("new")])[0])
    assert marks(crashed) == [1, ENGINE_VERSION]


def test_three_releases_each_take_over_from_a_crash_and_the_earlier_ones_then_refuse(tmp_path):
    releases = [first_release(tmp_path), CHECKOUT, release_of_version(ENGINE_VERSION + 1, tmp_path)]
    with Server(tmp_path, release=releases[0]) as server:
        server.post([*opening(), order("a", 100_000)])
        decisions = server.post([probe("first")])[:1]
        server.kill()  # With no snapshot.
        for number in (1, 2):
            server.release = releases[number]
            server.start().kill()
            server.release = releases[number - 1]
            assert re.search("run (a|the) newer release", refusal(server))
            server.release = releases[number]
            server.start().post([order(f"o{number}", 100_000)])
            decisions += server.post([probe(f"p{number}")])[:1]
            server.kill()
        assert [each["max_quantity"] for each in decisions] == ["300000", "200000", "100000"]
        assert [has_codes(each) for each in decisions] == [False, True, True]
        server.start()
        for decision in decisions:
            assert server.get(f"/v1/explanations/{decision['seq']}")["explanation"]["decision"] == decision
        server.stop()
    assert marks(server) == [1, ENGINE_VERSION, ENGINE_VERSION + 1]
    assert_audits_clean(server, f"1, {ENGINE_VERSION}, {ENGINE_VERSION + 1}")


async def test_the_first_release_passes_over_a_snapshot_that_this_one_takes_of_its_stretch(tmp_path):
    """On Kafka a new worker may save one before it reaches the mark, and then lose the partition."""
    # This release's shipped text has words that the first does not know, and never enters its stretch.
    rules = {
        "type": "rulebook",
        "name": "debang-xintianli",
        "text": '[rules.issuer]\nuse = "issuer"\nclause = "1"',
    }
    events = [rules, *opening(), order("a", 100_000), fill("f", 10, order="a"), order("b", 900_000)]
    records = list(enumerate([journal.encode(journal.Mark(1, 1)), *journal_of(events)]))
    partition = Partition()
    for record in records:
        partition.apply(*record)
    snapshot = await take_snapshot(partition, OrderIndex(0))
    (tmp_path / "data").mkdir()
    writer = Writer(tmp_path / "data")
    writer.append(records)
    writer.put_chunk(snapshot.offset, 0, *snapshot.chunks)
    writer.finish_snapshot(snapshot, "2026-03-03")
    writer._connection.execute("PRAGMA user_version = 1")  # So that it gets as far as the snapshot.
    writer.close()
    with Server(tmp_path, release=first_release(tmp_path)) as server:
        assert restored_from(server) == [0]
        assert server.post([probe("room")])[0]["max_quantity"] == "300000"
