"""What is done to the workers and the brokers. Each fault waits until decisions resume, and then heals."""

import asyncio
import time

from aiokafka import TopicPartition

from monitor.broker.reader import open_reader
from monitor.model.journal import partition_of
from monitor.service.kafka.storage import Shelf
from tests.support.processes import wait_until

ROLES = ("both", "engine", "sequencer")


class Fleet:
    """Three workers. One that exits by itself is started again, as an orchestrator would."""

    def __init__(self, rig, cluster, client, managers, rng):
        self.rig, self.cluster, self.client, self.managers, self.rng = rig, cluster, client, managers, rng
        self.own_exits = []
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

    def settle(self):
        self.wait(lambda: all(each.get("/readyz")[0] == 200 for each in self.workers.values()), "the workers")
        self.resumed(time.monotonic())

    def reader_of(self, topic, partition):
        """The role of the worker that has this partition."""
        labels = {"topic": topic, "partition": str(partition)}

        def only_reader():
            lags = {
                role: each.samples("pretrade_consumer_lag_records") for role, each in self.workers.items()
            }
            roles = [role for role, samples in lags.items() if any(each.labels == labels for each in samples)]
            return len(roles) == 1 and roles[0]

        return self.wait(only_reader, f"a reader of {topic}")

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
    name = rig.connection.topic(topic)
    node = fleet.cluster.node(rig.admin.list_topics(name, timeout=60).topics[name].partitions[number].leader)
    node.kill()
    seconds = fleet.resumed(time.monotonic())
    node.start()

    def in_sync():
        topics = rig.admin.list_topics(timeout=60).topics.values()
        return all(len(partition.isrs) == 3 for each in topics for partition in each.partitions.values())

    fleet.wait(in_sync, "the replicas to catch up")
    return seconds


def damage_snapshot(fleet):
    """Its owner is then killed, so that another has to restore the partition."""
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
    damage_snapshot,
)
