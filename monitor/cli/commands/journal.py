"""`monitor journal`: exports the journal for the archive, or loads an export into Kafka."""

import argparse
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from monitor.cli.commands import journal_load
from monitor.cli.options.source import add_source_arguments, open_source
from monitor.files.text import STDIN, display_name
from monitor.history.archive import PartitionRecord, write_archive
from monitor.history.sources import Source
from monitor.model.errors import UserError
from monitor.model.journal import JournalError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    summary = "write the whole journal as one file with a hash chain"
    export = actions.add_parser("export", help=summary, description=summary)
    export.add_argument("-o", "--output", metavar="FILE", help="a new file (default: standard output)")
    add_source_arguments(export, manager=False)
    export.set_defaults(run_action=_export)
    journal_load.add_action(actions)


def run(args: argparse.Namespace) -> int:
    return int(args.run_action(args))


def _export(args: argparse.Namespace) -> int:
    # Beside --broker or --data, a FILE can only be meant as the archive to write.
    if (
        len(args.files) == 1
        and (args.broker or args.data)
        and not args.output
        and not Path(args.files[0]).exists()
    ):
        args.output, args.files = args.files[0], []
    source = open_source(args)
    if source.archive:
        raise UserError(f"{source.name} is an export already")
    if args.output not in (None, STDIN):
        count, digest = _write_file(source, Path(args.output))
    elif args.output is None and sys.stdout.isatty():
        raise UserError("name the archive with --output FILE, or redirect standard output")
    else:
        count, digest = write_archive(_unbroken(source), source.kind, sys.stdout.buffer.write)
    print(f"Exported {count:,} records. Keep the final hash apart from the archive:", file=sys.stderr)
    print(digest, file=sys.stderr if args.output in (None, STDIN) else sys.stdout)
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
