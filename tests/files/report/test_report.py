import json
import re
from html.parser import HTMLParser

import openpyxl
import pytest

from monitor.cli.main import main
from tests.files.report.reading import picked, tables
from tests.support.server import Server

FORMULA = '=HYPERLINK("x","<script>alert(1)</script>")'
RULEBOOK = """format = 1
title = "House"
title_zh = "内部"
[rules.bonds-in-yuan]
title = "Corporate bonds"
title_zh = "公司债金额"
clause = "1"
value = "corporate"
max = "300,000,000 yuan"
[rules.unit-nav]
title = "NAV per unit"
title_zh = "份额净值"
clause = "2"
check = "nav_per_unit"
decimals = 4
report_at = "0.25%"
announce_at = "0.5%"
"""


def bond(name, issuer):
    return {
        "type": "instrument",
        "id": name,
        "kind": "corporate",
        "market": "sse",
        "issuer": issuer,
        "issue_size": 10**8,
    }


def valuation(fund, cash, **held):
    positions = [{"instrument": name, "quantity": quantity, "price": 100} for name, quantity in held.items()]
    nav = cash + 100 * sum(held.values())
    return {
        "type": "valuation",
        "fund": fund,
        "date": "2026-03-02",
        "nav": nav,
        "cash": cash,
        "positions": positions,
    }


def order(name, instrument, quantity, fund="F", **more):
    terms = {"side": "buy", "instrument": instrument, "quantity": quantity, "price": 100}
    return {"type": "order", "id": name, "fund": fund, **terms, **more}


def fund(name, *rulebooks):
    return {
        "type": "fund",
        "id": name,
        "rulebooks": ["debang-xintianli", *rulebooks],
        "inception": "2020-01-02",
    }


SIGNED = {"by": "王", "reason": FORMULA}
EVENTS = [
    {"type": "day", "date": "2026-03-02"},
    order("yesterday", "A", 1),
    {"type": "day", "date": "2026-03-03"},
    {"type": "rulebook", "name": "house", "text": RULEBOOK},
    fund("F", "house"),
    fund("G"),
    {"type": "list", "name": "related_parties", "entries": []},
    {"type": "instrument", "id": "GOV", "kind": "treasury", "market": "sse", "maturity": "2035-01-01"},
    bond("A", FORMULA),
    bond("B", "乙公司"),
    bond("C", "<r>丙</r>"),
    valuation("F", 100_000_000, GOV=6_940_000, A=1_100_000, B=960_000),
    valuation("G", 60_000_000, GOV=8_300_000, C=1_100_000),
    order("open", "B", 10_000),
    order("big", "B", 50_000, received="2026-03-03T02:10:00Z"),
    order("big", "B", 50_000),
    order("trial", "B", 50_000, dry_run=True),
    order("odd", "B", [1]),
    order("theirs", "C", 1, "G"),
    {"type": "approval", "id": "ap", "order": "theirs", "approve": True, "override": ["issuer"], **SIGNED},
    {
        "type": "waiver",
        "id": "w",
        "fund": "F",
        "rule": "equity",
        "from": "2026-03-03",
        "until": "2026-03-03",
        **SIGNED,
    },
    {
        "type": "fill",
        "id": "f",
        "fund": "G",
        "side": "sell",
        "instrument": "C",
        "quantity": 100_000,
        "price": 100,
    },
    {"type": "adjustment", "id": "r", "fund": "G", "reason": "redemption", "cash": -25_000_000},
    {"type": "price", "prices": {"C": 90}},
    {"type": "day", "date": "2026-03-04"},
    {"type": "price", "prices": {"A": 50}},
]


@pytest.fixture
def report(save, tmp_path):
    history = save("\n".join(map(json.dumps, EVENTS)), "events.jsonl")

    def write(name, *options):
        assert main(["report", history, "--out", str(tmp_path / name), *options]) == 0
        return tmp_path / name

    return write


def test_limits_show_clause_use_and_headroom_as_the_day_ended(report):
    limits = tables(report("r.xlsx", "--fund", "f", "--date", "2026-03-03"))["Limits"]
    issuer = [row for row in limits if row["Rule"].endswith("[issuer]")]
    assert picked(issuer, "Group", "Limit", "Value", "Ratio", "Use", "Open orders", "Headroom", "Status") == [
        (FORMULA, "≤ 10% of NAV", 110_000_000, 0.11, 1.1, 0, -10_000_000, "Breach"),
        ("乙公司", "≤ 10% of NAV", 96_000_000, 0.096, 0.96, 1_000_000, 3_000_000, "Near"),
    ]
    assert issuer[0]["Clause"].startswith("3.1.2(2)3")
    in_yuan = [row for row in limits if row["Rule"].endswith("[bonds-in-yuan]")]
    assert picked(in_yuan, "Limit", "Value", "Ratio", "Headroom") == [
        ("≤ 300,000,000 yuan", 206e6, None, 93e6)
    ]


def test_breaches_have_cause_and_deadline_and_include_the_closes_and_those_closed(report):
    breaches = tables(report("r.xlsx", "--date", "2026-03-03"))["Breaches"]
    assert picked(breaches, "Fund", "Group", "Cause", "Deadline", "Status") == [
        ("F", FORMULA, "Passive", "2026-03-16", "Open"),
        ("G", None, "Passive", "2026-03-17", "Open"),
        ("G", " <r>丙</r>", "Passive", "2026-03-16", "Closed"),
    ]
    assert breaches[1]["Rule"].endswith("[cash-floor]")


def test_the_days_orders_overrides_waivers_and_violations_are_listed_once(report):
    found = tables(report("r.xlsx", "--date", "2026-03-03"))
    assert picked(
        found["Blocked and held orders"], "Request", "Time", "Quantity", "Verdict", "Most allowed"
    ) == [
        ("big", "10:10:00", 50_000, "Block", 30_000),
        ("odd", None, "[1]", "Block", 0),
        ("theirs", None, 1, "Block\n→ Pass", 0),
    ]
    assert picked(found["Approvals and overrides"], "Order", "By", "Rules overridden", "Reason given") == [
        ("theirs", "王", "One issuer [issuer]", FORMULA)
    ]
    assert picked(found["Waivers"], "Id", "Until", "Status") == [("w", "2026-03-03", "In force")]
    assert picked(found["Trade violations"], "Fund", "Fill") == [("G", "f")]


def test_a_funds_report_leaves_out_other_funds_and_the_default_day_is_the_latest(report):
    found = tables(report("r.xlsx", "--fund", "F", "--date", "2026-03-03"))
    assert picked(found["Blocked and held orders"], "Request") == [("big",), ("odd",)]
    assert found["Approvals and overrides"] == found["Trade violations"] == []
    latest = report("latest.html", "--fund", "F").read_text("utf-8")
    assert "2026-03-04" in latest and "The day is not closed" in latest and ">big<" not in latest


def test_a_name_that_starts_with_an_equals_sign_is_text_in_every_cell(report):
    book = openpyxl.load_workbook(report("r.xlsx", "--date", "2026-03-03"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value == FORMULA]
    assert len(cells) == 7
    assert all(cell.data_type == "s" and cell.quotePrefix for cell in cells)


def test_the_chinese_page_is_in_chinese_and_users_text_stays_text(report):
    tags, texts = set(), []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(report("r.html", "--date", "2026-03-03", "--language", "zh").read_text("utf-8"))
    assert not tags & {"script", "r"}
    assert {FORMULA, "投资限制", "被动", "≤ 资产净值的 10%"} <= set(texts)
    assert "全部基金 · 投资监督日报 · 2026-03-03" in texts
    assert (
        "单一发行人集中度（乙公司）：连同在途指令成交后为 102,000,000.00 元，占资产净值的 10.2%，"
        "超过上限 10%，超出 2,000,000.00 元。"
        "[issuer，条款 3.1.2(2)3]"
    ) in texts


def test_a_managers_page_has_a_band_for_each_funds_limits_and_a_funds_page_has_none(report):
    bands = re.compile(r'<tr class="band"><th colspan="\d+">(\w+)<')
    assert bands.findall(report("all.html").read_text("utf-8")) == ["F", "G"] * 4
    assert bands.findall(report("one.html", "--fund", "F").read_text("utf-8")) == []


@pytest.mark.parametrize("name", ["r.xlsx", "r.html"])
def test_the_same_events_give_the_same_bytes(report, name):
    assert report(name).read_bytes() == report("again-" + name).read_bytes()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--fund", "H"], "there is no fund 'H'"),
        (["--date", "2026-03-07"], "the last before it is 2026-03-04"),
    ],
)
def test_an_unknown_fund_or_day_writes_nothing(save, tmp_path, capsys, options, message):
    history = save("\n".join(map(json.dumps, EVENTS)), "events.jsonl")
    assert main(["report", history, "--out", str(tmp_path / "r.html"), *options]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["events.jsonl"]


def test_a_blocked_payment_and_a_wrong_nav_per_unit_are_reported(save):
    payment = {"type": "payment", "id": "p", "fund": "F", "amount": "5.5", "sender": "李", "purpose": "fee"}
    payment |= {"payee": "乙公司", "payee_account": "1", "value_date": "2026-03-04"}
    classes = [{"id": "A", "nav": 1000, "units": 800, "nav_per_unit": "1.3"}]
    statement = valuation("F", 1000) | {"date": "2026-03-03", "classes": classes}
    source = save("\n".join(map(json.dumps, [*EVENTS, payment, statement])), "events.jsonl")
    assert main(["report", source, "--fund", "F", "--out", source + ".xlsx"]) == 0
    found = tables(source + ".xlsx")
    stopped = picked(found["Blocked and held orders"], "Terms", "Quantity")
    assert stopped == [("Payment\n乙公司\nfee\n2026-03-04", 5.5)]
    assert ("NAV per unit", 1.25, 1.3) in picked(found["Statement checks"], "Finding", "Expected", "Stated")


def test_a_data_folder_gives_its_files_report_while_served_and_after(report, tmp_path):
    def limits_in(folder):
        out = tmp_path / "folder.xlsx"
        assert main(["report", "--data", str(folder), "--date", "2026-03-03", "--out", str(out)]) == 0
        return tables(out)["Limits"]

    expected = tables(report("r.xlsx", "--date", "2026-03-03"))["Limits"]
    with Server(tmp_path) as server:
        server.post(EVENTS)
        assert limits_in(server.data) == expected
    assert limits_in(server.data) == expected
