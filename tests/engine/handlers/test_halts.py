import pytest

from monitor.engine import snapshot
from tests.support.world import MILLION, World, alerts_of, decision_of, effects_in, hits

SIGNED = {"by": "compliance", "reason": "A runaway program"}
SCOPES = [{}, {"fund": "F"}, {"trader": "Desk One"}, {"fund": "F", "trader": "Desk One"}]


@pytest.fixture
def world():
    world = World()
    world.instrument("A")
    world.instrument("REL", issuer="the custodian")
    world.do("list", name="related_parties", entries=["the custodian"])
    for fund in "FG":
        world.fund(fund)
        world.value({"GOV": 850 * MILLION}, fund=fund, cash=150 * MILLION)
    return world


def is_halted(world, **fields):
    return "halted" in hits(world.ask("buy", "A", 1, **fields))


@pytest.mark.parametrize("scope", SCOPES)
def test_a_halt_blocks_and_tells_of_just_the_orders_that_it_covers(world, scope):
    desks = [(fund, trader) for fund in "FG" for trader in ("ｄｅｓｋ one ", "Desk Two", None)]
    ids = {world.order("buy", "A", 1, fund=fund, trader=who)["order"]: (fund, who) for fund, who in desks}
    covered = [
        (fund, who)
        for fund, who in desks
        if ("fund" not in scope or fund == "F") and ("trader" not in scope or who == desks[0][1])
    ]

    outputs = effects_in(world.do("halt", **scope, **SIGNED))
    world.replay.managers["default"] = snapshot.restore(snapshot.capture(world.manager))

    assert outputs[0]["kind"] == "halt_started"
    assert [ids[alert["order"]] for alert in outputs[1:]] == covered
    assert [(fund, who) for fund, who in desks if is_halted(world, fund=fund, trader=who)] == covered


@pytest.mark.parametrize("lifted", SCOPES)
@pytest.mark.parametrize("halted", SCOPES)
def test_only_the_same_fund_and_trader_lift_it_and_any_other_resume_says_that_it_stays(world, halted, lifted):
    world.do("halt", **halted, **SIGNED)

    (alert,) = effects_in(world.do("resume", **lifted, **SIGNED))

    assert alert["code"] == ("halt.lifted" if halted == lifted else "suspect.halt_stays")
    assert is_halted(world, trader="Desk One") == (halted != lifted)


def test_a_halt_of_everything_covers_a_later_fund_and_lasts_over_the_day(world):
    world.order("buy", "A", 1, valid_until="2026-03-05")
    world.do("halt", **SIGNED)
    world.fund("LATE")
    world.value({"GOV": 850 * MILLION}, fund="LATE", cash=150 * MILLION)

    assert not alerts_of(world.do("day", date="2026-03-04"), "order_")
    assert is_halted(world, fund="LATE")


def test_a_repeated_halt_does_nothing_and_a_later_one_tells_again(world):
    world.order("buy", "A", 1)
    world.do("halt", **SIGNED)
    assert [alert["unchanged"] for alert in world.do("halt", **SIGNED)] == [True]
    world.do("resume", **SIGNED)

    assert len(alerts_of(world.do("halt", **SIGNED), "order_invalidated")) == 1


def test_other_hits_are_reported_beside_it_and_nothing_lifts_it(world):
    world.order("buy", "REL", 1, id="held")
    world.do("halt", fund="f", **SIGNED)

    decision = world.order("buy", "A", 1_010_000, id="big")

    assert (hits(decision)["halted"], hits(decision)["issuer"], decision["max_quantity"]) == (
        "block",
        "block",
        "0",
    )
    assert world.approve("big", override=["halted"])[0]["code"] == "approval.fixed_check"
    assert "halted" in hits(decision_of(world.approve("big", override=["issuer"])))
    assert hits(decision_of(world.approve("held"))) == {"halted": "block"}
    dates = {"from_": "2026-03-03", "until": "2026-03-04"}
    assert "cannot be waived" in world.refuse("waiver", id="w", fund="F", rule="halted", **dates, **SIGNED)


def test_an_open_order_can_shrink_but_not_last_longer(world):
    world.order("buy", "A", 100, id="o")
    world.do("halt", **SIGNED)

    assert world.amend("o", quantity=50)["verdict"] == "pass"
    assert hits(world.amend("o", valid_until="2026-03-04")) == {"halted": "block"}


def test_a_name_that_may_be_misspelt_is_not_taken_in_silence(world):
    world.order("buy", "A", 1, trader="Desk One")

    assert "not a known fund" in world.refuse("halt", fund="FF", **SIGNED)
    assert "funds" in world.refuse("halt", funds="F", **SIGNED)
    assert not alerts_of(world.do("halt", trader="desk one", **SIGNED), "data_suspect")
    (doubt,) = alerts_of(world.do("halt", trader="Desk Once", **SIGNED), "data_suspect")
    assert doubt["code"] == "suspect.halt_unknown_trader"
