"""How a checkpoint's index and log are stored: one line of JSON, some bytes, then a CRC-32 of all that."""

from collections.abc import Iterable
from typing import Any
from zlib import crc32

import orjson

_CRC_BYTES = 4


def with_checksum(head: dict[str, Any], parts: Iterable[bytes | bytearray]) -> bytes:
    data = b"".join((orjson.dumps(head), b"\n", *parts))
    return data + crc32(data).to_bytes(_CRC_BYTES)


def checked_head(data: bytes, what: str, format_: int) -> tuple[Any, int]:
    """With where the bytes after it start. Raises ValueError if it is damaged, or of another format."""
    if len(data) <= _CRC_BYTES or crc32(data[:-_CRC_BYTES]).to_bytes(_CRC_BYTES) != data[-_CRC_BYTES:]:
        raise ValueError(f"its {what} is damaged")
    start = data.index(b"\n") + 1
    head = orjson.loads(data[:start])
    if head["format"] != format_:
        raise ValueError(f"its {what} has format {head['format']}")
    return head, start
