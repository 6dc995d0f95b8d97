"""Funds' terms, lists, waivers and parties, and the halt after an engine fault."""

import orjson
import pytest

from monitor.engine.manager import Manager
from monitor.model.wire import decode
from monitor.rules.shipped import attachments_for, rulebook_file
from tests.support.world import MILLION, effects_in, hits

WAIVER = {"id": "w", "fund": "F", "from_": "2026-03-03", "until": "2026-03-09", "by": "c", "reason": "agreed"}
TIGHT = '[rules.issuer]\nuse = "issuer"\nclause = "1"\nmax = "5%"'


def test_new_terms_take_effect_on_their_date(world):
    world.rulebook(TIGHT)
    world.fund(rulebooks=["zhaoshang-zhaoxing", "house"], effective="2026-03-04")
    assert world.ask("buy", "X1", 600_000)["verdict"] == "pass"
    world.do("day", date="2026-03-04")
    assert world.ask("buy", "X1", 600_000)["max_quantity"] == "500000"


def test_a_rulebook_that_does_not_validate_leaves_the_old_one(world):
    world.rulebook(TIGHT)
    world.fund(rulebooks=["house"])
    assert "rule 'issuer'" in world.refuse("rulebook", name="house", text=TIGHT.replace("5%", "five"))
    assert world.ask("buy", "X1", 600_000)["max_quantity"] == "500000"


def test_newer_shipped_text_does_not_change_a_rulebook_already_in_use(world):
    event = decode(b'{"type":"fund","id":"G","rulebooks":["zhaoshang-zhaoxing"],"inception":"2020-01-06"}')
    shipped = {**attachments_for(event.fields), rulebook_file("zhaoshang-zhaoxing"): TIGHT}
    assert [output.label for output in world.manager.apply(event, None, None, shipped)] == [
        "change_applied",
        "data_gap",
    ]
    assert world.ask("buy", "X1", 600_000)["verdict"] == "pass"


def test_the_engine_reads_shipped_rulebooks_only_from_what_is_attached():
    event = decode(b'{"type":"fund","id":"G","rulebooks":["zhaoshang-zhaoxing"],"inception":"2020-01-06"}')
    assert [output.label for output in Manager("default").apply(event)] == ["reject", "manager_started"]


def test_a_backdated_list_that_loses_to_a_later_one_is_reported(world):
    world.do("list", name="restricted", entries=[])
    (alert,) = effects_in(world.do("list", name="restricted", entries=["X"], effective="2026-03-02"))
    assert alert["kind"] == "list_ignored"
    assert world.ask("buy", "X1", 1)["verdict"] == "pass"


def test_a_list_whose_name_is_nearly_a_usual_one_is_reported(world):
    (alert,) = effects_in(world.do("list", name="Restricted", entries=["X"]))
    assert (alert["kind"], "restricted meant" in alert["message"]) == ("list_unknown", True)


def test_a_funds_own_pool_hides_the_managers_but_restricted_lists_add_up(world):
    for name in ("pool", "restricted"):
        world.do("list", name=name, entries=["X1"])
        world.do("list", name=name, entries=["Y1"], fund="F")
    assert hits(world.ask("buy", "X1", 1)) == {"pool": "block", "restricted": "block"}
    assert hits(world.ask("buy", "Y1", 1)) == {"restricted": "block"}


@pytest.mark.parametrize(
    ("rule", "cause"),
    [("cash", "cannot be waived"), ("manager-issue", "manager-wide"), ("isuer", "did you mean")],
)
def test_only_a_funds_own_rule_can_be_waived(world, rule, cause):
    assert cause in world.refuse("waiver", **WAIVER, rule=rule)


def test_orders_approved_under_a_waiver_count_when_it_is_ended(world):
    world.value({"GOV": 820 * MILLION}, cash=180 * MILLION)
    world.do("waiver", **WAIVER, rule="issuer")
    assert world.order("buy", "X1", 1_100_000)["verdict"] == "pass"
    world.do("waiver", **{**WAIVER, "from_": "2026-03-01", "until": "2026-03-02"}, rule="issuer")
    assert hits(world.ask("buy", "X2", 1)) == {"issuer": "block"}


def test_a_party_joins_the_issuers_that_its_aliases_name(world):
    world.order("buy", "X1", 600_000)
    world.do("party", id="Group", aliases=["x", "Ｙ"])
    decision = world.ask("buy", "Y1", 500_000)
    assert ([hit["group"] for hit in decision["hits"]], decision["max_quantity"]) == (
        [None, "Group"],
        "400000",
    )
    assert "already stands for" in world.refuse("party", id="Other", name="X")


def test_a_fill_on_which_the_engine_fails_blocks_its_fund_until_compliance_resumes(world):
    world.fund("G")
    world.value({"GOV": 850 * MILLION}, fund="G", cash=150 * MILLION)
    world.order("buy", "X1", 5, id="1")
    outputs = world.manager.refuse(decode(b'{"type":"fill","id":"f","order":"1"}'))
    assert [output.label for output in outputs] == ["reject", "engine_fault"]
    assert orjson.loads(outputs[1].body)["fund"] == "F"
    assert hits(world.ask("sell", "GOV", 1)) == {"reference": "block"}
    assert world.ask("sell", "GOV", 1, fund="G")["verdict"] == "pass"
    world.do("resume", fund="F", by="c", reason="valuation sent again")
    assert world.ask("sell", "GOV", 1)["verdict"] == "pass"


def test_a_price_on_which_the_engine_fails_blocks_every_fund_and_each_can_resume_alone(world):
    world.fund("G")
    world.value({"GOV": 850 * MILLION}, fund="G", cash=150 * MILLION)
    world.manager.refuse(decode(b'{"type":"price"}'))
    world.do("resume", fund="F", by="c", reason="checked")
    assert [world.ask("sell", "GOV", 1, fund=fund)["verdict"] for fund in "FG"] == ["pass", "block"]


def test_an_order_on_which_the_engine_fails_is_blocked_and_stops_no_other(world):
    outputs = world.manager.refuse(decode(b'{"type":"order","id":"1","fund":"F"}'))
    assert [output.label for output in outputs] == ["block", "order_blocked", "reject", "engine_fault"]
    assert world.ask("sell", "GOV", 1)["verdict"] == "pass"
