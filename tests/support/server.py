"""A real `monitor serve` process with a token for each role, and a plain HTTP client for it."""

import http.client
import json
import os
import signal
import socket
import ssl
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from prometheus_client.parser import text_string_to_metric_families

from tests.support.events import as_bytes
from tests.support.processes import free_port, require, wait_until
from tests.support.releases import CHECKOUT

NAMES = {"oms": "oms", "data": "feed", "compliance": "王合规", "read": "viewer"}
TOKENS = {role: f"{role}-token-for-the-tests" for role in ("admin", *NAMES)}

_ANY_CERTIFICATE = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
_ANY_CERTIFICATE.check_hostname, _ANY_CERTIFICATE.verify_mode = False, ssl.CERT_NONE


def environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("MONITOR_")}
    given = {f"MONITOR_{name.upper()}": str(value) for name, value in settings.items() if value is not None}
    return inherited | given


def run_monitor(*words, stdin=None, cwd=CHECKOUT, **settings):
    command = [sys.executable, "-m", "monitor", *map(str, words)]
    options = {"input": stdin, "capture_output": True, "text": True, "timeout": 120}
    return subprocess.run(command, cwd=cwd, env=environment(**settings), **options)


def as_lines(events):
    return b"\n".join(map(as_bytes, events))


def make_certificate(folder, name, host="IP:127.0.0.1", issuer=None, days=2, passphrase=None):
    """The settings `https_cert` and `https_key`. It signs itself unless `issuer` is another such pair."""
    cert, key = Path(folder) / f"{name}.pem", Path(folder) / f"{name}.key"
    openssl = require("openssl", "openssl")
    locking = ["-passout", f"pass:{passphrase}"] if passphrase else ["-nodes"]
    request = [
        "req",
        "-new",
        "-newkey",
        "ec",
        "-pkeyopt",
        "ec_paramgen_curve:P-256",
        "-keyout",
        key,
        *locking,
    ]
    request += ["-subj", f"/CN={name}", "-addext", f"subjectAltName={host}"]
    request += [] if issuer else ["-addext", "basicConstraints=critical,CA:TRUE"]
    signer = ["-CA", issuer["https_cert"], "-CAkey", issuer["https_key"]] if issuer else ["-key", key]
    signing = ["x509", "-req", "-copy_extensions", "copy", "-days", str(days), "-out", cert, *signer]
    asked = subprocess.run([openssl, *request], check=True, capture_output=True).stdout
    subprocess.run(
        [openssl, *signing, "-passin", f"pass:{passphrase}"], input=asked, check=True, capture_output=True
    )
    return {"https_cert": cert, "https_key": key}


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Server:
    """Embedded, unless `broker` is among the settings, which go in as MONITOR_* variables."""

    def __init__(self, folder, variant=None, flags=(), wrapper=(), release=CHECKOUT, **settings):
        self.port = free_port()
        self.secure = "https_cert" in settings
        self.url = f"{'https' if self.secure else 'http'}://127.0.0.1:{self.port}"
        self.data = Path(folder) / "data"
        self.log = Path(folder) / f"serve-{self.port}.log"
        self.output = self.log.with_suffix(".out")
        self.tokens = dict(TOKENS)
        self.variant, self.flags, self.wrapper, self.release = variant, flags, wrapper, release
        self.settings = {
            "listen": f"127.0.0.1:{self.port}",
            "clock": "off",
            "data": None if "broker" in settings else self.data,
            "admin_token": TOKENS["admin"],
            "tokens": ";".join(f"{name} {role} {TOKENS[role]}" for role, name in NAMES.items()),
            **settings,
        }
        self.process = None

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_):
        self.kill()

    def launch(self):
        module = ["tests.support.variant", self.variant] if self.variant else ["monitor"]
        command = [*self.wrapper, sys.executable, "-m", *module, "serve", *self.flags]
        with self.log.open("a") as log, self.output.open("w") as output:
            variables = environment(**self.settings)
            self.process = subprocess.Popen(
                command, cwd=self.release, env=variables, stdout=output, stderr=log
            )
        return self

    def start(self):
        self.launch()
        wait_until(self.is_ready, f"the service to be ready; see {self.log}")
        return self

    def is_ready(self):
        assert self.process.poll() is None, f"the service exited:\n{self.log.read_text()[-4000:]}"
        try:
            return self.request("GET", "/readyz").status == 200
        except OSError:
            return False

    def stop(self):
        self.process.terminate()
        assert self.process.wait(90) == 0, self.log.read_text()[-4000:]

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def reload(self, *messages):
        """Sends SIGHUP, and returns the new record of the log that has each message."""
        before = [len(self.logged(message)) for message in messages]
        self.process.send_signal(signal.SIGHUP)
        return [
            wait_until(lambda message=message, count=count: self.logged(message)[count:], message)[0]
            for message, count in zip(messages, before, strict=True)
        ]

    def connect(self):
        """A connection that is kept alive. Whether the certificate is right is for the commands to check."""
        if not self.secure:
            return http.client.HTTPConnection("127.0.0.1", self.port, timeout=90)
        return http.client.HTTPSConnection("127.0.0.1", self.port, timeout=90, context=_ANY_CERTIFICATE)

    def send(self, data=b"", window=None):
        """A socket on which these bytes have been sent. `window` is the size of its buffer for reading."""
        client = socket.socket()
        client.settimeout(90)
        if window:
            client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, window)
        client.connect(("127.0.0.1", self.port))
        if self.secure:
            client = _ANY_CERTIFICATE.wrap_socket(client)
        client.sendall(data)
        return client

    def head(self, line, role="admin", **headers):
        fields = {"Host": "monitor", **({"Authorization": f"Bearer {self.tokens[role]}"} if role else {})}
        lines = (f"{name.replace('_', '-')}: {value}\r\n" for name, value in (fields | headers).items())
        return f"{line} HTTP/1.1\r\n{''.join(lines)}\r\n".encode()

    def logged(self, message):
        records = map(json.loads, self.log.read_text().split("\n")[:-1])
        return [record for record in records if message in record["message"]]

    @contextmanager
    def open(self, method, path, role="admin", body=None, headers=(), **query):
        bearer = {"Authorization": f"Bearer {self.tokens[role]}"} if role else {}
        target = f"{path}?{urlencode(query)}" if query else path
        with closing(self.connect()) as connection:
            connection.request(method, target, body, bearer | dict(headers))
            with connection.getresponse() as response:
                yield response

    def request(self, method, path, role="admin", body=None, headers=(), **query):
        with self.open(method, path, role, body, headers, **query) as response:
            return Reply(response.status, response.headers, response.read())

    def get(self, path, role="admin", **query):
        reply = self.request("GET", path, role, **query)
        assert reply.status == 200, reply.body
        return reply.json

    def try_post(self, events, role="admin"):
        return self.request("POST", "/v1/events", role, as_lines(events))

    def post(self, events, role="admin"):
        reply = self.try_post(events, role)
        assert reply.status == 200, reply.body
        return reply.json["outputs"]

    @contextmanager
    def stream(self, role="admin", headers=(), **query):
        """Yields the stream's messages as (id, output), once it has begun."""
        with self.open("GET", "/v1/stream", role, headers=headers, **query) as response:
            assert response.status == 200, response.read()
            assert response.readline().startswith(b"id: ")
            yield _messages(response)

    def metric(self, name, **labels):
        families = text_string_to_metric_families(self.request("GET", "/metrics", None).body.decode())
        samples = [sample for family in families for sample in family.samples if sample.name == name]
        return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


def _messages(response):
    fields = {}
    for line in response:
        name, _, value = line.decode().rstrip("\n").partition(": ")
        fields[name] = value
        if line == b"\n":
            if "data" in fields:
                yield fields["id"], json.loads(fields["data"])
            fields = {}
