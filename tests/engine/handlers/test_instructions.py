"""Three days of every duty: restored from snapshots, given bad values, and seen through the commands."""

import csv
import json
import re
from pathlib import Path

import pytest

from monitor.cli.main import main
from monitor.engine import snapshot
from monitor.engine.replay import Replay
from tests.files.statement.statements import Line, statement
from tests.support.duties import NAV, PAYMENT, PLAN, TOMORROW, distribute, fund, pay, share_class, state
from tests.support.world import MILLION, TODAY, World, alerts_of, effects_in, of_type

CLASSES = [share_class("A", 600 * MILLION, 500 * MILLION, "1.2"), share_class("C", 400 * MILLION, 1, "1.1")]
BAD_VALUES = [
    *(None, True, 0, -1, 1e300, "1e-9", "0.00000001", "9" * 15, "9" * 400, "", "{x}\n\x00", [], {}, [{}]),
    *("0001-01-01", "9999-12-31", "0002-01-01T00:00:00+23:59", "9998-12-31T23:59:59-23:59", "零" * 100),
]


def three_days():
    repo = {"id": "r", "side": "repo", "quantity": 30 * MILLION, "maturity": TOMORROW}
    world = fund(classes=CLASSES, unsettled=-10 * MILLION, contracts=[repo])
    world.do("fill", id="f", fund="F", side="buy", instrument="GOV", quantity=20 * MILLION, price=1)
    plan = {"class_": "A", "amount": None, "per_unit": "0.15", "distributable_profit": 100 * MILLION}
    for _ in range(2):
        pay(world, 40 * MILLION, id="fee", value_date=TOMORROW, due_time=f"{TOMORROW}T02:00:00Z")
        pay(world, 20 * MILLION, id="bond", purpose="买入债券", received=f"{TODAY}T15:01:00+08:00")
        distribute(world, id="plan", **plan)
    world.do("cancel", order="bond")
    pay(world, 20 * MILLION, id="bond", purpose="买入债券")
    for day, before in ((TOMORROW, TODAY), ("2026-03-05", TOMORROW)):
        world.do("day", date=day)
        pay(world, 70 * MILLION, purpose="回购到期")
        distribute(world, **plan)
        state(world, before, classes=CLASSES, fees={"sales_service": 1}, total_assets=1500 * MILLION)
        pay(world, 90 * MILLION)
    return world.events


def test_a_snapshot_after_any_event_changes_no_output():
    straight, restored, seen = Replay(), Replay(), b""
    for event in map(str.encode, map(json.dumps, three_days())):
        expected = [output.body for output in straight.apply(event)]
        assert [output.body for output in restored.apply(event)] == expected
        restored.managers["default"] = snapshot.restore(snapshot.capture(restored.managers["default"]))
        seen += b"".join(expected)
    rules = (b"payment-cash", b"payment-cut-off", b"distribution-par", b"fee_error", b"stated_limit_exceeded")
    assert [rule for rule in rules if rule not in seen] == []


TIMED = {"value_date": TODAY, "due_time": "14:00", "received": f"{TODAY}T10:00:00+08:00"}


@pytest.mark.parametrize(
    ("type", "sound"),
    [
        ("payment", {**PAYMENT, **TIMED, "amount_in_words": "壹佰元整", "booked": False, "date": TODAY}),
        ("distribution", {**PLAN, "class": "A", "date": TODAY}),
    ],
)
def test_a_request_with_any_bad_value_gets_one_decision(type, sound):
    world = fund(classes=CLASSES)
    for field in sound:
        for value in BAD_VALUES:
            outputs = world.send(type, **{**sound, "id": f"r{len(world.events)}", field: value})
            assert len(of_type(outputs, "decision")) == 1, (field, value)


def test_a_valuation_with_any_bad_figure_is_either_taken_or_rejected():
    world = fund(valued="0001-01-01", classes=CLASSES)
    for value in BAD_VALUES:
        for stated in (
            *({name: value} for name in ("total_assets", "fees", "classes")),
            {"fees": {"management": value, "sales_service": value}},
            *({"classes": [{**CLASSES[1], name: value}]} for name in CLASSES[1]),
        ):
            if world.manager.state.portfolios["f"].book.valued_on == TODAY:
                world = fund(classes=CLASSES)
            outputs = world.send("valuation", fund="F", date=TODAY, nav=NAV, cash=NAV, **stated)
            is_taken = world.manager.state.portfolios["f"].book.valued_on == TODAY
            assert is_taken != bool(of_type(outputs, "reject")), stated


@pytest.fixture
def journal(tmp_path):
    path = tmp_path / "days.jsonl"
    path.write_text("\n".join(map(json.dumps, three_days())))
    return str(path)


@pytest.mark.parametrize(
    ("id", "rules"),
    [
        ("fee", [f"payment-{name}" for name in ("sender", "words", "cash", "cut-off", "notice")]),
        ("plan", [f"distribution-{name}" for name in ("par", "term", "count", "share")]),
    ],
)
def test_explain_shows_every_rule_that_judged_an_instruction(journal, capsys, id, rules):
    assert main(["explain", id, journal]) == 0
    shown = capsys.readouterr().out
    assert [rule for rule in rules if f'"{rule}"' not in shown] == []


def test_an_imported_statements_wrong_nav_per_unit_raises_its_alert(tmp_path, capsys):
    path = tmp_path / "statement.csv"
    footer = [["实收资本", *[""] * 6, "800,000.00"], ["基金单位净值", "1.26"]]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(statement([Line("1002", "银行存款", "1000000.00")], footer=footer))
    assert main(["import", "valuation", str(path), "--fund", "F"]) == 0
    event = json.loads(capsys.readouterr().out)
    world = World(event["date"])
    world.fund()
    (alert,) = alerts_of(world.do(**event), "nav_error")
    assert (alert["expected"], alert["stated"], alert["level"]) == ("1.250", "1.260", "announce")


def test_the_manuals_payment_and_plan_pass():
    page = (Path(__file__).parents[3] / "docs" / "duties.md").read_text("utf-8")
    world = fund()
    outputs = [each for line in re.findall(r'(?m)^{"type".*', page) for each in world.do(**json.loads(line))]
    assert [output["verdict"] for output in effects_in(outputs)] == ["pass", "pass"]


def test_the_days_report_has_the_stopped_requests_and_the_accountants_errors(journal, tmp_path):
    assert main(["report", journal, "--out", str(tmp_path / "day.html")]) == 0
    page = (tmp_path / "day.html").read_text("utf-8")
    titles = ("Cash for the payment", "Share of profit distributed", "2191.78", "announce it")
    assert [title for title in titles if title not in page] == []
