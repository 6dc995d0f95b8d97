"""The settings that topics really have, and which of them put answers or history at risk."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from aiokafka import errors
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from monitor.broker.connection import Connection
from monitor.broker.declarations import Topic, declared_topics
from monitor.model.errors import UserError
from monitor.model.output_kinds import DECISIONS

LEAST_MESSAGE_BYTES = 1_000_000  # A batch, a chunk of a snapshot or an entry's attachments must fit.
MAX_OUTPUT_BYTES = declared_topics()[DECISIONS].max_bytes // 2

_BATCH_OVERHEAD_BYTES = 1024
_SET_ON_TOPIC = 1  # Kafka's code for a setting that is not inherited from the broker.
_REFUSALS = (errors.TopicAuthorizationFailedError.errno, errors.ClusterAuthorizationFailedError.errno)
_POLICIES = (errors.PolicyViolationError.errno, errors.InvalidConfigurationError.errno)


class Settings(NamedTuple):
    actual: dict[str, str]
    own: dict[str, str]  # Those that are set on the topic itself.


class Risk(NamedTuple):
    setting: str
    danger: str
    stops_start: bool = False


async def read_settings(connection: Connection, admin: AIOKafkaAdminClient, name: str) -> Settings:
    """Of the topic that has this name without the prefix."""
    topic = connection.topic(name)
    (response,) = await admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, topic)])
    code, message, _, _, entries = response.resources[0]
    raise_for(connection, code, message, f"read the settings of {topic}")
    return Settings(
        {key: value for key, value, *_ in entries if value is not None},
        {key: value for key, value, _, source, *_ in entries if source == _SET_ON_TOPIC},
    )


def raise_for(connection: Connection, code: int, message: str | None, action: str) -> None:
    if code in _REFUSALS:
        raise connection.not_allowed(action)
    if code:
        advice = "; see --max-message-bytes, --max-retention-days and --leave" if code in _POLICIES else ""
        raise UserError(f"Kafka refused to {action}: {message or errors.for_code(code).__name__}{advice}")


def room_for_record(settings: Iterable[Mapping[str, str]], most: int) -> int:
    """In topics with these settings. Kafka's limit counts a record's key, headers and batch too."""
    limits = [int(each["max.message.bytes"]) for each in settings if "max.message.bytes" in each]
    return min([most, *(limit - _BATCH_OVERHEAD_BYTES for limit in limits)])


def risks(topic: Topic, settings: Mapping[str, str], replicas: int) -> Iterator[Risk]:
    """A setting that the broker does not have is no risk."""
    kind, policy = topic.kind, settings.get("cleanup.policy")
    holds_events = kind in ("inbound", "journal")
    if kind == "snapshots":
        if "delete" in (policy or "") and _expires(settings):
            yield Risk(
                "cleanup.policy", "Kafka will delete snapshots, which a trimmed journal cannot do without"
            )
    elif "compact" in (policy or "") and topic.name != "heartbeats":
        yield Risk("cleanup.policy", "Kafka will keep only each manager's last record", holds_events)
    if kind == "journal":
        yield from (Risk(key, "Kafka will delete history, archived or not") for key in _expires(settings))
    if kind == "inbound" and settings.get("message.timestamp.type") == "CreateTime":
        yield Risk("message.timestamp.type", "by its producers' clocks an order can overtake a fill")
    if holds_events and replicas > 1:
        if settings.get("unclean.leader.election.enable") == "true":
            yield Risk("unclean.leader.election.enable", "a new leader may lack acknowledged events")
        if replicas > 2 and settings.get("min.insync.replicas") == "1":
            yield Risk("min.insync.replicas", "an event may be acknowledged with one copy")
    if (
        kind != "inbound"
        and int(settings.get("max.message.bytes", LEAST_MESSAGE_BYTES)) < LEAST_MESSAGE_BYTES
    ):
        yield Risk("max.message.bytes", f"the service needs at least {LEAST_MESSAGE_BYTES:,}")


def _expires(settings: Mapping[str, str]) -> list[str]:
    """Some brokers write "for ever" as the largest number."""
    return [key for key in ("retention.ms", "retention.bytes") if 0 <= int(settings.get(key, -1)) < 2**62]
