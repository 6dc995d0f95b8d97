"""The files under deploy/, checked by their own tools as far as that needs no container engine."""

import json
import re
import shutil
import subprocess

import kubernetes_validate
import pytest
import yaml

from monitor.cli.main import build_parser
from monitor.service.scrape import FAMILIES
from tests.support.clients import environment
from tests.support.events import order
from tests.support.processes import require, wait_until
from tests.support.prometheus import Prometheus, promtool
from tests.support.rig import CHECKOUT, Rig
from tests.support.sample_day import EVENTS
from tests.support.schemas import faults, read_json

DEPLOY = CHECKOUT / "deploy"
ALERTS = DEPLOY / "prometheus/alerts.yml"


def load(path):
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def alert_rules():
    return [rule for group in load(ALERTS)["groups"] for rule in group["rules"]]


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


def test_promtool_accepts_the_configuration_and_the_alerts_pass_their_unit_tests():
    assert "SUCCESS" in promtool("check", "config", DEPLOY / "prometheus/prometheus.yml")
    assert "SUCCESS" in promtool("test", "rules", DEPLOY / "prometheus/alerts.test.yml")


def test_every_alert_is_seen_to_fire_and_to_keep_quiet_and_is_in_the_runbook():
    cases = [
        case
        for test in load(DEPLOY / "prometheus/alerts.test.yml")["tests"]
        for case in test["alert_rule_test"]
    ]
    names = {rule["alert"] for rule in alert_rules()}

    assert {case["alertname"] for case in cases if "exp_alerts" in case} == names
    assert {case["alertname"] for case in cases if "exp_alerts" not in case} == names
    assert set(re.findall(r"`(Pretrade\w+)`", (CHECKOUT / "docs/runbook.md").read_text())) == names


def test_alerts_read_only_metrics_that_the_service_has():
    used = {name for rule in alert_rules() for name in re.findall(r"pretrade_(\w+)", rule["expr"])}
    assert {name.removesuffix("_bucket") for name in used} <= set(FAMILIES)


def test_every_dashboard_query_has_data_and_real_trouble_fires_its_alerts(connection, tmp_path):
    dashboard = read_json(DEPLOY / "grafana/dashboards/pretrade.json")
    queries = [target["expr"] for panel in dashboard["panels"] for target in panel.get("targets", ())]
    metric, label = re.findall(r"\w+", dashboard["templating"]["list"][1]["query"])[1:]
    assert len(queries) > 15

    with Rig(connection, tmp_path) as rig:
        service = rig.serve(snapshot_events=10).ready()
        with Prometheus(tmp_path / "prometheus", [service.address], [ALERTS]) as prometheus:
            rig.send(EVENTS)
            assert prometheus.wait_for(metric)[0][0][label] == "default"
            rig.send([order("malformed", -1)])
            for query in queries:
                expression = query.replace("$manager", "default").replace("$__rate_interval", "5m")
                # NaN is the only value that differs from itself, and `or vector(0)` would hide a wrong name.
                expression = expression.removesuffix(" or vector(0)")
                prometheus.wait_for(f"({expression}) == ({expression})")
            for alert in ("PretradeRejects", "PretradeStaleValuation", "PretradeOverdueBreach"):
                prometheus.wait_for(f'ALERTS{{alertname="{alert}", alertstate="firing"}}')

        assert faults("outputs/heartbeat", rig.wait_for("heartbeats")) == []
        manifest = wait_until(
            lambda: [record for record in rig.messages("snapshots") if record.key().endswith(b"/manifest")],
            "a snapshot",
        )[0]
        assert faults("internal/snapshot-manifest", json.loads(manifest.value())) == []
