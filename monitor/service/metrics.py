"""What a worker counts. Plain numbers, since a locked counter costs as much as a tenth of a decision."""

import asyncio
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from time import monotonic, time

import orjson

from monitor.engine.manager import Manager
from monitor.engine.partition import Applied
from monitor.engine.views.outputs import read_decision
from monitor.model.event_types import EVENT_TYPES, TRADES, type_of
from monitor.model.output_kinds import DECISIONS, REJECTS
from monitor.model.outputs import Output
from monitor.rules.built_in import STALE

LATENCY_BUCKETS_SECONDS = (
    *(0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05),
    *(0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0, 30.0, 60.0),
)

UNKNOWN_TYPE = "unknown"
# The facts of one day, which no later event replaces.
TOLD_ONCE = frozenset(row.name for row in EVENT_TYPES.values() if row.may_wait)
_SCRAPE_SECONDS = 16  # The alert rules assume a scrape at least every 15.

Counts = defaultdict[tuple[str, ...], int]  # By the values of the labels.


class Metrics:
    """A worker's counters, and the gauges that its runtime fills in. `scrape` reads them."""

    def __init__(self) -> None:
        self.deployment: str | None = None  # The same in all the workers of one journal.
        self.events: Counts = defaultdict(int)
        self.decisions: Counts = defaultdict(int)
        self.hits: Counts = defaultdict(int)
        self.baskets: Counts = defaultdict(int)
        self.observed: Counts = defaultdict(int)
        self.observed_hits: Counts = defaultdict(int)
        self.alerts: Counts = defaultdict(int)
        self.rejects: Counts = defaultdict(int)
        # A counter's step before its first scrape cannot be seen, so what must alert also keeps its time.
        self.rejected_at: dict[tuple[str, ...], float] = {}
        self.stale_at: dict[tuple[str, ...], float] = {}
        self.scraped_at = 0.0  # When the last whole scrape began.
        self.latency_counts = [0] * (len(LATENCY_BUCKETS_SECONDS) + 1)
        self.latency_sum_seconds = 0.0
        self.damaged_snapshots = 0
        self.poison_events = 0
        self.calls_not_passed_on = 0
        self.lag: dict[tuple[str, int], int] = {}  # By topic, without its prefix, and partition.
        self.heartbeats: dict[str, float] = {}  # When each manager's last one went out.
        self.journal_records: dict[int, int] = {}  # What each partition keeps now.
        self.journal_bytes: dict[int, int] = {}  # On Kafka, an estimate.
        self.archived_at: float | None = None  # When the archive was last up to date. 0 is never.
        self.unsafe_settings: set[tuple[str, str]] = set()  # A topic, without its prefix, and a setting.

    def count(self, done: Iterable[Applied], managers: Mapping[str, Manager]) -> None:
        for applied in done:
            event = applied.event
            manager = _manager_label(event.manager, managers)
            kind = event.fields.get("type")
            self.events[manager, kind if type(kind) is str and kind in EVENT_TYPES else UNKNOWN_TYPE] += 1
            for output in applied.outputs:
                if output.topic == REJECTS:
                    labels = (manager, *_what_was_rejected(applied, output))
                    self.rejects[labels] += 1
                    self.rejected_at[labels] = time()
                elif output.topic != DECISIONS:
                    self.alerts[manager, output.label] += 1
                elif output.repeat:
                    continue
                elif kind == "basket" and output is _last_decision(applied):
                    self.baskets[manager, output.label] += 1
                elif output.would:
                    self._count_observed(manager, output, output.would)
                else:
                    self.decisions[manager, output.label] += 1
                    for rule, action in output.hits:
                        self.hits[manager, rule, action] += 1
                        if rule == STALE.id:
                            self.stale_at[manager,] = time()

    def _count_observed(self, manager: str, output: Output, would: str) -> None:
        """Its hits stopped nothing, so they are kept from those that did."""
        self.decisions[manager, output.label] += 1
        decision = read_decision(output.body)
        if not decision.get("dry_run"):
            self.observed[manager, decision["fund"] or "", would] += 1
            for rule, action in output.hits:
                self.observed_hits[manager, rule, action] += 1

    def recall(self, again: Iterable[Applied], managers: Mapping[str, Manager]) -> None:
        """The worker that counted these may have died before it was scraped."""
        for applied in again:
            for output in applied.outputs:
                if output.topic == REJECTS:
                    manager = _manager_label(applied.event.manager, managers)
                    labels = (manager, *_what_was_rejected(applied, output))
                    arrived_at = applied.entry.arrived_us / 1e6
                    self.rejected_at[labels] = max(arrived_at, self.rejected_at.get(labels, 0))

    async def wait_until_losses_are_scraped(self, seconds: float) -> None:
        """Before the process ends. The next worker starts from a snapshot, and will not see them again."""
        if time() - self.scraped_at > 2 * _SCRAPE_SECONDS:
            return  # Nobody is scraping.
        losses = [at for (_, kind, on), at in self.rejected_at.items() if kind in TOLD_ONCE or on == TRADES]
        deadline = monotonic() + min(seconds, _SCRAPE_SECONDS)
        while self.scraped_at < max(losses, default=0) and monotonic() < deadline:  # noqa: ASYNC110
            await asyncio.sleep(0.1)

    def decided(self, arrivals_us: Iterable[int]) -> None:
        """The decisions on requests that arrived at these times have just gone out."""
        now = time()
        for arrived_us in arrivals_us:
            seconds = max(now - arrived_us / 1e6, 0.0)
            self.latency_counts[bisect_left(LATENCY_BUCKETS_SECONDS, seconds)] += 1
            self.latency_sum_seconds += seconds


def request_arrivals(done: Iterable[Applied]) -> list[int]:
    """In microseconds, for `Metrics.decided`. A basket is one request, however many decisions it gets."""
    return [applied.entry.arrived_us for applied in done if applied.outputs and _last_decision(applied)]


def _last_decision(applied: Applied) -> Output | None:
    """That of the request itself. A basket's orders have theirs before it."""
    return next((output for output in reversed(applied.outputs) if output.topic == DECISIONS), None)


def _manager_label(name: str, managers: Mapping[str, Manager]) -> str:
    """A flood of made-up managers must not become a flood of series."""
    known = managers.get(name)
    return name if known and known.has_started else ""


def _what_was_rejected(applied: Applied, reject: Output) -> tuple[str, str]:
    """Its type, and the topic that it came on."""
    row = type_of(applied.event.fields)
    if row and row.name == "day":  # It brings in the facts that waited for it.
        echo = orjson.loads(reject.body)["event"]
        if type(echo) is dict and (waited := type_of(echo)) and waited.may_wait:
            return waited.name, waited.topic
    return row.name if row else UNKNOWN_TYPE, applied.entry.topic or ""
