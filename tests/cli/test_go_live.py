"""Observing, halts and baskets on a terminal, and the page on going live against a real service."""

import json

from monitor.cli.main import main
from tests.files.test_docs import blocks, run_page  # noqa: F401
from tests.support.events import opening, order
from tests.support.server import Server
from tests.web.signatures import FOUR_EYES

TERMS = opening()[4]
SIGNED = {"by": "Wang", "reason": "Wrong\x1b[2J prices"}


def shown(tmp_path, capsys, events, *words):
    history = tmp_path / "events.jsonl"
    history.write_text("\n".join(map(json.dumps, [*opening(), *events])))
    assert main([*words, str(history)]) == 0
    return capsys.readouterr().out


def test_status_has_the_mode_its_next_change_and_each_halt_that_covers_the_fund(tmp_path, capsys):
    events = [
        TERMS | {"mode": "observe"},
        TERMS | {"mode": "observe", "name": "Renamed", "effective": "2026-03-05"},
        TERMS | {"effective": "2026-03-09"},
        TERMS | {"id": "F2"},
        {"type": "halt", "trader": "Li", **SIGNED},
        {"type": "halt", "fund": "F2", **SIGNED},
    ]

    first, second = map(json.loads, shown(tmp_path, capsys, events, "status").splitlines())
    text = shown(tmp_path, capsys, events, "status", "--fund", "F1", "--format", "table")

    assert (first["mode"], first["next_mode"]) == ("observe", {"mode": "enforce", "effective": "2026-03-09"})
    assert first["halts"] == [{"fund": None, "trader": "Li", **SIGNED, "date": "2026-03-03", "seq": 11}]
    assert (second["mode"], second["next_mode"], len(second["halts"])) == ("enforce", None, 2)
    assert "Trading by Li in every fund, by Wang, since 2026-03-03 (event 11): Wrong\\x1b[2J prices" in text
    assert "OBSERVING" in text
    assert "Enforces from 2026-03-09" in text


def test_a_replays_table_counts_observed_orders_and_baskets_apart(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    basket = {"type": "basket", "id": "b", "orders": [order("small"), order("large", 500_000)]}
    events = [basket, TERMS | {"mode": "observe"}, order("through", 500_000)]

    *rows, totals = shown(tmp_path, capsys, events, "replay", "--format", "table").splitlines()

    assert totals.startswith("0 pass, 0 warn, 0 hold, 2 block, ")
    assert totals.endswith("0 reject, 1 would block, 1 basket")
    assert any("The basket of 2 orders is blocked whole, because of large." in row for row in rows)
    assert any("through    would block" in row and "the fund only observes" in row for row in rows)


def test_the_page_on_going_live_works_as_it_is_written(run_page, tmp_path, monkeypatch):  # noqa: F811
    run_page("onboarding.md")
    with Server(tmp_path) as server:
        monkeypatch.setenv("MONITOR_DATA", str(server.data))
        monkeypatch.setenv("MONITOR_TOKEN", server.tokens["admin"])
        done = run_page("go-live.md")
        fund, outputs = server.get("/v1/funds/F1"), server.get("/v1/outputs")["outputs"]

    assert [
        line for line in "".join(blocks("go-live.md", "text")).splitlines() if line not in done.stdout
    ] == []
    assert (fund["mode"], fund["halts"], fund["open_orders"]) == ("observe", [], 3)
    assert [each for each in outputs if each["type"] == "reject"] == []
    assert "halt_lifted" in [each.get("kind") for each in outputs]
    assert "本应拦截 2 笔" in (tmp_path / "observing.html").read_text("utf-8")


def test_status_tells_of_four_eyes_a_waived_group_and_what_waits_for_a_review(monitor, save, world):
    def words():
        return monitor("status", save(world.events), "--format", "table").words

    waiver = {"fund": "F", "rule": "issuer", "from_": "2026-03-03", "until": "2026-03-06", "reason": "Agreed"}
    world.do("waiver", id="w1", group="ACME", by="Wang", **waiver)
    assert "Four eyes are off" in words() and "issuer for ACME alone, until 2026-03-06 (w1)" in words()
    world.do(**FOUR_EYES)
    world.do("waiver", id="w2", by="Wang", **waiver)
    world.do("fund", id="G", rulebooks=["house"], inception="2020-01-06", by="Wang")
    assert "Four eyes are off" not in words() and "To review 1 proposal, not in force" in words()
