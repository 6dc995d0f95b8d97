"""Makes the declared topics on a cluster, and compares those that exist with their declarations."""

import asyncio
from dataclasses import dataclass, field

from aiokafka import TopicPartition, errors
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from monitor.broker.clients import new_consumer
from monitor.broker.connection import Connection
from monitor.broker.declarations import Topic, declared_topics
from monitor.model.errors import UserError

_SET_ON_TOPIC = 1  # Kafka's code for a setting that is not inherited from the broker.
_SETTLE_SECONDS = 60


@dataclass
class Outcome:
    """What `apply_topics` did to one topic, and what it left alone."""

    topic: str
    partitions: int
    replicas: int
    created: bool = False
    corrected: list[str] = field(default_factory=list)
    drift: list[str] = field(default_factory=list)  # Differences that an operator may have chosen.
    conflicts: list[str] = field(default_factory=list)  # Differences that need an operator.


@dataclass(frozen=True)
class _Shape:
    partitions: int
    replicas: int


async def apply_topics(
    connection: Connection,
    journal_partitions: int | None = None,
    inbound_partitions: int | None = None,
    replicas: int | None = None,
) -> list[Outcome]:
    """Creates what is missing and restores required settings. Never changes partitions or replicas."""
    async with connection.admin() as admin:
        brokers = len((await admin.describe_cluster())["brokers"])
        if replicas and replicas > brokers:
            raise UserError(f"--replicas is {replicas}, but the cluster has {brokers} broker(s) running")
        existing = await _shapes(connection, admin)
        counts = _wanted_partitions(existing, journal_partitions, inbound_partitions)
        wanted = {name: _Shape(count, replicas or min(brokers, 3)) for name, count in counts.items()}
        outcomes = {
            name: await _reconcile(connection, admin, declared_topics()[name], shape, wanted[name])
            for name, shape in existing.items()
        }
        missing = {name: shape for name, shape in wanted.items() if name not in existing}
        if missing:
            await _create(connection, admin, missing)
        for name, shape in missing.items():
            outcomes[name] = Outcome(connection.topic(name), shape.partitions, shape.replicas, created=True)
        return [outcomes[name] for name in wanted]


async def visible_topics(connection: Connection) -> dict[str, int]:
    """The partitions of each declared topic that exists, and that this account has some right to."""
    async with connection.admin() as admin:
        return {name: shape.partitions for name, shape in (await _shapes(connection, admin)).items()}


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


async def _shapes(connection: Connection, admin: AIOKafkaAdminClient) -> dict[str, _Shape]:
    # Asking for topics by name would make a broker with auto-creation create them, with its own settings.
    found = {topic["topic"]: topic["partitions"] for topic in await admin.describe_topics()}
    return {
        name: _Shape(len(partitions), len(partitions[0]["replicas"]))
        for name in declared_topics()
        if (partitions := found.get(connection.topic(name)))
    }


def _wanted_partitions(
    existing: dict[str, _Shape], journal: int | None, inbound: int | None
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


def _required_settings(topic: Topic) -> dict[str, str]:
    return {**topic.settings, "unclean.leader.election.enable": "false"}


def _default_settings(topic: Topic, replicas: int) -> dict[str, str]:
    """Those that an operator may set otherwise."""
    return {"retention.ms": str(topic.retention_ms), "min.insync.replicas": "2" if replicas >= 3 else "1"}


async def _create(connection: Connection, admin: AIOKafkaAdminClient, missing: dict[str, _Shape]) -> None:
    requests = []
    for name, shape in missing.items():
        topic = declared_topics()[name]
        settings = _required_settings(topic) | _default_settings(topic, shape.replicas)
        requests.append(NewTopic(connection.topic(name), shape.partitions, shape.replicas, None, settings))
    for name, code, message in (await admin.create_topics(requests)).topic_errors:
        if code != errors.TopicAlreadyExistsError.errno:  # Another `apply` was quicker.
            _raise_for(connection, code, message, f"create {name}")
    names = {connection.topic(name) for name in missing}
    async with asyncio.timeout(_SETTLE_SECONDS):
        while not names <= set(await admin.list_topics()):  # noqa: ASYNC110 - Kafka can only be polled.
            await asyncio.sleep(0.05)
        await _wait_for_leaders(connection, missing)


async def _wait_for_leaders(connection: Connection, shapes: dict[str, _Shape]) -> None:
    """A topic is listed a moment before it can be used. Asking for its offsets retries until then."""
    partitions = [
        TopicPartition(connection.topic(name), number)
        for name, shape in shapes.items()
        for number in range(shape.partitions)
    ]
    async with new_consumer(connection) as consumer:
        await consumer.end_offsets(partitions)


async def _reconcile(
    connection: Connection, admin: AIOKafkaAdminClient, topic: Topic, shape: _Shape, wanted: _Shape
) -> Outcome:
    name = connection.topic(topic.name)
    outcome = Outcome(name, shape.partitions, shape.replicas)
    if shape.partitions != wanted.partitions:
        outcome.conflicts.append(f"has {shape.partitions} partition(s), not {wanted.partitions}")
    if shape.replicas < wanted.replicas:
        outcome.drift.append(f"has {shape.replicas} replica(s), not {wanted.replicas}")
    actual, own = await _read_settings(connection, admin, name)
    defaults = _default_settings(topic, shape.replicas)
    changes = {}
    for key, value in (_required_settings(topic) | defaults).items():
        if actual.get(key) == value:
            continue
        if key in defaults and key in own:
            outcome.drift.append(f"{key} is {actual[key]}, not {value}")
        else:
            changes[key] = value
            outcome.corrected.append(f"{key} was {actual.get(key)}, now {value}")
    if changes:
        # This request replaces all of the topic's own settings, so the others are sent again.
        resource = ConfigResource(ConfigResourceType.TOPIC, name, own | changes)
        (response,) = await admin.alter_configs([resource])
        code, message, *_ = response.resources[0]
        _raise_for(connection, code, message, f"change {name}")
    return outcome


async def _read_settings(
    connection: Connection, admin: AIOKafkaAdminClient, name: str
) -> tuple[dict[str, str], dict[str, str]]:
    """All of a topic's settings, and those that are set on the topic itself."""
    (response,) = await admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, name)])
    code, message, _, _, entries = response.resources[0]
    _raise_for(connection, code, message, f"read the settings of {name}")
    actual = {key: value for key, value, *_ in entries}
    return actual, {key: value for key, value, _, source, *_ in entries if source == _SET_ON_TOPIC}


def _raise_for(connection: Connection, code: int, message: str | None, action: str) -> None:
    if code in (errors.TopicAuthorizationFailedError.errno, errors.ClusterAuthorizationFailedError.errno):
        raise connection.not_allowed(action)
    if code:
        raise UserError(f"Kafka refused to {action}: {message or errors.for_code(code).__name__}")
