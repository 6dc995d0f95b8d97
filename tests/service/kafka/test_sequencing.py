"""The sequencer on a real broker: repeats, holes, routing and the order across topics."""

import asyncio
import time
from dataclasses import replace

import aiokafka
import pytest
from confluent_kafka import TopicPartition
from confluent_kafka.admin import NewPartitions

from monitor.broker.clients import new_consumer
from monitor.broker.reader import read_journal
from monitor.model import journal
from monitor.service.kafka.merge import QUEUE_BYTES, TIE_ORDER
from monitor.service.kafka.places import write_note
from tests.support.events import entry, fill, opening, order, probe, replayed
from tests.support.fixtures import create_topics
from tests.support.processes import wait_until
from tests.support.rig import Rig

DEFAULTS_PARTITION = journal.partition_of("default", 4)


def commit(rig, offsets, previous=None):
    """As Kafka's own tools do, or with `previous` as a sequencer does."""
    note = "" if previous is None else write_note(0, 0, [previous] * 4)
    places = {
        aiokafka.TopicPartition(rig.connection.topic(topic), 0): (n, note) for topic, n in offsets.items()
    }

    async def store():
        group = new_consumer(
            rig.connection, group_id=rig.connection.group("sequencer"), enable_auto_commit=False
        )
        async with group:
            group.assign(list(places))
            await group.commit(places)

    asyncio.run(store())


def forget_commits(rig, role="sequencer"):
    group = rig.connection.group(role)
    rig.admin.delete_consumer_groups([group])[group].result(60)


def make_again(rig, topic):
    name = rig.connection.topic(topic)
    rig.admin.delete_topics([name])[name].result(60)
    wait_until(lambda: name not in rig.admin.list_topics(timeout=60).topics, "the topic to go")
    create_topics(rig.connection)
    rig.producer = rig.new_producer()


def grow(rig, topic, count):
    name = rig.connection.topic(topic)
    rig.admin.create_partitions([NewPartitions(name, count)])[name].result(60)
    wait_until(lambda: len(rig.admin.list_topics(timeout=60).topics[name].partitions) == count, "partitions")


def test_a_sequencer_that_repeats_everything_changes_no_output(rig):
    events = [*opening(), fill("f1", 1000), {"type": "price", "prices": {"BOND": 101}}, probe("before")]
    service = rig.serve().ready()
    rig.send(events)
    rig.wait_for("decisions", request="before")
    service.terminate()
    commit(rig, dict.fromkeys(TIE_ORDER, 0), previous=-1)

    rig.serve().ready()

    assert rig.ask(probe("after"))["seq"] == len(events) + 1
    assert len(list(read_journal(rig.connection))) > 2 * len(events)
    rig.assert_published(replayed([*events, probe("after")]))


def test_without_commits_the_place_is_found_in_the_journal_even_after_half_a_batch(rig):
    old = [*opening(), *opening("acme"), *(fill(f"f{n}", 1, note="x" * 4000) for n in range(2500))]
    service = rig.serve().ready()
    rig.send(old)
    rig.ask(probe("before"))
    service.terminate()
    # A crash: the later fill reached its partition of the journal, and the earlier one did not reach its own.
    fills = [fill("lost", 1000, manager="acme"), fill("kept", 100)]
    rig.send(fills)
    kept = entry(fills[1], 2501, previous=2499, arrived_us=rig.messages("trades")[-1].timestamp()[1] * 1000)
    rig.put("journal", [kept], partition=DEFAULTS_PARTITION)
    written = len(list(read_journal(rig.connection)))
    forget_commits(rig, "engine")
    forget_commits(rig)

    service = rig.serve()

    assert rig.ask(probe("after"))["max_quantity"] == "397400"
    assert rig.ask(probe("after", manager="acme"))["max_quantity"] == "399000"
    assert len(list(read_journal(rig.connection))) == written + 3

    # Nor can an operator's reset of the offsets pass over a fill.
    service.terminate()
    rig.send([fill("passed over", 400)])
    commit(rig, {"trades": 2503})
    service = rig.serve()
    assert rig.ask(probe("after a reset"))["max_quantity"] == "397000"

    service.terminate()
    rig.send([fill("deleted unread")])
    [deletion] = rig.admin.delete_records([TopicPartition(rig.connection.topic("trades"), 0, 2504)]).values()
    deletion.result(60)
    forget_commits(rig)
    refused = rig.serve()
    assert refused.exit_status() == 2 and refused.logged("lacks offsets 2503 to 2503")


def test_an_open_transaction_holds_an_order_back_and_the_wait_shows(rig):
    service = rig.serve(stall_timeout=8).ready()
    rig.send(opening())
    rig.wait_for("heartbeats")
    producer = rig.open_transaction("trades", [fill("aborted", 1000)])
    rig.send([fill("plain", 300_000), order("waits", 300_000)])

    service.not_ready_because(f"transaction open at offset 0 of {rig.connection.topic('trades')}")
    assert service.metric("pretrade_consumer_lag_records", topic="trades") == 2
    assert service.metric("pretrade_consumer_lag_records", topic="orders") == 1
    wait_until(lambda: time.time() - rig.messages("heartbeats")[-1].timestamp()[1] / 1000 > 3, "silence")
    beats = len(rig.messages("heartbeats"))
    assert not rig.messages("decisions")

    producer.abort_transaction(60)

    decision = rig.wait_for("decisions", request="waits")
    assert (decision["verdict"], decision["max_quantity"]) == ("block", "100000")
    # A transaction that leaves nothing to read is no lag either.
    rig.open_transaction("reference", [{"type": "close"}]).abort_transaction(60)
    wait_until(lambda: len(rig.messages("heartbeats")) > beats + 1, "heartbeats")
    wait_until(lambda: not service.metric("pretrade_consumer_lag_records"), "no lag")
    service.ready()


def test_a_hole_halts_decisions_until_a_raised_epoch_fills_it(rig):
    service = rig.serve().ready()
    rig.send(opening())
    rig.ask(probe("before"))
    service.terminate()
    # As if the journal had lost the first fill, after the sequencer had committed both.
    fills = [fill("lost", 1000), fill("kept", 100)]
    rig.send(fills)
    rig.put("journal", [entry(fills[1], 1, previous=0)], partition=DEFAULTS_PARTITION)
    commit(rig, {"trades": 2}, previous=-1)
    rig.send([probe("during")])

    halted = rig.serve(stall_timeout=8)

    halted.not_ready_because("has a hole")
    assert halted.exit_status() == 2 and halted.logged("--epoch 1")
    assert not rig.outputs("decisions", request="during")
    rig.serve(epoch=1).ready()
    assert rig.wait_for("decisions", request="during")["max_quantity"] == "398900"
    rig.assert_outputs_follow_from_journal()


def test_an_inbound_topic_made_again_stops_the_service_until_the_epoch_is_raised(rig):
    service = rig.serve().ready()
    rig.send([*opening(), fill("old-1", 1000), fill("old-2", 1000)])
    rig.ask(probe("before"))
    service.terminate()
    make_again(rig, "trades")
    rig.send([fill("new", 100)])

    refused = rig.serve()
    assert refused.exit_status() == 2 and refused.logged("made again") and refused.logged("--epoch 1")

    # With no commits to tell by, the journal shows an old offset with a new time.
    rig.send([fill("newer", 1)])
    forget_commits(rig)
    refused = rig.serve()
    assert refused.exit_status() == 2 and refused.logged("made again")

    raised = rig.serve(epoch=1).ready()
    assert rig.ask(probe("after"))["max_quantity"] == "397899"
    raised.terminate()
    rig.serve().ready()
    assert rig.ask(probe("without the flag"))["max_quantity"] == "397899"


def test_a_topic_made_again_under_a_running_service_stops_it(rig):
    service = rig.serve().ready()
    rig.send([*opening(), fill("old-1"), fill("old-2")])
    rig.ask(probe("before"))

    make_again(rig, "trades")

    assert service.exit_status() == 2 and service.logged("--epoch 1")


def test_events_go_by_their_manager_whatever_the_key_and_the_inbound_partition(connection, tmp_path):
    connection = replace(connection, prefix=connection.prefix + "wide")
    create_topics(connection, inbound_partitions=3)
    managers = ["alpha", "beta", "德邦基金"]
    with Rig(connection, tmp_path) as rig:
        service = rig.serve().ready()
        for number, manager in enumerate(managers):
            rig.send(opening(manager), key="another", partition=number)
            rig.send([fill("f", 1000 * (number + 1), manager=manager)], partition=0)

        room = [rig.ask(probe("p", manager=manager), key="alpha")["max_quantity"] for manager in managers]

        assert room == ["399000", "398000", "397000"]
        for manager in managers:
            records = [stored.data for stored in read_journal(connection, manager)]
            assert sum(f'"manager":"{manager}"'.encode() in data for data in records) >= len(opening()) + 1
        # It is right only while one sequencer has every partition.
        assert service.metric("pretrade_unsafe_setting", topic="trades", setting="partitioner") == 1

        grow(rig, "trades", 4)
        assert service.exit_status() == 2 and service.logged("trades has gained a partition")


@pytest.mark.parametrize(("topic", "words"), [("journal", "began with 4"), ("trades", "same number")])
def test_a_changed_number_of_partitions_is_refused_at_the_start(rig, topic, words):
    if topic == "journal":
        rig.serve().ready().terminate()
    grow(rig, topic, 5)

    service = rig.serve()

    assert service.exit_status() == 2 and service.logged(words)


def test_a_backlog_larger_than_the_buffers_keeps_its_order_across_topics(rig):
    events = opening()
    for round_ in range(3):
        # Each order is behind more fills than a queue holds, and behind a list that would block it.
        events += [fill(f"f{round_}-{n}", 1, note="x" * (QUEUE_BYTES // 100)) for n in range(150)]
        events += [{"type": "list", "name": "restricted", "entries": ["BOND"] * (round_ % 2)}]
        events += [order(f"o{round_}"), probe(f"p{round_}")]
    rig.send(events)

    rig.serve()

    rig.assert_published(replayed(events))


def test_a_client_that_sends_each_order_as_soon_as_its_fill_is_stored_is_never_overtaken(rig):
    rig.serve().ready()
    rig.send(opening())
    producer = rig.new_producer(**{"linger.ms": 0})

    for n in range(1, 301):
        rig.put("trades", [fill(f"f{n}", 1)], producer)
        rig.put("orders", [probe(f"p{n}")], producer)

    rig.wait_for("decisions", request="p300")
    # The next fill may share an order's millisecond, and then goes first. An earlier one never comes late.
    seen = [400_000 - int(decision["max_quantity"]) for decision in rig.outputs("decisions")]
    assert len(seen) == 300 and all(fills >= n for n, fills in enumerate(seen, 1))
