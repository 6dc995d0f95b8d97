"""A statement is judged alone, by the rules of its own date. Sums are in millions."""

import pytest

from monitor.engine import snapshot
from tests.engine.settlement import CASH_FLOOR, FRI, THU, WED, firm, rule, state, story, trade
from tests.support.world import MILLION, TODAY, YESTERDAY, alerts_of

TENTH = "2026-03-17"
OPENED, CLOSED = ("opened", "passive", TODAY, TENTH), ("closed", "passive", TODAY, TENTH)
WAIVER = {"id": "w", "fund": "F", "rule": "r", "by": "Li", "reason": "agreed"}


def cap(percent=10, **fields):
    return rule("r", **{"value": "corporate", "per": "issuer", "max": f"{percent}%", "of": "nav", **fields})


def on_wednesday(rules=None):
    """The fund had 9% in X on Monday."""
    world = firm(rules or cap())
    world.instrument("X")
    state(world, 100, held={"X": 90})
    world.do("day", date=WED)
    return world


def shrunk(world, date=TODAY, **fields):
    """Tuesday's statement, with 11.25% in X. The engine has just been restored."""
    world.replay.managers["default"] = snapshot.restore(list(snapshot.capture(world.manager)))
    return state(world, 100, nav=800, held={"X": 90}, date=date, **fields)


def test_the_year_end_statement_that_comes_on_4_january():
    world = firm(CASH_FLOOR, today="2026-12-31")
    state(world, 100, date="2026-12-30")
    world.do("day", date="2027-01-04")
    outputs = state(world, 10, date="2026-12-31", pending=[(90, None, "sse")])
    assert story(outputs) == [(kind, "passive", "2026-12-31", "2026-12-31") for kind in ("opened", "closed")]
    opened, closed = alerts_of(outputs, "breach_")
    assert (opened["valuation_date"], opened["ratio"], closed["ratio"]) == (
        "2026-12-31",
        "0.010000",
        "0.100000",
    )


def test_it_is_judged_at_its_own_prices_and_without_what_came_since():
    world = on_wednesday()
    world.do("price", prices={"X": 85})
    trade(world, "sell", 10, instrument="X")
    outputs = shrunk(world)
    assert story(outputs) == [OPENED, CLOSED]
    assert alerts_of(outputs, "breach_opened")[0]["holdings"][0]["value"] == "90000000.00"


@pytest.mark.parametrize(
    ("then", "change", "expected"),
    [
        (cap(), lambda w: w.rulebook(cap(20)), [OPENED, CLOSED]),
        (cap(), lambda w: w.fund(rulebooks=[]), [OPENED, CLOSED]),
        (cap(), lambda w: w.fund(rulebooks=[], effective=TODAY), []),
        (cap(20), lambda w: w.rulebook(cap(10)), [("opened", "passive", WED, "2026-03-18")]),
        (cap(), lambda w: w.do("waiver", **WAIVER, from_=WED, until=FRI), [OPENED]),
        (cap(), lambda w: w.do("waiver", **WAIVER, from_=TODAY, until=FRI), []),
        (cap(until=TODAY), lambda w: None, [OPENED, CLOSED]),
        (cap(day_end=True), lambda w: None, [OPENED]),
        (cap(measure="bought_today"), lambda w: None, []),
        (cap(of="prior_nav"), lambda w: None, [("opened", "passive", WED, "2026-03-18")]),
    ],
)
def test_the_rules_are_those_of_its_date(then, change, expected):
    world = on_wednesday(then)
    change(world)
    assert story(shrunk(world)) == expected


def test_a_waiver_that_has_ended_since_still_covers_it():
    world = on_wednesday(cap(day_end=True))
    world.do("waiver", **WAIVER, from_=TODAY, until=TODAY)
    for day in (THU, FRI):
        world.do("day", date=day)
    assert story(shrunk(world)) == []


@pytest.mark.parametrize(("effective", "is_broken"), [(None, True), (TODAY, True), (WED, False)])
def test_a_first_list_covers_earlier_statements_unless_it_has_a_date(effective, is_broken):
    world = on_wednesday('[sets]\nwatched = { on_list = "watch" }\n' + cap(value="watched"))
    world.do("list", name="watch", entries=["X"], effective=effective)
    world.do("list", name="watch", entries=[])
    world.do("day", date=THU)
    assert story(shrunk(world)) == [OPENED, CLOSED] * is_broken


def test_a_fund_that_starts_today_had_no_rules_yesterday():
    world = firm(cap())
    world.instrument("X")
    world.fund("G", ["house"], effective=TODAY)
    assert story(shrunk(world, YESTERDAY, fund="G")) == [OPENED]


def test_old_lists_are_forgotten_once_every_fund_has_a_later_statement():
    world = on_wednesday()
    for yesterday, today in ((WED, THU), (THU, FRI), (FRI, "2026-03-09")):
        world.do("list", name="pool", entries=[yesterday])
        state(world, 100, date=yesterday)
        world.do("day", date=today)
    assert world.manager.state.mandates.lists[""]["pool"].past == {}


def test_a_breach_that_was_told_and_cured_since_is_not_opened_again():
    world = firm(cap())
    world.instrument("X")
    state(world, 300, held={"X": 90})
    assert story(world.adjust(cash=-200 * MILLION)) == [OPENED]
    world.do("day", date=WED)
    assert story(trade(world, "sell", 20, instrument="X")) == [CLOSED]
    assert story(shrunk(world)) == []


def test_a_breach_that_closed_on_that_day_opens_with_its_old_cause_and_is_overdue():
    world = firm(cap())
    world.instrument("X")
    state(world, 100, held={"X": 80})
    trade(world, "buy", 30, instrument="X")
    trade(world, "sell", 20, instrument="X")
    world.do("day", date=WED)
    assert story(shrunk(world)) == [(kind, "active", TODAY, TODAY) for kind in ("opened", "overdue")]


def test_a_sound_statement_between_two_broken_ones_starts_the_clock_again():
    world = firm(CASH_FLOOR)
    told = []
    for date, today, cash in ((TODAY, WED, 10), (WED, THU, 100), (THU, FRI, 10)):
        world.do("day", date=today)
        told += story(state(world, cash, date=date, pending=[(90, None, None)]))
    assert [(kind, opened) for kind, _, opened, _ in told] == [
        (kind, date) for date in (TODAY, THU) for kind in ("opened", "closed")
    ]


@pytest.mark.parametrize(("more_of", "cause"), [("X", "active"), ("Y", "passive")])
def test_only_more_of_an_instrument_in_the_group_makes_it_active(more_of, cause):
    world = on_wednesday()
    world.instrument("Y")
    held = {"X": 90, "Y": 0}
    outputs = state(world, 100, nav=800, held={**held, more_of: held[more_of] + 1}, date=TODAY)
    assert story(outputs)[0][:2] == ("opened", cause)
