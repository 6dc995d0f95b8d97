"""A partition's journal and snapshots on Kafka.

A snapshot is its chunks, keyed OFFSET/SHA256, and then its manifest, keyed OFFSET/manifest. They go to the
partition of the snapshots topic that has the journal partition's number. Its checkpoints are there too:
see `catalogue`.
"""

from collections.abc import AsyncGenerator, Callable
from hashlib import sha256
from typing import NamedTuple

import orjson
from aiokafka import TopicPartition

from monitor.broker.connection import Connection
from monitor.broker.publisher import Publisher
from monitor.broker.reader import TopicReader, open_reader
from monitor.engine.versions import ENGINE_VERSION
from monitor.service.checkpoints import Checkpoint
from monitor.service.kafka.catalogue import ROOT_KEY, Catalogue
from monitor.service.replica import JournalRecord
from monitor.service.snapshots import Snapshot

MANIFEST_FORMAT = 1
KEPT_SNAPSHOTS = 3
_LARGEST_WINDOW_RECORDS = 128
# With a snapshot lacking, as after a crash in a save, a search would go on through every day's checkpoint.
_MOST_PASSED_BYTES = 256 * 1024 * 1024


class Manifest(NamedTuple):
    offset: int
    engine: int
    chunks: list[str]  # Their hashes.


def _key(offset: int, name: str) -> bytes:
    return f"{offset}/{name}".encode()


def _offset_of(key: bytes) -> int | None:
    digits = key.partition(b"/")[0]
    return int(digits) if digits.isdigit() and len(digits) < 20 else None


def _manifest(key: bytes, value: bytes) -> Manifest | None:
    try:
        fields = orjson.loads(value)
        manifest = Manifest(int(fields["offset"]), int(fields["engine"]), list(map(str, fields["chunks"])))
        if fields["format"] == MANIFEST_FORMAT and manifest.offset == _offset_of(key):
            return manifest
    except (ValueError, KeyError, TypeError):
        pass
    return None


class Shelf:
    """The end of one partition of the snapshots topic. It is read backwards, so its age does not matter."""

    def __init__(self) -> None:
        self.values: dict[bytes, bytes | None] = {}  # The newest for each key. None is a tombstone.
        self.manifests: list[Manifest] = []  # From the highest offset down, whichever was written last.
        self.unreadable: list[int] = []  # The offsets of damaged manifests.
        self.roots: list[bytes] = []  # Of the catalogue of checkpoints, newest first.
        self._passed_bytes = 0

    @classmethod
    async def read(cls, reader: TopicReader, where: TopicPartition, snapshots: int, whole: bool) -> "Shelf":
        """Goes back until it has the manifests of so many snapshots, and if `whole` their chunks."""
        return await cls._read_until(reader, where, 32 if whole else 1, lambda s: s._has(snapshots, whole))

    @classmethod
    async def read_root(cls, reader: TopicReader, where: TopicPartition) -> "Shelf":
        """A root comes with each checkpoint and each later manifest, so it is near the end or nowhere."""
        return await cls._read_until(reader, where, 2, lambda s: bool(s.roots) or len(s.manifests) > 1)

    @classmethod
    async def _read_until(
        cls, reader: TopicReader, where: TopicPartition, window: int, enough: Callable[["Shelf"], bool]
    ) -> "Shelf":
        shelf = cls()
        first, stop = await reader.bounds(where)
        while stop > first and not enough(shelf):
            start = max(first, stop - window)
            records = [record async for batch in reader.read(where, start, stop) for record in batch]
            for record in reversed(records):
                shelf.add(record.key or b"", record.value)
            stop, window = start, min(window * 4, _LARGEST_WINDOW_RECORDS)
        shelf.manifests.sort(reverse=True)
        return shelf

    def add(self, key: bytes, value: bytes | None) -> None:
        if key == ROOT_KEY and value:
            self.roots.append(value)
        offset = _offset_of(key)
        if offset is None:
            self._passed_bytes += len(value or b"")
        if offset is None or key in self.values:
            return
        self.values[key] = value
        if value is not None and key == _key(offset, "manifest"):
            if manifest := _manifest(key, value):
                self.manifests.append(manifest)
            else:
                self.unreadable.append(offset)

    def _has(self, snapshots: int, whole: bool) -> bool:
        if self.roots and self._passed_bytes > _MOST_PASSED_BYTES:
            snapshots = 0
        return len(self.manifests) >= snapshots and not (
            whole
            and any(
                _key(offset, name) not in self.values for offset, _, names in self.manifests for name in names
            )
        )

    def snapshot(self, manifest: Manifest) -> Snapshot:
        """A damaged one has no chunks, and so fails to restore."""
        chunks = [self.values.get(_key(manifest.offset, name)) or b"" for name in manifest.chunks]
        intact = [sha256(chunk).hexdigest() for chunk in chunks] == manifest.chunks
        return Snapshot(manifest.offset, manifest.engine, chunks if intact else [])


async def read_catalogue(reader: TopicReader, where: TopicPartition) -> Catalogue:
    return await Catalogue.read(reader, where, (await Shelf.read_root(reader, where)).roots)


class KafkaStorage:
    """Reads one partition's journal, and saves and prunes its snapshots and checkpoints."""

    def __init__(self, connection: Connection, number: int, outputs: Publisher, bulk: Publisher) -> None:
        self._connection = connection
        self._journal = TopicPartition(connection.topic("journal"), number)
        self._shelf = TopicPartition(connection.topic("snapshots"), number)
        self._outputs = outputs
        self._bulk = bulk  # A connection of its own, so that no decision waits behind a chunk.
        self._keys: set[bytes] = set()  # Those known to be on the shelf.
        self._catalogue: Catalogue | None = None  # Read before the first save.

    async def read(self, start: int, stop: int) -> AsyncGenerator[list[JournalRecord]]:
        async with open_reader(self._connection) as reader:
            async for records in reader.read(self._journal, start, stop):
                yield [(record.offset, record.value or b"") for record in records]

    def snapshots(self) -> AsyncGenerator[Snapshot]:
        return self._restart_points(lambda _: True)

    def snapshots_before(self, manager: str, seq: int) -> AsyncGenerator[Snapshot]:
        """Without those that a checkpoint shows to be later than that event."""
        return self._restart_points(lambda checkpoint: checkpoint.standing(manager).seq < seq)

    async def _restart_points(self, is_early: Callable[[Checkpoint], bool]) -> AsyncGenerator[Snapshot]:
        async with open_reader(self._connection) as reader:
            shelf = await Shelf.read(reader, self._shelf, KEPT_SNAPSHOTS, whole=True)
            catalogue = await Catalogue.read(reader, self._shelf, shelf.roots)
            first, _ = await reader.bounds(self._journal)
        self._keys |= {key for key, value in shelf.values.items() if value is not None}
        self._catalogue = self._catalogue or catalogue
        unreadable = [Manifest(offset, ENGINE_VERSION, []) for offset in shelf.unreadable]
        too_late = min((each.offset for each in catalogue.checkpoints if not is_early(each)), default=None)
        trimmed = first if any(each.offset == first for each in catalogue.checkpoints) else 0
        points: list[Manifest | Checkpoint] = [*shelf.manifests, *unreadable, *catalogue.checkpoints]
        for point in sorted(points, key=lambda point: -point.offset):
            if point.offset < trimmed or (too_late is not None and point.offset >= too_late):
                continue
            if isinstance(point, Manifest):
                yield shelf.snapshot(point)
            else:
                async with open_reader(self._connection) as reader:
                    state = await catalogue.state_of(reader, point)
                yield state

    async def save_checkpoint(
        self, checkpoint: Checkpoint, state: Snapshot, index: bytes, decisions: bytes
    ) -> None:
        await self._outputs.flush()
        async with open_reader(self._connection) as reader:
            # Read each time: a worker that was fenced may have added to it since.
            catalogue = await read_catalogue(reader, self._shelf)
            if self._catalogue and self._catalogue.latest_offset > catalogue.latest_offset:
                catalogue = self._catalogue
            first, _ = await reader.bounds(self._journal)
            await catalogue.add(reader, self._bulk, checkpoint, state, index, decisions)
            await catalogue.drop_states_before(first, self._bulk)
        self._catalogue = catalogue

    async def save(self, snapshot: Snapshot) -> None:
        # 1. A restart from this snapshot will not make the earlier outputs again, so publish them first.
        await self._outputs.flush()
        # 2. Tombstones come first, which leaves the manifest as the topic's last record.
        self._discard_old()
        # 3. The chunks.
        hashes = []
        for chunk in snapshot.chunks:
            hashes.append(sha256(chunk).hexdigest())
            await self._put(_key(snapshot.offset, hashes[-1]), chunk)
        # 4. The root of the checkpoints again, so that no reader has to search for it.
        if self._catalogue is None:
            async with open_reader(self._connection) as reader:
                self._catalogue = await read_catalogue(reader, self._shelf)
        self._catalogue.send_root(self._bulk)
        # 5. The manifest, which makes the snapshot count.
        manifest = Manifest(snapshot.offset, snapshot.engine, hashes)
        value = orjson.dumps({"format": MANIFEST_FORMAT, **manifest._asdict()})
        await self._put(_key(snapshot.offset, "manifest"), value)

    async def _put(self, key: bytes, value: bytes) -> None:
        self._keys.add(key)
        self._bulk.send(self._shelf, key, value)
        await self._bulk.flush()

    def _discard_old(self) -> None:
        offsets = {key: _offset_of(key) or 0 for key in self._keys}
        complete = sorted(offset for key, offset in offsets.items() if key == _key(offset, "manifest"))
        oldest_kept = min(complete[-(KEPT_SNAPSHOTS - 1) :], default=0)
        for key in sorted(key for key, offset in offsets.items() if offset < oldest_kept):
            self._bulk.send(self._shelf, key, None)
            self._keys.remove(key)
