"""A payment's elements, sender and timing, and its life as a request."""

import pytest

from tests.rules.funds import ALL, RULEBOOKS
from tests.support.duties import CASH, PAYMENT, TOMORROW, fund, pay, reasons
from tests.support.world import TODAY, YESTERDAY, World, alerts_of, decision_of, hits

CUT_OFF, NOTICE = {"payment-cut-off": "warn"}, {"payment-notice": "warn"}
INVALID = {"invalid": "block"}


def at(clock, day=TODAY):
    return f"{day}T{clock}+08:00"


def waive(world, rule):
    world.do("waiver", id="w", fund="F", rule=rule, from_=TODAY, until=TODAY, by="Zhao", reason="agreed")


def test_a_sound_payment_passes_and_says_what_it_answers():
    decision = pay(fund(), id="p", amount_in_words="人民币壹佰元整", received=at("10:00:00"))
    found = [decision[name] for name in ("verdict", "request", "request_type", "fund", "hits")]
    assert found == ["pass", "p", "payment", "F", []]


@pytest.mark.parametrize("value", [None, "", " "])
@pytest.mark.parametrize("field", [*PAYMENT, "value_date"])
def test_a_missing_element_is_blocked_and_named(field, value):
    outputs = fund().send("payment", **{**PAYMENT, "id": "p", "value_date": TODAY, field: value})
    assert hits(decision_of(outputs)) == INVALID
    assert field in outputs[-1]["reason"]


@pytest.mark.parametrize(
    "fields",
    [
        {"amount": 0},
        {"amount": -1},
        {"amount": "1.001"},
        {"value_date": YESTERDAY},
        {"due_time": "24:00"},
        {"due_time": at("10:00:00", TOMORROW)},
        {"received": "noon"},
    ],
    ids=str,
)
def test_an_impossible_payment_is_invalid(fields):
    assert hits(pay(fund(), **fields)) == INVALID


def test_a_payment_of_another_day_or_an_unknown_fund_is_blocked():
    assert hits(pay(fund(), date=YESTERDAY)) == {"stale": "block"}
    assert hits(pay(fund(), fund="G")) == {"reference": "block"}


@pytest.mark.parametrize("letter", [*ALL, "T"])
def test_every_fund_checks_the_sender_the_words_and_the_cash(letter):
    decision = pay(fund(letter), CASH + 1, sender="Nobody", amount_in_words="壹亿元整")
    assert hits(decision) == dict.fromkeys(("payment-sender", "payment-words", "payment-cash"), "block")


def test_a_sender_may_pay_up_to_the_limit_and_not_a_fen_more():
    world = fund()
    assert hits(pay(world, 5000, sender=" ｗｕ")) == {}
    decision = pay(world, "5000.01", sender="Wu")
    assert (hits(decision), decision["max_quantity"]) == ({"payment-sender": "block"}, "5000")
    assert decision["hits"][0]["clause"] == "6.3.1"


def test_nobody_may_pay_until_the_list_of_senders_is_sent():
    world = World()
    world.fund(rulebooks=[RULEBOOKS["D"]])
    world.value({}, cash=CASH)
    assert reasons(pay(world)) == {"payment-sender": "missing_data"}


def test_a_new_list_of_senders_counts_from_its_effective_date():
    world = fund()
    world.do("list", name="senders", fund="F", entries=["Qian"], effective=TOMORROW)
    assert [pay(world, sender=name)["verdict"] for name in ("Li", "Qian")] == ["pass", "block"]
    world.do("day", date=TOMORROW)
    assert [pay(world, sender=name)["verdict"] for name in ("Li", "Qian")] == ["block", "pass"]


@pytest.mark.parametrize("letter", ALL)
def test_a_same_day_payment_after_three_warns_where_the_agreement_says_so(letter):
    world, late = fund(letter), CUT_OFF if letter in "BCD" else {}
    assert hits(pay(world, received=at("15:00:00"))) == {}
    assert hits(pay(world, received=at("15:00:00.001"))) == late
    assert hits(pay(world, received=f"{TODAY}T07:00:01Z")) == late
    assert hits(pay(world, received=at("16:00:00"), value_date=TOMORROW)) == {}


@pytest.mark.parametrize(
    ("funds", "last_moment", "due"),
    [
        ("BCD", "09:30:00", "11:30"),
        ("BCD", "10:30:00", "14:00"),  # The midday break does not count.
        ("BCD", "13:00:00", f"{TODAY}T07:00:00Z"),
        ("A", "12:00:00", "14:00"),  # Its text says plain hours.
    ],
)
def test_two_hours_notice_passes_and_a_second_less_warns(funds, last_moment, due):
    for world in map(fund, funds):
        assert hits(pay(world, received=at(last_moment), due_time=due)) == {}
        assert hits(pay(world, received=at(last_moment[:-1] + "1"), due_time=due)) == NOTICE


@pytest.mark.parametrize("letter", "ABCD")
def test_only_b_asks_notice_of_a_payment_sent_the_day_before(letter):
    world, timing = fund(letter), {"value_date": "2026-03-04", "due_time": "01:00"}
    assert hits(pay(world, received=at("23:59:59"), **timing)) == (NOTICE if letter == "B" else {})
    assert hits(pay(world, received=at("00:00:00", "2026-03-04"), **timing)) == NOTICE


def test_a_holiday_weekend_gives_no_notice():
    world = fund("B", today="2026-04-03", valued="2026-04-02")  # Friday. Monday is Qingming.
    tuesday = {"value_date": "2026-04-07", "due_time": "10:00"}
    assert hits(pay(world, received=at("16:00:00", "2026-04-03"), **tuesday)) == {}
    assert hits(pay(world, received=at("16:00:01", "2026-04-03"), **tuesday)) == NOTICE


def test_a_payment_that_comes_after_it_is_due_draws_both_warnings_and_an_alert():
    timing = {"value_date": TODAY, "due_time": "14:00", "received": at("15:30:00")}
    outputs = fund().send("payment", id="p", **PAYMENT, **timing)
    assert hits(decision_of(outputs)) == {**CUT_OFF, **NOTICE}
    assert [(alert["kind"], alert["request_type"]) for alert in alerts_of(outputs)] == [
        ("order_warned", "payment")
    ]


def test_a_fund_without_a_cut_off_takes_one_from_a_house_rulebook():
    world = fund("F")
    world.rulebook('[rules.payment-cut-off]\nuse = "payment-cut-off"\nclause = "1"\ntime = "14:30"')
    world.fund(rulebooks=[RULEBOOKS["F"], "house"])
    assert hits(pay(world, received=at("14:30:01"))) == CUT_OFF


def test_a_repeat_gets_the_first_decision_and_spends_nothing_more():
    world = fund()
    first = pay(world, CASH // 2, id="p", received=at("10:00:00"))
    assert pay(world, str(CASH // 2), id="p", date=TODAY, received=at("16:00:00")) == first
    assert pay(world, CASH // 2)["verdict"] == "pass"


def test_an_id_reused_for_another_account_or_for_an_order_is_invalid():
    world = fund()
    pay(world, id="p")
    world.order("sell", "GOV", 1, 1, id="o")
    assert hits(pay(world, id="p", payee_account="9999")) == INVALID
    assert hits(pay(world, id="o")) == INVALID
    assert hits(world.order("sell", "GOV", 1, 1, id="p")) == INVALID


def test_a_cancel_frees_the_cash_and_spoils_the_id():
    world = fund()
    pay(world, CASH, id="p")
    world.do("cancel", order="p")
    assert hits(pay(world, CASH, id="p")) == INVALID
    assert pay(world, CASH)["verdict"] == "pass"


def test_a_cancel_reaches_an_earlier_days_payment_by_its_date():
    world = fund()
    pay(world, CASH, id="p", value_date="2026-03-20")
    world.do("day", date="2026-03-10")
    assert pay(world)["verdict"] == "block"
    world.do("cancel", order="p", date=TODAY)
    assert pay(world, CASH)["verdict"] == "pass"


def test_a_payment_cancelled_before_it_arrives_is_invalid():
    world = fund()
    world.do("cancel", order="p")
    assert hits(pay(world, id="p")) == INVALID


def test_a_dry_run_or_a_blocked_payment_spends_nothing():
    world = fund()
    assert pay(world, CASH, id="p", dry_run=True)["verdict"] == "pass"
    assert pay(world, CASH, sender="Nobody")["verdict"] == "block"
    assert pay(world, CASH, id="p")["verdict"] == "pass"
    assert not alerts_of(world.send("payment", id="q", value_date=TODAY, dry_run=True, **PAYMENT))


@pytest.mark.parametrize("letter", ALL)
def test_a_waiver_lifts_one_check_for_its_dates(letter):
    world = fund(letter)
    waive(world, "payment-cash")
    assert hits(pay(world, CASH + 1, sender="Nobody")) == {"payment-sender": "block"}
    world.do("day", date=TOMORROW)
    assert hits(pay(world, CASH + 1)) == {"payment-cash": "block"}


@pytest.mark.parametrize(
    "rule",
    [
        "enabled = false",
        'use = "payment-sender"\nclause = "1"\nuntil = 2026-01-01',
        'use = "issuer"\nclause = "1"',
    ],
    ids=["switched off", "expired", "another sort of rule"],
)
def test_no_rulebook_leaves_the_sender_unchecked(rule):
    world = fund()
    world.rulebook(f"[rules.payment-sender]\n{rule}")
    world.fund(rulebooks=[RULEBOOKS["D"], "house"])
    assert hits(pay(world, sender="Nobody")) == {"payment-sender": "block"}


def test_a_blocked_payment_cannot_be_approved_or_amended():
    world = fund()
    pay(world, CASH + 1, id="p")
    assert [output["type"] for output in world.approve("p", override=["payment-cash"])] == ["reject"]
    assert hits(world.amend("p", quantity=1)) == INVALID
