import asyncio

import orjson
import pytest

from monitor.client import Gate, GateError
from tests.client.test_gate import PATIENT, frozen, gate_to, live_orders
from tests.support.events import TODAY, opening, order
from tests.support.processes import wait_until
from tests.support.rig import Rig
from tests.web.fixtures import Firm, in_both_modes


def basket(name, *orders, **fields):
    return {"type": "basket", "id": name, "date": TODAY, "orders": orders, **fields}


def verdicts(decision):
    return [(each.order, each.verdict) for each in decision.orders]


def cancels_applied(firm):
    return firm.server.metric("pretrade_events_total", manager=firm.name, type="cancel")


@in_both_modes
async def test_a_basket_is_approved_whole_and_a_repeat_gets_the_same_answer(firm):
    heard = asyncio.Queue()
    async with gate_to(firm, on_decision=heard.put_nowait) as gate:
        first = await gate.check(basket("k", order("a"), order("b")))
        assert (first.approved, first.request, first.order) == (True, "k", None)
        assert verdicts(first) == [("a", "pass"), ("b", "pass")]
        assert await gate.check(basket("k", order("a"), order("b"))) == first
        assert await gate.check(order("b", date=TODAY)) == first.orders[1]
        await gate.check(order("last"))
        told = [(await asyncio.wait_for(heard.get(), PATIENT)).request for _ in range(4)]
    assert (told, live_orders(firm)) == (["a", "b", "k", "last"], ["a", "b", "last"])


@in_both_modes
async def test_orders_that_each_fit_are_blocked_together_also_in_a_dry_run(firm):
    orders = order("a", 250_000), order("b", 250_000)
    async with gate_to(firm) as gate:
        alone, tried = await asyncio.gather(
            *(gate.check(basket("k", *each, dry_run=True)) for each in (orders[:1], orders))
        )
        blocked = await gate.check(basket("k", *orders))
    assert (alone.verdict, tried.reasons) == ("pass", blocked.reasons)
    assert (blocked.approved, [each.max_quantity for each in blocked.orders]) == (False, [0, 150_000])
    [reason] = blocked.reasons
    assert reason.startswith("b: ") and "ACME" in reason
    assert live_orders(firm) == []


@in_both_modes
async def test_a_basket_that_is_refused_whole_blocks_each_order_and_takes_no_id(firm):
    orders = [order(f"o{n}", 1) for n in range(1001)]
    async with gate_to(firm) as gate:
        refused = await gate.check(basket("k", *orders))
        assert verdicts(refused) == [(each["id"], "block") for each in orders]
        assert refused.output["hits"][0]["rule"] == "invalid"
        assert len((await gate.check(basket("k", *orders[:1000]))).orders) == 1000
        assert not await gate.check(basket("k", order("other")))
        assert await gate.check(order("other"))


@in_both_modes
@pytest.mark.parametrize("fault", [{"price": -1}, {"id": "a"}, {"id": "k"}], ids=str)
async def test_a_basket_with_an_invalid_order_can_be_corrected_under_its_ids(firm, fault):
    async with gate_to(firm) as gate:
        blocked = await gate.check(basket("k", order("a"), order("b") | fault))
        assert [each.output["hits"][0]["rule"] for each in blocked.orders] == ["basket", "invalid"]
        assert await gate.check(basket("k", order("a"), order("b")))


@in_both_modes
async def test_with_no_answer_every_order_of_a_basket_is_cancelled(firm):
    late = basket("k", order("a"), order("b"), expires="2099-01-01T00:00:00Z")
    async with gate_to(firm) as gate:
        with frozen(firm.server):
            decision = await gate.check(late, timeout=0.3)
        assert (decision.timed_out, verdicts(decision)) == (True, [("a", "block"), ("b", "block")])
        assert await gate.check(late) == decision
        assert await gate.check(order("a", date=TODAY)) == decision.orders[0]
    wait_until(lambda: cancels_applied(firm) == 2, "the cancels")
    assert live_orders(firm) == []


async def test_no_time_out_of_a_basket_cancels_an_order_that_may_be_in_the_market(firm):
    async with gate_to(firm) as gate:
        assert await gate.check(order("a", date=TODAY)) and await gate.check(basket("k", order("b")))
        with frozen(firm.server):
            assert (await gate.check(basket("k", order("b")), timeout=0.1)).timed_out
            taken = await gate.check(basket("k2", order("c"), order("a")), timeout=0.1)
    assert (taken.approved, taken.reasons) == (False, ("The id 'a' was used by an earlier request.",))
    assert (live_orders(firm), cancels_applied(firm)) == (["a", "b"], 0)


async def test_a_basket_that_the_service_did_not_take_leaves_its_ids_free(firm):
    async with Gate.http(firm.server.url, firm.server.tokens["read"], manager=firm.name) as gate:
        for name in ("k", "k2"):
            with pytest.raises(GateError, match="needs the role oms"):
                await gate.check(basket(name, order("a")), timeout=PATIENT)
        assert await gate.check(basket("k", order("a"), dry_run=True), timeout=PATIENT)


@pytest.mark.parametrize("orders", [None, "a", [{"fund": "F1"}], [order(7)], ["a"]], ids=str)
async def test_a_basket_whose_orders_could_not_be_cancelled_is_not_sent(firm, orders):
    async with gate_to(firm) as gate:
        with pytest.raises(ValueError, match="each with text as its id"):
            await gate.check({**basket("k"), "orders": orders})


async def test_a_dry_runs_pass_is_not_taken_for_a_real_order_or_basket_of_its_id(on_kafka, tmp_path):
    firm = Firm(on_kafka)
    passes = list(
        map(orjson.dumps, firm.post(basket("k", order("a"), dry_run=True), order("b", dry_run=True)))
    )
    with Rig(on_kafka.connection, tmp_path) as rig:
        async with gate_to(firm) as gate:
            sent = len(rig.messages("orders"))
            with frozen(on_kafka):
                requests = basket("k", order("a", 10**6)), order("b", 10**6)
                answers = asyncio.gather(*map(gate.check, requests))
                await asyncio.to_thread(wait_until, lambda: len(rig.messages("orders")) == sent + 2, "both")
                rig.put("decisions", passes, key=firm.name)
            assert [each.verdict for each in await answers] == ["block", "block"]


async def test_a_fund_that_observes_approves_and_says_what_it_would_do(firm):
    firm.post({**opening()[4], "mode": "observe"})
    async with gate_to(firm) as gate:
        assert (await gate.check(order("small"))).would is None
        alone = await gate.check(order("a", 500_000))
        whole = await gate.check(basket("k", order("b")))
    for decision in (alone, whole, *whole.orders):
        assert (decision.approved, decision.verdict, decision.would) == (True, "warn", "block")
