"""Every change says what, who and why, in its alert and in the log."""

import pytest

from monitor.engine.off_record import apply_off_record
from monitor.engine.views.controls.changes import applied_changes
from monitor.model.wire import decode
from tests.engine.handlers.controls.signing import FIRST, applied, four_eyes, house, moved, restart
from tests.support.world import TODAY, decision_of

LETTER = {"reference": "托管函〔2026〕17号", "date": "2026-03-02"}


def test_raising_a_cap_and_putting_it_back_are_both_on_record(world):
    world.rulebook(house())
    world.do("rulebook", name="house", text=house("100%"), **FIRST, received="2026-03-03T10:00:00+08:00")
    world.do("rulebook", name="house", text=house(), by="Officer Two")
    restart(world)

    back, raised, _ = applied_changes(world.manager, name="house")

    assert (raised["by"], raised["reason"], raised["date"]) == (*FIRST.values(), TODAY)
    assert raised["received"] == "2026-03-03T10:00:00+08:00"
    assert (raised["difference"]["changed"], moved(raised)["issuer.max"]) == (["issuer"], ("10%", "100%"))
    assert (back["by"], moved(back)["issuer.max"]) == ("Officer Two", ("100%", "10%"))


def test_a_line_that_switches_another_rulebooks_rule_off_is_a_difference(world):
    world.rulebook(house())
    alert = applied(world.rulebook(house(more="[rules.leverage]\nenabled = false")))
    assert moved(alert)["leverage.enabled"] == (None, "false")


def test_new_terms_name_their_fields_and_the_rules_that_come_and_go(world):
    world.rulebook(house("8%"))
    alert = applied(world.fund(rulebooks=["house"], mode="observe", confirmation=LETTER, **FIRST))

    assert moved(alert) == {"rulebooks": ("zhaoshang-zhaoxing", "house"), "mode": ("enforce", "observe")}
    assert alert["difference"]["changed"] == ["issuer"]
    assert alert["difference"]["counts"]["removed"] > len(alert["difference"]["removed"]) == 20
    assert alert["confirmation"] == LETTER


def test_a_shipped_rulebook_is_logged_when_a_fund_first_names_it(world):
    world.fund("G", ["pingan-tianli"], **FIRST)
    world.fund("H", ["pingan-tianli"])
    assert [each["by"] for each in applied_changes(world.manager, name="pingan-tianli")] == [FIRST["by"]]


@pytest.mark.parametrize(
    "event",
    [
        {"type": "fund", "id": "G", "rulebooks": [], "inception": "2020-01-06"},
        {"type": "fund", "id": "F", "rulebooks": [], "inception": "2020-01-06", "effective": "2026-04-01"},
        {"type": "rulebook", "name": "house", "text": house()},
        {"type": "list", "name": "pool", "entries": []},
        {"type": "list", "name": "pool", "entries": ["X1"], "effective": "2026-04-01"},
        {"type": "list", "name": "pool", "add": ["X1"]},
        {"type": "list", "name": "pool", "add": ["X1"], "effective": "2026-04-01"},
        {"type": "waiver", "id": "w", "fund": "F", "rule": "issuer", "from": TODAY, "until": TODAY},
        {"type": "halt"},
    ],
    ids=str,
)
def test_a_repeat_says_that_nothing_changed_and_is_not_logged(world, event):
    assert not applied(world.do(**event, **FIRST))["unchanged"]
    logged = list(applied_changes(world.manager))

    assert applied(world.do(**event, **FIRST))["unchanged"]
    assert list(applied_changes(world.manager)) == logged


def test_an_override_is_a_change_and_follows_its_decision(world):
    world.order("buy", "X1", 1_010_000, id="large")
    outputs = world.approve("large", override=["issuer"], **FIRST)

    assert outputs[0] == decision_of(outputs)
    assert (outputs[0]["verdict"], outputs[0]["by"]) == ("pass", FIRST["by"])
    assert (applied(outputs)["name"], moved(applied(outputs))) == ("large", {"override": (None, "issuer")})


def test_a_change_that_is_rejected_raises_nothing_else(world):
    outputs = world.send("rulebook", name="house", text="[", **FIRST)
    assert [output["type"] for output in outputs] == ["reject"]


def test_a_replays_trial_needs_no_second_signature_and_leaves_no_trace(world):
    four_eyes(world)
    logged = list(applied_changes(world.manager))

    assert apply_off_record(world.manager, decode(b'{"type":"list","name":"pool","entries":[]}')) == []
    assert "pool" in world.manager.state.portfolios["f"].lists
    assert list(applied_changes(world.manager)) == logged


def test_the_log_forgets_after_three_years_but_not_what_overtook_a_proposal(world):
    four_eyes(world)
    world.do("day", date="2026-03-04")
    (proposal,) = world.do("list", name="no_buy", entries=[], **FIRST)
    world.do("list", name="no_buy", add=["X"])

    world.do("day", date="2029-06-01", confirm=True)

    assert [each["name"] for each in applied_changes(world.manager)] == ["no_buy"]
    assert "would undo" in world.refuse(
        "review", change=proposal["change"], approve=True, by="B", reason="ok"
    )
