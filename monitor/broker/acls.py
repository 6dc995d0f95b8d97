"""The least that each role needs of Kafka's authorizer."""

from typing import NamedTuple

from monitor.broker.declarations import declared_topics
from monitor.model.event_types import COMPLIANCE


class Acl(NamedTuple):
    resource: str  # topic or group.
    pattern: str  # literal or prefixed.
    names: tuple[str, ...]
    operations: tuple[str, ...]


def desks_write(prefix: str) -> Acl:
    """The right that lets the compliance desk's account write any `by` that it likes."""
    return Acl("topic", "literal", (f"{prefix}.{COMPLIANCE}",), ("Write",))


def grants(role: str, prefix: str) -> list[Acl]:
    """Read and Write each imply Describe, and Write covers an idempotent producer."""
    topics = {f"{prefix}.{name}": topic for name, topic in declared_topics().items()}
    written = tuple(name for name, topic in topics.items() if role in topic.writers)
    read = tuple(name for name, topic in topics.items() if role in topic.readers)
    found = []
    if written:
        found.append(Acl("topic", "literal", written, ("Write",)))
    if read:
        operations = ("Read", "DescribeConfigs") if role in ("monitor", "auditor") else ("Read",)
        found.append(Acl("topic", "literal", read, operations))
        # Whoever could join the service's groups could take its partitions and sit on them.
        groups = f"{prefix}." if role == "monitor" else f"{prefix}.{role}"
        found.append(Acl("group", "prefixed", (groups,), ("Read",)))
    if role == "trimmer":
        found.append(Acl("topic", "literal", (f"{prefix}.journal",), ("Delete",)))
    if role == "operator":
        found.append(Acl("topic", "literal", tuple(topics), ("Create", "Describe", "AlterConfigs")))
    return found
