"""A master's 标准券折算率."""

import pytest


@pytest.fixture
def master(save):
    def words(header, *cells, suffix="SH"):
        rows = [[f"01990{number}.{suffix}", "国债", cell] for number, cell in enumerate(cells)]
        return "instruments", save([["代码", "类型", header], *rows])

    return words


@pytest.mark.parametrize(
    ("header", "cells", "told"),
    [
        ("标准券折算率", ["0.98", "1.2"], "read as a fraction"),
        ("pledge_rate", ["98%", "1.20"], "read as a fraction"),
        ("折算比例", ["98", "120.00"], "states no unit: read in hundredths"),
        ("质押率（％）", ["98", "120%"], "is read in hundredths"),
        ("标准券折算率(元/百元面值)", ["98", "120元"], "is read in hundredths"),
        ("每百元折算标准券", ["98", "120"], "is read in hundredths"),
    ],
)
def test_every_unit_gives_a_fraction(whole, master, header, cells, told):
    _, events, summary = whole(*master(header, *cells, "--", "不适用", "0", "不可质押"))
    assert [event.get("pledge_rate") for event in events] == ["0.98", "1.2", None, None, "0", "0"]
    assert told in summary
    assert "worth nothing in the pool: 019904.SH; 019905.SH" in summary


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("折算率", ["0.98", "98"], "'98' may be a fraction or a percentage, with 0.98 above it"),
        ("折算率", ["98", "0.98"], "'0.98' may be a fraction or a percentage, with 98 above it"),
        ("折算率(%)", ["0", "0.98"], "the header says hundredths, but '0.98' looks like a fraction"),
        ("折算率", ["98", "980"], "'980' is over 300% of face"),
        ("折算率", ["0.98", "-0.5"], "'-0.5' is negative"),
        ("折算率", ["0.98", "0,980"], "the comma in '0,980'"),
    ],
)
def test_a_rate_in_doubt_is_refused(refused, master, header, cells, cause):
    assert f"row 3, column C '{header}': {cause}" in refused(*master(header, *cells))


def test_a_zero_outside_the_exchanges_is_a_filler(whole, master):
    events = whole(*master("质押率", "0", "0.9", suffix="IB")).events
    assert [event.get("pledge_rate") for event in events] == [None, "0.9"]


def test_a_table_of_rates_alone_patches_the_instruments_of_the_master(whole, refused, save):
    known = save('{"type":"instrument","id":"019901.SH","kind":"treasury","market":"sse"}', "master.jsonl")
    rates = save("证券代码,证券简称,折算率\n19901,甲,0.98\n019902,乙,0.97\n")
    _, events, summary = whole("instruments", rates, "--master", known)
    assert events == [{"type": "instrument", "id": "019901.SH", "patch": True, "pledge_rate": "0.98"}]
    assert "not in the master: 019902" in summary
    assert "'019901' has no market" in refused("instruments", rates)


def test_one_bond_with_two_rates_is_refused(refused, save):
    rates = save("代码,折算率\n019901.SH,0.98\n019901.SH,0.97\n")
    assert "has the rate 0.97 here, and 0.98 above" in refused("instruments", rates)


def test_a_master_whose_types_are_not_found_does_not_pass_for_a_table_of_rates(partial, save):
    summary = partial("instruments", save("代码,券种,折算率\n019901.SH,国债,0.98\n")).summary
    assert '"ignore"): 券种' in summary


@pytest.fixture(params=["a table of rates", "a master"])
def dated(request, save):
    """One bond's rows, imported for 2026-03-03."""
    kind_header, kind = ("类型,", "国债,") if request.param == "a master" else ("", "")

    def words(header, *cells, title=""):
        rows = [title, f"代码,{kind_header}折算率,{header}", *(f"019901.SH,{kind}{cell}" for cell in cells)]
        return "instruments", save("\n".join([*rows, ""])), "--date", "2026-03-03"

    return words


def rates(result):
    return [event.get("pledge_rate") for event in result.events]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("适用日期", ["0.9,2026-03-03"]),
        ("适用日期", ["0.9,20260303", "0.98,20260302", "0.9,20260304"]),
        ("开始适用日,结束适用日", ["0.98,20260302,20260302", "0.9,20260303,20260303"]),
        ("适用期间", ["0.9,2026-03-02至2026-03-06", "0.98,2026-02-24至2026-02-27"]),
    ],
)
def test_the_rate_in_force_is_taken(whole, dated, header, cells):
    result = whole(*dated(header, *cells))
    assert rates(result) == ["0.9"]
    assert "in force on 2026-03-03" in result.summary


@pytest.mark.parametrize(
    ("header", "cells", "title", "told"),
    [
        ("适用日期", ["0.9,2026-03-04"], "", "on their day: 019901.SH 0.9 from 2026-03-04"),
        ("适用日期", ["0.7,2026-03-04", "0.9,2026-03-03"], "", "019901.SH 0.7 from 2026-03-04"),
        ("适用日期", ["0.7,2026-03-05", "0.9,2026-03-04"], "", "019901.SH 0.7 from 2026-03-05"),
        ("开始适用日,结束适用日", ["0.9,20260302,20260302"], "", "019901.SH 0.9 until 2026-03-02"),
        ("备注", ["0.9,"], "适用日期：2026年3月4日", "019901.SH 0.9 from 2026-03-04"),
        ("备注", ["0.9,"], "2026年3月4日适用的标准券折算率", "019901.SH 0.9 from 2026-03-04"),
    ],
)
def test_a_rate_of_another_day_fails_strict(partial, dated, header, cells, title, told):
    result = partial(*dated(header, *cells, title=title))
    assert rates(result) == ["0.9"]
    assert told in result.summary
    assert "when it is published" in result.summary


def test_two_rates_from_one_day_are_refused(refused, dated):
    assert "has the rate 0.7 here" in refused(*dated("适用日期", "0.9,20260303", "0.7,20260303"))


def test_a_date_under_another_header_fails_strict_until_it_is_mapped(partial, whole, dated, save):
    words = dated("折算日", "0.9,2026-03-03")
    assert '"ignore"): 折算日' in partial(*words).summary
    assert rates(whole(*words, "--mapping", save('[columns]\n"折算日" = "rate_from"', "f.toml"))) == ["0.9"]


def test_tomorrows_rates_pass_if_their_date_is_ignored(whole, dated, save):
    mapping = save('[columns]\n"适用日期" = "ignore"', "firm.toml")
    assert rates(whole(*dated("适用日期", "0.9,2026-03-04"), "--mapping", mapping)) == ["0.9"]


def test_with_no_date_rates_are_judged_today(whole, save):
    table = save(
        "代码,折算率,适用期间\n019901.SH,0.9,2020-01-01至2020-12-31\n019901.SH,0.8,2021-01-01至2099-12-31\n"
    )
    assert rates(whole("instruments", table)) == ["0.8"]
