"""What other people's producers, programs and administrators do."""

import asyncio
import json
import uuid

import pytest
from aiokafka import AIOKafkaProducer
from aiokafka.producer.message_accumulator import BatchBuilder
from aiokafka.record.default_records import _DefaultRecordBatchBuilderPy

from monitor.broker.connection import Connection
from monitor.broker.declarations import declared_topics
from monitor.broker.reader import read_topic
from monitor.client import Gate, GateError
from tests.support.clients import flags, monitor
from tests.support.events import as_bytes, fill, opening, order, probe
from tests.support.processes import wait_until
from tests.support.rig import Rig
from tests.support.server import Server

CODECS = ("gzip", "snappy", "lz4", "zstd")
TRACE = b"00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01"
STRANGERS = {
    "APP_VERSION": "1.4.2",
    "APP_ENV_PREFIX": "X",
    "BROKER_URL": "amqp://127.0.0.1:1",
    "TIMEZONE": "CST",
    "F_LOOP": "none",
    "FAUST_WEB_PORT": "tcp://127.0.0.1:1",
    "DJANGO_SETTINGS_MODULE": "shop.settings",
}


def framed(event):
    return b"\0\0\0\x01\x07" + as_bytes(event)


class InGbk(str):
    def encode(self, *_):
        return str(self).encode("gbk")


async def send_with_a_header_in_gbk(connection, events):
    """In one compressed batch, where only the second has it."""
    batch = BatchBuilder(10**6, 0)
    batch._builder = _DefaultRecordBatchBuilderPy(2, 1, 0, -1, -1, 0, 10**6)
    for number, event in enumerate(events):
        batch.append(
            key=None, value=as_bytes(event), timestamp=None, headers=[(InGbk("来源"), b"")] * (number == 1)
        )
    async with AIOKafkaProducer(bootstrap_servers=connection.broker) as producer:
        await (await producer.send_batch(batch, connection.topic("trades"), partition=0))


def headers_of(rig, request):
    rig.wait_for("decisions", request=request)
    [message] = [each for each in rig.messages("decisions") if json.loads(each.value())["request"] == request]
    return dict(message.headers() or ())


def test_codecs_frames_traces_and_a_strangers_variables(rig):
    for topic in ("orders", "trades", "reference", "compliance"):
        rig.configure(topic, {"compression.type": "producer"})
    for topic, codec in zip(("heartbeats", "decisions", "snapshots", "journal"), CODECS, strict=True):
        rig.configure(topic, {"compression.type": codec})
    service = rig.serve(others=STRANGERS).ready()
    rig.send(opening())

    for codec in CODECS:
        producer, padding = rig.new_producer(**{"compression.type": codec}), {"note": "x" * 5000}
        rig.put("reference", [{"type": "price", "prices": {"BOND": 100}, **padding}], producer)
        rig.put("compliance", [{"type": "list", "name": "no_buy", "entries": ["other"] * 500}], producer)
        rig.put("trades", [fill(codec, 1000, **padding)], producer)
        rig.put("orders", [order(f"o-{codec}", 100, **padding)], producer)
    asyncio.run(send_with_a_header_in_gbk(rig.connection, [fill(f"gbk{n}", n) for n in (1, 2, 3)]))
    rig.put("trades", [framed(fill("framed", 4)), b"\0\0\0\0\x07\x02avro"])
    rig.put("orders", [framed(order("traced", 1))], headers={"traceparent": TRACE, "other": b"x"})
    rig.put("orders", [probe("garbled")], headers={"traceparent": TRACE + b"\r\nX: y"})

    assert (headers_of(rig, "traced"), headers_of(rig, "garbled")) == ({"traceparent": TRACE}, {})
    assert rig.wait_for("decisions", request="garbled")["max_quantity"] == "395589"
    assert [each["event"][-4:] for each in rig.outputs("rejects")] == ["avro"]
    service.terminate()
    restored = rig.serve().ready()
    assert any(each.get("offset") for each in restored.logged("restored"))
    assert rig.ask(probe("restored"))["max_quantity"] == "395589"
    assert len(list(read_topic(rig.connection, "decisions"))) == len(CODECS) + 3


async def test_on_a_managed_brokers_caps_an_oversize_event_costs_only_itself(broker, prefix, tmp_path):
    connection = Connection(broker, prefix)
    caps = ["--max-message-bytes", 1_048_576, "--max-retention-days", 7, "--leave", "compression.type"]
    applied = monitor("topics", "apply", *flags(connection), *caps)
    assert applied.returncode == 0 and applied.stdout.count("unsafe: retention.ms is 604800000") == 1
    again = monitor("topics", "apply", *flags(connection), *caps)
    assert again.stdout.count("unchanged") == len(declared_topics())
    huge = {"note": "".join(uuid.uuid4().hex for _ in range(40_000))}

    with Rig(connection, tmp_path) as rig, Server(tmp_path, broker=broker, prefix=prefix) as server:
        server.post([*opening(), fill("first", 1)])
        refused = server.try_post([fill("huge", **huge), fill("behind", 10)])
        assert refused.status == 413 and f"{prefix}.trades" in refused.json["error"]
        server.post([fill("behind", 10), fill("next", 100)])
        async with Gate.kafka(connection, timeout=60) as gate:
            await gate.send(fill("first of the gate", 1000))
            with pytest.raises(GateError, match="too large"):
                await gate.send(fill("huge", **huge))
            await gate.send(fill("next of the gate", 10_000))
            decision = await gate.check(probe("p"), traceparent=TRACE.decode())
            assert decision.max_quantity == 388_889
        async with Gate.http(server.url, server.tokens["oms"], timeout=60) as gate:
            posted = await gate.check(probe("p"), traceparent=TRACE.decode())
        assert headers_of(rig, decision.request) == headers_of(rig, posted.request) == {"traceparent": TRACE}

        # Compressed, it fits its own topic and not the journal.
        squeezer = rig.new_producer(**{"compression.type": "lz4"})
        rig.put("orders", [order("squeezed", note="x" * 2_000_000)], squeezer)
        assert rig.wait_for("decisions", request="squeezed")["verdict"] == "block"
        assert "max.message.bytes" in rig.wait_for("rejects")["reason"]
        assert rig.ask(order("after"))["verdict"] == "pass"

        assert server.metric("pretrade_unsafe_setting", topic="journal", setting="retention.ms") == 1
        assert server.logged("Kafka will delete history")
        wait_until(lambda: server.metric("pretrade_journal_bytes") > 1000, "the journal's size")


def test_a_compacted_inbound_topic_stops_the_start(rig):
    rig.configure("trades", {"cleanup.policy": "compact"})

    service = rig.serve()

    assert service.exit_status() == 2 and service.logged("trades has cleanup.policy=compact")
