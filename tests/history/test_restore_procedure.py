"""docs/restore.md, command by command, on a real broker and with a lost tail."""

import json
import os
import re
import subprocess
import sys
import textwrap
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

import pytest

from monitor.broker.connection import Connection
from monitor.engine.views.calendar import coming_calendar
from monitor.history.load.folder import FolderJournal
from monitor.history.load.kafka import KafkaJournal
from monitor.model.dates import add_days, beijing_date
from tests.history.test_across_versions import marked
from tests.history.test_archive import findings, seal
from tests.history.test_on_kafka import flags
from tests.support.events import opening, order
from tests.support.processes import wait_until
from tests.support.releases import CHECKOUT
from tests.support.rig import Rig
from tests.support.server import TOKENS, Server, environment


def commands_under(heading):
    """Each block of commands in that section of the page."""
    page = (CHECKOUT / "docs" / "restore.md").read_text("utf-8")
    section = re.search(rf"(?ms)^#+ {heading}\n(.*?)(?=^#|\Z)", page)[1]
    return [textwrap.dedent(block) for block in re.findall(r"(?s)```sh\n(.*?)```", section)]


class Terminal:
    def __init__(self, folder, **settings):
        self._folder, self._settings = folder, settings

    def run(self, script):
        variables = environment(**self._settings) | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PYTHONPATH": str(CHECKOUT),
        }
        done = subprocess.run(
            ["sh", "-ec", script],
            cwd=self._folder,
            env=variables,
            capture_output=True,
            text=True,
            timeout=180,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    @contextmanager
    def serve(self, script):
        assert script.startswith("monitor serve")
        with Server(
            self._folder, flags=script.split()[2:], clock=None, day_at="00:00", **self._settings
        ) as up:
            yield up
            up.stop()


def trading_days_ago(count):
    tomorrow = add_days(beijing_date(datetime.now(UTC)), 1)
    return coming_calendar(None).add_trading_days(tomorrow, -1 - count)


def opening_on(date):
    day, *reference, valuation = opening()
    dated = [{**each, "maturity": add_days(date, 1500)} if "maturity" in each else each for each in reference]
    return [
        {**day, "date": date},
        *dated,
        {**valuation, "date": coming_calendar(None).add_trading_days(date, -1)},
    ]


def traded(name, quantity, date):
    """An order whose `expires` has passed by the time of the restore, and a fill that only names it."""
    fill = {
        "type": "fill",
        "id": f"{name}-1",
        "order": name,
        "quantity": quantity,
        "price": 100,
        "date": date,
    }
    return [order(name, quantity, date=date), fill]


def test_the_procedure_brings_a_lost_tail_back(monitor, save, tmp_path, broker, prefix):
    first, second = trading_days_ago(2), trading_days_ago(1)
    kept, lost, next_day = (
        traded("o1", 100_000, first),
        traded("o2", 100_000, first),
        traded("o1", 100_000, second),
    )
    ahead = {"type": "list", "name": "restricted", "entries": ["X"], "effective": second}
    ban = {"type": "list", "name": "restricted", "entries": ["X", "GOV"]}
    with Server(tmp_path) as old:
        published = old.post([*opening_on(first), ahead, *kept])
        digest = monitor("journal", "export", "--data", old.data, "--archive", "archive").out
        published += old.post([*lost, {"type": "day", "date": second}, ban, *next_day, *opening("newcomer")])
    (tmp_path / "final-hashes").write_text(f"{'0' * 64}\n{digest}")
    # By now one of the orders has expired, too. On the second day a fill overtakes its order.
    save([*kept, {**lost[0], "expires": "2026-03-03T02:00:00Z"}, lost[1]], f"oms-{first}.jsonl")
    save(next_day[::-1], f"oms-{second}.jsonl")
    terminal, connection = Terminal(tmp_path, broker=broker, prefix=prefix), Connection(broker, prefix)
    load, serve_without_clock, find_alert, serve = commands_under("For the SRE")
    start_day, resend, find_rejects = commands_under("For each lost day")
    compare, resume = commands_under("For compliance")

    loaded = terminal.run(load)
    generation = int(re.search(r"as generation (\d+)", loaded)[1])
    cut_off = datetime.fromisoformat(re.search(r"'default' came at (\S+)\.", loaded)[1])
    assert beijing_date(cut_off) > second
    with Rig(connection, tmp_path) as rig:
        with terminal.serve(serve_without_clock) as service:
            alert = rig.wait_for("alerts.data", kind="restored")

            def wait_for_events(count):
                wait_until(lambda: service.get("/v1/funds")["seq"] == alert["seq"] + count, "the events")

            assert json.loads(terminal.run(find_alert)) == alert and alert["date"] == first
            last_seen = [each["id"] for each in published if each["manager"] == "default"][-1]
            with service.stream(headers={"Last-Event-ID": last_seen}) as messages:
                cursor, output = next(messages)
            assert output == alert and cursor.startswith(f"{alert['id']}@")
            terminal.run(f"DATE={first}\n{resend}DATE={second}\n{start_day}")
            wait_for_events(5)
            service.post([ban])
            terminal.run(f"DATE={second}\n{resend}")
            wait_for_events(8)
            reject = rig.wait_for("rejects", code="fill.unknown_order")
            assert json.loads(terminal.run(find_rejects)) == reject
            service.post([reject["event"]])
            terminal.run(f"DATE={trading_days_ago(0)}\n{start_day}")
            wait_for_events(10)
            assert rig.wait_for("heartbeats", manager="default")["generation"] == generation
        with terminal.serve(serve) as service:
            status, *rejects = map(json.loads, terminal.run(compare).splitlines())
            assert status["cash"] == "110000000.00" and rejects == [reject]
            early = service.post([order("o3", 1000)])[0]
            assert [hit["code"] for hit in early["hits"]] == ["reference.restored"]
            terminal.run(resume)
            decision = rig.ask(order("o4", 300_000))  # It would take the issuer to 12%.
            assert (decision["verdict"], decision["max_quantity"]) == ("block", "100000")
            explained = service.get(f"/v1/explanations/{decision['seq']}")["explanation"]
            assert explained["decision"] == decision
            assert rig.ask(order("o5", 100_000))["verdict"] == "warn"  # At the limit.
            assert "restricted" in [hit["rule"] for hit in rig.ask(order("o6", instrument="GOV"))["hits"]]
            again = service.post([*opening("newcomer"), order("n", manager="newcomer")])
            assert [each["verdict"] for each in again if each["type"] == "decision"] == ["block"]

        bodies = {each["id"]: each for each in published}
        now = [json.loads(body) for _, body in rig.published()]
    assert len({each["id"] for each in now}) == len(now)
    assert all(bodies.get(each["id"]) == each or f":g{generation}:" in each["id"] for each in now)
    assert findings(monitor("audit", *flags(connection))) == []
    story = monitor("explain", "o4", *flags(connection)).json
    assert story["steps"][0]["explanation"]["decision"] == decision
    report = monitor("report", "--date", first, "--manager", "default", "-o", "day.html", *flags(connection))
    assert report.status == 0 and "restored from an archive" in (tmp_path / "day.html").read_text("utf-8")


def test_the_way_back_from_a_wrong_day(monitor, tmp_path):
    events = [*opening(), {"type": "day", "date": "2026-03-13"}, *traded("o1", 300_000, "2026-03-03")]
    north = [{**event, "manager": "north"} for event in events]
    seal(tmp_path / "archive", marked((2, [*north, *opening("south")])))
    load, resend = commands_under("Going back before an event")
    terminal = Terminal(tmp_path, data=tmp_path / "data", token=TOKENS["admin"])
    terminal.run(f"{load.strip()} --data data")
    with Server(tmp_path) as service:
        assert service.post([order("s", manager="south")])[0]["id"] == "south:7:0"
        terminal.run(resend)
        service.post([{"type": "resume", "by": "Wang", "reason": "checked", "manager": "north"}])
        decision = service.post([order("o2", 300_000, manager="north")])[0]
        assert (decision["date"], decision["max_quantity"]) == ("2026-03-03", "100000")
        generations = [each["generation"] for each in service.get("/v1/managers")["managers"]]
        assert generations[0] > generations[1] == 0

        service.stop()
    assert findings(monitor("audit", "data")) == []


def test_the_move_keeps_ids_and_blocks_nothing(tmp_path, broker, prefix):
    with Server(tmp_path, data=tmp_path / "monitor-data") as old:
        old.post(opening())
        old.stop()
    [move] = commands_under("Moving from a data folder to Kafka")
    told = Terminal(tmp_path, broker=broker, prefix=prefix).run(move)
    assert "This is a move" in told and "assumes that no service has run on a copy of monitor-data" in told


@pytest.mark.parametrize("destination", [KafkaJournal, FolderJournal])
def test_no_service_starts_on_a_half_loaded_journal(monitor, tmp_path, connection, monkeypatch, destination):
    archive, write = seal(tmp_path / "a.jsonl", marked((2, opening()))), destination.write
    on_kafka = destination is KafkaJournal
    load = ("journal", "load", archive, *(flags(connection) if on_kafka else ("--data", "data")))
    with monkeypatch.context() as patch:
        patch.setattr(destination, "write", lambda self, records: write(self, islice(records, 7)))
        assert monitor(*load).status == 2
    settings = {"broker": connection.broker, "prefix": connection.prefix} if on_kafka else {}
    service = Server(tmp_path, **settings).launch()
    try:
        assert service.process.wait(90) == 2 and service.logged("half loaded")
    finally:
        service.kill()
    assert monitor(*load).status == 0
