"""A partition's state as compressed chunks, whatever stores them."""

import zlib
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, takewhile
from typing import NamedTuple

import orjson

from monitor.engine.partition import Partition
from monitor.service.decision_log import DecisionLog
from monitor.service.order_index import OrderIndex
from monitor.service.timing import Pacer

CHUNK_BYTES = 512 * 1024
_LENGTH_BYTES = 4
_INDEX_PIECE_BYTES = 16 * 1024


class Snapshot(NamedTuple):
    offset: int  # The first journal offset that it does not hold.
    engine: int  # The version that must carry on from it.
    chunks: list[bytes]  # Together, one zlib stream of pieces, each after its length.


class Captured(NamedTuple):
    """A snapshot that is not packed yet. Events may be applied meanwhile."""

    offset: int
    engine: int
    pieces: Iterator[bytes]


def capture_state(partition: Partition, index: OrderIndex | None = None) -> Captured:
    """After the last manager come the index, an empty piece, and the log of decisions.

    The first release can read a snapshot that has none of these.
    """
    rest: Iterable[bytes] = ()
    if index and partition.managers:
        rest = chain(_in_pieces(index.encode()), [b""], _in_pieces(index.decisions.encode()))
    return Captured(partition.next_offset, partition.engine, chain(partition.capture(), rest))


def _in_pieces(data: bytes) -> Iterator[bytes]:
    return (data[start : start + _INDEX_PIECE_BYTES] for start in range(0, len(data), _INDEX_PIECE_BYTES))


async def take_snapshot(partition: Partition, index: OrderIndex | None = None) -> Snapshot:
    """Of the state at this moment. Events may be applied while it is encoded."""
    return await pack(capture_state(partition, index))


async def pack(state: Captured) -> Snapshot:
    pacer, packed = Pacer(), bytearray()
    for data in compressed(state):
        packed += data
        await pacer.breathe()
    return Snapshot(state.offset, state.engine, in_chunks(packed))


def compressed(state: Captured) -> Iterator[bytes]:
    compressor = zlib.compressobj(1)
    for piece in state.pieces:
        yield compressor.compress(len(piece).to_bytes(_LENGTH_BYTES) + piece)
    yield compressor.flush()


def in_chunks(data: bytes | bytearray) -> list[bytes]:
    return [bytes(data[start : start + CHUNK_BYTES]) for start in range(0, len(data), CHUNK_BYTES)]


def restore_snapshot(
    snapshot: Snapshot, poisoned: Collection[int] = (), only: Collection[str] | None = None
) -> Partition:
    """Raises if the snapshot is damaged. With `only`, the other managers are left out."""
    return restore_with_index(snapshot, poisoned, only)[0]


def restore_with_index(
    snapshot: Snapshot, poisoned: Collection[int] = (), only: Collection[str] | None = None
) -> tuple[Partition, OrderIndex]:
    """A checkpoint has no index of this kind, nor has a snapshot of the first release: a new one starts."""
    if not snapshot.chunks:
        raise ValueError("a part of it is missing or altered")
    pieces = _pieces(snapshot.chunks)
    partition = Partition.restore(pieces if only is None else _of_managers(pieces, only), poisoned)
    # Reading to the end is also what checks zlib's checksum.
    orders, decisions = b"".join(takewhile(bool, pieces)), b"".join(pieces)
    if (partition.next_offset, partition.engine) != (snapshot.offset, snapshot.engine):
        raise ValueError("it does not hold the state that its label names")
    if not orders:
        return partition, OrderIndex(snapshot.offset if partition.managers else 0)
    index = OrderIndex.decode(orders)
    try:
        index.decisions = DecisionLog.decode(decisions)
    except ValueError:  # It has none, or one of another format. A search replays what is lacking.
        index.decisions = DecisionLog(snapshot.offset)
    return partition, index


def restore_sequence(snapshot: Snapshot) -> Partition:
    """Only what `Partition.sequence` needs, which is in the first piece."""
    return Partition.restore(_pieces(snapshot.chunks), with_managers=False)


def _of_managers(pieces: Iterator[bytes], names: Collection[str]) -> list[bytes]:
    """After the partition's header, each manager is its own header, its rows, and an empty piece."""
    header, kept, count = orjson.loads(next(pieces)), [], 0
    for _ in range(header["managers"]):
        first = next(pieces)
        rows = list(takewhile(len, pieces))
        if orjson.loads(first)["manager"] in names:
            kept += [first, *rows, b""]
            count += 1
    return [orjson.dumps({**header, "managers": count}), *kept]


def _pieces(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A chunk at a time: unpacked, a whole snapshot is a third of the size of the state."""
    unpacker, data = zlib.decompressobj(), b""
    for chunk in chunks:
        data += unpacker.decompress(chunk)
        start = 0
        while (body := start + _LENGTH_BYTES) <= len(data):
            end = body + int.from_bytes(data[start:body])
            if end > len(data):
                break
            yield data[body:end]
            start = end
        data = data[start:]
    if data or not unpacker.eof:
        raise ValueError("it is cut short")
