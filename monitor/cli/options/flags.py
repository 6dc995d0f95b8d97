"""Flags that are also MONITOR_* variables, and the flags of every command that talks to Kafka."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from monitor.model.errors import UserError, quote, suggest

if TYPE_CHECKING:
    import ssl

    from monitor.broker.connection import Connection, Login

SASL_MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")

_SWITCH_WORDS = {
    **dict.fromkeys(("1", "true", "yes", "on"), True),
    **dict.fromkeys(("0", "false", "no", "off"), False),
}


def _variable(flag: str) -> str:
    return "MONITOR_" + flag.removeprefix("--").replace("-", "_").upper()


class _Typed(argparse.Action):
    """Stores a value, and that it came from the command line: a variable may hold the same."""

    def __call__(self, _: object, namespace: argparse.Namespace, values: object, __: object = None) -> None:
        setattr(namespace, self.dest, values)
        namespace.typed_flags = {*getattr(namespace, "typed_flags", ()), *self.option_strings}


def is_inherited(args: argparse.Namespace, flag: str) -> bool:
    """Whether an option has its value from its variable."""
    return bool(os.environ.get(_variable(flag), "").strip()) and flag not in getattr(args, "typed_flags", ())


def preferring_typed(args: argparse.Namespace, flags: list[str]) -> list[str]:
    """What is on the command line wins over the MONITOR_* variables."""
    return [flag for flag in flags if not is_inherited(args, flag)] or flags


def add_option(parser: argparse._ActionsContainer, flag: str, *, help: str, **options: Any) -> None:
    """`add_argument`, with the default taken from the flag's variable: --tls-ca from MONITOR_TLS_CA."""
    variable = _variable(flag)
    default = options.get("default")
    shown = "" if default is None else "; default " + str(default).replace("%", "%%")
    if text := os.environ.get(variable, "").strip():
        # argparse converts a default that is text, but does not check it against the choices.
        choices = options.get("choices")
        if choices is not None and options.get("type", str)(text) not in choices:
            raise UserError(f"{variable} cannot be {quote(text)}; {suggest(text, map(str, choices))}")
        options.update(default=text, required=False)
    parser.add_argument(flag, action=_Typed, help=f"{help} ({variable}{shown})", **options)


def add_switch(parser: argparse._ActionsContainer, flag: str, *, help: str) -> None:
    """A flag without a value, off unless its variable says otherwise."""
    variable = _variable(flag)
    word = os.environ.get(variable, "").strip().lower() or "off"
    if word not in _SWITCH_WORDS:
        raise UserError(f"{variable} must be true or false, not {quote(word)}")
    parser.add_argument(
        flag, action=argparse.BooleanOptionalAction, default=_SWITCH_WORDS[word], help=f"{help} ({variable})"
    )


def whole_number(text: str, least: int = 0) -> int:
    if not (text.isascii() and text.isdigit() and least <= int(text) < 2**31):
        raise argparse.ArgumentTypeError(f"must be a whole number from {least}, not {quote(text)}")
    return int(text)


def positive_integer(text: str) -> int:
    return whole_number(text, least=1)


def read_secret(variable: str, path: str | None) -> str | None:
    """From the file if one is named, else from the variable. Never from a flag, which `ps` would show."""
    if path is None:
        return os.environ.get(variable) or None
    try:
        secret = Path(path).read_text(encoding="utf-8-sig").rstrip("\r\n")
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise UserError(f"{path} is not UTF-8 text") from None
    if not secret:
        raise UserError(f"{path} is empty")
    return secret


def add_prefix_option(parser: argparse._ActionsContainer) -> None:
    add_option(parser, "--prefix", default="pretrade", help="starts the names of topics and consumer groups")


def add_kafka_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("Kafka")
    add_option(group, "--broker", metavar="HOST:PORT", help="a broker, or several with commas")
    add_prefix_option(group)
    add_switch(group, "--tls", help="use TLS; each of the next three flags implies it")
    add_option(group, "--tls-ca", metavar="FILE", help="trust these PEM certificates, not the system's")
    add_option(group, "--tls-cert", metavar="FILE", help="this client's PEM certificate, for mutual TLS")
    add_option(group, "--tls-key", metavar="FILE", help="its key; a passphrase is MONITOR_TLS_KEY_PASSWORD")
    add_option(group, "--sasl-mechanism", type=str.upper, choices=SASL_MECHANISMS, help="log in with SASL")
    add_option(group, "--sasl-username", metavar="NAME", help="the account")
    add_option(
        group, "--sasl-password-file", metavar="FILE", help="its password, or set MONITOR_SASL_PASSWORD"
    )


def kafka_connection(args: argparse.Namespace) -> "Connection":
    from monitor.broker.connection import Connection  # aiokafka is slow to import.

    if not args.broker:
        raise UserError("name the Kafka broker with --broker HOST:PORT or MONITOR_BROKER")
    return Connection(args.broker, args.prefix, _tls(args), _login(args))


def _tls(args: argparse.Namespace) -> "ssl.SSLContext | None":
    import ssl

    if not (args.tls or args.tls_ca or args.tls_cert or args.tls_key):
        return None
    if args.tls_key and not args.tls_cert:
        raise UserError("--tls-key needs --tls-cert")
    try:
        context = ssl.create_default_context(cafile=args.tls_ca)
    except OSError as error:
        raise UserError(f"cannot load PEM certificates from {args.tls_ca}: {error.strerror}") from None
    if args.tls_cert:
        # With no passphrase at all, OpenSSL would stop and ask on the terminal.
        passphrase = os.environ.get("MONITOR_TLS_KEY_PASSWORD", "")
        try:
            context.load_cert_chain(args.tls_cert, args.tls_key, passphrase)
        except OSError as error:
            cause = (
                "not a PEM pair, or a wrong passphrase" if isinstance(error, ssl.SSLError) else error.strerror
            )
            key = args.tls_key or "its key"
            raise UserError(f"cannot load the certificate {args.tls_cert} and {key}: {cause}") from None
    return context


def _login(args: argparse.Namespace) -> "Login | None":
    from monitor.broker.connection import Login

    password = read_secret("MONITOR_SASL_PASSWORD", args.sasl_password_file)
    parts = {
        "--sasl-mechanism": args.sasl_mechanism,
        "--sasl-username": args.sasl_username,
        "a password (MONITOR_SASL_PASSWORD or --sasl-password-file)": password,
    }
    if not any(parts.values()):
        return None
    if password is None or not all(parts.values()):
        raise UserError("a SASL login also needs " + " and ".join(k for k, part in parts.items() if not part))
    return Login(args.sasl_mechanism, args.sasl_username, password)
