"""The case of a breach, its notice and reply, and a breach that comes back with its rule."""

import pytest

from monitor.engine.views.controls.cases import case_numbered, count_replies, register
from tests.engine.handlers.controls.signing import (
    FIRST,
    SECOND,
    TOMORROW,
    applied,
    approve,
    codes,
    four_eyes,
    house,
    moved,
    propose,
    refusal_of_approval,
    restart,
)
from tests.support.world import MILLION, TODAY, World, alerts_of

CASE = {"rule": "issuer", "fund": "F", "group": "X", "by": FIRST["by"]}


@pytest.fixture
def world(world):
    """X is over 10%, passively, since today. It is due on 17 March."""
    world.value({"GOV": 800 * MILLION, "X1": 98 * MILLION}, cash=102 * MILLION, confirm=True)
    price(world, 105)
    return world


def price(world, mark):
    return world.do("price", prices={"X1": mark})


def told(outputs):
    return [
        (alert["kind"], alert["cause"], alert["opened"], alert["deadline"])
        for alert in alerts_of(outputs)
        if "cause" in alert
    ]


def kinds(case):
    return [step["kind"] for step in case["record"]]


def late_replies(world, date):
    return [alert["notice"] for alert in alerts_of(world.do("day", date=date), "reply_overdue")]


def test_the_record_has_every_step_and_stays_after_the_breach_closes(world):
    world.do("case", **CASE, owner="Officer Two", notice=TODAY, note="=The price rose.")
    world.do("day", date=TOMORROW)
    price(world, 100)
    restart(world)
    world.do("case", **{**CASE, "group": "x"}, replied=TOMORROW)

    (case,) = register(world.manager, "F")

    assert kinds(case) == ["opened", "entry", "closed", "entry"]
    assert [case[field] for field in ("status", "closed", "closed_because")] == ["closed", TOMORROW, "cured"]
    assert [case[field] for field in ("owner", "notice", "replied")] == ["Officer Two", TODAY, TOMORROW]
    assert (case["record"][0]["reading"]["ratio"], case["record"][1]["note"]) == (
        "0.102398",
        "=The price rose.",
    )
    assert late_replies(world, "2026-03-05") == []


def test_a_flicker_is_one_case_with_a_short_record_and_a_later_breach_is_another(world):
    for mark in (100, 105) * 5:
        (alert,) = alerts_of(price(world, mark), "breach")
        assert alert["case"] == "1"
    price(world, 100)
    world.do("day", date=TOMORROW)

    assert alerts_of(price(world, 105), "breach")[0]["case"] == "2"
    assert kinds(case_numbered(world.manager, "1")) == ["opened", "closed", "reopened", "closed"]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"note": None}, "at least one of"),
        ({"note": "x" * 10_001}, "note:"),
        ({"group": "Y"}, "has had a breach: X"),
        ({"group": None}, "has had a breach: X"),
        ({"fund": None}, "fund:"),
        ({"rule": "leverage"}, "no breach of 'leverage'"),
        ({"opened": TOMORROW}, "after today"),
    ],
    ids=lambda each: str(each)[:30],
)
def test_an_entry_that_means_no_case_or_says_nothing_is_a_reject(world, fields, cause):
    assert cause in world.refuse("case", **{**CASE, "note": "a note", **fields})


def test_a_repeated_entry_is_recorded_once(world):
    world.do("case", **CASE, note="a note")
    assert applied(world.do("case", **CASE, note="a note"))["unchanged"]
    assert kinds(case_numbered(world.manager, "1")) == ["opened", "entry"]


def test_a_correction_works_the_deadline_out_again_and_overdue_follows_it(world):
    early = ("passive", "2026-02-02", "2026-02-24")  # The Spring Festival lies between.
    assert told(world.do("case", **CASE, opened="2026-02-02")) == [
        ("deadline_changed", *early),
        ("breach_overdue", *early),
    ]
    assert told(world.do("case", **CASE, opened="2026-02-02")) == [("deadline_changed", *early)]
    assert told(world.do("day", date=TOMORROW)) == []

    world.do("case", **CASE, opened=TOMORROW, cause="active")

    assert told(world.do("day", date="2026-03-05")) == [("breach_overdue", "active", TOMORROW, TOMORROW)]


def test_a_closed_breach_cannot_be_corrected(world):
    price(world, 100)
    assert "closed on" in world.refuse("case", **CASE, cause="active")


def test_with_four_eyes_a_correction_waits_whole_and_a_note_does_not(world):
    four_eyes(world)
    assert applied(world.do("case", **CASE, cause="passive", owner="A"))["case"] == "1"
    change = propose(world, "case", **CASE, opened="2026-02-24", note="It began before we went live.")
    assert case_numbered(world.manager, "1")["opened"] == TODAY

    alert = applied(approve(world, change))

    assert moved(alert)["deadline"] == ("2026-03-17", "2026-03-10")
    assert case_numbered(world.manager, "1")["record"][-2]["reviewed_by"] == SECOND["by"]


def test_a_proposed_correction_does_not_reach_a_later_breach(world):
    four_eyes(world)
    change = propose(world, "case", **CASE, opened="2026-02-24")
    price(world, 100)
    world.do("day", date=TOMORROW)
    price(world, 105)
    assert "would undo" in refusal_of_approval(world, change)


def test_each_notice_is_due_on_the_next_trading_day_and_is_told_late_once(world):
    world.do("case", **CASE, notice=TODAY)
    world.do("day", date=TOMORROW)
    world.do("case", **CASE, replied=TOMORROW)
    world.do("case", **CASE, notice=TODAY, note="The first letter again.")
    world.do("case", **CASE, notice=TOMORROW)

    assert [late_replies(world, f"2026-03-{day:02}") for day in (5, 6, 9)] == [[], [TOMORROW], []]
    assert count_replies(world.manager)["F"] == (1, 1)
    assert codes(world.do("case", **CASE, replied=TODAY), "suspect") == ["suspect.reply_early"]
    world.do("case", **CASE, replied="2026-03-09")
    assert count_replies(world.manager) == {None: (0, 0)}


@pytest.mark.parametrize("case", [None, "1", "2"])
def test_a_notice_can_still_be_answered_once_a_new_breach_has_opened(world, case):
    world.do("case", **CASE, notice=TODAY)
    price(world, 100)
    world.do("day", date=TOMORROW)
    price(world, 105)

    world.do("case", **CASE, case=case, replied=TOMORROW)

    assert case_numbered(world.manager, "1")["replied"] == TOMORROW
    assert late_replies(world, "2026-03-05") == []


def test_after_a_merger_the_old_name_means_the_heirs_case(world):
    world.do("case", **CASE, notice=TODAY)
    world.do("party", id="Y", merges=["X"])
    world.do("case", **CASE, replied=TODAY)

    heir, merged = register(world.manager)

    assert (heir["group"], heir["opened"], heir["replied"]) == ("Y", TODAY, TODAY)
    assert (merged["closed_because"], merged["awaits_reply"]) == ("merged", False)


def test_a_manager_wide_breach_needs_no_fund(world):
    (alert,) = alerts_of(world.instrument("X1", issuer="X", issue_size=2 * MILLION), "breach_opened")
    assert alert["fund"] is None
    for fund in (None, "F"):
        world.do("case", rule=alert["rule"], group="X1", fund=fund, by="A", note=f"Sent with {fund}.")
    assert kinds(case_numbered(world.manager, alert["case"])) == ["opened", "entry", "entry"]


def test_a_breach_that_version_1_opened_gets_its_case_at_the_upgrade():
    world = World()
    world.manager.set_version(1)
    world.instrument("X1", issuer="X")
    world.fund(rulebooks=["statutory"])
    (alert,) = alerts_of(
        world.value({"GOV": 790 * MILLION, "X1": 110 * MILLION}, cash=100 * MILLION), "breach"
    )
    assert "case" not in alert

    world.manager.set_version(2)
    world.do("case", **CASE, owner="A")

    assert [(step["kind"], step["seq"] > 0) for step in case_numbered(world.manager, "1")["record"]] == [
        ("opened", False),
        ("entry", True),
    ]


def test_old_closed_cases_are_forgotten_but_not_a_limits_last(world):
    for date in (TOMORROW, "2026-03-05"):
        price(world, 100)
        world.do("day", date=date)
        price(world, 105)
    price(world, 100)
    world.do("day", date="2029-06-01", confirm=True)
    restart(world)

    assert [case["case"] for case in register(world.manager)] == ["3"]
    assert alerts_of(price(world, 105), "breach_opened")[0]["case"] == "4"


@pytest.mark.parametrize(("date", "opened"), [("2026-03-17", TODAY), ("2026-03-18", "2026-03-18")])
def test_a_breach_keeps_its_dates_if_its_rule_is_back_within_ten_trading_days(world, date, opened):
    world.fund(rulebooks=[])
    world.do("day", date=date, confirm=True)
    restart(world)

    (alert,) = alerts_of(world.fund(), "breach")

    assert (alert["opened"], alert["case"]) == (opened, "1" if opened == TODAY else "2")


def test_also_when_the_rule_comes_back_with_a_day(world):
    world.fund(rulebooks=[])
    world.fund(effective=TOMORROW)
    assert told(world.do("day", date=TOMORROW)) == [("breach_opened", "passive", TODAY, "2026-03-17")]


def test_but_not_if_the_limit_held_when_the_rule_came_back(world):
    world.fund(rulebooks=[])
    world.do("day", date=TOMORROW)
    price(world, 100)
    world.fund()
    assert told(price(world, 105)) == [("breach_opened", "passive", TOMORROW, "2026-03-18")]


def test_and_a_merger_meanwhile_does_not_restart_the_clock(world):
    world.fund(rulebooks=[])
    world.do("day", date=TOMORROW)
    world.do("party", id="Y", merges=["X"])
    assert told(world.fund()) == [("breach_opened", "passive", TODAY, "2026-03-17")]


def test_a_reply_with_a_mistyped_date_answers_no_later_notice(world):
    assert codes(world.do("case", **CASE, replied="2026-03-30"), "suspect") == ["suspect.case_date_ahead"]
    world.do("day", date=TOMORROW)
    world.do("case", **CASE, notice=TOMORROW)
    assert late_replies(world, "2026-03-06") == [TOMORROW]


@pytest.mark.parametrize(("replied", "doubts"), [(TOMORROW, ["suspect.reply_backdated"]), ("2026-03-05", [])])
def test_an_overdue_reply_that_is_then_recorded_as_in_time_is_told(world, replied, doubts):
    world.do("case", **CASE, notice=TODAY)
    world.do("day", date="2026-03-05")
    assert codes(world.do("case", **CASE, replied=replied), "suspect") == doubts


def test_an_earlier_case_is_reached_by_its_number(world):
    price(world, 100)
    world.do("day", date=TOMORROW)
    price(world, 105)

    world.do("case", **CASE, case="1", note="For the inspector.")

    assert [kinds(case)[-1] for case in register(world.manager)] == ["opened", "entry"]
    assert "2, 1" in world.refuse("case", **CASE, case="3", note="None such.")
    assert "closed on" in world.refuse("case", **CASE, case="1", cause="active")


def raise_the_cap_from_tomorrow(world):
    world.fund(rulebooks=["house"], effective=TOMORROW)
    world.do("day", date=TOMORROW)


@pytest.mark.parametrize(
    ("close", "because"),
    [
        (lambda world: world.fund(rulebooks=["house"]), "limit_changed"),
        (raise_the_cap_from_tomorrow, "limit_changed"),
        (lambda world: world.instrument("X1", "policy_bank"), "data_changed"),
        (lambda world: world.fund(rulebooks=[]), "rule_gone"),
    ],
)
def test_a_breach_that_closes_with_nothing_sold_is_not_cured(world, close, because):
    world.rulebook(house("20%"))
    close(world)
    assert case_numbered(world.manager, "1")["closed_because"] == because


def buy_more(world):
    world.do("fill", id="more", fund="F", side="buy", instrument="X1", quantity=1, price=105)


def test_restating_an_escalated_breachs_dates_moves_nothing(world):
    world.do("day", date=TOMORROW)
    buy_more(world)
    outputs = world.do("case", **CASE, opened=TODAY, cause="active", owner="A")
    assert told(outputs) == [("deadline_changed", "active", TODAY, TOMORROW)]


def test_a_proposed_correction_does_not_undo_a_later_escalation(world):
    four_eyes(world)
    change = propose(world, "case", **CASE, opened="2026-03-02", cause="passive")
    buy_more(world)
    assert "would undo" in refusal_of_approval(world, change)


def test_an_older_reply_does_not_reopen_an_answered_notice(world):
    for fields in ({"notice": TODAY, "replied": TODAY}, {"replied": "2026-03-02"}, {"notice": TODAY}):
        world.do("case", **CASE, **fields)
    assert late_replies(world, "2026-03-05") == []
