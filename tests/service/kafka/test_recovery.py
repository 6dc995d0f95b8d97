"""Snapshots, restarts and poison, on a real broker."""

from confluent_kafka import TopicPartition

from monitor.model.journal import partition_of
from monitor.service.kafka.storage import KEPT_SNAPSHOTS
from tests.support.events import fill, opening, order, probe, replayed
from tests.support.processes import wait_until

PARTITION = partition_of("default", 4)


def shelf(rig):
    """The default manager's snapshots as compaction would leave them."""
    latest = {each.key(): each.value() for each in rig.messages("snapshots") if each.partition() == PARTITION}
    return {key: value for key, value in latest.items() if value is not None}


def saved_offsets(rig):
    return sorted(int(key.split(b"/")[0]) for key in shelf(rig) if key.endswith(b"/manifest"))


def restored_from(service):
    [record] = [record for record in service.logged("restored") if record.get("partition") == PARTITION]
    return record["offset"]


def fill_and_wait_for_snapshot(rig, name):
    rig.send([fill(name, 1000)])
    offset = rig.ask(probe(f"after {name}"))["seq"] + 1  # The journal starts with its mark.
    wait_until(lambda: offset in saved_offsets(rig), "a snapshot")
    return offset


def test_sigterm_drains_and_snapshots_so_that_a_restart_publishes_nothing_again(rig):
    events = [*opening(), *(order(f"o{n}") for n in range(2000))]
    service = rig.serve().ready()
    rig.send(events)
    rig.wait_for("decisions")

    service.terminate()

    answered = sum(applied.entry.topic == "orders" for applied in rig.journal())
    assert len(rig.messages("decisions")) == answered
    again = rig.serve().ready()
    assert restored_from(again) == 1 + len(opening()) + answered
    rig.assert_published(replayed(events))
    assert len(rig.messages("decisions")) == 2000


def test_after_kill_9_the_tail_is_published_again_as_the_same_bytes_and_is_not_counted_again(rig):
    events = [*opening(), order("o1", 1000), fill("f1", 400, order="o1"), probe("before")]
    service = rig.serve().ready()
    rig.send(events)
    rig.wait_for("decisions", request="before")
    group = rig.new_consumer(rig.connection.group("engine"))
    place = [TopicPartition(rig.connection.topic("journal"), PARTITION)]
    wait_until(lambda: group.committed(place, 60)[0].offset > len(events), "the engine's commit")
    group.close()

    service.kill()
    again = rig.serve()

    assert rig.ask(probe("after"))["max_quantity"] == "399000"
    rig.assert_published(replayed([*events, probe("after")]))
    assert len(rig.messages("decisions")) == 2 * 2 + 1
    assert again.metric("pretrade_decisions_total") == 1


def test_the_highest_sound_snapshot_is_restored_and_old_ones_are_discarded(rig):
    service = rig.serve(snapshot_events=1).ready()
    rig.send(opening())
    for n in range(KEPT_SNAPSHOTS + 1):
        fill_and_wait_for_snapshot(rig, f"f{n}")
    service.terminate()
    oldest, middle, highest = saved_offsets(rig)
    # A zombie's snapshot arrives last.
    for key, value in shelf(rig).items():
        if key.startswith(b"%d/" % oldest):
            rig.put("snapshots", [value], key=key, partition=PARTITION)

    service = rig.serve().ready()
    assert restored_from(service) == highest
    service.terminate()

    for offset, fallback in ((highest, middle), (middle, oldest)):
        # First a chunk, then a manifest.
        key = [key for key in shelf(rig) if key.startswith(b"%d/" % offset)][offset == middle]
        rig.put("snapshots", [shelf(rig)[key][:-1] + b"?"], key=key, partition=PARTITION)
        service = rig.serve().ready()
        assert restored_from(service) == fallback
        assert service.metric("pretrade_damaged_snapshots_total") == 1 + (offset == middle)
        assert rig.ask(probe(f"without {offset}"))["max_quantity"] == "396000"
        if offset == highest:
            service.kill()  # So that it saves no new snapshot.
    rig.assert_outputs_follow_from_journal()


def test_a_journal_that_lacks_an_offset_after_the_snapshot_stops_the_worker(rig):
    service = rig.serve().ready()
    rig.send(opening())
    rig.ask(probe("saved"))
    service.terminate()
    sequencer = rig.serve(role="sequencer").ready()
    rig.send([fill("deleted"), probe("unanswered")])
    wait_until(lambda: len(list(rig.journal())) == len(opening()) + 3, "the journal")
    sequencer.terminate()
    cut = TopicPartition(rig.connection.topic("journal"), PARTITION, saved_offsets(rig)[-1] + 1)
    [deletion] = rig.admin.delete_records([cut]).values()
    deletion.result(60)

    service = rig.serve()

    assert service.exit_status() == 2 and service.logged(f"lacks offset {cut.offset - 1}")
    assert not rig.outputs("decisions", request="unanswered")


def test_a_fault_that_passes_is_retried_and_a_poison_event_is_refused_and_never_applied(rig):
    service = rig.serve("faulty").ready()
    rig.send(opening())

    assert rig.ask(order("passing", 1000, fault="once"))["verdict"] == "pass"
    assert rig.ask(order("poison", 50_000, fault="always"))["verdict"] == "block"
    assert rig.ask(probe("after the order"))["max_quantity"] == "399000"
    assert rig.wait_for("rejects")["event"]["id"] == "poison"
    rig.wait_for("alerts.data")

    rig.send([fill("poison", 50_000, fault="always")])
    assert rig.ask(order("after the fill"))["verdict"] == "block"
    rig.send([{"type": "resume", "fund": "F1", "by": "operator", "reason": "the book was checked"}])
    assert rig.ask(probe("resumed"))["max_quantity"] == "399000"
    assert service.metric("pretrade_poison_events_total") == 2


def test_running_out_of_memory_is_a_crash_and_never_an_answer(rig):
    service = rig.serve("faulty").ready()
    rig.send([*opening(), order("heavy", fault="memory")])

    assert service.exit_status() == 1 and service.logged("MemoryError")

    assert not rig.messages("decisions") and not rig.messages("rejects")
    rig.serve()
    assert rig.wait_for("decisions", request="heavy")["verdict"] == "pass"
