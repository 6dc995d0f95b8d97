"""The events of JSON Lines files as users save them, one at a time."""

import codecs
from collections.abc import Callable, Iterable, Iterator, Sequence
from io import BufferedIOBase
from itertools import chain

from monitor.files.text import (
    GBK,
    check_readable,
    is_chinese_utf8,
    is_gbk,
    open_binary,
    refuse_packed,
    wide_encoding,
)
from monitor.model.wire import MAX_EVENT_BYTES

_CHUNK_BYTES = 256 * 1024
_KEPT_BYTES = MAX_EVENT_BYTES + 1  # One byte over, so that the engine sees that it is too long.

# A flaw in UTF-16 becomes a byte that is not UTF-8, so that the engine rejects that line alone.
_MARK_FLAW = "monitor.mark_flaw"
codecs.register_error(_MARK_FLAW, lambda error: ("\udcff", getattr(error, "end", 0)))

Progress = Callable[[int], None]


def read_events(paths: Sequence[str], progress: Progress | None = None) -> Iterator[bytes]:
    """Each line that is not blank, in UTF-8 and without its end. `-` is standard input.

    A line that cannot be decoded is passed on as it is. `progress` gets the size of each piece read.
    """
    for path in paths:
        check_readable(path)
    return chain.from_iterable(batch for path in paths for batch in _batches_of(path, progress))


def _batches_of(path: str, progress: Progress | None) -> Iterator[list[bytes]]:
    with open_binary(path) as file:
        yield from _from_gbk(_split_lines(_from_wide(_chunks(file, progress), path)))


def _chunks(file: BufferedIOBase, progress: Progress | None) -> Iterator[bytes]:
    # read1 returns what has arrived, so a pipe's lines are not kept waiting.
    while chunk := file.read1(_CHUNK_BYTES):
        if progress:
            progress(len(chunk))
        yield chunk


def _from_wide(chunks: Iterator[bytes], path: str) -> Iterator[bytes]:
    start = b""
    while len(start) < 4 and not start.endswith(b"\n") and (chunk := next(chunks, b"")):
        start += chunk
    refuse_packed(start, path)
    encoding = wide_encoding(start)
    if encoding is None:
        yield from chain([start], chunks)
    else:
        for text in codecs.iterdecode(chain([start], chunks), encoding, _MARK_FLAW):
            yield text.encode(errors="surrogateescape")


def _split_lines(chunks: Iterable[bytes]) -> Iterator[list[bytes]]:
    """The complete lines of each chunk. A CRLF that falls between two chunks only adds a blank line."""
    unfinished = bytearray()
    for chunk in filter(None, chunks):
        lines = chunk.splitlines()
        rest = b"" if chunk.endswith((b"\n", b"\r")) else lines.pop()
        if lines and unfinished:
            lines[0] = bytes(unfinished + lines[0][: _KEPT_BYTES - len(unfinished)])
            unfinished.clear()
        unfinished += rest[: _KEPT_BYTES - len(unfinished)]
        yield _without_blanks(lines)
    yield _without_blanks([bytes(unfinished)])


def _without_blanks(lines: list[bytes]) -> list[bytes]:
    return [event for line in lines if (event := line if line[:1] == b"{" else _unless_blank(line))]


def _unless_blank(line: bytes) -> bytes:
    if len(line) > MAX_EVENT_BYTES:
        return line
    # Files that were joined with `cat` have byte-order marks in the middle.
    line = line.removeprefix(codecs.BOM_UTF8)
    return line if line.decode(errors="replace").strip().strip("\x1a") else b""


def _from_gbk(batches: Iterator[list[bytes]]) -> Iterator[list[bytes]]:
    """The first batch that shows its encoding settles it for the rest of the file."""
    for batch in batches:
        if all(map(bytes.isascii, batch)):
            yield batch
        elif any(map(is_chinese_utf8, batch)):
            yield from chain([batch], batches)
        elif is_gbk(batch):
            for lines in chain([batch], batches):
                yield _without_blanks([_gbk_to_utf8(line) for line in lines])
        else:
            yield batch


def _gbk_to_utf8(line: bytes) -> bytes:
    if line.isascii() or len(line) > MAX_EVENT_BYTES or is_chinese_utf8(line):
        return line
    try:
        return line.decode(GBK).removeprefix("\ufeff").encode()[:_KEPT_BYTES]
    except UnicodeDecodeError:
        return line
