"""Over HTTP `by` is the token's name, and four eyes needs two people."""

import json
from codecs import BOM_UTF8

import pytest

from monitor.model import wire
from monitor.model.event_types import COMPLIANCE, EVENT_TYPES
from monitor.web.signatures.signing import signed
from monitor.web.tokens import Tokens, admin_grant, read_grants
from tests.support.events import order
from tests.support.processes import wait_until
from tests.support.server import TOKENS, Server, run_monitor
from tests.web.fixtures import Firm, approval, in_both_modes
from tests.web.signatures import FOUR_EYES, OFFICERS, review

WANG, LI = OFFICERS
NEW_DEALER = {"type": "list", "name": "counterparties", "add": ["Dealer"]}


def sent(firm, body, **headers):
    body = body.replace(b"FIRM", json.dumps(firm.name).encode())
    return firm.server.request("POST", "/v1/events", "compliance", body, headers).json["outputs"]


def test_every_compliance_event_is_signed_and_so_is_one_of_no_known_type(firm):
    kinds = [name for name, row in EVENT_TYPES.items() if row.topic == COMPLIANCE]
    claims = [{"type": kind, "by": "the chairman", "typo": 1} for kind in (*kinds, "Review")]
    rejects = firm.post(*claims, role="compliance")
    assert {"fund", "rulebook", "list", "policy", "review", "case"} < set(kinds)
    assert [reject["event"]["by"] for reject in rejects] == [WANG] * len(claims)


@in_both_modes
@pytest.mark.parametrize(
    ("start", "claim"),
    [
        (b"", b'"by":null'),
        (b"", b'"\\u0062y" : "the chairman"'),
        (b"", b'"by":"the chairman","by":"the board"'),
        (BOM_UTF8 * 2, b'"by":"the chairman"'),
        (b"\0\0\0\0\1", b'"by":"the chairman"'),
    ],
    ids=["null", "escaped", "twice", "two byte-order marks", "a Schema Registry's frame"],
)
def test_no_spelling_of_a_claim_outlasts_the_signature(firm, start, claim):
    body = start + b'{"type":"list","manager":FIRM,%s,"name":"no_buy","add":["ACME"]}' % claim
    assert [(output["kind"], output["by"]) for output in sent(firm, body)] == [("change_applied", WANG)]


def test_a_call_that_says_it_was_passed_on_is_signed_all_the_same(firm):
    body = b'{"type":"halt","manager":FIRM,"by":"the chairman","reason":"Drill"}'
    assert {output["by"] for output in sent(firm, body, **{"Pretrade-Passed": "lines"})} == {WANG}


def test_an_event_with_a_doubled_key_keeps_it_and_loses_only_its_claim():
    kept = rb'"fund":"A,\"}", "add":[{"by":1},2],"fund":"B"'
    event = signed(wire.decode(BOM_UTF8 + b' {"by":"x",%s,"\\u0062y":{"a":[]}} ' % kept), "王")
    assert event.raw == b'{%s,"by":"%s"}' % (kept, "王".encode())


@in_both_modes
def test_an_event_that_its_signature_takes_past_the_limit_is_a_reject(server):
    body = b'{"type":"halt","by":"x","reason":"%s"}'
    body %= b"r" * (wire.MAX_EVENT_BYTES - len(body) + 2)
    assert wire.decode(body).error is None
    reject, *_ = server.request("POST", "/v1/events", "compliance", body).json["outputs"]
    assert reject["code"] == "record.too_large"


@in_both_modes
def test_a_change_takes_two_peoples_tokens_and_the_admins_is_not_the_second(firm):
    firm.post(FOUR_EYES)
    [proposed] = firm.post(NEW_DEALER, role="compliance")
    [reject] = firm.post(review(proposed, by=LI), role="compliance")
    assert (reject["type"], reject["event"]["by"]) == ("reject", WANG)
    refusal = firm.server.try_post(firm.own([review(proposed)]), "admin")
    assert refusal.status == 403 and "cannot give the second signature" in refusal.json["error"]
    applied = firm.post(review(proposed, by=WANG), role="colleague")[0]
    assert (applied["kind"], applied["by"], applied["reviewed_by"]) == ("change_applied", WANG, LI)
    [refused] = firm.post(review(firm.post(NEW_DEALER | {"add": ["Other"]}, role="colleague")[0], False))
    assert (refused["kind"], refused["reviewed_by"]) == ("change_refused", "admin")


@in_both_modes
def test_a_proposed_override_is_answered_at_once_and_decided_at_its_review(firm):
    firm.post(FOUR_EYES, order("big", 500_000))
    [proposed] = firm.post(approval("p", "big", override=["issuer"]), role="compliance")
    decision = firm.post(review(proposed), role="colleague")[0]
    assert (proposed["kind"], decision["request"], decision["verdict"]) == ("change_proposed", "p", "pass")


def test_publish_says_what_is_only_a_proposal(firm):
    firm.post(FOUR_EYES)
    line = json.dumps(firm.own([NEW_DEALER])[0])
    done = run_monitor("publish", "-", stdin=line, url=firm.server.url, token=TOKENS["compliance"])
    assert f"'counterparties' is not applied: it waits for a review, as change {firm.seq}\n" in done.stderr


@pytest.mark.parametrize(
    ("second", "people"), [("ＷＡＮＧ compliance", 1), ("Li read,oms,data", 1), ("Li read,compliance", 2)]
)
def test_people_are_counted_by_folded_name_and_without_the_admin(second, people):
    grants = read_grants(["Wang compliance one", f"{second} two"], "tokens")
    assert len(Tokens([*grants, admin_grant("three")]).officers()) == people


def test_four_eyes_needs_two_officers_and_the_log_warns_when_one_is_gone(tmp_path):
    file, one = tmp_path / "tokens", f"{WANG} compliance {TOKENS['compliance']}\n"
    file.write_text(one)
    with Server(tmp_path, tokens=None, tokens_file=file) as server:
        firm = Firm(server)
        before, refusal = firm.seq, server.try_post(firm.own([NEW_DEALER, FOUR_EYES]), "compliance")
        assert (refusal.status, firm.seq) == (403, before)
        assert "two different people" in refusal.json["error"] and "has 1 " in refusal.json["error"]

        file.write_text(f"{one}{LI} compliance another-token-for-the-tests\n")
        server.reload("reloaded the tokens")
        assert firm.post(FOUR_EYES, role="compliance")[0]["kind"] == "change_applied"
        wait_until(lambda: server.logged("an officer who has the admin token"), "a warning")

        file.write_text(one)
        assert server.reload("fewer than two people")[0]["manager"] == firm.name
        server.stop()
        server.start()
        wait_until(lambda: len(server.logged("fewer than two people")) == 2, "a warning at the start")
