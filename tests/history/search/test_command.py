"""`monitor search`, on a file, a data folder and an archive."""

import sqlite3
from contextlib import closing

import orjson
import pytest

from monitor.engine.manager import Manager
from monitor.engine.views.search.recording import log_decisions, log_plain_order
from monitor.engine.views.search.rows import seqs_by_key, shown
from monitor.history.search import offline
from monitor.model import wire
from monitor.rules.shipped import attachments_for
from monitor.service.decision_log import DecisionLog
from tests.history.search.decided import FOUND, RAIL, every_kind, requests
from tests.history.test_archive import findings
from tests.history.test_from_checkpoints import change, sources
from tests.support.days import DATES, days, marked, serve_into
from tests.support.events import RECEIVED, as_bytes, opening, order, replayed

__all__ = ["sources"]


def search(monitor, *words, **filters):
    return monitor("search", *(f"--{name}={value}" for name, value in filters.items()), *words)


def every_page(monitor, *words, limit):
    rows, page = [], search(monitor, *words, limit=limit).json
    while page["next"]:
        rows += page["decisions"]
        page = search(monitor, *words, limit=limit, after=page["next"]).json
    return rows + page["decisions"]


def test_each_filter_finds_the_same_in_every_source(monitor, sources):
    for source in sources(marked(every_kind())):
        for filters, expected in FOUND:
            page = search(monitor, source, **filters).json
            assert (requests(page), page["incomplete"]) == (expected, None), (source, filters)


def test_pages_have_every_decision_once_and_dry_runs_only_if_asked(monitor, sources):
    sources(marked(every_kind()))
    made = [orjson.loads(o.body) for o in replayed(every_kind()) if o.topic == "decisions" and not o.repeat]
    expected = [(each["id"], each["request"], each["order"], each["verdict"]) for each in reversed(made)]
    for limit in (2, 1000):
        rows = every_page(monitor, "data", "--dry-runs", limit=limit)
        assert [(row["id"], row["request"], row["order"], row["verdict"]) for row in rows] == expected
    assert every_page(monitor, "data", limit=1000) == [row for row in rows if row["request"] != "what if"]


def test_a_row_can_be_read_alone(monitor, sources):
    sources(marked(every_kind()))
    rows = {row["request"]: row for row in search(monitor, "data").json["decisions"]}
    bond = {"instrument": "R.SH", "name": "26铁道01", "issuer": "RAIL"}
    assert rows["rail"]["terms"] == {
        "side": "buy",
        **bond,
        "quantity": "10",
        "price": "100",
        "trader": "Li Lei",
    }
    assert rows["more"]["terms"] == {**rows["rail"]["terms"], "quantity": "20"}
    assert (rows["more"]["type"], rows["more"]["order"], rows["more"]["received"]) == (
        "amend",
        "rail",
        RECEIVED,
    )
    assert (rows["let"]["approval"]["override"], rows["let"]["terms"]["quantity"]) == (["issuer"], "900000")
    assert (rows["two"]["basket"], rows["pair"]["terms"]) == ("pair", {"orders": "2"})
    assert (rows["pay"]["terms"]["amount"], rows["plan"]["terms"]["per_unit"]) == ("100", "0.01")
    assert (rows["lend"]["collateral"], rows["broken"]["terms"]["quantity"]) == (["R.IB"], "many")
    table = search(monitor, "data", "--format=table", limit=27).words
    for words in ("2026-03-03 10:00:00", "buy 20 R.SH at 100", "王合规 approves", "would block", "--after"):
        assert words in table


def test_only_the_last_day_is_replayed(monitor, sources, monkeypatch):
    sources(marked(every_kind()))
    applied, apply = [], Manager.apply
    monkeypatch.setattr(Manager, "apply", lambda *given: applied.append(given) or apply(*given))
    assert requests(search(monitor, "data", issuer="RAIL").json) == RAIL
    assert len(applied) == 6


@pytest.mark.parametrize(
    "damage", ["DELETE FROM checkpoint_chunks", "UPDATE checkpoint_chunks SET data = 'x'"]
)
def test_days_without_a_sound_log_are_replayed_or_else_named(monitor, sources, tmp_path, damage):
    sources(marked(every_kind()))
    whole = search(monitor, "data").json
    [second] = [row["seq"] for row in whole["decisions"] if row["request"] == "let"]
    change(tmp_path / "data", f"{damage} WHERE part = 'decisions' AND offset > {second}")
    assert search(monitor, "data").json == whole

    assert monitor("journal", "trim", "--data=data", "--archive=archive", "--before", DATES[2]).status == 0
    result = search(monitor, "data", issuer="RAIL")
    assert requests(result.json) == ["latest", "broken", "more", "rail"]
    assert result.status == 2 and result.json["incomplete"] in result.err
    assert f"to {second} ({DATES[1]})" in result.err and "the archive is needed" in result.err
    for unaffected in ({"from": DATES[2]}, {"to": DATES[0]}, {"limit": 1}):
        assert search(monitor, "data", issuer="RAIL", **unaffected).status == 0
    assert search(monitor, "archive").json == whole


def test_an_audit_finds_a_log_that_hides_a_decision(monitor, sources, tmp_path):
    sources(marked(days()))
    empty = DecisionLog(0).encode().hex()
    change(tmp_path / "data", f"UPDATE checkpoint_chunks SET data = x'{empty}' WHERE part = 'decisions'")
    [(kind, message)] = findings(monitor("audit", "data"))
    assert kind == "checkpoint" and "its log of decisions differs" in message


def test_an_index_is_reused_but_not_for_another_journal(monitor, sources, tmp_path, monkeypatch):
    sources(marked(every_kind()))
    serve_into(tmp_path / "other", marked(days()))
    whole = search(monitor, "data").json
    assert search(monitor, "data", index="kept").json == whole
    with monkeypatch.context() as patch:
        patch.delattr("monitor.history.stretches.Stretch.read_decisions")
        assert search(monitor, "data", index="kept").json == whole
    assert search(monitor, "other", index="kept").json == search(monitor, "other").json != whole
    with closing(sqlite3.connect(tmp_path / "kept")) as index:
        index.executescript("PRAGMA user_version = 99; DELETE FROM runs")
    assert search(monitor, "other", index="kept").json == search(monitor, "other").json


def test_many_decisions_are_found_across_blocks_and_runs_and_in_a_full_index(monitor, tmp_path, monkeypatch):
    monkeypatch.setattr("monitor.history.search.runs.RUN_BITS", 10)
    monkeypatch.setattr(offline, "MOST_BYTES", 1)
    events, traders = [], {}
    for date in DATES[:4]:
        events += days([date])
        for number in range(700):
            name, trader = f"{date}/{number}", "rare" if number % 97 == 0 else f"t{number % 2}"
            events.append(order(name, 1, trader=trader, instrument=["GOV", "BOND"][number % 2]))
            traders.setdefault(trader, []).insert(0, name)
    serve_into(tmp_path / "data", marked(events))
    for trader in ("rare", "t1"):
        rows = every_page(monitor, "data", f"--trader={trader}", limit=500)
        assert [row["request"] for row in rows] == traders[trader]
    assert requests(search(monitor, "data", trader="t1", instrument="GOV").json) == []


def test_managers_are_kept_apart(monitor, tmp_path):
    serve_into(tmp_path / "data", marked([*days(managers=("a", "b")), order("own", manager="b")]))
    assert "name one with --manager" in search(monitor, "data").err
    assert [len(requests(search(monitor, "data", manager=name).json)) for name in "ab"] == [15, 16]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["data", "--verdict=passed"], "verdict must be one of"),
        (["data", "--fund", " "], "fund must be text"),
        (["data", "--trader", "\udcff"], "trader must be text"),
        (["data", "--after=7"], "after must be the `next`"),
        (["data", "--limit=0"], "from 1 to 1000"),
        (["data", "--from", DATES[1], "--to", DATES[0]], "from must not be after to"),
        (["data", "--date", DATES[1], "--to", DATES[1]], "give one date"),
        (["data", "--index=day.jsonl"], "cannot use day.jsonl as the index"),
        (["data", "--index=data/monitor.db"], "is another database"),
        (["day.jsonl", "--index=kept"], "needs a source with checkpoints"),
    ],
)
def test_a_mistake_is_named_and_spoils_nothing(monitor, save, tmp_path, words, cause):
    serve_into(tmp_path / "data", marked(days()))
    save(days())
    result = search(monitor, *words)
    assert (result.status, result.out) == (2, "") and cause in result.err
    assert requests(search(monitor, "data").json) == requests(search(monitor, "day.jsonl").json) != []


def test_no_value_of_any_field_upsets_the_log():
    manager, log, count = Manager("default"), DecisionLog(0), 0
    examples = {event["type"]: event for event in every_kind() if "id" in event and "kind" not in event}
    odd = [None, True, 1e300, 2**63, "", "x" * 5000, [[]], [{"id": "a"}], {"instrument": 1}]
    events = [*opening(), order("rail")]
    for kind in ("order", "amend", "approval", "basket", "payment", "distribution"):
        for name in {*examples[kind], "date", "collateral", "counterparty", "trader", "received"} - {
            "type",
            "manager",
        }:
            events += [
                {**examples[kind], "id": f"{kind}{name}{n}", name: value} for n, value in enumerate(odd)
            ]
    for event in map(wire.decode, map(as_bytes, events)):
        log.prepare(manager, event)
        log.add(manager, "", outputs := manager.apply(event, attachments=attachments_for(event.fields)))
        count += sum(output.topic == "decisions" and not output.repeat for output in outputs)
    rows = [shown(each, "default", ()) for each in log.of("default").decisions()]
    assert len(rows) == count > 400 and max(len(orjson.dumps(row)) for row in rows) < 2000


def test_the_quick_way_to_log_an_order_gives_what_the_general_way_does():
    manager, quick = Manager("default"), 0
    for event in map(wire.decode, map(as_bytes, [*every_kind(), order("with", counterparty="Bank")])):
        outputs = manager.apply(event, attachments=attachments_for(event.fields))
        if outputs and (plain := log_plain_order(manager, event.fields, RECEIVED, outputs[0])):
            [general] = log_decisions(manager, event.fields, RECEIVED, outputs)
            assert shown(plain, "default", ()) == shown(general, "default", ())
            assert seqs_by_key([plain]) == seqs_by_key([general])
            quick += 1
    assert quick > 10
