"""The files under deploy/, checked by their own tools as far as that needs no container engine."""

import re
import shutil
import subprocess

import kubernetes_validate
import pytest
import yaml

from monitor.cli.main import build_parser
from tests.support.clients import environment
from tests.support.processes import require
from tests.support.rig import CHECKOUT

DEPLOY = CHECKOUT / "deploy"


def load(path):
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def assert_command_accepts(words, variables, monkeypatch, capsys):
    """The words parse, and each variable belongs to a flag of `serve` and has a value that it takes."""
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    build_parser(words[0]).parse_args(words)
    with pytest.raises(SystemExit):
        build_parser("serve").parse_args(["serve", "--help"])
    assert set(variables) <= set(re.findall(r"MONITOR_\w+", capsys.readouterr().out))


@pytest.fixture(scope="module")
def compose():
    """The services, as Compose itself reads them."""
    plugin = (
        shutil.which("docker")
        and not subprocess.run(["docker", "compose", "version"], capture_output=True).returncode
    )
    program = ["docker", "compose"] if plugin else [require("docker-compose", "docker-compose")]
    return yaml.safe_load(subprocess.check_output([*program, "config"], cwd=CHECKOUT, env=environment()))[
        "services"
    ]


def test_compose_publishes_ports_on_loopback_only_and_sets_no_password(compose):
    ports = [port for service in compose.values() for port in service.get("ports", ())]
    variables = [name for service in compose.values() for name in service.get("environment", ())]

    assert {"kafka", "monitor", "prometheus", "grafana", "demo"} <= set(compose)
    assert {port.get("host_ip") if isinstance(port, dict) else port.split(":")[0] for port in ports} == {
        "127.0.0.1"
    }
    assert [name for name in variables if "PASSWORD" in name] == []
    assert compose["grafana"]["environment"]["GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION"] == "true"


def test_compose_runs_commands_that_exist_with_variables_that_they_read(compose, monkeypatch, capsys):
    pipeline = [part.split()[1:] for part in compose["demo"]["command"][0].split("|")]
    for words in [compose["topics"]["command"], compose["monitor"]["command"], *pipeline]:
        assert_command_accepts(words, compose["monitor"]["environment"], monkeypatch, capsys)


@pytest.mark.parametrize("name", load(DEPLOY / "kubernetes/kustomization.yaml")["resources"])
def test_a_manifest_suits_the_strict_kubernetes_schema(name):
    assert kubernetes_validate.validate(load(DEPLOY / "kubernetes" / name), "1.33", strict=True)


def test_the_pods_run_a_command_that_exists_and_the_budget_and_service_select_them(monkeypatch, capsys):
    manifests = {path.stem: load(path) for path in (DEPLOY / "kubernetes").iterdir()}
    pod = manifests["deployment"]["spec"]["template"]
    (container,) = pod["spec"]["containers"]
    variables = dict(
        pair.split("=") for pair in manifests["kustomization"]["configMapGenerator"][0]["literals"]
    )
    variables |= {each["name"]: each["value"] for each in container["env"] if "value" in each}

    assert_command_accepts(container["args"], variables, monkeypatch, capsys)
    assert manifests["disruption-budget"]["spec"]["selector"]["matchLabels"] == pod["metadata"]["labels"]
    assert manifests["service"]["spec"]["selector"] == pod["metadata"]["labels"]
