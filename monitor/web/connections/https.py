"""The certificate that the service shows. Each error names the file and the cause."""

import os
import re
import ssl
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from monitor.model.errors import UserError

PASSWORD_VARIABLE = "MONITOR_HTTPS_KEY_PASSWORD"

_MAX_FILE_BYTES = 1024 * 1024
_CERTIFICATE = re.compile(rb"-----BEGIN CERTIFICATE-----[\sA-Za-z0-9+/=]+-----END CERTIFICATE-----")
_HANDSHAKE_ROUNDS = 3


class Certificate(NamedTuple):
    context: ssl.SSLContext
    pem: str  # The service's own, without its chain.
    flaw: str | None  # Why clients will refuse it, such as its dates.

    @property
    def fingerprint(self) -> str:
        return sha256(ssl.PEM_cert_to_DER_cert(self.pem)).hexdigest()


def trusting_only(pem: str) -> ssl.SSLContext:
    """For a client that was handed the very certificate, so that neither its issuer nor its names matter."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname = False
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.load_verify_locations(cadata=pem)
    return context


def load_certificate(path: str, key_path: str | None) -> Certificate:
    chain, key_path = _read(path), key_path or path
    key = _read(key_path)
    if not (found := _CERTIFICATE.search(chain)):
        advice = (
            "are --https-cert and --https-key swapped?"
            if b"PRIVATE KEY-----" in chain
            else "convert a DER or PKCS #12 file with openssl"
        )
        raise UserError(f"{path} holds no PEM certificate; {advice}")
    if b"PRIVATE KEY-----" not in key:
        raise UserError(f"{key_path} holds no PEM private key; name the key's file with --https-key")
    pem, context = found[0].decode(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        # With no passphrase at all, OpenSSL would stop and ask on the terminal.
        context.load_cert_chain(path, key_path, os.environ.get(PASSWORD_VARIABLE, ""))
        flaw = _flaw(context, pem)
    except (OSError, ValueError) as error:
        cause = _cause(error, b"ENCRYPTED" in key)
        raise UserError(f"cannot use the certificate {path} with the key {key_path}: {cause}") from None
    return Certificate(context, pem, flaw and f"clients will refuse {path}: {flaw}")


def _read(path: str) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(_MAX_FILE_BYTES)
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None


def _cause(error: Exception, encrypted: bool) -> str:
    reason = getattr(error, "reason", None)
    if reason in ("KEY_VALUES_MISMATCH", "KEY_TYPE_MISMATCH", "NO_CERTIFICATE_ASSIGNED"):
        return "the key is not that of the file's first certificate"
    if reason:
        return str(reason).lower().replace("_", " ")
    return f"set {PASSWORD_VARIABLE} to the key's passphrase" if encrypted else "one of them is damaged"


def _flaw(server: ssl.SSLContext, pem: str) -> str | None:
    """Shakes hands with itself, in memory: the standard library has no other way to read a certificate."""
    up, down = ssl.MemoryBIO(), ssl.MemoryBIO()
    ends = [trusting_only(pem).wrap_bio(down, up), server.wrap_bio(up, down, server_side=True)]
    try:
        for end in ends * _HANDSHAKE_ROUNDS:
            with suppress(ssl.SSLWantReadError):
                end.do_handshake()
    except ssl.SSLCertVerificationError as error:
        return error.verify_message
    return None
