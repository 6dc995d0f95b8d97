"""The API in front of several workers on Kafka."""

import asyncio
import json
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from itertools import count, takewhile
from types import SimpleNamespace

import pytest
from confluent_kafka import Consumer, TopicPartition

from monitor.client import Gate
from monitor.model.journal import partition_of
from monitor.service.kafka.roster import Peer
from monitor.web.relay import PASSED_HEADER, why_unfit
from tests.history.test_on_kafka import flags
from tests.support.commands import monitor
from tests.support.events import opening, order, replayed
from tests.support.processes import wait_until
from tests.support.rig import Rig
from tests.support.server import TOKENS, Server, as_lines, make_certificate
from tests.web.fixtures import TRACE
from tests.web.signatures import as_posted
from tests.web.test_openapi import OPERATIONS, reads_controls

__all__ = ["monitor"]

MANAGERS = list({partition_of(name, 4): name for name in (f"基金 {n}" for n in range(30))}.values())


def served_by(server):
    return sorted(row["manager"] for row in server.get("/v1/managers")["managers"] if row["here"])


@contextmanager
def sharing(*servers):
    """Starts them side by side, and waits until two of them have half of the partitions each."""

    def is_shared():
        ready = all(server.is_ready() for server in servers)
        held = [each for server in servers for each in server.logged("the engine was assigned")[-1:]]
        return ready and [len(each["partitions"]) for each in held] == [2, 2]

    with ExitStack() as stack:
        for server in servers:
            stack.callback(server.launch().kill)
        wait_until(is_shared, "the workers to share the partitions")
        yield servers


def new_neighbour(name):
    return next(each for each in map(str, count()) if partition_of(each, 4) == partition_of(name, 4))


async def test_any_worker_answers_any_call_also_while_the_owner_leaves(connection, monitor, tmp_path):
    settings = {"broker": connection.broker, "prefix": connection.prefix}
    with (
        sharing(Server(tmp_path, **settings), Server(tmp_path, **settings)) as (first, second),
        Rig(connection, tmp_path) as rig,
    ):
        # No manager has had an event, so no heartbeat names an owner. Their lines take turns.
        events = [event for same in zip(*map(opening, MANAGERS), strict=True) for event in same]
        events += [order(f"o{n}", 150_000, manager=name) for n in range(3) for name in MANAGERS]
        expected = b",".join(output.body for output in replayed(as_posted(events)))
        assert first.try_post(events).body == b'{"outputs":[%s]}' % expected
        (mine, _), (name, _) = served_by(first), served_by(second)

        wait_until(lambda: len(second.get("/v1/managers")["managers"]) == 4, "it to hear of the other worker")
        rows = [each.get("/v1/managers")["managers"] for each in (first, second)]
        assert [{**row, "here": not row["here"]} for row in rows[0]] == rows[1]
        assert [row["seq"] for row in rows[0]] == [9] * 4

        query = {"manager": name, "group": "ACME", "id": "o1"}
        for (method, path), operation in OPERATIONS.items():
            if method == "GET" and "421" in operation["responses"] and path != "/v1/stream":
                is_strict = reads_controls(method, path) or path == "/v1/decisions"
                if is_strict and "{" in path:
                    continue  # These managers have no proposal or case to name.
                path = path.format(fund="F1", rule="issuer", seq=7)
                asked = {"manager": name} if is_strict else query
                passed, direct = (each.get(path, **asked) | {"cursor": ""} for each in (first, second))
                assert passed == direct
        for path, asked in [("/v1/funds/%2F%3F", name), ("/v1/funds", new_neighbour(name))]:
            passed, direct = (each.request("GET", path, manager=asked) for each in (first, second))
            assert (passed.status, passed.body) == (404, direct.body)
        for path, asked in [
            ("/v1/terms/F1", {}),
            ("/v1/terms/F1", {"at": 7}),
            ("/v1/changes", {"outcome": "all", "what": "fund"}),
            ("/v1/decisions", {"issuer": "ACME有限公司", "limit": 2}),
            ("/v1/decisions", {"rule": "isuer"}),
        ]:
            passed, direct = (each.get(path, manager=name, **asked) for each in (first, second))
            assert passed == direct
            assert passed.get("changes") or passed["decisions"] or passed["hints"]
        passed, direct = (each.request("GET", "/v1/cases/9", manager=name) for each in (first, second))
        assert (passed.status, passed.body) == (404, direct.body)
        words = "controls", "changes", *flags(connection), "--manager", name
        on_kafka = (await asyncio.to_thread(monitor, *words)).json  # It runs a loop of its own.
        assert on_kafka["total"] and on_kafka == first.get("/v1/changes", manager=name)
        stated = as_lines([{"id": "o0", "quantity": 150_000, "filled": 0}, b" " * 2**21])
        passed, direct = (
            each.request("POST", "/v1/reconciliation", "oms", stated, manager=name)
            for each in (first, second)
        )
        assert (passed.json["agreed"], passed.body) == (1, direct.body)
        asked = as_lines([{"instrument": "BOND"}])
        passed, direct = (
            each.request("POST", "/v1/what-if/room", "read", asked, manager=name, at=7)
            for each in (first, second)
        )
        assert (passed.json["firm"]["quantity"], passed.body) == ("250000", direct.body)
        looped = first.request("GET", "/v1/funds", headers={PASSED_HEADER: "call"}, manager=name)
        assert looped.status == 421

        # What only the other worker can refuse stops the lines before it too.
        sent = len(rig.messages("orders"))
        what_ifs = [order("w", dry_run=True, manager=each) for each in (mine, name, new_neighbour(name))]
        refused = first.try_post(what_ifs, "read")
        assert (refused.status, "accepted" in refused.json, len(rig.messages("orders"))) == (403, False, sent)

        indented = json.dumps(order("t", instrument="GOV", manager=name), indent=2)
        traced = first.request("POST", "/v1/events", "oms", indented.encode(), {"traceparent": TRACE})
        assert (traced.json["outputs"][0]["request"], traced.headers["traceparent"]) == ("t", TRACE)
        rig.wait_for("decisions", request="t")
        assert [each.headers() for each in rig.messages("decisions") if b'"request":"t"' in each.value()] == [
            [("traceparent", TRACE.encode())]
        ]
        [reject] = first.post([{"type": "resume", "by": "the chairman", "manager": name}], "compliance")
        assert reject["event"]["by"] == "王合规"
        async with Gate.http(first.url, first.tokens["oms"], manager=name, timeout=60) as gate:
            assert (await gate.check(order("a"))).output == rig.wait_for("decisions", request="a")

        with first.stream(manager=name) as messages:
            made = second.post([order("b", 10**6, manager=name), order("c", manager=name)])
            cursor, output = next(messages)
            assert output == made[0]
            with closing(second.connect()) as kept_alive:
                kept_alive.connect()
                second.process.terminate()
                # The worker that is leaving answers too, if need be through the one that takes over.
                for n in count():
                    line = as_lines([order(f"k{n}", instrument="GOV", manager=name)])
                    kept_alive.request(
                        "POST", "/v1/events", line, {"Authorization": f"Bearer {TOKENS['oms']}"}
                    )
                    made += json.load(response := kept_alive.getresponse())["outputs"]
                    if response.will_close:
                        break
            for n in takewhile(lambda _: second.process.poll() is None, count()):
                made += first.post([order(f"d{n}", instrument="GOV", manager=name)])
            heard = [output for _, output in messages]
        assert heard == made[1 : len(heard) + 1] and second.process.returncode == 0
        made += first.post([order("e", manager=name)])
        with first.stream(headers={"Last-Event-ID": cursor.encode()}, manager=name) as messages:
            assert [next(messages)[1] for _ in made[1:]] == made[1:]
        assert [each for each in (first, second) if each.logged("a request failed")] == []


def test_a_sequencer_passes_calls_on_over_https_and_outwaits_an_owner_that_hangs(connection, tmp_path):
    def worker(name, role):
        # No authority knows it, and it does not name the worker's address, as with a pod.
        certificate = make_certificate(tmp_path, name, "DNS:monitor.example")
        return Server(tmp_path, broker=connection.broker, prefix=connection.prefix, role=role, **certificate)

    workers = worker("front", "sequencer"), worker("a", "engine"), worker("b", "engine")
    with sharing(*workers) as (front, hung, heir), ThreadPoolExecutor() as pool:
        front.post([event for each in MANAGERS for event in opening(each)])
        name = served_by(hung)[0]
        make_certificate(tmp_path, "a", "DNS:monitor.example")
        hung.reload("reloaded the certificate")

        with front.stream(manager=name) as messages:
            hung.process.send_signal(signal.SIGSTOP)
            read = pool.submit(front.get, "/v1/funds", manager=name)
            assert front.post([order("a", manager=name)], "oms")[0]["seq"] == 7
            assert read.result()["funds"][0]["fund"] == "F1"
            assert list(messages) == []
        assert served_by(heir) == sorted(MANAGERS)

        # It finds the head of the POST in its socket, but no order to apply a second time.
        hung.process.send_signal(signal.SIGCONT)
        assert hung.request("GET", "/healthz").status == 200
        with Rig(connection, tmp_path) as rig:
            assert len(rig.messages("orders")) == 1


def test_an_owner_that_is_out_of_reach_is_logged_and_counted(connection, tmp_path):
    settings = {"broker": connection.broker, "prefix": connection.prefix}
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        wrong = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        servers = Server(tmp_path, **settings), Server(tmp_path, advertise=wrong, **settings)
        with sharing(*servers) as (front, _):
            replies = [front.request("GET", "/v1/funds", manager=name) for name in MANAGERS]

            assert sorted(reply.status for reply in replies) == [404, 404, 421, 421]
            for reply in replies:
                assert (wrong if reply.status == 421 else "/v1/managers lists") in reply.json["error"]
            assert [each["owner"] for each in front.logged("cannot pass calls on")] == [wrong]
            assert b"pretrade_calls_not_passed_on_total 2\n" in front.request("GET", "/metrics").body


def test_a_worker_that_is_starting_does_not_take_the_owner_for_an_earlier_release(connection, tmp_path):
    settings = {"broker": connection.broker, "prefix": connection.prefix}
    with Server(tmp_path, **settings) as owner, ExitStack() as stack:
        owner.post(opening())
        front = Server(tmp_path, variant="slow_start", role="sequencer", **settings).launch()
        stack.callback(front.kill)
        wait_until(lambda: front.logged("listening on"), "its port")
        statuses = set()
        wait_until(lambda: statuses.add(front.request("GET", "/v1/funds").status) or 200 in statuses, "funds")
        assert statuses <= {200, 503}


def test_no_token_goes_to_the_address_in_an_old_signature_or_in_a_heartbeat(connection, tmp_path):
    journal = connection.topic("journal")
    with socket.create_server(("127.0.0.1", 0)) as stranger, Rig(connection, tmp_path) as rig:
        address = f"http://127.0.0.1:{stranger.getsockname()[1]}"
        old = {"address": f"{address}/old", "host": socket.gethostname(), "fingerprint": None, "round": "a/1"}
        signer = Consumer({"bootstrap.servers": connection.broker, "group.id": connection.group("owners")})
        places = [TopicPartition(journal, n, 0, json.dumps(old)) for n in range(4)]
        signer.commit(offsets=places, asynchronous=False)
        signer.close()
        with (
            Server(tmp_path, broker=connection.broker, prefix=connection.prefix, role="sequencer") as front,
            ThreadPoolExecutor() as pool,
        ):
            reply = pool.submit(front.try_post, [order("a")])
            while not reply.done():
                beat = {"type": "heartbeat", "manager": "default", "address": address}
                rig.producer.produce(connection.topic("heartbeats"), json.dumps(beat))
                rig.producer.flush()
            # As from a worker of the earlier release: the caller may go there itself.
            assert (reply.result().status, reply.result().json["owner"]) == (421, address)
        stranger.setblocking(False)
        with pytest.raises(BlockingIOError):
            stranger.accept()
        assert rig.messages("orders") == []


@pytest.mark.parametrize(
    ("own", "address", "host", "reason"),
    [
        ("http://a:1", "http://b:1", "there", None),
        ("http://a:1", "https://b/monitor/", "there", None),
        ("http://127.0.0.1:1", "http://127.0.0.1:2", "here", None),
        ("https://a:1", "http://b:1", "there", "must not leave TLS"),
        ("http://a:1", "http://127.0.0.1:2", "there", "does not lead to it"),
        ("http://a:1", "http://[::1]:2", "there", "does not lead to it"),
        ("http://shared:1", "http://shared:1", "there", "does not lead to it"),
        ("http://a:1", "b:1", "there", "not like"),
        ("http://a:1", "http://b:port", "there", "not like"),
        ("http://a:1", "http://user@b:1", "there", "not like"),
    ],
)
def test_which_addresses_are_fit_for_a_token(own, address, host, reason):
    found = why_unfit(Peer(address, host, None), SimpleNamespace(address=own, host="here"))
    assert reason in found if reason else found is None
