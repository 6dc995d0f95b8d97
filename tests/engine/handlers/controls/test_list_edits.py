"""Adding names to a list, removing them, and removing a fund's own list."""

from random import Random

import pytest

from monitor.engine.handlers import orders
from monitor.engine.stored.list_edits import ListEdit
from monitor.model.events import ListEntry
from monitor.model.names import fold
from tests.engine.handlers.controls.signing import TOMORROW, applied, codes, moved, restart
from tests.support.world import MILLION, TODAY, YESTERDAY, World, alerts_of, hits

LATER = "2026-03-06"
WATCHED = """
[sets.watched]
on_list = "watch"
[rules.watched]
clause = "1"
value = "watched"
of = "nav"
max = "5%"
"""


def names(world, name="pool", day=TODAY, fund="f"):
    mandates = world.manager.state.mandates
    roster = mandates.lists_of(mandates.terms[fund].as_of(day), day).get(name)
    return None if roster is None else sorted(entry.id.spelling for entry in roster.values())


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({}, "entries: is required"),
        ({"entries": [], "add": ["A"]}, "give one of"),
        ({"inherit": True, "remove": ["A"], "fund": "F"}, "give one of"),
        ({"add": ["A"], "remove": ["a"]}, "is in `add` too"),
        ({"remove": [{"id": "A", "settlement": ["dvp"]}]}, "off the list whole"),
        ({"inherit": True}, "fund: is required"),
        ({"inherit": True, "fund": "F"}, "never had a list"),
    ],
)
def test_an_event_that_is_unclear_is_a_reject(world, fields, cause):
    assert cause in world.refuse("list", name="pool", **fields)


def test_adding_a_listed_name_replaces_its_terms(world):
    world.do("list", name="counterparties", entries=[{"id": "A", "settlement": ["dvp", "fop"]}, "B"])
    alert = applied(world.do("list", name="counterparties", add=[{"id": "A", "settlement": ["dvp"]}, "C"]))

    assert (alert["difference"]["added"], alert["difference"]["changed"]) == (["C"], ["A"])
    assert moved(alert) == {"A.settlement": ("dvp, fop", "dvp")}


def test_a_party_is_removed_by_any_of_its_names_and_a_miss_is_told(world):
    world.do("party", id="BOC", aliases=["中国银行"])
    world.do("list", name="counterparties", entries=["中国银行", "BOC", "B"])

    outputs = world.do("list", name="counterparties", remove=["boc", "Typo"])

    assert names(world, "counterparties") == ["B"]
    assert [alert["args"]["names"] for alert in alerts_of(outputs, "data_suspect")] == ["Typo"]


def test_a_fund_cannot_lift_the_managers_ban(world):
    world.do("list", name="no_buy", entries=["X"])
    world.do("list", name="no_buy", fund="F", add=["X", "Y"])

    assert "suspect.still_banned" in codes(world.do("list", name="no_buy", fund="F", remove=["X", "Y"]))
    assert names(world, "no_buy") == ["X"]
    world.do("list", name="no_buy", remove=["X"])
    assert world.ask("buy", "X1", 1)["verdict"] == "pass"


def test_an_edit_for_a_later_day_follows_what_is_in_force_before_it(world):
    world.do("list", name="pool", entries=["A", "B"])
    world.do("list", name="pool", add=["C", "D"], effective=LATER)
    restart(world)
    world.do("list", name="pool", entries=["A", "E"])
    world.do("list", name="pool", remove=["D"], effective=TOMORROW)

    assert [names(world, day=day) for day in (TODAY, LATER)] == [["A", "E"], ["A", "C", "E"]]
    world.do("list", name="pool", entries=["Z"], effective=LATER)
    world.do("list", name="pool", entries=["A"])
    world.do("day", date=LATER)
    assert names(world, day=LATER) == ["Z"]


def test_a_funds_list_that_starts_later_copies_the_managers_of_that_day(world):
    world.do("list", name="pool", entries=["A", "B"])
    world.do("list", name="pool", fund="F", add=["C"], effective=LATER)
    world.do("list", name="pool", remove=["B"])
    assert [names(world, day=day) for day in (TODAY, LATER)] == [["A"], ["A", "C"]]


def test_a_late_statement_sees_an_edit_only_from_its_date(world):
    world.do("list", name="pool", entries=["A"])
    world.do("list", name="pool", add=["B"])
    world.do("day", date=TOMORROW)
    world.do("list", name="pool", add=["C"])
    world.do("list", name="pool", add=["D"], effective=TODAY)

    assert [names(world, day=day) for day in (YESTERDAY, TODAY, TOMORROW)] == [
        ["A"],
        ["A", "B", "D"],
        ["A", "B", "C", "D"],
    ]


def test_an_edit_before_the_first_day_reaches_a_dated_list():
    world = World()
    world.replay.managers.clear()
    world.do("list", name="pool", entries=["A"], effective="2026-01-05")
    world.do("list", name="pool", add=["B"])
    world.fund()
    world.do("day", date=TODAY)
    assert names(world) == ["A", "B"]


@pytest.mark.parametrize("owner", [{}, {"fund": "F"}])
def test_a_first_edit_keeps_the_rulebooks_default(world, owner):
    world.fund(rulebooks=["debang-xintianli"])
    world.do("list", name="core_counterparties", add=["A"], remove=["交通银行"], **owner)
    assert names(world, "core_counterparties") == [
        "A",
        "中国农业银行",
        "中国工商银行",
        "中国建设银行",
        "中国银行",
    ]


def test_but_the_managers_cannot_start_from_defaults_that_differ(world):
    world.rulebook(f'[lists]\ncore_counterparties = ["B"]\n{WATCHED}')
    world.fund(rulebooks=["debang-xintianli"])
    world.fund("G", ["house"])
    assert "different defaults" in world.refuse("list", name="core_counterparties", add=["A"])


def test_without_its_own_list_a_fund_follows_the_managers_again(world):
    world.do("list", name="pool", entries=["A"])
    world.do("list", name="pool", fund="F", entries=["B"])
    world.do("list", name="pool", fund="F", entries=["C"], effective=LATER)

    alert = applied(world.do("list", name="pool", fund="F", inherit=True, effective=TOMORROW))
    restart(world)
    world.do("list", name="pool", add=["D"])

    assert (alert["difference"]["added"], alert["difference"]["removed"]) == (["A"], ["B"])
    assert [names(world, day=day) for day in (TODAY, TOMORROW, LATER)] == [["B"], ["A", "D"], ["A", "D"]]
    world.do("day", date=TOMORROW)
    assert applied(world.do("list", name="pool", fund="F", inherit=True))["unchanged"]
    world.do("list", name="pool", fund="F", add=["E"])
    assert names(world, day=TOMORROW) == ["A", "D", "E"]


def test_only_the_open_orders_that_a_name_reaches_are_judged_again(world, monkeypatch):
    world.instrument("IB", "treasury", market="interbank", maturity="2035-01-01")
    world.do("party", id="X", aliases=["瑞海股份有限公司"])
    world.do("list", name="counterparties", entries=["A", "B"])
    world.do("list", name="no_buy", entries=[])
    for id_, instrument, counterparty in (
        ("x", "X1", None),
        ("y", "Y1", None),
        ("a", "IB", "A"),
        ("b", "IB", "B"),
    ):
        world.order("buy", instrument, 1, id=id_, counterparty=counterparty)
    judged, judge = [], orders.judge
    monkeypatch.setattr(
        orders, "judge", lambda each, facts: judged.append(each.order.id) or judge(each, facts)
    )

    outputs = [
        *world.do("list", name="counterparties", add=["C"], remove=["A"]),
        *world.do("list", name="no_buy", add=["瑞海"]),
    ]

    assert judged == [alert["order"] for alert in alerts_of(outputs, "order_invalidated")] == ["a", "x"]


def test_an_edit_moves_the_sums_of_a_set_that_reads_the_list(world):
    world.rulebook(WATCHED)
    world.fund(rulebooks=["house"])
    world.do("list", name="watch", entries=["Y1"])
    world.value({"GOV": 840 * MILLION, "X1": 60 * MILLION}, cash=100 * MILLION)
    world.order("buy", "Y1", 1, id="y")
    assert world.ask("buy", "X2", 1)["verdict"] == "pass"

    outputs = world.do("list", name="watch", add=["X1", "X2"])

    assert [alert["kind"] for alert in outputs] == ["change_applied", "order_invalidated", "breach_opened"]
    assert hits(world.ask("buy", "X2", 1)) == {"watched": "block"}
    assert alerts_of(world.do("list", name="watch", remove=["X1"]), "breach_closed")


def test_a_long_list_that_is_edited_is_the_dict_that_it_would_be_and_the_old_one_stays():
    random, pool = Random(1), [fold(f"name {number}") for number in range(700)]
    roster = {name: ListEntry(name) for name in pool[:500]}
    plain = dict(roster)
    for step in range(600):
        added, removed = random.sample(pool, 2)
        old, before, entry = roster, list(plain.items()), ListEntry(added, max_amount=step)
        roster = ListEdit((entry,), (removed,)).of(roster)
        plain.pop(removed, None)
        plain[added] = entry

        asked = random.choice(pool)
        assert (len(roster), roster.get(asked)) == (len(plain), plain.get(asked))
        assert [roster.keys().isdisjoint([name]) for name in (added, removed, asked)] == [
            name not in plain for name in (added, removed, asked)
        ]
        assert (list(roster.items()), list(old.items())) == (list(plain.items()), before)


def test_a_fund_whose_own_list_misses_a_change_of_the_managers_is_told(world):
    world.do("list", name="counterparties", entries=["A", "B"])
    world.do("list", name="counterparties", remove=["A"], effective=LATER)

    detached = world.do("list", name="counterparties", fund="F", add=["C"])
    missed = world.do("list", name="counterparties", remove=["B"])

    assert [codes(each, "suspect") for each in (detached, missed)] == [
        ["suspect.list_detached"],
        ["suspect.still_on_own"],
    ]


def test_a_rulebooks_new_ban_that_a_sent_list_hides_is_told(world):
    world.rulebook(f'[lists]\nno_buy = ["Y"]\n{WATCHED}')
    assert codes(world.fund(rulebooks=["zhaoshang-zhaoxing", "house"]), "suspect") == []
    world.do("list", name="no_buy", entries=["Y"])

    changed = world.rulebook(f'[lists]\nno_buy = ["Y", "X"]\n{WATCHED}')

    for outputs in (changed, world.fund("G", ["house"])):
        assert [alert["args"] for alert in alerts_of(outputs, "data_suspect")] == [
            {"list": "no_buy", "names": "X"}
        ]


@pytest.mark.parametrize("owner", [{}, {"fund": "F"}])
def test_a_ban_list_that_an_edit_begins_leaves_each_funds_default_as_it_is(world, owner):
    world.rulebook(f'[lists]\nno_buy = ["Y"]\n{WATCHED}')
    world.fund(rulebooks=["zhaoshang-zhaoxing", "house"])
    world.fund("G")
    world.do("list", name="no_buy", add=["A"], **owner)
    restart(world)
    world.rulebook(f'[lists]\nno_buy = ["Y", "X"]\n{WATCHED}')

    assert "suspect.still_banned" in codes(world.do("list", name="no_buy", add=["B"], remove=["X"], **owner))
    assert (names(world, "no_buy"), names(world, "no_buy", fund="g")) == (
        ["A", "B", "X", "Y"],
        None if owner else ["A", "B"],
    )
    assert hits(world.ask("buy", "X1", 1)) == {"no-buy": "block"}

    alert = applied(world.do("list", name="no_buy", entries=["A", "B"], **owner))
    assert (alert["unchanged"], alert["difference"]["removed"]) == (False, ["Y", "X"])
    assert world.ask("buy", "X1", 1)["verdict"] == "pass"


def test_bringing_a_ban_forward_does_not_take_it_from_a_list_that_starts_anew(world):
    world.do("list", name="no_buy", fund="F", entries=["A"])
    world.do("list", name="no_buy", fund="F", inherit=True, effective=TOMORROW)
    world.do("list", name="no_buy", fund="F", add=["B"], effective=LATER)

    outputs = world.do("list", name="no_buy", fund="F", add=["B"])

    assert [names(world, "no_buy", day) for day in (TODAY, TOMORROW, LATER)] == [["A", "B"], None, ["B"]]
    assert "gap.later_entry" in codes(outputs)


def test_each_version_of_a_ban_list_hides_the_default_or_not_by_how_it_began(world):
    world.rulebook(f'[lists]\nno_buy = ["D"]\n{WATCHED}')
    world.fund(rulebooks=["house"])
    assert "suspect.ban_lifted" in codes(world.do("list", name="no_buy", fund="F", entries=["A"]))
    world.do("list", name="no_buy", fund="F", inherit=True, effective=TOMORROW)
    world.do("list", name="no_buy", fund="F", add=["B"], effective=LATER)
    restart(world)

    assert [names(world, "no_buy", day) for day in (TODAY, TOMORROW, LATER)] == [["A"], ["D"], ["B", "D"]]
