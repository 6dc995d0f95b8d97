"""The `monitor` command as a user runs it, and librdkafka as an independent client."""

import os
import subprocess
import sys
import uuid
from contextlib import contextmanager

from confluent_kafka import OFFSET_BEGINNING, Consumer, Producer, TopicPartition

from tests.support.processes import wait_until

MONITOR = [sys.executable, "-m", "monitor"]


def environment(**variables):
    return {name: value for name, value in os.environ.items() if not name.startswith("MONITOR_")} | variables


def flags(connection):
    return ["--broker", connection.broker, "--prefix", connection.prefix]


def monitor(*arguments, stdin="", **variables):
    command = [*MONITOR, *map(str, arguments)]
    return subprocess.run(
        command, input=stdin, env=environment(**variables), capture_output=True, text=True, timeout=120
    )


@contextmanager
def running(*arguments, **variables):
    """The command in the background, on three pipes. It is killed at the end of the block."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*MONITOR, *map(str, arguments)], env=environment(**variables), **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def produce(broker, topic, values, **settings):
    """Returns the errors."""
    producer = Producer({"bootstrap.servers": broker, **settings})
    reports = []
    for value in values:
        producer.produce(topic, value, on_delivery=lambda error, _: reports.append(error))
    assert producer.flush(60) == 0
    return [error for error in reports if error]


def records(broker, topic):
    """What partition 0 holds now."""
    consumer = Consumer({"bootstrap.servers": broker, "group.id": uuid.uuid4().hex, "fetch.wait.max.ms": 10})
    try:
        _, end = consumer.get_watermark_offsets(TopicPartition(topic, 0), timeout=60)
        consumer.assign([TopicPartition(topic, 0, OFFSET_BEGINNING)])
        found = []
        wait_until(lambda: found.extend(consumer.consume(10_000, 0.05)) or len(found) >= end, topic)
        return found
    finally:
        consumer.close()
