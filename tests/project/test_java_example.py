"""The example in docs/java, built with Maven as the guide says, against the real broker and a worker."""

import json
import shutil
import subprocess
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

from monitor.broker.connection import Connection
from tests.files.test_docs import blocks
from tests.support.events import TODAY, as_bytes, opening, order, probe
from tests.support.fixtures import create_topics
from tests.support.processes import require, wait_until
from tests.support.rig import CHECKOUT, Rig
from tests.support.schemas import faults

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]

BUILD, RUN = blocks("oms.md", "sh")[0].splitlines()
CLASS_PATH = "target/classes:target/dependency/*"
MANAGER = "某基金:g1"  # It ends as an output's id does after a restore.


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


@pytest.fixture(scope="module")
def built(tmp_path_factory, broker):
    """After the broker, whose own download must not share Maven's folder with this one."""
    require("mvn", "maven")
    javac = require("javac", "openjdk-17-jdk-headless")
    folder = tmp_path_factory.mktemp("java") / "example"
    shutil.copytree(CHECKOUT / "docs/java", folder, ignore=shutil.ignore_patterns("target"))
    run(["sh", "-c", BUILD], folder)
    run([javac, "-cp", CLASS_PATH, "-d", "target/classes", Path(__file__).with_name("Driver.java")], folder)
    return folder


@pytest.fixture(scope="module")
def rig(tmp_path_factory, broker):
    connection = Connection(broker, f"java-{uuid.uuid4().hex[:8]}")
    create_topics(connection, inbound_partitions=3)
    with Rig(connection, tmp_path_factory.mktemp("rig")) as rig:
        for manager in ("default", MANAGER):
            rig.send(opening(manager), key=manager)
        # Apart, so that an order can be received in time, and approved after the client has given up.
        for worker in [rig.serve(role=role) for role in ("engine", "sequencer")]:
            worker.ready()
        yield rig


class JavaGate:
    def __init__(self, process):
        self.process = process

    def call(self, action, **arguments):
        print(json.dumps({"do": action, **arguments}), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())

    def prepare(self, request, seconds=90):
        return self.call("prepare", id=request["id"], event={"date": TODAY, **request}, ms=seconds * 1000)

    def ask(self, request, seconds=90):
        wait_until(lambda: self.call("today"), "a heartbeat")
        assert self.prepare(request, seconds) is None
        return self.call("ask", id=request["id"])

    def room(self):
        return int(self.ask(probe(uuid.uuid4().hex))["decision"]["max_quantity"])


@pytest.fixture(scope="module")
def gate(built, rig):
    command = ["java", "-cp", CLASS_PATH, "Driver", rig.connection.broker, rig.connection.prefix]
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen(command, cwd=built, encoding="utf-8", **pipes) as process:
        try:
            print(MANAGER, file=process.stdin)
            yield JavaGate(process)
            process.stdin.close()
            assert process.wait(90) == 0
        finally:
            process.kill()


@contextmanager
def worker_frozen(rig):
    rig.services[0].freeze()
    try:
        yield
    finally:
        rig.services[0].wake()


@contextmanager
def still_beating(rig):
    """As when a worker has just hung, however long this machine takes."""
    beat = rig.wait_for("heartbeats", manager=MANAGER, date=TODAY)
    with worker_frozen(rig):
        yield lambda: rig.put("heartbeats", [{**beat, "time": "2999-01-01T00:00:00Z"}])


def sent(rig, topic, **fields):
    events = ((each.value(), json.loads(each.value())) for each in rig.messages(topic))
    return [raw for raw, event in events if fields.items() <= event.items()]


def basket(name, *orders):
    return {"type": "basket", "id": name, "orders": orders}


def test_the_example_runs_as_printed(built, rig):
    command = RUN.replace("localhost:9092 pretrade", f"{rig.connection.broker} {rig.connection.prefix}")
    lines = run(["sh", "-c", command], built).splitlines()
    assert lines[:3] == ["order: pass", "repeat: pass", "what if two more: block"]
    assert any("ACME" in line for line in lines[3:])
    assert rig.ask(probe("room"), key="default")["max_quantity"] == "399999"


def test_a_pass_a_block_a_repeat_a_fill_and_a_cancel_that_frees_the_room(gate, rig):
    room = gate.room()
    first = gate.ask(order("a", 100_000))
    assert (first["verdict"], first["trade"]) == ("pass", True)
    blocked = gate.ask(order("b", room))
    assert (blocked["verdict"], blocked["trade"]) == ("block", False)

    assert gate.call("ask", id="a") == first
    once, again = sent(rig, "orders", id="a")
    assert once == again
    assert gate.prepare(order("a", 1)) == "the id a is not new"

    gate.call("fill", event=order("a", 100_000), id="f", date=TODAY, quantity=1000)
    gate.call("cancel", id="a", date=TODAY, quantity=1000)
    assert gate.room() == room - 1000
    assert [each["request"] for each in gate.call("heard") if each["type"] == "decision"].count("a") == 1
    for event in map(json.loads, [once, *sent(rig, "trades", order="a")]):
        assert faults(f"events/{event['type']}", event) == []
    assert {each.partition() for each in rig.messages("orders") if each.key() == MANAGER.encode()} == {
        each.partition() for each in rig.messages("reference") if each.key() == MANAGER.encode()
    }


def test_an_id_is_not_new_while_an_earlier_days_order_may_have_it(gate):
    gate.prepare(order("long", valid_until="2026-03-05"))
    gate.prepare({"type": "amend", "id": "longer", "order": "extended", "valid_until": "2026-03-05"})

    for name in ("long", "extended"):
        assert gate.prepare(order(name, date="2026-03-05")) == f"the id {name} is not new"
        assert gate.prepare(order(name, date="2026-03-06")) is None


def test_a_fill_has_the_terms_to_be_booked_without_its_order(gate):
    room = gate.room()
    gate.call("fill", event=order("never asked"), id="g", date=TODAY, quantity=10)
    assert gate.room() == room - 10


def test_a_basket_is_all_or_nothing_and_a_dry_run_is_no_leave_to_trade(gate):
    room = gate.room()
    blocked = gate.ask(basket("k1", order("k1a", room), order("k1b", 1)))
    rules = {name: each["hits"][0]["rule"] for name, each in blocked["orders"].items()}
    assert (blocked["trade"], rules, gate.room()) == (False, {"k1a": "basket", "k1b": "issuer"}, room)
    passed = gate.ask(basket("k2", order("k2a", 1), order("k2b", 2)))
    assert (passed["trade"], sorted(passed["orders"]), gate.room()) == (True, ["k2a", "k2b"], room - 3)
    tried = gate.ask(order("w", dry_run=True))
    assert (tried["verdict"], tried["trade"]) == ("pass", False)


def test_no_pass_of_another_day_manager_or_dry_run_is_taken_for_the_answer(gate, rig):
    passed = {**gate.ask(order("c"))["decision"], "request": "d", "order": "d"}
    others = [{**passed, "date": "2026-03-02"}, {**passed, "manager": "other"}, {**passed, "dry_run": True}]
    with ThreadPoolExecutor(1) as thread:
        with still_beating(rig) as beat:
            beat()
            answer = thread.submit(gate.ask, order("d", 10**6))
            wait_until(lambda: sent(rig, "orders", id="d"), "the order")
            rig.put("decisions", [b"not JSON", *map(as_bytes, others)])
        assert answer.result()["verdict"] == "block"


def test_a_time_out_cancels_all_that_is_not_at_the_venue_and_silence_stops_orders(gate, rig):
    assert gate.ask(order("working"))["trade"]
    room = gate.room()
    late = [order("late"), basket("k3", order("k3a"), order("k3b"))]
    amend = {"type": "amend", "id": "same", "order": "working", "quantity": 10}
    with still_beating(rig) as beat:
        for request in (*late, amend):
            beat()
            assert gate.ask(request, seconds=0.5)["verdict"] == "no_answer"
        wait_until(lambda: gate.call("today") is None, "the silence to be noticed")
        gate.prepare(order("unheard"))
        assert gate.call("ask", id="unheard")["verdict"] == "not_sent"
        wait_until(lambda: len(sent(rig, "orders", type="cancel")) == 3, "the cancels")
    assert gate.room() == room
    assert gate.call("ask", id="late")["verdict"] == "no_answer"
    assert [json.loads(each)["order"] for each in sent(rig, "orders", type="cancel")] == [
        "late",
        "k3a",
        "k3b",
    ]
    assert (len(sent(rig, "orders", id="late")), sent(rig, "orders", id="unheard")) == (1, [])
