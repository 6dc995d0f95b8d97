"""Lists and counts of open breaches agree, wherever they are shown."""

import pytest

from monitor.engine.views.breaches import BreachCount, count_breaches, identity_of, open_breaches
from monitor.engine.views.summaries import fund_overview, fund_summaries, manager_summary
from monitor.model.errors import UserError
from tests.support.world import MILLION, World, alerts_of

RULEBOOK = """
[rules.issuer]
use = "issuer"
clause = "1"

[rules.share]
use = "manager-issue"
clause = "2"
cure = "5 trading days"
"""


@pytest.fixture
def world():
    """F is over its own limit in X and Y. With G, it holds too much of the issue X1. P is not public."""
    world = World()
    world.instrument("X1", issuer="X", issue_size=15 * MILLION)
    world.instrument("Y1", issuer="Y")
    world.rulebook(RULEBOOK)
    world.alerts = []
    for fund, public, held in (
        ("F", True, {"Y1": 120 * MILLION, "X1": 110 * MILLION}),
        ("G", True, {"X1": 50 * MILLION}),
        ("P", False, {"X1": 50 * MILLION}),
    ):
        world.fund(fund, ["house"], public=public)
        world.alerts += world.value(held, fund=fund, cash=1000 * MILLION - sum(held.values()))
    return world


def listed(world, fund=None):
    return [(each["fund"], each["rule"], each["group"]) for each in open_breaches(world.manager, fund)]


def test_a_fund_lists_its_own_breaches_and_those_that_it_is_summed_in_by_deadline(world):
    every = [(None, "share", "X1"), ("F", "issuer", "X"), ("F", "issuer", "Y")]
    assert listed(world) == listed(world, "f") == every
    assert listed(world, "G") == every[:1]
    assert listed(world, "P") == []


def test_each_breach_is_counted_once_and_alike_in_the_metrics_and_the_overview(world):
    world.do("day", date="2026-03-11")
    own, none = BreachCount(2, 0, "2026-03-16"), BreachCount(0, 0, None)
    assert {each.fund: each.breaches for each in fund_summaries(world.manager)} == {
        "F": own,
        "G": none,
        "P": none,
    }
    assert manager_summary(world.manager).breaches == BreachCount(1, 1, "2026-03-10")
    row = fund_overview(world.manager, "F")
    assert (row["open_breaches"], row["overdue_breaches"], row["next_deadline"]) == own


def test_a_breach_that_closes_while_the_list_is_read_is_left_out(world):
    rows = open_breaches(world.manager, "F")
    assert next(rows)["rule"] == "share"
    world.do("price", prices={"Y1": 70})
    assert [each["group"] for each in rows] == ["X"]


def test_an_open_breach_has_the_identity_of_the_alert_that_opened_it(world):
    opened = {identity_of(alert) for alert in alerts_of(world.alerts, "breach_opened")}
    assert len(opened) == 3
    assert set(map(identity_of, open_breaches(world.manager))) == opened


def test_a_breach_has_its_code_under_a_version_whose_alerts_have_none(world):
    world.manager.set_version(1)
    [breach] = open_breaches(world.manager, "G")
    assert (breach["code"], breach["args"]["cure"]["code"]) == ("breach.ratio", "cure.sell")


@pytest.mark.parametrize("view", [open_breaches, count_breaches])
def test_an_unknown_fund_is_refused_before_anything_is_read(world, view):
    with pytest.raises(UserError, match="no fund 'H'"):
        view(world.manager, "H")
