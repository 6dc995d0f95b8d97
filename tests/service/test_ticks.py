"""A day starts where 06:00 falls among the events that have waited."""

from datetime import datetime

import orjson
import pytest

from monitor.engine.partition import Partition
from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal, wire
from monitor.service.guards import Guards
from monitor.service.replica import SnapshotPolicy
from monitor.service.ticks import Ticks
from monitor.service.worker import Worker
from tests.support.dawn import Dawn
from tests.support.events import as_bytes, fill, opening, probe, topic_of
from tests.support.processes import wait_until
from tests.support.rig import Rig
from tests.support.server import Server

RECEIVED = "2026-06-01T02:00:00Z"


class Journal:
    """Written as by a sequencer that has no replica beside it."""

    def __init__(self, guards):
        self.worker = Worker(SnapshotPolicy(10**9, 10**9), 60, guards)
        self.partition, self.outputs, self.days = Partition(), [], []
        self.append(journal.Mark(ENGINE_VERSION, 1))
        for event in opening():
            self.append(self.entry(event))
        self.days.clear()
        self.restart()

    def restart(self):
        self.ticks = Ticks(self.worker)

    def entry(self, event):
        attached = self.worker.guards.attachments("default", event)
        offset = self.partition.next_offset
        return journal.Entry(as_bytes(event), RECEIVED, topic_of(event), 0, offset, attachments=attached)

    def append(self, record):
        if applied := self.partition.apply(self.partition.next_offset, journal.encode(record)):
            self.outputs += [orjson.loads(output.body) for output in applied.outputs]
            if applied.event.fields["type"] == "day":
                self.days.append(applied.event.fields["date"])

    def send(self, event, arrived):
        arrived_us = int(datetime.fromisoformat(f"{arrived}+08:00").timestamp() * 1e6)
        for tick in self.ticks.before(wire.decode(as_bytes(event)), arrived_us, RECEIVED):
            self.append(tick)
        self.append(self.entry(event))

    def date_at(self, arrived):
        self.send(probe("p"), arrived)
        return self.outputs[-1]["date"]


@pytest.fixture
def written():
    return Journal(Guards(clock_on=True))


def test_each_event_is_judged_on_the_day_on_which_it_arrived(written):
    moments = ["2026-03-03T15:00", "2026-03-04T05:59:59.999", "2026-03-04T06:00", "2026-03-04T23:00"]
    assert [written.date_at(each) for each in moments] == ["2026-03-03"] * 2 + ["2026-03-04"] * 2


def test_every_trading_day_of_an_outage_is_started_once_and_no_holiday(written):
    written.send({"type": "calendar", "year": 2026, "holidays": ["2026-03-05"]}, "2026-03-03T15:00")
    written.restart()
    assert written.date_at("2026-03-08T10:00") == "2026-03-06"
    written.restart()
    assert written.date_at("2026-03-09T10:00") == "2026-03-09"
    assert written.days == ["2026-03-04", "2026-03-06", "2026-03-09"]
    assert written.outputs[-1]["seq"] == len(opening()) + 1 + 3 + 2


def test_after_a_long_outage_the_order_still_gets_its_day(written):
    assert written.date_at("2026-05-20T10:00") == "2026-05-20"


def test_a_day_that_the_clock_sent_before_the_outage_ended_is_no_reject(written):
    written.send(fill("f"), "2026-03-06T10:00")
    written.send({"type": "day", "date": "2026-03-04", "source": "clock"}, "2026-03-06T10:01")
    assert not [each for each in written.outputs if each["type"] == "reject"]
    written.send({"type": "day", "date": "2026-03-04"}, "2026-03-06T10:02")
    assert written.outputs[-1]["field"] == "date"


def test_no_day_starts_with_the_clock_off_or_for_a_new_name(written):
    assert Journal(Guards()).date_at("2026-03-04T10:00") == "2026-03-03"
    written.send(probe("p", manager="typo"), "2026-03-04T10:00")
    assert written.partition.managers["typo"].today is None and not written.days


def test_on_kafka_what_waited_through_the_morning_is_judged_on_its_day(connection, tmp_path):
    dawn = Dawn()
    with Rig(connection, tmp_path) as rig:
        service = rig.serve()
        rig.send(dawn.evening())
        rig.wait_for("decisions", request="old", verdict="pass")
        service.terminate()
        rig.send(dawn.morning())

        rig.serve(**dawn.settings).ready()

        rig.wait_for("decisions", request="beyond")
        assert dawn.wrong(rig.outputs("decisions") + rig.outputs("rejects")) == []
        rig.assert_outputs_follow_from_journal()


def test_without_kafka_an_order_that_comes_before_the_clocks_first_tick_is_judged_on_its_day(tmp_path):
    dawn = Dawn()
    with Server(tmp_path) as server:
        server.post(dawn.evening())
        server.stop()
        server.settings |= dawn.settings
        server.variant = "late_clock"
        server.launch()

        wait_until(lambda: len(server.logged("listening")) == 2, "the service to listen")
        outputs = server.post(dawn.morning())

    assert dawn.wrong(outputs) == []
