"""Where the engine once differed from the model in `tests/oracle`, and was wrong."""

import pytest

from tests.support.world import MILLION, alerts_of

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
