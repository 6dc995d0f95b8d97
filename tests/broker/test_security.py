"""Against a broker with TLS, logins, and the ACLs that `monitor topics acls` prints."""

import asyncio
import json
import logging
import os
import re
import secrets
import shlex
import ssl
import subprocess

import pytest
from aiokafka import AIOKafkaConsumer
from confluent_kafka import Consumer
from confluent_kafka.admin import (
    AclBinding,
    AclOperation,
    AclPermissionType,
    ResourcePatternType,
    ResourceType,
)

from monitor.broker.connection import Connection, Login
from monitor.broker.declarations import declared_topics
from tests.support.clients import monitor, produce, records
from tests.support.days import DATES, days
from tests.support.events import opening, order
from tests.support.fixtures import create_topics
from tests.support.kafka import Cluster
from tests.support.processes import free_port, wait_until
from tests.support.rig import Rig, Service
from tests.web.fixtures import Firm
from tests.web.signatures import FOUR_EYES, OFFICERS, OfficersServer, review

WHITELIST = json.dumps({"type": "list", "name": "counterparties", "entries": ["Anyone"]})
ORDER = json.dumps({"type": "order", "id": "o-1", "fund": "F", "side": "buy", "quantity": 1})


def run_acls(cluster, folder, commands):
    tool = folder / "kafka-acls.sh"
    java = shlex.join(cluster.tool_command("org.apache.kafka.tools.AclCommand"))
    tool.write_text(f'#!/bin/sh\nexec {java} "$@"\n')
    tool.chmod(0o755)
    (folder / "acls.sh").write_text("\n".join(["set -e", *commands]))
    return subprocess.run(
        ["sh", folder / "acls.sh", "--bootstrap-server", cluster.address],
        env={**os.environ, "PATH": f"{folder}:{os.environ['PATH']}"},
        check=True,
        capture_output=True,
        text=True,
    ).stdout


def commands_of(script):
    return re.findall(r"(?m)^kafka-acls.*", script.replace("\\\n", ""))


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secured")
    with Cluster(folder, secured=True) as cluster:
        run_acls(cluster, folder, [monitor("topics", "acls").stdout])
        wait_until(
            lambda: monitor("topics", "apply", **account(cluster, "operator")).returncode == 0, "the ACLs"
        )
        yield cluster


def account(cluster, user, mechanism="SCRAM-SHA-512", protocol="SASL_SSL"):
    return {
        "MONITOR_BROKER": cluster.secure_addresses[protocol],
        "MONITOR_TLS_CA": str(cluster.certificate) if protocol == "SASL_SSL" else "",
        "MONITOR_SASL_MECHANISM": mechanism,
        "MONITOR_SASL_USERNAME": user,
        "MONITOR_SASL_PASSWORD": cluster.passwords[user],
    }


def librdkafka(cluster, user):
    return {
        "bootstrap.servers": cluster.secure_addresses["SASL_SSL"],
        "security.protocol": "SASL_SSL",
        "ssl.ca.location": str(cluster.certificate),
        "sasl.mechanism": "PLAIN",
        "sasl.username": user,
        "sasl.password": cluster.passwords[user],
    }


@pytest.mark.parametrize(
    ("protocol", "mechanism"),
    [("SASL_SSL", "PLAIN"), ("SASL_SSL", "SCRAM-SHA-256"), ("SASL_PLAINTEXT", "SCRAM-SHA-512")],
)
def test_each_command_works_with_each_login(secured, protocol, mechanism):
    marker = f"{protocol} {mechanism}"
    produce(secured.address, "pretrade.alerts.orders", [marker.encode()])
    oms = account(secured, "oms", mechanism, protocol)

    assert (
        "unchanged" in monitor("topics", "apply", **account(secured, "operator", mechanism, protocol)).stdout
    )
    assert monitor("publish", "-", stdin=ORDER, **oms).stderr == "Published 1 event.\n"
    assert marker in monitor("tail", "alerts", "--no-follow", **oms).stdout


def test_a_listener_that_wants_a_client_certificate_works_only_with_one(secured):
    command = [
        "topics",
        "apply",
        "--broker",
        secured.secure_addresses["SSL"],
        "--tls-ca",
        secured.certificate,
    ]

    assert (
        "unchanged" in monitor(*command, "--tls-cert", secured.certificate, "--tls-key", secured.key).stdout
    )
    assert "--tls-cert" in monitor(*command).stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"MONITOR_SASL_PASSWORD": "not-the-password"}, "refused the SCRAM-SHA-512 login of 'oms'"),
        (
            {"MONITOR_SASL_PASSWORD": "not-the-password", "MONITOR_SASL_MECHANISM": "PLAIN"},
            "refused the PLAIN",
        ),
        ({"MONITOR_TLS_CA": "", "MONITOR_TLS": "true"}, "is not trusted"),
        ({"MONITOR_TLS_CA": ""}, "do --tls"),
        (
            dict.fromkeys(f"MONITOR_SASL_{part}" for part in ("MECHANISM", "USERNAME", "PASSWORD")),
            "--sasl-mech",
        ),
    ],
    ids=["wrong SCRAM password", "wrong PLAIN password", "unknown authority", "no TLS", "no login"],
)
def test_a_refused_connection_is_explained_in_one_line_without_the_password(secured, change, message):
    variables = {name: value for name, value in (account(secured, "oms") | change).items() if value}

    done = monitor("tail", "decisions", **variables)

    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert message in done.stderr
    assert secured.passwords["oms"] not in done.stderr
    assert "not-the-password" not in done.stderr


def test_a_certificate_for_another_host_name_is_not_trusted(secured):
    address = secured.secure_addresses["SASL_SSL"].replace("127.0.0.1", "localhost")

    done = monitor("tail", "decisions", "--broker", address, **account(secured, "oms"))

    assert "Hostname mismatch" in done.stderr


def connection_as(cluster, user):
    tls = ssl.create_default_context(cafile=cluster.certificate)
    login = Login("PLAIN", user, cluster.passwords[user])
    return Connection(cluster.secure_addresses["SASL_SSL"], tls=tls, login=login)


def test_debug_logging_does_not_show_the_password(secured, caplog):
    with caplog.at_level(logging.DEBUG):
        create_topics(connection_as(secured, "operator"))

    assert "Authenticated as operator" in caplog.text
    assert secured.passwords["operator"] not in caplog.text


async def test_a_tls_client_closes_while_the_broker_holds_its_fetch(secured):
    options = connection_as(secured, "auditor").client_options()
    consumer = AIOKafkaConsumer("pretrade.alerts.breaches", **options, fetch_max_wait_ms=35_000)
    await consumer.start()
    assert await consumer.getmany(timeout_ms=1000) == {}

    await asyncio.wait_for(consumer.stop(), 20)  # Waiting for the broker's goodbye would take 30 s.


def test_the_oms_cannot_publish_a_whitelist_and_the_compliance_desk_can(secured):
    def on_the_topic():
        return [record.value().decode() for record in records(secured.address, "pretrade.compliance")]

    refused = monitor("publish", "-", stdin=WHITELIST, **account(secured, "oms"))

    assert refused.returncode == 2
    assert "no right to it" in refused.stderr
    assert WHITELIST not in on_the_topic()
    assert monitor("publish", "-", stdin=WHITELIST, **account(secured, "compliance")).returncode == 0
    assert WHITELIST in on_the_topic()


def test_with_its_own_client_the_oms_can_write_orders_and_trades_and_nothing_else(secured):
    settings = librdkafka(secured, "oms")

    refusals = {
        name: [error.name() for error in produce(None, f"pretrade.{name}", [WHITELIST.encode()], **settings)]
        for name in declared_topics()
    }

    assert (refusals.pop("orders"), refusals.pop("trades")) == ([], [])
    assert all(errors == ["TOPIC_AUTHORIZATION_FAILED"] for errors in refusals.values()), refusals


def test_the_oms_reads_decisions_in_its_own_group_and_cannot_join_the_services(secured):
    produce(secured.address, "pretrade.decisions", [b"{}"])

    def first_answer(group):
        consumer = Consumer(
            {**librdkafka(secured, "oms"), "group.id": group, "auto.offset.reset": "earliest"}
        )
        try:
            consumer.subscribe(["pretrade.decisions"])
            return wait_until(lambda: consumer.consume(1, 0.1), "an answer")[0].error()
        finally:
            consumer.close()

    assert first_answer("pretrade.oms-desk-1") is None
    assert first_answer("pretrade.engine").name() == "GROUP_AUTHORIZATION_FAILED"


@pytest.mark.parametrize("login", ["PLAIN", "SCRAM-SHA-512", "certificate"])
def test_the_service_decides_with_only_its_own_rights_and_logs_no_password(secured, login, tmp_path):
    if login == "certificate":
        address = secured.secure_addresses["SSL"]
        settings = {"tls_cert": secured.certificate, "tls_key": secured.key}
    else:
        address = secured.secure_addresses["SASL_SSL"]
        (tmp_path / "password").write_text(secured.passwords["monitor"] + "\n")
        settings = {
            "sasl_mechanism": login,
            "sasl_username": "monitor",
            "sasl_password_file": tmp_path / "password",
        }
    token = secrets.token_hex(16)
    settings["admin_token"] = token
    service = Service(
        Connection(address), tmp_path, tls_ca=secured.certificate, log_level="debug", **settings
    )

    with Rig(Connection(secured.address), tmp_path) as rig:
        rig.services.append(service)
        service.ready()
        rig.send(opening(login))
        assert rig.ask(order("o-1", manager=login))["verdict"] == "pass"
        rig.wait_for("heartbeats", manager=login)
        over_http = json.dumps(order("o-2", manager=login))
        relay = monitor(
            "publish", "-", "--url", f"http://{service.address}", stdin=over_http, MONITOR_TOKEN=token
        )
        assert relay.returncode == 0, relay.stderr
        assert rig.wait_for("decisions", request="o-2", manager=login)["verdict"] == "pass"
        wait_until(lambda: service.samples("pretrade_archive_timestamp_seconds"), "an inspection")
        assert not service.samples("pretrade_unsafe_setting") and not service.logged("cannot learn")
        service.terminate()

    assert secured.passwords["monitor"] not in service.log.read_text()
    assert "AuthorizationFailed" not in service.log.read_text()
    export = monitor("journal", "export", **account(secured, "auditor"))
    assert export.returncode == 0, export.stderr
    assert login in export.stdout


def test_the_service_exits_on_a_refused_login(secured):
    variables = account(secured, "monitor") | {"MONITOR_SASL_PASSWORD": "not-the-password"}

    done = monitor("serve", "--listen", f"127.0.0.1:{free_port()}", **variables)

    assert done.returncode == 2
    assert "refused the SCRAM-SHA-512 login of 'monitor'" in done.stderr
    assert "not-the-password" not in done.stderr


def test_an_account_that_may_only_see_a_topic_is_told_what_it_may_not_do(secured):
    operator = account(secured, "operator")

    assert "does not allow 'operator' to" in monitor("publish", "-", stdin=ORDER, **operator).stderr
    assert "does not allow 'operator' to" in monitor("tail", "decisions", "--no-follow", **operator).stderr
    assert (
        "does not allow 'operator' to create"
        in monitor("topics", "apply", "--prefix", "x", **operator).stderr
    )


def test_a_principal_is_quoted_for_the_shell_and_a_misspelt_role_is_refused():
    script = monitor("topics", "acls", "--principal", "oms=User:CN=desk one,O=$firm").stdout

    assert "--allow-principal 'User:CN=desk one,O=$firm'" in script
    assert "User:oms" not in script
    assert "did you mean 'oms'" in monitor("topics", "acls", "--principal", "omss=User:a").stderr


def test_the_first_releases_rights_export_and_replay_and_only_a_trimmer_deletes(secured, prefix, tmp_path):
    connection, archive = Connection(secured.address, prefix), tmp_path / "archive"
    create_topics(connection)

    def run(*words):
        return monitor(*words, "--prefix", prefix, **account(secured, "feed"))

    with Rig(connection, tmp_path) as rig:

        def allow(kind, name, operation):
            place = (ResourceType[kind], f"{prefix}.{name}", ResourcePatternType.LITERAL)
            acl = AclBinding(*place, "User:feed", "*", AclOperation[operation], AclPermissionType.ALLOW)
            rig.admin.create_acls([acl])[acl].result(60)

        allow("TOPIC", "journal", "READ")
        service = rig.serve().ready()
        rig.send(days(DATES[:2]))
        rig.wait_for("decisions", request=f"too large {DATES[1]}")
        service.terminate()
        status, export = run("status"), run("journal", "export", "--archive", archive)
        assert status.returncode == 0 and "may not read the checkpoints" in status.stderr
        assert export.returncode == 0 and f"use the group {prefix}.auditor.archive" in export.stderr
        allow("TOPIC", "snapshots", "READ")
        trim = ("journal", "trim", "--archive", archive)
        wait_until(lambda: "does not allow 'feed' to delete" in run(*trim).stderr, "the right to read")
        allow("TOPIC", "journal", "DELETE")
        wait_until(lambda: "removed 11 records" in run(*trim).stdout, "the right to delete")


def test_with_compliance_over_http_only_the_service_writes_that_topic_and_it_signs(secured, tmp_path):
    script = monitor("topics", "acls", "--compliance-over-http").stdout
    # The fixture has run the others, and each costs a start of Java.
    plain = commands_of(monitor("topics", "acls").stdout)
    [dropped] = [command for command in plain if command not in commands_of(script)]
    listed = run_acls(secured, tmp_path, [each for each in commands_of(script) if each not in plain])
    try:
        assert set(re.findall(r"principal=(\S+), host=\S+ operation=(?:WRITE|ALL)", listed)) == {
            "User:monitor"
        }
        desk = account(secured, "compliance")
        wait_until(lambda: "no right" in monitor("publish", "-", stdin=WHITELIST, **desk).stderr, "a refusal")
        assert monitor("tail", "alerts.data", "--no-follow", **desk).returncode == 0
        login = {name.removeprefix("MONITOR_"): value for name, value in account(secured, "monitor").items()}
        with OfficersServer(tmp_path, broker=login.pop("BROKER"), **login) as server:
            firm = Firm(server)
            firm.post(FOUR_EYES, role="compliance")
            [proposed] = firm.post(json.loads(WHITELIST) | {"by": "the chairman"}, role="compliance")
            applied = firm.post(review(proposed), role="colleague")[0]
            assert (applied["kind"], applied["by"], applied["reviewed_by"]) == ("change_applied", *OFFICERS)
            assert applied in firm.get("/v1/outputs", topics="alerts.data")["outputs"]
            server.stop()
    finally:
        run_acls(secured, tmp_path, [dropped])


def test_compliance_over_http_never_takes_the_services_own_right():
    done = monitor("topics", "acls", "--compliance-over-http", "--principal", "compliance=User:monitor")

    assert (done.returncode, done.stdout) == (2, "")
    assert "'User:monitor' is the service's account too" in done.stderr
