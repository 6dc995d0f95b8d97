"""Run as a program: explains an event or answers a what-if, in a process where no decision waits for it.

Standard input has frames, each after its length: the question, for a what-if its body as it was posted, a
snapshot or nothing, and then the journal's records from there on. Standard output has one JSON object on a
line. A what-if's answer follows it, so that the service can pass that on without reading it.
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
from monitor.engine.questions.asking import Question
from monitor.engine.questions.proposals import ReadingOfACopy
from monitor.engine.views.explanation import Witness
from monitor.engine.views.mentions import orders_named
from monitor.files.questions import parse_question
from monitor.history.partition_replay import Moment, PartitionReplay, Step, Wanted
from monitor.model.dates import Day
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


class _Journal:
    """The snapshot and the records after it, as they come through the pipe."""

    def __init__(self, frames: Iterator[bytes], label: Json | None) -> None:
        self._frames, packed = frames, next(frames)
        self._snapshot = Snapshot(label["offset"], label["engine"], [packed]) if label else None
        self._first_offset = self._snapshot.offset if self._snapshot else 0
        self._recording = _Recording(self._first_offset)

    def start(self, wanted: Wanted, moment: Moment | None) -> PartitionReplay | None:
        """None if the snapshot is damaged, or is not from before that moment."""
        snapshot, name = self._snapshot, wanted.manager or ""

        def restored(poisoned: set[int]) -> Partition:
            return restore_snapshot(snapshot, poisoned, {name}) if snapshot else Partition(poisoned)

        try:
            replay = PartitionReplay(wanted, self._recording.read, restored)
        except Exception:  # Only restoring a snapshot can fail, so there is an earlier start to try.
            return None
        manager = replay.managers.get(name)
        if manager is None or moment is None:
            return replay
        is_early = manager.seq < moment if isinstance(moment, int) else (manager.today or "") <= moment
        return replay if is_early else None

    def steps(self, replay: PartitionReplay) -> Iterator[Step | None]:
        for offset, data in enumerate(self._frames, self._first_offset):
            self._recording.add(data)
            yield replay.apply(offset, data)


def answer(source: BinaryIO) -> Json:
    frames = _frames(source)
    question = orjson.loads(next(frames))
    try:
        return _what_if(question, frames) if "what_if" in question else _explain(question, frames)
    except UserError as error:
        return {"error": str(error)}


def _explain(question: Json, frames: Iterator[bytes]) -> Json:
    journal, seq, witness = _Journal(frames, question["snapshot"]), question["seq"], None
    dates: list[Day] = []  # Of the orders that the event names.

    def prepare(manager: Manager, event: Decoded, entry: Entry) -> None:
        nonlocal witness
        if manager.seq == seq - 1:
            witness = Witness(manager, event, entry.topic, entry.received, question.get("order"))
            dates[:] = (each.date for each in orders_named(manager, event))

    if (replay := journal.start(Wanted(question["manager"], prepare=prepare), seq)) is None:
        return {"needs_earlier": True}
    for step in journal.steps(replay):
        if step and witness:
            return {"explanation": witness.explanation(step.outputs), "order_date": next(iter(dates), None)}
    return {"error": f"the journal ends before event {seq}"}


def _what_if(question: Json, frames: Iterator[bytes]) -> Json:
    """With no moment, it is asked of the book as the journal leaves it."""
    name, kind, moment = question["manager"], question["what_if"], question["at"]
    try:
        body, parameters = next(frames), question.get("parameters")
        asked = (
            Question(kind, parse_question(kind, body, "the body"))
            if parameters is None
            else ReadingOfACopy(kind, parameters, moment)
        )
    except UserError as error:
        return {"refused": str(error)}
    journal = _Journal(frames, question["snapshot"])
    if (replay := journal.start(Wanted(name, moment), moment)) is None:
        return {"needs_earlier": True}
    for _ in journal.steps(replay):
        if name in replay.stopped:
            break
    if isinstance(moment, int) and name not in replay.stopped:
        return {"error": f"the journal ends before event {moment}"}
    try:
        return {"answer": asked.answer(replay.managers.get(name) or Manager(name))}
    except UserError as error:
        return {"refused": str(error)}


if __name__ == "__main__":
    gc.set_threshold(100_000)
    if sys.platform != "win32":
        os.nice(10)
    result = answer(sys.stdin.buffer)
    rest = orjson.dumps(result.pop("answer")) if "answer" in result else b""
    sys.stdout.buffer.writelines((orjson.dumps(result), b"\n", rest))
    sys.stdout.flush()
    os._exit(0)  # Freeing a large state would take as long as restoring it.
