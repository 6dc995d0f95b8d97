"""What signals do to the calls in flight."""

import json
from http.client import HTTPResponse

from tests.support.events import opening, order
from tests.support.processes import wait_until
from tests.support.server import Server, as_lines


def test_sighup_takes_new_tokens_and_ends_the_streams_of_old_ones_unless_the_file_is_bad(tmp_path):
    file = tmp_path / "tokens.txt"
    secrets = {name: f"the-secret-token-of-{name}" for name in ("li", "wang", "zhao", "new")}

    def write(**roles):
        file.write_text("".join(f"{name} {role} {secrets[name]}\n" for name, role in roles.items()))

    write(li="read", wang="read", zhao="read")
    with Server(tmp_path, tokens_file=file) as server:
        server.tokens |= secrets
        with server.stream("li") as kept, server.stream("wang") as revoked, server.stream("zhao") as demoted:
            for spoil, cause in [
                (lambda: write(li="reader"), "line 1"),
                (write, "holds no token"),
                (file.unlink, "tokens.txt"),
            ]:
                spoil()
                assert cause in server.reload("kept the old tokens")[0]["message"]
                assert server.get("/v1/me", "wang")["name"] == "wang"

            write(li="read", zhao="data", new="oms")
            server.reload("reloaded the tokens")
            decision = server.post([*opening(), order("a")])[-1]
            assert list(revoked) == list(demoted) == []
            assert decision in (output for _, output in kept)
        assert server.request("GET", "/v1/me", "wang").status == 401
        assert [server.get("/v1/me", name)["roles"] for name in ("zhao", "new")] == [["data"], ["oms"]]
    assert "secret-token" not in server.log.read_text()


def begin_post(server, body):
    """All but its last byte, once the service has begun on it."""
    client = server.send(server.head("POST /v1/events", Content_Length=len(body), Expect="100-continue"))
    assert client.recv(100).startswith(b"HTTP/1.1 100")
    client.sendall(body[:-1])
    return client


def test_a_drain_answers_the_calls_in_flight_and_a_slow_one_stops_no_other(tmp_path):
    body = as_lines(order(f"o{n}") for n in range(1000))
    with Server(tmp_path) as server:
        server.post(opening())
        with begin_post(server, body) as slow, server.stream(topics="rejects") as messages:
            server.process.terminate()
            wait_until(lambda: not server.is_ready(), "the drain to begin")
            assert server.post([order("meanwhile")])[0]["verdict"] == "pass"

            slow.sendall(body[-1:])
            response = HTTPResponse(slow)
            response.begin()
            assert [each["verdict"] for each in json.load(response)["outputs"]] == ["pass"] * 1000
            assert list(messages) == []
        assert server.process.wait(90) == 0


def test_a_call_that_never_ends_costs_neither_the_snapshot_nor_the_exit(tmp_path):
    with Server(tmp_path, drain_timeout=2, admin_token=None, tokens=None) as server:
        server.tokens["admin"] = json.loads(server.output.read_text())["token"]
        server.reload("reloaded the tokens")  # It keeps the one that it made.
        server.post(opening())
        with begin_post(server, b"{}"):
            server.process.terminate()
            assert server.process.wait(15) == 0
        assert server.logged("snapshot")
