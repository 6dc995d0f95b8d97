from confluent_kafka.admin import AdminClient, ConfigResource, NewTopic

from monitor.broker.declarations import declared_roles, declared_topics, names_of_kind
from monitor.model.event_types import EVENT_TYPES
from monitor.model.wire import MAX_EVENT_BYTES
from tests.support.clients import flags, monitor, produce, records
from tests.support.processes import wait_until


def partitions(broker, prefix):
    topics = AdminClient({"bootstrap.servers": broker}).list_topics(timeout=60).topics
    mine = {name: topic for name, topic in topics.items() if name.startswith(prefix)}
    return {name.removeprefix(f"{prefix}."): len(topic.partitions) for name, topic in mine.items()}


def settings(broker, topic):
    admin = AdminClient({"bootstrap.servers": broker})
    (answer,) = admin.describe_configs([ConfigResource("topic", topic)]).values()
    return {key: entry.value for key, entry in answer.result(60).items()}


def make_by_hand(broker, topic, count=1, config=None):
    admin = AdminClient({"bootstrap.servers": broker})
    admin.create_topics([NewTopic(topic, count, config=config or {})])[topic].result(60)
    wait_until(lambda: topic in admin.list_topics(timeout=60).topics, topic)


def test_the_inbound_topics_are_those_that_the_code_routes_to():
    assert set(names_of_kind("inbound")) == {name for row in EVENT_TYPES.values() for name in row.topics}


def test_size_limits_grow_from_an_event_to_inbound_topics_to_all_others():
    inbound = {declared_topics()[name].max_bytes for name in names_of_kind("inbound")}
    others = {topic.max_bytes for topic in declared_topics().values() if topic.kind != "inbound"}
    assert min(inbound) > MAX_EVENT_BYTES
    assert min(others) > max(inbound)


def test_every_reader_and_writer_is_a_declared_role():
    named = {role for topic in declared_topics().values() for role in topic.readers + topic.writers}
    assert named <= set(declared_roles())


def test_apply_creates_every_topic_and_a_second_run_changes_nothing(broker, prefix):
    first = monitor("topics", "apply", "--broker", broker, "--prefix", prefix)
    second = monitor("topics", "apply", MONITOR_BROKER=broker, MONITOR_PREFIX=prefix)

    assert (first.returncode, first.stderr, second.returncode, second.stderr) == (0, "", 0, "")
    assert first.stdout.count("created") == second.stdout.count("unchanged") == len(declared_topics())
    assert partitions(broker, prefix) == {name: topic.partitions for name, topic in declared_topics().items()}
    assert settings(broker, f"{prefix}.orders")["message.timestamp.type"] == "LogAppendTime"
    journal = settings(broker, f"{prefix}.journal")
    assert (journal["retention.ms"], journal["cleanup.policy"]) == ("-1", "delete")


def test_apply_restores_required_settings_and_keeps_an_operators_own(broker, prefix):
    chosen = {"retention.ms": "999999999", "segment.ms": "7777777"}
    make_by_hand(broker, f"{prefix}.orders", config={**chosen, "cleanup.policy": "compact"})

    done = monitor("topics", "apply", "--broker", broker, "--prefix", prefix)

    assert done.returncode == 0
    assert "corrected: message.timestamp.type was CreateTime, now LogAppendTime" in done.stdout
    assert "left alone: retention.ms is 999999999" in done.stdout
    wait_until(lambda: settings(broker, f"{prefix}.orders")["cleanup.policy"] == "delete", "the change")
    assert chosen.items() <= settings(broker, f"{prefix}.orders").items()


def test_a_journal_made_with_the_brokers_defaults_is_kept_for_ever_and_its_snapshots_match_it(broker, prefix):
    make_by_hand(broker, f"{prefix}.journal", count=2)

    assert monitor("topics", "apply", "--broker", broker, "--prefix", prefix).returncode == 0

    wait_until(lambda: settings(broker, f"{prefix}.journal")["retention.ms"] == "-1", "the change")
    found = partitions(broker, prefix)
    assert (found["journal"], found["snapshots"]) == (2, 2)


def test_asking_for_more_journal_partitions_fails_and_changes_none(connection):
    before = partitions(connection.broker, connection.prefix)

    done = monitor("topics", "apply", *flags(connection), "--journal-partitions", 9)

    assert done.returncode == 1
    assert f"has {before['journal']} partition(s), not 9" in done.stdout
    assert partitions(connection.broker, connection.prefix) == before


def test_inbound_topics_that_disagree_on_partitions_fail(broker, prefix):
    make_by_hand(broker, f"{prefix}.orders")
    make_by_hand(broker, f"{prefix}.trades", count=3)

    done = monitor("topics", "apply", "--broker", broker, "--prefix", prefix)

    assert done.returncode == 1
    assert "has 3 partition(s), not 1" in done.stdout


def test_more_replicas_than_brokers_is_refused_before_anything_is_made(broker, prefix):
    done = monitor("topics", "apply", "--broker", broker, "--prefix", prefix, "--replicas", 3)

    assert done.returncode == 2
    assert "the cluster has 1 broker(s)" in done.stderr
    assert partitions(broker, prefix) == {}


def test_compression_does_not_carry_a_record_past_the_inbound_size_limit(connection):
    topic = connection.topic("orders")
    too_large = b" " * (declared_topics()["orders"].max_bytes + 1)
    options = {"compression.type": "lz4", "message.max.bytes": 2 * len(too_large)}

    (error,) = produce(connection.broker, topic, [too_large], **options)
    assert error.name() == "MSG_SIZE_TOO_LARGE"
    assert records(connection.broker, topic) == []
