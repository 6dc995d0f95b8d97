"""`monitor replay`: the engine over files of events, or over a journal."""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from monitor.cli.options.source import add_source_arguments, named_sources, open_history
from monitor.engine.replay import Replay, tune_collector
from monitor.history.archive import FoundArchive, events_unless_archive
from monitor.history.sources import spooled
from monitor.model.errors import UserError
from monitor.model.outputs import Output

PROGRESS_FROM_BYTES = 2 * 1024 * 1024


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format", choices=("json", "table"), help="default: a table on a terminal, JSON Lines when piped"
    )
    add_source_arguments(parser, manager=False)


def run(args: argparse.Namespace) -> int:
    tune_collector()
    as_table = args.format == "table" or (args.format is None and sys.stdout.isatty())
    with _progress(args.files) as advance:
        batches = _outputs_by_event(args, advance)
        if as_table:
            from monitor.cli.render.output_table import OutputTable  # rich takes a while to import.

            table = OutputTable()
            for outputs in batches:
                table.show(outputs)
            table.finish()
            return 0
        stream, live = sys.stdout.buffer, "-" in args.files
        for outputs in batches:
            for output in outputs:
                stream.write(output.body + b"\n")
            if live and outputs:
                stream.flush()  # The writer may be waiting for this answer.
    return 0


def _outputs_by_event(
    args: argparse.Namespace, advance: Callable[[int], None] | None
) -> Iterator[list[Output]]:
    if named_sources(args) == ["FILE"] and not Path(args.files[0]).is_dir():
        try:
            yield from map(Replay().apply, events_unless_archive(args.files, advance))
            return
        except FoundArchive as found:
            if len(args.files) > 1:
                raise UserError("an exported journal is a whole history, so give it alone") from None
            if found.piped is not None:
                args.files = [spooled(line + b"\n" for line in found.piped)]
    yield from (step.outputs for step in open_history(args).steps())


@contextmanager
def _progress(files: Sequence[str]) -> Iterator[Callable[[int], None] | None]:
    size = sum(Path(file).stat().st_size for file in files if Path(file).is_file())
    if size < PROGRESS_FROM_BYTES or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task("Replaying", total=size)
        yield lambda count: bar.advance(task, count)
