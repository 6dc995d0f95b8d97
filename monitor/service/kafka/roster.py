"""Which worker has each partition of the journal, whether or not any manager there has had an event.

Each worker signs for its partitions in the commits of the group PREFIX.owners, which nobody joins. Only the
service's account may write them, and no client's topic gains a record.
"""

import asyncio
import logging
import secrets
import socket
from collections.abc import Callable
from typing import NamedTuple

import orjson
from aiokafka import AIOKafkaConsumer, OffsetAndMetadata, TopicPartition, errors

from monitor.broker.clients import new_consumer, read_commits, stop_client
from monitor.broker.connection import Connection
from monitor.service.worker import Worker

log = logging.getLogger(__name__)

ROUND_SECONDS = 0.5
SILENT_ROUNDS = 8  # Counted in rounds that were read, so that a broker's outage makes no worker look dead.
_ANSWER_SECONDS = 5


class Peer(NamedTuple):
    address: str
    host: str  # The machine's name, which says whose loopback an address is.
    fingerprint: str | None  # The SHA-256 of its certificate, if it serves HTTPS itself.


class _Signature(NamedTuple):
    text: str
    peer: Peer | None
    unchanged_rounds: int


def _signer(text: str) -> Peer | None:
    try:
        fields = orjson.loads(text)
        fingerprint = fields["fingerprint"] and bytes.fromhex(fields["fingerprint"]).hex()
        return Peer(str(fields["address"]), str(fields["host"]), fingerprint)
    except (ValueError, KeyError, TypeError):
        return None


class WorkerRoster:
    """A signature counts only while it is seen to change: an old one's address may be anybody's by now."""

    def __init__(
        self, worker: Worker, connection: Connection, address: str, fingerprint: Callable[[], str | None]
    ) -> None:
        self.address = address
        self.host = socket.gethostname()
        self._worker = worker
        self._connection = connection
        self._fingerprint = fingerprint
        self._identity = secrets.token_hex(8)
        self._round = 0
        self._signatures: dict[int, _Signature] = {}
        self._failing = False

    def owner(self, partition: int) -> Peer | None:
        """Another worker, which is alive."""
        signature = self._signatures.get(partition)
        return signature.peer if signature and signature.unchanged_rounds < SILENT_ROUNDS else None

    def peers(self) -> set[Peer]:
        return {peer for partition in self._signatures if (peer := self.owner(partition))}

    def has_signed(self, address: str) -> bool:
        """A worker of an earlier release never does."""
        return any(each.peer and each.peer.address == address for each in self._signatures.values())

    async def run(self) -> None:
        """It outlasts the runtime, so that a worker that has left can still pass its last calls on."""
        await self._worker.started.wait()
        while True:
            group = self._connection.group("owners")
            consumer = new_consumer(self._connection, group_id=group, enable_auto_commit=False)
            try:
                await self._keep_up(consumer)
            except (errors.KafkaError, OSError) as error:
                if not self._failing:
                    log.warning("cannot learn which worker has which partition: %r", error)
                self._failing = True
            finally:
                await stop_client(consumer, ROUND_SECONDS)
            await asyncio.sleep(ROUND_SECONDS)

    async def _keep_up(self, consumer: AIOKafkaConsumer) -> None:
        journal = self._connection.topic("journal")
        places = [TopicPartition(journal, number) for number in range(self._worker.partitions)]
        async with asyncio.timeout(_ANSWER_SECONDS):
            await consumer.start()
        consumer.assign(places)  # aiokafka commits nothing else.
        consumer.pause(*places)
        while True:
            async with asyncio.timeout(_ANSWER_SECONDS):
                await self._sign(consumer, places)
                commits = await read_commits(consumer, places)
            for where, commit in commits.items():
                self._note(where.partition, commit.metadata)
            self._failing = False
            await asyncio.sleep(ROUND_SECONDS)

    async def _sign(self, consumer: AIOKafkaConsumer, places: list[TopicPartition]) -> None:
        if self._worker.replicas and not self._worker.ended:
            self._round += 1
            me = Peer(self.address, self.host, self._fingerprint())
            text = orjson.dumps({**me._asdict(), "round": f"{self._identity}/{self._round}"}).decode()
            # The true offset, so that a tool that watches every group's lag sees none here.
            offsets = {number: each.partition.next_offset for number, each in self._worker.replicas.items()}
            await consumer.commit({places[n]: OffsetAndMetadata(at, text) for n, at in offsets.items()})

    def _note(self, partition: int, text: str) -> None:
        last = self._signatures.get(partition)
        rounds = SILENT_ROUNDS if last is None else last.unchanged_rounds + 1 if last.text == text else 0
        self._signatures[partition] = _Signature(
            text, None if self._identity in text else _signer(text), rounds
        )
