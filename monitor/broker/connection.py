"""Where the broker is and how to log in."""

import asyncio
import logging
import re
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from aiokafka import errors
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.conn import collect_hosts, create_conn
from aiokafka.protocol.metadata import MetadataRequest

from monitor.broker.hung_brokers import WatchfulAdmin
from monitor.model.errors import UserError, quote

CONNECT_TIMEOUT_SECONDS = 10

_ADDRESS = re.compile(r"(?:\[[0-9A-Fa-f:.]+\]|[\w.-]{1,253}):([0-9]{1,5})", re.ASCII)
_PREFIX = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,199}")

# At DEBUG this logger prints every request, and with it the password of a login.
logging.getLogger("aiokafka.conn").addFilter(lambda record: record.levelno > logging.DEBUG)
# A command that sets up no logging would otherwise print each of aiokafka's retries.
for _name in ("aiokafka", "monitor.broker.hung_brokers"):
    logging.getLogger(_name).addHandler(logging.NullHandler())


class BrokerUnreachable(UserError):
    """Trying again later may help, which is not so for a refused login or certificate."""


class _QuickToClose(ssl.SSLObject):
    """Says goodbye without waiting for an answer.

    A broker that holds a fetch may give none, and asyncio would hold up a failover for 30 s.
    """

    def unwrap(self) -> None:
        with suppress(ssl.SSLWantReadError):
            super().unwrap()


def check_prefix(prefix: str) -> None:
    if not _PREFIX.fullmatch(prefix):
        raise UserError(
            "--prefix must be 1 to 200 letters, digits, dots, hyphens and underscores, "
            f"and start with a letter or digit, not {quote(prefix)}"
        )


@dataclass(frozen=True)
class Login:
    mechanism: str  # PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512.
    username: str
    password: str = field(repr=False)


@dataclass(frozen=True)
class Connection:
    """A cluster's address, the prefix of our topics on it, and how to log in."""

    broker: str  # HOST:PORT, or several with commas.
    prefix: str = "pretrade"
    tls: ssl.SSLContext | None = None
    login: Login | None = None

    def __post_init__(self) -> None:
        for address in self.servers:
            match = _ADDRESS.fullmatch(address)
            if not match or not 0 < int(match[1]) < 65536:
                # What stands before an @ may be a password.
                shown = quote(self.broker.rpartition("@")[2])
                raise UserError(f"--broker must be HOST:PORT, or several with commas, not {shown}")
        check_prefix(self.prefix)
        if self.tls is not None:
            self.tls.sslobject_class = _QuickToClose

    @property
    def servers(self) -> list[str]:
        return [address.strip() for address in self.broker.split(",")]

    def topic(self, name: str) -> str:
        return f"{self.prefix}.{name}"

    def group(self, name: str) -> str:
        """A consumer group of the service. The ACLs allow it every group named so."""
        return f"{self.prefix}.{name}"

    def client_options(self) -> dict[str, Any]:
        """Keyword arguments for any aiokafka client."""
        return {"bootstrap_servers": self.servers, **self._security_options()}

    def _security_options(self) -> dict[str, Any]:
        transport = "SSL" if self.tls else "PLAINTEXT"
        if self.login is None:
            return {"security_protocol": transport, "ssl_context": self.tls}
        return {
            "security_protocol": f"SASL_{transport}",
            "ssl_context": self.tls,
            "sasl_mechanism": self.login.mechanism,
            "sasl_plain_username": self.login.username,
            "sasl_plain_password": self.login.password,
        }

    async def check(self) -> None:
        """Logs in to one broker, or raises a UserError with the cause, which aiokafka would hide."""
        attempts = [
            asyncio.create_task(self._try(host, port)) for host, port, _ in collect_hosts(self.servers)
        ]
        failures = []
        try:
            for attempt in asyncio.as_completed(attempts):
                if (failure := await attempt) is None:
                    return
                failures.append(failure)
        finally:
            for task in attempts:
                task.cancel()
        raise min(failures, key=lambda failure: isinstance(failure, BrokerUnreachable))

    async def _try(self, host: str, port: int) -> UserError | None:
        try:
            async with asyncio.timeout(CONNECT_TIMEOUT_SECONDS):
                link = await create_conn(host, port, **self._security_options())
                try:
                    # A listener that wants a login hangs up only at the first real request.
                    await link.send(MetadataRequest([]))
                finally:
                    link.close()
        except (OSError, UnicodeError, errors.KafkaError) as error:
            return self._explain(f"{host}:{port}", error)
        return None

    def _explain(self, address: str, error: Exception) -> UserError:
        if isinstance(error, ssl.SSLCertVerificationError):
            return UserError(
                f"the certificate of Kafka at {address} is not trusted ({error.verify_message}); "
                "check --tls-ca and the host's name"
            )
        if self.login and isinstance(
            error, errors.UnsupportedSaslMechanismError | errors.IllegalSaslStateError
        ):
            return UserError(
                f"Kafka at {address} does not take {self.login.mechanism} logins; check --sasl-mechanism"
            )
        if self.login and isinstance(error, errors.SaslAuthenticationFailed):
            return UserError(
                f"Kafka at {address} refused the {self.login.mechanism} login of "
                f"{quote(self.login.username)}; check the user name and password"
            )
        if isinstance(error, TimeoutError):
            cause = f"no answer in {CONNECT_TIMEOUT_SECONDS} s"
        elif isinstance(error, ConnectionRefusedError):
            cause = "the connection was refused; is it running?"
        elif isinstance(error, errors.KafkaError | ssl.SSLError | ConnectionResetError):
            cause = "it hung up; do --tls, --tls-cert and --sasl-mechanism match its listener?"
        else:
            cause = str(error)
        return BrokerUnreachable(f"cannot reach Kafka at {address}: {cause}")

    @asynccontextmanager
    async def admin(self) -> AsyncIterator[AIOKafkaAdminClient]:
        """A started admin client. Kafka's errors inside the block become UserErrors."""
        await self.check()
        client = WatchfulAdmin(**self.client_options())
        try:
            await client.start()
            yield client
        except (errors.KafkaError, TimeoutError) as error:
            raise self.failure(error) from error
        finally:
            await client.close()

    def failure(self, error: Exception) -> UserError:
        """An error from a started client, in the user's terms."""
        if isinstance(error, errors.TopicAuthorizationFailedError | errors.GroupAuthorizationFailedError):
            return self.not_allowed(f"use {error.args[0] if error.args else 'a topic'}")
        return BrokerUnreachable(
            f"lost Kafka at {self.broker}: {str(error) or 'no answer'}; "
            "is it up, and can the addresses that it advertises be reached from here?"
        )

    def too_large(self, topic: str) -> UserError:
        return UserError(
            f"an event is too large for {self.topic(topic)}: send it in parts, or raise max.message.bytes"
        )

    def not_allowed(self, action: str) -> UserError:
        who = quote(self.login.username) if self.login else "this client"
        return UserError(f"Kafka does not allow {who} to {action}; `monitor topics acls` lists who may")
