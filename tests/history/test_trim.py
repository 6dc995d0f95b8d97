"""Checkpoints, exports and trims beside the real service, on a data folder and on Kafka."""

import asyncio
import time

import orjson
import pytest
from confluent_kafka.admin import NewPartitions

from monitor.model import journal
from monitor.service.embedded.reader import FolderReader
from monitor.service.snapshots import capture_state, compressed, restore_snapshot
from tests.history.test_archive import findings
from tests.history.test_from_checkpoints import change
from tests.history.test_on_kafka import flags
from tests.support.days import DATES, days, marked, serve_into
from tests.support.events import order, probe, replayed
from tests.support.processes import wait_until
from tests.support.rig import Rig
from tests.support.server import Server

PARTITION = journal.partition_of("default", 4)
ROOM = "395000"  # Less five days' fills of 500, and the 2,500 that the last day leaves open.


def assert_works_or_asks_for_the_archive(monitor, *live):
    """After a trim of the first two days."""
    for words in (
        ("status",),
        ("status", "--at", DATES[1]),
        ("explain", "daily"),
        ("explain", f"of {DATES[2]}"),
    ):
        assert monitor(*words, *live).lines == monitor(*words, "archive").lines != []
    assert monitor("explain", "daily", *live).json["other_dates"] == DATES[:-1]
    assert monitor("report", "-o", "r.html", "--date", DATES[2], *live).status == 0
    for words in (
        ("status", "--at", DATES[0]),
        ("explain", f"of {DATES[1]}"),
        ("report", "-o", "r.html", "--date", DATES[1]),
        ("audit", "--from", DATES[1]),
        ("replay",),
        ("rules", "test", "statutory"),
        ("journal", "export", "-o", "whole.jsonl"),
    ):
        result = monitor(*words, *live)
        assert result.status == 2 and "the archive is needed" in result.err, words
    assert "export to the archive that has" in monitor("journal", "export", "--archive", "new", *live).err
    audit = monitor("audit", *live)
    assert findings(audit) == [] and audit.json["checkpoints"] == 2 and "the archive is needed" in audit.err
    assert findings(monitor("audit", "archive", *live)) == []


def test_a_served_folder_is_trimmed_and_starts_with_every_snapshot_damaged(monitor, tmp_path):
    with Server(tmp_path, snapshot_events=1) as server:
        live = ("--data", server.data)
        trim = ("journal", "trim", "--archive", "archive", *live)
        server.post(days(DATES[:2]))
        monitor("journal", "export", "--archive", "archive", *live)
        server.post(days(DATES[2:]))
        wait_until(lambda: "not all archived" in monitor(*trim, "--dry-run").out, "the checkpoints")
        wait_until(lambda: "removed 11 records" in monitor(*trim).out, "a snapshot")
        monitor("journal", "export", "--archive", "archive", *live)
        wait_until(lambda: "up to offset 16" in monitor(*trim, "--before", DATES[2]).out, "a snapshot")
        assert_works_or_asks_for_the_archive(monitor, *live)
        assert server.get("/v1/explanations/18")["explanation"]["request"] == f"of {DATES[2]}"
        gone = server.request("GET", "/v1/explanations/13")
        assert gone.status == 404 and "the archive is needed" in gone.json["error"]
        server.stop()
        change(server.data, "UPDATE snapshot_chunks SET data = 'x'")
        change(server.data, "UPDATE checkpoint_chunks SET data = 'x' WHERE part = 'state' AND offset > 16")
        assert server.start().post([probe("room")])[0]["max_quantity"] == ROOM
        assert "Added 1 records" in monitor("journal", "export", "--archive", "archive", *live).err


def test_a_trim_stops_short_of_a_damaged_checkpoint_and_of_what_no_snapshot_follows(monitor, tmp_path):
    records, trim = marked(days()), ("journal", "trim", "--archive", "archive", "--data", "data")
    serve_into(tmp_path / "data", records[:23])
    serve_into(tmp_path / "data", records, snapshot=False)
    monitor("journal", "export", "data", "--archive", "archive")
    assert "up to offset 21; the service has no snapshot" in monitor(*trim, "--dry-run").out
    change(tmp_path / "data", "UPDATE checkpoint_chunks SET data = 'x' WHERE part = 'state' AND offset = 21")
    assert "removed 16 records, up to offset 16; the checkpoint at offset 21 is damaged" in monitor(*trim).out
    assert serve_into(tmp_path / "data", marked([*days(), order("more")])).partition.next_offset == 32


async def archive_commits(connection):
    async with connection.admin() as admin:
        return await admin.list_consumer_group_offsets(connection.group("auditor.archive"))


def test_on_kafka(monitor, connection, tmp_path):
    live = flags(connection)
    trim = ("journal", "trim", "--archive", "archive", *live)
    with Rig(connection, tmp_path) as rig:
        service = rig.serve().ready()
        rig.send(days(DATES[:3]))
        wait_until(lambda: len(service.logged("saved a checkpoint")) == 2, "two checkpoints")
        service.terminate()
        monitor("journal", "export", "--archive", "archive", *live)
        service = rig.serve().ready()
        rig.send(days(DATES[3:]))
        rig.assert_published(replayed(days()))
        service.terminate()
        assert "Added 10 records" in monitor("journal", "export", "--archive", "archive", *live).err
        commit = asyncio.run(archive_commits(connection))[connection.topic("journal"), PARTITION]
        note = {"format": 1, "time": pytest.approx(time.time(), abs=600)}
        assert (commit.offset, orjson.loads(commit.metadata)) == (31, note)

        assert f"partition {PARTITION}: removed 16 records" in monitor(*trim, "--before", DATES[2]).out
        assert_works_or_asks_for_the_archive(monitor, *live)

        for message in rig.messages("snapshots"):
            if message.key().endswith(b"/manifest"):
                rig.put("snapshots", [b"?"], key=message.key(), partition=message.partition())
        service = rig.serve().ready()
        assert max(each.get("offset", 0) for each in service.logged("restored")) == 26
        assert rig.ask(probe("room"))["max_quantity"] == ROOM
        rig.send([{"type": "day", "date": "2026-03-10"}])
        wait_until(lambda: service.logged("saved a checkpoint"), "the next checkpoint")
        service.terminate()
        shelf = rig.messages("snapshots")
        assert sum(each.key().startswith(b"checkpoint/") and each.value() is None for each in shelf) == 1

        for topic in ("snapshots", "journal"):
            [grown] = rig.admin.create_partitions([NewPartitions(connection.topic(topic), 5)]).values()
            grown.result(60)
        service = rig.serve()
        assert service.exit_status() == 2 and service.logged("began with 4 partition(s)")


def test_days_from_before_the_first_checkpoint_are_searched_until_they_are_trimmed(monitor, tmp_path):
    """As after an upgrade, when the service starts from a snapshot that has no index."""
    records, data = marked(days()), tmp_path / "data"
    serve_into(data, records[:14])
    change(data, "DELETE FROM checkpoints")
    with FolderReader(data) as reader:
        [snapshot] = reader.snapshots()
    bare = b"".join(compressed(capture_state(restore_snapshot(snapshot))))
    change(data, f"UPDATE snapshot_chunks SET data = x'{bare.hex()}'")
    serve_into(data, records)
    monitor("journal", "export", "data", "--archive", "archive")
    for id_ in ("daily", f"of {DATES[0]}", f"of {DATES[1]}"):
        assert monitor("explain", id_, "data").json == monitor("explain", id_, "archive").json
    monitor("journal", "trim", "--archive", "archive", "--data", "data")
    assert "the archive is needed" in monitor("explain", f"of {DATES[0]}", "data").err
    latest = monitor("explain", "daily", "data")
    assert latest.json["date"] == DATES[-1] and "may have been used on earlier dates" in latest.err
