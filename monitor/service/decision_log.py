"""The decisions of a stretch of the journal, with their terms, so that a search needs no replay.

Encoded, it is one line of JSON that lists each manager's blocks, their bytes, and then a CRC-32 of all that.
"""

import zlib
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, zip_longest
from typing import NamedTuple

import orjson

from monitor.engine.manager import Manager
from monitor.engine.views.mentions import request_decided_by
from monitor.engine.views.search.recording import Logged, log_decisions, log_plain_order
from monitor.model.outputs import Output
from monitor.model.wire import Decoded, Fields
from monitor.service.checked_data import checked_head, with_checksum

LOG_FORMAT = 1

_BLOCK_DECISIONS = 100  # Packing one holds up the next order for a fraction of a millisecond.


def _packed(decisions: list[Logged]) -> bytes:
    return zlib.compress(orjson.dumps(decisions), 1)


def unpacked(block: bytes) -> list[Logged]:
    decisions: list[Logged] = orjson.loads(zlib.decompress(block))
    return decisions


class ManagerLog(NamedTuple):
    """Oldest first. One event's decisions are never parted."""

    blocks: list[bytes]
    rest: list[Logged]  # Too few for a block.

    def decisions(self) -> Iterator[Logged]:
        return chain.from_iterable(map(unpacked, self.all_blocks()))

    def all_blocks(self) -> list[bytes]:
        return [*self.blocks, _packed(self.rest)] if self.rest else self.blocks


class DecisionLog:
    """For each new event call `prepare`, apply it, and call `add`."""

    def __init__(self, since: int) -> None:
        self.since = since  # The journal offset from which it is complete.
        self._logs: defaultdict[str, ManagerLog] = defaultdict(lambda: ManagerLog([], []))
        self._request: Fields = {}

    def prepare(self, manager: Manager, event: Decoded, _entry: object = None) -> None:
        self._request = request_decided_by(manager, event).fields

    def add(self, manager: Manager, received: str, outputs: list[Output]) -> None:
        if not outputs:
            return
        blocks, rest = self._logs[manager.name]
        if plain := log_plain_order(manager, self._request, received, outputs[0]):
            rest.append(plain)
        else:
            rest += log_decisions(manager, self._request, received, outputs)
        if len(rest) >= _BLOCK_DECISIONS:
            blocks.append(_packed(rest))
            rest.clear()

    def of(self, manager: str) -> ManagerLog:
        return self._logs.get(manager) or ManagerLog([], [])

    def agrees_with(self, other: "DecisionLog", manager: str | None) -> bool:
        """Two builds of zlib may pack the same text differently."""
        names = {*self._logs, *other._logs} if manager is None else {manager}
        pairs = (zip_longest(self.of(name).decisions(), other.of(name).decisions()) for name in names)
        return all(ours == theirs for each in pairs for ours, theirs in each)

    def encode(self) -> bytes:
        parts = {name: [*log.blocks, _packed(log.rest)] for name, log in self._logs.items()}
        sizes = {name: list(map(len, each)) for name, each in parts.items()}
        head = {"format": LOG_FORMAT, "since": self.since, "sizes": sizes}
        return with_checksum(head, chain.from_iterable(parts.values()))

    @classmethod
    def decode(cls, data: bytes) -> "DecisionLog":
        """Raises ValueError if it is damaged, or of another format."""
        try:
            head, start = checked_head(data, "log of decisions", LOG_FORMAT)
            log = cls(head["since"])
            for name, sizes in head["sizes"].items():
                parts = [data[start : (start := start + size)] for size in sizes]
                log._logs[name] = ManagerLog(parts[:-1], unpacked(parts[-1]))
        except (AttributeError, IndexError, KeyError, TypeError, zlib.error):
            raise ValueError("its log of decisions was not written by the monitor") from None
        return log
