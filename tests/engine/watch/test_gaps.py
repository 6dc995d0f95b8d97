"""Each gap in the data is an alert once, and is in the fund's status until it is mended."""

import pytest

from monitor.engine.views.status import fund_status
from tests.support.world import MILLION, TODAY, YESTERDAY, World, alerts_of

TOMORROW = "2026-03-04"


@pytest.fixture
def world():
    world = World()
    world.do("list", name="counterparties", entries=["Product"])
    world.instrument("X1", issuer="瑞海股份有限公司", maturity="2030-01-01")
    world.fund()
    world.value({"GOV": 850 * MILLION, "X1": 50 * MILLION}, cash=100 * MILLION)
    return world


def told(outputs):
    return [(alert["missing"], *alert["names"]) for alert in alerts_of(outputs, "data_gap")]


def gaps(world, fund="F"):
    """All but `four_eyes`, which has a test of its own."""
    lacks = [gap for gap in fund_status(world.manager, fund)["lacks"] if "message" in gap]
    return [(gap["missing"], gap["of"]) for gap in lacks if gap["missing"] != "four_eyes"]


def assert_stands_and_is_not_told_again(world, *gap):
    assert told(world.do("day", date=TOMORROW)) == []
    assert gaps(world) == [gap]


def test_issuers_that_differ_by_a_legal_suffix_until_they_are_merged(world):
    assert told(world.instrument("X2", issuer="瑞海")) == [("merger", "瑞海", "瑞海股份有限公司")]
    assert told(world.instrument("X3", issuer="瑞海")) == []
    assert told(world.instrument("X4", issuer="瑞海集团有限公司")) == []
    assert_stands_and_is_not_told_again(world, "merger", "瑞海, 瑞海股份有限公司")
    world.do("party", id="瑞海股份有限公司", merges=["瑞海"])
    assert gaps(world) == []


def test_a_ban_that_matches_nothing_until_it_is_known_or_dropped(world):
    entries = ["x1", "瑞海有限公司", "X9", "瑞每"]
    assert told(world.do("list", name="restricted", entries=entries)) == [("listed_name", "X9", "瑞每")]
    assert told(world.do("list", name="restricted", entries=entries)) == []
    assert told(world.do("list", name="pool", entries=["unheard of"])) == []
    assert_stands_and_is_not_told_again(world, "listed_name", "X9, 瑞每")
    world.instrument("X9")
    assert gaps(world) == [("listed_name", "瑞每")]
    world.do("list", name="restricted", entries=entries[:3])
    assert gaps(world) == []


def test_a_ban_that_loses_its_match_is_told_with_the_next_day(world):
    world.do("party", id="P", aliases=["P Group"])
    assert told(world.do("list", name="no_buy", entries=["P Group"])) == []
    world.do("party", id="P")
    assert told(world.do("day", date=TOMORROW)) == [("listed_name", "P Group")]


def test_an_entry_that_a_waiting_version_lacks_even_once_that_is_in_force(world):
    world.do("list", name="restricted", entries=["GOV"])
    world.do("list", name="restricted", entries=[], effective=TOMORROW)
    assert told(world.do("list", name="restricted", entries=["GOV", "X1"])) == [("later_entry", "X1")]
    assert_stands_and_is_not_told_again(world, "later_entry", "X1")
    world.do("list", name="restricted", entries=["X1"])
    assert gaps(world) == []


@pytest.mark.parametrize("mend", [{"entries": ["X1"], "effective": TOMORROW}, {"entries": []}])
def test_that_is_mended_by_the_waiting_version_or_by_taking_the_entry_back(world, mend):
    world.do("list", name="restricted", entries=[], effective=TOMORROW)
    world.do("list", name="restricted", entries=["X1"])
    assert gaps(world) == [("later_entry", "X1")]
    world.do("list", name="restricted", **mend)
    assert gaps(world) == []


def test_skipped_trading_days_until_the_fund_has_a_statement_of_the_last(world):
    assert told(world.do("day", date="2026-03-06")) == [("skipped_days", TOMORROW)]
    assert told(world.do("day", date="2026-03-09")) == []  # A weekend.
    world.value({"GOV": 850 * MILLION, "X1": 50 * MILLION}, cash=100 * MILLION, date=TOMORROW)
    assert gaps(world) == [("skipped_days", TOMORROW)]
    world.value({"GOV": 850 * MILLION, "X1": 50 * MILLION}, cash=100 * MILLION, date="2026-03-05")
    assert gaps(world) == []


def test_a_fund_that_a_manager_wide_sum_leaves_out_until_it_has_a_valuation(world):
    assert told(world.fund("private", ["debang-dexin-lof"], public=False)) == []
    assert told(world.fund("G")) == [("summed_valuation", "G")]
    assert_stands_and_is_not_told_again(world, "summed_valuation", "G")
    world.value({"GOV": MILLION}, fund="G")
    assert gaps(world) == []


@pytest.mark.parametrize("fact", [{"rating": "D"}, {"issuer_rating": "D"}, {"maturity": YESTERDAY}])
def test_a_holding_in_default_until_it_is_marked_illiquid(world, fact):
    assert told(world.do("instrument", id="X1", patch=True, **fact)) == [("illiquid_flag", "X1")]
    assert_stands_and_is_not_told_again(world, "illiquid_flag", "X1")
    world.do("instrument", id="X1", patch=True, illiquid=True)
    assert gaps(world) == []


def test_a_holding_that_is_not_repaid_on_its_day_until_it_is(world):
    assert told(world.do("instrument", id="X1", patch=True, maturity=TODAY)) == []
    assert told(world.do("day", date=TOMORROW)) == [("illiquid_flag", "X1")]
    world.adjust(cash=50 * MILLION, positions=[{"instrument": "X1", "quantity": -500_000}])
    assert gaps(world) == []


def order(world, **fields):
    return world.do("order", id=f"o{len(world.events)}", fund="F", quantity=1000, **fields)


def test_a_primary_bid_with_no_underwriters_until_they_are_sent(world):
    bid = {"side": "buy", "instrument": "X1", "price": 100}
    assert told(order(world, **bid) + order(world, **bid, primary=True, dry_run=True)) == []
    assert told(order(world, **bid | {"instrument": "GOV"}, primary=True)) == []  # No rule would look.
    assert told(order(world, **bid, primary=True)) == [("underwriters", "X1")]
    assert told(order(world, **bid, primary=True)) == []
    assert_stands_and_is_not_told_again(world, "underwriters", "X1")
    world.do("instrument", id="X1", patch=True, underwriters=["A broker"])
    assert gaps(world) == []


def test_a_reverse_repo_with_an_undefined_party_until_it_is_defined(world):
    loan = {
        "side": "reverse_repo",
        "market": "interbank",
        "maturity": "2026-03-10",
        "counterparty": "Product",
    }
    assert told(order(world, **loan) + order(world, **loan)) == [("party", "Product")]
    assert_stands_and_is_not_told_again(world, "party", "Product")
    world.do("party", id="Product")
    assert gaps(world) == []


def test_facts_that_wait_until_their_day_starts(world):
    early = {"cash": 1, "date": TOMORROW, "received": "2026-03-04T07:00:00+08:00"}
    assert told(world.adjust(**early) + world.adjust(**early)) == [("awaited_day", TOMORROW)]
    assert gaps(world) == [("awaited_day", TOMORROW)]
    world.do("day", date=TOMORROW)
    assert gaps(world) == []


def test_a_holding_whose_mark_went_with_a_bust_until_it_has_a_price(world):
    world.instrument("NEW")
    world.do("fill", id="f", fund="F", side="buy", instrument="NEW", quantity=10, price=100)
    world.adjust(positions=[{"instrument": "NEW", "quantity": 10}])
    assert told(world.do("bust", id="b", fill="f")) == [("mark", "NEW")]
    world.do("price", prices={"NEW": 100})
    assert gaps(world) == []


def test_a_gap_that_was_mended_is_told_again_if_it_comes_back_on_a_later_day(world):
    world.do("instrument", id="X1", patch=True, rating="D")
    world.do("instrument", id="X1", patch=True, illiquid=True)
    world.do("day", date=TOMORROW)
    assert told(world.do("instrument", id="X1", patch=True, illiquid=False)) == [("illiquid_flag", "X1")]


def test_four_eyes_being_off_from_the_first_fund_until_they_are_on():
    def is_gap():
        return any(gap["missing"] == "four_eyes" for gap in fund_status(world.manager, "F")["lacks"])

    world = World()
    assert told(world.fund()) == [("four_eyes", "policy")]
    assert told(world.fund()) == []
    assert is_gap()
    world.do("policy", four_eyes=True, by="A", reason="agreed")
    assert not is_gap()
    world.do("day", date=TOMORROW)
    (proposed,) = world.do("policy", four_eyes=False, by="A", reason="agreed")
    turned_off = world.do("review", change=proposed["change"], approve=True, by="B", reason="agreed")
    assert told(turned_off) == [("four_eyes", "policy")]
