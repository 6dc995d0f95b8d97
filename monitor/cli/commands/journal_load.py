"""`monitor journal load`: writes an export into an empty journal, to restore a service or to move it."""

import argparse
import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from monitor.cli.options.flags import add_kafka_options, is_inherited, kafka_connection
from monitor.cli.options.source import add_hash_option, moment
from monitor.history.archive import Archive
from monitor.history.sources import file_source
from monitor.model.errors import UserError, quote
from monitor.model.wire import DEFAULT_MANAGER

if TYPE_CHECKING:
    from monitor.history.load.loader import Destination, Loaded
    from monitor.history.load.plan import Contents
    from monitor.history.load.stops import Before

_SHOWN_BYTES = 200


def add_action(actions: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    summary = (
        "restore an export into an empty journal, on Kafka or in a data folder, before the service starts"
    )
    load = actions.add_parser("load", help=summary, description=summary)
    load.add_argument("file", metavar="FILE", help="an archive, as a folder or a file; - is standard input")
    add_hash_option(load)
    kind = load.add_mutually_exclusive_group()
    kind.add_argument(
        "--restore",
        dest="move",
        action="store_const",
        const=False,
        help="events may be lost, whatever the exported folder shows: start a generation, and block orders",
    )
    kind.add_argument(
        "--move",
        action="store_const",
        const=True,
        help="the service was stopped before the export, so nothing is lost: keep ids, and block no order",
    )
    load.add_argument(
        "--before",
        type=_before,
        action="append",
        default=[],
        metavar="[MANAGER:]SEQ|DATE",
        help="leave out a manager's events from that one on, or from the `day` that reached that date; "
        "a date alone is of every manager; may be repeated",
    )
    load.add_argument(
        "--left-out", type=Path, metavar="FILE", help="with --before, a new file for the events to send again"
    )
    # Not from MONITOR_DATA, which in a move names the folder that is being left.
    load.add_argument(
        "--data", type=Path, metavar="DIR", help="load into this data folder, and not into Kafka"
    )
    add_kafka_options(load)
    load.set_defaults(run_action=_load)


def _before(text: str) -> "Before":
    from monitor.history.load.stops import Before

    manager, _, place = text.rpartition(":")
    when = moment(place)
    return Before(manager or (DEFAULT_MANAGER if isinstance(when, int) else None), when)


def _load(args: argparse.Namespace) -> int:
    # Imported late: they bring the engine and much of the service.
    from monitor.history.load.loader import load_journal
    from monitor.history.load.plan import Contents
    from monitor.history.load.stops import find_stops

    source, opening = file_source([args.file]), _destination(args)
    if (archive := source.archive) is None:
        raise UserError(f"{source.name} is not an exported journal; `monitor publish` sends files of events")
    if args.left_out and not args.before:
        raise UserError("--left-out goes with --before")
    archive.fall_back_to(args.hash, is_move=args.move)
    stops = find_stops(archive, args.before)
    contents = Contents(archive, {manager: stop.offset for manager, stop in stops.items()})
    if args.hash:
        _check_hash(archive, args.hash)
    if args.left_out:
        _write_left_out(args.left_out, contents)
    with opening as destination:
        loaded = load_journal(destination, contents, args.move)
    for manager, stop in sorted(stops.items()):
        event = repr(stop.raw[:_SHOWN_BYTES].decode(errors="replace"))
        count = contents.left_out[manager]
        print(f"{quote(manager)} stops before event {stop.seq}, {event}: {count:,} left out.")
    _tell(destination.name, loaded)
    return 0


def _check_hash(archive: Archive, kept_hash: str) -> None:
    """A folder may have grown since the hash was kept."""
    later = archive.records_after(kept_hash)
    if later is None:
        raise UserError(f"the final hash of {archive.name} is {archive.final_hash}, not {kept_hash}")
    if later:
        print(f"monitor: warning: that hash does not vouch for the last {later:,} records", file=sys.stderr)


def _destination(args: argparse.Namespace) -> "AbstractContextManager[Destination]":
    if args.data is None:
        from monitor.history.load.kafka import KafkaJournal  # aiokafka is slow to import.

        return nullcontext(KafkaJournal(kafka_connection(args)))
    if args.broker and not is_inherited(args, "--broker"):
        raise UserError("load into one journal at a time, not --broker and --data")
    from monitor.history.load.folder import open_folder

    return open_folder(args.data)


def _write_left_out(path: Path, contents: "Contents") -> None:
    """The same load may be run again, so the file may be there already, whole or in part."""
    from monitor.history.load.left_out import LeftOut

    left_out = LeftOut(contents.archive, contents.stops)
    events = b"".join(left_out.lines)
    try:
        if path.exists() and not events.startswith(path.read_bytes()):
            raise UserError(f"{path} exists and holds something else: name a new file with --left-out")
        path.write_bytes(events)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None
    for note in left_out.notes(str(path)):
        print(note)


def _tell(name: str, loaded: "Loaded") -> None:
    plan, earlier, folder = loaded
    before = f", {earlier:,} of them from an earlier load" if earlier else ""
    print(
        f"{name} holds the archive's {plan.contents.entries.total():,} events{before}. Start `monitor serve`."
    )
    if not plan.generation:
        print("This is a move: ids go on as they were, and no order is blocked.")
        if folder:
            print(
                f"That assumes that no service has run on a copy of {folder}, which ends as the archive "
                "does. If one has, do not serve this journal: load an empty one with --restore."
            )
        return
    whose = ", ".join(map(quote, plan.restored)) if plan.is_move else "every manager"
    print(f"This is a restore of {whose}, as generation {plan.generation}. Orders are blocked.")
    for manager in plan.restored:
        if last := plan.contents.last_of.get(manager):
            print(f"The last event of {quote(manager)} came at {last.arrived.isoformat(timespec='seconds')}.")
    print("Start with --clock off, have later events sent again day by day, and have compliance `resume`.")
