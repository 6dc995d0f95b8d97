"""Puts the caller's name into an event, in place of any that it claims."""

import re
from collections.abc import Iterator

import orjson

from monitor.model import wire
from monitor.model.wire import Decoded

_TEXT = re.compile(rb'"(?:[^"\\]++|\\.)*+"')
_TEXT_OR_STRUCTURE = re.compile(_TEXT.pattern + rb"|[\[\]{},]")


def signed(event: Decoded, name: str) -> Decoded:
    """If the name takes it past the size limit, it is then unreadable, as any event that large is."""
    if wire.ambiguous_key(event) is None:
        return wire.decode(orjson.dumps({**event.fields, "by": name}))
    # Written out again, a key with two values would lose one, and with it its reject.
    others = (member for member in _members(event.raw) if _key_of(member) != "by")
    return wire.decode(b"{%s}" % b",".join((*others, b'"by":' + orjson.dumps(name))))


def _members(raw: bytes) -> Iterator[bytes]:
    """Each `"key": value` of a JSON object that is known to be valid, as it was written."""
    depth, start = 0, raw.index(b"{") + 1
    for token in _TEXT_OR_STRUCTURE.finditer(raw):
        sign = token[0]
        if depth == 1 and sign in (b",", b"}"):
            yield raw[start : token.start()]
            start = token.end()
        depth += (sign in (b"{", b"[")) - (sign in (b"}", b"]"))


def _key_of(member: bytes) -> object:
    key = _TEXT.search(member)
    return key and orjson.loads(key[0])
