"""A real Prometheus on loopback, and promtool."""

import json
import subprocess
import urllib.error
import urllib.parse
import urllib.request
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

from monitor.service.scrape import CONTENT_TYPE
from tests.support.processes import free_port, require, wait_until

JOB = "pretrade-monitor"


def promtool(*arguments, stdin=None):
    """Runs promtool and returns what it printed. Fails the test if promtool does."""
    command = [require("promtool", "prometheus"), *arguments]
    done = subprocess.run(command, input=stdin, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@contextmanager
def fixed_target(body):
    """Yields the HOST:PORT of a target that gives the same scrape every time."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", CONTENT_TYPE)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


class Prometheus:
    """A context manager that scrapes each HOST:PORT in `targets` twice a second."""

    def __init__(self, folder, targets, rule_files=()):
        self._program = require("prometheus", "prometheus")
        self.folder = Path(folder)
        self.address = f"127.0.0.1:{free_port()}"
        self._config = {
            "global": {"scrape_interval": "500ms", "evaluation_interval": "500ms"},
            "rule_files": [str(path) for path in rule_files],
            "scrape_configs": [{"job_name": JOB, "static_configs": [{"targets": list(targets)}]}],
        }

    def __enter__(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        config = self.folder / "prometheus.yml"
        config.write_text(json.dumps(self._config))
        command = [
            self._program,
            f"--config.file={config}",
            f"--storage.tsdb.path={self.folder / 'data'}",
            f"--web.listen-address={self.address}",
        ]
        with (self.folder / "prometheus.log").open("w") as log:
            self._process = subprocess.Popen(command, stdout=log, stderr=log)
        try:
            wait_until(self._is_ready, "Prometheus to start")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()

    def _is_ready(self):
        if self._process.poll() is not None:
            raise RuntimeError("Prometheus exited:\n" + (self.folder / "prometheus.log").read_text())
        try:
            self._get("/-/ready")
        except OSError:
            return False
        return True

    def _get(self, path):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://{self.address}{path}", timeout=30) as response:
            return response.read()

    def query(self, expression):
        """An instant query's series, as (labels, value) pairs."""
        try:
            body = self._get("/api/v1/query?" + urllib.parse.urlencode({"query": expression}))
        except urllib.error.HTTPError as error:
            raise AssertionError(f"{expression}: {error.read().decode()}") from None
        return [(row["metric"], float(row["value"][1])) for row in json.loads(body)["data"]["result"]]

    def wait_for(self, expression):
        """The query's series, once it has some."""
        return wait_until(lambda: self.query(expression), f"Prometheus to have {expression}")
