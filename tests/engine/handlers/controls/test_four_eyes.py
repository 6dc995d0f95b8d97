"""Proposals and their reviews."""

import pytest

from monitor.engine.handlers.controls import signing
from monitor.engine.views.controls.changes import (
    applied_changes,
    has_four_eyes,
    pending_proposals,
    refused_changes,
)
from tests.engine.handlers.controls.signing import (
    FIRST,
    SECOND,
    TOMORROW,
    applied,
    approve,
    four_eyes,
    house,
    propose,
    refusal_of_approval,
    restart,
)
from tests.support.world import TODAY, alerts_of, decision_of, hits

TERMS = {"id": "F", "inception": "2020-01-06"}
WAIVER = {"id": "w", "fund": "F", "rule": "issuer", "from_": TODAY}
OVERRIDE = {"id": "p", "order": "large", "approve": True, "override": ["issuer"]}
# Each with another change of the same thing.
WHOLE = {
    "fund": ({**TERMS, "rulebooks": ["pingan-tianli"]}, {**TERMS, "rulebooks": []}),
    "rulebook": ({"name": "house", "text": house("9%")}, {"name": "house", "text": house("8%")}),
    "list": ({"name": "pool", "entries": ["X1"]}, {"name": "pool", "add": ["Y1"]}),
    "waiver": ({**WAIVER, "until": TODAY}, {**WAIVER, "until": TOMORROW}),
    "policy": ({"four_eyes": True}, {"four_eyes": False}),
}


@pytest.fixture
def world(world):
    world.order("buy", "X1", 1_010_000, id="large", trader="Desk One")
    four_eyes(world)
    return world


@pytest.mark.parametrize("type", WHOLE)
def test_a_proposal_outlasts_a_restart_and_is_applied_with_both_names(world, type):
    change = propose(world, type, **WHOLE[type][0])
    restart(world)

    alert = applied(approve(world, change))

    assert (alert["change"], alert["what"], alert["by"], alert["reviewed_by"]) == (
        change,
        type,
        FIRST["by"],
        SECOND["by"],
    )
    assert pending_proposals(world.manager) == []


@pytest.mark.parametrize("type", WHOLE)
def test_one_that_would_undo_a_later_change_can_only_be_refused(world, type):
    change = propose(world, type, **WHOLE[type][0])
    later = applied(approve(world, propose(world, type, **WHOLE[type][1])))

    assert f"would undo event {later['seq']}" in refusal_of_approval(world, change)
    assert pending_proposals(world.manager)[0]["obstacle"].code == "review.overtaken"
    (alert,) = world.do("review", change=change, approve=False, **FIRST)
    assert alert["kind"] == "change_refused"


def test_neither_a_no_op_nor_a_change_of_something_else_makes_it_stale(world):
    world.do("list", name="no_buy", add=["X"])
    change = propose(world, "list", name="no_buy", entries=[])
    world.do("list", name="no_buy", add=["x"])
    world.do("list", name="no_buy", add=["Y"], fund="F")
    world.do("list", name="restricted", add=["Y"])

    assert applied(approve(world, change))["difference"]["removed"] == ["x"]


def test_edits_of_one_list_do_not_get_in_each_others_way(world):
    first, second = (propose(world, "list", name="pool", add=[name]) for name in ("X1", "Y1"))
    approve(world, second)
    approve(world, first)
    assert list(world.manager.state.portfolios["f"].lists["pool"]) == ["y1", "x1"]


def test_one_that_would_displace_a_version_that_has_since_taken_effect_is_stale(world):
    approve(world, propose(world, "list", name="no_buy", entries=["X"], effective=TOMORROW))
    change = propose(world, "list", name="no_buy", entries=["Y"])
    world.do("day", date=TOMORROW)

    assert f"took effect on {TOMORROW}" in refusal_of_approval(world, change)


@pytest.mark.parametrize(
    "by", ["officer one", " OFFICER  ONE ", "Officer\u200b One", "Ｏｆｆｉｃｅｒ Ｏｎｅ"]
)
def test_the_proposer_cannot_approve_in_any_spelling(world, by):
    assert "someone else" in refusal_of_approval(world, propose(world, "policy", four_eyes=False), by=by)
    assert has_four_eyes(world.manager)


@pytest.mark.parametrize(
    "fields",
    [
        {"name": "no_buy", "entries": ["X"]},
        {"name": "no_buy", "add": ["X"], "remove": ["Y"]},
        {"name": "related_parties", "add": []},
        {"name": "counterparties", "add": ["X"]},
    ],
    ids=str,
)
def test_only_adding_to_a_ban_list_does_not_wait(world, fields):
    assert world.refuse("list", **fields).startswith("by: is required")
    assert applied(world.do("list", name="no_buy", add=["X"], remove=[], fund="F"))["by"] is None


def test_a_proposal_is_checked_when_it_is_made_and_again_at_its_review(world):
    assert "did you mean" in world.refuse("waiver", **{**WAIVER, "rule": "isuer"}, until=TODAY, **FIRST)
    change = propose(world, "waiver", **WAIVER, until=TODAY)
    approve(world, propose(world, "fund", **TERMS, rulebooks=[]))

    assert "cannot be applied now" in refusal_of_approval(world, change)
    assert [each["change"] for each in pending_proposals(world.manager)] == [change]


def test_a_resume_lifts_no_halt_that_came_after_it(world):
    world.do("halt", **FIRST)
    early = propose(world, "resume")
    world.do("halt", by="Officer Three", reason="another matter")

    assert "would undo" in refusal_of_approval(world, early)
    assert hits(world.ask("buy", "X1", 1)) == {"halted": "block"}
    approve(world, propose(world, "resume"))
    assert world.ask("buy", "X1", 1)["verdict"] == "pass"


def test_the_custodians_letter_may_come_with_the_review(world):
    letter = {"reference": "17", "date": TODAY}
    approve(world, propose(world, "list", name="counterparties", add=["A"]), confirmation=letter)

    assert next(applied_changes(world.manager))["confirmation"] == letter
    change = propose(world, "policy", four_eyes=False)
    assert "takes no confirmation" in refusal_of_approval(world, change, confirmation=letter)


def test_an_override_is_decided_at_its_review_and_its_repeat_gets_that_decision(world):
    change = propose(world, "approval", **OVERRIDE)
    assert propose(world, "approval", **OVERRIDE) == change
    assert "id:" in world.refuse("approval", **{**OVERRIDE, "approve": False}, **FIRST)
    assert "entered this order" in refusal_of_approval(world, change, by="desk one")

    decision = decision_of(approve(world, change))

    assert (decision["request"], decision["verdict"], decision["change"]) == ("p", "pass", change)
    assert (decision["by"], decision["reviewed_by"]) == (FIRST["by"], SECOND["by"])
    assert world.do("approval", **OVERRIDE, **FIRST) == [decision]


def test_it_is_judged_on_the_book_of_its_review(world):
    change = propose(world, "approval", **OVERRIDE)
    world.do("list", name="no_buy", add=["X"])
    assert hits(decision_of(approve(world, change))) == {"no-buy": "block"}


def test_it_never_reaches_the_next_days_order_of_the_same_id(world):
    change = propose(world, "approval", **OVERRIDE)
    world.do("day", date=TOMORROW)
    assert world.order("buy", "Y1", 1_400_000, id="large")["verdict"] == "block"

    assert "cannot be applied now" in refusal_of_approval(world, change)


def test_the_answer_to_a_hold_needs_one_name(world):
    world.do("list", name="related_parties", add=["Y"])
    assert world.order("buy", "Y1", 1, id="held")["verdict"] == "hold"
    outputs = world.approve("held")
    assert (decision_of(outputs)["verdict"], alerts_of(outputs, "change")) == ("pass", [])


def test_a_pending_proposal_still_needs_two_names_once_the_policy_is_off(world):
    change = propose(world, "list", name="pool", entries=[])
    approve(world, propose(world, "policy", four_eyes=False))

    assert "someone else" in refusal_of_approval(world, change, by=FIRST["by"])
    assert applied(approve(world, change))["name"] == "pool"


def test_only_so_many_may_wait_and_a_ban_still_applies(world, monkeypatch):
    monkeypatch.setattr(signing, "MAX_PROPOSALS", 2)
    for name in "AB":
        propose(world, "list", name="pool", add=[name])

    assert "at most 2 proposals" in world.refuse("list", name="pool", add=["C"], **FIRST)
    assert applied(world.do("list", name="no_buy", add=["X"]))["name"] == "no_buy"


def test_a_refusal_stays_on_record(world):
    change = propose(world, "rulebook", name="house", text=house("100%"))
    world.do("review", change=change, approve=False, **SECOND)
    restart(world)

    (row,) = refused_changes(world.manager)

    assert [row[field] for field in ("change", "by", "reviewed_by")] == [change, FIRST["by"], SECOND["by"]]
    assert list(applied_changes(world.manager, name="house")) == []


def test_a_letter_that_comes_later_still_is_logged_once_and_makes_no_proposal_stale(world):
    edit = {"name": "counterparties", "add": ["A"]}
    approve(world, propose(world, "list", **edit))
    whole = propose(world, "list", name="counterparties", entries=[])
    letter = {"reference": "17", "date": TOMORROW}

    first, again = (approve(world, propose(world, "list", **edit, confirmation=letter)) for _ in range(2))

    assert (applied(first)["unchanged"], applied(again)["unchanged"]) == (False, True)
    assert next(applied_changes(world.manager))["confirmation"] == letter
    assert alerts_of(first, "data_suspect")[0]["code"] == "suspect.confirmation_ahead"
    assert applied(approve(world, whole))["difference"]["removed"] == ["A"]


def test_an_override_that_is_dated_ahead_reaches_no_later_order(world):
    change = propose(world, "approval", **OVERRIDE, date=TOMORROW)
    world.do("day", date=TOMORROW)
    world.order("buy", "Y1", 1_010_000, id="large")
    assert "would undo" in refusal_of_approval(world, change)


def test_an_override_does_not_undo_a_later_refusal_of_its_order(world):
    world.do("list", name="related_parties", add=["Y"])
    world.order("buy", "Y1", 1, id="held")
    change = propose(world, "approval", **{**OVERRIDE, "order": "held", "override": ["related-party"]})
    world.approve("held", approve=False)
    assert "would undo" in refusal_of_approval(world, change)


def test_a_removal_that_came_twice_does_not_lift_a_later_ban(world):
    world.do("list", name="no_buy", add=["X"])
    first, twin = (propose(world, "list", name="no_buy", remove=["X"]) for _ in range(2))
    world.do("list", name="no_buy", add=["Y"])
    approve(world, first)
    world.do("list", name="no_buy", add=["x"])
    assert "would undo" in refusal_of_approval(world, twin)


def test_a_whole_ban_list_does_not_hide_a_default_that_came_after_it(world):
    change = propose(world, "list", name="no_buy", entries=["Y"])
    approve(world, propose(world, "rulebook", name="house", text='[lists]\nno_buy = ["X"]\n' + house()))
    approve(world, propose(world, "fund", **TERMS, rulebooks=["house"]))
    assert "would lift bans" in refusal_of_approval(world, change)


def test_one_late_letter_is_logged_with_each_edit_that_it_confirms(world):
    for letter in ({}, {"confirmation": {"reference": "17", "date": TODAY}}):
        for name in "AB":
            approve(world, propose(world, "list", name="counterparties", add=[name], **letter))

    confirmed = [each for each in applied_changes(world.manager) if each["confirmation"]]
    assert [each["difference"]["changed"] for each in confirmed] == [["B"], ["A"]]
