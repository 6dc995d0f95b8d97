"""A whole firm, in a process of its own: memory, the events that touch everything, and a restart."""

import asyncio
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import orjson

from benchmarks.measure import Row, duration, seconds_each
from benchmarks.workload import TODAY, TOMORROW, Workload, encoded, started
from monitor.engine.partition import Partition
from monitor.engine.replay import tune_collector
from monitor.service.snapshots import restore_snapshot, take_snapshot

DAY_AFTER = "2026-03-05"
LARGE = {"funds": 500, "instruments": 50_000, "orders": 500_000}


def firms():
    for name, divisor in (("Small firm", 10), ("Large firm", 1)):
        rows, snapshot = _in_new_process(_two_days, *(size // divisor for size in LARGE.values()))
        rows += _in_new_process(_restart, snapshot)
        yield from (row._replace(what=f"{name}: {row.what}") for row in rows)


def _in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn"), initializer=tune_collector) as process:
        return process.submit(function, *arguments).result()


def _trade(workload, replay, orders):
    sent, seconds, events = 0, 0.0, 0
    while sent < orders:
        batch = workload.mixed(10_000)
        sent += sum(event["type"] == "order" for event in batch)
        seconds += seconds_each(replay.apply, encoded(batch)) * len(batch)
        events += len(batch)
    return Row(f"a day of {events:,} events, per event", duration(seconds / events))


def _pause(what, replay, event):
    taken = seconds_each(replay.apply, [orjson.dumps(event)])
    return Row(what, duration(taken), "", taken, 1, unit=" s")


def _two_days(funds, instruments, orders):
    workload = Workload(funds, instruments, holdings=300)
    replay = started(workload)
    rows = [_trade(workload, replay, orders)]
    partition = Partition()
    partition.managers = replay.managers
    rows.append(Row("the pause to take a snapshot", duration(seconds_each(Partition.capture, [partition]))))
    snapshot = asyncio.run(take_snapshot(partition))
    changed = {**workload.instrument(int(workload.held["F0"][0][1:])), "issuer": "another issuer"}
    heavy = {
        "one changed instrument": changed,
        "a changed restricted list": {"type": "list", "name": "restricted", "entries": ["issuer 1"]},
        "a changed index list": {"type": "list", "name": "index", "entries": workload.instruments[10:]},
        "a full price file": workload.price(workload.instruments),
        "a day": {"type": "day", "date": TOMORROW},
        "a valuation": workload.valuation("F0", TODAY),
    }
    rows += [_pause(what, replay, event) for what, event in heavy.items()]
    rows.append(_peak_memory("peak memory after one day"))
    # An order is remembered through the next trading day, so memory is at its height on the second.
    for raw in encoded(workload.valuation(fund, TODAY) for fund in workload.funds):
        replay.apply(raw)
    _trade(workload, replay, orders)
    rows.append(_pause("the day that forgets the first", replay, {"type": "day", "date": DAY_AFTER}))
    return [*rows, _peak_memory("peak memory after two days")], snapshot


def _restart(snapshot):
    restored, size = [], sum(map(len, snapshot.chunks)) / 1e6
    taken = seconds_each(lambda _: restored.append(restore_snapshot(snapshot)), [None])
    return [
        Row(f"restoring the first day's last snapshot ({size:,.0f} MB)", duration(taken)),
        _peak_memory("peak memory of that restart"),
    ]


def _peak_memory(what):
    # Not getrusage, whose peak a process inherits from its parent.
    peak = int(re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())[1]) * 1024 / 1e9
    return Row(what, f"{peak:.2f} GB", "", peak, 2, unit=" GB")


def start_up():
    def once(variables):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "monitor", "replay", "-"], input=b"", env=variables, check=True)
        return time.perf_counter() - start

    # With its bytecode compiled, as pip leaves it. The first run does that.
    with TemporaryDirectory() as folder:
        variables = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        taken = median([once(variables) for _ in range(10)][1:])
    yield Row("Start-up of `monitor replay`", duration(taken), "", taken, 0.4, unit=" s")
