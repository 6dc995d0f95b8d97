"""The messages in a log, whatever stands before them and between their fields."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import simplefix
from simplefix.errors import ParsingError

from monitor.files.imports.summary import Summary
from monitor.files.tables.cells import Unreadable
from monitor.files.text import GBK, decode_text, display_name, is_gbk, read_bytes, wide_encoding
from monitor.model.errors import UserError

T = TypeVar("T")

MAX_LOG_BYTES = 512 * 1024 * 1024
MAX_MESSAGE_BYTES = 64 * 1024

_SOH = b"\x01"
_BEGIN = re.compile(rb"8=FIXT?\.\d\.\d(.{1,8}?(?=(?:9|35)=)|\D{1,8}(?=\d+=))|8=FIX")
_MID_MESSAGE = re.compile(rb"(?<!\d)10=\d{3}\D{0,8}$")
_TRAILER = re.compile(rb"\x0110=(\d{1,3})(?!\d)")
_TYPE = re.compile(rb"\x0135=(\w+)")
_READ_TYPES = (b"D", b"F", b"G", b"8", b"9", b"3", b"j")
_SESSION_TYPES = (b"0", b"1", b"2", b"4", b"5", b"A")
_PARTY_ID, _PARTY_ROLE = 448, 452


class FixMessage(NamedTuple):
    file: str
    line: int
    fields: dict[int, str]  # The first value of each tag.
    parties: dict[str, str]  # By role.

    def text(self, *tags: int) -> str:
        """The value of the first of these tags that the message has."""
        return next((self.fields[tag] for tag in tags if self.fields.get(tag)), "")

    def get(self, tag: int, parse: Callable[[str], T]) -> T | None:
        try:
            return parse(self.fields[tag]) if self.fields.get(tag) else None
        except Unreadable as error:
            raise self.error(f"tag {tag}: {error}") from None

    def need(self, tag: int, parse: Callable[[str], T]) -> T:
        value = self.get(tag, parse)
        if value is None:
            raise self.error(f"this message of type {self.text(35)} lacks tag {tag}")
        return value

    def error(self, cause: str) -> UserError:
        return UserError(f"{self.file}, line {self.line}: {cause}")


def read_messages(path: str, summary: Summary, ignore_checksums: bool) -> Iterator[FixMessage]:
    """The messages about orders."""
    file = display_name(path)
    data = read_bytes(path, MAX_LOG_BYTES)
    if wide_encoding(data):
        data = decode_text(data, file).encode()
    lines = data.splitlines()
    encoding = GBK if is_gbk(lines) else "utf-8"
    frames = [(number, frame) for number, line in enumerate(lines, 1) for frame in _frames(line)]
    if not frames:
        raise UserError(f"{file}: no FIX message was found; each begins with 8=FIX")
    sound = [_has_sound_checksum(frame) for _, frame in frames]
    # In a log that was masked or written by hand, a wrong checksum or none is no sign of damage.
    is_verbatim = 2 * sum(sound) >= len(sound) and not ignore_checksums
    has_trailers = 2 * sum(1 for _, frame in frames if _TRAILER.search(frame)) >= len(frames)
    for (number, frame), is_sound in zip(frames, sound, strict=True):
        kind = match[1] if (match := _TYPE.search(frame)) else None
        if kind and kind not in _READ_TYPES:
            if kind not in _SESSION_TYPES:
                summary.note("message types that are not read", f"35={kind.decode()}")
            continue
        message = FixMessage(file, number, {}, {})
        if kind is None or (has_trailers and not _TRAILER.search(frame)):
            raise message.error("the message is cut short, or broken over several lines")
        if not is_sound and is_verbatim:
            raise message.error(
                "the checksum is wrong, so the message was changed; --ignore-checksums reads it"
            )
        if not is_sound:
            summary.note("checksums are wrong or missing, so damage cannot be told from editing")
        yield _parse(message, frame, encoding)


def _frames(line: bytes) -> Iterator[bytes]:
    """Each message on a line, with SOH between its fields, up to the end of its checksum."""
    starts = list(_BEGIN.finditer(line))
    # 58=FIX... is a text that mentions FIX, not the start of a message.
    starts = [start for start in starts if start[1] or not line[start.start() - 1 : start.start()].isdigit()]
    if not starts and _MID_MESSAGE.search(line):
        yield b""  # The end of a message whose start is lost.
    for start, end in zip(starts, [*(start.start() for start in starts[1:]), len(line)], strict=False):
        frame = line[start.start() : end]
        if start[1] and start[1] != _SOH:
            frame = re.sub(re.escape(start[1]) + rb"(?=\d+=|\s*$)", _SOH, frame)
        trailer = _TRAILER.search(frame)
        yield frame[: trailer.end()] if trailer else frame.rstrip().rstrip(_SOH)


def _has_sound_checksum(frame: bytes) -> bool:
    trailer = _TRAILER.search(frame)
    if trailer is None:
        return False
    body = frame[: trailer.start() + 1]
    if sum(body) % 256 == int(trailer[1]):
        return True
    # The log may have been saved in another encoding than the wire's.
    recoded = (body.decode(old, "replace").encode(new) for old, new in (("utf-8", GBK), (GBK, "utf-8")))
    return not body.isascii() and any(sum(other) % 256 == int(trailer[1]) for other in recoded)


def _parse(message: FixMessage, frame: bytes, encoding: str) -> FixMessage:
    if len(frame) > MAX_MESSAGE_BYTES:
        raise message.error("the message is longer than the limit of 64 KiB")
    parser = simplefix.FixParser(allow_empty_values=True)
    parser.append_buffer(frame + (_SOH if _TRAILER.search(frame) else b"\x0110=000\x01"))
    try:
        parsed = parser.get_message()
    except (ParsingError, ValueError):
        parsed = None
    if parsed is None:
        raise message.error("the message is not made of tag=value fields, or a length in it is wrong")
    party = ""
    for tag, raw in parsed:
        value = raw.decode(encoding, "replace").strip()
        message.fields.setdefault(tag, value)
        if tag == _PARTY_ID:
            party = value
        elif tag == _PARTY_ROLE:
            message.parties.setdefault(value, party)
    return message
