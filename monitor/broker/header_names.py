"""Reads a record whose header has a name that is not UTF-8. Kafka stores one, and aiokafka raises on it."""

from collections.abc import Iterator
from typing import Any

from aiokafka.consumer import fetcher
from aiokafka.record.default_records import _DefaultRecordBatchPy
from aiokafka.record.memory_records import MemoryRecords

_LENGTH_AT, _LENGTH_END = 8, 12  # In a batch: after its first offset comes the length of the rest.


def tolerate_header_names() -> None:
    """For every consumer of this process, since aiokafka has no option for it."""
    fetcher.MemoryRecords = _Fetched


class _Fetched:
    def __init__(self, data: bytes) -> None:
        self._data, self._batches, self._end = data, MemoryRecords(data), 0
        self.has_next, self.size_in_bytes = self._batches.has_next, self._batches.size_in_bytes

    def next_batch(self) -> "_TolerantBatch":
        start = self._end
        self._end += _LENGTH_END + int.from_bytes(self._data[start + _LENGTH_AT : start + _LENGTH_END])
        return _TolerantBatch(self._batches.next_batch(), memoryview(self._data)[start : self._end])


class _TolerantBatch:
    """Goes through the compiled parser, and through the slow one only from where that fails."""

    def __init__(self, batch: Any, data: memoryview) -> None:
        self._batch, self._data = batch, data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._batch, name)

    def __next__(self) -> Any:
        return next(self._batch)

    def __iter__(self) -> Iterator[Any]:
        try:
            yield from self._batch
        except UnicodeDecodeError:
            slow = iter(_DefaultRecordBatchPy(self._data))
            slow._buffer = _LenientBytes(slow._buffer)
            yield from slow  # The consumer passes over the offsets that it has had.


class _LenientBytes(bytearray):
    def __getitem__(self, index: Any) -> Any:
        part = super().__getitem__(index)
        return _LenientBytes(part) if isinstance(index, slice) else part

    def decode(self, encoding: str = "utf-8", errors: str = "replace") -> str:
        return super().decode(encoding, errors)
