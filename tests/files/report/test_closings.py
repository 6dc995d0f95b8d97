"""A breach that closed late, or went with a corrected statement, is not listed as an ordinary one."""

import pytest

from tests.engine.settlement import FRI, THU, WED, firm, rule, state, trade
from tests.support.world import MILLION, TODAY


def fund(cash=100, cure="1 trading day"):
    world = firm(rule("floor", value="bank_cash", of="nav", min="5%", cure=cure))
    state(world, cash)
    return world


@pytest.mark.parametrize(
    ("day", "status", "count"), [(WED, "Closed", ""), (THU, "Closed late", ", of which 1 after the deadline")]
)
def test_a_cure_after_the_deadline_says_so(written, day, status, count):
    world = fund()
    world.adjust(cash=-60 * MILLION)
    world.do("day", date=day)
    trade(world, "sell", 50, "interbank")
    report = written(world, day)
    assert report.rows("Breaches", "Deadline", "Status") == [(WED, status)]
    assert report.heading["Breaches"] == f"0 open, of which 0 overdue; 1 closed today{count}"
    chinese = written(world, day, "--language", "zh")
    assert ("其中逾期了结 1 项" in chinese.heading["超限事项"]) == bool(count)


def test_one_that_a_statement_closed_late_names_it(written):
    world = fund()
    world.adjust(cash=-60 * MILLION)
    world.do("day", date=THU)
    state(world, 100, date=WED)
    assert written(world, THU).rows("Breaches", "Status", "Remark") == [
        ("Closed late", f"It closed after its deadline, when the statement of {WED} came")
    ]


def test_one_that_was_cured_before_its_statement_came_is_not_called_late(written):
    world = fund()
    world.do("day", date=WED)
    trade(world, "sell", 50, "interbank")
    world.do("day", date=FRI)
    state(world, 40, date=TODAY)
    assert written(world, FRI).rows("Breaches", "Deadline", "Status") == [(WED, "Closed")]


@pytest.mark.parametrize(("first", "second"), [(TODAY, TODAY), (TODAY, WED), (WED, WED), (WED, THU)])
def test_a_corrected_breach_is_corrected_on_the_day_of_the_correction_too(written, first, second):
    world = fund()
    for day, cash in ((first, 40), (second, 60)):
        world.do("day", date=day)
        state(world, cash, date=TODAY)
    report = written(world, second)
    assert report.rows("Breaches", "Status") == [("Corrected",)]
    assert report.heading["Breaches"].endswith("0 closed today")


@pytest.mark.parametrize(("later", "status"), [([60], "Corrected"), ([45], "Closed"), ([60, 45], "Closed")])
def test_one_that_had_closed_is_corrected_only_if_the_last_correction_does_not_show_it(
    written, later, status
):
    world = fund()
    world.do("day", date=WED)
    trade(world, "sell", 50, "interbank")
    for cash in (40, *later):
        state(world, cash, date=TODAY)
    assert written(world, WED).rows("Breaches", "Status") == [(status,)]


def test_a_breach_that_is_older_than_the_corrected_statement_was_real(written):
    world = fund(40, "10 trading days")
    world.do("day", date=WED)
    for cash in (40, 60):
        state(world, cash, date=TODAY)
    world.refuse("valuation", fund=["F"], date=[TODAY])
    assert written(world, WED).rows("Breaches", "Status") == [("Closed",)]
