"""What a run of these tests leaves out, and that it says so."""

import os
import subprocess
import sys

import pytest

from tests.support.processes import QUICK_RUN, require
from tests.support.real_portfolio import VARIABLE
from tests.support.rig import CHECKOUT
from tests.support.scenarios import SCENARIOS

NOTICE = "THE REAL PORTFOLIO WAS NOT TESTED"


def run_pytest(*words, **variables):
    inherited = {name: value for name, value in os.environ.items() if name != VARIABLE}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *words]
    return subprocess.run(command, cwd=CHECKOUT, env=inherited | variables, capture_output=True, text=True)


def run_scenarios(setting, **variables):
    words = ["tests/engine/test_scenarios.py", "--fail-on-skip", "-k", "year-end or portfolio"]
    return run_pytest(*words, "-o", f"real_portfolio={setting}", **variables)


def test_a_run_without_the_real_portfolio_passes_and_says_so(tmp_path):
    done = run_scenarios(tmp_path / "portfolio.jsonl")
    assert (done.returncode, NOTICE in done.stdout, "1 passed" in done.stdout) == (0, True, True)


def test_the_real_portfolio_is_tested_where_it_is_found(tmp_path):
    (tmp_path / "portfolio.jsonl").write_bytes(SCENARIOS[0].read_bytes())
    done = run_scenarios(tmp_path / "portfolio.jsonl")
    assert (done.returncode, NOTICE in done.stdout, "2 passed" in done.stdout) == (0, False, True)


def test_a_real_portfolio_that_is_named_must_be_there(tmp_path):
    done = run_scenarios(SCENARIOS[0], **{VARIABLE: str(tmp_path / "portfolio.jsonl")})
    assert (done.returncode, "FileNotFoundError" in done.stdout) == (1, True)


def test_a_quick_run_leaves_out_whatever_way_a_test_comes_to_a_server():
    files = [
        "client/test_gate.py",
        "chaos/test_chaos.py",
        "project/test_deploy.py",
        "web/console/test_funds.py",
    ]
    kept = run_pytest("--quick", "--collect-only", *(f"tests/{name}" for name in files)).stdout

    assert "test_a_payment_is_checked_like_an_order[embedded]" in kept
    assert "test_the_reckoning_finds" in kept
    for left_out in (
        "[on_kafka]",
        "published_again",
        "one_round_of_every_fault",
        "promtool",
        "test_funds.py",
    ):
        assert left_out not in kept


@pytest.mark.parametrize(
    ("program", "package"),
    [("java", "openjdk-17-jre-headless"), ("chromium", "chromium"), ("prometheus", "prometheus")],
)
def test_a_quick_run_cannot_start_a_server(program, package, monkeypatch):
    monkeypatch.setenv(QUICK_RUN, "1")
    with pytest.raises(pytest.fail.Exception, match=f"may not start {program}"):
        require(program, package)
