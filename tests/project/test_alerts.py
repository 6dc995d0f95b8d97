"""The alert rules and the dashboard, under promtool and on a real Prometheus."""

import asyncio
import json
import re

from monitor.service.metrics import TOLD_ONCE
from monitor.service.replica import SnapshotPolicy
from monitor.service.scrape import FAMILIES, scrape
from monitor.service.worker import Worker
from tests.project.test_deploy import DEPLOY, load
from tests.support.events import fill, opening, order
from tests.support.processes import wait_until
from tests.support.prometheus import JOB, Prometheus, fixed_target, promtool
from tests.support.rig import CHECKOUT, Rig
from tests.support.sample_day import EVENTS
from tests.support.schemas import faults, read_json
from tests.web.borrowers import borrowers, repo
from tests.web.signatures import review

ALERTS = DEPLOY / "prometheus/alerts.yml"
UNIT_TESTS = sorted(DEPLOY.glob("prometheus/*.test.yml"))
DASHBOARD = read_json(DEPLOY / "grafana/dashboards/pretrade.json")

# As the first release shipped it.
RELEASED_REJECTS_QUERY = "sum by (job, manager) (increase(pretrade_rejects_total[15m])) > 0"


def rules():
    return [rule for group in load(ALERTS)["groups"] for rule in group["rules"]]


def test_promtool_accepts_the_configuration_and_the_alerts_pass_their_unit_tests():
    assert "SUCCESS" in promtool("check", "config", DEPLOY / "prometheus/prometheus.yml")
    assert "SUCCESS" in promtool("test", "rules", *UNIT_TESTS)


def test_every_alert_is_seen_to_fire_and_to_keep_quiet_and_is_in_the_runbook():
    cases = [case for path in UNIT_TESTS for test in load(path)["tests"] for case in test["alert_rule_test"]]
    names = {rule["alert"] for rule in rules() if "alert" in rule}

    assert {case["alertname"] for case in cases if "exp_alerts" in case} == names
    assert {case["alertname"] for case in cases if "exp_alerts" not in case} == names
    assert set(re.findall(r"`(Pretrade\w+)`", (CHECKOUT / "docs/runbook.md").read_text())) == names


def test_rules_read_only_metrics_that_the_service_has_and_the_manual_lists_them_all():
    used = {name for rule in rules() for name in re.findall(r"pretrade_(\w+)", rule["expr"])}
    listed = re.findall(r"(?m)^\| `pretrade_(\w+)`", (CHECKOUT / "docs/metrics.md").read_text())

    assert {name.removesuffix("_bucket") for name in used} <= set(FAMILIES) == set(listed)


def test_the_types_that_page_are_the_facts_that_are_told_once():
    [types] = re.findall(r'type=~"([^"]+)"', ALERTS.read_text())
    assert set(types.split("|")) == TOLD_ONCE


def test_every_alert_groups_by_deployment_what_it_reads_from_workers():
    reading = [rule for rule in rules() if "alert" in rule and "pretrade_" in rule["expr"]]
    groupings = [found for rule in reading for found in re.findall(r" by \(([^)]*)\)(?! \(up)", rule["expr"])]

    assert len(groupings) > 10
    assert [rule for rule in reading if "group_left (deployment) pretrade:worker" not in rule["expr"]] == []
    assert [each for each in groupings if not each.startswith("cluster, namespace, job, deployment")] == []


async def scrape_of_a_neighbour():
    """A ready worker of another deployment, whose storage is in a bad way."""
    worker = Worker(SnapshotPolicy(1, 1), stall_seconds=60)
    worker.health.clear("life")
    metrics = worker.metrics
    metrics.deployment, metrics.archived_at = "neighbour", 1
    metrics.journal_records, metrics.journal_bytes = {0: 10**9}, {0: 10**12}
    metrics.unsafe_settings = {("journal", "retention.ms")}
    return await scrape(worker)


def as_grafana_asks(query, deployment):
    for name, value in {"deployment": deployment, "manager": "default", "__rate_interval": "5m"}.items():
        query = query.replace(f"${name}", value)
    # NaN is the only value that differs from itself, and `or vector(0)` would hide a wrong name.
    query = query.removesuffix(" or vector(0)")
    return f"({query}) == ({query})"


def test_every_panel_shows_one_deployment_and_real_trouble_fires_its_alerts(connection, tmp_path):
    queries = [target["expr"] for panel in DASHBOARD["panels"] for target in panel.get("targets", ())]
    _, deployments, managers = (variable["query"] for variable in DASHBOARD["templating"]["list"])
    metric, label = re.fullmatch(r"label_values\((.+), (\w+)\)", deployments).groups()
    assert len(queries) > 25

    with Rig(connection, tmp_path) as rig, fixed_target(asyncio.run(scrape_of_a_neighbour())) as neighbour:
        service = rig.serve(snapshot_events=10).ready()
        to_roll = {**repo("to-roll", "interbank", 1), "type": "fill", "maturity": "2026-03-10"}
        rig.send([*borrowers(), *EVENTS, to_roll, {"type": "bust"}])  # Rejected before the first scrape.
        rig.wait_for("rejects", event={"type": "bust"})
        with Prometheus(tmp_path / "prometheus", [service.address, neighbour], [ALERTS]) as prometheus:
            ours, theirs = (
                prometheus.wait_for(f'{metric}{{instance="{address}"}}')[0][0][label]
                for address in (service.address, neighbour)
            )
            assert ours == f"//{JOB}/{connection.prefix}@{connection.broker}"
            listed = prometheus.wait_for(as_grafana_asks(managers.removeprefix("query_result"), ours))
            assert [labels for labels, _ in listed] == [{"manager": "default"}]
            rig.send([order("malformed", -1), fill("lost", -1), order("late", date="2020-01-06")])
            halt = {"type": "halt", "by": "Wang", "reason": "Wrong prices"}
            observes = opening()[4] | {"mode": "observe", "by": "Wang"}
            rig.send([observes, halt | {"fund": "LEV"}, halt | {"fund": "GONE"}])
            rig.send([review(rig.wait_for("alerts.data", kind="change_proposed", what="fund"))])
            prometheus.wait_for("pretrade_observed_decisions_total")
            rig.send([{"type": "basket", "id": "rebalance", "orders": [order("through", 10**6)]}])
            for query in queries:
                prometheus.wait_for(as_grafana_asks(query, theirs if "unsafe_setting" in query else ours))
                assert prometheus.query(as_grafana_asks(query, "no such deployment")) == []
            for alert in (
                '"PretradeLostFact", type="fill"',
                '"PretradeLostFact", type="bust"',
                '"PretradeRejects", type="order"',
                '"PretradeStaleOrders"',
                '"PretradeHalted", fund="LEV", team="compliance"',
                '"PretradeHaltRejected"',
                '"PretradeObserving", fund="F1"',
                '"PretradeLetThrough", fund="F1"',
                '"PretradeStaleValuation"',
                '"PretradeReplyOverdue", fund="F1"',
                '"PretradeOverdueBreach"',
                '"PretradeOverdraft", fund="LEV"',
                '"PretradePoolShort", fund="THIN", market="sse"',
                '"PretradeUnsafeSetting", deployment="neighbour"',
                '"PretradeArchiveOld", deployment="neighbour"',
                '"PretradeJournalLarge", deployment="neighbour"',
            ):
                prometheus.wait_for(f'ALERTS{{alertname={alert}, alertstate="firing"}}')
            prometheus.wait_for('ALERTS{alertname="PretradeDateBehind"}')
            assert prometheus.query('ALERTS{alertname="PretradeAwaitingResume"}') == []
            [(labels, _)] = prometheus.query(RELEASED_REJECTS_QUERY)
            assert labels == {"job": JOB, "manager": "default"}

            service.kill()
            [(labels, _)] = prometheus.wait_for('ALERTS{alertname="PretradeDown"}')
            assert ours.endswith("/" + labels["deployment"])

        assert faults("outputs/heartbeat", rig.wait_for("heartbeats")) == []
        manifest = wait_until(
            lambda: [record for record in rig.messages("snapshots") if record.key().endswith(b"/manifest")],
            "a snapshot",
        )[0]
        assert faults("internal/snapshot-manifest", json.loads(manifest.value())) == []
