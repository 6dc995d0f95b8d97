import json
import socket
from hashlib import sha256

import pytest

from monitor.model.errors import UserError
from monitor.web.tokens import READS, ROLES, WRITES, Caller, Tokens, read_grants
from tests.support.server import TOKENS, Server, run_monitor

SECRET = "s3cret-0123456789abcdef"


def test_a_role_has_the_rights_of_its_kafka_account():
    everything = ("decisions", "alerts.orders", "alerts.breaches", "alerts.data", "rejects")
    assert {role: (WRITES[role], READS[role]) for role in ROLES} == {
        "oms": (("orders", "trades"), ("decisions", "alerts.orders", "rejects")),
        "data": (("reference",), ("alerts.data", "rejects")),
        "compliance": (("compliance",), everything),
        "read": ((), everything),
    }


@pytest.mark.parametrize("roles", ["oms,read", "read, OMS", "oms，read"])
def test_a_line_names_a_person_their_roles_and_their_token(roles):
    tokens = Tokens(read_grants(["# the desk", "", f" Li Wei\t{roles}  {SECRET} "], "tokens"))
    assert tokens.caller(SECRET) == Caller("Li Wei", ("oms", "read"))
    assert tokens.caller(SECRET[:-1]) is tokens.caller("") is tokens.caller("令牌\udcff") is None


def test_a_file_may_hold_only_the_hash_which_is_itself_no_token():
    hashed = f"sha256:{sha256(SECRET.encode()).hexdigest()}"
    tokens = Tokens(read_grants([f"li read {hashed}"], "tokens"))
    assert (tokens.caller(SECRET).name, tokens.caller(hashed)) == ("li", None)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([SECRET], "line 1: write NAME ROLES TOKEN"),
        (["", f"li {SECRET} oms"], "line 2: the word before the token must be roles"),
        ([f"li oms {SECRET}密"], "ASCII"),
        ([f"li oms sha256:{SECRET}"], "64 hexadecimal"),
        ([f"li oms {SECRET}", f"wang read {SECRET}"], "li and wang have the same token"),
    ],
)
def test_a_wrong_line_is_named_and_its_token_is_not(lines, message):
    with pytest.raises(UserError, match=message) as raised:
        Tokens(read_grants(lines, "tokens"))
    assert SECRET not in str(raised.value)


def test_with_none_configured_a_token_is_made_and_printed_but_not_logged(tmp_path):
    with Server(tmp_path, admin_token=None, tokens=None) as server:
        printed = json.loads(server.output.read_text())
        assert server.request("GET", "/v1/me").status == 401
        server.tokens["admin"] = printed["token"]
        assert server.get("/v1/me") == {"name": "admin", "roles": ["oms", "data", "compliance", "read"]}
        assert printed["console"] == f"{server.url}/#token={printed['token']}"
        assert printed["token"] not in server.log.read_text()


@pytest.mark.parametrize("encoding", ["utf-16", "gbk"])
def test_a_file_saved_on_windows_gives_its_tokens_and_none_is_made(tmp_path, encoding):
    file = tmp_path / "tokens.txt"
    file.write_bytes(f"# 合规部\r\n王合规 compliance {TOKENS['compliance']}\r\n".encode(encoding))
    with Server(tmp_path, admin_token=None, tokens=None, tokens_file=file) as server:
        assert server.get("/v1/me", "compliance")["name"] == "王合规"
        assert server.output.read_text() == ""


def test_a_file_with_no_token_stops_the_start(tmp_path):
    (tmp_path / "tokens.txt").write_text("# nobody\n")
    done = run_monitor("serve", "--tokens-file", "tokens.txt", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (2, "monitor: tokens.txt holds no token\n")


def test_no_token_reaches_the_log_even_from_a_malformed_request(tmp_path):
    with Server(tmp_path, log_level="debug") as server:
        server.get("/v1/me")
        with socket.create_connection(("127.0.0.1", server.port)) as client:
            client.sendall(
                f"GET /v1/me HTTP/1.1\r\nAuthorization: Bearer {TOKENS['oms']}\x01\r\n\r\n".encode()
            )
            assert b" 400 " in client.recv(100)
        server.stop()
    assert "token-for-the-tests" not in server.log.read_text() + server.output.read_text()


@pytest.mark.parametrize("header", ["Bearer wrong", "Bearer", f"Basic {TOKENS['admin']}", TOKENS["admin"]])
def test_anything_but_a_known_bearer_token_is_401(embedded, header):
    reply = embedded.request("GET", "/v1/me", None, headers={"Authorization": header})
    assert (reply.status, reply.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_a_wrong_route_or_method_is_told_only_to_a_token(embedded):
    for path, status in [("/v1/nothing", 404), ("/v1/events", 405)]:
        assert embedded.request("GET", path, None).status == 401
        assert embedded.request("GET", path).status == status


def test_the_console_is_open_under_a_strict_policy_and_nothing_beside_it_is(embedded):
    page = embedded.request("GET", "/", None)
    assert (page.status, page.headers.get_content_type()) == (200, "text/html")
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert "unsafe" not in page.headers["Content-Security-Policy"]
    for path in ("/console/../openapi.json", "/console/..%2Fopenapi.json", "/console/%00.js"):
        assert embedded.request("GET", path, None).status in (401, 404)
