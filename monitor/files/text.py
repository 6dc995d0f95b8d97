"""Opening users' files and telling their encoding. Every reader goes through here."""

import codecs
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BufferedIOBase
from typing import cast

from monitor.model.errors import UserError

STDIN = "-"
GBK = "gb18030"  # A superset, so it also reads GB2312.

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# The UTF-8 of a byte-order mark, a Chinese character or full-width punctuation.
_CHINESE_UTF8 = re.compile(rb"[\xe3-\xe9\xef][\x80-\xbf]{2}")
# How each starts. No text does.
_PACKINGS = {
    "gzip": rb"\x1f\x8b",
    "compress": rb"\x1f\x9d",
    "bzip2": rb"BZh[1-9]1AY&SY",
    "xz": rb"\xfd7zXZ",
    "zstd": rb"\x28\xb5\x2f\xfd",
    "lz4": rb"\x04\x22\x4d\x18",
    "zip": rb"PK\x03\x04",
    "7z": rb"7z\xbc\xaf\x27\x1c",
    "rar": rb"Rar!\x1a\x07",
    "tar": rb"(?s).{257}ustar(\x0000|  \x00)",
}


def display_name(path: str) -> str:
    if path == STDIN:
        return "standard input"
    return path if path.isprintable() else repr(path)


def check_readable(path: str) -> None:
    """Does not open the file: a named pipe can be opened only once."""
    if path == STDIN:
        return
    # os.path rather than pathlib, which is slow to import.
    if not os.path.exists(path):  # noqa: PTH110
        raise UserError(f"{display_name(path)}: no such file")
    if os.path.isdir(path):  # noqa: PTH112
        raise UserError(f"{display_name(path)}: this is a folder, not a file")
    if not os.access(path, os.R_OK):
        raise UserError(f"{display_name(path)}: permission denied")


@contextmanager
def open_binary(path: str) -> Iterator[BufferedIOBase]:
    check_readable(path)
    try:
        if path == STDIN:
            yield cast(BufferedIOBase, sys.stdin.buffer)
        else:
            with open(path, "rb") as file:  # noqa: PTH123
                yield file
    except OSError as error:
        raise UserError(f"{display_name(path)}: {error.strerror or error}") from None


def refuse_packed(start: bytes, path: str) -> None:
    for packing, mark in _PACKINGS.items():
        if re.match(mark, start):
            raise UserError(f"{display_name(path)} is packed with {packing}: unpack it first")


def read_bytes(path: str, max_bytes: int) -> bytes:
    with open_binary(path) as file:
        data = file.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise UserError(f"{display_name(path)}: the file is larger than the limit of {size_text(max_bytes)}")
    return data


def size_text(size: int) -> str:
    for unit, name in ((1 << 20, "MiB"), (1 << 10, "KiB")):
        if size % unit == 0:
            return f"{size // unit} {name}"
    return f"{size} bytes"


def read_text(path: str, max_bytes: int) -> str:
    """A whole file in UTF-8, UTF-16, UTF-32 or GBK, without its byte-order mark and with \\n line ends."""
    return decode_text(read_bytes(path, max_bytes), display_name(path))


def decode_text(data: bytes, name: str) -> str:
    encoding = wide_encoding(data) or (GBK if is_gbk(data.splitlines()) else "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = len((data[: error.start].decode(encoding) + ".").splitlines())
        raise UserError(
            f"{name}, line {line}: the text is not UTF-8, UTF-16 or GBK throughout; save the file as UTF-8"
        ) from None
    # Old DOS tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark. With no mark, UTF-16 shows in the zero halves of ASCII characters."""
    for mark, encoding in _WIDE_MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:4096]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) < max(2, len(sample) // 16) or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def is_chinese_utf8(line: bytes) -> bool:
    """A few GBK characters can pass for UTF-8 by chance, but then as Latin or Greek letters."""
    return _CHINESE_UTF8.search(line) is not None and _is_utf8(line)


def is_gbk(lines: Sequence[bytes]) -> bool:
    """Whether these lines are beyond doubt Chinese text in GBK, and not UTF-8 with a flaw."""
    foreign = [line for line in lines if not line.isascii()]
    if all(map(_is_utf8, foreign)) or any(map(is_chinese_utf8, foreign)):
        return False
    joined = b"\n".join(foreign)
    text = joined.decode(GBK, errors="replace")
    ascii_count = len(text.encode("ascii", errors="ignore"))
    # Nearly any bytes decode as GBK. Real Chinese keeps to the common characters, those of GB2312.
    common_count = (len(text.encode("gb2312", errors="ignore")) - ascii_count) // 2
    if common_count < 0.75 * (len(text) - ascii_count):
        return False
    # UTF-8 with a flaw in every line still consists mostly of sound three-byte characters.
    return 3 * len(_CHINESE_UTF8.findall(joined)) < 0.6 * (len(joined) - ascii_count)


def _is_utf8(line: bytes) -> bool:
    try:
        line.decode()
    except UnicodeDecodeError:
        return False
    return True
