"""The ids of the orders that a stretch of the journal names, so that a search can pass over other stretches.

Encoded, it is one line of JSON that lists the tables, their hashes, and then a CRC-32 of all that.
"""

from collections import defaultdict
from collections.abc import Iterator
from hashlib import blake2b
from typing import NamedTuple

import orjson

from monitor.engine.views.mentions import Mention
from monitor.model.dates import Day
from monitor.model.output_kinds import DECISIONS
from monitor.model.outputs import Output
from monitor.service.checked_data import checked_head, with_checksum
from monitor.service.decision_log import DecisionLog

INDEX_FORMAT = 1

# How an id was used: as an order's, as that of its amend or approval, or in the alert of a fill that waited.
ORDER, ANSWER, VIOLATION = "order", "answer", "violation"

_HASH_BYTES = 8  # A year of a large firm's ids gives one false match in 10**11 searches.


class Use(NamedTuple):
    kind: str
    manager: str
    date: Day  # The order's. Empty for a VIOLATION.


def _hashed(id_: str) -> bytes:
    return blake2b(id_.encode(), digest_size=_HASH_BYTES).digest()


def _takes_up(output: Output) -> bool:
    return output.topic == DECISIONS or output.label == "change_proposed"


class OrderIndex:
    """It leaves out events that find their order remembered: a search follows an order until it is not."""

    def __init__(self, since: int) -> None:
        self.since = since  # The journal offset from which it is complete.
        self.events = 0  # Other than `day` and `close`.
        self.decisions = DecisionLog(since)  # It is stored apart: a search for an id does not read it.
        self._tables: defaultdict[tuple[str, str, Day], bytearray] = defaultdict(bytearray)

    def add(self, manager: str, mentions: list[Mention], outputs: list[Output]) -> None:
        for order, date, is_remembered, request in mentions:
            if not is_remembered:
                self._tables[ORDER, manager, date] += _hashed(order)
            if request is not None and any(map(_takes_up, outputs)):
                self._tables[ANSWER, manager, date] += _hashed(request)
        for output in () if mentions else outputs:
            if output.label == "trade_violation" and (order := orjson.loads(output.body).get("order")):
                self._tables[VIOLATION, manager, ""] += _hashed(order)

    def uses(self, id_: str) -> Iterator[Use]:
        wanted = _hashed(id_)
        for key, hashes in self._tables.items():
            place = hashes.find(wanted)
            while place > 0 and place % _HASH_BYTES:
                place = hashes.find(wanted, place + 1)
            if place >= 0:
                yield Use(*key)

    def tables_of(self, manager: str | None) -> dict[tuple[str, str, Day], bytearray]:
        return {key: hashes for key, hashes in self._tables.items() if manager in (None, key[1])}

    def encode(self) -> bytes:
        tables = [(*key, len(hashes)) for key, hashes in self._tables.items()]
        head = {"format": INDEX_FORMAT, "since": self.since, "events": self.events, "tables": tables}
        return with_checksum(head, self._tables.values())

    @classmethod
    def decode(cls, data: bytes) -> "OrderIndex":
        """Raises ValueError if it is damaged."""
        try:
            head, start = checked_head(data, "index of orders", INDEX_FORMAT)
            index = cls(head["since"])
            index.events = head["events"]
            for kind, manager, date, size in head["tables"]:
                index._tables[kind, manager, date] += data[start : start + size]
                start += size
        except (KeyError, TypeError):
            raise ValueError("its index of orders was not written by the monitor") from None
        return index
