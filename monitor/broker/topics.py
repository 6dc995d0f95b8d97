"""Makes the declared topics on a cluster, and compares those that exist with their declarations."""

import asyncio
from dataclasses import dataclass, field

from aiokafka import TopicPartition, errors
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from monitor.broker.clients import new_consumer
from monitor.broker.connection import Connection
from monitor.broker.declarations import Topic, declared_topics
from monitor.broker.settings import raise_for, read_settings, risks
from monitor.model.errors import UserError

_ENVELOPE_BYTES = 128 * 1024  # What the journal adds to an event, with the shipped rulebooks.
_SETTLE_SECONDS = 60
_OPERATORS_CHOICE = ("retention.ms", "min.insync.replicas")  # Left alone if set on the topic itself.


@dataclass
class Outcome:
    """What `apply_topics` did to one topic, and what it left alone."""

    topic: str
    partitions: int
    replicas: int
    settings: dict[str, str] = field(default_factory=dict)  # As they now are.
    created: bool = False
    corrected: list[str] = field(default_factory=list)
    drift: list[str] = field(default_factory=list)  # Differences that an operator may have chosen.
    conflicts: list[str] = field(default_factory=list)  # Differences that need an operator.
    risks: list[str] = field(default_factory=list)  # For which the service will raise an alert.


@dataclass(frozen=True)
class Caps:
    """What a managed broker allows."""

    message_bytes: int | None = None
    retention_ms: int | None = None
    fixed: tuple[str, ...] = ()  # Settings that may not be named at all.


_NO_CAPS = Caps()


@dataclass(frozen=True)
class TopicShape:
    partitions: int
    replicas: int


async def apply_topics(
    connection: Connection,
    journal_partitions: int | None = None,
    inbound_partitions: int | None = None,
    replicas: int | None = None,
    caps: Caps = _NO_CAPS,
) -> list[Outcome]:
    """Creates what is missing and restores required settings. Never changes partitions or replicas."""
    async with connection.admin() as admin:
        brokers = len((await admin.describe_cluster())["brokers"])
        if replicas and replicas > brokers:
            raise UserError(f"--replicas is {replicas}, but the cluster has {brokers} broker(s) running")
        existing = await topic_shapes(connection, admin)
        counts = _wanted_partitions(existing, journal_partitions, inbound_partitions)
        wanted = {name: TopicShape(count, replicas or min(brokers, 3)) for name, count in counts.items()}
        outcomes = {
            name: await _reconcile(connection, admin, declared_topics()[name], shape, wanted[name], caps)
            for name, shape in existing.items()
        }
        missing = {name: shape for name, shape in wanted.items() if name not in existing}
        if missing:
            await _create(connection, admin, missing, caps)
        for name, shape in missing.items():
            settings = _wanted_settings(declared_topics()[name], shape.replicas, caps)
            outcomes[name] = Outcome(
                connection.topic(name), shape.partitions, shape.replicas, settings, created=True
            )
        for name, outcome in outcomes.items():
            settings = outcome.settings
            found = risks(declared_topics()[name], settings, outcome.replicas)
            outcome.risks = [f"{each.setting} is {settings[each.setting]}: {each.danger}" for each in found]
        return [outcomes[name] for name in wanted]


async def visible_topics(connection: Connection) -> dict[str, int]:
    """The partitions of each declared topic that exists, and that this account has some right to."""
    async with connection.admin() as admin:
        return {name: shape.partitions for name, shape in (await topic_shapes(connection, admin)).items()}


async def partition_counts(connection: Connection, names: list[str]) -> dict[str, int]:
    """Each topic's partitions, by its name without the prefix. A UserError if one cannot be used."""
    visible = await visible_topics(connection)
    for name in names:
        if name not in visible:
            raise missing_topic(connection, name)
    return {name: visible[name] for name in names}


def missing_topic(connection: Connection, name: str) -> UserError:
    hidden = ", or this account has no right to it" if connection.login or connection.tls else ""
    return UserError(
        f"the topic {connection.topic(name)} does not exist{hidden}; "
        "check --prefix, or run `monitor topics apply`"
    )


async def topic_shapes(connection: Connection, admin: AIOKafkaAdminClient) -> dict[str, TopicShape]:
    # Asking for topics by name would make a broker with auto-creation create them, with its own settings.
    found = {topic["topic"]: topic["partitions"] for topic in await admin.describe_topics()}
    return {
        name: TopicShape(len(partitions), len(partitions[0]["replicas"]))
        for name in declared_topics()
        if (partitions := found.get(connection.topic(name)))
    }


def _wanted_partitions(
    existing: dict[str, TopicShape], journal: int | None, inbound: int | None
) -> dict[str, int]:
    """What was asked for, else what the topic's peers already have, else what is declared."""
    peers = {"inbound": "inbound", "journal": "journal", "snapshots": "journal"}
    counts = {"inbound": inbound, "journal": journal}
    topics = declared_topics()
    for name, shape in existing.items():
        if (family := peers.get(topics[name].kind)) and not counts[family]:
            counts[family] = shape.partitions
    wanted = {}
    for name, topic in topics.items():
        own = existing[name].partitions if name in existing else topic.partitions
        wanted[name] = counts.get(peers.get(topic.kind, "")) or own
    return wanted


def _wanted_settings(topic: Topic, replicas: int, caps: Caps) -> dict[str, str]:
    max_bytes, retention_ms = topic.max_bytes, topic.retention_ms
    if caps.message_bytes:
        max_bytes = min(max_bytes, caps.message_bytes - (_ENVELOPE_BYTES if topic.kind == "inbound" else 0))
    if caps.retention_ms and not 0 <= retention_ms <= caps.retention_ms:
        retention_ms = caps.retention_ms
    settings = {
        **topic.settings,
        "max.message.bytes": str(max_bytes),
        "unclean.leader.election.enable": "false",
        "retention.ms": str(retention_ms),
        "min.insync.replicas": "2" if replicas >= 3 else "1",
    }
    return {key: value for key, value in settings.items() if key not in caps.fixed}


def settings_applied() -> list[str]:
    return sorted(
        {key for topic in declared_topics().values() for key in _wanted_settings(topic, 1, _NO_CAPS)}
    )


async def _create(
    connection: Connection, admin: AIOKafkaAdminClient, missing: dict[str, TopicShape], caps: Caps
) -> None:
    requests = []
    for name, shape in missing.items():
        settings = _wanted_settings(declared_topics()[name], shape.replicas, caps)
        requests.append(NewTopic(connection.topic(name), shape.partitions, shape.replicas, None, settings))
    for name, code, message in (await admin.create_topics(requests)).topic_errors:
        if code != errors.TopicAlreadyExistsError.errno:  # Another `apply` was quicker.
            raise_for(connection, code, message, f"create {name}")
    names = {connection.topic(name) for name in missing}
    async with asyncio.timeout(_SETTLE_SECONDS):
        while not names <= set(await admin.list_topics()):  # noqa: ASYNC110 - Kafka can only be polled.
            await asyncio.sleep(0.05)
        await _wait_for_leaders(connection, missing)


async def _wait_for_leaders(connection: Connection, shapes: dict[str, TopicShape]) -> None:
    """A topic is listed a moment before it can be used. Asking for its offsets retries until then."""
    partitions = [
        TopicPartition(connection.topic(name), number)
        for name, shape in shapes.items()
        for number in range(shape.partitions)
    ]
    async with new_consumer(connection) as consumer:
        await consumer.end_offsets(partitions)


async def _reconcile(
    connection: Connection,
    admin: AIOKafkaAdminClient,
    topic: Topic,
    shape: TopicShape,
    wanted: TopicShape,
    caps: Caps,
) -> Outcome:
    name = connection.topic(topic.name)
    outcome = Outcome(name, shape.partitions, shape.replicas)
    if shape.partitions != wanted.partitions:
        outcome.conflicts.append(f"has {shape.partitions} partition(s), not {wanted.partitions}")
    if shape.replicas < wanted.replicas:
        outcome.drift.append(f"has {shape.replicas} replica(s), not {wanted.replicas}")
    actual, own = await read_settings(connection, admin, topic.name)
    changes = {}
    for key, value in _wanted_settings(topic, shape.replicas, caps).items():
        if actual.get(key) == value:
            continue
        if key in _OPERATORS_CHOICE and key in own:
            outcome.drift.append(f"{key} is {actual[key]}, not {value}")
        else:
            changes[key] = value
            outcome.corrected.append(f"{key} was {actual.get(key)}, now {value}")
    outcome.settings = actual | changes
    if changes:
        # This request replaces all of the topic's own settings, so the others are sent again.
        resource = ConfigResource(ConfigResourceType.TOPIC, name, own | changes)
        (response,) = await admin.alter_configs([resource])
        code, message, *_ = response.resources[0]
        raise_for(connection, code, message, f"change {name}")
    return outcome
