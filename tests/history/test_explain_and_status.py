"""`monitor explain` and `monitor status`, and the history that they share."""

import subprocess
import sys

import pytest

from monitor.engine.manager import Manager
from monitor.engine.views.explanation import Witness
from monitor.history.replay import History
from monitor.history.sources import file_source
from tests.support.world import MILLION, TODAY

TOMORROW = "2026-03-04"


def kinds(story):
    return [step["type"] for step in story["steps"]]


def limit(status, rule="issuer"):
    return next(each for each in status["limits"] if each["rule"] == rule)


def test_an_orders_story_runs_from_its_hold_to_its_cancel(monitor, save, world):
    world.order("buy", "REL", 1000, id="o-7")
    world.order("buy", "A", 1000, id="other")
    world.approve("o-7", id="yes")
    world.amend("o-7", quantity=900)
    world.fill("o-7", 300, id="f1")
    world.fill("other", 300)
    world.fill("o-7", 200, id="f2")
    world.do("bust", id="b", fill="f1")
    world.do("cancel", order="o-7")
    story = monitor("explain", "o-7", save(world.events)).json
    assert kinds(story) == ["order", "approval", "amend", "fill", "fill", "bust", "cancel"]
    assert [step["after"]["filled"] for step in story["steps"][3:]] == ["300", "500", "200", "200"]
    assert (story["status"], story["fund"], story["date"]) == ("cancelled", "F", TODAY)
    assert monitor("explain", "yes", "day.jsonl").json == story


def test_a_story_tells_of_repeats_invalidation_violations_and_expiry(monitor, save, world):
    world.order("buy", "A", 300_000, id="o")
    world.order("buy", "A", 300_000, id="o")
    world.do("price", prices={"A": 100})
    world.do("instrument", id="A", patch=True, issuer=None)
    world.do("instrument", id="A", kind="corporate", market="sse")
    world.do("day", date=TOMORROW)
    world.fill("o", 10)
    story = monitor("explain", "o", save(world.events)).json
    assert kinds(story) == ["order", "order", "instrument", "day", "fill"]
    _, repeat, change, day, fill = story["steps"]
    assert repeat["explanation"]["repeat"] and not repeat["changed"]
    assert change["outputs"][0]["kind"] == "order_invalidated"
    assert day["after"]["status"] == "expired"
    assert fill["outputs"][0]["rule"] == "unapproved"


def test_the_story_of_a_baskets_order_has_only_that_order(monitor, save, world):
    terms = {"fund": "F", "side": "buy", "instrument": "A", "price": 100}
    world.fund(rulebooks=world.manager.state.portfolios["f"].terms.rulebooks, mode="observe")
    world.do("basket", id="k", orders=[{"id": id_, "quantity": 600_000, **terms} for id_ in "ab"])
    world.do("halt", by="compliance", reason="An inquiry")
    path = save(world.events)

    story = monitor("explain", "b", path).json
    assert kinds(story) == ["basket", "halt"]
    assert [order["id"] for order in story["steps"][0]["event"]["orders"]] == ["b"]
    page = monitor("explain", "b", path, "--format", "table").out
    assert "basket k, order b: buy 600,000 A at 100" in page and "would have been BLOCK" in page
    whole = monitor("explain", "k", path, "--format", "table").out
    assert "basket k: 2 orders" in whole and "warn, would block" in whole


def test_a_reused_id_gives_the_latest_order_and_names_the_other_dates(monitor, save, world):
    world.order("buy", "A", 900_000, id="1")
    world.do("day", date=TOMORROW)
    world.order("buy", "A", 10, id="1")
    world.fill("1", 10)
    day = save(world.events)
    latest = monitor("explain", "1", day).json
    assert (latest["date"], latest["status"], latest["other_dates"]) == (TOMORROW, "filled", [TODAY])
    assert kinds(monitor("explain", "1", "--date", TODAY, day).json) == ["order"]
    assert [story["status"] for story in monitor("explain", "1", day, "--all").lines] == ["blocked", "filled"]
    assert f"also used on {TODAY}" in monitor("explain", "1", day, "--format", "table").words
    assert f"used on {TODAY}, {TOMORROW}" in monitor("explain", "1", day, "--date", "2026-03-05").err


def test_a_withdrawn_payment_has_a_story_too(monitor, save, world):
    world.do("list", name="senders", entries=["赵"])
    terms = {"purpose": "fees", "payee": "bank", "payee_account": "1", "value_date": TODAY}
    world.do("payment", id="p", fund="F", amount=1000, sender="赵", **terms)
    world.do("cancel", order="p")
    assert monitor("explain", "p", save(world.events)).json["status"] == "withdrawn"
    words = monitor("explain", "p", "day.jsonl", "--format", "table").words
    assert "1,000 yuan to bank" in words
    assert "Available, in yuan 140,000,000.00 Counted as new spending" in words


def test_the_table_shows_the_sum_behind_a_block(monitor, save, world):
    world.order("buy", "A2", 100_000, id="first")
    world.order("buy", "A", 350_000, id="o", received="2026-03-03T02:00:00Z")
    words = monitor("explain", "o", save(world.events), "--format", "table").words
    for expected in (
        "2026-03-03 10:00:00+08:00",
        "Largest allowed 300,000",
        "held 60,000,000.00 6%",
        "+ open orders 10,000,000.00",
        "= worst case 105,000,000.00 10.5%",
        "headroom -5,000,000.00",
        "单一发行人集中度",
        f"first {TODAY} F buy A2 100,000",
    ):
        assert expected in words


@pytest.mark.parametrize("command", [("explain", "o"), ("status",)])
def test_names_cannot_steer_the_terminal(monitor, save, world, command):
    world.instrument("X", issuer="\x1b[2J[red]x")
    world.order("buy", "X", 800_000, id="o")
    world.fill("o", 800_000)
    out = monitor(*command, save(world.events), "--format", "table").out
    assert "\x1b" not in out and r"\x1b[2J[red]x" in out


@pytest.mark.parametrize("fields", [{}, {"quantity": [1], "side": {}, "date": 5}, {"received": "soon"}])
def test_a_malformed_order_that_is_a_managers_first_event_is_explained(monitor, save, fields):
    result = monitor("explain", "o", save([{"type": "order", "id": "o", **fields}]), "--format", "table")
    assert "block (invalid)" in result.words


def test_status_at_a_seq_counts_only_what_had_happened(monitor, save, world):
    seq = world.order("buy", "A", 100_000, id="o")["seq"]
    world.fill("o", 100_000)
    day = save(world.events)
    rows = [limit(monitor("status", day, "--fund", "f", "--at", at).json) for at in (seq - 1, seq, seq + 1)]
    assert [(row["ratio"], row["headroom"]) for row in rows] == [
        ("0.060000", "40000000.00"),
        ("0.060000", "30000000.00"),
        ("0.070000", "30000000.00"),
    ]
    assert f"the last is {seq + 1}" in monitor("status", day, "--at", seq + 2).err


def test_status_at_a_date_is_after_its_close_and_passes_over_a_rejected_day(monitor, save, world):
    world.rulebook('[rules.cash-floor]\nuse = "cash-floor"\nclause = "1"')
    world.refuse("day", date="2026-09-01")
    world.adjust(cash=-120 * MILLION)
    seq = world.manager.seq
    world.do("day", date=TOMORROW)
    world.adjust(cash=120 * MILLION)
    status = monitor("status", "--at", TODAY, save(world.events)).json
    assert (status["date"], status["seq"], status["cash"]) == (TODAY, seq, "20000000.00")
    assert [breach["rule"] for breach in status["breaches"]] == ["cash-floor"]
    assert monitor("status", "day.jsonl").json["breaches"] == []
    assert "no fund yet" in monitor("status", "day.jsonl", "--at", "2026-01-05").err


def test_the_status_table_shows_a_breach_and_every_group_of_a_rule(monitor, save, world):
    world.do("price", prices={"A": 200})
    world.order("buy", "REL", 1000, id="o")
    world.approve("o")
    words = monitor("status", save(world.events), "--rule", "issuer", "--format", "table").words
    assert "breach issuer ACME 11.3208% ≤ 10% 113.2% -14,000,000.00" in words
    assert f"issuer passive {TODAY} 2026-03-17" in words
    assert "ok PARENT 0.00 100,000.00" in words


def test_the_status_table_shows_an_issuer_that_open_orders_would_take_over_its_cap(monitor, save, world):
    world.fund(rulebooks=["house"], mode="observe")
    world.order("buy", "REL", 1_100_000)
    words = monitor("status", save(world.events), "--rule", "issuer", "--format", "table").words
    assert "If they fill issuer PARENT would be 11%, against ≤ 10%" in words
    assert "ACME 6% ≤ 10% 60.0% 40,000,000.00 ok issuer PARENT 0% ≤ 10% 0.0% -10,000,000.00" in words
    assert words.count("-10,000,000.00 beyond if filled") == 2


def test_of_several_managers_one_must_be_named(monitor, save, world):
    world.order("buy", "A", 10, id="o")
    day = save([{**event, "manager": name} for event in world.events for name in ("north", "south")] + [b"{"])
    assert "north, south" in monitor("status", day).err
    assert "--manager" in monitor("explain", "o", day).err
    assert monitor("explain", "o", day, "--manager", "south").json["manager"] == "south"
    assert "did you mean 'south'" in monitor("status", day, "--manager", "soth").err


def test_a_stray_line_does_not_make_a_second_manager(monitor, save, world):
    assert (
        monitor("status", save([b"{", *({**e, "manager": "north"} for e in world.events)])).json["fund"]
        == "F"
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("status",), "name the history"),
        (("status", "absent.jsonl"), "no such file"),
        (("status", "day.jsonl", "--data", "folder"), "one history at a time"),
        (("status", "--data", "."), "no data folder"),
        (("status", "day.jsonl", "--fund", "G"), "there is no fund 'G'"),
        (("status", "day.jsonl", "--at", "03/03/2026"), "YYYY-MM-DD"),
        (("explain", "o-9", "day.jsonl"), "has no order 'o-9'"),
    ],
)
def test_a_mistake_on_the_command_line_is_named(monitor, save, world, words, message):
    save(world.events)
    result = monitor(*words)
    assert (result.status, result.out) == (2, "") and message in result.err


def test_a_file_wins_over_an_inherited_data_folder(monitor, save, world, monkeypatch):
    monkeypatch.setenv("MONITOR_DATA", "elsewhere")
    assert monitor("status", save(world.events)).status == 0


def test_standard_input_is_read_without_importing_kafka(save, world):
    world.order("buy", "A", 10, id="o")
    world.amend("o", id="a", quantity=5)  # Finding an amend's order takes a second reading.
    script = (
        "import sys; from monitor.cli.main import main; assert main(['explain', 'a', '-']) == 0;"
        "assert not {'aiokafka', 'faust'} & set(sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=save(world.events).read_bytes(), capture_output=True
    )
    assert done.returncode == 0 and b'"request":"a"' in done.stdout, done.stderr


def test_a_poison_event_is_refused_as_the_service_refuses_it(monitor, save, world, monkeypatch):
    world.order("buy", "A", 100_000, id="poison")
    world.order("buy", "A", 100_000, id="next")
    sound = Manager.apply

    def faulty(manager, event, *context):
        outputs = sound(manager, event, *context)
        assert event.fields.get("id") != "poison"
        return outputs

    monkeypatch.setattr(Manager, "apply", faulty)
    day = save(world.events)
    assert monitor("explain", "poison", day).json["steps"][0]["explanation"]["verdict"] == "block"
    assert limit(monitor("status", day).json)["reserved"] == "10000000.00"


def test_a_fault_in_a_witness_does_not_pass_for_a_poison_event(save, world, monkeypatch):
    world.order("buy", "A", 10)
    monkeypatch.setattr(Witness, "__init__", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        list(
            History(file_source([str(save(world.events))])).steps(
                prepare=lambda manager, event, _: Witness(manager, event)
            )
        )


def test_the_story_of_an_order_has_the_violation_of_a_fill_that_waited_for_its_day(monitor, save, world):
    world.order("buy", "A", 1000, id="o")
    world.fill("o", 1000, date="2026-03-04", received="2026-03-04T08:00:00+08:00")
    world.do("day", date="2026-03-04")
    *_, day = monitor("explain", "o", save(world.events)).json["steps"]
    assert (day["type"], [output["kind"] for output in day["outputs"]]) == ("day", ["trade_violation"])
