import asyncio
import json
from collections import Counter

import orjson
import pytest

from monitor.model.wire import MAX_EVENT_BYTES
from monitor.service.scrape import FAMILIES
from tests.support.events import fill, opening, order, probe, replayed
from tests.support.processes import wait_until
from tests.support.prometheus import Prometheus, promtool
from tests.support.rig import CHECKOUT

PORTFOLIO = CHECKOUT.parent / "shared" / "reference" / "nport-bond-fund.jsonl"


def real_portfolio():
    lines = PORTFOLIO.read_text(encoding="utf-8").splitlines()
    events = [{k: v for k, v in json.loads(line).items() if k not in ("note", "expect")} for line in lines]
    # Its orders are dry runs that break a limit. Sent for real in two parts, the first reserves.
    orders = [event for event in events if event["type"] == "order"]
    return events + [
        {**event, "id": f"{event['id']}-{quantity}", "quantity": quantity, "dry_run": False}
        for event in orders
        for quantity in (1000, event["quantity"] - 1000)
    ]


def demo_day():
    from monitor.demo import trading_day

    return trading_day()


@pytest.mark.parametrize("source", [real_portfolio if PORTFOLIO.exists() else demo_day])
async def test_a_portfolio_sent_without_keys_gets_replays_outputs_and_prometheus_sees_them(
    rig, tmp_path, source
):
    events = source()
    outputs = replayed(events)
    verdicts = Counter(each.label for each in outputs if each.topic == "decisions" and not each.repeat)
    assert verdicts["block"] and verdicts["pass"] + verdicts["warn"]
    service = await asyncio.to_thread(rig.serve().ready)

    await asyncio.to_thread(rig.send, events)

    await asyncio.to_thread(rig.assert_published, outputs)
    assert rig.outputs("alerts.orders", kind="order_blocked")
    with Prometheus(tmp_path / "prometheus", [service.address]) as prometheus:
        await asyncio.to_thread(prometheus.wait_for, f"sum(pretrade_events_total) == {len(events)}")
        counted = prometheus.query("sum by (verdict) (pretrade_decisions_total) > 0")
        assert {labels["verdict"]: value for labels, value in counted} == verdicts
        assert prometheus.query("pretrade_rule_hits_total > 0")
        assert prometheus.query("pretrade_nav_yuan > 0")
        assert prometheus.query("pretrade_open_orders > 0")
        assert prometheus.query("pretrade_limit_use_ratio > 0")
        assert prometheus.query('pretrade_decision_latency_seconds_bucket{le="0.0001"}')
        prometheus.wait_for(f"pretrade_decision_latency_seconds_count >= {verdicts.total()}")
        prometheus.wait_for("sum(pretrade_consumer_lag_records) == 0")
        prometheus.wait_for("pretrade_heartbeat_timestamp_seconds")
    promtool("check", "metrics", stdin=service.get("/metrics")[1])
    assert service.get("/healthz")[0] == 200
    service.terminate()
    # A new broker makes aiokafka complain while it elects a coordinator.
    own = [each for each in service.logged("") if each.get("logger", "").startswith("monitor")]
    assert service.logged("stopped") and not [each for each in own if each["level"] in ("error", "critical")]


def test_each_bad_record_is_a_reject_and_the_next_event_is_served(rig):
    service = rig.serve().ready()
    rig.send(opening())
    bad = {
        b'{"type": "order", ': "not valid JSON",
        b'{"type": "order", "id": "\xff"}': "not UTF-8",
        b"": "empty",
        None: "empty",
        b"[" * 100_000 + b"]" * 100_000: "nested",
        orjson.dumps(order("big", note="x" * (2 * MAX_EVENT_BYTES - 1000))): "8 MiB",
        orjson.dumps({"type": "list", "name": "restricted", "entries": ["BOND"]}): "compliance",
        orjson.dumps(order("nobody's", 400_000, manager=["x"])): "manager",
    }

    rig.put("orders", bad)

    assert rig.ask(probe("next"))["max_quantity"] == "400000"
    rejects = wait_until(lambda: len(found := rig.outputs("rejects")) == len(bad) and found, "the rejects")
    assert [words in reject["reason"] for words, reject in zip(bad.values(), rejects, strict=True)] == [
        True
    ] * len(bad)
    assert max(len(message.value()) for message in rig.messages("rejects")) < 200_000
    assert service.metric("pretrade_rejects_total") == len(bad)


def test_the_largest_event_is_applied_and_an_output_too_large_for_the_broker_is_cut_short(rig):
    rig.serve("faulty").ready()
    rig.send(opening())
    padding = MAX_EVENT_BYTES - len(orjson.dumps(order("largest", note="")))

    assert rig.ask(order("largest", note="x" * padding))["verdict"] == "pass"
    decision = rig.ask(probe("verbose", fault="verbose"))

    assert (decision["verdict"], decision["truncated"], "padding" in decision) == ("block", True, False)
    assert rig.ask(probe("next"))["max_quantity"] == "399990"


def test_any_codec_is_read_and_an_aborted_transaction_is_not(rig):
    rig.serve().ready()
    rig.send(opening())
    for codec in ("gzip", "snappy", "lz4", "zstd"):
        rig.send([order(codec, note="x" * 1000)], producer=rig.new_producer(**{"compression.type": codec}))
    producer = rig.new_producer(**{"transactional.id": rig.connection.prefix})
    producer.init_transactions(60)

    for event, end in (
        (fill("aborted", 100), producer.abort_transaction),
        (fill("kept", 1), producer.commit_transaction),
    ):
        producer.begin_transaction()
        rig.send([event], producer=producer)
        end(60)

    # A commit returns before its marker is written, and until then the fill is not there to be read.
    rig.wait_for("alerts.breaches", fill="kept")
    assert rig.ask(probe("after"))["max_quantity"] == "399959"


def test_the_manual_lists_exactly_the_metrics_that_are_exported():
    rows = [line.split("|") for line in (CHECKOUT / "docs/metrics.md").read_text("utf-8").splitlines()]
    listed = {row[1].strip(" `"): row[2].strip() for row in rows if len(row) > 2 and "`pretrade_" in row[1]}
    assert listed == {f"pretrade_{name}": kind for name, (kind, _, _) in FAMILIES.items()}
