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
