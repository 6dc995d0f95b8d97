"""What is done to the workers and the brokers. Each fault waits until decisions resume, and then heals."""

import asyncio
import time
from dataclasses import replace

from aiokafka import TopicPartition
from aiokafka.conn import create_conn
from aiokafka.protocol.metadata import MetadataRequest
from confluent_kafka import ConsumerGroupState, KafkaException

from monitor.broker.reader import open_reader
from monitor.client import Gate
from monitor.model.journal import partition_of
from monitor.service.kafka.storage import Shelf
from tests.support.dawn import Dawn
from tests.support.events import fill, probe
from tests.support.fixtures import create_topics
from tests.support.processes import wait_until
from tests.support.rig import Rig

ROLES = ("both", "engine", "sequencer")
OUTSIDER = "outsider"  # The Python client's manager, whose events are not among those sent.


def leader_of(admin, topic, partition=0):
    return admin.list_topics(topic, timeout=60).topics[topic].partitions[partition].leader


class Fleet:
    """Three workers. One that exits by itself is started again, as an orchestrator would."""

    def __init__(self, rig, cluster, client, managers, rng):
        self.rig, self.cluster, self.client, self.managers, self.rng = rig, cluster, client, managers, rng
        self.own_exits = []
        self.wrong_at_dawn = []
        self.workers = {}
        for role in ROLES:
            self.start(role)

    def start(self, role):
        self.workers[role] = self.rig.serve(role=role, snapshot_seconds=5)

    def wait(self, condition, what):
        def check():
            for role, worker in list(self.workers.items()):
                if not worker.running:
                    self.own_exits.append(worker.log.read_text().splitlines()[-1])
                    self.start(role)
            return condition()

        return wait_until(check, what, timeout=180)

    def resumed(self, since):
        return self.wait(lambda: self.client.resumed_after(since, self.managers), "decisions to resume")

    def groups_are_whole(self):
        groups = [self.rig.connection.group(job) for job in ("sequencer", "engine")]
        admin = self.rig.new_admin()  # An old one keeps asking a broker that is no longer the coordinator.
        try:
            found = [each.result() for each in admin.describe_consumer_groups(groups).values()]
        except KafkaException:  # The coordinator is moving.
            return False
        return all(each.state == ConsumerGroupState.STABLE and len(each.members) == 2 for each in found)

    def settle(self):
        # A worker just woken looks ready until it rejoins, and would then move the next fault's target.
        self.wait(self.groups_are_whole, "two workers in each group")
        self.wait(lambda: all(each.get("/readyz")[0] == 200 for each in self.workers.values()), "the workers")
        self.resumed(time.monotonic())

    def wait_for_replicas(self):
        def in_sync():
            topics = self.rig.admin.list_topics(timeout=60).topics.values()
            return all(len(each.isrs) == 3 for topic in topics for each in topic.partitions.values())

        self.wait(in_sync, "the replicas to catch up")

    def reader_of(self, topic, partition):
        """The role of the worker that has this partition. By the logs, as metrics trail a rebalance."""
        message = f"the {'engine' if topic == 'journal' else 'sequencer'} was assigned"

        def only_reader():
            given = {role: each.logged(message) for role, each in self.workers.items()}
            roles = [role for role, lines in given.items() if lines and partition in lines[-1]["partitions"]]
            return len(roles) == 1 and roles[0]

        return self.wait(only_reader, f"a reader of {topic}")

    def damaged_snapshots(self):
        return sum(len(service.logged("damaged snapshot")) for service in self.rig.services)

    def busy_partition(self):
        return partition_of(self.rng.choice(self.managers), 4)

    def kill(self, role):
        since = time.monotonic()
        self.workers.pop(role).kill()
        seconds = self.resumed(since)
        self.start(role)
        return seconds

    def freeze(self, role):
        worker = self.workers[role]
        worker.freeze()
        # Decisions resume only when the group has fenced it, and another worker has taken over.
        seconds = self.resumed(time.monotonic())
        worker.wake()
        return seconds


def kill_sequencer(fleet):
    return fleet.kill(fleet.reader_of("orders", 0))


def kill_engine(fleet):
    return fleet.kill(fleet.reader_of("journal", fleet.busy_partition()))


def freeze_sequencer(fleet):
    return fleet.freeze(fleet.reader_of("orders", 0))


def freeze_engine(fleet):
    return fleet.freeze(fleet.reader_of("journal", fleet.busy_partition()))


def remove_and_add_worker(fleet):
    role, since = fleet.rng.choice(ROLES), time.monotonic()
    fleet.workers.pop(role).terminate()
    stopped = time.monotonic()
    seconds = stopped - since + fleet.resumed(stopped)
    fleet.start(role)
    return seconds


def restart_leader(fleet):
    rig = fleet.rig
    topic, number = fleet.rng.choice(
        [("journal", fleet.busy_partition()), ("orders", 0), ("trades", 0), ("decisions", 0)]
    )
    node = fleet.cluster.node(leader_of(rig.admin, rig.connection.topic(topic), number))
    node.kill()
    seconds = fleet.resumed(time.monotonic())
    node.start()
    fleet.wait_for_replicas()
    return seconds


def hang_leader(fleet):
    """Counted from when Kafka has new leaders, until the Python client too has an answer."""
    rig = fleet.rig
    orders = rig.connection.topic("orders")
    node = fleet.cluster.node(leader_of(rig.admin, orders))
    witness = next(each for each in fleet.cluster.nodes if each is not node)

    async def has_new_leader():
        link = await create_conn("127.0.0.1", witness.port)
        try:
            return node.id not in [broker[0] for broker in (await link.send(MetadataRequest([]))).brokers]
        finally:
            link.close()

    async def hang():
        async with Gate.kafka(rig.connection, manager=OUTSIDER, timeout=120) as gate:
            assert not (await gate.check(probe("before"))).timed_out
            node.freeze()
            frozen_at, asking = time.monotonic(), asyncio.create_task(gate.check(probe("during")))
            async with asyncio.timeout(120):
                while not await has_new_leader():  # noqa: ASYNC110
                    await asyncio.sleep(0.1)
            elected_at = time.monotonic()
            assert not (await asking).timed_out
            answered_at = time.monotonic()
        # A client that starts now has the hung broker among its bootstrap servers.
        async with Gate.kafka(rig.connection, manager=OUTSIDER, timeout=120) as gate:
            assert not (await gate.check(probe("new"))).timed_out
        return frozen_at, elected_at, answered_at

    try:
        frozen_at, elected_at, answered_at = asyncio.run(hang())
        seconds = max(frozen_at + fleet.resumed(frozen_at), answered_at) - elected_at
    finally:
        node.wake()
    fleet.wait_for_replicas()
    return seconds


def open_transaction(fleet):
    """Counted from its end. The reckoning finds any order that has overtaken a fill behind it."""
    producer = fleet.rig.open_transaction("trades", [fill("never", manager=fleet.managers[0])])
    sequencer = fleet.workers[fleet.reader_of("orders", 0)]
    sequencer.not_ready_because("transaction open")
    producer.abort_transaction(90)
    return fleet.resumed(time.monotonic())


def outage_across_dawn(fleet):
    """The fleet's dates are made up, so this takes a deployment of its own, with the clock on."""
    dawn = Dawn()
    connection = replace(fleet.rig.connection, prefix=f"dawn{time.monotonic_ns()}")
    create_topics(connection, journal_partitions=1)
    with Rig(connection, fleet.rig.folder) as rig:
        rig.send(dawn.evening())
        worker = rig.serve()
        rig.wait_for("decisions", request="old", verdict="pass")
        worker.kill()
        rig.send(dawn.morning())
        since = time.monotonic()
        for role in ("sequencer", "engine"):
            rig.serve(role=role, **dawn.settings)
        rig.wait_for("decisions", request="beyond")
        seconds = time.monotonic() - since
        fleet.wrong_at_dawn += dawn.wrong(rig.outputs("decisions") + rig.outputs("rejects"))
    return seconds


def damage_snapshot(fleet):
    """Tried again if a day has just ended: its checkpoint is later, so no worker meets the damage."""
    met = fleet.damaged_snapshots()
    for _ in range(5):
        seconds = _kill_owner_and_damage_snapshot(fleet)
        if fleet.damaged_snapshots() > met:
            return seconds
        fleet.settle()
    raise AssertionError("no worker met a damaged snapshot")


def _kill_owner_and_damage_snapshot(fleet):
    rig, number = fleet.rig, fleet.busy_partition()

    async def manifests():
        async with open_reader(rig.connection) as reader:
            where = TopicPartition(rig.connection.topic("snapshots"), number)
            return (await Shelf.read(reader, where, 2, whole=False)).manifests

    fleet.wait(lambda: asyncio.run(manifests()), "a snapshot")
    role = fleet.reader_of("journal", number)
    since = time.monotonic()
    fleet.workers.pop(role).kill()
    best = asyncio.run(manifests())[0]
    rig.put("snapshots", [b"damaged"], key=f"{best.offset}/{best.chunks[-1]}", partition=number)
    seconds = fleet.resumed(since)
    fleet.start(role)
    return seconds


FAULTS = (
    kill_sequencer,
    kill_engine,
    freeze_sequencer,
    freeze_engine,
    remove_and_add_worker,
    restart_leader,
    hang_leader,
    open_transaction,
    outage_across_dawn,
    damage_snapshot,
)
