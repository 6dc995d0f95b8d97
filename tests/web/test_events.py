import gzip
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from monitor.service.backend import TooLarge
from monitor.web.errors import STATUS_OF_CODE, as_refusal
from monitor.web.events import MAX_BODY_BYTES, MAX_LINES
from tests.support.events import fill, opening, order, replayed
from tests.support.server import as_lines
from tests.web.fixtures import TRACE, approval, in_both_modes, needing_approval
from tests.web.signatures import as_posted


def send(server, body, role="admin", **headers):
    return server.request("POST", "/v1/events", role, body, headers)


@in_both_modes
def test_json_lines_across_topics_give_the_bytes_that_replay_gives(server):
    trading = [
        order("a", 300_000),
        order("b", 300_000),
        {"type": "cancel", "order": "a"},
        order("c", 300_000),
    ]
    trading += [
        {"type": "price", "prices": {"BOND": 99}},
        fill("f", 900_000),
        order("a", 1),
        {"type": "nonsense"},
    ]
    trading += [order(f"o{n}", instrument="GOV") for n in range(600)]
    events = opening("replayed") + [{**event, "manager": "replayed"} for event in trading]
    expected = b",".join(output.body for output in replayed(as_posted(events)))
    assert server.try_post(events).body == b'{"outputs":[%s]}' % expected


@in_both_modes
def test_callers_at_once_each_get_their_own_answer_and_share_one_limit(firm):
    with ThreadPoolExecutor(16) as pool:
        answers = list(pool.map(lambda n: firm.post(order(f"o{n}", 20_000))[0], range(48)))
    assert [answer["request"] for answer in answers] == [f"o{n}" for n in range(48)]
    assert sum(answer["verdict"] != "block" for answer in answers) == 20


@in_both_modes
def test_a_repeat_gets_its_first_decision(firm):
    assert firm.post(order("a")) == firm.post(order("a"))


@in_both_modes
def test_an_event_of_more_than_8_mib_is_a_reject(server):
    reject, *_ = send(server, b'{"type":"close","pad":"%s"}' % (b"x" * (MAX_BODY_BYTES - 30))).json["outputs"]
    assert "8 MiB" in reject["reason"]


@pytest.mark.parametrize(
    "shape",
    [
        lambda event: json.dumps(event, indent=2).encode(),
        lambda event: b"\xef\xbb\xbf" + json.dumps(event).encode() + b"\r\n\r\n",
    ],
    ids=["indented", "byte-order mark and CRLF"],
)
def test_one_event_is_read_however_it_is_laid_out(firm, shape):
    [decision] = send(firm.server, shape(order("a", manager=firm.name))).json["outputs"]
    assert decision["verdict"] == "pass"


def test_a_bad_line_is_a_reject_and_the_rest_is_applied(firm):
    outputs = firm.server.post([b"{not json", b"  ", *firm.own([order("a")])], "oms")
    assert [output["type"] for output in outputs] == ["reject", "decision"]


@pytest.mark.parametrize(
    ("given", "valid"), [(TRACE, True), (TRACE.upper(), False), (TRACE[:-1], False), ("\xff", False)]
)
def test_a_traceparent_comes_back_if_it_is_valid_and_stops_no_order_if_not(firm, given, valid):
    reply = send(firm.server, as_lines(firm.own([order("a")])), traceparent=given)
    assert reply.json["outputs"][0]["verdict"] == "pass"
    assert reply.headers["traceparent"] == (given if valid else None)


def test_an_empty_body_is_400(server):
    assert send(server, b" \n").json["code"] == "bad_request"


def test_a_declared_length_past_the_limit_is_refused_before_the_body_comes(server):
    assert send(server, None, **{"Content-Length": str(MAX_BODY_BYTES + 1)}).status == 413


def test_a_body_that_unpacks_past_the_limit_is_413(server):
    packed = gzip.compress(b" " * (MAX_BODY_BYTES + 1), 1)
    assert send(server, packed, **{"Content-Encoding": "gzip"}).status == 413


def test_an_event_that_its_topic_will_not_take_is_413():
    assert STATUS_OF_CODE[as_refusal(TooLarge("too large for its topic")).code] == 413


def test_too_many_lines_are_413(server):
    assert send(server, b"1\n" * (MAX_LINES + 1)).status == 413


EVENT_OF_ROLE = {
    "oms": [order("o"), fill("f"), {"type": "cancel", "order": "x"}],
    "data": [{"type": "price", "prices": {"GOV": 100}}],
    "compliance": [{"type": "list", "name": "restricted", "entries": []}],
}


@pytest.mark.parametrize("role", ["oms", "data", "compliance", "read"])
def test_a_role_sends_only_the_events_of_its_topics(firm, role):
    for owner, events in EVENT_OF_ROLE.items():
        for event in events:
            assert firm.server.try_post(firm.own([event]), role).status == (200 if role == owner else 403)


def test_one_forbidden_line_refuses_the_whole_body(firm):
    before = firm.seq
    reply = firm.server.try_post(firm.own([order("a"), *EVENT_OF_ROLE["compliance"]]), "oms")
    assert (reply.status, firm.seq) == (403, before)


@pytest.mark.parametrize("role", ["compliance", "read"])
def test_a_supervisor_may_ask_what_if_and_reserves_nothing(firm, role):
    [decision] = firm.post(order("a", 500_000, dry_run=True), role=role)
    assert (decision["verdict"], decision["max_quantity"]) == ("block", "400000")
    firm.post(order("b", dry_run=True), role=role)
    assert firm.get("/v1/orders")["total"] == 0


@pytest.mark.parametrize(
    "event",
    [
        order("a", dry_run="true"),
        order("a", dry_run=1),
        fill("f", dry_run=True),
        {"type": "amend", "id": "a", "order": "o", "dry_run": True},
        order("a", dry_run=True, manager="nobody yet"),
        b"{not json",
        as_lines([order("a", dry_run=True)])[:-1] + b', "dry_run": false}',
    ],
)
def test_a_read_only_token_sends_nothing_that_only_looks_like_a_what_if(server, event):
    server.post([{"type": "close"}])
    assert server.try_post([event], "read").status == 403


@in_both_modes
def test_an_approval_is_signed_by_its_token_whatever_the_body_says(firm):
    assert firm.post(*needing_approval("a", trader="王合规"), order("b"))[1]["verdict"] == "hold"
    [reject] = firm.post(approval("ok-a", "a", by="someone else"), role="compliance")
    assert (reject["field"], reject["event"]["by"]) == ("by", "王合规")
    [decision] = firm.post(approval("ok-b", "b"), role="compliance")
    assert firm.get(f"/v1/explanations/{decision['seq']}")["explanation"]["approval"]["by"] == "王合规"


@pytest.mark.parametrize("kind", ["waiver", "resume"])
def test_a_waiver_and_a_resume_are_signed_too(firm, kind):
    [reject] = firm.post({"type": kind, "by": "the chairman"}, role="compliance")
    assert reject["event"]["by"] == "王合规"


def test_signing_an_event_does_not_hide_a_key_with_two_values(firm):
    body = f'{{"type":"resume","manager":"{firm.name}","reason":"mended","fund":"F2","fund":"F1"}}'
    [reject] = send(firm.server, body.encode()).json["outputs"]
    assert (reject["field"], reject["code"]) == ("fund", "field.two_values")
