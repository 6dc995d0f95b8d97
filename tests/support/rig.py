"""Real `monitor serve` processes, with librdkafka as the independent client."""

import json
import os
import signal
import subprocess
import sys
import time
import urllib.error
import urllib.request
import uuid
from collections import defaultdict
from pathlib import Path

import orjson
from confluent_kafka import OFFSET_BEGINNING, Consumer, Producer, TopicPartition
from confluent_kafka.admin import AdminClient, AlterConfigOpType, ConfigEntry, ConfigResource
from prometheus_client.parser import text_string_to_metric_families

from monitor.broker.reader import read_journal
from monitor.engine.partition import Partition
from monitor.model.output_kinds import OUTPUT_TOPICS
from tests.support.events import as_bytes, topic_of
from tests.support.processes import free_port, wait_until
from tests.support.releases import CHECKOUT

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Service:
    """One worker. Its settings go in as MONITOR_* variables, beside any `others`."""

    def __init__(self, connection, folder, variant=None, release=CHECKOUT, others=(), **settings):
        self.address = f"127.0.0.1:{free_port()}"
        self.log = Path(folder) / f"serve-{time.monotonic_ns()}.log"
        settings = {"prefix": connection.prefix, "listen": self.address, "clock": "off", **settings}
        variables = {name: value for name, value in os.environ.items() if not name.startswith("MONITOR_")}
        variables |= {f"MONITOR_{name.upper()}": str(value) for name, value in settings.items()}
        variables |= dict(others)
        module = ["tests.support.variant", variant] if variant else ["monitor"]
        command = [sys.executable, "-m", *module, "serve", "--broker", connection.broker]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, cwd=release, env=variables, stdout=log, stderr=log)

    @property
    def running(self):
        return self.process.poll() is None

    def get(self, path):
        """The status and the body. The status is None if nothing answers."""
        try:
            with _DIRECT.open(f"http://{self.address}{path}", timeout=30) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()
        except OSError:
            return None, ""

    def _while_running(self, condition, what):
        def check():
            assert self.running, f"the service exited:\n{self.log.read_text()[-4000:]}"
            return condition()

        return wait_until(check, f"{what}; see {self.log}")

    def ready(self):
        self._while_running(lambda: self.get("/readyz")[0] == 200, "the service to be ready")
        return self

    def not_ready_because(self, words):
        def says_so():
            status, body = self.get("/readyz")
            return status == 503 and any(words in reason for reason in json.loads(body)["reasons"])

        self._while_running(says_so, f"/readyz to say {words!r}")

    def samples(self, name):
        families = text_string_to_metric_families(self.get("/metrics")[1])
        return [sample for family in families for sample in family.samples if sample.name == name]

    def metric(self, name, **labels):
        """The sum of the series that have these labels."""
        return sum(each.value for each in self.samples(name) if labels.items() <= each.labels.items())

    def logged(self, message):
        """The log's records with these words. Fails on a line that is not JSON."""
        lines = self.log.read_text().split("\n")[:-1]
        return [record for record in map(json.loads, lines) if message in record["message"]]

    def exit_status(self):
        return self.process.wait(90)

    def terminate(self):
        self.process.terminate()
        assert self.exit_status() == 0, self.log.read_text()[-4000:]

    def kill(self):
        self.process.kill()
        self.process.wait()

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def wake(self):
        self.process.send_signal(signal.SIGCONT)


class Rig:
    """One prefix on a broker, with its workers and a client."""

    def __init__(self, connection, folder):
        self.connection = connection
        self.services = []
        self.folder = folder
        self._client = {"bootstrap.servers": connection.broker, "log_level": 0}
        self.producer = self.new_producer()
        self.admin = self.new_admin()
        self._followers = {}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for service in self.services:
            service.kill()
        for consumer, _ in self._followers.values():
            consumer.close()

    def new_admin(self):
        return AdminClient(self._client)

    def new_producer(self, **settings):
        defaults = {"enable.idempotence": True, "linger.ms": 1, "message.max.bytes": 20_000_000}
        return Producer({**self._client, **defaults, **settings})

    def new_consumer(self, group=None, **others):
        settings = {"group.id": group or uuid.uuid4().hex, "enable.auto.commit": False, **others}
        return Consumer({**self._client, **settings, "fetch.wait.max.ms": 50})

    def serve(self, variant=None, **settings):
        self.services.append(Service(self.connection, self.folder, variant, **settings))
        return self.services[-1]

    def configure(self, topic, settings):
        """As an administrator would. Returns once the broker goes by them."""
        entries = [
            ConfigEntry(key, str(value), incremental_operation=AlterConfigOpType.SET)
            for key, value in settings.items()
        ]
        resource = ConfigResource("topic", self.connection.topic(topic), incremental_configs=entries)
        self.admin.incremental_alter_configs([resource])[resource].result(60)

        def in_force():
            actual = self.admin.describe_configs([resource])[resource].result(60)
            return all(actual[key].value == str(value) for key, value in settings.items())

        wait_until(in_force, f"the settings of {topic}")

    def open_transaction(self, topic, events):
        """The producer, for the caller to commit or abort."""
        producer = self.new_producer(
            **{"transactional.id": uuid.uuid4().hex, "transaction.timeout.ms": 300_000}
        )
        producer.init_transactions(90)
        producer.begin_transaction()
        self.put(topic, events, producer)
        return producer

    def put(self, topic, events, producer=None, **options):
        """To one topic, with no key unless one is given. Returns once the broker has them all."""
        producer, errors = producer or self.producer, []
        for event in events:
            report = lambda error, _: errors.append(error)  # noqa: E731
            producer.produce(self.connection.topic(topic), as_bytes(event), on_delivery=report, **options)
        assert producer.flush(90) == 0 and not any(errors), errors

    def send(self, events, **options):
        """Each to its topic, in order."""
        run = []
        for event, following in zip(events, [*events[1:], None], strict=True):
            run.append(event)
            if following is None or topic_of(following) != topic_of(event):
                self.put(topic_of(event), run, **options)
                run = []
                time.sleep(0.001)  # The broker's clock, which orders the topics, counts milliseconds.

    def _places(self, topic):
        name = self.connection.topic(topic)
        partitions = self.admin.list_topics(name, timeout=60).topics[name].partitions
        return [TopicPartition(name, number, OFFSET_BEGINNING) for number in partitions]

    def messages(self, topic):
        """All that the topic holds now."""
        if topic not in self._followers:
            self._followers[topic] = (self.new_consumer(), [])
            self._followers[topic][0].assign(self._places(topic))
        consumer, found = self._followers[topic]
        places = consumer.assignment()
        total = sum(consumer.get_watermark_offsets(place, timeout=60)[1] for place in places)

        def caught_up():
            if len(found) < total:
                found.extend(each for each in consumer.consume(100_000, 0.02) if not each.error())
            return len(found) >= total

        wait_until(caught_up, f"the end of {topic}")
        return found

    def outputs(self, topic, **fields):
        """Those with these fields, each id once."""
        bodies = dict.fromkeys(message.value() for message in self.messages(topic))
        return [output for output in map(orjson.loads, bodies) if fields.items() <= output.items()]

    def wait_for(self, topic, **fields):
        return wait_until(lambda: self.outputs(topic, **fields), f"{fields} on {topic}")[0]

    def ask(self, request, **options):
        self.send([request], **options)
        return self.wait_for("decisions", request=request["id"], manager=request.get("manager", "default"))

    def journal(self):
        """Each event that the journal's replay applies."""
        partitions = defaultdict(Partition)
        steps = (
            partitions[number].apply(offset, data) for number, offset, data in read_journal(self.connection)
        )
        return (applied for applied in steps if applied)

    def published(self):
        return {(topic, message.value()) for topic in OUTPUT_TOPICS for message in self.messages(topic)}

    def assert_published(self, outputs):
        """These outputs, byte for byte, and no others."""
        expected = {(output.topic, output.body) for output in outputs}
        wait_until(lambda: len(self.published()) >= len(expected), "every output")
        assert self.published() == expected

    def assert_outputs_follow_from_journal(self):
        self.assert_published(output for applied in self.journal() for output in applied.outputs)
