"""What the engine says of one request."""

from decimal import Decimal

import orjson
import pytest

from monitor.demo import trading_day
from monitor.engine.manager import Manager
from monitor.engine.versions import ENGINE_VERSION
from monitor.engine.views.explanation import Witness
from monitor.model.messages import Message
from monitor.model.wire import decode
from monitor.rules.rule import DutyRule
from monitor.rules.shipped import attachments_for
from tests.support.commands import HOUSE, world
from tests.support.duties import PAYMENT
from tests.support.world import MILLION, TODAY, YESTERDAY

__all__ = ["world"]


def explanations(events, version=ENGINE_VERSION):
    manager = Manager("default", version)
    for event in map(decode, map(orjson.dumps, events)):
        witness = Witness(manager, event)
        outputs = manager.apply(event, attachments=attachments_for(event.fields))
        if explanation := witness.explanation(outputs):
            yield manager, orjson.loads(orjson.dumps(explanation))


def last(world):
    return list(explanations(world.events))[-1][1]


def row(explanation, rule):
    [found] = [each for each in explanation["rules"] + explanation["not_judged"] if each["rule"] == rule]
    return found


def figures(explanation, rule):
    found = row(explanation, rule)["figures"]
    return [Decimal(found[name]) / MILLION for name in ("held", "reserved", "order", "worst", "headroom")]


def test_a_passed_rule_shows_its_figures_and_the_open_orders_counted(world):
    world.order("buy", "A2", 100_000, id="first")
    world.order("sell", "A", 50_000, id="helps")
    world.order("buy", "A", 200_000)
    explanation = last(world)
    issuer = row(explanation, "issuer")
    assert figures(explanation, "issuer") == [60, 10, 20, 90, 10]
    assert (issuer["outcome"], issuer["group"], issuer["clause"]) == ("pass", "ACME", "house 1")
    assert (issuer["title"], issuer["title_zh"]) == ("One issuer", "单一发行人集中度")
    assert [(order["order"], order["counted"]) for order in issuer["open_orders"]] == [
        ("first", "10000000.00")
    ]
    assert explanation["valuation_date"] == YESTERDAY


def test_the_version_is_that_of_the_rulebook_in_force_at_the_time(world):
    world.order("buy", "A", 1)
    world.rulebook(HOUSE.replace("house 1", "house 9"))
    world.order("buy", "A", 1)
    before, after = (explanation for _, explanation in explanations(world.events))
    assert before["rulebooks"][0]["version"] == row(before, "issuer")["version"]
    assert row(before, "issuer")["version"] != row(after, "issuer")["version"]
    assert (row(before, "issuer")["clause"], row(after, "issuer")["clause"]) == ("house 1", "house 9")


def test_a_manager_wide_rule_lists_the_open_orders_of_other_funds(world):
    world.rulebook(HOUSE + '[rules.share]\nuse = "manager-issue"\nclause = "3"')
    world.fund("G", ["house"])
    world.value({"A": 10 * MILLION}, fund="G", cash=990 * MILLION)
    world.order("buy", "A", 1000, fund="G", id="theirs")
    world.order("buy", "A", 500)
    share = row(last(world), "share")
    assert [share["figures"][name] for name in ("held", "reserved", "order")] == [
        "700000.00",
        "1000.00",
        "500.00",
    ]
    assert [(order["fund"], order["order"]) for order in share["open_orders"]] == [("G", "theirs")]


def test_each_rule_that_did_not_judge_says_why(world):
    later = '[rules.later]\nuse = "issuer"\nclause = "4"\nfrom = 2027-01-01\n'
    world.rulebook(HOUSE + later + '[rules.abs]\nuse = "abs-total"\nclause = "5"')
    world.order("sell", "A", 1000)
    why = {each["rule"]: each["why"] for each in last(world)["not_judged"]}
    assert {"issuer": "not_adverse", "later": "not_in_force", "abs": "not_selected"}.items() <= why.items()


def test_a_waived_rule_keeps_its_figures_and_names_the_waiver(world):
    world.do("waiver", id="w1", fund="F", rule="issuer", from_=TODAY, until=TODAY, by="王", reason="merger")
    assert world.order("buy", "A", 500_000)["verdict"] == "pass"
    explanation = last(world)
    assert row(explanation, "issuer")["why"] == "waived"
    assert figures(explanation, "issuer")[-1] == -10
    assert [(waiver["id"], waiver["by"]) for waiver in explanation["waivers"]] == [("w1", "王")]


def test_an_approval_shows_the_hold_it_lifted_and_the_rule_it_overrode(world):
    world.order("buy", "REL", 1_100_000, id="o")
    world.approve("o", override=["issuer"], by="李", reason="board resolution")
    assert row(last(world), "related")["outcome"] == "hold"
    world.approve("o", override=["issuer"], by="李", reason="board resolution")
    explanation = last(world)
    assert explanation["verdict"] == "pass"
    assert [row(explanation, rule)["why"] for rule in ("issuer", "related")] == ["overridden", "approved"]
    assert "PARENT" in row(explanation, "related")["message"]
    assert explanation["approval"] == {
        **dict.fromkeys(("proposed", "reviewed_by", "review_reason")),
        "approve": True,
        "by": "李",
        "reason": "board resolution",
        "override": ["issuer"],
    }


def test_a_refusal_reaches_no_rule(world):
    world.order("buy", "REL", 1000, id="o")
    world.approve("o", approve=False, reason="too dear")
    explanation = last(world)
    assert [(each["rule"], each["outcome"]) for each in explanation["rules"]] == [("approval", "block")]
    assert {each["why"] for each in explanation["not_judged"]} == {"not_reached"}


def test_an_amend_is_shown_without_its_old_remainder(world):
    world.order("buy", "A", 100_000, id="o")
    world.fill("o", 40_000)
    world.amend("o", quantity=300_000)
    explanation = last(world)
    assert figures(explanation, "issuer") == [64, 0, 26, 90, 10]
    assert row(explanation, "issuer")["open_orders"] == []


def test_an_amend_that_shrinks_the_order_is_judged_by_no_rule(world):
    world.order("buy", "A", 100_000, id="o")
    world.amend("o", quantity=50_000)
    explanation = last(world)
    assert {each["rule"] for each in explanation["rules"]} == {"invalid", "stale", "reference"}
    assert {row(explanation, rule)["why"] for rule in ("issuer", "related", "cash", "book")} == {
        "not_adverse"
    }


def test_an_oversell_counts_open_sales_and_pledges(world):
    world.order("sell", "A", 100_000, id="sale")
    pledge = [{"instrument": "A", "quantity": 200_000}]
    world.order("repo", None, MILLION, id="repo", maturity="2026-03-10", market="sse", collateral=pledge)
    world.order("sell", "A", 300_001)
    oversell = row(last(world), "oversell")
    assert (oversell["outcome"], oversell["figures"]["headroom"]) == ("block", "-1.00")
    assert [order["order"] for order in oversell["open_orders"]] == ["repo", "sale"]


def test_a_missing_fact_blocks_with_that_reason(world):
    world.do("instrument", id="NAMELESS", kind="corporate", market="sse")
    world.ask("buy", "NAMELESS", 10)
    explanation = last(world)
    assert (row(explanation, "issuer")["reason"], explanation["dry_run"]) == ("missing_data", True)


@pytest.mark.parametrize(
    ("fields", "outcomes"),
    [
        ({"price": -1}, {"invalid": "block"}),
        ({"date": YESTERDAY}, {"stale": "block", "invalid": "pass"}),
        ({"instrument": "UNKNOWN"}, {"reference": "block", "invalid": "pass", "stale": "pass"}),
    ],
)
def test_an_order_that_is_stopped_early_reaches_no_rule(world, fields, outcomes):
    world.send(
        "order",
        **{"id": "o", "fund": "F", "side": "buy", "instrument": "A", "quantity": 1, "price": 100, **fields},
    )
    explanation = last(world)
    assert {each["rule"]: each["outcome"] for each in explanation["rules"]} == outcomes
    assert row(explanation, "issuer")["why"] == "not_reached"


def test_a_payment_shows_each_check(world):
    world.do("list", name="senders", entries=["赵"])
    terms = {"purpose": "fees", "payee": "bank", "payee_account": "1", "value_date": TODAY}
    world.send("payment", id="p", fund="F", amount=141 * MILLION, sender="赵", **terms)
    outcomes = {each["rule"]: each["outcome"] for each in last(world)["rules"]}
    assert (outcomes["payment-cash"], outcomes["payment-sender"]) == ("block", "pass")


def test_over_a_whole_day_explanations_agree_with_decisions_and_leave_out_no_rule():
    verdicts = set()
    for manager, explanation in explanations(trading_day()):
        verdicts.add(explanation["verdict"])
        assert_consistent(manager, explanation)
    assert verdicts >= {"pass", "hold", "block"}


def assert_consistent(manager, explanation):
    hits = {(hit["rule"], hit["group"]): hit for hit in explanation["decision"]["hits"]}
    rows = {(each["rule"], each["group"]): each for each in explanation["rules"]}
    objections = {key: each["outcome"] for key, each in rows.items() if each["outcome"] != "pass"}
    assert objections == {key: hit["action"] for key, hit in hits.items()}
    for key, each in rows.items():
        if "value" in hits.get(key, ()):
            assert (each["figures"]["worst"], each["figures"]["base"]) == (
                hits[key]["value"],
                hits[key]["base"],
            )
        if each["figures"] and each["figures"]["kind"] != "delivery":
            counted = sum(Decimal(order["counted"]) for order in each["open_orders"])
            assert abs(counted - Decimal(each["figures"]["reserved"])) <= Decimal("0.01") * len(
                each["open_orders"]
            )
            assert each["outcome"] != "pass" or Decimal(each["figures"]["headroom"]) >= 0
    if explanation["terms"]:
        [fund] = [each for each in manager.state.portfolios.values() if each.name == explanation["fund"]]
        named = {each["rule"] for each in explanation["rules"] + explanation["not_judged"]}
        assert named >= {id_ for id_, rule in fund.rules.items() if not isinstance(rule, DutyRule)}


@pytest.mark.parametrize("version", [1, 2])
def test_each_message_has_its_code_under_any_version(world, version):
    world.do("waiver", id="w", fund="F", rule="related", from_=TODAY, until=TODAY, by="c", reason="agreed")
    world.order("buy", "REL", 2_000_000)
    world.order("buy", "UNKNOWN", 1)
    world.send("payment", **PAYMENT, id="pay", value_date=TODAY)
    coded = set()
    for _, explanation in explanations(world.events, version):
        for each in explanation["rules"] + explanation["not_judged"]:
            assert ("code" in each) == (each["message"] is not None)
            if each["message"]:
                assert rebuilt(each) == each["message"]
                coded.add(each["rule"])
    assert coded == {"issuer", "cash", "related", "reference", "payment-sender"}


def rebuilt(coded):
    args = {name: rebuilt(arg) if isinstance(arg, dict) else arg for name, arg in coded["args"].items()}
    return Message(coded["code"], **args)
