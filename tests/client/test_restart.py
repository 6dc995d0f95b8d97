"""The restart procedure of docs/oms.md, followed step by step."""

import pytest

from monitor.client import Gate, GateError
from tests.client.test_gate import PATIENT, gate_to
from tests.support.events import TODAY, fill, order, probe
from tests.web.fixtures import Firm, approval, in_both_modes, needing_approval


def http_gate(firm):
    return Gate.http(firm.server.url, firm.server.tokens["oms"], manager=firm.name, timeout=PATIENT)


def mine(name, quantity=1000, **fields):
    return order(name, quantity, date=TODAY, trader="Li", **fields)


def cancel(name, filled=0):
    return {"type": "cancel", "order": name, "date": TODAY, "filled": filled}


@in_both_modes
async def test_the_procedure_brings_the_two_sides_into_step(firm):
    firm.post(*map(mine, ["alike", "fill lost", "amend lost", "cancel lost", "unanswered"]))
    firm.post(order("of another system", trader="Wu"))
    firm.post(*needing_approval("released", date=TODAY, trader="Li"), approval("yes", "released"))
    firm.post({"type": "list", "name": "related_parties", "entries": []})
    fills = {"fill lost": fill("f", 400, order="fill lost", date=TODAY)}
    book = {
        "alike": mine("alike", filled=0),
        "fill lost": mine("fill lost", filled=400),
        "amend lost": mine("amend lost", 600, filled=0),
        "released": mine("released", 10, filled=0, status="held"),
        "never arrived": mine("never arrived", filled=0),
    }

    async with gate_to(firm) as gate, http_gate(firm) as http:

        async def compare():
            await gate.check(probe("all is applied"))
            return await http.reconcile(book.values(), traders=["Li"])

        await gate.send(cancel("unanswered"))
        first = await compare()
        for each in first.differences:
            name = each.order
            match each.actions:
                case ("send_fills",):
                    await gate.send(fills[name])
                case ("amend",):
                    ours = {field: values["oms"] for field, values in each.fields.items()}
                    assert await gate.check({"type": "amend", "id": "m", "order": name, **ours})
                case ("release",):
                    book[name]["status"] = "open"
                case ("withdraw",) | ("cancel",):
                    book.pop(name, None)
                    await gate.send(cancel(name))
        second = await compare()
        reserved = {row["order"]: row["reserved"] for row in await http.live_orders(status="open")}

    assert {each.order: each.actions for each in first.differences} == {
        "fill lost": ("send_fills",),
        "amend lost": ("amend",),
        "released": ("release",),
        "never arrived": ("withdraw",),
        "cancel lost": ("cancel",),
    }
    assert "fills" in first.differences[0].advice[0]
    assert (second.differences, second.agreed, second.seq) == ((), 4, firm.seq)
    assert reserved == {
        "alike": "1000",
        "fill lost": "600",
        "amend lost": "600",
        "released": "10",
        "of another system": "10",
    }


async def test_an_overridden_block_is_reserved_unless_it_was_cancelled_first(firm):
    firm.post(mine("a", 500_000), mine("b", 500_000), cancel("b"))
    firm.post(*(approval(f"yes {name}", name, override=["issuer"]) for name in "ab"))
    async with http_gate(firm) as gate:
        assert [(row["order"], row["reserved"]) for row in await gate.live_orders()] == [("a", "500000")]


async def test_a_halt_that_came_meanwhile_is_learnt_of(firm):
    firm.post(mine("a"), {"type": "halt", "reason": "an inquiry", "trader": "Li"})
    async with http_gate(firm) as gate:
        answer = await gate.reconcile([mine("a", filled=0)])
    assert answer.invalidated == ({"order": "a", "date": TODAY, "rules": ["halted"]},)


async def test_live_orders_come_from_every_page(firm, monkeypatch):
    monkeypatch.setattr("monitor.client.gate._PAGE_ROWS", 2)
    firm.post(*map(mine, "edcba"))
    async with http_gate(firm) as gate:
        assert [row["order"] for row in await gate.live_orders(fund="F1")] == list("abcde")


async def test_a_scope_that_would_be_taken_for_all_and_a_bad_order_are_refused(firm):
    async with http_gate(firm) as gate:
        for scope in ({"funds": []}, {"traders": "Li"}):
            with pytest.raises(ValueError, match="one or more names"):
                await gate.reconcile([], **scope)
        with pytest.raises(GateError, match="line 1: filled"):
            await gate.reconcile([mine("a")])


async def test_a_gate_on_kafka_says_to_ask_over_http(on_kafka):
    async with gate_to(Firm(on_kafka)) as gate:
        for call in (gate.reconcile([]), gate.live_orders()):
            with pytest.raises(GateError, match=r"ask through Gate\.http"):
                await call
