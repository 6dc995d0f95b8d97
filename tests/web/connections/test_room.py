"""Clients that idle, stall or never read, against a service with a real limit on its files."""

import json
import resource
import socket
from contextlib import ExitStack, closing, suppress
from itertools import count
from pathlib import Path

import pytest

from monitor.web.connections.room import MAX_HELD_BYTES, RESERVED_FILES
from monitor.web.events import MAX_BODY_BYTES
from monitor.web.traffic import MAX_STREAMS
from tests.support.events import opening, order
from tests.support.processes import require, wait_until
from tests.support.server import Server, as_lines, make_certificate

FILES, CROWD = 1024, 1030
ORDER_IDS = (f"o{n}" for n in count())


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2 * CROWD), hard))
    wrapper = [require("prlimit", "util-linux"), f"--nofile={FILES}"]
    with Server(tmp_path_factory.mktemp("limited"), wrapper=wrapper) as server:
        server.post(opening())
        yield server
        server.stop()
    assert [each for each in server.logged("") if each["level"] == "error"] == []


@pytest.fixture
def crowd():
    with ExitStack() as stack:
        yield stack.enter_context


def open_files(server):
    return len(list(Path(f"/proc/{server.process.pid}/fd").iterdir()))


def decide(server, connection):
    bearer = {"Authorization": f"Bearer {server.tokens['oms']}"}
    connection.request("POST", "/v1/events", as_lines([order(next(ORDER_IDS))]), bearer)
    return json.load(connection.getresponse())["outputs"][0]


def is_closed(client):
    """Whether the service has closed it. Nothing is read, so a client that is stuck stays so."""
    established = 1
    return client.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, 1)[0] != established


def long_rejects(server, number):
    return server.post([{"type": "nonsense", "pad": "x" * 3000}] * number)


def answered(client):
    assert client.recv(4096).startswith(b"HTTP/1.1 200")
    return client


STALLS = {
    "idle": lambda server: answered(server.send(server.head("GET /v1/me"))),
    "idle, with no token": lambda server: answered(server.send(server.head("GET /healthz", None))),
    "silent": lambda server: server.send(),
    "half a header": lambda server: server.send(server.head("GET /v1/me")[:-9]),
    "half a body": lambda server: server.send(server.head("POST /v1/events", Content_Length=99) + b"{"),
}


@pytest.mark.parametrize("stall", STALLS)
def test_more_clients_than_files_stop_no_order_probe_or_explanation(limited, crowd, stall):
    oms = crowd(closing(limited.connect()))
    decide(limited, oms)
    decision, own_socket = decide(limited, oms), oms.sock
    clients = [crowd(STALLS[stall](limited)) for _ in range(CROWD)]

    assert limited.request("GET", "/readyz", None).status == 200
    assert limited.post([order(next(ORDER_IDS))], "oms")[0]["verdict"] == "pass"
    assert (decide(limited, oms)["verdict"], oms.sock) == ("pass", own_socket)
    assert open_files(limited) < FILES - RESERVED_FILES // 2
    assert is_closed(clients[0]) and not is_closed(clients[-1])
    if stall == "idle":
        assert limited.get(f"/v1/explanations/{decision['seq']}")["explanation"]


def test_streams_that_are_never_read_give_way_and_one_that_is_read_misses_nothing(limited, crowd):
    messages = crowd(limited.stream(topics="rejects"))
    asking = limited.head("GET /v1/stream")
    for _ in range(MAX_STREAMS - 1):
        answered(crowd(limited.send(asking, window=4096)))
    assert limited.request("GET", "/v1/stream").status == 503

    made = long_rejects(limited, 400)
    assert [next(messages)[1] for _ in made] == made
    assert limited.post([order(next(ORDER_IDS))], "oms")[0]["verdict"] == "pass"

    def has_room():
        with limited.open("GET", "/v1/stream") as response:
            return response.status == 200

    wait_until(has_room, "a stuck stream to give way", timeout=15)  # Sooner than it would time out.
    [reject] = long_rejects(limited, 1)
    assert next(messages)[1] == reject


def test_unfinished_bodies_cannot_fill_the_memory(limited, crowd):
    nearly_all = limited.head("POST /v1/events", Content_Length=MAX_BODY_BYTES) + b" " * (MAX_BODY_BYTES - 1)
    clients = [crowd(limited.send(nearly_all)) for _ in range(MAX_HELD_BYTES // MAX_BODY_BYTES + 3)]
    wait_until(lambda: is_closed(clients[0]), "the oldest to be dropped", timeout=15)
    assert not is_closed(clients[-1])


def test_every_kind_of_stuck_client_is_dropped_in_time_with_room_to_spare(tmp_path, crowd):
    with Server(tmp_path, idle_timeout=2, **make_certificate(tmp_path, "service")) as server:
        long_rejects(server, 1000)
        messages = crowd(server.stream(topics="decisions"))
        usual = open_files(server)
        for stall in STALLS.values():
            crowd(stall(server))
        crowd(socket.create_connection(("127.0.0.1", server.port)))
        crowd(socket.create_connection(("127.0.0.1", server.port))).sendall(b"\x16\x03\x01\x02\x00\x01")
        crowd(server.send(server.head("GET /v1/stream?after=default:0:0"), window=4096))
        crowd(server.send(server.head("GET /v1/outputs?limit=1000") * 20, window=4096))
        trickle = crowd(server.send(b"GET /v1/me HTTP/1.1\r\nX-Slow: "))

        def all_dropped():
            with suppress(OSError):
                trickle.send(b"x")
            return is_closed(trickle) and open_files(server) <= usual

        wait_until(all_dropped, "the stuck clients to be dropped", timeout=30)
        assert server.logged("dropped connections")
        # A quiet stream is neither idle nor stuck.
        decision = server.post([order("a")])[0]
        assert next(messages)[1] == decision
