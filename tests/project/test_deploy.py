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
KUSTOMIZED = ("kubernetes", "kubernetes-archive")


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
    for words in [*(compose[name]["command"] for name in ("topics", "monitor", "archive")), *pipeline]:
        assert_command_accepts(words, compose["monitor"]["environment"], monkeypatch, capsys)


def kustomization(folder):
    return load(DEPLOY / folder / "kustomization.yaml")


def pod_of(folder, name):
    """The pod's template, its one container, and the variables whose values the files give."""
    pod = load(DEPLOY / folder / name)["spec"]["template"]
    (container,) = pod["spec"]["containers"]
    variables = dict(pair.split("=") for pair in kustomization(folder)["configMapGenerator"][0]["literals"])
    variables |= {each["name"]: each["value"] for each in container.get("env", ()) if "value" in each}
    return pod, container, variables


@pytest.mark.parametrize(
    "path",
    [f"{folder}/{name}" for folder in KUSTOMIZED for name in kustomization(folder)["resources"]],
)
def test_a_manifest_suits_the_strict_kubernetes_schema(path):
    assert kubernetes_validate.validate(load(DEPLOY / path), "1.33", strict=True)


def test_the_pods_run_a_command_that_exists_and_the_budget_and_service_select_them(monkeypatch, capsys):
    pod, container, variables = pod_of("kubernetes", "deployment.yaml")
    budget, service = (load(DEPLOY / f"kubernetes/{name}.yaml") for name in ("disruption-budget", "service"))

    assert_command_accepts(container["args"], variables, monkeypatch, capsys)
    assert budget["spec"]["selector"]["matchLabels"] == pod["metadata"]["labels"]
    assert service["spec"]["selector"] == pod["metadata"]["labels"]


def test_a_worker_has_time_to_drain_and_advertises_its_own_port(compose):
    pod, container, variables = pod_of("kubernetes", "deployment.yaml")
    port = container["ports"][0]["containerPort"]
    compose_seconds = {"60s": 60, "1m0s": 60, "1m": 60}[compose["monitor"]["stop_grace_period"]]

    assert pod["spec"]["terminationGracePeriodSeconds"] == int(variables["MONITOR_DRAIN_TIMEOUT"]) + 10
    assert compose_seconds >= build_parser("serve").parse_args(["serve"]).drain_timeout + 10
    assert variables["MONITOR_LISTEN"] == f"0.0.0.0:{port}"
    assert variables["MONITOR_ADVERTISE"] == f"http://$(POD_IP):{port}"


def test_the_exporter_follows_the_workers_journal_onto_its_volume_and_takes_no_calls(monkeypatch, capsys):
    pod, container, variables = pod_of("kubernetes-archive", "exporter.yaml")
    worker_pod, _, of_workers = pod_of("kubernetes", "deployment.yaml")
    [volume] = [mount["mountPath"] for mount in container["volumeMounts"] if mount["name"] == "archive"]

    assert_command_accepts(container["args"], variables, monkeypatch, capsys)
    assert build_parser("journal").parse_args(container["args"]).archive.startswith(f"{volume}/")
    assert {name for name in variables if variables[name] != of_workers[name]} == {"MONITOR_SASL_USERNAME"}
    assert not worker_pod["metadata"]["labels"].items() <= pod["metadata"]["labels"].items()
