"""The commands that read history, on ten times as many days: each should start from a checkpoint."""

import time
from pathlib import Path

from benchmarks.kafka import Bench
from benchmarks.measure import Row, duration, in_turns
from benchmarks.workload import TODAY, Workload
from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal
from monitor.rules.shipped import shipped_calendar
from tests.support.days import marked, serve_into
from tests.support.events import entry
from tests.support.processes import wait_until
from tests.support.rig import Rig
from tests.support.server import run_monitor

SHORT_DAYS, EVENTS_A_DAY, ROUNDS, TARGET = 10, 2000, 3, 1.5


def trading_days(count):
    return [shipped_calendar().add_trading_days(TODAY, number) for number in range(count)]


def _events(count):
    """Every day has an order called `daily`, and one called by its date."""
    workload, dates = Workload(funds=5, instruments=500, holdings=100), trading_days(count)
    events = workload.opening()
    for previous, date in zip([None, *dates], dates, strict=False):
        if previous:
            events.append({"type": "day", "date": date})
            events += [workload.valuation(fund, previous) for fund in workload.funds]
        events += [{**workload.order(), "id": name} for name in ("daily", date)]
        events += workload.mixed(EVENTS_A_DAY)
    return events


def command_seconds(*words):
    start = time.perf_counter()
    done = run_monitor(*words)
    if done.returncode:
        raise SystemExit(f"monitor {words[0]} failed: {done.stderr}")
    return time.perf_counter() - start


def _sources(bench, days):
    """The flags that name one history in each of its three places."""
    events, connection = _events(days), bench.new_prefix()
    data, archive = Path(bench.folder, f"data-{days}"), Path(bench.folder, f"archive-{days}")
    serve_into(data, marked(events))
    command_seconds("journal", "export", data, "--archive", archive)
    with Rig(connection, bench.folder) as rig:
        loaded = (entry(event, offset, partition=journal.LOADED) for offset, event in enumerate(events))
        records = [journal.encode(journal.Mark(ENGINE_VERSION, 4)), *loaded]
        for start in range(0, len(records), 50_000):
            rig.put("journal", records[start : start + 50_000], partition=journal.partition_of("default", 4))
        service = rig.serve()
        for count in range(1, days):
            wait_until(lambda c=count: len(service.logged("saved a checkpoint")) >= c, "the checkpoints")
        service.ready().terminate()
    broker = ["--broker", connection.broker, "--prefix", connection.prefix]
    return {"a broker": broker, "a data folder": [data], "an archive": [archive]}


def ten_times_the_history():
    with Bench() as bench:
        short, long = _sources(bench, SHORT_DAYS), _sources(bench, 10 * SHORT_DAYS)
        past = trading_days(SHORT_DAYS)[SHORT_DAYS // 2]
        questions = {
            "`explain` of an id that is used daily": ["explain", "daily"],
            "`explain` of an early order": ["explain", past],
            "`status`": ["status"],
            "`report` of an early day": ["report", "--date", past, "-o", Path(bench.folder, "report.html")],
        }
        for place in short:
            for what, words in questions.items():
                ours, theirs, ratio = in_turns(
                    lambda _, w=words, p=place: command_seconds(*w, *long[p]),
                    lambda _, w=words, p=place: command_seconds(*w, *short[p]),
                    ROUNDS,
                )
                title = f"{what}, on {place} with {10 * SHORT_DAYS} days"
                yield Row(title, duration(ours), f"{SHORT_DAYS} days: {duration(theirs)}", ratio, TARGET)
