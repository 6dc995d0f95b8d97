"""Memory over thirty trading days, and the time of a restart after three days and after thirty."""

import time
from itertools import islice
from statistics import median

from monitor.broker.connection import Connection
from tests.chaos.traffic import mornings, setup, trading
from tests.support.events import probe, topic_of
from tests.support.fixtures import create_topics
from tests.support.kafka import Cluster
from tests.support.processes import wait_until
from tests.support.rig import Rig

MANAGERS = ["m0", "m1"]
EVENTS_A_DAY = 10_000
TAIL_EVENTS = 2000
RESTARTS = 3


def run_endurance(folder, seed):
    """Resident MB at the end of each of thirty days, and seconds to restart by days of history."""
    with Cluster(folder / "kafka") as cluster:
        short, long = Connection(cluster.address, "short"), Connection(cluster.address, "long")
        create_topics(short)
        create_topics(long)
        with Rig(short, folder) as young, Rig(long, folder) as old:
            feeds = {young: trading(seed, MANAGERS), old: trading(seed, MANAGERS)}
            _live(young, feeds[young], 3)
            memory = _live(old, feeds[old], 30)
            # In turns, so that both meet the same load on the machine.
            times = [[_restart(rig, feed) for rig, feed in feeds.items()] for _ in range(RESTARTS)]
    return memory, dict(zip((3, 30), map(median, zip(*times, strict=True)), strict=True))


def _live(rig, feed, days):
    service, memory = rig.serve().ready(), []
    rig.send([event for manager in MANAGERS for event in setup(manager)])
    for today, morning in islice(mornings(MANAGERS), days):
        rig.send(morning)
        _send_in_bulk(rig, feed, EVENTS_A_DAY)
        rig.send([probe(today, manager=manager) for manager in MANAGERS])
        _wait_for_answers(rig, today)
        memory.append(service.metric("process_resident_memory_bytes") / 1e6)
    service.terminate()
    return memory


def _send_in_bulk(rig, feed, count):
    for _ in range(count // 100):
        events = list(islice(feed, 100))  # No more than lie between an order and its fill.
        rig.send(sorted(events, key=topic_of))


def _wait_for_answers(rig, request):
    def answered():
        latest = rig.messages("decisions")[-5000:]
        return sum(f'"request":"{request}"'.encode() in each.value() for each in latest) >= len(MANAGERS)

    wait_until(answered, f"the decisions on {request}")


def _restart(rig, feed):
    """From the start of the process until it has worked through a backlog, and answered a new order."""
    _send_in_bulk(rig, feed, TAIL_EVENTS)
    request = f"restart{len(rig.services)}"
    rig.send([probe(request, manager=manager) for manager in MANAGERS])
    start = time.monotonic()
    service = rig.serve()
    _wait_for_answers(rig, request)
    seconds = time.monotonic() - start
    service.terminate()
    return seconds
