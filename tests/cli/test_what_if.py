"""`monitor what-if`: its inputs, its moments, its pages, and the manual's examples."""

import codecs
import io
import json

import pytest

from tests.files.test_docs import blocks, run_page
from tests.support.commands import HOUSE
from tests.support.world import TODAY
from tests.web.signatures import FOUR_EYES

__all__ = ["run_page"]

BUY = {"fund": "F", "side": "buy", "instrument": "A", "price": 100, "trader": "王交易"}
ORDERS = [{**BUY, "id": "a", "quantity": 300_000}, {**BUY, "id": "b", "quantity": 100_001}]
LINES = "".join(json.dumps({"type": "order", **each}, ensure_ascii=False) + "\n" for each in ORDERS)
BLOTTER = (
    "委托编号,委托方向,证券代码,委托数量(张),净价\na,买入,149001.SH,300000,100\nb,买入,149001.SH,100001,100\n"
)
BROKEN = [{"fund": "F", "rule": "issuer", "group": "ACME"}]


@pytest.fixture
def what_if(monitor, save, world):
    return lambda *words: monitor("what-if", *words, save(world.events))


@pytest.mark.parametrize(
    "data",
    [
        LINES.encode(),
        LINES.replace("\n", "\r\n\r\n").encode("gbk"),
        LINES.encode("utf-16"),
        codecs.BOM_UTF8 + json.dumps(ORDERS, indent=2).encode(),
        json.dumps({"type": "basket", "id": "b1", "date": TODAY, "dry_run": True, "orders": ORDERS}).encode(),
        json.dumps({"orders": ORDERS}, indent=2).encode(),
    ],
    ids=["lines", "gbk", "utf-16", "list", "basket", "laid out"],
)
def test_orders_come_in_any_form_of_json(what_if, tmp_path, data):
    (tmp_path / "orders.txt").write_bytes(data)
    answer = what_if("fills", "orders.txt").json
    assert (answer["breaks"], answer["gate"]["basket"]["blocked_by"]) == (BROKEN, ["b"])


def test_a_blotter_is_read_whole_or_not_at_all(what_if, world, tmp_path):
    world.instrument("149001.SH", issuer="ACME")
    (tmp_path / "orders.csv").write_bytes(BLOTTER.encode("gbk"))
    done = what_if("fills", "orders.csv", "--fund", "F")
    assert (done.json["breaks"], "2 orders" in done.err) == (BROKEN, True)

    (tmp_path / "orders.csv").write_text(BLOTTER + "c,分红,149001.SH,5,100\n", "utf-8")
    done = what_if("fills", "orders.csv", "--fund", "F")
    assert (done.status, done.out, "分红" in done.err) == (2, "", True)


def test_standard_input_may_have_a_blotter_or_json(what_if, world, monkeypatch):
    world.instrument("149001.SH", issuer="ACME")

    def piped(data, *flags):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
        return what_if("fills", *flags, "-")

    for encoding in ("gbk", "utf-8-sig", "utf-16"):
        assert piped(BLOTTER.encode(encoding), "--fund", "F").json["breaks"] == BROKEN
        assert piped(LINES.encode(encoding)).json["breaks"] == BROKEN
    assert "standard input: this is a PDF" in piped(b"%PDF-1.7").err
    assert "standard input is empty" in piped(b"").err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "orders.json is empty"),
        (LINES + "{oops\n", "orders.json, line 3: "),
        ('[\n{"id": "a",}\n]', "orders.json, line 2: this is not JSON"),
        ('{"price": NaN}\n' + LINES, "orders.json, line 1: "),
        ("[1]", "must be a list of objects"),
        ("[" * 100_000, "orders.json: "),
        ('{"quantity": 1, "quantity": 2}', "'quantity' is given twice"),
        (" " * (4 << 20) + "[]", "larger than the limit of 4 MiB"),
    ],
    ids=range(8),
)
def test_a_bad_file_of_orders_is_refused_with_its_cause(what_if, tmp_path, text, cause):
    (tmp_path / "orders.json").write_text(text, "utf-8")
    done = what_if("fills", "orders.json")
    assert (done.status, done.out) == (2, "")
    assert cause in done.err


def test_a_question_is_asked_now_or_at_a_seq_or_at_a_days_end(what_if, world):
    before = world.manager.seq
    world.order("buy", "A", 150_000, id="o")
    world.fill("o", 50_000)
    world.do("day", date="2026-03-04")

    def room(*moment):
        answer = what_if("room", "--instrument", "A", *moment).json
        return answer["date"], answer["firm"]["quantity"]

    assert room("--at", before) == (TODAY, "400000")
    assert room("--at", TODAY) == (TODAY, "250000")
    assert room() == ("2026-03-04", "350000")
    assert "no trading day has started" in what_if("room", "--instrument", "A", "--at", "2026-01-05").err


def test_the_flags_of_a_scenario_become_events(what_if, save, world):
    world.instrument("A", issuer="ACME", rating="AAA")
    events = save([{"type": "price", "prices": {"A": 200}}], "events.jsonl")
    moves = ["--price", "all=-1%", "--price", "issuer:ACME=+5%", "--rating", "instrument:A=-2"]
    answer = what_if(
        "scenario", "--events", events, *moves, "--rating", "issuer:acme=BB", "--issuer-only"
    ).json

    _, price, bond, party = answer["events"]
    assert (price["prices"], bond["rating"]) == ({"A": "210", "GOV": "99"}, "AA")
    assert (party, answer["breaks"]) == ({"type": "party", "id": "ACME", "rating": "BB"}, BROKEN)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--price", "instrument:A=95"], "must be like all=-2%"),
        (["--price", "issuer: =-5%"], "must be like all=-2%"),
        (["--price", "kind:bond=-5%"], "did you mean 'bonds'"),
        (["--rating", "issuer:ACME=2"], "must be like issuer:NAME=AA-"),
        ([], "the scenario is empty"),
    ],
)
def test_a_move_that_could_be_misread_is_refused(what_if, words, cause):
    done = what_if("scenario", *words)
    assert (done.status, cause in done.err) == (2, True)


def test_each_answer_has_a_page_on_which_users_text_stays_text(what_if, save, world):
    name = "[red]\x1b[2J"
    world.instrument("A", issuer=name)
    world.fund(rulebooks=["house"], mode="observe")
    world.do("price", prices={"REL": 100})
    world.do("halt", by="me", reason=name, trader="somebody")
    pages = {
        ("fills", save(ORDERS, "orders.jsonl")): [
            "1 limit would break",
            "6% 10% ≤ 10% -100.00",
            "would block",
        ],
        ("room", "--issuer", name): ["可买额度", "400,000 40,000,000.00 issuer", "Then: cash at 1,400,000"],
        ("redemption", "--fund", "F", "--settle-date", TODAY): ["140,000,000.00 yuan, bound by cash"],
        ("scenario", "--price", "instrument:A=+100%"): ["1 limit would break", "breach_opened"],
    }
    for words, expected in pages.items():
        page = what_if(*words, "--format", "table").words
        assert [
            each
            for each in (*expected, "only observes", "F halted me has halted", "[red]\\x1b[2J")
            if each not in page
        ] == []
        assert "\x1b" not in page
    assert "With an approval: 1,000,000" in what_if("room", "--instrument", "REL", "--format", "table").words


def test_the_top_of_a_page_tells_what_gets_worse_cannot_be_checked_or_was_left_alone(what_if, world):
    world.instrument("LEASES", "abs", originator="ACME", rating="AAA")
    world.instrument("NOBODYS", issuer=None)
    for name, units in (("A", 500_000), ("NOBODYS", 100)):
        world.do("fill", id=name, fund="F", side="buy", instrument=name, quantity=units, price=100)
    page = what_if(
        "scenario", "--price", "instrument:A=+5%", "--rating", "issuer:ACME=B", "--format", "table"
    )

    top = page.words.split("Fund F")[0]
    expected = ("would get worse", "F issuer ACME 11% 11.", "cannot be checked", "LEASES AAA an ABS is rated")
    assert [each for each in (*expected, "add --rating instrument:") if each not in top] == []
    top = what_if("redemption", "--fund", "F", "--settle-date", TODAY, "--format", "table").words
    assert f"issuer (ACME) on {TODAY}, and a redemption worsens it Cannot be checked issuer" in top


def test_the_manuals_examples_run_and_show_what_it_says(run_page):
    shown = " ".join(run_page("what-if.md").stdout.split())
    for line in "".join(blocks("what-if.md", "text")).splitlines():
        assert " ".join(line.split()) in shown


def test_under_four_eyes_a_tried_change_applies_without_a_signature(what_if, save, world):
    world.do(**FOUR_EYES)
    tighter = HOUSE.replace('"house 1"', '"house 1"\nmax = "5%"')
    events = save([{"type": "rulebook", "name": "house", "text": tighter}], "change.jsonl")
    outputs = what_if("scenario", "--events", events).json["outputs"]
    assert [(each["kind"], each["group"]) for each in outputs] == [("breach_opened", "ACME")]
