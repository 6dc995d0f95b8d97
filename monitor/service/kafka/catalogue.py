"""A partition's checkpoints in the snapshots topic, under keys that the first release passes over.

They are found by their place in the topic, which compaction does not change, so nothing between them is read.
The record `checkpoints` is the root. It names the latest page of a list, and each page names the one before.
A page has its checkpoints' labels, and names their states, indexes and logs of decisions. A small index is
in the page itself.
"""

from base64 import b64decode, b64encode
from contextlib import suppress
from hashlib import sha256
from typing import NamedTuple

import orjson
from aiokafka import TopicPartition

from monitor.broker.publisher import Publisher
from monitor.broker.reader import TopicReader
from monitor.model.journal import JournalError
from monitor.model.outputs import Json
from monitor.service.checkpoints import Checkpoint
from monitor.service.snapshots import Snapshot, in_chunks

CATALOGUE_FORMAT = 1
ROOT_KEY = b"checkpoints"

_PAGE_BYTES = 128 * 1024  # The latest page is written again with each checkpoint, until it has this size.
_SMALL_INDEX_BYTES = 16 * 1024


class Blob(NamedTuple):
    """Chunks that lie somewhere between two offsets of the topic."""

    start: int
    stop: int
    hashes: list[str]

    def chunk_keys(self) -> list[bytes]:
        # With `start`, a second copy has keys of its own, and compaction leaves the first where it is.
        return [f"checkpoint/{self.start}/{each}".encode() for each in self.hashes]


def _blob(fields: list[object]) -> Blob:
    start, stop, hashes = fields
    if not (isinstance(start, int) and isinstance(stop, int) and isinstance(hashes, list)):
        raise ValueError("it names no chunks")
    return Blob(start, stop, hashes)


class _Listed(NamedTuple):
    checkpoint: Checkpoint
    stored: Blob  # Its state.
    orders: Blob | bytes
    decisions: Blob | None

    def fields(self) -> Json:
        index = b64encode(self.orders).decode() if isinstance(self.orders, bytes) else list(self.orders)
        decisions = self.decisions and list(self.decisions)
        return {
            **self.checkpoint.fields(),
            "state": list(self.stored),
            "index": index,
            "decisions": decisions,
        }

    @classmethod
    def from_fields(cls, fields: Json) -> "_Listed":
        index = b64decode(fields["index"]) if isinstance(fields["index"], str) else _blob(fields["index"])
        decisions = _blob(fields["decisions"]) if fields.get("decisions") else None
        return cls(Checkpoint.from_fields(fields), _blob(fields["state"]), index, decisions)


class Catalogue:
    """The checkpoints that one root leads to. Damage hides some, and then replays only start earlier."""

    def __init__(self, where: TopicPartition) -> None:
        self._where = where
        self._listed: dict[int, _Listed] = {}
        self._page: Blob | None = None  # The latest.
        self._before_page: Blob | None = None
        self._on_page: list[_Listed] = []
        self._dropped_before = 0

    @classmethod
    async def read(cls, reader: TopicReader, where: TopicPartition, roots: list[bytes]) -> "Catalogue":
        """From the first root that can be read."""
        catalogue = cls(where)
        for root in roots:
            with suppress(ValueError, KeyError, TypeError):
                fields = orjson.loads(root)
                if fields["format"] == CATALOGUE_FORMAT:
                    catalogue._dropped_before = int(fields["dropped_before"])
                    await catalogue._read_pages(reader, _blob(fields["page"]))
            if catalogue._listed:
                break
        return catalogue

    async def _read_pages(self, reader: TopicReader, page: Blob | None) -> None:
        while page is not None:
            fields = orjson.loads(b"".join(await self._fetch(reader, page)))
            listed = list(map(_Listed.from_fields, fields["checkpoints"]))
            before = _blob(fields["before"]) if fields["before"] else None
            if self._page is None:
                self._page, self._before_page, self._on_page = page, before, listed
            # Of two for one offset, the later was written because the earlier was damaged.
            self._listed = {each.checkpoint.offset: each for each in listed} | self._listed
            page = before

    @property
    def checkpoints(self) -> list[Checkpoint]:
        """From the lowest offset up."""
        return [self._listed[offset].checkpoint for offset in sorted(self._listed)]

    @property
    def latest_offset(self) -> int:
        return max(self._listed, default=0)

    async def state_of(self, reader: TopicReader, checkpoint: Checkpoint) -> Snapshot:
        """A damaged one has no chunks, and so fails to restore."""
        chunks = await self._fetch(reader, self._listed[checkpoint.offset].stored)
        return Snapshot(checkpoint.offset, checkpoint.engine, chunks)

    async def index(self, reader: TopicReader, checkpoint: Checkpoint) -> bytes:
        index = self._listed[checkpoint.offset].orders
        return index if isinstance(index, bytes) else b"".join(await self._fetch(reader, index))

    async def decisions(self, reader: TopicReader, checkpoint: Checkpoint) -> bytes:
        listed = self._listed.get(checkpoint.offset)
        return b"".join(await self._fetch(reader, listed.decisions)) if listed and listed.decisions else b""

    async def _fetch(self, reader: TopicReader, blob: Blob) -> list[bytes]:
        values: dict[bytes, bytes] = {}
        with suppress(JournalError):  # The topic no longer has those offsets.
            async for records in reader.read(self._where, blob.start, blob.stop):
                values.update((record.key, record.value or b"") for record in records)
        chunks = [values.get(key, b"") for key in blob.chunk_keys()]
        return chunks if [sha256(chunk).hexdigest() for chunk in chunks] == blob.hashes else []

    async def add(
        self,
        reader: TopicReader,
        bulk: Publisher,
        checkpoint: Checkpoint,
        state: Snapshot,
        index: bytes,
        decisions: bytes,
    ) -> None:
        """Unless it is there and sound, as it is when a tail is applied again. The root makes it count."""
        if checkpoint.offset in self._listed and (await self.state_of(reader, checkpoint)).chunks:
            return
        is_small = len(index) <= _SMALL_INDEX_BYTES
        listed = _Listed(
            checkpoint,
            await self._store(reader, bulk, state.chunks),
            index if is_small else await self._store(reader, bulk, in_chunks(index)),
            await self._store(reader, bulk, in_chunks(decisions)) if decisions else None,
        )
        before, on_page = self._before_page, self._on_page
        if len(_page(before, on_page)) >= _PAGE_BYTES:
            before, on_page = self._page, []
        on_page = [*on_page, listed]
        self._page = await self._store(reader, bulk, in_chunks(_page(before, on_page)))
        self._before_page, self._on_page, self._listed[checkpoint.offset] = before, on_page, listed
        self.send_root(bulk)
        await bulk.flush()

    async def _store(self, reader: TopicReader, bulk: Publisher, chunks: list[bytes]) -> Blob:
        blob = Blob(await reader.end(self._where), 0, [sha256(chunk).hexdigest() for chunk in chunks])
        for key, chunk in zip(blob.chunk_keys(), chunks, strict=True):
            bulk.send(self._where, key, chunk)
            await bulk.flush()
        return blob._replace(stop=await reader.end(self._where))

    async def drop_states_before(self, offset: int, bulk: Publisher) -> None:
        """Those that the trimmed journal no longer goes on from. The rest of each checkpoint stays."""
        if offset > self._dropped_before:
            for listed in self._listed.values():
                if self._dropped_before <= listed.checkpoint.offset < offset:
                    for key in listed.stored.chunk_keys():
                        bulk.send(self._where, key, None)
            self._dropped_before = offset
            self.send_root(bulk)
            await bulk.flush()

    def send_root(self, bulk: Publisher) -> None:
        if self._page is not None:
            root = {"page": list(self._page), "dropped_before": self._dropped_before}
            bulk.send(self._where, ROOT_KEY, orjson.dumps({"format": CATALOGUE_FORMAT, **root}))


def _page(before: Blob | None, listed: list[_Listed]) -> bytes:
    return orjson.dumps(
        {"before": before and list(before), "checkpoints": [each.fields() for each in listed]}
    )
