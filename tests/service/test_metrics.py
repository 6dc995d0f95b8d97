"""What a scrape says of rejects, dates and storage, over a journal in memory."""

import asyncio
from datetime import UTC, datetime, time, timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families

from monitor.engine.partition import Partition
from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal, wire
from monitor.rules.shipped import shipped_calendar
from monitor.service.date_drift import date_drift
from monitor.service.guards import Guards
from monitor.service.metrics import Metrics
from monitor.service.scrape import scrape
from tests.service.test_worker import memory  # noqa: F401
from tests.support.events import as_bytes, entry, fill, opening, order
from tests.support.server import Server
from tests.web.borrowers import MILLION, borrowers, repo, roll
from tests.web.signatures import FOUR_EYES, review


@pytest.fixture
async def marked(memory):  # noqa: F811
    memory.events.append(mark := journal.Mark(engine=ENGINE_VERSION, partitions=1, epoch=0))
    await memory.replica.apply([(0, journal.encode(mark))])
    return memory


@pytest.fixture
async def opened(marked):
    await marked.send(*opening())
    return marked


async def scraped(runtime, name):
    """A metric's values, by the values of its labels in their names' order."""
    families = text_string_to_metric_families((await scrape(runtime.worker)).decode())
    samples = [each for family in families for each in family.samples if each.name == f"pretrade_{name}"]
    return {tuple(value for _, value in sorted(each.labels.items())): each.value for each in samples}


async def deliver(runtime, topic, event, received="2026-03-03T02:00:00Z"):
    offset = len(runtime.events)
    runtime.events.append(event)
    record = journal.encode(journal.Entry(as_bytes(event), received, topic, 0, offset))
    await runtime.replica.apply([(offset, record)])


@pytest.mark.parametrize(
    ("topic", "event", "kind"),
    [
        ("trades", fill("f1", -1), "fill"),
        ("orders", order("o1", -1), "order"),
        ("trades", {"type": "cancel"}, "cancel"),
        ("reference", {"type": "day", "date": "never"}, "day"),
        ("trades", b'{"type":"fill","id":', "unknown"),
        ("trades", {**fill("f1"), "type": "fil"}, "unknown"),
        ("reference", {"type": ["price"]}, "unknown"),
    ],
)
async def test_a_reject_steps_a_series_of_its_type_and_topic_that_was_at_zero(opened, topic, event, kind):
    before = await scraped(opened, "rejects_total")
    await deliver(opened, topic, event)

    labels = ("default", topic, kind)
    assert (before[labels], sum(before.values())) == (0, 0)
    assert await scraped(opened, "rejects_total") == {**before, labels: 1}
    assert list(await scraped(opened, "last_reject_timestamp_seconds")) == [labels]


async def test_a_fill_is_a_fill_on_the_wrong_topic_and_when_it_is_rejected_after_waiting_for_its_day(opened):
    await deliver(opened, "orders", fill("f1"))
    await deliver(opened, "trades", fill("f2", fund="F9", date="2026-03-04"), "2026-03-04T02:00:00Z")
    assert list(await scraped(opened, "last_reject_timestamp_seconds")) == [("default", "orders", "fill")]

    await opened.send({"type": "day", "date": "2026-03-04"})

    counted = {labels: count for labels, count in (await scraped(opened, "rejects_total")).items() if count}
    assert counted == {("default", "orders", "fill"): 1, ("default", "trades", "fill"): 1}


def test_a_reject_that_is_applied_again_keeps_its_own_time_and_is_not_counted():
    partition, metrics = Partition(), Metrics()
    again = [partition.apply(0, entry(fill("f1", -1), 0, arrived_us=5_000_000))]

    metrics.recall(again, partition.managers)

    assert (metrics.rejected_at, metrics.rejects) == ({("default", "fill", "trades"): 5}, {})


async def test_a_worker_that_is_being_scraped_ends_only_once_its_last_lost_fill_has_been(opened):
    async def ends_at_once():
        ending = asyncio.create_task(opened.worker.metrics.wait_until_losses_are_scraped(600))
        await asyncio.sleep(0)
        at_once = ending.done()
        await scrape(opened.worker)
        await asyncio.wait_for(ending, 60)
        return at_once

    await opened.send(fill("before any scrape", -1))
    assert await ends_at_once()
    await opened.send(order("mistyped", -1))
    assert await ends_at_once()
    await opened.send(fill("since the last scrape", -1))
    assert not await ends_at_once()


async def test_a_stale_order_steps_a_series_that_was_at_zero_and_leaves_its_time(opened):
    labels = ("block", "default", "stale")
    await opened.send(order("over the limit", 10**6))
    assert (await scraped(opened, "rule_hits_total"))[labels] == 0
    assert await scraped(opened, "last_stale_timestamp_seconds") == {}

    await opened.send(order("of yesterday", date="2026-03-02"))

    assert (await scraped(opened, "rule_hits_total"))[labels] == 1
    assert list(await scraped(opened, "last_stale_timestamp_seconds")) == [("default",)]


CLOCK, FEED = Guards(clock_on=True), Guards(clock_on=False)


@pytest.mark.parametrize(
    ("today", "now", "guards", "drift"),
    [
        ("2026-03-02", "2026-03-03T05:59", CLOCK, 0),
        ("2026-03-02", "2026-03-03T06:00", CLOCK, -1),
        ("2026-03-02", "2026-03-03T07:59", CLOCK._replace(day_at=time(8)), 0),
        ("2026-03-02", "2026-03-03T08:59", FEED, 0),
        ("2026-03-02", "2026-03-03T09:00", FEED, -1),
        ("2026-03-02", "2026-03-03T09:10", FEED._replace(day_at=time(9, 15)), 0),
        ("2026-03-06", "2026-03-08T12:00", CLOCK, 0),  # A Sunday.
        ("2026-03-05", "2026-03-08T12:00", CLOCK, -1),
        ("2026-03-05", "2026-03-09T12:00", CLOCK, -2),
        ("2026-02-14", "2026-02-23T12:00", CLOCK, 0),  # The last day of the Spring Festival.
        ("2026-02-13", "2026-02-14T12:00", CLOCK, -1),  # The clock opens a make-up Saturday.
        ("2026-02-13", "2026-02-23T12:00", FEED, 0),  # A feed may skip it.
        ("2026-02-13", "2026-02-24T06:00", CLOCK, -1),
        ("2026-03-03", "2026-03-03T00:10", FEED, 0),
        ("2026-03-04", "2026-03-03T16:59", FEED, 1),
        ("2026-03-04", "2026-03-03T17:00", FEED, 0),
        ("2026-03-09", "2026-03-07T12:00", FEED, 0),  # Monday's, sent on Saturday.
        ("2026-03-10", "2026-03-07T12:00", FEED, 1),
        ("2026-03-07", "2026-03-06T12:00", FEED, 1),  # Saturday's, while Friday trades.
    ],
)
def test_a_date_drifts_only_when_orders_would_meet_the_wrong_day(today, now, guards, drift):
    assert date_drift(today, shipped_calendar(), guards, datetime.fromisoformat(f"{now}+08:00")) == drift


async def test_each_listed_manager_shows_its_date_and_how_far_off_it_is(opened):
    for name, date in {"past": "2020-01-06", "future": "2090-01-02"}.items():
        await opened.send({"type": "day", "date": date, "manager": name})
    opened.worker.guards = Guards(managers=("past", "future"))

    drifts = await scraped(opened, "date_drift")

    assert drifts.keys() == {("past",), ("future",)} and drifts["past",] < 0 < drifts["future",]
    midnight = datetime.fromisoformat("2020-01-06T00:00+08:00").timestamp()
    assert (await scraped(opened, "date_timestamp_seconds"))["past",] == midnight


async def millions(runtime, name, fund):
    """Of one fund, by its other labels."""
    return {
        tuple(label for label in labels if label not in ("default", fund)): value / MILLION
        for labels, value in (await scraped(runtime, name)).items()
        if fund in labels
    }


async def test_the_ladder_goes_by_working_days_and_leaves_out_flows_of_zero(marked):
    sunday = {
        "type": "adjustment",
        "id": "j",
        "fund": "THIN",
        "reason": "coupon",
        "settle_date": "2026-03-01",
    }
    far = {**sunday, "id": "k", "reason": "redemption", "settle_date": "2026-04-20", "cash": -50 * MILLION}
    await marked.send(*borrowers(), {**sunday, "cash": 5 * MILLION}, far)

    assert await millions(marked, "cash_ladder_yuan", "THIN") == {
        ("0", "opening"): 100,
        **{(ahead, "closing"): 100 for ahead in "01"},
        ("2", "inflows"): 5,
        ("2", "outflows"): 130,
        **{(ahead, "closing"): -25 for ahead in "2345"},
    }
    assert await millions(marked, "cash_shortfall_yuan", "THIN") == {
        ("next_trading_day",): 25,
        ("any_day",): 75,
    }
    assert await millions(marked, "gross_assets_yuan", "THIN") == {(): 1255}
    assert (await millions(marked, "cash_ladder_yuan", "LEV"))["3", "repos_to_roll"] == 150


async def test_a_fund_is_short_until_its_roll_fills(marked):
    await marked.send(*borrowers())
    assert await millions(marked, "bank_cash_yuan", "LEV") == {(): -200}

    await marked.send(*roll())

    assert await millions(marked, "bank_cash_yuan", "LEV") == {(): 100}
    assert set((await millions(marked, "cash_shortfall_yuan", "LEV")).values()) == {0}


async def test_a_pool_that_cannot_be_checked_has_a_use_and_no_size(marked):
    await marked.send(*borrowers(), repo("open", "sse", 20))

    assert await millions(marked, "pledge_pool_yuan", "THIN") == {("sse",): 90}
    assert await millions(marked, "pledge_pool_used_yuan", "THIN") == {("sse",): 100, ("szse",): 20}
    assert await millions(marked, "pledge_pool_ordered_yuan", "LEV") == {("sse",): 20}


async def test_a_fund_has_no_cash_series_before_its_first_valuation(marked):
    await marked.send(*opening()[:-1])

    assert await scraped(marked, "nav_yuan") == {("F1", "default"): 0}
    assert await scraped(marked, "bank_cash_yuan") == await scraped(marked, "cash_ladder_yuan") == {}


async def test_an_archive_that_was_never_written_differs_from_one_not_yet_looked_for(opened):
    metrics = opened.worker.metrics
    assert await scraped(opened, "archive_timestamp_seconds") == {}

    metrics.archived_at, metrics.unsafe_settings = 0, {("journal", "retention.ms")}
    metrics.journal_records, metrics.journal_bytes = {2: 7}, {2: 900}

    assert await scraped(opened, "archive_timestamp_seconds") == {(): 0}
    assert await scraped(opened, "unsafe_setting") == {("retention.ms", "journal"): 1}
    assert await scraped(opened, "journal_records") == {("2",): 7}
    assert await scraped(opened, "journal_bytes") == {("2",): 900}


async def test_a_restored_manager_shows_its_generation_and_its_blocked_funds_until_the_resume(opened):
    assert await scraped(opened, "generation") == await scraped(opened, "halted_funds") == {("default",): 0}

    manager = opened.worker.managers()["default"]
    manager.apply(wire.decode(b'{"type":"restore"}'), attachments={journal.RESTORED: "7"})

    assert await scraped(opened, "generation") == {("default",): 7}
    assert await scraped(opened, "halted_funds") == {("default",): 1}
    await opened.send({"type": "resume", "by": "compliance", "reason": "the books agree"})
    assert await scraped(opened, "halted_funds") == {("default",): 0}


def basket(name, *orders):
    return {"type": "basket", "id": name, "orders": list(orders)}


async def test_what_was_only_observed_is_kept_from_what_was_blocked(opened):
    await opened.send(order("blocked", 500_000), opening()[4] | {"mode": "observe"})
    nothing_yet = {("F1", "default", would): 0 for would in ("block", "hold")}
    assert await scraped(opened, "observed_decisions_total") == nothing_yet

    await opened.send(*[order("through", 500_000)] * 2, order("trial", 500_000, dry_run=True))

    decisions = await scraped(opened, "decisions_total")
    assert (decisions["default", "block"], decisions["default", "warn"]) == (1, 2)
    assert (await scraped(opened, "rule_hits_total"))["block", "default", "issuer"] == 1
    assert await scraped(opened, "observed_decisions_total") == nothing_yet | {("F1", "default", "block"): 1}
    assert await scraped(opened, "observed_hits_total") == {("block", "default", "issuer"): 1}
    assert await scraped(opened, "observing") == {("F1", "default"): 1}
    await opened.send(opening()[4])
    assert await scraped(opened, "observing") == {("F1", "default"): 0}


async def test_a_basket_counts_as_its_orders_and_apart_as_one_basket(opened):
    passes = basket("passes", order("a"), order("b"), order("c"))
    await opened.send(passes, passes, basket("blocked", order("d"), order("e", 500_000)), basket("empty"))

    decisions, baskets = await scraped(opened, "decisions_total"), await scraped(opened, "baskets_total")
    assert (decisions["default", "pass"], decisions["default", "block"]) == (3, 2)
    assert baskets == {("default", "pass"): 1, ("default", "warn"): 0, ("default", "block"): 2}
    assert (await scraped(opened, "rule_hits_total"))["block", "default", "basket"] == 1


def test_a_basket_is_timed_once(tmp_path):
    with Server(tmp_path) as server:
        server.post([*opening(), basket("three", order("a"), order("b"), order("c")), order("alone")])
        assert server.metric("pretrade_decision_latency_seconds_count") == 2


async def test_halts_are_counted_without_traders_names_and_are_no_fault(opened):
    signed = {"by": "Wang", "reason": "Wrong prices"}
    scopes = [{"fund": "f1"}, {"trader": "Li"}, {"trader": "Zhao"}]
    await opened.send(*({"type": "halt", **signed, **scope} for scope in scopes))

    wide = {("", "default", "all_traders"): 0, ("", "default", "one_trader"): 2}
    assert await scraped(opened, "compliance_halts") == wide | {("F1", "default", "all_traders"): 1}
    assert await scraped(opened, "halted_funds") == {("default",): 0}
    await opened.send({"type": "resume", **signed, "fund": "F1"})
    assert await scraped(opened, "compliance_halts") == wide


async def test_four_eyes_and_the_proposals_that_wait_are_gauges(marked):
    async def gauges():
        names = ("four_eyes", "pending_proposals", "oldest_proposal_age_seconds")
        return [(await scraped(marked, name)).get(("default",)) for name in names]

    await marked.send(*opening()[:1])
    assert await gauges() == [None, 0, 0]
    await marked.send(*opening()[1:])
    assert await gauges() == [0, 0, 0]
    await marked.send(FOUR_EYES)
    for hours in (5, 1):
        proposal = {"type": "list", "name": "counterparties", "add": [f"D{hours}"], "by": "Wang"}
        await deliver(
            marked, "compliance", proposal, (datetime.now(UTC) - timedelta(hours=hours)).isoformat()
        )
    on, pending, age = await gauges()
    assert (on, pending, age // 3600) == (1, 2, 5)
    await marked.send(review(marked.worker.managers()["default"].seq - 1))
    on, pending, age = await gauges()
    assert (pending, age // 3600) == (1, 1)


async def test_a_notice_is_counted_for_its_fund_until_it_is_answered(opened):
    async def gauges():
        return [
            (await scraped(opened, f"{name}_replies")).get(("F1", "default"))
            for name in ("awaited", "overdue")
        ]

    case = {"type": "case", "fund": "F1", "rule": "issuer", "group": "ACME", "by": "Wang"}
    await opened.send(fill("over", 500_000), {**case, "notice": "2026-03-03"})
    assert await gauges() == [1, 0]
    await deliver(opened, "reference", {"type": "day", "date": "2026-03-05"})
    assert await gauges() == [1, 1]
    await opened.send({**case, "replied": "2026-03-05"})
    assert await gauges() == [None, None]
