"""The commands against a running embedded service."""

import json
import re
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.support.events import opening, order, replayed
from tests.support.processes import wait_until
from tests.support.server import CHECKOUT, TOKENS, Server, as_lines, environment, run_monitor

EVENTS = [*opening(), *(order(f"o{n}") for n in range(1500)), order("big", 10**6), b"{not json"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("commands")) as server:
        done = run_monitor(
            "publish", "--data", server.data, "-", stdin=as_lines(EVENTS).decode(), token=TOKENS["admin"]
        )
        assert done.stderr.splitlines() == [
            "monitor: warning: an event was rejected (seq 1508): the event is not valid JSON",
            "Published 1,508 events.",
        ]
        yield server


@pytest.fixture(params=["--data", "--url"])
def place(request, server):
    return [request.param, server.data if request.param == "--data" else server.url]


@contextmanager
def started(*words, **pipes):
    command = [sys.executable, "-m", "monitor", *map(str, words)]
    with subprocess.Popen(command, cwd=CHECKOUT, env=environment(token=TOKENS["admin"]), **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def test_tail_gives_what_replay_gives_from_the_beginning_or_the_last_few(place):
    expected = [output.body.decode() for output in replayed(EVENTS) if output.topic == "decisions"]
    for start, wanted in ((["--from-beginning"], expected), (["-n", "2"], expected[-2:])):
        done = run_monitor("tail", "decisions", *place, *start, "--no-follow", token=TOKENS["read"])
        assert done.stdout.splitlines() == wanted


def test_a_line_in_a_pipe_is_published_and_tailed_without_waiting_for_more(place, server):
    server.post([{"type": "before"}])
    with (
        started("tail", "rejects", "-n", "1", *place, stdout=subprocess.PIPE) as tail,
        started("publish", "-", *place, stdin=subprocess.PIPE) as publish,
    ):
        assert b'"before"' in tail.stdout.readline()
        publish.stdin.write(b'{"type":"after"}\n')
        publish.stdin.flush()
        assert b'"after"' in tail.stdout.readline()


def test_explain_status_and_audit_read_the_folder_while_it_is_served(server):
    assert json.loads(run_monitor("explain", "big", "--data", server.data).stdout)["status"] == "blocked"
    assert '"fund":"F1"' in run_monitor("status", "--data", server.data).stdout
    audit = run_monitor("audit", "--data", server.data)
    assert audit.returncode == 0, audit.stdout + audit.stderr


@pytest.mark.parametrize(
    ("token", "message"),
    [(None, "set MONITOR_TOKEN"), ("wrong", "401"), (TOKENS["oms"], "needs the role data")],
)
def test_publish_without_the_right_token_sends_nothing(server, token, message):
    done = run_monitor("publish", "--url", server.url, "-", stdin='{"type":"close"}', token=token)
    assert (done.returncode, message in done.stderr) == (2, True)
    assert server.metric("pretrade_events_total", type="close") == 0


def test_after_kill_9_the_default_folder_is_still_read_but_no_token_goes_to_its_old_address(tmp_path):
    with Server(tmp_path, data=tmp_path / "monitor-data") as server:
        server.post([b"{"])
        server.get("/v1/outputs")
    assert '"reject"' in run_monitor("tail", "rejects", "--no-follow", cwd=tmp_path).stdout
    done = run_monitor("publish", "-", stdin="{}", cwd=tmp_path, token="any")
    assert "no service is running on monitor-data" in done.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["serve", "--data", "d", "--broker", "127.0.0.1:1"], "--broker and --data do not go together"),
        (["serve", "--demo", "--data", "d"], "--demo and --data do not go together"),
        (["serve", "--role", "engine"], "need --broker"),
        (["tail", "alerts"], "or the service with --url or --data"),
        (["tail", "alerts", "--url", "localhost:80"], "must be like http://HOST:PORT"),
    ],
)
def test_flags_that_make_no_sense_are_named_and_nothing_is_made(tmp_path, words, message):
    done = run_monitor(*words, cwd=tmp_path, listen="127.0.0.1:0", token="any")
    assert (done.returncode, message in done.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_the_demo_prints_a_way_in_keeps_trading_and_leaves_nothing_behind(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with Server(tmp_path, flags=["--demo"], admin_token=None, tokens=None) as server:
        link = wait_until(
            lambda: re.search(r"Console: (\S+)/#token=(\w+)\n", server.output.read_text()), "the link"
        )
        url, server.tokens["admin"] = link.groups()
        [manager] = server.get("/v1/managers")["managers"]
        assert (url, manager["funds"] > 1) == (server.url, True)
        with server.stream(manager=manager["manager"], topics="decisions") as messages:
            assert next(messages)[1]["seq"] > manager["seq"]
        troubles = server.get("/v1/outputs", topics="rejects,alerts.breaches")["outputs"]
        assert [each.get("kind") for each in troubles] == ["breach_opened"]
        assert server.get("/v1/orders", status="held")["total"] == 1
        server.stop()
    assert (list(scratch.iterdir()), server.data.exists()) == ([], False)
