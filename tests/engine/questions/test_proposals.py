"""What a pending proposal would affect, held against what its approval then does."""

import pytest

from tests.engine.views.controls.reading import read
from tests.support.commands import HOUSE, world
from tests.support.world import TODAY, alerts_of, decision_of

__all__ = ["world"]

WANG = {"by": "wang", "reason": "agreed"}
RULES = HOUSE + '\n[rules.restricted]\nuse = "restricted"\n'


def capped(share, more=""):
    return RULES.replace('"house 1"', f'"house 1"\nmax = "{share}"\n{more}')


@pytest.fixture(autouse=True)
def four_eyes(world):
    world.rulebook(RULES)
    world.do("policy", four_eyes=True, **WANG)


def propose(world, type, **fields):
    (alert,) = alerts_of(world.do(type, **{**WANG, **fields}), "change_proposed")
    return alert["change"]


def approve(world, change):
    return world.do("review", change=change, approve=True, by="li", reason="seen")


def effects(world, change):
    return read(world.manager, "proposal", change=change)["proposal"]["effects"]


def breaches(found):
    return [(each["effect"], each["on"], each["rule"], each["group"]) for each in found["breaches"]]


def orders(found):
    return [(each["effect"], each["on"], each["order"]["order"]) for each in found["orders"]]


def test_a_tighter_cap_opens_and_invalidates_and_a_looser_one_closes_and_frees(world):
    world.order("buy", "A", 1000, id="open")
    world.order("buy", "GOV", 1000, id="untouched")
    tighter = propose(world, "rulebook", name="house", text=capped("5%"))

    found = effects(world, tighter)
    outputs = approve(world, tighter)

    assert (breaches(found), orders(found)) == (
        [("opens", TODAY, "issuer", "ACME")],
        [("invalidates", TODAY, "open")],
    )
    (opened,), (invalidated,) = alerts_of(outputs, "breach_"), alerts_of(outputs, "order_")
    assert [found["breaches"][0][name] for name in ("message", "case")] == [opened["message"], None]
    assert found["orders"][0]["blocked_by"] == [
        {"rule": "issuer", "message": invalidated["hits"][0]["message"]}
    ]
    assert found["rulebook"]["rules"][0]["differences"] == [{"field": "max", "was": "10%", "now": "5%"}]

    found = effects(world, propose(world, "rulebook", name="house", text=capped("100%")))
    assert (breaches(found), orders(found)) == (
        [("closes", TODAY, "issuer", "ACME")],
        [("frees", TODAY, "open")],
    )
    assert found["breaches"][0]["case"] == opened["case"]
    assert [each["kind"] for each in found["alerts"]] == ["data_suspect"]


def test_what_would_happen_anyway_is_not_laid_to_the_change(world):
    world.order("buy", "A", 1000)
    world.do("price", prices={"A": 200}, confirm=True)

    found = effects(world, propose(world, "list", name="restricted", entries=["nobody"]))

    assert (found["breaches"], found["orders"], found["judged_on"]) == ([], [], [TODAY])


def test_a_change_for_a_later_day_is_judged_on_its_first_trading_day(world):
    world.order("buy", "A", 1000, id="ends today")
    world.order("buy", "A", 1000, id="lasts", valid_until="2026-03-10")
    change = propose(world, "list", name="restricted", entries=["ACME"], effective="2026-03-07")

    assert orders(effects(world, change)) == [("invalidates", "2026-03-09", "lasts")]
    approve(world, change)
    assert [each["order"] for each in alerts_of(world.do("day", date="2026-03-09"), "order_")] == ["lasts"]


@pytest.mark.parametrize("dated", ["terms", "rule"])
def test_a_limit_that_starts_later_opens_its_breach_then(world, dated):
    if dated == "rule":
        change = propose(world, "rulebook", name="house", text=capped("5%", 'from = "2026-04-01"'))
    else:
        approve(world, propose(world, "rulebook", name="strict", text=capped("5%")))
        terms = {"id": "F", "rulebooks": ["strict"], "inception": "2020-01-06", "effective": "2026-04-01"}
        change = propose(world, "fund", **terms)

    found = effects(world, change)

    assert breaches(found) == [("opens", "2026-04-01", "issuer", "ACME")]
    approve(world, change)
    (opened,) = alerts_of(world.do("day", date="2026-04-01", confirm=True), "breach_opened")
    assert (found["breaches"][0]["cause"], found["breaches"][0]["message"]) == ("active", opened["message"])


def test_a_day_end_rule_opens_its_breach_at_the_close(world):
    text = RULES + '[rules.floor]\nuse = "cash-floor"\nclause = "house 3"\nmin = "20%"\nwarn = "21%"\n'

    (breach,) = effects(world, propose(world, "rulebook", name="house", text=text))["breaches"]

    assert (breach["effect"], breach["rule"], breach["at_close"]) == ("opens", "floor", True)


def test_a_waiver_avoids_a_breach_until_it_ends(world):
    approve(world, propose(world, "rulebook", name="house", text=capped("5%", 'from = "2026-04-01"')))
    waiver = {"id": "w", "fund": "F", "rule": "issuer", "from_": "2026-04-01"}
    change = propose(world, "waiver", **waiver, until="2026-04-08")

    found = effects(world, change)

    assert breaches(found) == [
        ("avoids", "2026-04-01", "issuer", "ACME"),
        ("changes", "2026-04-09", "issuer", "ACME"),
    ]
    assert [found["breaches"][1]["opened"], found["breaches"][1]["otherwise"]["opened"]] == [
        "2026-04-09",
        "2026-04-01",
    ]
    approve(world, change)
    shorter = effects(world, propose(world, "waiver", **waiver, until="2026-04-01"))
    assert breaches(shorter)[0] == ("opens", "2026-04-02", "issuer", "ACME")


def test_a_day_too_far_off_is_named_and_not_judged(world):
    found = effects(
        world, propose(world, "list", name="restricted", entries=["ACME"], effective="9999-12-31")
    )
    assert (found["judged_on"], found["not_judged_from"]) == ([TODAY], "9999-12-31")


@pytest.mark.parametrize(("override", "verdict"), [("issuer", "pass"), ("restricted", "block")])
def test_an_override_shows_the_verdict_that_it_would_get(world, override, verdict):
    world.order("buy", "A", 500_000, id="large", trader="Reviewer 1")
    change = propose(world, "approval", id="a", order="large", approve=True, override=[override])

    found = effects(world, change)

    foreseen, lifted = found["decision"], [hit["rule"] for hit in found["overridden"]["hits"]]
    assert lifted == (["issuer"] if override == "issuer" else [])
    assert foreseen["verdict"] == verdict
    assert foreseen["hits"] == decision_of(approve(world, change))["hits"]
    assert "reviewed_by" not in foreseen


def test_a_resume_frees_the_orders_that_nothing_else_blocks(world):
    world.order("buy", "GOV", 1000, id="clear")
    world.order("buy", "A", 1000, id="banned")
    world.do("list", name="restricted", add=["ACME"])
    world.do("halt", fund="F", **WANG)

    found = effects(world, propose(world, "resume", fund="F"))

    assert orders(found) == [("eases", TODAY, "banned"), ("frees", TODAY, "clear")]


def test_a_corrected_case_shows_its_new_deadline(world):
    world.do("price", prices={"A": 200}, confirm=True)
    change = propose(world, "case", fund="F", rule="issuer", group="ACME", opened="2026-02-02")

    (breach,) = effects(world, change)["breaches"]

    (moved,) = alerts_of(approve(world, change), "deadline_changed")
    assert (breach["effect"], breach["deadline"]) == ("changes", moved["deadline"])
    assert [breach["otherwise"][name] for name in ("opened", "deadline")] == [TODAY, "2026-03-17"]


def test_a_breach_that_stays_open_shows_its_new_limit(world):
    world.do("price", prices={"A": 200}, confirm=True)

    (breach,) = effects(world, propose(world, "rulebook", name="house", text=capped("11%")))["breaches"]

    assert (breach["effect"], breach["otherwise"]["limit"], breach["limit"]) == ("changes", "0.10", "0.11")


def test_each_proposal_is_tried_alone_and_one_that_is_outdated_says_so(world):
    changes = [propose(world, "rulebook", name="house", text=capped(share)) for share in ("5%", "9%", "4%")]

    rows = read(world.manager, "proposals", effects="true")["proposals"]

    assert [(row["change"], len(row["effects"]["breaches"])) for row in rows] == list(
        zip(changes, (1, 0, 1), strict=True)
    )
    approve(world, changes[1])
    rows = read(world.manager, "proposals", effects="true", after=changes[0])["proposals"]
    rejected = world.refuse("review", change=changes[2], approve=True, by="li", reason="seen")
    assert [(row["effects"], row["obstacle"] in rejected) for row in rows] == [(None, True)]
