"""monitor serve: run the service."""

import argparse
import asyncio
import logging
import socket
from collections.abc import Callable
from contextlib import ExitStack
from datetime import time
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple

from monitor.cli.options.flags import add_kafka_options, add_option, kafka_connection, positive_integer
from monitor.cli.options.https import add_certificate_options, read_certificate, show_in_folder
from monitor.cli.options.service import chosen_flag
from monitor.cli.options.tokens import add_token_options, announce, load_tokens
from monitor.model.errors import UserError, quote
from monitor.model.wire import is_manager_name
from monitor.service.embedded.folder import DEFAULT_FOLDER, claim

if TYPE_CHECKING:
    from monitor.broker.connection import Connection
    from monitor.service.backend import Backend
    from monitor.service.worker import Worker
    from monitor.web.connections.https import Certificate
    from monitor.web.front import Front
    from monitor.web.tokens import Tokens

log = logging.getLogger(__name__)


class _Secrets(NamedTuple):
    tokens: "Tokens"
    made_token: str | None
    certificate: "Certificate | None"


class _Mode(NamedTuple):
    make_backend: Callable[[], "Backend"]  # Called later, on the event loop.
    address: str
    connection: "Connection | None" = None
    folder: Path | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_option(
        parser, "--listen", type=_address, default="127.0.0.1:8080", metavar="HOST:PORT", help="for HTTP"
    )
    add_option(
        parser, "--data", metavar="DIR", help=f"with no --broker, the folder to use; else ./{DEFAULT_FOLDER}"
    )
    parser.add_argument("--demo", action="store_true", help="play sample traffic, on a scratch folder")
    add_option(
        parser, "--managers", type=_names, metavar="A,B", help="reject the events of any manager but these"
    )
    add_option(
        parser, "--deployment", metavar="NAME", help="in the metrics; else PREFIX@BROKERS, or HOST:FOLDER"
    )
    add_token_options(parser)
    add_option(
        parser,
        "--idle-timeout",
        type=positive_integer,
        default=75,
        metavar="N",
        help="close an HTTP connection after so many idle seconds",
    )
    add_certificate_options(parser)
    add_option(
        parser,
        "--log-level",
        choices=("debug", "info", "warning", "error"),
        default="info",
        help="the least level logged",
    )
    add_option(parser, "--log-format", choices=("json", "text"), default="json", help="of the log")
    clock = parser.add_argument_group("the clock, in Asia/Shanghai")
    add_option(clock, "--clock", choices=("on", "off"), default="on", help="publish `day` and `close`")
    add_option(
        clock, "--day-at", type=_time, default="06:00", metavar="HH:MM", help="when a trading day starts"
    )
    add_option(clock, "--close-at", type=_time, default="17:30", metavar="HH:MM", help="when it closes")
    recovery = parser.add_argument_group("recovery")
    for flag, default, meaning in (
        ("--snapshot-events", 20_000, "take a snapshot after so many events"),
        ("--snapshot-seconds", 60, "or after so long"),
        ("--stall-timeout", 120, "exit after so many seconds of an outage"),
        ("--drain-timeout", 50, "after SIGTERM, finish the work in hand for so many seconds at most"),
    ):
        add_option(recovery, flag, type=positive_integer, default=default, metavar="N", help=meaning)
    add_kafka_options(parser)
    _add_worker_options(parser)


def _add_worker_options(parser: argparse.ArgumentParser) -> None:
    workers = parser.add_argument_group("workers on Kafka")
    add_option(workers, "--role", choices=("both", "sequencer", "engine"), default="both", help="what to run")
    add_option(
        workers, "--advertise", metavar="URL", help="where others reach this worker, if not at --listen"
    )
    add_option(
        workers,
        "--epoch",
        type=_epoch,
        default=0,
        metavar="N",
        help="raise it when the service says so, to read the inbound topics again",
    )


def _address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not (port.isascii() and port.isdigit() and len(port) <= 5 and int(port) < 65536):
        raise argparse.ArgumentTypeError(f"must be HOST:PORT, not {quote(text)}")
    return host.strip("[]") or "127.0.0.1", int(port)


def _time(text: str) -> time:
    try:
        hour, minute = map(int, text.split(":"))
        return time(hour, minute)
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError(f"must be a time such as 17:30, not {quote(text)}") from None


def _names(text: str) -> tuple[str, ...]:
    names = [name.strip() for name in text.replace("，", ",").split(",")]
    if not all(map(is_manager_name, names)):
        raise argparse.ArgumentTypeError(
            f"must be managers' names with commas between them, not {quote(text)}"
        )
    return tuple(dict.fromkeys(names))


def _epoch(text: str) -> int:
    return 0 if text == "0" else positive_integer(text)


def run(args: argparse.Namespace) -> int:
    from monitor.service.process import note_hangups, run_process

    hung_up = note_hangups()
    # Imported here so that --help does not wait for Faust.
    from monitor.service.guards import Guards
    from monitor.service.logs import configure_logs
    from monitor.service.replica import SnapshotPolicy
    from monitor.service.worker import Worker

    if args.close_at <= args.day_at:
        raise UserError("--close-at must be later than --day-at")
    if args.demo:
        args.clock, args.log_format, args.log_level = "off", "text", "warning"
        args.managers = None
    configure_logs(args.log_level, args.log_format)
    secrets = _Secrets(*load_tokens(args), read_certificate(args))
    if secrets.certificate and secrets.certificate.flaw:
        log.warning("%s", secrets.certificate.flaw)  # No reason to leave orders on Kafka unanswered.
    policy = SnapshotPolicy(args.snapshot_events, args.snapshot_seconds)
    worker = Worker(policy, args.stall_timeout, Guards(args.clock == "on", args.managers, args.day_at))
    worker.drain_seconds = args.drain_timeout
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(*args.listen))
        mode = _choose_mode(args, worker, args.advertise or _url(args, listener), stack)
        worker.metrics.deployment = args.deployment or _deployment_name(args, mode)
        if mode.folder:
            show_in_folder(mode.folder, secrets.certificate)
        return run_process(_serve(args, worker, mode, secrets, listener, hung_up), worker.stop)


def _choose_mode(args: argparse.Namespace, worker: "Worker", address: str, stack: ExitStack) -> _Mode:
    flag = chosen_flag(args, "--demo", "--broker", "--data")
    if flag == "--broker":
        from monitor.service.kafka.backend import KafkaBackend

        connection = kafka_connection(args)
        return _Mode(
            lambda: KafkaBackend(worker, connection, address, args.role, args.epoch), address, connection
        )
    from monitor.service.embedded.runtime import EmbeddedRuntime

    if args.role != "both" or args.epoch:
        raise UserError("--role and --epoch are for workers on Kafka, and need --broker")
    scratch = flag == "--demo" and stack.enter_context(TemporaryDirectory(prefix="monitor-demo-"))
    folder = Path(scratch or args.data or DEFAULT_FOLDER)
    stack.enter_context(claim(folder, address))
    log.info("no broker is named, so the journal is in %s", folder.absolute())
    return _Mode(lambda: EmbeddedRuntime(worker, folder, address), address, folder=folder)


def _deployment_name(args: argparse.Namespace, mode: _Mode) -> str:
    if mode.connection:
        return f"{mode.connection.prefix}@{','.join(sorted(mode.connection.servers))}"
    assert mode.folder is not None
    # A name on disk need not be UTF-8, and a label must.
    folder = "demo" if args.demo else bytes(mode.folder.resolve()).decode(errors="replace")
    return f"{socket.gethostname()}:{folder}"


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        raise UserError(f"cannot listen on {quote(host)}, port {port}: {error}; change --listen") from None


def _url(args: argparse.Namespace, listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    if host in ("0.0.0.0", "::"):
        host = socket.gethostname()
    scheme = "http" if args.https_cert is None else "https"
    return f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"


async def _serve(
    args: argparse.Namespace,
    worker: "Worker",
    mode: _Mode,
    secrets: _Secrets,
    listener: socket.socket,
    hung_up: asyncio.Event,
) -> None:
    from monitor.service.clock import Clock
    from monitor.service.kafka.roster import WorkerRoster
    from monitor.web.front import Front
    from monitor.web.traffic import Traffic

    def fingerprint() -> str | None:
        return front.certificate.fingerprint if front.certificate else None

    backend, url, made_token = mode.make_backend(), _url(args, listener), secrets.made_token
    roster = WorkerRoster(worker, mode.connection, mode.address, fingerprint) if mode.connection else None
    front = Front(worker, backend, secrets.tokens, secrets.certificate, Traffic(args.idle_timeout, roster))
    await front.start(listener)
    worker.spawn(_reload_at_each(hung_up, args, front, made_token, mode.folder))
    log.info("listening on %s", url)
    if args.demo:
        from monitor.cli.commands.serve_demo import play_demo

        worker.spawn(play_demo(backend, lambda: announce(args, url, made_token)))
    elif made_token:
        announce(args, url, made_token)
    if args.clock == "on":
        clock = Clock(worker, backend, args.day_at, args.close_at)
        worker.why_behind = clock.why_behind
        worker.spawn(clock.run())
    seconds_left = 0.0  # A worker that has failed makes way at once.
    try:
        await worker.run(backend)
        deadline = (worker.stopped_at or 0) + args.drain_timeout
        await worker.metrics.wait_until_losses_are_scraped(deadline - monotonic())
        seconds_left = deadline - monotonic()
    finally:
        await front.close(seconds_left)


async def _reload_at_each(
    hung_up: asyncio.Event,
    args: argparse.Namespace,
    front: "Front",
    made_token: str | None,
    folder: Path | None,
) -> None:
    """The tokens and the certificate are taken or refused apart: a bad one must not hold up a revocation."""
    while await hung_up.wait():
        hung_up.clear()
        try:
            tokens, _ = await asyncio.to_thread(load_tokens, args, made_token)
        except UserError as error:
            log.error("kept the old tokens: %s", error)
        else:
            front.replace_tokens(tokens)
            log.info("reloaded the tokens", extra={"tokens": len(tokens.grants)})
        try:
            certificate = await asyncio.to_thread(read_certificate, args)
            if certificate and certificate.flaw:
                raise UserError(certificate.flaw)
        except UserError as error:
            log.error("kept the old certificate: %s", error)
        else:
            if certificate:
                front.certificate = certificate
                if folder:
                    show_in_folder(folder, certificate)
                log.info("reloaded the certificate", extra={"sha256": certificate.fingerprint})
