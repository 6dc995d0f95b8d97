"""Where the engine once differed from the model in `tests/oracle`, and was wrong."""

import pytest

from tests.support.world import MILLION, TODAY, YESTERDAY, alerts_of

SIGNED = {"by": "Li Wei", "reason": "agreed"}
SECOND = {"approve": True, "by": "Chen Jing", "reason": "seen"}


def propose_correction(world, group, **fields):
    (proposed,) = world.do("case", rule="issuer", fund="F", group=group, **fields, **SIGNED)
    return proposed["change"]


@pytest.fixture
def in_breach(world):
    """Of the issuer cap for X and for Y, with four eyes on."""
    world.value({"GOV": 630 * MILLION, "X1": 110 * MILLION, "Y1": 110 * MILLION}, cash=150 * MILLION)
    world.do("policy", four_eyes=True, **SIGNED)
    return world


def test_a_proposed_correction_cannot_undo_one_that_was_approved_since(in_breach):
    first, second = (propose_correction(in_breach, "X", opened=day) for day in ("2026-02-26", "2026-02-10"))
    in_breach.do("review", change=second, **SECOND)

    assert "would undo" in in_breach.refuse("review", change=first, **SECOND)


def test_a_plain_entry_does_not_stand_in_the_way_of_a_proposed_correction(in_breach):
    change = propose_correction(in_breach, "X", opened="2026-02-26")
    in_breach.do("case", rule="issuer", fund="F", group="X", note="The desk is selling.", **SIGNED)

    assert alerts_of(in_breach.do("review", change=change, **SECOND), "deadline_changed")


def test_a_correction_proposed_for_one_issuer_does_not_move_the_breach_of_the_one_that_took_it_over(
    in_breach,
):
    change = propose_correction(in_breach, "Y", opened="2026-02-10")
    in_breach.do("party", id="X", merges=["Y"])

    assert "would undo" in in_breach.refuse("review", change=change, **SECOND)


def breaches_by_last_nights_statement(world, date=YESTERDAY):
    """The dates on which they opened. The index fund holds only GOV."""
    outputs = world.value({"GOV": 950 * MILLION}, fund="E", cash=50 * MILLION, date=date)
    return [
        alert["opened"] for alert in alerts_of(outputs, "breach_opened") if alert["rule"] == "index-floor"
    ]


@pytest.fixture
def index_fund(world):
    world.fund("E", rulebooks=["debang-dexin-lof"])
    world.do("list", name="index", entries=["GOV"])
    return world


def test_an_edit_on_the_day_of_a_lists_first_version_does_not_reach_last_nights_statement(index_fund):
    index_fund.do("list", name="index", remove=["GOV"])

    assert breaches_by_last_nights_statement(index_fund) == [TODAY]


def test_a_backdated_inherit_reaches_last_nights_statement(index_fund):
    index_fund.do("list", name="index", fund="E", entries=["X1"])
    index_fund.do("day", date="2026-03-04")
    index_fund.do("list", name="index", fund="E", inherit=True, effective=TODAY)

    assert breaches_by_last_nights_statement(index_fund, TODAY) == []


def test_an_inherit_from_today_leaves_last_nights_statement_its_own_list(index_fund):
    index_fund.do("list", name="index", fund="E", entries=["X1"])
    index_fund.do("list", name="index", fund="E", inherit=True)

    assert breaches_by_last_nights_statement(index_fund) == [YESTERDAY]


def test_a_backdated_edit_makes_the_list_that_a_fund_did_not_have_then(index_fund):
    index_fund.do("list", name="index", fund="E", entries=["GOV"], effective=TODAY)
    index_fund.do("list", name="index", fund="E", remove=["GOV"], effective=YESTERDAY)

    assert breaches_by_last_nights_statement(index_fund) == [YESTERDAY]


def test_an_edit_for_tomorrow_that_comes_again_after_another_changes_nothing(world):
    edits = [world.do("list", name="no_buy", add=[name], effective="2026-03-04")[0] for name in "XYX"]

    assert [applied["unchanged"] for applied in edits] == [False, False, True]
