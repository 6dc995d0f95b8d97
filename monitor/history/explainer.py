"""Run as a program: replays up to one event and explains it, in a process where no decision waits for it.

Standard input has frames, each after its length: the question, a snapshot or nothing, and then the journal's
records from there on. Standard output has one JSON object.
"""

import gc
import os
import sys
import zlib
from collections.abc import Iterator
from io import BytesIO
from typing import BinaryIO

import orjson

from monitor.engine.manager import Manager
from monitor.engine.partition import Partition
from monitor.engine.views.explanation import Witness
from monitor.history.partition_replay import PartitionReplay, Wanted
from monitor.model.errors import UserError
from monitor.model.journal import Entry
from monitor.model.outputs import Json
from monitor.model.wire import Decoded
from monitor.service.snapshots import Snapshot, restore_snapshot

_LENGTH_BYTES = 4
_PAGE_BYTES = 1024 * 1024


def frame(data: bytes) -> bytes:
    return len(data).to_bytes(_LENGTH_BYTES) + data


def _frames(source: BinaryIO) -> Iterator[bytes]:
    while length := source.read(_LENGTH_BYTES):
        yield source.read(int.from_bytes(length))


class _Recording:
    """The records read so far, compressed. A poison event needs them again, and a pipe is read only once."""

    def __init__(self, first_offset: int) -> None:
        self._first_offset = first_offset
        self._pages: list[bytes] = []
        self._open_page = bytearray()

    def add(self, data: bytes) -> None:
        self._open_page += frame(data)
        if len(self._open_page) >= _PAGE_BYTES:
            self._end_page()

    def _end_page(self) -> None:
        self._pages.append(zlib.compress(self._open_page, 1))
        self._open_page.clear()

    def read(self) -> Iterator[tuple[int, bytes]]:
        self._end_page()
        records = (data for page in self._pages for data in _frames(BytesIO(zlib.decompress(page))))
        return enumerate(records, self._first_offset)


def answer(source: BinaryIO) -> Json:
    frames = _frames(source)
    question, packed = orjson.loads(next(frames)), next(frames)
    name, seq, label = question["manager"], question["seq"], question["snapshot"]
    snapshot = Snapshot(label["offset"], label["engine"], [packed]) if label else None
    first_offset = snapshot.offset if snapshot else 0
    recording, witness = _Recording(first_offset), None

    def start(poisoned: set[int]) -> Partition:
        return restore_snapshot(snapshot, poisoned) if snapshot else Partition(poisoned)

    def prepare(manager: Manager, event: Decoded, entry: Entry) -> None:
        nonlocal witness
        if manager.seq == seq - 1:
            witness = Witness(manager, event, entry.topic, entry.received)

    try:
        replay = PartitionReplay(Wanted(name, prepare=prepare), recording.read, start)
    except Exception:  # Only restoring a snapshot can fail, so there is an earlier start to try.
        return {"needs_earlier": True}
    if name in replay.managers and replay.managers[name].seq >= seq:
        return {"needs_earlier": True}
    try:
        for offset, data in enumerate(frames, first_offset):
            recording.add(data)
            if (step := replay.apply(offset, data)) and witness:
                explanation = witness.explanation(step.outputs)
                return {"explanation": explanation and {**explanation, "received": step.entry.received}}
    except UserError as error:
        return {"error": str(error)}
    return {"error": f"the journal ends before event {seq}"}


if __name__ == "__main__":
    gc.set_threshold(100_000)
    if sys.platform != "win32":
        os.nice(10)
    sys.stdout.buffer.write(orjson.dumps(answer(sys.stdin.buffer)))
    sys.stdout.flush()
    os._exit(0)  # Freeing a large state would take as long as restoring it.
