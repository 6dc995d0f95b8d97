import json
import signal

import pytest
from confluent_kafka import Producer
from confluent_kafka.admin import AdminClient

from monitor.broker import event_sender
from monitor.broker.connection import Connection
from monitor.broker.declarations import names_of_kind
from monitor.model.errors import UserError
from monitor.model.wire import MAX_EVENT_BYTES
from tests.support.clients import flags, monitor, produce, records, running
from tests.support.fixtures import create_topics
from tests.support.kafka import Cluster
from tests.support.processes import wait_until


def event(event_type, number=0):
    return json.dumps({"type": event_type, "id": str(number)}).encode()


def merged(connection):
    """(topic, value) by the broker's stamps. A tie between topics must not decide the order."""
    found = [
        (record.timestamp()[1], name, record.offset(), record.value())
        for name in names_of_kind("inbound")
        for record in records(connection.broker, connection.topic(name))
    ]
    assert len({(stamp, name) for stamp, name, *_ in found}) == len({stamp for stamp, *_ in found})
    return [(name, value) for _, name, _, value in sorted(found)]


def test_events_that_alternate_between_topics_are_stamped_in_the_files_order(connection, tmp_path):
    topics = {"order": "orders", "fill": "trades", "price": "reference", "list": "compliance"}
    types = ["order", "fill", "fill", "price", "list", "order"] * 60
    expected = [(topics[event_type], event(event_type, n)) for n, event_type in enumerate(types)]
    (tmp_path / "a.jsonl").write_bytes(b"\n".join(value for _, value in expected[:100]))
    (tmp_path / "b.jsonl").write_bytes(b"\r\n".join(value for _, value in expected[100:]))

    done = monitor("publish", tmp_path / "a.jsonl", tmp_path / "b.jsonl", *flags(connection))

    assert (done.returncode, done.stderr) == (0, "Published 360 events.\n")
    assert merged(connection) == expected


def test_lines_that_cannot_be_read_are_delivered_in_their_place(connection, tmp_path):
    lines = [b"{oops", event("fill"), b'{"type":["order"]}', b'{"a":"\xff"}', b"x" * (MAX_EVENT_BYTES + 1)]
    (tmp_path / "events.jsonl").write_bytes(b"\n".join([*lines, b"", event("order")]))

    assert monitor("publish", tmp_path / "events.jsonl", *flags(connection)).returncode == 0

    assert [value for _, value in merged(connection)] == [*lines, event("order")]


def test_with_several_partitions_a_managers_events_go_where_librdkafka_puts_its_key(broker, prefix):
    connection = Connection(broker, prefix)
    create_topics(connection, inbound_partitions=3)
    managers = [f"firm-{number}" for number in range(12)]

    event_sender.send_events(
        connection, [json.dumps({"type": "order", "manager": m}).encode() for m in managers], print
    )
    producer = Producer({"bootstrap.servers": broker})
    for manager in managers:
        producer.produce(connection.topic("trades"), b"{}", key=manager)
    assert producer.flush(60) == 0

    ours, theirs = (
        {each.key() for each in records(broker, connection.topic(name))} for name in ("orders", "trades")
    )
    assert ours == theirs
    assert 0 < len(ours) < len(managers)


def test_an_event_from_an_open_pipe_is_sent_at_once_and_ctrl_c_ends_quietly(connection):
    with running("publish", "-", *flags(connection)) as process:
        process.stdin.write(event("order") + b"\n")
        process.stdin.flush()
        wait_until(lambda: records(connection.broker, connection.topic("orders")), "the order")
        process.send_signal(signal.SIGINT)

        assert (process.wait(60), process.stderr.read()) == (130, b"")


def test_a_missing_second_file_stops_the_first_from_being_sent(connection, tmp_path):
    (tmp_path / "a.jsonl").write_bytes(event("order"))

    done = monitor("publish", tmp_path / "a.jsonl", tmp_path / "b.jsonl", *flags(connection))

    assert done.returncode == 2
    assert "b.jsonl" in done.stderr
    assert merged(connection) == []


def test_without_topics_it_says_how_to_make_them(broker, prefix):
    done = monitor("publish", "-", "--broker", broker, "--prefix", prefix, stdin='{"type":"close"}\n')

    assert done.returncode == 2
    assert "run `monitor topics apply`" in done.stderr


def test_a_missing_topic_stops_the_run_and_says_how_far_it_got(connection):
    admin = AdminClient({"bootstrap.servers": connection.broker})
    trades = connection.topic("trades")
    admin.delete_topics([trades])[trades].result(60)
    wait_until(lambda: trades not in admin.list_topics(timeout=60).topics, "the deletion")

    with pytest.raises(UserError, match=r"trades does not exist.*\nThe first 2 event\(s\) were delivered\."):
        event_sender.send_events(
            connection, [event("order"), event("order"), event("fill"), event("order")], print
        )

    assert len(records(connection.broker, connection.topic("orders"))) == 2


def test_losing_the_broker_ends_publish_and_tail_with_a_message(tmp_path, monkeypatch):
    with Cluster(tmp_path) as cluster:
        connection = Connection(cluster.address)
        create_topics(connection)
        produce(connection.broker, connection.topic("decisions"), [b"first"])

        def events():
            yield event("order", 1)
            wait_until(lambda: records(connection.broker, connection.topic("orders")), "the order")
            monkeypatch.setattr(event_sender, "ACK_TIMEOUT_SECONDS", 1)
            cluster.node(1).kill()
            yield event("order", 2)

        with running("tail", "decisions", *flags(connection)) as tail:
            assert tail.stdout.readline() == b"first\n"
            with pytest.raises(UserError, match=r"lost Kafka.*\n.*may have been"):
                event_sender.send_events(connection, events(), print)

            _, complaint = tail.communicate(timeout=90)
            assert complaint.decode().startswith(f"monitor: cannot reach Kafka at {cluster.address}"), (
                complaint.decode()
            )
            assert tail.returncode == 2
