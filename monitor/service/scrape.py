"""A worker's metrics in Prometheus's text format, built in slices between decisions."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from itertools import accumulate
from time import time

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest

from monitor.engine.manager import Manager
from monitor.engine.versions import ENGINE_VERSION
from monitor.engine.views.calendar import coming_calendar
from monitor.engine.views.controls.cases import count_replies
from monitor.engine.views.controls.changes import has_four_eyes, proposals_in_brief
from monitor.engine.views.mandates import halts_in_force, observing_funds
from monitor.engine.views.status import fund_names
from monitor.engine.views.summaries import CashSummary, fund_summaries, manager_summary
from monitor.engine.views.upgrades import outdated_rulebooks
from monitor.model.dates import at_time, read_time
from monitor.model.event_types import EVENT_TYPES
from monitor.model.numbers import AMOUNT
from monitor.rules.built_in import STALE
from monitor.service.date_drift import date_drift
from monitor.service.guards import Guards
from monitor.service.metrics import LATENCY_BUCKETS_SECONDS, UNKNOWN_TYPE, Metrics
from monitor.service.timing import Pacer
from monitor.service.worker import Worker

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_FUND = ("manager", "fund")
_POOL = (*_FUND, "market")
_REJECTED = ("manager", "type", "topic")

# Each metric, without `pretrade_`: its type, labels and help.
FAMILIES: dict[str, tuple[str, tuple[str, ...], str]] = {
    "events_total": ("counter", ("manager", "type"), "Events applied."),
    "decisions_total": ("counter", ("manager", "verdict"), "Decisions, without repeats."),
    "rule_hits_total": ("counter", ("manager", "rule", "action"), "Hits in decisions, unless only observed."),
    "baskets_total": ("counter", ("manager", "verdict"), "Baskets. Their orders are among the decisions."),
    "observed_decisions_total": (
        "counter",
        (*_FUND, "would"),
        "Requests let through, by their real verdict.",
    ),
    "observed_hits_total": ("counter", ("manager", "rule", "action"), "Hits in the requests let through."),
    "alerts_total": ("counter", ("manager", "kind"), "Alerts raised."),
    "rejects_total": ("counter", _REJECTED, "Events that could not be applied."),
    "last_reject_timestamp_seconds": ("gauge", _REJECTED, "When such an event was last rejected."),
    "last_stale_timestamp_seconds": ("gauge", ("manager",), "When a request was last blocked as stale."),
    "decision_latency_seconds": ("histogram", ("le",), "From a request's arrival until its decision is out."),
    "consumer_lag_records": ("gauge", ("topic", "partition"), "Records not yet sequenced or decided."),
    "ready": ("gauge", (), "1 when the worker is ready."),
    "heartbeat_timestamp_seconds": ("gauge", ("manager",), "When the last heartbeat went out."),
    "snapshot_timestamp_seconds": ("gauge", ("partition",), "When this worker last saved a snapshot."),
    "snapshot_tail_records": ("gauge", ("partition",), "Journal records after the last snapshot."),
    "damaged_snapshots_total": ("counter", (), "Snapshots passed over as damaged."),
    "poison_events_total": ("counter", (), "Events refused because the engine failed on them twice."),
    "calls_not_passed_on_total": ("counter", (), "HTTP calls that could not be passed on, and got 421."),
    "open_orders": ("gauge", _FUND, "Approved orders with something unfilled."),
    "held_orders": ("gauge", _FUND, "Orders that wait for an approval."),
    "nav_yuan": ("gauge", _FUND, "Live net asset value."),
    "gross_assets_yuan": ("gauge", _FUND, "Total assets, before what is still to be paid is netted."),
    "bank_cash_yuan": ("gauge", _FUND, "The bank balance once today's flows have settled."),
    "cash_ladder_yuan": ("gauge", (*_FUND, "days_ahead", "figure"), "The cash ladder, by working day."),
    "cash_shortfall_yuan": ("gauge", (*_FUND, "through"), "How far below zero the bank balance goes."),
    "pledge_pool_yuan": ("gauge", _POOL, "The pledge pool; absent if it cannot be checked."),
    "pledge_pool_used_yuan": ("gauge", _POOL, "Outstanding repos that draw on the pool."),
    "pledge_pool_ordered_yuan": ("gauge", _POOL, "Open repo orders that would draw on the pool."),
    "limit_use_ratio": ("gauge", (*_FUND, "rule"), "Highest use of a limit; 1 is at the limit."),
    "open_breaches": ("gauge", _FUND, "Open breaches; manager-wide ones have no fund."),
    "overdue_breaches": ("gauge", _FUND, "Open breaches past their deadline."),
    "valuation_age": ("gauge", _FUND, "Trading days since the latest valuation's date."),
    "doubted_holdings": ("gauge", _FUND, "Holdings with a doubted mark, which hold every purchase."),
    "calendar_remaining_seconds": ("gauge", ("manager",), "Time to the end of the known calendar."),
    "date_timestamp_seconds": ("gauge", ("manager",), "The manager's date, as its midnight in Shanghai."),
    "date_drift": ("gauge", ("manager",), "Trading days by which that date is ahead, or below 0 behind."),
    "generation": ("gauge", ("manager",), "The generation in its outputs' ids; 0 before any restore."),
    "halted_funds": ("gauge", ("manager",), "Funds blocked by a restore or a fault until a resume."),
    "compliance_halts": ("gauge", (*_FUND, "scope"), "Halts in force; manager-wide ones have no fund."),
    "observing": ("gauge", _FUND, "1 if the fund only observes, so that its limits stop no order."),
    "four_eyes": ("gauge", ("manager",), "1 if changes need a second signature."),
    "pending_proposals": ("gauge", ("manager",), "Changes that wait for a review."),
    "oldest_proposal_age_seconds": ("gauge", ("manager",), "How long the oldest has waited; 0 with none."),
    "awaited_replies": ("gauge", _FUND, "Custodians' notices with no reply; manager-wide ones have no fund."),
    "overdue_replies": ("gauge", _FUND, "Those whose reply is overdue."),
    "rulebook_outdated": ("gauge", ("manager", "rulebook"), "1 if this release would change a fund's rules."),
    "journal_records": ("gauge", ("partition",), "Records that the journal keeps."),
    "journal_bytes": ("gauge", ("partition",), "Their size. On Kafka it is an estimate, for one replica."),
    "archive_timestamp_seconds": ("gauge", (), "When the archive was last up to date; 0 is never."),
    "unsafe_setting": ("gauge", ("topic", "setting"), "1 for a topic's setting that can lose data."),
    "deployment_info": ("gauge", ("deployment",), "The name shared by the workers of one journal."),
    "build_info": ("gauge", ("version", "engine"), "The release and its engine's version."),
}

_DAY_SECONDS = 24 * 60 * 60
_VERDICTS = ("pass", "warn", "hold", "block")
_STOPPING = ("hold", "block")
_TYPES_ON_TOPICS = sorted(
    {
        (name, topic)
        for row in EVENT_TYPES.values()
        for topic in row.topics
        for name in (row.name, UNKNOWN_TYPE)
    }
)
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})

_Sample = tuple[str, tuple[object, ...], float | None]  # A family, its labels' values, and any value.


async def scrape(worker: Worker) -> bytes:
    # prometheus_client renders a whole registry in one go: too long a pause with hundreds of funds.
    lines = {
        name: [f"# HELP pretrade_{name} {meaning}\n# TYPE pretrade_{name} {kind}\n"]
        for name, (kind, _, meaning) in FAMILIES.items()
    }
    lines["decision_latency_seconds"] += _latency_lines(worker.metrics)
    began, pacer = time(), Pacer()
    for name, values, value in _samples(worker):
        if value is not None:
            lines[name].append(_line(name, dict(zip(FAMILIES[name][1], values, strict=True)), value))
        await pacer.breathe()
    worker.metrics.scraped_at = began
    return "".join(map("".join, lines.values())).encode() + generate_latest(_process_registry())


def _line(name: str, labels: Mapping[str, object], value: float) -> str:
    pairs = ",".join(f'{label}="{str(text).translate(_ESCAPES)}"' for label, text in labels.items())
    return f"pretrade_{name}{'{' + pairs + '}' if pairs else ''} {value}\n"


def _latency_lines(metrics: Metrics) -> list[str]:
    name = "decision_latency_seconds"
    bounds = [*map(str, LATENCY_BUCKETS_SECONDS), "+Inf"]
    totals = list(accumulate(metrics.latency_counts))
    return [
        *(_line(f"{name}_bucket", {"le": le}, total) for le, total in zip(bounds, totals, strict=True)),
        _line(f"{name}_sum", {}, metrics.latency_sum_seconds),
        _line(f"{name}_count", {}, totals[-1]),
    ]


def _samples(worker: Worker) -> Iterator[_Sample]:
    """Copies each table before it walks it, since events are applied between samples."""
    metrics, managers = worker.metrics, worker.managers()
    yield from _event_samples(metrics, managers, worker.guards)
    yield from _storage_samples(metrics)
    yield from [("consumer_lag_records", source, lag) for source, lag in metrics.lag.items()]
    yield "ready", (), int(not worker.reasons())
    yield "damaged_snapshots_total", (), metrics.damaged_snapshots
    yield "poison_events_total", (), metrics.poison_events
    yield "calls_not_passed_on_total", (), metrics.calls_not_passed_on
    yield "build_info", (_release(), ENGINE_VERSION), 1
    if metrics.deployment:
        yield "deployment_info", (metrics.deployment,), 1
    for replica in [replica for replica in worker.replicas.values() if replica.sound]:
        yield "snapshot_timestamp_seconds", (replica.number,), replica.saved_at
        yield "snapshot_tail_records", (replica.number,), replica.tail
    for name, manager in managers.items():
        yield "heartbeat_timestamp_seconds", (name,), metrics.heartbeats.get(name)
        yield from _date_samples(manager, worker.guards)
        yield from _control_samples(manager)
        yield from _manager_samples(manager)


def _event_samples(metrics: Metrics, managers: Mapping[str, Manager], guards: Guards) -> Iterator[_Sample]:
    # A series that starts at zero lets `increase` see its first step.
    senders = (
        [*managers, ""] if guards.managers else [*managers]
    )  # "" is for the names that it does not list.
    zeros: dict[str, list[tuple[str, ...]]] = {
        "decisions_total": [(name, verdict) for name in managers for verdict in _VERDICTS],
        "rule_hits_total": [(name, STALE.id, "block") for name in managers],
        "baskets_total": [(name, verdict) for name in managers for verdict in _VERDICTS if verdict != "hold"],
        "observed_decisions_total": [
            (name, fund, would)
            for name, manager in managers.items()
            for fund in observing_funds(manager)
            for would in _STOPPING
        ],
        "rejects_total": [(name, *each) for name in senders for each in _TYPES_ON_TOPICS],
    }
    tables: dict[str, Mapping[tuple[str, ...], float]] = {
        "events_total": metrics.events,
        "decisions_total": metrics.decisions,
        "rule_hits_total": metrics.hits,
        "baskets_total": metrics.baskets,
        "observed_decisions_total": metrics.observed,
        "observed_hits_total": metrics.observed_hits,
        "alerts_total": metrics.alerts,
        "rejects_total": metrics.rejects,
        "last_reject_timestamp_seconds": metrics.rejected_at,
        "last_stale_timestamp_seconds": metrics.stale_at,
    }
    for family, table in tables.items():
        values = {**dict.fromkeys(zeros.get(family, ()), 0), **table}
        yield from ((family, labels, value) for labels, value in values.items())


def _storage_samples(metrics: Metrics) -> Iterator[_Sample]:
    yield from [("journal_records", (number,), count) for number, count in metrics.journal_records.items()]
    yield from [("journal_bytes", (number,), size) for number, size in metrics.journal_bytes.items()]
    yield "archive_timestamp_seconds", (), metrics.archived_at
    yield from [("unsafe_setting", setting, 1) for setting in sorted(metrics.unsafe_settings)]


def _date_samples(manager: Manager, guards: Guards) -> Iterator[_Sample]:
    # No `day` will come for a manager that has been left out of --managers.
    if (today := manager.today) and guards.admits(manager.name):
        drift = date_drift(today, coming_calendar(manager), guards, datetime.now(UTC))
        yield "date_timestamp_seconds", (manager.name,), at_time(today, "00:00").timestamp()
        yield "date_drift", (manager.name,), drift


def _control_samples(manager: Manager) -> Iterator[_Sample]:
    name, proposals = manager.name, proposals_in_brief(manager)
    received = proposals[0]["received"] if proposals else None  # The journal's, so it is a time.
    waited = max(time() - read_time(received).timestamp(), 0) if received else 0
    yield "four_eyes", (name,), int(has_four_eyes(manager)) if fund_names(manager) else None
    yield "pending_proposals", (name,), len(proposals)
    yield "oldest_proposal_age_seconds", (name,), waited
    for fund, replies in count_replies(manager).items():
        yield "awaited_replies", (name, fund or ""), replies.awaited
        yield "overdue_replies", (name, fund or ""), replies.overdue


def _manager_samples(manager: Manager) -> Iterator[_Sample]:
    summary = manager_summary(manager)
    yield "open_breaches", (manager.name, ""), summary.breaches.open
    yield "overdue_breaches", (manager.name, ""), summary.breaches.overdue
    yield "calendar_remaining_seconds", (manager.name,), summary.calendar_days_left * _DAY_SECONDS
    yield "generation", (manager.name,), summary.generation
    yield "halted_funds", (manager.name,), summary.halted_funds
    halts = Counter({("", "all_traders"): 0, ("", "one_trader"): 0})
    for halt in halts_in_force(manager):
        halts[halt["fund"] or "", "one_trader" if halt["trader"] else "all_traders"] += 1
    yield from (("compliance_halts", (manager.name, *labels), count) for labels, count in halts.items())
    for rulebook, is_outdated in outdated_rulebooks(manager):
        yield "rulebook_outdated", (manager.name, rulebook), int(is_outdated)
    for fund in fund_summaries(manager):
        labels = (manager.name, fund.fund)
        yield "observing", labels, int(fund.is_observing)
        yield "open_orders", labels, fund.open_orders
        yield "held_orders", labels, fund.held_orders
        yield "nav_yuan", labels, fund.nav
        yield "open_breaches", labels, fund.breaches.open
        yield "overdue_breaches", labels, fund.breaches.overdue
        yield "valuation_age", labels, fund.valuation_age_days
        yield "doubted_holdings", labels, fund.doubted_holdings
        yield from (("limit_use_ratio", (*labels, rule), use) for rule, use in fund.limit_use.items())
        if fund.cash:
            for name, more, amount in _cash_amounts(fund.cash):
                yield name, (*labels, *more), amount / AMOUNT


def _cash_amounts(cash: CashSummary) -> Iterator[tuple[str, tuple[object, ...], int]]:
    yield "gross_assets_yuan", (), cash.gross_assets
    yield "bank_cash_yuan", (), cash.days[0].closing
    yield "cash_shortfall_yuan", ("next_trading_day",), cash.short_by_next_trading_day
    yield "cash_shortfall_yuan", ("any_day",), cash.short_on_any_day
    # Most days are quiet, and each opens as the last one closed. Leaving those out saves most of the series.
    yield "cash_ladder_yuan", (0, "opening"), cash.days[0].opening
    for ahead, day in enumerate(cash.days):
        yield "cash_ladder_yuan", (ahead, "closing"), day.closing
        for figure in ("inflows", "outflows", "open_orders", "repos_to_roll"):
            if amount := getattr(day, figure):
                yield "cash_ladder_yuan", (ahead, figure), amount
    for market, pool, outstanding, ordered in cash.pools:
        if pool is not None:
            yield "pledge_pool_yuan", (market,), pool
        yield "pledge_pool_used_yuan", (market,), outstanding
        yield "pledge_pool_ordered_yuan", (market,), ordered


@cache
def _release() -> str:
    return version("pretrade-monitor")


@cache
def _process_registry() -> CollectorRegistry:
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    return registry
