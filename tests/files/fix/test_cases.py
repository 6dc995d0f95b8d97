"""Whole invented logs, and what the engine makes of their events."""

import json
from pathlib import Path

import pytest

from monitor.engine.replay import Replay

CASES = Path(__file__).parent / "cases"


def case(name):
    return str(CASES / f"fix-{name}.log")


def lines(name):
    return (CASES / f"{name}.jsonl").read_bytes().splitlines()


def room(events, next_day=False):
    """How much more of the note the fund may buy."""
    replay, imported = Replay(), [json.dumps(event).encode() for event in events]
    feed = [*lines("book"), *imported, *(lines("next-day") if next_day else []), *lines("probe")]
    outputs = [json.loads(output.body) for line in feed for output in replay.apply(line)]
    assert [out for out in outputs if out["type"] == "reject" or out.get("kind") == "trade_violation"] == []
    return int(outputs[-1]["max_quantity"])


def trades(events):
    names = ("type", "fund", "side", "instrument", "quantity", "price")
    return [tuple(event[name] for name in names) for event in events]


def test_an_empty_log_would_leave_all_the_room():
    assert room([]) == 50_000


@pytest.mark.parametrize(
    ("name", "today", "tomorrow"),
    [
        ("fill-on-replace-report", 29_999, 29_999),
        ("replace-as-cancel-and-new", 10_000, 50_000),
        ("replace-under-old-id", 40_000, 50_000),
        ("replaced-expiry", 10_000, 10_000),
    ],
)
def test_a_replace_leaves_the_room_that_the_venue_does(imported, name, today, tomorrow):
    events = imported("fix", case(name), "--strict").events
    assert (room(events), room(events, next_day=True)) == (today, tomorrow)


def test_a_replace_report_may_bring_a_fill(imported):
    fill = imported("fix", case("fill-on-replace-report"), "--strict").events[-1]
    assert trades([fill]) == [("fill", "F1", "buy", "102699001.IB", "20000", "100.05")]


def test_an_order_id_is_unique_only_within_a_day(imported):
    fill = imported("fix", case("reused-order-id"), "--strict").events[-1]
    assert (fill["id"], fill["order"], fill["date"]) == ("E2", "PHONE7", "2026-03-04")
    assert trades([fill]) == [("fill", "F2", "sell", "019902.SH", "500", "99")]


def test_an_allocated_order_and_its_fill_are_split(imported):
    assert trades(imported("fix", case("allocation"), "--strict").events) == [
        (kind, fund, "buy", "269901.IB", quantity, "100")
        for kind in ("order", "fill")
        for fund, quantity in (("F1", "600"), ("F2", "400"))
    ]


def test_each_order_of_a_list_is_read(imported):
    events = imported("fix", case("order-list"), "--strict").events
    assert [(event["id"], event["fund"], event["quantity"]) for event in events] == [
        ("A", "F1", "600"),
        ("B", "F2", "400"),
        ("C", "F1", "100"),
    ]


def test_accrued_interest_and_a_later_settlement(whole):
    (fill,) = whole("fix", case("accrued-and-settlement"), "--unit", "元").events
    assert (fill["quantity"], fill["price"], fill["accrued"]) == ("100000", "100", "2.5")
    assert fill["settle_date"] == "2026-03-04"


@pytest.mark.parametrize(
    ("name", "kept", "named"),
    [("foreign-currency", "B", "other than yuan: A"), ("securities-loan", "E2", "of a security: A; E1")],
)
def test_what_is_no_trade_in_yuan_is_left_out(imported, refused, name, kept, named):
    assert [event["id"] for event in imported("fix", case(name)).events] == [kept]
    assert named in refused("fix", case(name), "--strict")
