"""A leader that is cut off from its cluster, a partition that has none, and one that is new."""

import asyncio

import orjson
import pytest
from aiokafka import TopicPartition
from confluent_kafka.admin import AdminClient, NewPartitions, NewTopic

from monitor.broker import clients
from monitor.broker.connection import Connection
from monitor.broker.leaders import confirmed_ends, known_partitions
from monitor.broker.publisher import Publisher
from monitor.client import Gate, GateError
from tests.broker.cut_off import SeverableCluster
from tests.support.clients import records
from tests.support.events import fill, opening, probe
from tests.support.fixtures import create_topics
from tests.support.processes import wait_until
from tests.support.rig import Rig

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with SeverableCluster(tmp_path_factory.mktemp("kafka")) as cluster:
        yield cluster


def place_topics(cluster, prefix, others, **replicas):
    """The first of each topic's replicas leads it."""
    connection = Connection(cluster.address, prefix)
    admin = AdminClient({"bootstrap.servers": cluster.node(1).address, "log_level": 0})
    names = ("orders", "trades", "reference", "compliance", "journal", "snapshots", "decisions")
    topics = [
        NewTopic(connection.topic(name), 1, replica_assignment=[replicas.get(name, others)]) for name in names
    ]
    wait_until(lambda: all(map(is_made, admin.create_topics(topics).values())), "the topics to be made")
    for node in cluster.nodes:
        wait_until(lambda node=node: f"{prefix}.decisions" in metadata_of(node).topics, "the topics")
    create_topics(connection, replicas=len(others))
    return connection


def is_made(asked):
    """While a broker that was cut off comes back, librdkafka may drop it with the request in flight."""
    if (failure := asked.exception(60)) is None:
        return True
    if (name := failure.args[0].name()) not in ("TOPIC_ALREADY_EXISTS", "_DESTROY_BROKER"):
        raise failure
    return name == "TOPIC_ALREADY_EXISTS"


def metadata_of(node):
    return AdminClient({"bootstrap.servers": node.address, "log_level": 0}).list_topics(timeout=60)


async def test_no_order_overtakes_a_fill_that_a_cut_off_leader_knows_nothing_of(
    cluster, tmp_path, monkeypatch
):
    connection = place_topics(cluster, "cut", [1, 2, 3], trades=[3, 1, 2], decisions=[3, 2, 1])
    trades = TopicPartition(connection.topic("trades"), 0)
    with monkeypatch.context() as patch:
        patch.setattr(clients, "_METADATA_SECONDS", 600)
        unaware = clients.new_consumer(connection)
    with Rig(connection, tmp_path) as rig:
        service = rig.serve().ready()
        rig.send(opening())
        async with unaware, Gate.kafka(connection, timeout=90) as gate:
            assert (await gate.check(probe("before"))).max_quantity == 400_000
            assert await unaware.end_offsets([trades]) == {trades: 0}

            cluster.linked.clear()
            await asyncio.to_thread(
                wait_until, lambda: 3 not in metadata_of(cluster.node(1)).brokers, "new leaders"
            )
            rig.put(
                "trades",
                [fill("f", 1000)],
                rig.new_producer(**{"bootstrap.servers": cluster.node(1).address}),
            )

            assert (await gate.check(probe("during"))).max_quantity == 399_000
            assert await unaware.end_offsets([trades]) == {trades: 0}
            assert await confirmed_ends(unaware, [trades]) == {trades: 1}
        beat = service.metric("pretrade_heartbeat_timestamp_seconds")
        wait_until(lambda: service.metric("pretrade_heartbeat_timestamp_seconds") > beat, "a heartbeat")
    cluster.linked.set()
    wait_until(lambda: 3 in metadata_of(cluster.node(1)).brokers, "the broker to return")


async def test_no_order_overtakes_a_fill_in_a_partition_that_was_just_added(cluster, tmp_path, monkeypatch):
    connection = place_topics(cluster, "grown", [1, 2, 3])
    trades = TopicPartition(connection.topic("trades"), 0)
    monkeypatch.setattr(clients, "_METADATA_SECONDS", 600)
    with Rig(connection, tmp_path) as rig:
        service = rig.serve("old_metadata").ready()
        rig.send(opening())
        assert rig.ask(probe("before"))["max_quantity"] == "400000"
        async with clients.new_consumer(connection) as unaware:
            await confirmed_ends(unaware, [trades])

            rig.admin.create_partitions([NewPartitions(trades.topic, 2)])[trades.topic].result(60)
            for node in cluster.nodes:
                wait_until(lambda node=node: 1 in metadata_of(node).topics[trades.topic].partitions, "news")
            rig.put("trades", [fill("f", 1000)], rig.new_producer(), partition=1)
            rig.put("orders", [probe("after")])

            assert known_partitions(unaware, trades.topic) == {0}
            await confirmed_ends(unaware, [trades])
            assert known_partitions(unaware, trades.topic) == {0, 1}
        assert service.exit_status() == 2 and service.logged("trades has gained a partition")
        assert [each["request"] for each in rig.outputs("decisions")] == ["before"]


async def test_after_a_partition_has_had_no_leader_the_next_send_works(cluster, monkeypatch):
    connection = place_topics(cluster, "leaderless", [1], trades=[2])
    monkeypatch.setattr(clients, "REQUEST_SECONDS", 3)  # After which a batch with no leader fails.
    trades, publisher = TopicPartition(connection.topic("trades"), 0), Publisher(connection)
    await publisher.start([trades.topic])
    publishing = asyncio.create_task(publisher.run())
    async with Gate.kafka(connection) as gate:
        await gate.send(fill("before"))
        cluster.node(2).kill()
        publisher.send(trades, b"default", orjson.dumps(fill("waited")))
        with pytest.raises(GateError):
            await gate.send(fill("failed"))

        await asyncio.to_thread(cluster.node(2).start)

        await asyncio.wait_for(publisher.flush(), 90)
        await gate.send(fill("after"))
    publishing.cancel()
    await publisher.close()
    stored = {orjson.loads(each.value())["id"] for each in records(cluster.address, trades.topic)}
    assert stored == {"before", "waited", "after"}
