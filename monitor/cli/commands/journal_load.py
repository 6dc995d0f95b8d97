"""`monitor journal load`: writes an export into an empty journal."""

import argparse

from monitor.cli.options.flags import add_kafka_options, kafka_connection
from monitor.cli.options.source import add_hash_option
from monitor.history.sources import file_source
from monitor.model.errors import UserError


def add_action(actions: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    summary = "write an export into an empty journal on Kafka, before the service starts"
    load = actions.add_parser("load", help=summary, description=summary)
    load.add_argument("file", metavar="FILE", help="an exported journal; - is standard input")
    add_hash_option(load)
    add_kafka_options(load)
    load.set_defaults(run_action=_load)


def _load(args: argparse.Namespace) -> int:
    from monitor.history.load import load_journal  # aiokafka is slow to import.

    source, connection = file_source([args.file]), kafka_connection(args)
    if source.archive is None:
        raise UserError(f"{source.name} is not an exported journal; `monitor publish` sends files of events")
    events, earlier = load_journal(connection, source.archive, args.hash)
    before = f", {earlier:,} of them from an earlier load" if earlier else ""
    print(
        f"{connection.topic('journal')} holds the archive's {events:,} events{before}. Start `monitor serve`."
    )
    return 0
