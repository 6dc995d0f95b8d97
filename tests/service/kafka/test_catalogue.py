"""Checkpoints in the snapshots topic."""

import asyncio
import subprocess
import sys

import pytest
from aiokafka import TopicPartition

from monitor.broker.publisher import Publisher
from monitor.broker.reader import open_reader
from monitor.service.checkpoints import Checkpoint, Standing
from monitor.service.kafka import catalogue
from monitor.service.kafka.storage import KafkaStorage, read_catalogue
from monitor.service.snapshots import Snapshot
from tests.support.releases import first_release


@pytest.fixture
async def new_storage(connection):
    publisher = Publisher(connection)
    await publisher.start([connection.topic("snapshots")])
    running = asyncio.create_task(publisher.run())
    yield lambda: KafkaStorage(connection, 0, publisher, publisher)
    running.cancel()
    await publisher.close()


async def save(storage, offset):
    checkpoint = Checkpoint(offset, 2, offset - 10, {"m": Standing(offset, "2026-03-03")})
    await storage.save_checkpoint(
        checkpoint, Snapshot(offset, 2, [b"one", b"%d" % offset]), b"i" * offset, b""
    )


LIST_SNAPSHOTS = """
import asyncio, sys
from monitor.service.kafka.connection import Connection
from monitor.service.kafka.storage import KafkaStorage
async def main():
    storage = KafkaStorage(Connection(*sys.argv[1:]), 0, None, None)
    print([(each.offset, each.chunks) async for each in storage.snapshots()])
asyncio.run(main())
"""


async def test_none_is_lost_or_doubled_by_a_takeover_and_the_first_release_sees_none(
    connection, new_storage, monkeypatch, tmp_path
):
    monkeypatch.setattr(catalogue, "_PAGE_BYTES", 400)
    monkeypatch.setattr(catalogue, "_SMALL_INDEX_BYTES", 25)
    zombie, owner = new_storage(), new_storage()
    for storage, offset in ((zombie, 10), (zombie, 20), (owner, 20), (owner, 30), (owner, 40)):
        await save(storage, offset)
    await zombie.save(Snapshot(25, 2, [b"late"]))
    await save(owner, 50)
    await new_storage().save(Snapshot(55, 2, [b"latest"]))

    async with open_reader(connection) as reader:
        found = await read_catalogue(reader, TopicPartition(connection.topic("snapshots"), 0))
        assert [len(await found.index(reader, each)) for each in found.checkpoints] == [10, 20, 30, 40, 50]
    assert [each.offset async for each in new_storage().snapshots()] == [55, 50, 40, 30, 25, 20, 10]
    nearest = [each async for each in new_storage().snapshots_before("m", 20)]
    assert nearest == [Snapshot(10, 2, [b"one", b"10"])]

    command = [sys.executable, "-c", LIST_SNAPSHOTS, connection.broker, connection.prefix]
    seen = await asyncio.to_thread(subprocess.check_output, command, cwd=first_release(tmp_path), text=True)
    assert seen.strip() == str([(55, [b"latest"]), (25, [b"late"])])
