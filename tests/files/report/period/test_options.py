"""Which days a period has, and what is refused."""

import pytest

from monitor.files.report.period import log
from monitor.files.report.period.dates import days_of
from tests.files.report.firm import Firm
from tests.support.commands import monitor, save  # noqa: F401


@pytest.mark.parametrize(
    ("period", "days"),
    [
        ("2028-02", ("2028-02-01", "2028-02-29")),
        ("2026-Q4", ("2026-10-01", "2026-12-31")),
        ("2026q2", ("2026-04-01", "2026-06-30")),
        ("2026", ("2026-01-01", "2026-12-31")),
    ],
)
def test_a_period_is_a_month_a_quarter_or_a_year(period, days):
    assert days_of(period) == days


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *(
            (["--period", bad], "2026-03, 2026-Q1 or 2026")
            for bad in ("2026-13", "2026-Q5", "0000", "March", "２０２６")
        ),
        (["--period", "2026", "--to", "2026-03-03"], "takes no --date, --from or --to"),
        (["--period", "2026-02"], "the history has no day from 2026-02-01 to 2026-02-28"),
        (["--period", "2026-04"], "the history has no day from 2026-04-01 to 2026-04-30"),
        (["--from", "2020-01-01", "--to", "2026-03-03"], "at most 1,096 days"),
        (["--from", "2020-01-01"], "at most 1,096 days"),
        (["--period", "2026", "--fund", "G"], "there is no fund"),
        (["--reply", "1"], "there is no case '1' as of 2026-03-03: it has no cases"),
        (["--reply", "1", "--period", "2026"], "--reply is about one case"),
    ],
)
def test_what_makes_no_sense_is_refused_and_nothing_is_written(monitor, save, tmp_path, options, cause):  # noqa: F811
    result = monitor("report", save(Firm().events), "-o", "r.html", *options)

    assert (result.status, cause in result.err) == (2, True), result.err
    assert not (tmp_path / "r.html").exists()


def test_the_heading_says_which_days_the_history_has(written):
    firm = Firm()
    firm.day("2026-03-31")
    opened = "2026-03-03 to 2026-03-31. Days that the monitor opened: 2."

    assert written(firm, None, "--period", "2026").heading["Days"] == (
        f"{opened} It has no earlier days. The history ends before the period does."
    )
    assert written(firm, None, "--from", "2026-03-03").heading["Days"] == opened


def test_the_observing_report_takes_a_period_too(written):
    assert "Observing report · 2026-03-03" in written(Firm(), None, "--observing", "--period", "2026-03").page


def test_a_section_past_its_limit_is_refused_with_advice(monitor, save, monkeypatch):  # noqa: F811
    monkeypatch.setattr(log, "MAX_PERIOD_ROWS", 2)
    firm = Firm()
    for name in "abc":
        firm.trade(name, "buy", "GOV", 1)

    result = monitor("report", save(firm.events), "--period", "2026", "-o", "r.html")

    assert "more than 2 rows; report on a shorter period, or fund by fund" in result.err
