"""The text of topics/asyncapi.yaml, from topics/topics.toml and the tables of events and outputs."""

from monitor.broker.declarations import declared_topics
from monitor.model.event_types import EVENT_TYPES
from monitor.model.output_kinds import ALERTS, OUTPUT_KINDS, topics_named

_HEAD = """\
# Written by `make schemas`.
asyncapi: 3.0.0
info:
  title: pretrade-monitor
  version: "1"
  description: >-
    The Kafka interface of the pre-trade gate, as the service sees it. Delivery is at least once. Inbound
    records need no key, and outputs are keyed by manager. topics.toml has each topic's partitions,
    retention, size limit, writers and readers.
defaultContentType: application/json

channels:"""

_COMPONENTS = """
components:
  parameters:
    prefix: {description: The value of --prefix., default: pretrade}
  messages:"""

# What the service writes for itself, or beside the engine's outputs.
_OTHER_MESSAGES = {
    "journal": ["journal-record"],
    "snapshots": ["snapshot-manifest", "snapshot-chunk"],
    "heartbeats": ["heartbeat"],
}
_OTHER_PAYLOADS = """\
    heartbeat: {payload: {$ref: schemas/outputs/heartbeat.json}}
    journal-record:
      description: One line of JSON, which this schema describes, and then the event's own bytes.
      contentType: application/octet-stream
      payload: {$ref: schemas/internal/journal-header.json}
    snapshot-manifest: {payload: {$ref: schemas/internal/snapshot-manifest.json}}
    snapshot-chunk: {contentType: application/octet-stream}
"""


def output_type(row):
    return "alert" if row.topic in topics_named(ALERTS) else row.name


def asyncapi_text():
    topics = declared_topics().values()
    lines = [_HEAD, *(line for topic in topics for line in _channel(topic)), "\noperations:"]
    lines += [_operation("receive", topic.name) for topic in topics if "monitor" in topic.readers]
    lines += [_operation("send", topic.name) for topic in topics if "monitor" in topic.writers]
    lines += [_COMPONENTS, *(_payload("events", name) for name in EVENT_TYPES)]
    lines += [_payload("outputs", name) for name in dict.fromkeys(map(output_type, OUTPUT_KINDS.values()))]
    return "\n".join([*lines, _OTHER_PAYLOADS])


def _channel(topic):
    outputs = [row for row in OUTPUT_KINDS.values() if row.topic == topic.name]
    messages = [
        *(name for name, row in EVENT_TYPES.items() if topic.name in row.topics),
        *dict.fromkeys(map(output_type, outputs)),
        *_OTHER_MESSAGES.get(topic.name, ()),
    ]
    yield f"  {topic.name}:"
    yield f'    address: "{{prefix}}.{topic.name}"'
    yield f'    description: "{topic.description}"'
    if "alert" in messages:
        yield f"    x-kinds: [{', '.join(row.name for row in outputs)}]"
    yield '    parameters: {prefix: {$ref: "#/components/parameters/prefix"}}'
    yield "    messages:"
    yield from (f'      {name}: {{$ref: "#/components/messages/{name}"}}' for name in messages)


def _operation(action, topic):
    return f'  {action}-{topic}: {{action: {action}, channel: {{$ref: "#/channels/{topic}"}}}}'


def _payload(folder, name):
    return f"    {name}: {{payload: {{$ref: schemas/{folder}/{name}.json}}}}"
