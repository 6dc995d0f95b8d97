"""The manual's first order and the client's example, run as they are written."""

import subprocess
import sys

import pytest

from tests.files.test_docs import blocks
from tests.support.processes import require
from tests.support.server import environment


@pytest.fixture
def run(server):
    def run(*command):
        variables = environment(url=server.url, token=server.tokens["admin"]) | {"no_proxy": "127.0.0.1"}
        done = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=120)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    return run


def test_the_first_order_is_blocked_and_the_ten_line_example_passes(run):
    require("curl", "curl")
    answers = run("sh", "-ec", "".join(blocks("http.md", "sh")))
    assert '"verdict":"block","max_quantity":"1000000"' in answers
    assert '"explanation"' in answers and '"reject"' not in answers
    [example] = blocks("client.md", "python")
    assert len(example.splitlines()) <= 10
    assert run(sys.executable, "-c", example) == "send it\n"
