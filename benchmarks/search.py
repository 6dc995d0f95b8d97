"""A search among a million decisions, against the same among 100,000; and what the log costs an order."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path
from statistics import quantiles
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

from benchmarks.history import command_seconds, trading_days
from benchmarks.measure import Row, duration, in_turns, seconds_each
from benchmarks.workload import Workload
from monitor.service.decision_log import DecisionLog
from monitor.service.metrics import Metrics
from monitor.service.replica import Replica, SnapshotPolicy
from tests.support.days import marked, serve_into
from tests.support.events import entry
from tests.support.server import Server

SHORT_DAYS, ORDERS_A_DAY, RARE, ROUNDS, TARGET = 10, 10_000, 20, 101, 1.5

# Each with the rows that its first page must have. A trader trades for one fund.
SEARCHES = {
    "no filter": ({}, 50),
    "a fund": ({"fund": "F1"}, 50),
    "an issuer and a verdict": ({"issuer": "issuer 7", "verdict": "pass"}, 50),
    "a rule, on an early day": ({"rule": "reference", "date": trading_days(3)[-1]}, 50),
    f"a trader with {RARE} orders in all": ({"trader": "rare"}, RARE),
    "an unknown officer": ({"officer": "nobody"}, 0),
    "a fund and a trader that never meet": ({"fund": "F1", "trader": "trader of F2"}, 0),
    "a bond and a rule that never meet": ({"instrument": "B7", "rule": "reference"}, 0),
}


def _workload():
    workload = Workload(funds=5, instruments=500, holdings=100)
    workload.held["F1"] = workload.instruments[:100]
    return workload


def _order(workload):
    order = workload.order()
    return {**order, "trader": f"trader of {order['fund']}"}


def _events(days):
    workload, dates, numbers = _workload(), trading_days(days), count()
    yield from workload.opening()
    for previous, date in zip([None, *dates], dates, strict=False):
        if previous:
            yield {"type": "day", "date": date}
            yield from (workload.valuation(fund, previous) for fund in workload.funds)
        for _ in range(ORDERS_A_DAY):
            order, number = _order(workload), next(numbers)
            if number % (days * ORDERS_A_DAY // RARE) == 1:
                order["trader"] = "rare"
            yield {**order, "instrument": "unknown"} if number % 100 == 0 else order


def _timer(server, connection, filters, rows):
    def search(_):
        start = time.perf_counter()
        headers = {"Authorization": f"Bearer {server.tokens['read']}"}
        connection.request("GET", f"/v1/decisions?{urlencode(filters)}", headers=headers)
        body = connection.getresponse().read()
        seconds, page = time.perf_counter() - start, json.loads(body)
        if len(page["decisions"]) != rows or page["incomplete"] or (page["next"] and rows < 50):
            raise SystemExit(f"the search for {filters} should give {rows} rows: {body[:300]}")
        return seconds

    return search


def _row(what, timings, target=TARGET):
    ours, theirs, ratio = timings
    reference = f"{SHORT_DAYS * ORDERS_A_DAY:,}: {duration(theirs)}"
    return Row(f"{what}, among {10 * SHORT_DAYS * ORDERS_A_DAY:,}", duration(ours), reference, ratio, target)


def _index_all(server):
    start, page = time.perf_counter(), {"next": ""}
    while page["next"] is not None:
        page = server.get("/v1/decisions", officer="nobody", after=page["next"])
    return time.perf_counter() - start


def _order_times(server, goes_on):
    workload, times = _workload(), []
    while goes_on(times):
        order, start = {**_order(workload), "dry_run": True}, time.perf_counter()
        server.post([order])
        times.append(time.perf_counter() - start)
    return times


def ten_times_the_decisions():
    with TemporaryDirectory() as folder, ExitStack() as stack:
        servers = []
        for days in (10 * SHORT_DAYS, SHORT_DAYS):
            (place := Path(folder, str(days))).mkdir()
            serve_into(place / "data", marked(_events(days)))
            servers.append(stack.enter_context(Server(place)))
        quiet = _order_times(servers[0], lambda times: len(times) < 1000)
        with ThreadPoolExecutor(1) as thread:
            indexing = thread.submit(_index_all, servers[0])
            busy = _order_times(servers[0], lambda times: len(times) < 100 or not indexing.done())
        long, short = indexing.result(), _index_all(servers[1])
        yield _row("A worker's first search of the whole history", (long, short, long / short), None)
        for centile in (50, 99):
            ours, theirs = (quantiles(times, n=100)[centile - 1] for times in (busy, quiet))
            what = f"A dry run over HTTP during that search, p{centile}"
            yield Row(what, duration(ours), f"before it: {duration(theirs)}", ours / theirs)
        # Each then has as many decisions since its last checkpoint.
        _order_times(servers[1], lambda times: len(times) < len(busy) + len(quiet))
        connections = [stack.enter_context(closing(server.connect())) for server in servers]
        for what, (filters, rows) in SEARCHES.items():
            timers = (_timer(*each, filters, rows) for each in zip(servers, connections, strict=True))
            yield _row(f"`GET /v1/decisions`: {what}", in_turns(*timers, ROUNDS))

        def command(server, words, has_index):
            index = ["--index", server.data.with_name("index")] if has_index else []
            return lambda _: command_seconds("search", server.data, *words, *index)

        for what, words, has_index, target in (
            ("a fund", ["--fund=F1"], False, TARGET),
            ("the rare trader", ["--trader=rare"], False, None),
            ("the rare trader, with `--index`", ["--trader=rare"], True, TARGET),
        ):
            timers = [command(server, words, has_index) for server in servers]
            for fill_the_index in timers if has_index else ():
                fill_the_index(0)
            yield _row(f"`monitor search`: {what}", in_turns(*timers, 3), target)


class _NoLog(DecisionLog):
    def prepare(self, *_):
        pass

    def add(self, *_):
        pass


def cost_of_the_log():
    def timer(log):
        workload, replica = _workload(), Replica(0, None, SnapshotPolicy(1, 1), Metrics(), None)
        replica._days.index.decisions = log

        def take(record):
            replica._take(replica.partition, replica.partition.next_offset, record)

        for record in marked(workload.opening()):
            take(record)
        offsets = count(replica.partition.next_offset)
        return lambda _: seconds_each(take, [entry(_order(workload), next(offsets)) for _ in range(1000)])

    log = DecisionLog(0)
    ours, theirs, ratio = in_turns(timer(log), timer(_NoLog(0)), 51)
    size = len(log.encode()) / len(list(log.of("default").decisions()))
    what = f"An order from the journal to its decision, logged in {size:.0f} bytes"
    yield Row(what, duration(ours), f"not logged: {duration(theirs)}", ratio)
