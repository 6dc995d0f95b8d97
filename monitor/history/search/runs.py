"""The seqs that have one key, in runs of 65,536: a few as a list, and many as a bitmap.

So a combination of keys costs one intersection for each run, however many decisions have each key.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

RUN_BITS = 16
BITMAP_BYTES = 8192

_LONGEST_LIST = 256


class Bitmap(NamedTuple):
    """In both forms: bytes are quick to look into, and numbers to intersect."""

    data: bytes
    bits: int


class ClauseRun(NamedTuple):
    """What the keys of one clause have in one run."""

    listed: "array[int]"
    mapped: list[str]  # The keys that have bitmaps.


def with_seqs(stored: bytes, seqs: list[int]) -> bytes:
    mask = (1 << RUN_BITS) - 1
    places = [seq & mask for seq in seqs]
    if len(stored) == BITMAP_BYTES:
        return _marked(stored, places)
    every = array("H", stored) + array("H", places)
    return every.tobytes() if len(every) <= _LONGEST_LIST else _marked(bytes(BITMAP_BYTES), every)


def _marked(bitmap: bytes, places: Iterable[int]) -> bytes:
    marked = bytearray(bitmap)
    for place in places:
        marked[place >> 3] |= 1 << (place & 7)
    return bytes(marked)


def as_bitmap(data: bytes) -> Bitmap:
    return Bitmap(data, int.from_bytes(data, "little"))


def in_all(clauses: list[ClauseRun], bitmap_of: Callable[[str], Bitmap], highest: int) -> Iterator[int]:
    """The places in the run that every clause has, from `highest` down."""
    lists = [clause.listed for clause in clauses if not clause.mapped]
    bitmaps = (_united(clause, bitmap_of) for clause in clauses if clause.mapped)
    if lists:
        places: Iterable[int] = set(lists[0]).intersection(*lists[1:]) if lists[1:] else lists[0]
        while places and (bitmap := next(bitmaps, None)):
            data = bitmap.data
            places = [place for place in places if data[place >> 3] >> (place & 7) & 1]
        yield from sorted({place for place in places if place <= highest}, reverse=True)
        return
    bits = next(bitmaps).bits
    while bits and (bitmap := next(bitmaps, None)):
        bits &= bitmap.bits
    while bits and (bits := bits & (1 << highest + 1) - 1):
        yield bits.bit_length() - 1
        highest = bits.bit_length() - 2


def _united(clause: ClauseRun, bitmap_of: Callable[[str], Bitmap]) -> Bitmap:
    first, *others = map(bitmap_of, clause.mapped)
    if not (others or clause.listed):
        return first
    bits = as_bitmap(_marked(first.data, clause.listed)).bits
    for other in others:
        bits |= other.bits
    return Bitmap(bits.to_bytes(BITMAP_BYTES, "little"), bits)
