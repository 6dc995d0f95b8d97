import signal

import pytest

pytest_plugins = ["tests.support.fixtures", "tests.support.quick", "tests.support.real_portfolio"]

# A run in the background inherits an ignored SIGINT, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--fail-on-skip", action="store_true", help="exit non-zero if any test is skipped")


def pytest_collection_modifyitems(items):
    """Files with a slow test go first, or a parallel run would end with one of them running alone."""
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path not in slow)


def pytest_sessionfinish(session):
    if hasattr(session.config, "workerinput"):  # The controller of a parallel run hears of every skip.
        return
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--fail-on-skip") and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, which is a failure here.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
