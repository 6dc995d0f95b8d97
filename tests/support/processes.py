"""What the tests need in order to run real programs: finding them, ports, and waiting."""

import os
import random
import shutil
import socket
import time

import pytest

# Parallel workers draw from separate ports, since a port is not bound as soon as it is given.
_MOST_WORKERS = 8
_WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw")) % _MOST_WORKERS
_ports_given = set()

# Set by `pytest --quick`. It is a variable, so that it reaches the processes that tests start.
QUICK_RUN = "PYTEST_QUICK_RUN"
_NOT_IN_A_QUICK_RUN = ("openjdk-17-jre-headless", "maven", "prometheus", "chromium")


def require(program, package):
    """The program's path. Without it the test is skipped, and the summary names the package."""
    if package in _NOT_IN_A_QUICK_RUN and os.environ.get(QUICK_RUN):
        pytest.fail(f"a quick run may not start {program}: mark this test `slow`")
    path = shutil.which(program)
    if path is None:
        pytest.skip(f"MISSING TOOL: {program} is not installed (Debian package: {package})")
    return path


def free_port():
    """From below the kernel's own range, so that no client takes it while its server restarts."""
    while True:
        port = random.SystemRandom().randrange(15000 + _WORKER, 32000, _MOST_WORKERS)
        if port in _ports_given:
            continue
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        _ports_given.add(port)
        return port


def wait_until(condition, what, timeout=90):
    """Polls until `condition()` is true, and returns its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout} s for {what}")
        time.sleep(0.05)
    return value
