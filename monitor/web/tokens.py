"""Who holds which token, and what their roles allow. No message here repeats a token."""

import re
from collections.abc import Iterable, Iterator
from hashlib import sha256
from hmac import compare_digest
from typing import NamedTuple

from monitor.broker.declarations import declared_topics
from monitor.model.errors import UserError
from monitor.model.names import person
from monitor.model.output_kinds import OUTPUT_TOPICS
from monitor.model.wire import MAX_ID_LENGTH

SHORT_TOKEN_CHARACTERS = 16

# A token's role has the rights that topics/topics.toml gives to one of Kafka's accounts.
_ACCOUNTS = {"oms": "oms", "data": "feed", "compliance": "compliance", "read": "auditor"}
ROLES = tuple(_ACCOUNTS)
WRITES = {
    role: tuple(name for name, topic in declared_topics().items() if account in topic.writers)
    for role, account in _ACCOUNTS.items()
}
READS = {
    role: tuple(name for name in OUTPUT_TOPICS if account in declared_topics()[name].readers)
    for role, account in _ACCOUNTS.items()
}

_TOKEN = re.compile(r"[!-~]{1,1024}")
_HASHED = "sha256:"


class Caller(NamedTuple):
    name: str
    roles: tuple[str, ...]
    is_shared: bool = False  # The admin token, which stands for no one person.

    @property
    def writes(self) -> list[str]:
        return [topic for role in self.roles for topic in WRITES[role]]

    @property
    def reads(self) -> list[str]:
        return [topic for topic in OUTPUT_TOPICS if any(topic in READS[role] for role in self.roles)]


class Grant(NamedTuple):
    caller: Caller
    digest: bytes
    short: bool


class Tokens:
    def __init__(self, grants: Iterable[Grant]) -> None:
        self.grants = list(grants)
        holders: dict[bytes, Caller] = {}
        for caller, digest, _ in self.grants:
            if (other := holders.setdefault(digest, caller)) != caller:
                raise UserError(f"{other.name} and {caller.name} have the same token; give each its own")

    def caller(self, token: str) -> Caller | None:
        # Every digest is compared, in constant time, so that the time taken tells nothing.
        offered = _digest(token)
        matches = [caller for caller, digest, _ in self.grants if compare_digest(digest, offered)]
        return matches[0] if matches else None

    def officers(self) -> set[str]:
        """The people who can sign for compliance, told apart as the engine tells them."""
        callers = (grant.caller for grant in self.grants)
        return {person(each.name) for each in callers if "compliance" in each.roles and not each.is_shared}


def admin_grant(token: str) -> Grant:
    return _grant(Caller("admin", ROLES, is_shared=True), token.strip(), "MONITOR_ADMIN_TOKEN")


def read_grants(lines: Iterable[str], source: str) -> Iterator[Grant]:
    """Each line is `NAME ROLES TOKEN`. The name may have spaces, and the roles have commas between them."""
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        where, words = (
            f"{source}, line {number}",
            re.sub(r"\s*[,，]\s+|，", ",", line.strip()).rsplit(None, 2),
        )
        if len(words) < 3:
            raise UserError(f"{where}: write NAME ROLES TOKEN, with spaces between them")
        name, roles = words[0], words[1].lower().split(",")
        if not set(roles) <= set(ROLES):
            raise UserError(f"{where}: the word before the token must be roles, among {','.join(ROLES)}")
        if len(name) > MAX_ID_LENGTH or not name.isprintable():
            raise UserError(f"{where}: a name is printable text of up to {MAX_ID_LENGTH} characters")
        yield _grant(Caller(name, tuple(role for role in ROLES if role in roles)), words[2], where)


def _grant(caller: Caller, token: str, where: str) -> Grant:
    if not _TOKEN.fullmatch(token):
        raise UserError(f"{where}: a token is 1 to 1,024 ASCII letters, digits and signs, with no spaces")
    if not token.startswith(_HASHED):
        return Grant(caller, _digest(token), len(token) < SHORT_TOKEN_CHARACTERS)
    if not re.fullmatch("[0-9a-fA-F]{64}", digits := token.removeprefix(_HASHED)):
        raise UserError(f"{where}: {_HASHED} must be followed by 64 hexadecimal digits")
    return Grant(caller, bytes.fromhex(digits), False)


def _digest(token: str) -> bytes:
    return sha256(token.encode(errors="backslashreplace")).digest()
