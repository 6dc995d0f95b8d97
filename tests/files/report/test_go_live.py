"""Observing, halts and baskets in the daily report, and the observing report over many days."""

import json
import re

import pytest

from monitor.cli.main import main
from tests.files.report.reading import picked, tables
from tests.support.world import MILLION, TODAY, World

RULES = """format = 1
title = "House rules"
[rules.issuer]
use = "issuer"
clause = "1"
[rules.related-party]
use = "related-party"
clause = "2"
"""
WEDNESDAY, THURSDAY, FRIDAY, MONDAY = "2026-03-04", "2026-03-05", "2026-03-06", "2026-03-09"
SIGNED = {"by": "Wang", "reason": "Wrong prices"}
COUNTS = ("Would block", "Would hold", "Orders that filled")


@pytest.fixture
def world():
    """F observes and G enforces. Each may buy 100,000 of one issuer, and KIN is a related party's."""
    world = World()
    world.rulebook(RULES)
    for name in ("A", "B", "KIN"):
        world.instrument(name)
    world.do("list", name="related_parties", entries=["KIN-issuer"])
    for fund, mode in (("F", "observe"), ("G", "enforce")):
        world.fund(fund, ["house"], mode=mode)
        world.value({}, fund, cash=100 * MILLION)
    return world


def buy(id_, instrument, quantity, fund="F", **fields):
    terms = {"fund": fund, "side": "buy", "instrument": instrument, "quantity": quantity, "price": 100}
    return {"id": id_, **terms, **fields}


def observing_report(world, folder, *options):
    history, book, page = (folder / name for name in ("events.jsonl", "o.xlsx", "o.html"))
    history.write_text("\n".join(map(json.dumps, world.events)))
    assert main(["report", str(history), "--observing", "-o", str(book), "-o", str(page), *options]) == 0
    return tables(book), page.read_text("utf-8")


def test_an_observed_order_is_neither_a_warning_nor_stopped_and_counts_once(world, written):
    world.order("buy", "B", 10, id="fine")
    for _ in range(2):
        world.order("buy", "A", 150_000, id="large")
    world.ask("buy", "A", 150_000)
    world.order("buy", "KIN", 10, id="kin")
    world.order("buy", "KIN", 150_000, id="both")
    world.order("buy", "A", 150_000, id="real", fund="G")
    world.fill("large", 40_000)
    world.fill("kin", 10, id="undone")
    world.do("bust", id="b", fill="undone")
    world.do("cancel", order="both")

    report = written(world, TODAY)

    assert "1 passed, 0 warned, 0 held, 1 blocked; 3 more let through while observing" in report.page
    assert "2 would have been blocked and 1 held; 1 of their orders went on to fill." in report.page
    assert report.rows("Blocked and held orders", "Request") == [("real",)]
    assert report.rows("Observing, by fund", "Fund", "Requests", *COUNTS, "Share of requests") == [
        ("F", 4, 2, 1, 1, 0.75)
    ]
    assert report.rows("Observing, by rule", "Clause", *COUNTS, "By this rule alone", "By fund") == [
        ("1", 2, 0, 1, 1, "F: 2"),
        ("2", 0, 2, 0, 1, "F: 2"),
    ]
    columns = ("Request", "Real verdict", "Most allowed", "Filled", "Status")
    assert report.rows("Would have been stopped", *columns) == [
        ("large", "Block", 100_000, 40_000, "Open"),
        ("kin", "Hold", None, 0, "Open"),
        ("both", "Block", 99_990, 0, "Cancelled"),
    ]
    assert report.rows("Order rules", "Fund", "Hits today", "Hits only observed") == [
        ("F", 0, 2),
        ("G", 0, 0),
    ]
    assert report.rows("Funds", "Fund", "Status") == [("F", "OK\nObserving"), ("G", "OK")]

    enforcing = written(world, TODAY, "--fund", "g")
    assert "bserv" not in enforcing.page


def test_a_fund_that_observed_for_part_of_a_day_says_so_with_nothing_to_stop(world, written):
    world.do("day", date=WEDNESDAY)
    world.fund("F", ["house"], received="2026-03-04T02:30:00Z")
    world.do("day", date=THURSDAY)

    report = written(world, WEDNESDAY)

    assert "Only observed, for all or part of the time: F. Nothing would have been stopped." in report.page
    assert report.rows("Observing, by fund", "Observed", "Requests") == [
        ("From the start of 2026-03-04 to 2026-03-04 10:30:00", 0)
    ]
    assert report.rows("Funds", "Status")[0] == ("OK\nObserved earlier",)
    assert "bserv" not in written(world, THURSDAY).page


def test_an_observed_amend_or_approval_shows_its_real_verdict_and_only_the_fills_after_it(world, written):
    world.order("buy", "A", 50_000, id="o")
    world.fill("o", 20_000)
    world.amend("o", id="more", quantity=150_000)
    world.fill("o", 5_000)
    world.order("buy", "KIN", 60_000, id="held", fund="G")
    world.fund("G", ["house"], mode="observe")
    world.order("buy", "KIN", 60_000, id="second", fund="G")
    world.approve("held", id="yes")

    report = written(world, TODAY)

    assert report.rows("Would have been stopped", "Request", "Terms", "Quantity", "Price", "Filled") == [
        ("more", "Amend of o\nBuy A", 150_000, None, 5_000),
        ("second", "Buy KIN", 60_000, 100, 0),
        ("yes", "Approval of held\nBuy KIN", 60_000, 100, 0),
    ]
    assert report.rows("Approvals and overrides", "Terms", "Quantity", "Price", "Verdict") == [
        ("Buy KIN", 60_000, 100, "Would block")
    ]
    assert report.rows("Blocked and held orders", "Verdict") == [("Hold\n→ Would block",)]


def test_an_order_and_its_amends_count_their_fills_once(world, tmp_path):
    world.order("buy", "A", 150_000, id="o", valid_until=WEDNESDAY)
    world.fill("o", 40_000)
    world.do("day", date=WEDNESDAY)
    world.amend("o", id="longer", valid_until=FRIDAY)
    world.fill("o", 5_000)
    world.amend("o", id="more", quantity=160_000)

    sheets, page = observing_report(world, tmp_path)

    assert "3 would have been blocked and 0 held; 1 of their orders went on to fill." in page
    assert picked(sheets["Observing, by fund"], *COUNTS) == [(3, 0, 1)]
    assert picked(sheets["Observing, by rule"], *COUNTS) == [(3, 0, 1)]
    assert picked(sheets["Observing, by day"], *COUNTS) == [(1, 0, 1), (2, 0, 0)]
    assert picked(sheets["Would have been stopped"], "Terms", "Filled") == [
        (f"Buy A\nValid until: {WEDNESDAY}", 45_000),
        (f"Amend of o\nBuy A\nValid until: {FRIDAY}", "Under o"),
        ("Amend of o\nBuy A", 0),
    ]
    sheets, _ = observing_report(world, tmp_path, "--from", WEDNESDAY)
    assert picked(sheets["Would have been stopped"], "Request", "Filled") == [("longer", 5_000), ("more", 0)]


def test_the_bust_of_a_fill_before_an_amend_does_not_hide_one_after_it(world, tmp_path):
    world.order("buy", "A", 50_000, id="o")
    world.fill("o", 20_000, id="undone")
    world.amend("o", quantity=150_000)
    world.do("bust", id="b", fill="undone")
    world.fill("o", 5_000)

    assert picked(observing_report(world, tmp_path)[0]["Would have been stopped"], "Filled") == [(5_000,)]


@pytest.mark.parametrize(
    ("language", "sheet", "column", "terms"),
    [
        ("en", "Blocked and held orders", "Terms", "Amend of r\nReverse repo {}\nRate: 0%\nValid until: {}"),
        ("zh", "拦截及待审批指令", "指令内容", "修改 r\n逆回购 {}\n年利率：0%\n有效期至：{}"),
    ],
)
def test_a_blocked_amend_shows_its_order_and_its_new_terms(world, written, language, sheet, column, terms):
    repo = {"fund": "G", "side": "reverse_repo", "market": "interbank", "maturity": MONDAY}
    world.do("order", id="r", quantity=MILLION, rate=1.8, **repo)
    world.amend("r", quantity=200 * MILLION, rate=0, valid_until=WEDNESDAY)
    world.refuse("amend", id="odd", order="nothing", date=["x"], rate="<b>")

    known, unknown = written(world, TODAY, "--language", language).rows(sheet, column)

    assert known == (terms.format(MONDAY, WEDNESDAY),)
    assert "nothing" in unknown[0] and "<b>" in unknown[0]


def test_a_group_that_open_orders_take_beyond_its_limit_is_listed_beside_the_largest(world, written):
    world.order("buy", "B", 50_000, id="held")
    world.fill("held", 50_000)
    world.order("buy", "A", 150_000)

    assert written(world, TODAY, "--fund", "F").rows("Limits", "Group", "Headroom", "Status")[-2:] == [
        ("B-issuer", 5 * MILLION, "OK"),
        ("A-issuer", -5 * MILLION, "OK\nBeyond if filled"),
    ]


def test_an_enforcing_funds_report_names_the_observed_orders_of_an_approved_basket(world, written):
    observed = [buy(f"o{number}", "A", 150_000) for number in range(22)]
    world.do("basket", id="k", orders=[buy("g", "B", 5, "G"), buy("fine", "B", 5), *observed])

    ((verdict, named),) = written(world, TODAY, "--fund", "G").rows("Baskets", "Verdict", "Only observed")
    chinese = written(world, TODAY, "--fund", "G", "--language", "zh")

    lines = named.splitlines()
    assert (verdict, lines[0]) == ("Approved", "o0, of the observing fund F: Would block")
    assert lines[20:] == ["And 2 more"]
    assert "已放行" in chinese.page and "o0（基金 F 仅观察）：本应拦截" in chinese.page


def test_a_baskets_orders_count_as_orders_and_the_basket_does_not(world, written):
    blocked = [buy("a", "A", 60_000, "G"), buy("b", "A", 60_001, "G"), buy("c", "B", 7, trader="Li")]
    for _ in range(2):
        world.do("basket", id="no", orders=blocked)
    world.do("basket", id="trial", orders=[buy("t", "A", 10**6, "G")], dry_run=True)
    world.do("basket", id="yes", orders=[buy("d", "B", 5, "G"), buy("e", "A", 150_000)])
    world.refuse("basket", id="twice", orders=[buy("x", "A", 1, "G"), buy("x", "B", 2, "G")])
    world.refuse("basket", id="empty", orders=[])

    report = written(world, TODAY)

    assert "1 passed, 0 warned, 0 held, 5 blocked (3 only for their basket); 1 more let" in report.page
    assert report.rows("Blocked and held orders", "Request", "Terms", "Quantity", "Verdict") == [
        ("a", "Buy A\nBasket: no", 60_000, "With its basket"),
        ("b", "Buy A\nBasket: no", 60_001, "Block"),
        ("c", "Buy B\nTrader: Li\nBasket: no", 7, "With its basket"),
        ("x", "Buy A\nBasket: twice", 1, "With its basket"),
        ("x", "Buy B\nBasket: twice", 2, "Block"),
    ]
    *whole, empty = report.rows("Baskets", "Request", "Funds", "Orders", "Verdict", "Blocked by")
    assert whole == [
        ("no", "G, F", 3, "Block", "b"),
        ("yes", "G, F", 2, "Approved", None),
        ("twice", "G", 2, "Block", "x"),
    ]
    assert "from 1 to" in empty[-1]
    assert report.rows("Would have been stopped", "Request", "Terms") == [("e", "Buy A\nBasket: yes")]
    assert written(world, TODAY, "--fund", "F").rows("Baskets", "Request") == [("no",), ("yes",)]


def test_halts_and_resumes_say_who_why_and_what_also_of_a_halt_from_an_earlier_day(world, written):
    world.do("halt", fund="g", **SIGNED)
    world.do("halt", trader="Li", by="Wang", reason="=1+1")
    world.do("day", date=WEDNESDAY)
    world.order("buy", "A", 1, id="o", trader="li")
    world.do("resume", fund="g", by="Zhao", reason="Mended", received="2026-03-04T03:00:00Z")
    world.do("resume", by="Zhao", reason="All of it")
    for reason in ("First", "Second", "Second"):
        world.do("halt", fund="F", by="Wang", reason=reason)
    world.refuse("halt", fund="H", **SIGNED)

    report = written(world, WEDNESDAY)

    columns = ("Event", "Date", "Time", "Fund", "Trader", "By", "Reason given", "Status")
    assert report.rows("Halts and resumes", *columns) == [
        ("Halt", TODAY, None, "G", "All traders", "Wang", "Wrong prices", "Lifted"),
        ("Halt", TODAY, None, "All funds", "Li", "Wang", "=1+1", "In force"),
        ("Resume", WEDNESDAY, "11:00:00", "G", "All traders", "Zhao", "Mended", None),
        ("Resume", WEDNESDAY, None, "All funds", "All traders", "Zhao", "All of it", "Matched no halt"),
        ("Halt", WEDNESDAY, None, "F", "All traders", "Wang", "First", "Replaced"),
        ("Halt", WEDNESDAY, None, "F", "All traders", "Wang", "Second", "In force"),
    ]
    assert "2 still in force" in report.page
    assert report.rows("Funds", "Status") == [("OK\nHalted\nObserving",), ("OK\nTrader halted",)]
    assert report.rows("Blocked and held orders", "Request", "Verdict") == [("o", "Block")]
    of_one = written(world, WEDNESDAY, "--fund", "G")
    assert of_one.rows("Halts and resumes", "Fund") == [("G",), ("All funds",)] * 2
    assert "1 still in force" in of_one.page


@pytest.fixture
def week(world):
    world.order("buy", "A", 150_000, id="1", valid_until=WEDNESDAY)
    world.fund("F", ["house"], effective=MONDAY)
    world.do("day", date=WEDNESDAY)
    world.fill("1", 30_000)
    world.order("buy", "B", 10, id="2")
    world.do("day", date=THURSDAY)
    world.order("buy", "KIN", 10, id="1")  # The id is used again.
    world.do("day", date=FRIDAY)
    world.fill("1", 10, date=THURSDAY)  # It comes a day late.
    world.do("day", date=MONDAY)
    world.order("buy", "A", 150_000, id="enforced")
    world.do("day", date="2026-03-10")
    return world


def test_the_observing_report_follows_each_order_over_the_days(week, tmp_path):
    sheets, page = observing_report(week, tmp_path)

    assert "All funds · Observing report · 2026-03-03 to 2026-03-10" in page
    assert picked(sheets["Observing, by fund"], "Observed", "Requests", *COUNTS) == [
        ("From 2026-03-03, event 9 to the end of 2026-03-06", 3, 1, 1, 2)
    ]
    assert picked(sheets["Observing, by day"], "Date", "Requests", *COUNTS) == [
        (TODAY, 1, 1, 0, 1),
        (WEDNESDAY, 1, 0, 0, 0),
        (THURSDAY, 1, 0, 1, 1),
    ]
    assert picked(sheets["Would have been stopped"], "Date", "Filled", "Status") == [
        (TODAY, 30_000, "Expired"),
        (THURSDAY, 10, "Expired"),
    ]


def test_the_observing_report_keeps_to_its_days_and_its_fund(week, tmp_path):
    sheets, _ = observing_report(week, tmp_path, "--from", WEDNESDAY, "--to", THURSDAY)
    assert picked(sheets["Observing, by fund"], "Observed", "Requests", *COUNTS) == [
        ("From the start of 2026-03-04; enforces from 2026-03-09", 2, 0, 1, 0)
    ]
    sheets, _ = observing_report(week, tmp_path, "--date", TODAY)
    assert picked(sheets["Would have been stopped"], "Filled", "Status") == [(0, "Open")]
    for options in (("--fund", "G"), ("--from", MONDAY)):
        sheets, page = observing_report(week, tmp_path, *options)
        assert "No fund of this report observed on these days." in page
        assert not any(sheets.values())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--to", TODAY], "--to needs --from"),
        (["--observing", "--from", FRIDAY, "--to", TODAY], "is after --to"),
        (["--observing", "--from", TODAY, "--date", TODAY], "but not both"),
        (["--observing", "--from", "2027-01-04"], "the history has no day from 2027-01-04"),
        (["--observing", "--to", "2025-01-06"], "the history has no day to 2025-01-06"),
        (["--observing", "--fund", "H"], "there is no fund"),
    ],
)
def test_days_that_make_no_sense_are_refused_and_nothing_is_written(world, tmp_path, capsys, options, cause):
    history, page = tmp_path / "events.jsonl", tmp_path / "o.html"
    history.write_text("\n".join(map(json.dumps, world.events)))

    assert main(["report", str(history), "-o", str(page), *options]) == 2
    assert cause in capsys.readouterr().err
    assert not page.exists()


def test_in_chinese_no_word_of_these_sections_is_english(world, written, tmp_path):
    world.order("buy", "KIN", 150_000, id="1")
    world.do("basket", id="2", orders=[buy("3", "A", 10**6, "G"), buy("4", "B", 1)])
    world.do("halt", fund="G", by="王", reason="行情有误")
    world.order("buy", "A", 1, id="5", fund="G")
    world.do("resume", fund="G", by="王", reason="已更正")

    daily = written(world, TODAY, "--language", "zh").sheets
    sheets, _ = observing_report(world, tmp_path, "--language", "zh")

    shown = [*sheets.values(), *(daily[name] for name in ("暂停与恢复交易", "篮子指令", "拦截及待审批指令"))]
    assert all(shown)
    # Rules' ids stand in brackets, and the issuers' names have one too.
    text = re.sub(r"\[[^\]\[{]*\]|-issuer", "", json.dumps(shown, ensure_ascii=False).replace("\\n", " "))
    assert set(re.findall("[a-z]{3,}", text)) == {"null"}
    assert "本应拦截" in text
