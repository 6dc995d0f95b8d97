"""`monitor topics`: creates the Kafka topics, and prints each role's ACLs."""

import argparse
import asyncio
import shlex
import sys

from monitor.broker.acls import Acl, desks_write, grants
from monitor.broker.connection import check_prefix
from monitor.broker.declarations import DAY_MS, declared_roles
from monitor.broker.settings import LEAST_MESSAGE_BYTES
from monitor.broker.topics import Caps, Outcome, apply_topics, settings_applied
from monitor.cli.options.flags import (
    add_kafka_options,
    add_option,
    add_prefix_option,
    kafka_connection,
    positive_integer,
)
from monitor.model.errors import UserError, quote, suggest

_LAYOUT_FLAGS = {
    "--journal-partitions": "the most workers that can share the managers; fixed once the journal exists",
    "--inbound-partitions": "of each inbound topic; more than 1 needs producers that key alike",
    "--replicas": "of each new topic; without it 3, or as many as there are brokers",
}
_CAP_FLAGS = {
    "--max-message-bytes": "the largest max.message.bytes that it allows",
    "--max-retention-days": "the longest that it keeps a record",
}


def _settings(text: str) -> tuple[str, ...]:
    names, known = tuple(name.strip() for name in text.split(",")), settings_applied()
    for name in names:
        if name not in known:
            raise argparse.ArgumentTypeError(
                f"{quote(name)} is no setting that is applied; {suggest(name, known)}"
            )
    return names


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    summary = "create the missing topics, restore required settings and report other differences"
    apply = actions.add_parser("apply", help=summary, description=summary)
    for flag, meaning in _LAYOUT_FLAGS.items():
        add_option(apply, flag, type=positive_integer, metavar="N", help=meaning)
    caps = apply.add_argument_group("for a managed broker")
    for flag, meaning in _CAP_FLAGS.items():
        add_option(caps, flag, type=positive_integer, metavar="N", help=meaning)
    add_option(caps, "--leave", type=_settings, metavar="A,B", help="settings that it lets nobody set")
    add_kafka_options(apply)
    summary = "print the kafka-acls commands that give each role what it needs"
    acls = actions.add_parser("acls", help=summary, description=summary)
    add_prefix_option(acls)
    acls.add_argument(
        "--principal",
        action="append",
        default=[],
        metavar="ROLE=PRINCIPAL",
        help=f"a role's account, if it is not User:ROLE; the roles are {', '.join(declared_roles())}",
    )
    acls.add_argument(
        "--compliance-over-http",
        action="store_true",
        help="let the service alone write the compliance topic, so that every `by` is a token's name",
    )


def run(args: argparse.Namespace) -> int:
    return _apply(args) if args.action == "apply" else _print_acls(args)


def _apply(args: argparse.Namespace) -> int:
    layout = (args.journal_partitions, args.inbound_partitions, args.replicas)
    if args.max_message_bytes and args.max_message_bytes < LEAST_MESSAGE_BYTES:
        raise UserError(f"--max-message-bytes must be at least {LEAST_MESSAGE_BYTES}")
    retention_ms = args.max_retention_days and args.max_retention_days * DAY_MS
    caps = Caps(args.max_message_bytes, retention_ms, args.leave or ())
    outcomes = asyncio.run(apply_topics(kafka_connection(args), *layout, caps))
    width = max(len(outcome.topic) for outcome in outcomes)
    for outcome in outcomes:
        shape = f"partitions={outcome.partitions} replicas={outcome.replicas}"
        print(f"{outcome.topic:{width}}  {_state(outcome):9}  {shape}")
        for change in outcome.corrected:
            print(f"  corrected: {change}")
        for difference in outcome.drift + outcome.conflicts:
            print(f"  left alone: {difference}")
        for risk in outcome.risks:
            print(f"  unsafe: {risk}")
    if any(outcome.conflicts for outcome in outcomes):
        print(
            "monitor: a partition count differs, and is never changed: that would move managers away from "
            "their history. The inbound topics must agree, as must the journal and the snapshots.",
            file=sys.stderr,
        )
        return 1
    return 0


def _state(outcome: Outcome) -> str:
    if outcome.created:
        return "created"
    if outcome.drift or outcome.conflicts:
        return "differs"
    return "corrected" if outcome.corrected else "unchanged"


def _print_acls(args: argparse.Namespace) -> int:
    check_prefix(args.prefix)
    principals = {role: [f"User:{role}"] for role in declared_roles()} | _principals(args.principal)
    withheld = desks_write(args.prefix) if args.compliance_over_http else None
    if withheld and (shared := set(principals["compliance"]) & set(principals["monitor"])):
        raise UserError(f"--compliance-over-http: {quote(min(shared))} is the service's account too")
    print("# Run this with sh, followed by the flags that let kafka-acls.sh log in as an administrator:")
    print("#   sh acls.sh --bootstrap-server HOST:PORT --command-config admin.properties")
    print("set -e")
    for role, meaning in declared_roles().items():
        print(f"\n# {role}. {meaning}")
        for grant in grants(role, args.prefix):
            # Removed, and not just left out: an earlier script may have granted it.
            action = "--remove --force" if grant == withheld else "--add"
            print(_command(action, principals[role], grant))
    if withheld:
        print("\n# Check in this list that no account but the service's has WRITE or ALL.")
        print(f'kafka-acls.sh "$@" --list --resource-pattern-type match --topic {withheld.names[0]}')
    return 0


def _principals(pairs: list[str]) -> dict[str, list[str]]:
    principals: dict[str, list[str]] = {}
    for pair in pairs:
        role, _, principal = pair.partition("=")
        if role not in declared_roles():
            raise UserError(f"--principal: {quote(role)} is not a role; {suggest(role, declared_roles())}")
        principal_type, _, name = principal.partition(":")
        if not (principal_type.isalpha() and name and name.isprintable()):
            raise UserError(f"--principal must look like {role}=User:NAME, not {quote(pair)}")
        principals.setdefault(role, []).append(principal)
    return principals


def _command(action: str, principals: list[str], grant: Acl) -> str:
    def each(flag: str, values: list[str] | tuple[str, ...]) -> str:
        return " ".join(f"{flag} {shlex.quote(value)}" for value in values)

    return (
        f'kafka-acls.sh "$@" {action} {each("--allow-principal", principals)} '
        f"{each('--operation', grant.operations)} \\\n"
        f"  --resource-pattern-type {grant.pattern} {each(f'--{grant.resource}', grant.names)}"
    )
