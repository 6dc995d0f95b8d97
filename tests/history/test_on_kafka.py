"""Against a real broker and the real service."""

import time

import pytest
from confluent_kafka import TopicPartition
from confluent_kafka.admin import AlterConfigOpType, ConfigEntry, ConfigResource

from monitor.broker.connection import Connection
from monitor.broker.reader import read_journal
from monitor.model import journal
from tests.history.test_archive import findings, seal
from tests.support.events import entry, fill, opening, order, replayed
from tests.support.fixtures import create_topics
from tests.support.processes import wait_until
from tests.support.rig import Rig

MANAGERS = ("default", "north", "south")


def flags(connection):
    return "--broker", connection.broker, "--prefix", connection.prefix


def trading(manager):
    events = [
        order("o1", 100_000),
        fill("f1", 100_000, order="o1"),
        order("o2", 50_000),
        order("o3", 900_000),
    ]
    return [{**event, "manager": manager} for event in events]


def history():
    """Topic by topic, since a change of topic takes a round trip."""
    return [
        event for events in zip(*(opening(m) + trading(m) for m in MANAGERS), strict=True) for event in events
    ]


@pytest.fixture
def rig(connection, tmp_path):
    with Rig(connection, tmp_path) as rig:
        yield rig


def delete_before(rig, topic, offset):
    [done] = rig.admin.delete_records([TopicPartition(rig.connection.topic(topic), 0, offset)]).values()
    done.result(60)


def set_retention(rig, topic, milliseconds):
    change = ConfigEntry("retention.ms", str(milliseconds), incremental_operation=AlterConfigOpType.SET)
    resource = ConfigResource("topic", rig.connection.topic(topic), incremental_configs=[change])
    rig.admin.incremental_alter_configs([resource])[resource].result(60)

    def applied():
        [settings] = rig.admin.describe_configs([ConfigResource("topic", resource.name)]).values()
        return settings.result(60)["retention.ms"].value == str(milliseconds)

    wait_until(applied, "the new retention")


def test_a_running_service_is_explained_audited_and_archived(monitor, rig, connection):
    rig.serve().ready()
    rig.send(history())
    rig.assert_published(replayed(history()))
    live = flags(connection)
    story = monitor("explain", "o1", "--manager", "north", *live).json
    assert story["status"] == "filled" and story["steps"][0]["received"]
    assert monitor("status", "--manager", "south", "--at", 6, *live).json["cash"] == "140000000.00"
    clean = monitor("audit", *live)
    assert findings(clean) == [] and clean.json["comparison"]["matched"] == len(replayed(history()))

    printed = monitor("journal", "export", "-o", "a.jsonl", *live).out.strip()
    later = rig.ask(order("later"))
    against_live = monitor("audit", "a.jsonl", "--hash", printed, *live)
    assert findings(against_live) == [] and against_live.json["comparison"]["beyond_replay"] == 1

    rig.put("decisions", [{**later, "verdict": "block"}, {**later, "id": "default:99:0"}])
    assert findings(monitor("audit", *live)) == [("differs", later["id"]), ("unexpected", "default:99:0")]
    assert findings(monitor("audit", "--manager", "north", *live)) == []


def publish_by_hand(rig, events, kept):
    """A journal of long ago, and those of its decisions that are to be on the topic."""
    records = [
        entry(event, offset).replace(b"2026-03-03T", b"2016-03-03T") for offset, event in enumerate(events)
    ]
    rig.put("journal", records, partition=journal.partition_of("default", 4))
    bodies = [output.body for output in replayed(events) if output.topic == "decisions"]
    rig.put("decisions", [bodies[index] for index in kept])


def test_retention_excuses_the_oldest_outputs_but_not_a_gap(monitor, rig, connection):
    publish_by_hand(rig, [*opening(), *(order(f"o{n}") for n in range(5)), order("o0")], kept=[0, 1, 2, 4, 0])
    delete_before(rig, "decisions", 2)
    result = monitor("audit", *flags(connection))
    assert findings(result) == [("missing", "default:10:0")]
    assert result.json["comparison"]["expired"] == 1  # The first decision survives as its repeat.


def test_outputs_deleted_from_a_topic_that_is_kept_for_ever_are_missing(monitor, rig, connection):
    publish_by_hand(rig, [*opening(), order("o1"), order("o2")], kept=[0, 1])
    set_retention(rig, "decisions", -1)
    delete_before(rig, "decisions", 1)
    assert findings(monitor("audit", *flags(connection))) == [("missing", "default:7:0")]


def test_an_answer_that_is_on_its_way_is_waited_for(monitor, rig, connection, monkeypatch):
    events = [*opening(), order("o1")]
    now = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()).encode()
    records = [entry(event, n).replace(b"2026-03-03T02:00:00Z", now) for n, event in enumerate(events)]
    rig.put("journal", records, partition=journal.partition_of("default", 4))
    answer = replayed(events)[-1]
    assert findings(monitor("audit", "--wait", 0, *flags(connection))) == [("missing", "default:7:0")]

    async def answer_meanwhile(_seconds):
        rig.put("decisions", [answer.body])

    monkeypatch.setattr("monitor.history.output_topics.sleep", answer_meanwhile)
    assert findings(monitor("audit", "--wait", 60, *flags(connection))) == []


def test_a_journal_that_lost_its_start_is_not_exported(monitor, rig, connection, tmp_path):
    rig.put("journal", [entry(event, n) for n, event in enumerate(opening())], partition=0)
    delete_before(rig, "journal", 1)
    assert "lacks offset 0" in monitor("journal", "export", "-o", "a.jsonl", *flags(connection)).err
    assert not list(tmp_path.glob("*a.jsonl*"))
    assert [kind for kind, _ in findings(monitor("audit", *flags(connection)))] == ["journal"]


@pytest.fixture
def archive(tmp_path):
    """As a data folder keeps it: one partition, whose offsets are far ahead of new inbound topics'."""
    records = [entry(event, offset) for offset, event in enumerate(history(), 1)]
    return seal(tmp_path / "a.jsonl", [journal.encode(journal.Mark(1, 1)), *records, records[-1]])


def test_an_interrupted_load_is_finished_by_running_it_again(monitor, rig, connection, archive):
    whole = Connection(connection.broker, connection.prefix + "w")
    create_topics(whole)
    monitor("journal", "load", archive, "--move", *flags(whole))
    records = list(read_journal(whole))
    number = journal.partition_of("north", 4)
    rig.put(
        "journal", [data for at, offset, data in records if at == number and offset < 4], partition=number
    )
    assert "3 of them from an earlier load" in monitor("journal", "load", archive, *flags(connection)).out
    assert list(read_journal(connection)) == records
    assert len(records) == 4 + len(history())  # A mark in each partition, and not the repeated entry.


def test_a_doubtful_archive_loads_nothing(monitor, save, rig, connection, archive):
    load = ("journal", "load", *flags(connection))
    assert "no seal" in monitor(*load, save(archive.read_bytes().splitlines()[:-1], "cut.jsonl")).err
    assert "final hash" in monitor(*load, archive, "--hash", "0" * 64).err
    assert "not an exported journal" in monitor(*load, save(opening())).err
    assert list(read_journal(connection)) == []
