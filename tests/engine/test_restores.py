"""What a restore does to a manager: its ids, its requests, and the facts that are sent again."""

import orjson
import pytest

from monitor.engine import snapshot
from monitor.engine.manager import Manager
from monitor.engine.partition import Partition
from monitor.engine.views.explanation import Witness
from monitor.engine.views.status import fund_status
from monitor.engine.views.summaries import manager_summary
from monitor.model import journal, wire
from monitor.model.errors import UserError
from monitor.model.journal import LOADED, RESTORED, Mark
from monitor.model.messages.chinese import in_chinese
from monitor.model.output_ids import Generation, generation_in, order_of_id
from monitor.service.backend import LAST_PLACE, Cursor, cursor_text, position_of, read_cursor
from tests.support import duties
from tests.support.commands import world
from tests.support.events import entry, opening, order
from tests.support.world import MILLION, TODAY, alerts_of, decision_of, hits

__all__ = ["world"]

RESTORE = wire.decode(b'{"type":"restore"}')
TOMORROW = "2026-03-04"


def restore(world, generation=7):
    outputs = world.manager.apply(RESTORE, attachments={RESTORED: str(generation)})
    return [orjson.loads(output.body) for output in outputs]


def resume(world, **fields):
    world.do("resume", by="compliance", reason="the books agree", **fields)


def is_withheld(decision):
    return [(hit["action"], hit["code"]) for hit in decision["hits"]] == [("block", "reference.restored")]


def room(world):
    return int(world.ask("buy", "A", 900_000)["max_quantity"])


def test_a_restore_tells_compliance_and_the_desk_under_new_ids(world):
    before = world.order("buy", "A", 1000, id="working")
    world.order("buy", "A", 1000, id="done")
    world.fill("done", 1000)
    seq = world.manager.seq

    told, invalidated = restore(world)

    assert before["id"] == f"default:{before['seq']}:0"
    assert (told["id"], told["kind"], told["generation"]) == (f"default:g7:{seq + 1}:0", "restored", 7)
    assert f"up to event {seq}" in told["message"]
    assert (invalidated["kind"], invalidated["order"]) == ("order_invalidated", "working")
    assert manager_summary(world.manager)[-2:] == (7, 1)
    assert fund_status(world.manager, "F")["lacks"][0]["missing"] == "resume"
    assert "合规部门" in in_chinese(told) and "合规部门" in in_chinese(invalidated["hits"][0])


def test_no_request_gets_round_the_block_and_each_works_after_the_resume(world):
    passed = world.order("buy", "A", 1000, id="open")
    amended = world.amend("open", id="more", quantity=2000)
    assert world.order("buy", "REL", 1000, id="held")["verdict"] == "hold"
    assert world.order("buy", "REL", 1000, id="let")["verdict"] == "hold"
    approved = decision_of(world.approve("let", id="yes"))
    blocked = world.order("buy", "A", 900_000, id="big")
    restore(world)

    def ask_all():
        return [
            world.order("buy", "A", 1000, id="open"),
            world.amend("open", id="more", quantity=2000),
            decision_of(world.approve("let", id="yes")),
            world.order("sell", "A", 1000, id="new"),
            world.ask("buy", "A", 1000),
            world.amend("open", id="still-more", quantity=3000),
            decision_of(world.approve("held", id="late")),
            decision_of(world.approve("big", id="override", override=["issuer"])),
        ]

    assert all(map(is_withheld, ask_all()))
    assert world.order("buy", "A", 900_000, id="big") == blocked
    resume(world)
    answers = ask_all()
    assert answers[:3] == [passed, amended, approved]
    assert all(each["verdict"] != "block" and ":g7:" in each["id"] for each in answers[3:])


def test_a_payment_and_its_repeat_wait_for_the_resume():
    world = duties.fund()
    first = duties.pay(world, id="p1")
    restore(world)
    assert is_withheld(duties.pay(world, id="p1")) and is_withheld(duties.pay(world, id="p2"))
    resume(world)
    assert duties.pay(world, id="p1") == first and duties.pay(world, id="p2")["verdict"] == first["verdict"]


def test_a_withheld_repeat_is_explained_by_the_restore(world):
    world.order("buy", "A", 1000, id="open")
    event = wire.decode(orjson.dumps(world.events[-1]))
    restore(world)
    witness = Witness(world.manager, event)
    explanation = witness.explanation(world.manager.apply(event))
    assert not explanation["repeat"] and explanation["rules"][0]["code"] == "reference.restored"


def test_a_resume_lifts_only_what_it_names(world):
    restore(world)
    world.do("resume", by="compliance", reason="he is back", trader="Li")
    assert is_withheld(world.ask("buy", "A", 1))
    resume(world, fund="F")
    world.fund("LATE", rulebooks=["house"])
    world.value({"GOV": 900 * MILLION}, fund="LATE", cash=100 * MILLION)
    assert world.ask("buy", "A", 1)["verdict"] == "pass"
    assert is_withheld(world.ask("buy", "A", 1, fund="LATE"))
    restore(world, 8)
    assert is_withheld(world.ask("buy", "A", 1))
    resume(world)
    assert manager_summary(world.manager).halted_funds == 0


def test_a_sender_cannot_begin_a_generation(world):
    assert "restore" in world.refuse("restore", generation=9) and world.manager.generation == 0


def test_a_lost_fill_takes_its_terms_from_the_order_that_is_sent_again(world):
    restore(world)
    late = {"expires": f"{TODAY}T02:00:02Z", "received": f"{TODAY}T05:00:00Z"}
    assert hits(world.order("buy", "A", 300_000, id="lost", **late)) == {"stale": "block"}
    [violation] = alerts_of(world.fill("lost", 200_000), "trade_violation")
    assert violation["code"] == "fill.order_lost"
    resume(world)
    world.fill("lost", 100_000)
    assert room(world) == 100_000
    assert world.order("buy", "A", 1000, id="lost")["verdict"] == "pass"  # Its id is still free.


def test_a_lost_days_fills_wait_for_it_and_do_not_take_an_earlier_order_of_their_id(world):
    world.order("sell", "GOV", 1000, id="1")
    restore(world)
    world.order("buy", "A", 300_000, id="1", date=TOMORROW)
    world.fill("1", 300_000, date=TOMORROW, received="2026-03-09T02:00:00Z")
    for date in (TOMORROW, "2026-03-05", "2026-03-06"):
        world.do("day", date=date)
    resume(world)
    assert room(world) == 100_000 and world.manager.state.restores.unjudged == {}


def refused_fill(world, order, quantity, **fields):
    outputs = world.send("fill", id="again", order=order, quantity=quantity, price=100, **fields)
    return [output["code"] for output in outputs if output["type"] == "reject"]


@pytest.mark.parametrize("archived", [True, False])
@pytest.mark.parametrize("end", ["expiry", "fill", "cancel"])
def test_a_fill_that_overtakes_its_order_does_not_take_an_earlier_one_that_is_over(world, archived, end):
    if not archived:
        restore(world)
    world.order("sell", "GOV", 1000, id="1", valid_until=TODAY if end == "expiry" else TOMORROW)
    if end == "fill":
        world.fill("1", 1000)
    elif end == "cancel":
        world.do("cancel", order="1")
    if archived:
        restore(world)
    world.do("day", date=TOMORROW)
    assert refused_fill(world, "1", 300_000) == ["fill.unknown_order"]
    world.order("buy", "A", 300_000, id="1")
    world.fill("1", 300_000, id="again")
    resume(world)
    assert room(world) == 100_000


@pytest.mark.parametrize("archived", [True, False])
def test_an_earlier_days_order_that_still_works_takes_its_fills(world, archived):
    if not archived:
        restore(world)
    world.order("buy", "A", 300_000, id="1", valid_until=TOMORROW)
    world.fill("1", 100_000)
    if archived:
        restore(world)
    world.do("day", date=TOMORROW)
    world.fill("1", 200_000)
    resume(world)
    assert room(world) == 100_000


@pytest.mark.parametrize(("archived", "date"), [(False, TODAY), (False, TOMORROW), (True, TOMORROW)])
def test_a_fill_must_say_which_of_two_orders_with_one_id_it_is_of(world, archived, date):
    if not archived:
        restore(world)
    world.order("buy", "A", 300_000, id="7", valid_until=TOMORROW)
    if archived:
        restore(world)
    world.do("day", date=date)
    world.order("buy", "GOV", 1000, id="7")
    assert refused_fill(world, "7", 300_000) == ["fill.ambiguous_order"]
    world.fill("7", 300_000, id="again", instrument="A")
    resume(world)
    assert room(world) == 100_000


def test_orders_that_differ_in_nothing_that_a_fill_takes_are_not_ambiguous(world):
    restore(world)
    world.order("buy", "A", 300_000, id="7")
    world.order("buy", "A", 1000, price=99, id="7")
    assert refused_fill(world, "7", 300_000) == []


def test_an_order_that_its_cancel_overtook_still_gives_its_terms(world):
    restore(world)
    world.do("cancel", order="1", filled=300_000)
    assert is_withheld(world.order("buy", "A", 400_000, id="1"))
    world.fill("1", 300_000)
    resume(world)
    assert room(world) == 100_000
    assert hits(world.order("buy", "A", 1000, id="1")) == {"invalid": "block"}


def test_a_lost_orders_contract_has_its_usual_name(world):
    restore(world)
    world.order("reverse_repo", None, MILLION, id="r1", market="sse", maturity="2026-04-01")
    world.fill("r1", MILLION)
    world.adjust(cash=MILLION, contracts=[{"id": f"{TODAY}/r1", "quantity": -MILLION}])


@pytest.mark.parametrize("scope", [{}, {"fund": "F"}])
def test_a_resume_is_refused_while_fills_wait_for_their_day(world, scope):
    restore(world)
    world.order("buy", "A", 300_000, id="1", date=TOMORROW)
    world.fill("1", 300_000, date=TOMORROW, received="2026-03-09T02:00:00Z")
    assert TOMORROW in world.refuse("resume", by="compliance", reason="too soon", **scope)
    assert is_withheld(world.ask("buy", "A", 1))
    world.do("day", date=TOMORROW)
    resume(world, **scope)
    assert room(world) == 100_000


def test_a_lost_approval_or_amend_is_no_accusation(world):
    world.order("buy", "REL", 1000, id="held")
    world.order("buy", "A", 1000, id="raised")
    restore(world)
    for name, finding in (("held", "it is held"), ("raised", "1000 was approved")):
        violation = alerts_of(world.fill(name, 2000), "trade_violation")[0]
        assert violation["code"] == "fill.decision_lost" and finding in violation["message"]
        assert "审批或改单" in in_chinese(violation)
    resume(world)
    assert alerts_of(world.fill("raised", 1), "trade_violation")[0]["code"] == "fill.over_approved"


def test_a_snapshot_keeps_all_of_it(world):
    world.fund("G", rulebooks=["house"])
    world.value({"GOV": 900 * MILLION}, fund="G", cash=100 * MILLION)
    restore(world)
    world.order("buy", "A", 300_000, id="lost")
    world.order("buy", "A", 1000, id="twice")
    world.order("buy", "GOV", 1000, id="twice")
    world.fill("twice", 400, instrument="GOV")
    world.do("cancel", order="twice", filled=500)
    resume(world, fund="G")
    copy, start = snapshot.restore(snapshot.capture(world.manager)), len(world.events)
    assert copy.state.restores.unjudged == world.manager.state.restores.unjudged
    outputs = [*world.fill("lost", 300_000), world.ask("buy", "A", 1), world.ask("buy", "A", 1, fund="G")]
    again = [copy.apply(wire.decode(orjson.dumps(event))) for event in world.events[start:]]
    assert [orjson.loads(output.body) for each in again for output in each] == outputs
    assert copy.generations == world.manager.generations


def test_a_name_that_was_only_rejected_is_not_started_by_a_restore():
    manager, day = Manager("typo"), wire.decode(b'{"type":"day","date":"2026-03-03"}')
    manager.apply(day, attachments={wire.UNLISTED_MANAGER: ""})
    assert manager.apply(RESTORE, attachments={RESTORED: "7"}) == [] and not manager.has_started
    assert [output.label for output in manager.apply(day)] == ["manager_started", "restored"]


def apply_all(partition, records):
    applied = [partition.apply(partition.next_offset, data) for data in records]
    return [orjson.loads(output.body) for each in applied if each for output in each.outputs]


def test_a_manager_that_the_archive_lacks_gets_the_generation_and_the_block():
    partition = Partition()
    apply_all(partition, [journal.encode(Mark(2, 1, generation=7))])
    partition = Partition.restore(partition.capture())
    assert partition.generations_of("new") == [(7, 1)]
    events = [*opening("new"), order("o", manager="new")]
    outputs = apply_all(partition, [entry(event, n) for n, event in enumerate(events)])
    assert all(each["id"].startswith("new:g7:") for each in outputs) and is_withheld(decision_of(outputs))
    assert [each["code"] for each in alerts_of(outputs, "restored")] == ["restore.unknown_manager"]


def test_nothing_is_decided_on_a_half_loaded_partition():
    partition, events = Partition(), opening()
    loaded = [entry(event, n, partition=LOADED) for n, event in enumerate(events)]
    apply_all(partition, [journal.encode(Mark(2, 1, loading=len(events) + 1)), *loaded])
    partition = Partition.restore(partition.capture())
    later = [entry(order("o"), 0), journal.encode(Mark(2, 1, epoch=1)), entry(order("o"), 0, epoch=1)]
    assert apply_all(partition, later) == [] and "journal load" in partition.halted


def test_a_mark_of_no_load_has_the_first_releases_bytes():
    assert journal.encode(Mark(2, 4)) == b'{"v":1,"mark":{"engine":2,"partitions":4,"epoch":0}}\n'


def test_ids_are_read_whatever_the_manager_is_called():
    assert generation_in("a:g1:5:0", "a:g1") == 0 and generation_in("a:g1:g7:5:0", "a:g1") == 7
    assert order_of_id("a:99:3", "a") < order_of_id("a:g7:5:0", "a") < order_of_id("a:g8:4:0", "a")
    assert position_of(b'{"type":"alert","id":"a:g7:5:2","manager":"a"}') == (5, 2)


RESTORES = [Generation(7, 11), Generation(9, 21)]


@pytest.mark.parametrize(
    ("text", "cursor"),
    [
        ("m:10:1@5", Cursor((10, 1), 5)),
        ("m:11:0@5", Cursor((10, LAST_PLACE))),
        ("m:500:end", Cursor((10, LAST_PLACE))),
        ("m:g7:15:end", Cursor((15, LAST_PLACE))),
        ("m:g7:25:0", Cursor((20, LAST_PLACE))),
        ("m:g6:15:0", Cursor((10, LAST_PLACE))),  # Of a restore that was given up.
        ("m:g9:30:2", Cursor((30, 2))),
    ],
)
def test_a_cursor_among_lost_events_goes_back_to_the_restore(text, cursor):
    assert read_cursor(text, "m", RESTORES, 30) == cursor
    assert read_cursor(cursor_text(cursor, "m", RESTORES), "m", RESTORES, 30) == cursor


@pytest.mark.parametrize("text", ["m:g9:31:0", "m:g10:25:0"])
def test_a_cursor_of_a_later_journal_is_refused(text):
    with pytest.raises(UserError, match="another journal"):
        read_cursor(text, "m", RESTORES, 30)
