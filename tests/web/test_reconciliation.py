"""POST /v1/reconciliation."""

import json
from codecs import BOM_UTF8

import pytest

from monitor.engine.replay import Replay
from monitor.engine.views.orders import OrdersAtAMoment
from monitor.model.events import Order
from monitor.web.reconciliation import MAX_STATED_ORDERS, MAX_STATEMENT_BYTES, StatedOrder
from tests.support.events import TODAY, as_bytes, fill, opening, order
from tests.support.server import as_lines
from tests.web.fixtures import approval, in_both_modes, needing_approval
from tests.web.test_reads import another_fund

TOMORROW = "2026-03-04"


def stated(name, quantity=10, filled=0, **fields):
    return order(name, quantity, filled=filled, **fields)


def ask(firm, body, **query):
    return firm.server.request("POST", "/v1/reconciliation", "oms", body, manager=firm.name, **query)


def reconcile(firm, *orders, **query):
    reply = ask(firm, as_lines(orders), **query)
    assert reply.status == 200, reply.body
    return reply.json


def found(answer):
    return {row["order"]: (row["kind"], row["status"], *row["actions"]) for row in answer["differences"]}


def cancel(name, **fields):
    return {"type": "cancel", "order": name, **fields}


@in_both_modes
def test_orders_that_agree_are_only_counted_and_nothing_is_journalled(firm):
    firm.post({"type": "party", "id": "BANK", "aliases": ["某银行"]})
    firm.post(order("a", trader="Li", counterparty="BANK"), fill("f", 4, order="a"))
    firm.post(order("done"), fill("g", order="done"), order("gone"), cancel("gone"), order("no", 10**6))
    firm.post(*needing_approval("h"))
    seq = firm.seq
    spelt_otherwise = {"fund": "f1", "price": "100.00", "trader": "LI", "counterparty": "某银行"}
    answer = reconcile(
        firm,
        stated("a", filled="4", date=TODAY, valid_until=TODAY, **spelt_otherwise),
        {"id": "done", "quantity": 10, "filled": 10},
        stated("h", status="held"),
    )
    assert (answer["stated"], answer["agreed"], answer["differences"], answer["advice"]) == (3, 3, [], {})
    assert answer["seq"] == seq == firm.seq


def test_an_order_that_only_the_oms_has_open_comes_with_what_the_gate_knows(firm):
    firm.post(order("expired"), {"type": "day", "date": TOMORROW})
    firm.post(order("blocked", 10**6), order("cancelled"), cancel("cancelled"), cancel("early"))
    firm.post(order("filled"), fill("f", order="filled"), *needing_approval("held"))
    names = ["expired", "cancelled", "early", "filled", "held", "unknown"]
    answer = reconcile(firm, stated("blocked", 10**6), *map(stated, names))
    assert found(answer) == {
        **{name: ("only_at_oms", name, "withdraw") for name in ["blocked", *names]},
        "early": ("only_at_oms", "cancelled", "withdraw"),
        "filled": ("only_at_oms", "filled", "check_fills"),
    }
    assert set(answer["advice"]) == {"withdraw", "check_fills"}


def test_an_order_that_only_the_gate_has_live_is_found_also_after_an_override(firm):
    firm.post(order("open"), order("awaited"), cancel("awaited", filled=5), order("overridden", 500_000))
    firm.post(approval("yes", "overridden", override=["issuer"]))
    firm.post(*needing_approval("held", side="sell"))
    answer = reconcile(firm)
    assert found(answer) == {
        "open": ("only_at_gate", "open", "cancel"),
        "awaited": ("only_at_gate", "cancelled", "send_fills"),
        "overridden": ("only_at_gate", "open", "cancel"),
        "held": ("only_at_gate", "held", "cancel"),
    }
    listed = {row["order"]: {**row, "decision": None} for row in firm.get("/v1/orders")["orders"]}
    assert {row["order"]: {**row["gate"], "decision": None} for row in answer["differences"]} == listed


@pytest.mark.parametrize(
    ("change", "at_gate", "action"),
    [
        ({"quantity": "12"}, "10", "amend"),
        ({"price": "99.5"}, "100", "amend"),
        ({"valid_until": TOMORROW}, TODAY, "amend"),
        ({"valid_until": "2026-03-02"}, TODAY, "withdraw"),
        ({"filled": "5"}, "4", "send_fills"),
        ({"filled": "3"}, "4", "check_fills"),
        ({"fund": "F2"}, "F1", "withdraw"),
        ({"side": "sell"}, "buy", "withdraw"),
        ({"instrument": "GOV"}, "BOND", "withdraw"),
        ({"counterparty": "BANK"}, None, "withdraw"),
        ({"collateral": [{"instrument": "GOV", "quantity": "1"}]}, [], "withdraw"),
    ],
)
def test_a_field_that_differs_is_given_from_both_sides(firm, change, at_gate, action):
    firm.post(order("a"), fill("f", 4, order="a"))
    answer = reconcile(firm, {**stated("a", filled=4), **change})
    [(name, value)] = change.items()
    assert found(answer) == {"a": ("differs", "open", action)}
    assert answer["differences"][0]["fields"] == {name: {"oms": value, "gate": at_gate}}


def test_every_term_of_an_order_can_be_stated():
    assert set(Order._fields) - set(StatedOrder._fields) == {"expires", "dry_run", "currency"}


def test_an_approval_and_an_invalidation_that_the_oms_missed_are_told(firm):
    firm.post(*needing_approval("h"), approval("yes", "h"), order("g", instrument="GOV"))
    firm.post({"type": "list", "name": "restricted", "entries": ["GOV"]})
    answer = reconcile(firm, stated("h", status="held"), stated("g", instrument="GOV"))
    assert found(answer) == {"h": ("differs", "open", "release")}
    assert answer["invalidated"] == [{"order": "g", "date": TODAY, "rules": ["restricted"]}]


def test_an_id_that_two_days_share_is_told_apart_by_its_date(firm):
    firm.post(order("1"), {"type": "day", "date": TOMORROW}, order("1"))
    answer = reconcile(firm, stated("1", date=TODAY))
    assert [(row["date"], row["status"]) for row in answer["differences"]] == [
        (TODAY, "expired"),
        (TOMORROW, "open"),
    ]


def test_the_orders_of_other_funds_and_traders_are_left_to_their_own_systems(firm):
    firm.post(*another_fund("F2"), order("a", trader="Li"), order("b", trader="Wu"), order("c", fund="F2"))
    assert list(found(reconcile(firm, fund="f1"))) == ["a", "b"]
    assert list(found(reconcile(firm, trader="LI"))) == ["a"]
    assert list(found(reconcile(firm, stated("a", 11), fund="F2", trader="Li"))) == ["a"]
    assert [ask(firm, b"", **query).status for query in ({"fund": "F9"}, {"trader": " "})] == [404, 400]
    assert "did you mean 'fund'" in ask(firm, b"", funds="F1").body.decode()


def test_a_bom_crlf_and_blank_lines_change_nothing(firm):
    firm.post(order("a"))
    lines = [stated("a"), stated("b")]
    saved = BOM_UTF8 + b"\r\n\r\n".join(map(as_bytes, lines)) + b"\r\n"
    assert ask(firm, saved).json == reconcile(firm, *lines)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (stated("a", date=TODAY), "stated twice"),
        (order("b"), "filled"),
        (stated("b", price="a lot"), "price"),
        (stated("b", manager="other"), "of the manager 'other'"),
        ({"orders": [stated("b")]}, "one order a line"),
        (b"[]", "one order a line"),
        (json.dumps(stated("订单"), ensure_ascii=False).encode("gbk"), "UTF-8"),
    ],
)
def test_a_bad_line_is_refused_by_its_number(firm, line, cause):
    firm.post(order("a"))
    reply = ask(firm, as_lines([stated("a"), line]))
    assert reply.status == 400
    assert reply.json["error"].startswith("line 2: ") and cause in reply.json["error"]


def test_the_largest_statement_is_taken_and_a_larger_one_refused(firm):
    lines = [stated(f"{n:064}", date=TODAY, trader="Li") for n in range(MAX_STATED_ORDERS)]
    assert reconcile(firm, *lines)["stated"] == MAX_STATED_ORDERS
    assert ask(firm, as_lines([*lines, stated("more")])).status == 413
    headers = {"Content-Length": MAX_STATEMENT_BYTES + 1}
    assert firm.server.request("POST", "/v1/reconciliation", "oms", headers=headers).status == 413


def test_events_that_are_applied_during_a_comparison_do_not_show_in_it():
    replay = Replay()
    for event in [*opening(), order("a"), order("b")]:
        replay.apply(as_bytes(event))
    moment = OrdersAtAMoment(replay.managers["default"])
    for event in [cancel("a"), fill("f", order="b"), order("c"), {"type": "day", "date": "2026-03-10"}]:
        replay.apply(as_bytes(event))
    live = [(each.order.id, each.status, each.filled) for batch in moment.live(but=()) for each in batch]
    assert (moment.seq, live, moment.find("c", None)) == (8, [("a", "open", 0), ("b", "open", 0)], None)
