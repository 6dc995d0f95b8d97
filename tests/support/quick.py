"""`pytest --quick`, which leaves out each test that uses Kafka, Prometheus or a browser, or is marked `slow`.

What a test uses is read from its code and its fixtures' code, so nobody has to mark it. Should that miss
one, `processes.require` refuses to find the program, and the test fails.
"""

import inspect
import os
from functools import cache

import pytest

from tests.support.processes import QUICK_RUN

_SERVERS = {"Cluster", "Prometheus", "promtool", "sync_playwright"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only what needs no broker, Prometheus or browser")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: takes too long for --quick")
    if config.getoption("--quick"):
        os.environ[QUICK_RUN] = "1"


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        left_out = {item for item in items if item.get_closest_marker("slow") or _uses_a_server(item)}
        config.hook.pytest_deselected(items=list(left_out))
        items[:] = [item for item in items if item not in left_out]


def _uses_a_server(item: pytest.Function):
    # A parameter may name a fixture, as `on_kafka` does for `server`.
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    waiting = [*item.fixturenames, *(value for value in parameters if isinstance(value, str))]
    functions, seen = [item.function], set()
    while waiting:
        if (name := waiting.pop()) not in seen:
            seen.add(name)
            for fixture in (item.session._fixturemanager.getfixturedefs(name, item) or ())[-1:]:
                functions.append(fixture.func)
                waiting += fixture.argnames
    return any(map(_reaches_a_server, functions))


@cache
def _reaches_a_server(start):
    """Whether the function names a server, itself or through other functions of the tests."""
    waiting, seen = [start], set()
    while waiting:
        function = inspect.unwrap(waiting.pop())
        if function in seen or not inspect.isfunction(function):
            continue
        seen.add(function)
        if function.__module__.startswith("tests."):
            names = _names_in(function.__code__)
            if names & _SERVERS:
                return True
            waiting += filter(inspect.isfunction, map(function.__globals__.get, names))
    return False


def _names_in(code):
    return set(code.co_names).union(*map(_names_in, filter(inspect.iscode, code.co_consts)))
