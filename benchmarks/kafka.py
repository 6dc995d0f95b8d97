"""The service on a real broker, with the broker and the client on the same machine."""

import os
import subprocess
import sys
import threading
import time
import uuid
from contextlib import ExitStack, contextmanager
from itertools import count
from statistics import median, quantiles
from tempfile import TemporaryDirectory

from benchmarks.measure import Row, duration, in_turns
from benchmarks.traffic import Traffic
from benchmarks.workload import Workload
from monitor.broker.connection import Connection
from monitor.broker.declarations import declared_topics
from monitor.model.journal import partition_of
from tests.support.fixtures import create_topics
from tests.support.kafka import Cluster
from tests.support.processes import wait_until
from tests.support.rig import Rig
from tests.support.server import Server

PER_SECOND, SLOW_PER_SECOND = 1000, 50
ROUNDS, SECONDS_IN_ROUND = 6, 4
NO_SNAPSHOTS = {"snapshot_events": 10**9, "snapshot_seconds": 10**6}


class Bench(ExitStack):
    """A broker, and whatever is started on it."""

    def __enter__(self):
        self.folder = self.enter_context(TemporaryDirectory())
        self.broker = self.enter_context(Cluster(self.folder, quick_start=False)).address
        return self

    def new_prefix(self):
        connection = Connection(self.broker, f"b{uuid.uuid4().hex[:8]}")
        create_topics(connection)
        return connection

    def serve(self, connection, **settings):
        return self.enter_context(
            Server(self.folder, broker=self.broker, prefix=connection.prefix, **settings)
        )

    def send(self, connection, events):
        with Rig(connection, self.folder) as rig:
            rig.send(events)

    def service(self, **settings):
        connection, workload = self.new_prefix(), Workload(funds=50, instruments=5000, holdings=300)
        server = self.serve(connection, **settings)
        self.send(connection, workload.opening())
        return server, self._warm(Traffic(connection, workload))

    def echo(self, kind):
        connection = self.new_prefix()
        command = [sys.executable, "-m", "benchmarks.echo", kind, self.broker, connection.prefix]
        variables = {**os.environ, "FAUST_DATADIR": f"{self.folder}/faust"}
        process = subprocess.Popen(command, env=variables, stdout=subprocess.DEVNULL)
        self.callback(process.wait)
        self.callback(process.kill)
        return self._warm(Traffic(connection, Workload()))

    def _warm(self, traffic):
        self.callback(traffic.close)
        traffic.seconds_each(5000)
        traffic.latencies(PER_SECOND, 8)  # For the broker's just-in-time compiler.
        return traffic


@contextmanager
def _watched(server):
    """Prometheus and an open console, each asking every second."""
    done = threading.Event()

    def ask():
        while not done.is_set():
            server.request("GET", "/metrics", None)
            for path in ("/v1/funds", "/v1/funds/F0", "/v1/breaches"):
                server.get(path)
            done.wait(1)

    thread = threading.Thread(target=ask)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _percentile(samples, percent):
    return quantiles(samples, n=100)[percent - 1]


def _compare(what, ours, theirs, reference, percent, target):
    """The median over the rounds, so that one pause of the machine decides nothing."""
    pairs = [(_percentile(a, percent), _percentile(b, percent)) for a, b in zip(ours, theirs, strict=True)]
    measured, base = (duration(median(column)) for column in zip(*pairs, strict=True))
    return Row(what, measured, f"{reference}: {base}", median(a / b for a, b in pairs), target)


def latency():
    quiet, echoed, busy, slow, slow_echoed = [], [], [], [], []
    with Bench() as bench:
        echo = bench.echo("plain")
        _, service = bench.service(**NO_SNAPSHOTS)
        server, watched_service = bench.service(snapshot_seconds=1)
        for _ in range(ROUNDS):
            with _watched(server):
                busy.append(watched_service.latencies(PER_SECOND, SECONDS_IN_ROUND))
            _wait_for_rest(server)
            quiet.append(service.latencies(PER_SECOND, SECONDS_IN_ROUND))
            echoed.append(echo.latencies(PER_SECOND, SECONDS_IN_ROUND))
            slow.append(service.latencies(SLOW_PER_SECOND, SECONDS_IN_ROUND))
            slow_echoed.append(echo.latencies(SLOW_PER_SECOND, SECONDS_IN_ROUND))
    what = f"Order to decision on Kafka at {SLOW_PER_SECOND} a second, p50"
    yield _compare(what, slow, slow_echoed, "a plain aiokafka echo", 50, None)
    for percent in (50, 99):
        what = f"Order to decision on Kafka at {PER_SECOND:,} a second, p{percent}"
        yield _compare(what, quiet, echoed, "a plain aiokafka echo", percent, 2.5)
    yield _compare("p99 beside a snapshot, a scrape and the console", busy, quiet, "without them", 99, 2)
    if path := os.environ.get("LATENCY_PLOT"):
        curves = {"aiokafka echo (one hop)": echoed, "monitor (two hops)": quiet}
        _plot(path, {**curves, "monitor, with snapshots, scrapes and console": busy})


def _wait_for_rest(server):
    """Its last snapshot must not run into the next measurement."""

    def is_saved():
        time.sleep(1)  # A scrape is work too.
        return not server.metric("pretrade_snapshot_tail_records")

    wait_until(is_saved, "the last snapshot", timeout=300)


def _plot(path, curves):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.6), dpi=110, layout="constrained")
    axes = figure.subplots()
    for name, rounds in curves.items():
        cuts = quantiles([sample * 1000 for samples in rounds for sample in samples], n=1000)
        axes.plot([1000 / (1000 - n) for n in range(1, 1000)], cuts, label=name)
    axes.set(xscale="log", yscale="log", xlabel="percentile", ylabel="milliseconds", ylim=(1, None))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set_xticks([2, 10, 100, 1000], ["50", "90", "99", "99.9"])
    axes.set_title(f"Order to decision through Kafka, {PER_SECOND:,} orders a second")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(path)


def throughput():
    with Bench() as bench:
        echo, (_, service) = bench.echo("faust"), bench.service()
        ours, theirs, ratio = in_turns(
            lambda _: service.seconds_each(40_000), lambda _: echo.seconds_each(10_000), 5
        )
    reference = f"a stock Faust echo: {1 / theirs:,.0f}"
    yield Row("Orders a second through Kafka, one worker", f"{1 / ours:,.0f}", reference, 1 / ratio, 3, True)


def second_worker():
    partitions = declared_topics()["journal"].partitions
    names = (f"manager {number}" for number in count())
    managers = [next(n for n in names if partition_of(n, partitions) == k % partitions) for k in range(8)]

    def owned(server):
        return sum(manager["here"] for manager in server.get("/v1/managers")["managers"])

    with Bench() as bench:
        connection = bench.new_prefix()
        first = bench.serve(connection)
        bench.send(connection, [event for name in managers for event in Workload(manager=name).opening()])
        wait_until(lambda: owned(first) == len(managers), "one worker to own every manager")
        second = bench.serve(connection)
        wait_until(lambda: owned(second) and owned(first) + owned(second) == len(managers), "the hand-over")
        yield Row(f"Of {len(managers)} managers, a second worker takes over", str(owned(second)))
