"""POST /v1/what-if/…, embedded and on Kafka."""

import json
import os
import select
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import quote

import pytest

from monitor.engine.questions.asking import Question
from monitor.engine.replay import Replay
from monitor.files.questions import MAX_QUESTION_BYTES
from monitor.web.explanations import MAX_WAITING
from tests.files.test_docs import blocks
from tests.support.events import TODAY, as_bytes, opening, order
from tests.support.processes import wait_until
from tests.support.server import Server, as_lines
from tests.web.fixtures import Firm, in_both_modes

ROOM = {"instrument": "BOND"}
QUESTIONS = {
    "fills": {"orders": [order("x", 300_000), order("y", 300_000)]},
    "room": ROOM,
    "redemption": {"fund": "F1", "settle_date": "2026-03-06"},
    "scenario": {"prices": [{"issuer": "ACME", "percent": 100}]},
}

# Run by every Python that starts. It keeps a replay from beginning until the test lets it.
_HOLD_REPLAYS = """
import pathlib, sys, time
if "monitor.history.explainer" in sys.orig_argv:
    here = pathlib.Path(__file__).parent
    with (here / "started").open("a") as started:
        started.write(".")
    deadline = time.monotonic() + 120
    while not (here / "go").exists() and time.monotonic() < deadline:
        time.sleep(0.01)
"""


def post(firm, name, body, role="read", **query):
    return firm.server.request(
        "POST", f"/v1/what-if/{name}", role, as_bytes(body), manager=firm.name, **query
    )


@in_both_modes
def test_the_answers_are_the_engines_on_the_live_book_and_leave_no_trace(firm):
    orders = [order(f"o{n}", 1000) for n in range(70)]  # Enough for a snapshot.
    firm.post(*orders)
    before = [firm.get(path) | {"cursor": ""} for path in ("/v1/funds/F1", "/v1/orders", "/v1/outputs")]

    for name, fields in QUESTIONS.items():
        replay = Replay()
        for event in firm.own([*opening(), *orders]):
            replay.apply(as_bytes(event))
        expected = Question(name, fields).answer(replay.managers[firm.name])
        assert post(firm, name, fields).json == json.loads(as_bytes(expected))

    assert [
        firm.get(path) | {"cursor": ""} for path in ("/v1/funds/F1", "/v1/orders", "/v1/outputs")
    ] == before
    # The next entry of the journal is the next event, and it finds the book as it was.
    (decision,) = firm.post(order("x", 330_001, dry_run=True))
    assert (decision["seq"], decision["max_quantity"]) == (before[0]["seq"] + 1, "330000")
    assert firm.get(f"/v1/explanations/{decision['seq']}")["explanation"]["decision"] == decision


@in_both_modes
def test_a_past_moment_is_a_seq_or_the_end_of_a_day(firm):
    start = firm.seq
    firm.post(*(order(f"o{n}", 1000) for n in range(60)), {"type": "day", "date": "2026-03-04"})
    firm.post(*(order(f"o{n}", 10) for n in range(60)))

    answers = [post(firm, "room", ROOM, at=at).json for at in (start + 5, TODAY, "")]
    assert [(each["date"], each["seq"] - start, each["firm"]["quantity"]) for each in answers] == [
        (TODAY, 5, "395000"),
        (TODAY, 60, "340000"),
        ("2026-03-04", 121, "399400"),
    ]


@pytest.mark.parametrize(
    ("name", "body", "query", "status", "cause"),
    [
        ("room", b"", {}, 400, "the body is empty"),
        ("room", b"{nope", {}, 400, "this is not JSON"),
        ("room", {"instrument": "BONDS"}, {}, 400, "there is no instrument 'BONDS'"),
        ("room", {**ROOM, "manager": "another"}, {}, 400, "is of the manager 'another'"),
        ("room", ROOM, {"at": "noon"}, 400, "at must be a seq"),
        ("room", ROOM, {"at": "0"}, 400, "at must be a whole number"),
        ("room", ROOM, {"at": "999"}, 404, "there is no event 999"),
        ("scenario", as_lines([{"type": "close"}, {"type": "day"}]), {}, 400, "events[1] is rejected: date"),
        ("fills", b" " * (MAX_QUESTION_BYTES + 1), {}, 413, "4 MiB"),
    ],
    ids=range(9),
)
def test_a_bad_question_is_refused_with_its_cause(firm, name, body, query, status, cause):
    reply = post(firm, name, body, **query)
    assert (reply.status, cause in reply.json["error"]) == (status, True)


def test_orders_are_answered_while_a_question_is_worked_out_and_the_queue_is_bounded(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(_HOLD_REPLAYS)
    path, started = [str(tmp_path), os.environ.get("PYTHONPATH")], tmp_path / "started"
    wrapper, body = ("env", f"PYTHONPATH={os.pathsep.join(filter(None, path))}"), as_bytes(ROOM)
    with Server(tmp_path, wrapper=wrapper) as server, ThreadPoolExecutor(1) as caller, ExitStack() as waiting:
        try:
            firm = Firm(server)
            first = caller.submit(post, firm, "room", ROOM, at=firm.seq)
            wait_until(started.exists, "the replay to start")
            assert firm.post(order("meanwhile"))[0]["verdict"] == "pass"

            head = server.head(f"POST /v1/what-if/room?manager={quote(firm.name)}", Content_Length=len(body))
            others = [waiting.enter_context(server.send(head + body)) for _ in range(MAX_WAITING)]
            (refused,) = select.select(others, [], [], 90)[0]
            assert refused.recv(100).startswith(b"HTTP/1.1 503")
            waiting.close()
            assert firm.post(order("later"))[0]["verdict"] == "pass"
            assert not first.done()
        finally:
            (tmp_path / "go").touch()
        assert first.result().json["firm"]["quantity"] == "400000"
        assert post(firm, "room", ROOM).json["firm"]["quantity"] == "399980"
        assert started.read_text() == "..", "nothing is replayed for those who have left"


def test_the_manuals_bodies_are_answered(firm):
    for name, body in zip(QUESTIONS, blocks("what-if.md", "json")[0].splitlines(), strict=True):
        assert post(firm, name, body.encode()).json["question"] == name
