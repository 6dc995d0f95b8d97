"""A service on what the first release left: the notice shows, the command's event is taken, and it goes."""

import asyncio
import tarfile

import orjson

from monitor.service import outdated
from tests.rules.upgrades.pinned import SHIPPED, fund, pinned_manager
from tests.service.kafka.test_upgrade import restore_crashed_cluster
from tests.support.events import opening
from tests.support.processes import wait_until
from tests.support.releases import LEFT_BEHIND
from tests.support.rig import Rig
from tests.support.server import Server, run_monitor

LOGGED = "newer rules are available"


def told(server, manager):
    """By the API and by the metric."""
    [book] = server.get("/v1/funds/F1", manager=manager)["rulebooks"]
    gauge = server.metric("pretrade_rulebook_outdated", manager=manager, rulebook=SHIPPED)
    return book["upgrade"] and book["upgrade"]["rules"], gauge


def upgrade_north(server, source, service, events):
    notice = (["cash-floor", "leverage", "collateral-cover"], 1)
    wait_until(lambda: len(server.logged(LOGGED)) == 2, "a line in the log for each manager")
    assert told(server, "north") == told(server, "default") == notice

    made = run_monitor("rules", "upgrade", "--manager", "north", "-o", events, **source)
    assert made.stderr == f"Wrote 1 event to {events}, for `monitor publish`.\n"
    published = run_monitor("publish", events, **service)
    assert published.returncode == 0, published.stderr

    wait_until(lambda: told(server, "north") == (None, 0), "the notice to go")
    assert told(server, "default") == notice
    [book] = orjson.loads(run_monitor("status", "--manager", "north", **source).stdout)["rulebooks"]
    assert book == {"name": SHIPPED, "version": orjson.loads(made.stdout)["new_version"], "upgrade": None}
    assert sorted((line["manager"], line["rulebooks"]) for line in server.logged(LOGGED)) == [
        ("default", [SHIPPED]),
        ("north", [SHIPPED]),
    ]


def test_on_a_data_folder(tmp_path):
    with tarfile.open(LEFT_BEHIND / "folder.tar.gz") as files:
        files.extractall(tmp_path, filter="data")
    with Server(tmp_path) as server:
        server.post(opening("new"))
        service = {"url": server.url, "token": server.tokens["compliance"]}
        upgrade_north(server, {"data": server.data}, service, tmp_path / "upgrade.jsonl")
        assert told(server, "new") == (None, 0)
        outputs = server.get("/v1/outputs", manager="north", topics="alerts")["outputs"]
        assert "suspect.rulebook" in [output.get("code") for output in outputs]
        server.stop()
    assert run_monitor("audit", data=server.data).returncode == 0


def test_on_kafka(connection, tmp_path):
    where = {"broker": connection.broker, "prefix": connection.prefix}
    with Rig(connection, tmp_path) as rig:
        restore_crashed_cluster(rig)
        with Server(tmp_path, **where) as server:
            upgrade_north(server, where, where, tmp_path / "upgrade.jsonl")


async def test_a_fault_in_the_comparison_is_logged_once_and_ends_nothing(monkeypatch, caplog):
    monkeypatch.setattr(outdated, "outdated_rulebooks", lambda _: 1 / 0)
    monkeypatch.setattr(outdated, "_CHECK_SECONDS", 0)
    managers = {"default": pinned_manager(fund("F", SHIPPED))}
    task = asyncio.create_task(outdated.tell_of_outdated_rulebooks(lambda: managers))
    await asyncio.sleep(0.05)
    assert task.cancel()
    assert caplog.messages == ["could not compare rulebooks"]
