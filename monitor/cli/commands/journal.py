"""`monitor journal`: exports the journal for the archive, trims what is archived, or loads an export."""

import argparse
import os
import signal
import sys
from collections.abc import Iterator
from pathlib import Path
from threading import Event

from monitor.cli.commands import journal_load
from monitor.cli.options.flags import add_kafka_options, add_option
from monitor.cli.options.source import add_source_arguments, date, open_source
from monitor.engine.replay import tune_collector
from monitor.files.text import STDIN, display_name
from monitor.history.archive import PartitionRecord, write_archive
from monitor.history.backup.export import Exporter
from monitor.history.backup.layout import is_archive_folder
from monitor.history.backup.reader import SegmentedArchive
from monitor.history.backup.trim import plan_trim
from monitor.history.sources import Source
from monitor.model.errors import UserError
from monitor.model.journal import JournalError

_KEEP_THE_HASH = "Keep the final hash apart from the archive:"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    summary = "add what is new to an archive's folder, or write the whole journal as one file"
    export = actions.add_parser("export", help=summary, description=summary)
    target = export.add_mutually_exclusive_group()
    target.add_argument("--archive", metavar="DIR", help="the archive's folder, which is made if it is new")
    target.add_argument("-o", "--output", metavar="FILE", help="a new file (default: standard output)")
    export.add_argument("--follow", action="store_true", help="go on adding to the folder until stopped")
    add_source_arguments(export, manager=False)
    export.set_defaults(run_action=_export)
    summary = "remove from the journal the whole days that an archive holds"
    trim = actions.add_parser("trim", help=summary, description=summary)
    trim.add_argument("--archive", metavar="DIR", required=True, help="the archive's folder")
    trim.add_argument("--before", type=date, metavar="DATE", help="keep this day and the later ones")
    trim.add_argument("--dry-run", action="store_true", help="check, and only say what would be removed")
    add_option(trim, "--data", metavar="DIR", help="trim the journal in this data folder")
    add_kafka_options(trim)
    trim.set_defaults(run_action=_trim, files=[])
    journal_load.add_action(actions)


def run(args: argparse.Namespace) -> int:
    return int(args.run_action(args))


def _export(args: argparse.Namespace) -> int:
    # Beside --broker or --data, a FILE can only be meant as the archive to write.
    if (
        len(args.files) == 1
        and (args.broker or args.data)
        and not (args.output or args.archive)
        and not Path(args.files[0]).exists()
    ):
        args.output, args.files = args.files[0], []
    source = open_source(args)
    if args.output not in (None, STDIN) and (
        args.follow or args.output.endswith(("/", os.sep)) or Path(args.output).is_dir()
    ):
        args.archive = args.output
    if args.archive:
        return _export_to_folder(source, Path(args.archive), args.follow)
    if args.follow:
        raise UserError("--follow needs a folder to add to: name it with --archive DIR")
    if source.archive:
        raise UserError(f"{source.name} is an export already")
    if args.output not in (None, STDIN):
        count, digest = _write_file(source, Path(args.output))
    elif args.output is None and sys.stdout.isatty():
        raise UserError("name the archive with --output FILE, or redirect standard output")
    else:
        count, digest = write_archive(_unbroken(source), source.kind, sys.stdout.buffer.write)
    print(f"Exported {count:,} records. {_KEEP_THE_HASH}", file=sys.stderr)
    print(digest, file=sys.stderr if args.output in (None, STDIN) else sys.stdout)
    return 0


def _export_to_folder(source: Source, folder: Path, follow: bool) -> int:
    exporter = Exporter(source, folder)

    def tell_hash(digest: str) -> None:
        print(f"Added {exporter.added:,} records to {folder}. {_KEEP_THE_HASH}", file=sys.stderr)
        print(digest, flush=True)

    if not follow:
        tune_collector()
        exporter.once(tell_hash)
        return 0
    if source.kind not in ("broker", "data"):
        raise UserError(f"--follow needs --broker or --data: {source.name} does not grow")
    stop = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    exporter.follow(stop, tell_hash)
    return 0


def _trim(args: argparse.Namespace) -> int:
    if not (args.broker or args.data):
        raise UserError("name the journal to trim with --broker or --data")
    if not is_archive_folder(Path(args.archive)):
        raise UserError(
            f"{args.archive} is no archive's folder; `monitor journal export --archive` makes one"
        )
    source, archive = open_source(args), SegmentedArchive(args.archive, display_name(args.archive))
    with source.open_store() as store:
        for partition, first, offset, reason in plan_trim(store, source.kind, archive, args.before):
            if offset and not args.dry_run:
                store.trim(partition, offset)  # Also with nothing new, which finishes an interrupted trim.
            done = f"{'would remove' if args.dry_run else 'removed'} {offset - first:,} records"
            print(f"partition {partition}: {done}, up to offset {offset}; {reason}", flush=True)
    return 0


def _unbroken(source: Source) -> Iterator[PartitionRecord]:
    """A seal must not vouch for a journal that has lost records."""
    ends: dict[int, int] = {}
    for partition, offset, data in source.records(None):
        if offset != (expected := ends.get(partition, 0)):
            raise JournalError(f"partition {partition} of {source.name} lacks offset {expected}")
        ends[partition] = offset + 1
        yield partition, offset, data


def _write_file(source: Source, path: Path) -> tuple[int, str]:
    """The file has its name only once it is whole."""
    if path.exists():
        raise UserError(f"{display_name(str(path))} exists, and an archive is never overwritten")
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("xb") as file:
            try:
                result = write_archive(_unbroken(source), source.kind, file.write)
                file.flush()
                os.fsync(file.fileno())
                partial.rename(path)
            finally:
                partial.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"cannot write {display_name(str(path))}: {error.strerror}") from None
    return result
