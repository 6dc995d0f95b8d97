"""Against the real service, with no broker."""

import sqlite3
from contextlib import closing

from monitor.service.embedded.folder import DATABASE
from tests.history.test_archive import findings
from tests.history.test_on_kafka import flags, history
from tests.support.events import order, probe, replayed
from tests.support.rig import Rig
from tests.support.server import Server
from tests.web.signatures import as_posted


def tamper(folder, statement):
    with closing(sqlite3.connect(folder / DATABASE)) as database, database:
        assert database.execute(statement).rowcount == 1


def test_a_folder_is_read_while_it_is_served_and_tampering_is_found(monitor, tmp_path):
    with Server(tmp_path) as server:
        server.post(history())
        folder = server.data
        assert monitor("explain", "o1", "--data", folder, "--manager", "north").json["status"] == "filled"
        assert monitor("status", folder, "--manager", "south").json["open_orders"] == 1
        assert findings(monitor("audit", "--data", folder)) == []
        server.stop()
    assert monitor("audit", "--data", folder).json["comparison"]["matched"] == len(replayed(history()))

    tamper(folder, "DELETE FROM outputs WHERE manager = 'north' AND seq = 7")
    blocked = "manager = 'south' AND seq = 10 AND topic = 'decisions'"
    tamper(folder, f"UPDATE outputs SET body = replace(CAST(body AS TEXT), 'block', 'pass') WHERE {blocked}")
    assert findings(monitor("audit", folder)) == [("missing", "north:7:0"), ("differs", "south:10:0")]
    tamper(folder, "UPDATE journal SET data = 'lost' WHERE offset = 5")
    [(kind, message)] = findings(monitor("audit", folder))
    assert kind == "journal" and "offset 5" in message


def test_a_firm_moves_from_its_folder_to_kafka_and_the_service_carries_on(monitor, tmp_path, connection):
    with Server(tmp_path) as server:
        server.post(history())
        server.stop()
    printed = monitor("journal", "export", "--data", server.data, "a.jsonl").out.strip()
    assert findings(monitor("audit", "a.jsonl", "--data", server.data)) == []
    load = ("journal", "load", "a.jsonl", "--hash", printed, *flags(connection))
    assert monitor(*load).status == 0
    with Rig(connection, tmp_path) as rig:
        service = rig.serve().ready()
        rig.assert_published(replayed(as_posted(history())))
        assert service.metric("pretrade_decisions_total") == 0
        # The inbound offsets start again from 0, far behind the folder's, and must not pass for repeats.
        more = [order("o4", 50_000, manager="north"), probe("p", manager="north")]
        rig.send(more)
        assert rig.wait_for("decisions", request="p")["max_quantity"] == "200000"
        rig.assert_published(replayed(as_posted(history()) + more))
        assert service.metric("pretrade_decisions_total") > 0
    assert findings(monitor("audit", *flags(connection))) == []
    assert "already holds other events" in monitor(*load).err
