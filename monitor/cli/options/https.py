"""The flags for HTTPS: the certificate that `serve` shows, and the ones that its clients trust."""

import argparse
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from monitor.cli.options.flags import add_option
from monitor.model.errors import UserError

if TYPE_CHECKING:
    import ssl

    from monitor.web.connections.https import Certificate

log = logging.getLogger(__name__)

_SHOWN = "service.pem"  # In a data folder, beside the URL in service.json.


def add_certificate_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("HTTPS")
    add_option(group, "--https-cert", metavar="FILE", help="serve HTTPS with this PEM certificate and chain")
    add_option(
        group, "--https-key", metavar="FILE", help="its key; a passphrase is MONITOR_HTTPS_KEY_PASSWORD"
    )


def read_certificate(args: argparse.Namespace) -> "Certificate | None":
    from monitor.web.connections.https import load_certificate

    if args.https_cert is None:
        if args.https_key is not None:
            raise UserError("--https-key needs --https-cert")
        return None
    if args.advertise and not args.advertise.startswith("https://"):
        raise UserError("with --https-cert, --advertise must start with https://")
    return load_certificate(args.https_cert, args.https_key)


def show_in_folder(folder: Path, certificate: "Certificate | None") -> None:
    """So that `publish --data` needs no flag, whoever issued it and whatever names it has."""
    shown, draft = folder / _SHOWN, folder / f"{_SHOWN}.new"
    try:
        if certificate is None:
            shown.unlink(missing_ok=True)
        else:
            draft.write_text(certificate.pem + "\n")
            draft.replace(shown)
    except OSError as error:
        log.warning("cannot write %s: %s; `monitor publish` may need --https-ca", shown, error.strerror)


@contextmanager
def advising_on_trust() -> Iterator[None]:
    try:
        yield
    except UserError as error:
        if "CERTIFICATE_VERIFY_FAILED" not in str(error):
            raise
        advice = "Name the certificate's authority with --https-ca, and use a host name that it has."
        raise UserError(f"{error}\n{advice}") from None


def client_trust(authorities: str | None, folder: Path | None) -> "ssl.SSLContext | None":
    """None for the system's authorities."""
    import ssl

    from monitor.web.connections.https import trusting_only

    source = authorities or (folder and folder / _SHOWN)
    try:
        if authorities:
            context = ssl.create_default_context(cafile=authorities)
            context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN  # It need not be a root.
            return context
        if isinstance(source, Path) and source.exists():
            return trusting_only(source.read_text())
    except (OSError, ValueError) as error:
        cause = "it holds none" if isinstance(error, ssl.SSLError | ValueError) else error.strerror
        raise UserError(f"cannot load PEM certificates from {source}: {cause}") from None
    return None
