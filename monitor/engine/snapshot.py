"""One manager's state as lines of JSON, and back. Derived sums are never stored: restoring rebuilds them."""

import json  # Not orjson: amounts are wider than 64 bits.
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from monitor.engine.manager import Manager
from monitor.engine.snapshot_sections import SECTIONS
from monitor.engine.stored.blotter import HELD
from monitor.engine.versions import FIRST_VERSION
from monitor.engine.watch.scan import NO_TRIGGER
from monitor.model.codec import codec_for
from monitor.model.dates import FIRST_DAY
from monitor.model.errors import UserError
from monitor.model.output_ids import id_prefix

FORMAT = 2  # Format 1 lacks some sections, and the last fields of some rows.


class SnapshotError(UserError):
    pass


def capture(manager: Manager) -> Iterator[bytes]:
    """Takes a copy now, and encodes it piece by piece. Every row is immutable, so a shallow copy will do."""
    head = {
        "format": FORMAT,
        "engine": manager.version,
        "manager": manager.name,
        "seq": manager.seq,
        "today": manager.today,
        "previous_day": manager.state.previous_day,
        "first_seq": manager.first_seq,
        "fills": manager.state.posted.arrivals,
        "four_eyes": manager.state.changes.four_eyes,
        "blocked_by_restore": manager.state.restores.blocking,
        "unwatched": bool(manager.state.to_watch),  # Between a mark and the next event.
    }
    return _pieces(head, [(name, iter(section.rows(manager.state))) for name, section in SECTIONS.items()])


def _pieces(head: dict[str, Any], sections: list[tuple[str, Iterator[Any]]]) -> Iterator[bytes]:
    yield _line(head)
    count = 0
    for name, rows in sections:
        encode = codec_for(SECTIONS[name].row).encode
        while piece := list(map(encode, islice(rows, SECTIONS[name].rows_in_piece))):
            count += 1
            yield _line([name, piece])
    yield _line(["end", count])


def _line(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()


def restore(pieces: Iterable[bytes]) -> Manager:
    try:
        lines = map(json.loads, pieces)
        head = next(lines)
        manager = _load(head, lines)
    except (ValueError, LookupError, TypeError, AttributeError, StopIteration) as error:
        raise SnapshotError(f"the snapshot is damaged ({error!r})") from error
    state = manager.state
    manager.out.id_prefix = id_prefix(manager.name, manager.generation)
    state.reference.update_calendar()
    state.blotter.find_carried(state.today or FIRST_DAY)
    state.review(state.portfolios.values())
    state.file_open_breaches()
    for orders in state.blotter.orders.values():
        for record in orders.values():
            if record.reserved or record.status == HELD:
                state.portfolios[record.order.fund].update(record)
    if not head.get("unwatched"):
        manager.watch.run(NO_TRIGGER)  # A first scan is slow and finds nothing. Spare the next event.
    return manager


def _load(head: dict[str, Any], lines: Iterator[Any]) -> Manager:
    if head["format"] not in range(1, FORMAT + 1):
        raise SnapshotError(
            f"the snapshot has format {head['format']!r}, and this release reads up to {FORMAT}"
        )
    manager = Manager(head["manager"], head.get("engine", FIRST_VERSION))
    manager.out.seq = head["seq"]
    manager.out.date = manager.state.today = head["today"]
    manager.state.previous_day, manager.first_seq = head.get("previous_day"), head.get("first_seq", 1)
    manager.state.posted.arrivals = head.get("fills", 0)
    manager.state.restores.blocking = head.get("blocked_by_restore", False)
    manager.state.changes.four_eyes = head.get("four_eyes", False)
    for count, (name, rows) in enumerate(lines):
        if name == "end" and rows == count:
            return manager
        section = SECTIONS[name]
        for row in map(codec_for(section.row).decode, rows):
            section.load(manager.state, *row)
    raise SnapshotError("the snapshot is cut short")
