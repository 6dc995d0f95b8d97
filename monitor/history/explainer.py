"""Run as a program: replays up to one event and explains it, in a process where no decision waits for it.

Standard input has frames, each after its length: the question, a snapshot or nothing, and then the journal's
records from there on. Standard output has one JSON object.
"""

import gc
import os
import sys
from collections.abc import Iterator
from traceback import walk_tb
from typing import BinaryIO

import orjson

from monitor.engine.partition import EngineFault, Partition
from monitor.engine.views.explanation import Witness
from monitor.model import journal, wire
from monitor.model.errors import UserError
from monitor.model.outputs import Json
from monitor.service.snapshots import Snapshot, restore_snapshot

_LENGTH_BYTES = 4


def frame(data: bytes) -> bytes:
    return len(data).to_bytes(_LENGTH_BYTES) + data


def _frames(source: BinaryIO) -> Iterator[bytes]:
    while length := source.read(_LENGTH_BYTES):
        yield source.read(int.from_bytes(length))


def _answer(frames: Iterator[bytes]) -> Json:
    question, packed = orjson.loads(next(frames)), next(frames)
    name, seq, poisoned = question["manager"], question["seq"], question["poisoned"]
    partition = Partition(poisoned)
    if question["snapshot"]:
        offset, engine = question["snapshot"]
        try:
            partition = restore_snapshot(Snapshot(offset, engine, [packed]), poisoned)
        except Exception:
            return {"needs_earlier": True}
        if name in partition.managers and partition.managers[name].seq >= seq:
            return {"needs_earlier": True}
    try:
        return {"explanation": _replay(partition, frames, name, seq)}
    except EngineFault as fault:
        # The service had no witness. Taking its failure for poison would explain a block that never was.
        calls = walk_tb((fault.__cause__ or fault).__traceback__)
        if any(call.f_globals["__name__"] == Witness.__module__ for call, _ in calls):
            raise
        return {"poisoned": fault.offset}
    except UserError as error:
        return {"error": str(error)}


def _replay(partition: Partition, records: Iterator[bytes], name: str, seq: int) -> Json | None:
    witness = None
    for data in records:
        manager = partition.managers.get(name)
        if manager and manager.seq == seq - 1 and isinstance(entry := journal.decode(data), journal.Entry):
            witness = Witness(manager, wire.decode(entry.raw), entry.topic, entry.received)
        applied = partition.apply(partition.next_offset, data)
        if applied and applied.event.manager == name and partition.managers[name].seq == seq:
            # A manager's first event never reaches the rules, so a witness may come after it.
            witness = witness or Witness(partition.managers[name], applied.event)
            explanation = witness.explanation(applied.outputs)
            return explanation and {**explanation, "received": applied.entry.received}
    raise UserError(f"the journal ends before event {seq}")


if __name__ == "__main__":
    gc.set_threshold(100_000)
    if sys.platform != "win32":
        os.nice(10)
    sys.stdout.buffer.write(orjson.dumps(_answer(_frames(sys.stdin.buffer))))
    sys.stdout.flush()
    os._exit(0)  # Freeing a large state would take as long as restoring it.
