import json
import shutil
import ssl
from contextlib import closing

import pytest

from monitor.model.errors import UserError
from monitor.web.connections.https import PASSWORD_VARIABLE, load_certificate
from tests.support.events import opening, order
from tests.support.server import TOKENS, Server, as_lines, make_certificate, run_monitor


def der_of(pair):
    return ssl.PEM_cert_to_DER_cert(pair["https_cert"].read_text())


def shown_by(server):
    with server.send() as client:
        return client.getpeercert(binary_form=True)


def install(pair, over):
    for name, path in pair.items():
        shutil.copy(path, over[name])


def test_the_commands_reach_it_and_sighup_changes_its_certificate_unless_that_is_bad(tmp_path):
    authority = make_certificate(tmp_path, "authority")
    served = make_certificate(tmp_path, "served", issuer=authority)
    renewed = make_certificate(tmp_path, "renewed", "DNS:monitor.example", authority)
    expired = make_certificate(tmp_path, "expired", issuer=authority, days=-1)
    token, ca = TOKENS["admin"], authority["https_cert"]
    with Server(tmp_path, **served) as server, closing(server.connect()) as earlier:
        assert json.loads((server.data / "service.json").read_text())["url"] == server.url
        lines = as_lines([*opening(), order("a")]).decode()
        untrusted = run_monitor("publish", "--url", server.url, "-", stdin=lines, token=token)
        assert untrusted.returncode == 2 and "--https-ca" in untrusted.stderr
        done = run_monitor("publish", "--url", server.url, "--https-ca", ca, "-", stdin=lines, token=token)
        assert done.stderr == "Published 7 events.\n"
        done = run_monitor("tail", "decisions", "--no-follow", url=server.url, https_ca=ca, token=token)
        assert json.loads(done.stdout)["request"] == "a"

        with pytest.raises(ConnectionError), closing(Server(tmp_path).connect()) as plain:
            plain.port = server.port
            plain.request("GET", "/healthz")
            plain.getresponse()

        earlier.connect()
        first = der_of(served)
        for bad, cause in [({"https_cert": renewed["https_cert"]}, "the key is not"), (expired, "expired")]:
            install(bad, over=served)
            assert cause in server.reload("kept the old certificate")[0]["message"]
            assert shown_by(server) == first
        install(renewed, over=served)
        server.reload("reloaded the certificate")
        assert shown_by(server) == der_of(renewed)
        earlier.request("GET", "/healthz")
        assert earlier.getresponse().status == 200

        # The folder says which certificate to expect, though it does not name the address.
        done = run_monitor("publish", "--data", server.data, "-", stdin=json.dumps(order("b")), token=token)
        assert done.stderr == "Published 1 event.\n"
        server.stop()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    pair = make_certificate(folder, "a")
    make_certificate(folder, "b")
    make_certificate(folder, "locked", passphrase="open sesame")
    cert, key = (path.read_bytes() for path in pair.values())
    (folder / "a.der").write_bytes(der_of(pair))
    (folder / "cut.key").write_bytes(key[:60] + key[120:])
    (folder / "both.pem").write_bytes(key + cert)
    (folder / "windows.pem").write_bytes(b"\xef\xbb\xbf" + cert.replace(b"\n", b"\r\n"))
    return folder


@pytest.mark.parametrize(
    ("cert", "key", "message"),
    [
        ("none.pem", "a.key", "cannot read none.pem: No such file"),
        ("a.pem", ".", "cannot read .: Is a directory"),
        ("a.key", "a.pem", "a.key holds no PEM certificate; are --https-cert and --https-key swapped"),
        ("a.der", "a.key", "a.der holds no PEM certificate; convert"),
        ("a.pem", None, "a.pem holds no PEM private key"),
        ("a.pem", "b.key", "a.pem with the key b.key: the key is not that of"),
        ("a.pem", "cut.key", "damaged"),
        ("locked.pem", "locked.key", PASSWORD_VARIABLE),
    ],
)
def test_a_wrong_file_is_named_with_its_cause(files, monkeypatch, cert, key, message):
    monkeypatch.chdir(files)
    with pytest.raises(UserError, match=message):
        load_certificate(cert, key)


def test_files_are_read_as_people_keep_them(files, monkeypatch):
    monkeypatch.chdir(files)
    monkeypatch.setenv(PASSWORD_VARIABLE, "open sesame")
    pairs = [("a.pem", "a.key"), ("both.pem", None), ("windows.pem", "a.key")]
    assert len({load_certificate(*pair).fingerprint for pair in pairs}) == 1
    assert load_certificate("locked.pem", "locked.key").flaw is None


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--https-key", "a.key"], "--https-key needs --https-cert"),
        (["--https-cert", "both.pem", "--advertise", "http://a:1"], "--advertise must start with https://"),
    ],
)
def test_flags_that_do_not_fit_stop_the_start(files, flags, message):
    done = run_monitor("serve", *flags, cwd=files)
    assert done.returncode == 2 and message in done.stderr
