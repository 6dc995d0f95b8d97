"""Records and shows the golden outputs: `python -m tests.golden --help`."""

import argparse
import sys

from monitor.model.journal import JournalError
from tests.golden import outputs, views
from tests.golden.journals import pinned_journals


def record(args: argparse.Namespace) -> None:
    try:
        print(f"Wrote {outputs.record(args.version)}")
    except (outputs.Frozen, JournalError) as error:
        sys.exit(str(error))


def record_views(_: argparse.Namespace) -> None:
    lost = views.record()
    print(*lost, f"Wrote {views.VIEWS}. Pinned values that changed or went: {len(lost)}.", sep="\n")


def show(args: argparse.Namespace) -> None:
    for name, pinned in pinned_journals().items():
        if name.startswith(args.journals):
            for offset, outcome in enumerate(pinned.under(args.version).replay()):
                print(pinned.describe(offset), *(f"  {line}" for line in outcome or ()), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tests.golden")
    commands = parser.add_subparsers(required=True)

    command = commands.add_parser("record", help="pin what an unreleased version of the engine now puts out")
    command.add_argument("version", type=int)
    command.set_defaults(run=record)

    command = commands.add_parser("record-views", help="pin what commands, reports and routes now show")
    command.set_defaults(run=record_views)

    command = commands.add_parser("show", help="print events and their outputs, to compare two checkouts")
    command.add_argument("version", type=int)
    command.add_argument("journals", nargs="?", default="", help="the start of their names, like duties/")
    command.set_defaults(run=show)

    args = parser.parse_args()
    args.run(args)


if __name__ == "__main__":
    main()
