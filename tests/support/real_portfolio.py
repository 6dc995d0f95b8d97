"""The scenario on a real fund's portfolio. It is outside data, which may never be copied into the project.

The setting `real_portfolio` says where to look for it, and a run that does not find it there says so. The
variable REAL_PORTFOLIO names the file instead, and then its absence is a failure.
"""

import os

from tests.support.scenarios import SCENARIOS

VARIABLE = "REAL_PORTFOLIO"


def pytest_addoption(parser):
    default = "../shared/reference/nport-bond-fund.jsonl"
    parser.addini("real_portfolio", "the real portfolio's scenario, from the checkout", default=default)


def pytest_generate_tests(metafunc):
    if "scenario" in metafunc.fixturenames:
        paths = [*SCENARIOS, *([] if _is_left_out(metafunc.config) else [_path(metafunc.config)])]
        metafunc.parametrize("scenario", paths, ids=lambda path: path.stem)


def pytest_terminal_summary(terminalreporter, config):
    if _is_left_out(config):
        terminalreporter.section("THE REAL PORTFOLIO WAS NOT TESTED", sep="!", yellow=True, bold=True)
        terminalreporter.line(f"There is no {_path(config)}. If you have the file, name it in {VARIABLE}.")


def _path(config):
    return (config.rootpath / (os.environ.get(VARIABLE) or config.getini("real_portfolio"))).resolve()


def _is_left_out(config):
    return not os.environ.get(VARIABLE) and not _path(config).exists()
