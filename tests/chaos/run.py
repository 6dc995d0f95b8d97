"""One chaos run: three brokers, three workers, six managers and steady traffic."""

import random
import time
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from monitor.broker.connection import Connection
from monitor.broker.reader import read_journal
from tests.chaos.faults import FAULTS, OUTSIDER, Fleet
from tests.chaos.reckoning import discrepancies
from tests.chaos.traffic import Client, setup, trading_days, with_controls
from tests.support.events import probe
from tests.support.fixtures import create_topics
from tests.support.processes import wait_until
from tests.support.rig import OUTPUT_TOPICS, Rig

MANAGERS = [f"m{n}" for n in range(6)]


class Report(NamedTuple):
    events: int
    discrepancies: dict[str, int]
    resume_seconds: dict[str, list[float]]  # By fault.
    longest_wait_seconds: float  # Of any order.
    journal_repeats: int
    output_repeats: int
    damaged_snapshots: int  # That a worker met, and passed over.
    own_exits: list[str]  # The last words of workers that nobody killed.


def run_chaos(cluster, folder, seed, rounds, events, rate, events_a_day, say=lambda _: None):
    """Each round has every fault once, in a seeded order. Traffic goes on until there are enough events."""
    rng, seconds = random.Random(seed), defaultdict(list)
    connection = Connection(cluster.address, "chaos")
    create_topics(connection)
    with Rig(connection, folder) as rig:
        traffic = with_controls(trading_days(seed, MANAGERS, events_a_day), seed, MANAGERS)
        client = Client(rig, traffic, rate)
        fleet = Fleet(rig, cluster, client, MANAGERS, rng)
        for event in (event for manager in MANAGERS for event in setup(manager)):
            client.send(event)
            client.flush()
            time.sleep(0.001)
        for worker in fleet.workers.values():
            worker.ready()
        client.start()
        try:
            fleet.settle()
            for fault in (fault for _ in range(rounds) for fault in rng.sample(FAULTS, len(FAULTS))):
                seconds[fault.__name__].append(fault(fleet))
                say(f"{fault.__name__}: decisions resumed in {seconds[fault.__name__][-1]:.1f} s")
                fleet.settle()
            wait_until(lambda: len(client.sent) >= events, "the traffic", timeout=events / rate + 90)
        finally:
            client.finish()
        return _report(rig, client, fleet, dict(seconds))


def _report(rig, client, fleet, seconds):
    time.sleep(0.001)
    for manager in MANAGERS:
        client.send(probe("last", manager=manager))
    client.flush()
    assert not client.errors, client.errors
    with suppress(TimeoutError):  # What never comes is counted below.
        wait_until(lambda: len(rig.outputs("decisions", request="last")) == len(MANAGERS), "the last answers")
    for worker in fleet.workers.values():
        worker.terminate()
    applied, published = list(rig.journal()), rig.published()
    entries = sum(b'"mark"' not in stored.data[:20] for stored in read_journal(rig.connection))
    return Report(
        events=len(client.sent),
        discrepancies={
            **discrepancies(client.sent, applied, published, OUTSIDER),
            "wrong after an outage across 06:00": len(fleet.wrong_at_dawn),
        },
        resume_seconds=seconds,
        longest_wait_seconds=max(
            client.answered_at.get(order, at) - at for order, at in client.asked_at.items()
        ),
        journal_repeats=entries - len(applied),
        output_repeats=sum(len(rig.messages(topic)) for topic in OUTPUT_TOPICS) - len(published),
        damaged_snapshots=fleet.damaged_snapshots(),
        own_exits=fleet.own_exits,
    )
