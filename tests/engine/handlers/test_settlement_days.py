"""On which day cash moves, and what the bank and gross assets are meanwhile. Sums are in millions."""

import pytest

from monitor.engine import snapshot
from monitor.engine.views.status import fund_status
from tests.engine.settlement import (
    FRI,
    LEVERAGE,
    MON,
    THU,
    WED,
    ask,
    balances,
    contract,
    figures,
    firm,
    most,
    order,
    state,
    trade,
)
from tests.support.world import MILLION, TODAY, YESTERDAY, alerts_of, decision_of, hits


@pytest.fixture
def world():
    world = firm()
    state(world, 100)
    return world


@pytest.mark.parametrize(
    ("facts", "fields", "day"),
    [
        ({"market": "sse"}, {}, WED),
        ({"market": "szse"}, {}, WED),
        ({"market": "interbank"}, {}, TODAY),
        ({"market": "sse"}, {"primary": True}, TODAY),
        ({"market": "sse", "kind": "abs"}, {}, TODAY),
        ({"market": "szse", "kind": "sme_private"}, {}, TODAY),
        ({"market": "sse"}, {"settle_date": TODAY}, TODAY),
        ({"market": "interbank"}, {"settle_date": "2026-03-07"}, "2026-03-07"),
    ],
)
def test_the_day_of_a_trade(world, facts, fields, day):
    world.instrument("X", **facts)
    trade(world, "buy", 30, instrument="X", **fields)
    assert balances(world) == {TODAY: 100, day: 70}


@pytest.mark.parametrize(
    ("market", "maturity", "out", "back"),
    [
        ("interbank", "2026-10-03", "2026-09-30", "2026-10-08"),
        ("interbank", "2026-10-10", "2026-09-30", "2026-10-10"),
        ("sse", "2026-10-01", "2026-10-08", "2026-10-09"),
        ("sse", "2026-10-09", "2026-10-08", "2026-10-12"),
        ("szse", "2026-10-10", "2026-10-08", "2026-10-13"),
    ],
)
def test_a_loan_over_national_day_and_its_make_up_saturday(market, maturity, out, back):
    world = firm(today="2026-09-30")
    state(world, 100, date="2026-09-29")
    trade(world, "reverse_repo", 30, market, maturity=maturity)
    ahead = balances(world)
    assert ahead == {"2026-09-30": 100, out: 70, back: 100}
    for day in ("2026-10-08", "2026-10-09", "2026-10-10", "2026-10-12", "2026-10-13"):
        world.do("day", date=day)
        assert figures(world)[0] == (70 if day < back else 100)


def test_a_pending_flow_follows_a_new_closure(world):
    trade(world, "sell", 30)
    order(world, "buy", 90)
    world.do("calendar", year=2026, holidays=[WED])
    assert balances(world) == {TODAY: 100, THU: 130}
    assert ask(world, "buy", 41)["hits"][0]["on"] == THU


def test_a_calendar_without_workdays_keeps_the_years_and_one_with_none_has_none():
    world = firm(today="2026-10-10")
    state(world, 100, date="2026-10-09")
    world.do("calendar", year=2026, holidays=[])
    assert hits(ask(world, "buy", 1)) == {"market-closed": "block"}
    world.do("calendar", year=2026, holidays=[], workdays=[])
    assert hits(ask(world, "buy", 1)) == {}
    assert "workdays: 2027-01-31 is not in 2026" in world.refuse(
        "calendar", year=2026, holidays=[], workdays=["2027-01-31"]
    )


def test_on_a_workday_an_exchange_order_may_only_shrink_and_nothing_lifts_that():
    world = firm(today="2026-10-09")
    state(world, 100, date="2026-10-08")
    order(world, "buy", 10, id="o", valid_until="2026-10-12")
    (alert,) = alerts_of(world.do("day", date="2026-10-10"), "order_invalidated")
    assert alert["hits"][0]["rule"] == "market-closed"
    assert hits(world.amend("o", quantity=100_001)) == {"market-closed": "block"}
    assert hits(world.amend("o", quantity=99_999)) == {}
    assert "cannot be waived" in world.refuse(
        "waiver", id="w", fund="F", rule="market-closed", from_=TODAY, until="2027-01-01", by="Li", reason="r"
    )


@pytest.mark.parametrize(
    ("own", "day", "is_told"),
    [(None, FRI, False), (THU, THU, False), (YESTERDAY, FRI, True), ("2026-06-02", FRI, True)],
)
def test_a_fill_takes_its_orders_day_unless_it_has_a_sound_one(world, own, day, is_told):
    order(world, "buy", 30, id="o", settle_date=FRI)
    told = alerts_of(world.fill("o", 300_000, settle_date=own), "data_suspect")
    assert balances(world) == {TODAY: 100, day: 70}
    assert [alert["code"] for alert in told] == ["suspect.settle_date"] * is_told


def test_an_orders_day_that_has_passed_counts_for_nothing(world):
    order(world, "buy", 60, id="o", settle_date=TODAY, valid_until=FRI)
    world.do("day", date=WED)
    assert ask(world, "buy", 41, "interbank")["hits"][0]["on"] == THU
    world.fill("o", 600_000)
    assert balances(world) == {WED: 100, THU: 40}


@pytest.mark.parametrize("day", [YESTERDAY, "2026-06-02"])
def test_an_adjustment_that_settles_out_of_range_is_a_reject(world, day):
    reason = world.refuse("adjustment", id="a", fund="F", reason="r", cash=1, settle_date=day)
    assert reason == f"settle_date: {day} is not from {TODAY} to 90 days later"


@pytest.mark.parametrize(
    ("pending", "gross"),
    [
        ([(30, None, "sse"), (-50, None, "sse")], 1020),
        ([(30, None, "sse"), (-50, None, "szse")], 1050),
        ([(30, None, "interbank"), (-50, None, "interbank")], 1050),
        ([(30, None, None), (-50, None, None)], 1050),
        ([(30, THU, "sse"), (-50, THU, "sse")], 1050),
        ([(50, WED, "sse"), (-30, None, "sse")], 1000),
    ],
)
def test_only_one_exchanges_flows_of_the_next_trading_day_are_netted(pending, gross):
    world = firm()
    state(world, 100, date=TODAY, pending=pending)
    assert figures(world) == (100, gross)


def test_flows_join_their_exchanges_net_on_the_day_before_they_are_due():
    world = firm()
    state(world, 100, pending=[(30, THU, "sse"), (-50, THU, "sse")])
    world.do("day", date=WED)
    assert figures(world) == (100, 1020)


def test_a_statement_is_a_repeat_whether_or_not_it_states_the_sum_of_its_flows():
    world = firm()
    state(world, 100, date=TODAY, pending=[(30, WED, None)])
    world.adjust(cash=MILLION)
    assert state(world, 100, date=TODAY, pending=[(30, WED, None)], unsettled=30 * MILLION) == []
    assert figures(world)[0] == 101


def test_a_flow_that_a_statement_has_as_pending_after_its_day_is_told_of():
    (alert,) = alerts_of(state(firm(), 100, pending=[(5, YESTERDAY, None)]), "data_suspect")
    assert alert["code"] == "suspect.pending_past"


@pytest.mark.parametrize("is_next_day", [False, True])
@pytest.mark.parametrize("side", ["buy", "sell", "repo", "reverse_repo"])
def test_a_bust_takes_its_flows_away_even_once_the_contract_has_matured(world, side, is_next_day):
    trade(world, side, 30, id="t", maturity=WED)
    if is_next_day:
        world.do("day", date=WED)
    world.do("bust", id="b", fill="t", date=TODAY)
    assert (list(balances(world).values()), figures(world)) == ([100], (100, 1000))


@pytest.mark.parametrize("is_late", [False, True])
@pytest.mark.parametrize(
    ("held", "settles", "expected"),
    [({}, FRI, {WED: 100, FRI: 70}), ({"GOV.IB": 30}, FRI, {WED: 100}), ({}, TODAY, {WED: 100})],
)
def test_a_new_issue_outlasts_a_statement_that_lacks_it_until_it_is_due(
    world, held, settles, expected, is_late
):
    steps = [
        lambda: trade(world, "buy", 30, "interbank", primary=True, settle_date=settles, date=TODAY),
        lambda: state(world, 100, date=TODAY, held=held),
    ]
    world.do("day", date=WED)
    for step in reversed(steps) if is_late else steps:
        step()
    assert balances(world) == expected


def test_a_new_issue_that_outlasts_a_statement_is_no_difference_and_can_be_busted(world):
    trade(world, "buy", 30, "interbank", id="t", primary=True, settle_date=FRI)
    world.do("day", date=WED)
    assert alerts_of(state(world, 100, date=TODAY), "reconciliation") == []
    world.do("bust", id="b", fill="t", date=TODAY)
    assert balances(world) == {WED: 100}


@pytest.mark.parametrize(("maturity", "violates"), [(THU, False), (MON, True)])
def test_a_fill_violates_cash_only_on_the_days_that_it_lowers(world, maturity, violates):
    world.adjust(cash=-110 * MILLION, settle_date=FRI)
    outputs = trade(world, "reverse_repo", 50, "interbank", maturity=maturity)
    assert ("cash" in [alert["rule"] for alert in alerts_of(outputs, "trade_violation")]) == violates


def test_a_repo_that_is_not_rolled_is_told_of_once_a_day():
    world = firm()
    state(world, 60, contract("repo", 400, TODAY, "sse"))

    def told(event, **fields):
        return [(a["kind"], a["amount"]) for a in alerts_of(world.do(event, **fields)) if "amount" in a]

    assert told("close") == [("cash_ahead", "340000000.00")]
    assert told("close") == told("day", date=WED) == []
    assert told("day", date=THU) == told("close") == [("overdraft", "340000000.00")]


@pytest.mark.parametrize("is_restored", [False, True])
def test_an_upgrade_at_noon_finds_what_is_pending_and_takes_a_roll_as_done(is_restored):
    world = firm()
    world.manager.set_version(1)
    state(world, 60, contract("repo", 300, TODAY, "sse"))
    trade(world, "repo", 300, maturity=WED)
    trade(world, "sell", 40)
    if is_restored:
        world.replay.managers["default"] = snapshot.restore(list(snapshot.capture(world.manager)))
    assert (figures(world), fund_status(world.manager, "F")["cash_ladder"]) == ((100, 1300), [])
    world.manager.set_version(2)
    assert balances(world) == {TODAY: 60, WED: 100}
    assert alerts_of(world.do("close"), "overdraft") == []


@pytest.mark.parametrize("is_restored", [False, True])
def test_after_an_upgrade_at_noon_the_statement_sent_again_rebuilds_the_day(is_restored):
    def morning(version):
        world = firm(LEVERAGE)
        world.manager.set_version(version)
        state(world, 60, *contracts, date=TODAY)
        world.do("day", date=WED)
        trade(world, "repo", 100, maturity=THU)
        return world

    contracts = contract("repo", 560, WED, "sse"), contract("reverse_repo", 50, WED, "szse", id="L")
    upgraded, always = morning(1), morning(2)
    if is_restored:
        upgraded.replay.managers["default"] = snapshot.restore(list(snapshot.capture(upgraded.manager)))
    upgraded.manager.set_version(2)
    state(upgraded, 60, *contracts, date=TODAY)

    for world in (upgraded, always):
        assert (balances(world), most(world, "repo", maturity=THU)) == ({WED: 60, THU: -350}, 460)


@pytest.mark.parametrize("is_late", [False, True])
def test_a_new_issue_comes_back_when_a_corrected_statement_leaves_it_out(world, is_late):
    steps = [
        lambda: trade(world, "buy", 30, "interbank", primary=True, settle_date=FRI, date=TODAY),
        lambda: state(world, 100, date=TODAY, held={"GOV.IB": 30}, pending=[(-30, FRI, None)]),
    ]
    world.do("day", date=WED)
    for step in reversed(steps) if is_late else steps:
        step()
    assert alerts_of(state(world, 100, date=TODAY), "reconciliation") == []
    assert (balances(world), most(world, "sell", "interbank")) == ({WED: 100, FRI: 70}, 30)


def test_a_new_issue_that_has_been_sold_does_not_come_back(world):
    trade(world, "buy", 30, "interbank", primary=True, settle_date=FRI)
    state(world, 100, date=TODAY, held={"GOV.IB": 30}, pending=[(-30, FRI, None)])
    world.do("day", date=WED)
    trade(world, "sell", 30, "interbank", settle_date=FRI)
    state(world, 100, date=WED, pending=[(-30, FRI, None), (30, FRI, None)])
    assert (balances(world), most(world, "sell", "interbank")) == ({WED: 100}, 0)


@pytest.mark.parametrize(("day", "expected"), [(WED, {}), (TODAY, {"invalid": "block"})])
def test_an_amend_may_name_its_orders_day_and_no_other(world, day, expected):
    order(world, "buy", 10, id="o")
    outputs = world.send("amend", id="a", order="o", quantity=1000, settle_date=day)
    assert hits(decision_of(outputs)) == expected


@pytest.mark.parametrize(
    ("fields", "codes"),
    [
        ({"pending": [(5, "2026-05-31", None)]}, []),
        ({"pending": [(5, "2062-03-04", None)]}, ["suspect.pending_far"]),
        ({"total_assets": 1450 * MILLION}, []),
        ({"total_assets": 145_000}, ["suspect.total_assets"]),
    ],
)
def test_a_statements_figure_that_cannot_be_right_is_told_of(fields, codes):
    outputs = state(firm(), 100, contract("repo", 450, MON), **fields)
    assert [alert["code"] for alert in alerts_of(outputs, "data_suspect")] == codes


def test_a_new_issue_that_was_partly_sold_since_comes_back_whole(world):
    trade(world, "buy", 30, "interbank", primary=True, settle_date=FRI)
    state(world, 100, date=TODAY, held={"GOV.IB": 30}, pending=[(-30, FRI, None)])
    world.do("day", date=WED)
    trade(world, "sell", 10, "interbank", settle_date=FRI)
    state(world, 100, date=TODAY)
    assert (balances(world), most(world, "sell", "interbank")) == ({WED: 100, FRI: 80}, 20)
