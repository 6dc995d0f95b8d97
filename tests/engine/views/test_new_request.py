"""A type of request that no view, page or report has heard of is explained, listed and reported."""

from typing import NamedTuple

import pytest

from monitor.engine.gate.decisions import Judgement
from monitor.engine.gate.findings import finding_of
from monitor.engine.handlers.dispatch import REQUEST_STEPS
from monitor.engine.handlers.instructions import commit_answer
from monitor.engine.views.requests import describe_requests
from monitor.model.event_types import EVENT_TYPES
from monitor.model.events import Pledge
from monitor.model.fields import Date, Flag, Id, Named, Positive
from monitor.model.messages import Message
from monitor.model.numbers import ONE
from monitor.rules.checks import Objection
from monitor.rules.rule import Rule
from tests.support.commands import monitor, save, world
from tests.support.world import TODAY

__all__ = ["monitor", "save", "world"]

LOAN_SIZE = Rule(id="loan-size", title="Size of a loan", title_zh="出借规模")
LOAN = {"id": "L1", "fund": "F", "borrower": "Bank A", "lots": [{"instrument": "A", "quantity": 7}]}
TERMS = {"borrower": "Bank A", "fee_rate": "9", "lots": [{"instrument": "A", "quantity": "7"}], "for": None}


class StockLoan(NamedTuple):
    id: Id
    fund: Named
    borrower: Named
    fee_rate: Positive
    lots: tuple[Pledge, ...] = ()
    for_: Id | None = None
    dry_run: Flag = False
    date: Date | None = None


@pytest.fixture(autouse=True, params=["with rulings", "with findings only"])
def stock_loans(request, monkeypatch):
    def judge(state, loan, date, received):
        found = Objection(Message("cure.wait")) if loan.fee_rate > 5 * ONE else None
        rulings = [(LOAN_SIZE, found)] if request.param == "with rulings" else None
        return Judgement(loan.id, "F", [finding_of(LOAN_SIZE, found)] if found else [], rulings=rulings)

    label = ("Loan of stock", "证券出借")
    row = EVENT_TYPES["payment"]._replace(name="stock_loan", record=StockLoan, label=label)
    monkeypatch.setitem(EVENT_TYPES, row.name, row)
    monkeypatch.setitem(REQUEST_STEPS, row.name, (judge, commit_answer))


def test_it_is_listed_with_the_terms_of_its_record(world):
    world.do("stock_loan", **LOAN, fee_rate=9)
    [found] = describe_requests(world.manager, ["L1"], TODAY)
    assert (found["type"], found["terms"], found["decision"]["verdict"]) == ("stock_loan", TERMS, "block")


@pytest.mark.parametrize(
    ("fee_rate", "status", "stopped_by"),
    [(1, "approved", []), (9, "blocked", ["loan-size"]), (-1, "never_open", ["invalid"])],
)
def test_it_is_explained(world, monitor, save, fee_rate, status, stopped_by):
    world.send("stock_loan", **LOAN, fee_rate=fee_rate)
    story = monitor("explain", "L1", save(world.events), "--format", "json").json
    [step] = story["steps"]
    assert story["status"] == status
    assert [row["rule"] for row in step["explanation"]["rules"] if row["outcome"] != "pass"] == stopped_by


def test_its_page_shows_each_term(world, monitor, save):
    world.do("stock_loan", **LOAN, fee_rate=9)
    page = monitor("explain", "L1", save(world.events), "--format", "table").words
    assert f"Stock loan L1 of {TODAY}" in page
    assert "stock_loan L1: borrower Bank A, fee_rate 9" in page
    assert "Borrower Bank A Fee rate 9 Lots (instrument = A; quantity = 7)" in page


@pytest.mark.parametrize(("language", "label"), [("en", "Loan of stock"), ("zh", "证券出借")])
def test_it_is_reported_under_its_label(world, monitor, save, tmp_path, language, label):
    world.do("stock_loan", **LOAN, fee_rate=9)
    result = monitor("report", save(world.events), "--language", language, "-o", "day.html")
    page = (tmp_path / "day.html").read_text(encoding="utf-8")
    assert result.status == 0
    assert label in page
    assert "Bank A" in page
