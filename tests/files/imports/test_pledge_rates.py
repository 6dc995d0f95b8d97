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
