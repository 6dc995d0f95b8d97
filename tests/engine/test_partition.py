"""The journal's format, and the pure reading of it."""

import base64
import zlib
from pathlib import Path

import orjson
import pytest

from monitor.engine import partition as partition_module
from monitor.engine.partition import Partition, WrongEngine
from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal, wire
from monitor.model.errors import UserError
from monitor.model.journal import Entry, JournalError, Mark
from monitor.service.kafka.storage import Shelf
from monitor.service.snapshots import restore_snapshot, take_snapshot
from tests.support.events import RECEIVED, entry, fill, journal_of, opening, order, probe, replayed

FIXTURES = Path(__file__).parents[1] / "fixtures"
HASHES = [3814588639, 3504355690, 2408645731, 1529738862]


def feed(partition, *records):
    """The events among them that were applied."""
    steps = [partition.apply(partition.next_offset, record) for record in records]
    return [step for step in steps if step]


def opened():
    partition = Partition()
    feed(partition, *journal_of(opening()))
    return partition


def room(partition, offset, **fields):
    [applied] = feed(partition, entry(probe(f"p{offset}"), offset, **fields))
    return orjson.loads(applied.outputs[0].body)["max_quantity"]


def test_the_hash_that_places_a_manager_is_frozen():
    names = ["default", "alpha", "beta", "德邦基金"]
    assert [journal.partition_of(name, 2**32) for name in names] == HASHES
    assert [journal.partition_of(name, 4) for name in names] == [each % 4 for each in HASHES]


@pytest.mark.parametrize("raw", [b"", b"\n\n", b"\xff\x00", b'{"a":\n 1.10}\r\n'])
def test_an_entry_keeps_any_bytes_exactly(raw):
    original = Entry(raw, RECEIVED, "orders", 2, 17, 15, 1_000, 3, {"file": "a\nb"})
    assert journal.decode(journal.encode(original)) == original


def test_an_oversize_event_is_cut_to_what_gives_the_same_reject():
    raw = b" " * 2 * wire.MAX_EVENT_BYTES
    record = journal.encode(Entry(raw, RECEIVED, "orders", 0, 0))
    assert len(record) < wire.MAX_EVENT_BYTES + 1000
    [applied] = feed(Partition(), journal.encode(Mark(ENGINE_VERSION, 1)), record)
    assert applied.outputs == replayed([raw])


@pytest.mark.parametrize("data", [b"", b"[]", b'{"type":"order"}', b'{"v":1}', b'{"v":2}\n{}'])
def test_a_foreign_or_newer_record_stops_the_reader(data):
    with pytest.raises(JournalError):
        Partition().apply(0, data)


def test_a_missing_journal_offset_stops_the_reader():
    with pytest.raises(JournalError, match="lacks offset 0"):
        Partition().apply(1, entry(order("o1"), 0))


def test_a_repeat_is_dropped_before_it_is_counted():
    partition = opened()
    first, second = entry(fill("f1", 100), 4), entry(fill("f2", 10), 9, previous=4)

    assert len(feed(partition, first, second, first, second)) == 2
    assert partition.managers["default"].seq == len(opening()) + 2
    assert room(partition, 0) == "399890"


def test_after_a_hole_no_source_is_applied_until_the_epoch_is_raised():
    partition = opened()

    assert not feed(partition, entry(fill("f2", 10), 1, previous=0), entry(probe("p0"), 0))
    assert "trades has a hole" in partition.halted
    feed(partition, entry(fill("f1", 100), 0, epoch=1), entry(fill("f2", 10), 1, previous=0, epoch=1))

    assert room(partition, 0, epoch=1) == "399890"


def test_a_topic_made_again_is_not_skipped_as_old_and_a_zombie_of_the_old_one_is():
    partition = opened()
    feed(partition, entry(fill("old", 100), 7, arrived_us=1000))

    assert not feed(partition, entry(fill("new", 10), 0, arrived_us=2000))
    assert "made again" in partition.halted
    assert feed(partition, journal.encode(Mark(1, 4, 1)), entry(fill("new", 10), 0, arrived_us=2000, epoch=1))
    assert not feed(partition, entry(fill("old", 100), 7, previous=6, arrived_us=1000))
    assert room(partition, 0) == "399890"


def test_events_after_an_upgrade_mark_name_the_version_that_they_need():
    partition, later = opened(), ENGINE_VERSION + 1
    with pytest.raises(WrongEngine) as refusal:
        feed(partition, journal.encode(Mark(later, 4)), journal.encode(Mark(1, 4)), entry(order("o1"), 0))
    assert (refusal.value.needed, refusal.value.offset) == (later, len(opening()) + 2)


def test_managers_past_the_limit_are_rejected_under_ids_of_their_own(monkeypatch):
    monkeypatch.setattr(partition_module, "MAX_MANAGERS", 1)
    partition = Partition()

    applied = feed(partition, *journal_of([order("a", manager="first"), *[order("b", manager="late")] * 2]))

    rejects = [orjson.loads(each.outputs[0].body) for each in applied[1:]]
    assert list(partition.managers) == ["first"]
    assert [(each["field"], each["id"]) for each in rejects] == [
        ("manager", "late:2:0"),
        ("manager", "late:3:0"),
    ]


async def test_restoring_at_any_record_gives_the_outputs_of_never_stopping():
    events = [*opening(), *opening("other"), order("o1", 1000), fill("f1", 400, order="o1"), probe("p")]
    records = journal_of(events)
    records += [records[-2], entry(fill("hole"), 99, previous=98), entry(probe("halted"), 100)]
    records += [entry(probe("again"), 100, epoch=1)]
    whole = feed(Partition(), *records)

    for cut in range(len(records) + 1):
        partition = Partition()
        before = feed(partition, *records[:cut])
        after = feed(restore_snapshot(await take_snapshot(partition)), *records[cut:])
        assert before + after == whole


async def test_a_snapshot_restores_from_chunks_of_any_size_and_not_with_any_byte_changed_or_missing():
    partition = opened()
    snapshot = await take_snapshot(partition)
    packed = b"".join(snapshot.chunks)

    small = [packed[start : start + 7] for start in range(0, len(packed), 7)]
    assert list(restore_snapshot(snapshot._replace(chunks=small)).capture()) == list(partition.capture())
    for place in (0, len(packed) // 2, len(packed) - 1):
        changed = packed[:place] + bytes([packed[place] ^ 1]) + packed[place + 1 :]
        for damaged in (changed, packed[: place or 1]):
            with pytest.raises((ValueError, zlib.error, UserError)):
                restore_snapshot(snapshot._replace(chunks=[damaged]))


def stored(name):
    return [orjson.loads(line) for line in (FIXTURES / name).read_bytes().splitlines()]


def test_a_journal_of_format_1_still_gives_its_outputs():
    rows = stored("journal-v1.jsonl")
    partition = Partition()

    steps = [partition.apply(offset, row["record"].encode()) for offset, row in enumerate(rows)]

    outputs = [[orjson.loads(output.body) for output in step.outputs] if step else [] for step in steps]
    assert [[summary(output) for output in each] for each in outputs] == [row["outputs"] for row in rows]


def summary(output):
    return [output["id"], output.get("kind") or output.get("verdict") or output["type"]]


def test_a_snapshot_of_format_1_still_restores():
    shelf = Shelf()
    for row in reversed(stored("kafka-snapshot-v1.jsonl")):
        shelf.add(row["key"].encode(), base64.b64decode(row["value"]))

    partition = restore_snapshot(shelf.snapshot(shelf.manifests[0]))

    assert room(partition, 1000) == "399000"
