import orjson
import pytest

from monitor.engine import snapshot
from monitor.engine.versions import FIRST_VERSION
from monitor.engine.views.explanation import Witness
from monitor.model.wire import decode
from tests.engine.gate.test_judging import everything_in
from tests.support.world import MILLION, World, alerts_of, decision_of, hits, of_type

RULES = """format = 1
[rules.issuer]
use = "issuer"
clause = "1"
[rules.related-party]
use = "related-party"
clause = "2"
[rules.firm]
clause = "3"
value = "credit_bonds"
per = "issuer"
summed_over = "all portfolios"
max = "150,000,000 yuan"
[rules.cross]
clause = "4"
check = "opposite_trade"
across = "manager"
"""


@pytest.fixture
def world():
    world = World()
    world.rulebook(RULES)
    world.instrument("A")
    world.instrument("B")
    world.instrument("REL", issuer="the custodian")
    world.do("list", name="related_parties", entries=["the custodian"])
    for fund in "FG":
        world.fund(fund, ["house"])
        world.value({"GOV": 690 * MILLION, "B": 10 * MILLION}, fund=fund, cash=300 * MILLION)
    return world


def buy(id, quantity=1000, instrument="A", **fields):
    terms = {"fund": "F", "side": "buy", "instrument": instrument, "quantity": quantity, "price": 100}
    return {"id": id, **terms, **fields}


def send(world, *orders, id="k", **fields):
    return world.send("basket", id=id, orders=list(orders), **fields)


def answers(outputs):
    return {each["request"]: (each["verdict"], *hits(each)) for each in of_type(outputs, "decision")}


def sums(world):
    return everything_in(world.manager)[1:4]


def test_a_manager_wide_limit_counts_the_earlier_orders_of_other_funds(world):
    outputs = send(world, buy("a", 800_000), buy("b", 800_000, fund="G"))

    assert answers(outputs) == {"a": ("block", "basket"), "b": ("block", "firm"), "k": ("block",)}
    *orders, whole = of_type(outputs, "decision")
    assert [(each["basket"], each["max_quantity"]) for each in orders] == [("k", "0"), ("k", "700000")]
    assert (whole["order"], whole["orders"], whole["blocked_by"]) == (None, 2, ["b"])
    assert [alert["order"] for alert in alerts_of(outputs, "order_blocked")] == ["a", "b"]


def test_an_order_that_is_blocked_does_not_count_against_the_later_ones(world):
    outputs = send(world, buy("a", 1_100_000), buy("b", 500_000), buy("c", 600_000))

    assert answers(outputs)["b"] == ("block", "basket")
    assert of_type(outputs, "decision")[2]["max_quantity"] == "500000"


def test_sales_crosses_and_collateral_see_the_earlier_orders(world):
    sale = buy("a", 60_000, "B", side="sell")
    repo = {
        "id": "b",
        "fund": "F",
        "side": "repo",
        "quantity": 1000,
        "market": "sse",
        "maturity": "2026-03-10",
    }
    repo["collateral"] = [{"instrument": "B", "quantity": 60_000}]

    assert answers(send(world, sale, repo, id="k1", dry_run=True))["b"] == ("block", "oversell")
    assert answers(send(world, repo, sale, id="k2", dry_run=True))["a"] == ("block", "oversell")
    world.instrument("NEW")
    cross = (buy("a", 1, "NEW"), buy("b", 1, "NEW", fund="G", side="sell"))
    assert "cross" in answers(send(world, *cross))["b"]


def test_a_dry_run_with_the_id_of_an_open_repo_locks_its_collateral_again(world):
    terms = {
        "market": "sse",
        "maturity": "2026-03-10",
        "collateral": [{"instrument": "B", "quantity": 40_000}],
    }
    world.order("repo", None, 1000, id="r", **terms)
    repo = {"id": "r", "fund": "F", "side": "repo", "quantity": 1000, **terms}

    outputs = send(world, repo, buy("s", 20_001, "B", side="sell"), dry_run=True)

    assert of_type(outputs, "decision")[1]["max_quantity"] == "20000"


@pytest.mark.parametrize("last", [buy("z", 2_000_000), buy("z", price=-1), buy("z", instrument="?")])
@pytest.mark.parametrize("dry_run", [False, True])
def test_a_blocked_basket_leaves_no_trace_in_the_sums(world, last, dry_run):
    world.order("buy", "B", 10)
    before = sums(world)

    outputs = send(world, buy("a"), buy("b", fund="G"), buy("c", 10, "B"), last, dry_run=dry_run)

    assert answers(outputs)["k"] == ("block",)
    assert sums(world) == before


def test_an_approved_basket_leaves_the_sums_that_its_orders_would_one_by_one(world):
    orders = [buy("a"), buy("b", fund="G"), buy("c", 10, "B", side="sell")]
    alone = snapshot.restore(snapshot.capture(world.manager))
    together = snapshot.restore(snapshot.capture(world.manager))
    for order in orders:
        alone.apply(decode(orjson.dumps({"type": "order", **order})))
    together.apply(decode(orjson.dumps({"type": "basket", "id": "k", "orders": orders})))

    assert everything_in(together)[1:3] == everything_in(alone)[1:3] != sums(world)[:2]


def test_max_quantity_counts_a_hold_as_a_block(world):
    world.instrument("NOBODY'S", issuer=None)
    world.value({"GOV": 660 * MILLION, "NOBODY'S": 40 * MILLION}, cash=300 * MILLION, date="2026-03-03")
    assert world.ask("buy", "A", 700_000)["verdict"] == "hold"

    assert of_type(send(world, buy("a", 700_000)), "decision")[0]["max_quantity"] == "600000"
    assert answers(send(world, buy("b", 600_000), id="k2"))["k2"] == ("pass",)


@pytest.mark.parametrize(
    ("bad", "field"),
    [
        (buy("b", "many"), "orders[1].quantity"),
        (buy("b", side="buy_open"), "orders[1].side"),
        (buy("b", type="amend"), "orders[1].type"),
        (buy("b", manager="other"), "orders[1].manager"),
        (buy("b", dry_run=True), "orders[1].dry_run"),
        (buy("a"), "orders[1].id"),
        (buy("k"), "orders[1].id"),
        (buy("open"), "orders[1].id"),
        (buy("cancelled early"), "orders[1].id"),
    ],
)
def test_an_invalid_order_blocks_the_basket_and_takes_no_id(world, bad, field):
    world.do("order", **buy("open"))
    world.do("cancel", order="cancelled early")
    before = everything_in(world.manager)[0][1:]

    outputs = send(world, buy("a"), bad)

    assert [tuple(hits(each)) for each in of_type(outputs, "decision")] == [("basket",), ("invalid",), ()]
    assert [reject["field"] for reject in of_type(outputs, "reject")] == [field]
    assert everything_in(world.manager)[0][1:] == before
    assert answers(send(world, buy("a"), buy("b", type="order", manager="default")))["k"] == ("pass",)


@pytest.mark.parametrize(
    ("orders", "field"),
    [
        (None, "orders"),
        ({"id": "a"}, "orders"),
        ([], "orders"),
        ([buy(str(n), 1) for n in range(1001)], "orders"),
        ([buy("a"), "b"], "orders[1]"),
        ([buy("a"), buy(7)], "orders[1].id"),
    ],
)
def test_a_malformed_basket_is_blocked_whole(world, orders, field):
    outputs = world.send("basket", id="k", orders=orders)

    decision = decision_of(outputs)
    assert (decision["request_type"], decision["order"], hits(decision)) == (
        "basket",
        None,
        {"invalid": "block"},
    )
    assert [reject["field"] for reject in of_type(outputs, "reject")] == [field]


@pytest.mark.parametrize(
    "term", [{"trader": "T"}, {"currency": "USD"}, {"fund": "G"}, {"valid_until": "2026-03-09"}]
)
def test_an_orders_term_on_the_basket_itself_is_not_dropped_in_silence(world, term):
    assert world.refuse("basket", id="k", orders=[buy("a")], **term).startswith(next(iter(term)))
    harmless = {"trader": "T", "fund": "f", "currency": "CNY", "counterparty": None, "strategy": "x"}
    assert answers(send(world, buy("a", trader="T", counterparty="C"), **harmless))["k"] == ("pass",)


def test_a_thousand_orders_are_taken(world):
    verdicts = answers(send(world, *(buy(str(n), 1) for n in range(1000))))

    assert (len(verdicts), set(verdicts.values())) == (1001, {("pass",)})


@pytest.mark.parametrize(
    "late", [{"date": "2026-03-02"}, {"expires": "2026-03-03T09:00:00Z", "received": "2026-03-03T09:00:01Z"}]
)
def test_each_order_of_a_stale_basket_is_stale_and_not_remembered(world, late):
    stale = ("block", "stale")

    assert answers(send(world, buy("a"), buy("b"), **late)) == {"a": stale, "b": stale, "k": ("block",)}
    assert answers(send(world, buy("a"), buy("b")))["k"] == ("pass",)


@pytest.mark.parametrize("last", [buy("b"), buy("b", 2_000_000), buy("b", instrument="?")])
def test_a_repeat_gets_every_decision_again_and_nothing_else(world, last):
    first = of_type(send(world, buy("a"), last), "decision")
    world.instrument("?")
    world.replay.managers["default"] = snapshot.restore(snapshot.capture(world.manager))

    assert send(world, buy("a", valid_until="2026-03-03"), last, date="2026-03-03") == first
    assert world.send("order", **buy("a")) == first[:1]
    assert answers(send(world, last, buy("a"))) == {"k": ("block", "invalid")}


def test_a_basket_is_remembered_as_long_as_any_of_its_orders(world):
    orders = (buy("a"), buy("b", valid_until="2026-03-05"))
    first = send(world, *orders, date="2026-03-03")
    for day in ("04", "05", "06", "09"):
        world.do("day", date=f"2026-03-{day}")
        assert send(world, *orders, date="2026-03-03") == first

    world.do("day", date="2026-03-10")
    assert not world.manager.state.blotter.answers


def test_the_repeat_of_an_approved_basket_is_no_pass_once_an_order_of_it_is_cancelled(world):
    send(world, buy("a"), buy("b"))
    world.do("cancel", order="b")

    assert answers(send(world, buy("a"), buy("b"))) == {"k": ("block", "invalid")}


def test_a_restore_withholds_the_repeat_of_a_pass(world):
    send(world, buy("a"), buy("b", fund="G"))
    world.manager.begin_generation(1)
    world.do("resume", by="compliance", reason="checked", fund="F")
    event = decode(orjson.dumps({"type": "basket", "id": "k", "orders": [buy("a"), buy("b", fund="G")]}))
    witness = Witness(world.manager, event, order="a")

    outputs = world.manager.apply(event)

    told = answers([orjson.loads(output.body) for output in outputs])
    assert told == {"a": ("block", "basket"), "b": ("block", "reference"), "k": ("block",)}
    assert [row["rule"] for row in witness.explanation(outputs)["rules"]] == ["basket"]


def test_no_order_of_a_blocked_basket_can_be_overridden(world):
    send(world, buy("a"), buy("b", 2_000_000))

    for order in "ab":
        (reject,) = world.approve(order, override=["issuer", "firm"])
        assert reject["code"] == "approval.in_basket"


def test_a_cancel_of_the_baskets_id_frees_nothing_and_says_so(world):
    send(world, buy("a", 900_000))

    assert [alert["code"] for alert in world.do("cancel", order="k")] == ["suspect.basket_cancel"]
    assert world.ask("buy", "A", 200_000)["max_quantity"] == "100000"


def test_the_first_version_knows_no_basket(world):
    world.manager.set_version(FIRST_VERSION)

    (reject,) = send(world, buy("a"))
    assert reject["field"] == "type"


def explain(world, orders, order):
    event = decode(orjson.dumps({"type": "basket", "id": "k", "orders": orders}))
    witness = Witness(world.manager, event, order=order)
    return witness.explanation(world.manager.apply(event))


def test_an_order_is_explained_with_the_earlier_ones_among_the_open(world):
    world.order("buy", "A", 100_000, id="before")
    orders = [buy("a", 500_000), buy("huge", 5_000_000), buy("b", 500_000), buy("after", 1)]

    explanation = explain(world, orders, "b")

    assert (explanation["type"], explanation["basket"], explanation["verdict"]) == ("order", "k", "block")
    row = explanation["rules"][0]
    assert (row["rule"], row["figures"]["reserved"]) == ("issuer", "60000000.00")
    assert [each["order"] for each in row["open_orders"]] == ["a", "before"]


def test_an_order_that_only_its_basket_blocks_is_explained_so(world):
    rules = explain(world, [buy("a"), buy("b", 2_000_000)], "a")["rules"]

    assert [row["rule"] for row in rules if row["outcome"] != "pass"] == ["basket"]
    assert "issuer" in [row["rule"] for row in rules]


def test_a_rule_that_was_only_observed_is_not_given_as_a_ground(world):
    world.fund("F", ["house"], mode="observe")

    first, second, *_ = explain(world, [buy("a", 1, "REL"), buy("b", 2_000_000, fund="G")], "a")["rules"]

    assert (first["rule"], first["outcome"]) == ("basket", "block")
    assert (second["rule"], second["outcome"], second["code"]) == (
        "related-party",
        "warn",
        "rule.only_observed",
    )


@pytest.mark.parametrize("order", [None, "k"])
def test_a_basket_is_explained_by_the_decisions_on_its_orders(world, order):
    explanation = explain(world, [buy("a"), buy("b", 1, "REL")], order)

    assert (explanation["type"], explanation["rules"]) == ("basket", [])
    assert [hits(each) for each in explanation["orders"]] == [{"basket": "block"}, {"related-party": "block"}]
