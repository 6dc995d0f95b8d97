"""From the bytes of a record to a JSON object and its manager."""

import json
import re
from codecs import BOM_UTF8
from itertools import accumulate
from typing import Any, NamedTuple

import orjson

from monitor.model.errors import InvalidEvent, quote
from monitor.model.messages import Message

MAX_EVENT_BYTES = 8 * 1024 * 1024
MAX_NESTING = 32
MAX_ID_LENGTH = 256
DEFAULT_MANAGER = "default"

Fields = dict[str, Any]

# What travels with an event through the journal: shipped texts by file name, and the notes below.
Attachments = dict[str, str]
# The service's settings can change, so an entry says how they bore on it, and every replay says the same.
CLOCK_ON = "clock"
BY_CLOCK = "clock"  # The `source` of the clock's own events, and for a `day` the text of that note.
TICK = "tick"  # A `day` that is an event only if its manager is due for it.
UNLISTED_MANAGER = "unlisted_manager"
NO_ROOM = "no_room"  # The journal's limit in bytes, which the event exceeded. Only its names were kept.

# It starts with the colon, which is far quicker to search for.
_SPACE_BEFORE_COLON = re.compile(rb":(?<=\s:)")
_NO_BRACKETS = re.compile(rb'"(?:[^"\\]++|\\.)*+"|[^"\[\]{}]+')


class Decoded(NamedTuple):
    """One record. With an `error` it has no fields, and counts as an event of the default manager."""

    manager: str
    fields: Fields
    raw: bytes
    error: InvalidEvent | None = None


def decode(raw: bytes) -> Decoded:
    """Never raises: a record that cannot be read comes back with the reason."""
    try:
        fields = _load(raw)
        manager = fields.get("manager")
        if manager is None:
            manager = DEFAULT_MANAGER
        elif not is_manager_name(manager):
            cause = Message("record.bad_manager", limit=MAX_ID_LENGTH, value=quote(manager))
            raise InvalidEvent("manager", cause)
    except InvalidEvent as error:
        return Decoded(DEFAULT_MANAGER, {}, raw, error)
    return tuple.__new__(Decoded, (manager, fields, raw, None))


def ambiguous_key(event: Decoded) -> str | None:
    """A key that one of its objects has twice, with different values. The parser keeps the last.

    It is empty if the key is there, but too deep to name.
    """
    raw, fields = event.raw, event.fields
    # Each key has a colon, so counting them rules out most events. A time has colons of its own.
    if raw.count(b":") == len(fields):
        return None
    keys = len(fields) + sum([len(value) for value in fields.values() if type(value) is dict])
    if raw.count(b'":') == keys and not _SPACE_BEFORE_COLON.search(raw):
        return None
    found: list[str] = []

    def look(pairs: list[tuple[str, Any]]) -> Fields:
        kept = dict(pairs)
        if len(kept) < len(pairs):
            found.extend(key for key, value in pairs if value != kept[key])
        return kept

    try:
        json.loads(raw.decode("utf-8-sig"), object_pairs_hook=look)
    except RecursionError:
        return ""
    # A value that was dropped can be of any depth, and the answer must not depend on the room on the stack.
    return None if not found else "" if _deepest(raw) > MAX_NESTING else found[0]


def _deepest(raw: bytes) -> int:
    brackets = _NO_BRACKETS.sub(b"", raw)
    return max(accumulate(1 if each in b"[{" else -1 for each in brackets))


def is_manager_name(value: object) -> bool:
    return type(value) is str and len(value) <= MAX_ID_LENGTH and value.isprintable() and bool(value.strip())


def _load(raw: bytes) -> Fields:
    if len(raw) > MAX_EVENT_BYTES:
        raise InvalidEvent(None, Message("record.too_large"))
    try:
        fields = orjson.loads(raw.removeprefix(BOM_UTF8))
    except orjson.JSONDecodeError as error:
        raise InvalidEvent(None, _why_unreadable(raw, error)) from None
    if type(fields) is not dict:
        raise InvalidEvent(None, Message("record.not_object"))
    # Counting brackets is far quicker than a walk, and rules out nearly every event.
    if raw.count(b"{") + raw.count(b"[") > MAX_NESTING and _is_too_deep(fields):
        raise InvalidEvent(None, _TOO_DEEP)
    return fields


_TOO_DEEP = Message("record.too_deep", limit=MAX_NESTING)


def _why_unreadable(raw: bytes, error: orjson.JSONDecodeError) -> Message:
    if not raw.strip():
        return Message("record.empty")
    try:
        raw.decode()
    except UnicodeDecodeError as bad:
        return Message("record.not_utf8", byte=bad.start)
    if "depth" in error.msg or "recursion" in error.msg:
        return _TOO_DEEP
    # The parser's own words change between releases, and outputs must not.
    return Message("record.not_json")


def _is_too_deep(fields: Fields) -> bool:
    level: list[Any] = [fields]
    for _ in range(MAX_NESTING):
        level = [
            child
            for parent in level
            for child in (parent.values() if type(parent) is dict else parent)
            if type(child) is dict or type(child) is list
        ]
        if not level:
            return False
    return True
