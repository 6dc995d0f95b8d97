"""What a worker counts. Plain numbers, since a locked counter costs as much as a tenth of a decision."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from time import time

from monitor.engine.manager import Manager
from monitor.engine.partition import Applied
from monitor.model.event_types import EVENT_TYPES
from monitor.model.output_kinds import DECISIONS, REJECTS

LATENCY_BUCKETS_SECONDS = (
    *(0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05),
    *(0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0, 60.0),
)

Counts = defaultdict[tuple[str, ...], int]  # By the values of the labels.


class Metrics:
    def __init__(self) -> None:
        self.events: Counts = defaultdict(int)
        self.decisions: Counts = defaultdict(int)
        self.hits: Counts = defaultdict(int)
        self.alerts: Counts = defaultdict(int)
        self.rejects: Counts = defaultdict(int)
        self.latency_counts = [0] * (len(LATENCY_BUCKETS_SECONDS) + 1)
        self.latency_sum_seconds = 0.0
        self.damaged_snapshots = 0
        self.poison_events = 0
        self.lag: dict[tuple[str, int], int] = {}  # By topic, without its prefix, and partition.
        self.heartbeats: dict[str, float] = {}  # When each manager's last one went out.
        self.journal_records: dict[int, int] = {}  # What each partition keeps now.
        self.journal_bytes: dict[int, int] = {}  # On Kafka, an estimate.
        self.archived_at: float | None = None  # When the archive was last up to date. 0 is never.
        self.unsafe_settings: set[tuple[str, str]] = set()  # A topic, without its prefix, and a setting.

    def count(self, done: Iterable[Applied], managers: Mapping[str, Manager]) -> None:
        for _, _, event, outputs in done:
            # A flood of made-up managers must not become a flood of series.
            known = managers.get(event.manager)
            manager = event.manager if known and known.has_started else ""
            kind = event.fields.get("type")
            self.events[manager, kind if type(kind) is str and kind in EVENT_TYPES else "unknown"] += 1
            for output in outputs:
                if output.topic == REJECTS:
                    self.rejects[manager,] += 1
                elif output.topic != DECISIONS:
                    self.alerts[manager, output.label] += 1
                elif not output.repeat:
                    self.decisions[manager, output.label] += 1
                    for rule, action in output.hits:
                        self.hits[manager, rule, action] += 1

    def decided(self, arrivals_us: Iterable[int]) -> None:
        """The decisions on requests that arrived at these times have just gone out."""
        now = time()
        for arrived_us in arrivals_us:
            seconds = max(now - arrived_us / 1e6, 0.0)
            self.latency_counts[bisect_left(LATENCY_BUCKETS_SECONDS, seconds)] += 1
            self.latency_sum_seconds += seconds
