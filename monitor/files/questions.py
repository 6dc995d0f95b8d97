"""A what-if's orders, events or terms, as people write them: one JSON value, JSON Lines or a blotter."""

import json
import re
from pathlib import Path
from tempfile import NamedTemporaryFile

from monitor.files.text import STDIN, decode_text, open_binary, read_bytes
from monitor.model import wire
from monitor.model.errors import UserError, quote
from monitor.model.wire import Fields

MAX_QUESTION_BYTES = 4 * 1024 * 1024
# White space and byte-order marks, in UTF-8 and UTF-16.
_BEFORE_JSON = b" \t\r\n\x00\xef\xbb\xbf\xfe\xff"
_WHOLE_OBJECT = re.compile(r"\s*\{.*\}\s*")  # A first line like this starts JSON Lines.


def is_table(path: str, piped: bytes | None) -> bool:
    """Whether the file is something other than JSON. `piped` is its content, if it can be read only once."""
    if path.lower().endswith((".json", ".jsonl")):
        return False
    if piped is None:
        with open_binary(path) as file:
            piped = file.read(1024)
    return piped.lstrip(_BEFORE_JSON)[:1] not in (b"{", b"[", b"")


def read_if_piped(path: str) -> bytes | None:
    return None if path != STDIN and Path(path).is_file() else read_bytes(path, MAX_QUESTION_BYTES)


def read_blotter(path: str, piped: bytes | None, fund: str | None) -> tuple[list[Fields], str]:
    """Its orders, and the importer's summary."""
    from monitor.files.imports.blotter.orders import import_orders  # The importers are slow to import.
    from monitor.files.imports.job import Job
    from monitor.files.tables.sheets import read_sheets

    job = Job(path, fund=fund)
    if piped is not None:
        with NamedTemporaryFile() as kept:
            kept.write(piped)
            kept.flush()
            try:
                job.sheets = read_sheets(kept.name)
            except UserError as error:
                raise UserError(str(error).replace(kept.name, job.file)) from None
    orders = import_orders(job)
    summary = f"{job.file}: " + "\n".join(job.summary.lines(False))
    if job.summary.is_incomplete:
        raise UserError(f"an answer for only some rows would mislead, and not all could be read of {summary}")
    return orders, summary


def parse_question(kind: str, data: bytes, name: str) -> Fields:
    """Orders may also come as a list, or one a line, and so may a scenario's events."""
    objects = parse_objects(data, name)
    if kind == "fills":
        return as_basket(objects)
    if kind == "scenario" and (len(objects) != 1 or "type" in objects[0]):
        return {"events": objects}
    if len(objects) != 1:
        raise UserError(f"{name} must be one JSON object")
    return objects[0]


def as_basket(objects: list[Fields]) -> Fields:
    is_basket = len(objects) == 1 and ("orders" in objects[0] or objects[0].get("type") == "basket")
    return objects[0] if is_basket else {"orders": objects}


def parse_objects(data: bytes, name: str) -> list[Fields]:
    """One object however it is laid out, a list of them, or one a line."""
    text = decode_text(data, name)
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip("\ufeff \t")]
    if not lines:
        raise UserError(f"{name} is empty")
    if len(lines) > 1 and _WHOLE_OBJECT.fullmatch(lines[0][1]):
        return [_object(line, f"{name}, line {number}") for number, line in lines]
    try:
        value = json.loads(text)
    except json.JSONDecodeError as error:
        raise UserError(f"{name}, line {error.lineno}: this is not JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        value = None  # It is too deep, or has a huge number, and `_object` says so.
    if not isinstance(value, list):
        return [_object(text, name)]
    items: list[object] = _object(f'{{"list":{text}}}', name)["list"]
    if not (objects := [item for item in items if isinstance(item, dict)]) or len(objects) < len(items):
        raise UserError(f"{name} must be a list of objects, not {quote(items)}")
    return objects


def _object(text: str, place: str) -> Fields:
    event = wire.decode(text.encode())
    if event.error is not None:
        raise UserError(f"{place}: {event.error}")
    # The parser keeps the last, and the engine would reject an event that had both.
    if (key := wire.ambiguous_key(event)) is not None:
        raise UserError(f"{place}: the field {quote(key)} is given twice, with different values")
    return event.fields
