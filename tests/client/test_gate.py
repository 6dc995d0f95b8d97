import asyncio
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from decimal import Decimal

import orjson
import pytest

from monitor.client import Gate, GateError
from monitor.model.event_types import EVENT_TYPES
from tests.support.events import TODAY, fill, order
from tests.support.processes import wait_until
from tests.support.rig import Rig
from tests.support.server import Server
from tests.web.fixtures import Firm, approval, in_both_modes, needing_approval
from tests.web.signatures import FOUR_EYES, review

PATIENT = 90
PAYEE = {"payee": "the registrar", "payee_account": "1", "purpose": "redemption", "sender": "ops"}
PAYMENT = {"type": "payment", "id": "p", "fund": "F1", "amount": 10**10, "value_date": TODAY, **PAYEE}


def gate_to(firm, **options):
    """Over Kafka, if the service is on it."""
    server, options = firm.server, {"manager": firm.name, "timeout": PATIENT, **options}
    if "broker" in server.settings:
        return Gate.kafka(server.connection, **options)
    return Gate.http(server.url, server.tokens["oms"], **options)


@contextmanager
def frozen(server):
    server.process.send_signal(signal.SIGSTOP)
    os.waitpid(server.process.pid, os.WUNTRACED)
    try:
        yield
    finally:
        server.process.send_signal(signal.SIGCONT)


def live_orders(firm):
    return [row["order"] for row in firm.get("/v1/orders")["orders"]]


@in_both_modes
async def test_an_order_passes_is_filled_and_leaves_less_room_for_the_next(firm):
    async with gate_to(firm) as gate:
        assert await gate.check(order("a", Decimal("1E+5"), date=TODAY))
        await gate.send(fill("f", 100_000, order="a"))
        blocked = await gate.check(order("b", 400_000))
    assert (bool(blocked), blocked.verdict, blocked.max_quantity) == (False, "block", 300_000)
    assert "ACME" in blocked.reasons[0]
    assert live_orders(firm) == []


@in_both_modes
async def test_checks_at_once_each_get_their_own_answer(firm):
    async with gate_to(firm) as gate:
        what_ifs = [gate.check(order("same", size, dry_run=True)) for size in (1, 10**6)]
        decisions = await asyncio.gather(*what_ifs, *(gate.check(order(f"o{n}")) for n in range(50)))
    assert [each.verdict for each in decisions[:2]] == ["pass", "block"]
    assert [each.request for each in decisions[2:]] == [f"o{n}" for n in range(50)]


@in_both_modes
async def test_a_listener_hears_each_decision_once_and_so_learns_of_an_approval(firm):
    heard = asyncio.Queue()
    related, held = needing_approval("a")
    firm.post(related)
    async with gate_to(firm, on_decision=heard.put_nowait) as gate:
        first = await gate.check(held)
        assert (first.verdict, first.approved) == ("hold", False)
        assert await gate.check(held) == first
        firm.post(order("what-if", dry_run=True), approval("yes", "a"), role="compliance")
        decisions = [await asyncio.wait_for(heard.get(), PATIENT) for _ in range(2)]
    assert [(each.request, each.order, each.approved) for each in decisions] == [
        ("a", "a", False),
        ("yes", "a", True),
    ]


@in_both_modes
async def test_under_four_eyes_a_listener_hears_of_an_override_only_at_its_review(firm):
    heard = asyncio.Queue()
    firm.post(FOUR_EYES)
    async with gate_to(firm, on_decision=heard.put_nowait) as gate:
        assert not await gate.check(order("big", 500_000))
        [proposed] = firm.post(approval("yes", "big", override=["issuer"]), role="compliance")
        assert await gate.check(order("meanwhile", instrument="GOV"))
        firm.post(review(proposed), role="colleague")
        *before, last = [await asyncio.wait_for(heard.get(), PATIENT) for _ in range(3)]
    assert [each.request for each in before] == ["big", "meanwhile"]
    assert (last.request, last.order, last.approved) == ("yes", "big", True)


@in_both_modes
@pytest.mark.parametrize("expires", [{}, {"expires": "2099-01-01T00:00:00Z"}], ids=["expiring", "lasting"])
async def test_with_no_answer_in_time_an_order_is_blocked_and_nothing_stays_reserved(firm, expires):
    async with gate_to(firm) as gate:
        with frozen(firm.server):
            decision = await gate.check(order("late", date=TODAY, **expires), timeout=0.3)
        assert (decision.approved, decision.timed_out) == (False, True)
        assert await gate.check(order("late", date=TODAY, **expires)) == decision
    wait_until(
        lambda: firm.server.metric("pretrade_events_total", manager=firm.name, type="cancel"), "the cancel"
    )
    assert live_orders(firm) == []


async def test_a_caller_that_stops_waiting_cancels_too(firm):
    async with gate_to(firm) as gate:
        with frozen(firm.server), pytest.raises(TimeoutError):
            await asyncio.wait_for(gate.check(order("a")), 0.3)
    assert firm.server.metric("pretrade_events_total", manager=firm.name, type="cancel") == 1
    assert live_orders(firm) == []


async def test_a_time_out_never_cancels_an_earlier_days_order_of_the_same_id(firm):
    async with gate_to(firm) as gate:
        assert await gate.check(order("long", date=TODAY, valid_until="2026-03-04"))
        assert await gate.check(order("extended", date=TODAY))
        longer = {"type": "amend", "id": "m", "order": "extended", "valid_until": "2026-03-04", "date": TODAY}
        assert await gate.check(longer)
        firm.post({"type": "day", "date": "2026-03-04"})
        again = [order("long", 5, date="2026-03-04"), order("extended", 5), order("new", 5)]
        with frozen(firm.server):
            await gate.check(again[0], timeout=0.3)
            await gate.check(
                {"type": "basket", "id": "k", "date": "2026-03-04", "orders": again[1:]}, timeout=0.3
            )
    assert live_orders(firm) == ["extended", "long"]


@pytest.mark.parametrize("learns_by", ["asking", "reconciling", "listing"])
async def test_a_gate_spares_each_overnight_order_that_it_has_learnt_of_also_undated(firm, learns_by):
    overnight = order("7", valid_until="2026-03-05")
    async with gate_to(firm) as gate:
        if learns_by == "asking":
            await gate.check({**overnight, "date": TODAY})
        else:
            firm.post(overnight)
        firm.post({"type": "day", "date": "2026-03-04"})
        if learns_by == "reconciling":
            await gate.reconcile([{**overnight, "filled": 0}])
        elif learns_by == "listing":
            await gate.live_orders()
        with frozen(firm.server):
            assert (await gate.check(order("7", 5), timeout=0.3)).timed_out
    assert live_orders(firm) == ["7"]


async def test_a_time_out_never_cancels_the_repeat_of_an_order_that_has_expired(firm):
    firm.post(order("a"))
    async with gate_to(firm) as gate:
        with frozen(firm.server):
            assert (await gate.check(order("a", expires="2020-01-01T00:00:00Z"), timeout=0.3)).timed_out
    assert live_orders(firm) == ["a"]


async def test_a_time_out_never_cancels_an_order_that_may_be_in_the_market(firm):
    async with gate_to(firm) as gate:
        assert await gate.check(order("a"))
        with frozen(firm.server):
            for request in (order("a"), {"type": "amend", "id": "more", "order": "a", "quantity": 20}):
                assert (await gate.check(request, timeout=0.1)).timed_out
    assert live_orders(firm) == ["a"]


async def test_an_old_decision_published_again_is_not_taken_for_a_new_order_of_its_id(on_kafka, tmp_path):
    firm = Firm(on_kafka)
    with Rig(on_kafka.connection, tmp_path) as rig:
        async with gate_to(firm) as gate:

            async def check_while_it_comes_again(request):
                sent = len(rig.messages("orders"))
                with frozen(on_kafka):
                    answer = asyncio.create_task(gate.check(request))
                    await asyncio.to_thread(
                        wait_until, lambda: len(rig.messages("orders")) > sent, "the order"
                    )
                    rig.put("decisions", [orjson.dumps(passed.output)], key=firm.name)
                return await answer

            passed = await gate.check(order("1", date=TODAY))
            assert not await check_while_it_comes_again(order("1", 10**6, date=TODAY))
            firm.post({"type": "day", "date": "2026-03-04"})
            assert not await check_while_it_comes_again(order("1", 10**6, date="2026-03-04"))


async def test_a_check_rides_out_a_restart_and_a_cancel_that_never_left_is_reported(tmp_path):
    with Server(tmp_path) as server:
        firm = Firm(server)
        async with gate_to(firm) as gate:
            server.kill()
            answer = asyncio.create_task(gate.check(order("a")))
            await asyncio.to_thread(server.start)
            assert await answer
        with pytest.raises(GateError, match="still need a cancel: 'b'"):
            async with gate_to(firm, timeout=0.2) as gate:
                server.kill()
                decision = await gate.check(order("b"))
    assert not decision and decision.timed_out


async def test_a_wrong_token_or_role_or_a_rejected_fill_raises(firm):
    with pytest.raises(GateError, match="401"):
        await Gate.http(firm.server.url, "wrong").__aenter__()
    async with Gate.http(firm.server.url, firm.server.tokens["read"], timeout=PATIENT) as gate:
        with pytest.raises(GateError, match="needs the role oms"):
            await gate.check(order("a"))
    async with gate_to(firm) as gate:
        with pytest.raises(GateError, match="rejected: fund"):
            await gate.send(fill("f", fund="F9"))


async def test_a_what_if_of_an_amend_is_refused_and_changes_nothing(firm):
    async with gate_to(firm) as gate:
        assert await gate.check(order("a", 10))
        with pytest.raises(ValueError, match="amend cannot be a dry_run"):
            await gate.check({"type": "amend", "id": "more", "order": "a", "quantity": 20, "dry_run": True})
    assert [row["quantity"] for row in firm.get("/v1/orders")["orders"]] == ["10"]


@pytest.mark.parametrize("number", [float("nan"), float("-inf"), Decimal("NaN"), Decimal("sNaN")], ids=str)
async def test_a_number_that_is_not_finite_is_refused_by_its_field_and_nothing_is_sent(firm, number):
    before = firm.seq
    async with gate_to(firm) as gate:
        with pytest.raises(ValueError, match=r"collateral\[0\].quantity must be a finite number"):
            await gate.check(order("a", collateral=[{"instrument": "GOV", "quantity": number}]))
        with pytest.raises(ValueError, match="filled must be a finite number"):
            await gate.send({"type": "cancel", "order": "a", "filled": number})
    assert firm.seq == before


async def test_check_takes_only_requests_and_send_only_what_an_oms_reports(firm):
    async with gate_to(firm) as gate:
        with pytest.raises(ValueError, match="one of: order, basket, amend, payment, distribution"):
            await gate.check(approval("yes", "a"))
        with pytest.raises(ValueError, match="needs text as its id"):
            await gate.check(order(7))
        for event in (order("a"), {"type": "close"}, {"type": ["fill"]}):
            with pytest.raises(ValueError, match="one of: cancel, fill, bust"):
                await gate.send(event)


async def test_a_request_that_is_added_to_the_table_is_sent_with_no_other_change(firm, monkeypatch):
    monkeypatch.setitem(EVENT_TYPES, "swap", EVENT_TYPES["payment"]._replace(name="swap"))
    async with gate_to(firm) as gate:
        # The service, in its own process, still has the table as it was.
        with pytest.raises(GateError, match="'swap' is not a type of event"):
            await gate.check({**PAYMENT, "type": "swap"})


async def test_what_ifs_do_not_make_the_gate_forget_an_order(firm, monkeypatch):
    monkeypatch.setattr("monitor.client.gate.REMEMBERED_REQUESTS", 1)
    async with gate_to(firm) as gate:
        first = await gate.check(order("a"))
        await gate.check(order("w", dry_run=True))
        assert await gate.check(order("a")) == first


def test_importing_the_client_loads_no_transport_and_no_engine():
    code = "import sys, monitor.client; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"aiohttp", "aiokafka", "faust", "monitor.engine"} & set(loaded)


@in_both_modes
async def test_a_payment_is_checked_like_an_order(firm):
    async with gate_to(firm) as gate:
        decision = await gate.check(PAYMENT)
    assert "payment-cash" in [hit["rule"] for hit in decision.output["hits"]] and not decision


async def test_a_payment_that_times_out_is_withdrawn_and_frees_its_cash(firm):
    firm.post({"type": "list", "name": "senders", "entries": ["ops"]})
    payment = {**PAYMENT, "amount": firm.get("/v1/funds/F1")["cash"]}
    async with gate_to(firm) as gate:
        with frozen(firm.server):
            assert (await gate.check(payment, timeout=0.1)).timed_out
    assert firm.server.metric("pretrade_events_total", manager=firm.name, type="cancel") == 1
    assert firm.post({**payment, "id": "again"})[0]["verdict"] != "block"


@in_both_modes
async def test_an_order_that_was_turned_away_can_be_corrected_under_its_id(firm):
    async with gate_to(firm) as gate:
        assert not await gate.check(order("a", instrument="MISSPELT"))
        assert await gate.check(order("a"), timeout=10)


async def test_another_try_of_an_order_that_was_turned_away_expires_later(firm):
    async with gate_to(firm) as gate:
        for _ in range(2):
            assert not await gate.check(order("a", -1))
    first, second = firm.get("/v1/outputs", topics="rejects")["outputs"]
    assert first["event"]["expires"] < second["event"]["expires"]
