"""SettlDate (64) and SettlType (63)."""

import pytest

from tests.files.fix.fix_logs import BOND, FILL, FIRST_FILL, NEW, NEXT_DAY, ORDER, log

TODAY, TOMORROW, LATER = "2026-03-03", "2026-03-04", "2026-03-05"
SECOND_FILL = f"35=8|11=a|37=V1|17=e2|150=F|39=1|{BOND}|32=100|31=100.4|14=500"
REPLACE = f"35=G|34=3|11=b|41=a|{BOND}|38=1000|44=100.5"
REPLACED = "35=8|11=b|41=a|37=V1|17=e3|150=5|39=1|38=1000|14=400"
ALLOCATION = "35=J|70=J1|71=0|73=1|11=a|78=2|79=F1|80=300|79=F2|80=100"
CAPTURE = "35=AE|571=T1|17=e1|55=019901|207=XSHG|32=400|31=100.4|552=1|54=1|1=F"


def days(events):
    return [(event["id"], event.get("settle_date")) for event in events if event["type"] in ("order", "fill")]


@pytest.mark.parametrize(
    ("fields", "day"),
    [
        ("64=20260305", LATER),
        ("63=0", None),
        ("63=1|577=1", TODAY),
        ("63=1|58=非担保交收", TODAY),
        ("63=104|64=20260303", TODAY),
        ("63=2", TOMORROW),
        ("63=3", LATER),
        ("63=9", "2026-03-10"),
        ("63=6|64=20260601", "2026-06-01"),
        ("63=2|64=20260303|58=RTGS", TODAY),
    ],
)
def test_an_orders_fills_settle_as_it_does(clean, fields, day):
    assert days(clean(log(f"{NEW}|{fields}", FILL))) == [("a", day), ("e1", day)]


@pytest.mark.parametrize(("venue", "day"), [("XCFE", "2026-02-28"), ("XSHG", "2026-03-02")])
def test_only_the_banks_settle_on_a_make_up_saturday(clean, venue, day):
    order = f"{NEW}|63=2".replace("XSHG", venue)
    assert days(clean(log(order, time="20260227-01:30:00"))) == [("a", day)]


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        ([f"{NEW}|63=1", FILL], [None, None]),
        ([f"{NEW}|64=20260303|577=0", FILL], [None, None]),
        ([f"{NEW}|63=2|64=20260303", FILL], [TOMORROW, TOMORROW]),
        ([NEW, f"{FILL}|64=20260303"], [None, None]),
        ([f"{NEW}|63=3", f"{FILL}|64=20260303"], [LATER, LATER]),
        ([f"35=8|11=a|37=V1|17=e0|150=0|39=0|{BOND}|63=1", FILL], [None]),
        ([NEW, FILL, f"{CAPTURE}|64=20260303"], [None, None]),
    ],
)
def test_an_exchange_does_not_pay_on_the_trade_date(whole, save, messages, expected):
    _, events, summary = whole("fix", save(log(*messages)))
    assert [day for _, day in days(events)] == expected
    assert "passed over unless it is marked as gross" in summary


def test_the_banks_do_pay_on_the_trade_date(clean):
    messages = (text.replace("XSHG", "XCFE") for text in (f"{NEW}|63=1", FILL))
    assert days(clean(log(*messages))) == [("a", TODAY), ("e1", TODAY)]


@pytest.mark.parametrize(
    "messages",
    [[f"{NEW}|577=1", f"{FILL}|63=1"], [NEW, f"{FILL}|63=1", f"{CAPTURE}|63=1|577=1"]],
)
def test_any_message_of_an_order_may_say_that_it_settles_gross(clean, messages):
    assert days(clean(log(*messages)))[-1] == ("e1", TODAY)


def test_a_fill_on_the_day_that_its_order_stated_is_paid_the_day_after(clean):
    text = log(f"{NEW}|432=20260306|64=20260304") + log(FILL, time=NEXT_DAY)
    assert days(clean(text)) == [("a", TOMORROW), ("e1", LATER)]


def test_a_fills_own_terms_win(clean):
    events = clean(log(f"{NEW}|63=2", f"{FILL}|63=1|577=1", f"{SECOND_FILL}|63=0"))
    assert days(events) == [("a", TOMORROW), ("e1", TODAY), ("e2", TOMORROW)]


@pytest.mark.parametrize(("fields", "day"), [("63=2", LATER), ("64=20260303", None)])
def test_a_fill_of_a_later_day_counts_from_its_own(clean, fields, day):
    acknowledged = "35=8|11=a|37=V1|17=e0|150=0|39=0|14=0|64=20260304"
    text = log(f"{NEW}|432=20260306|{fields}", acknowledged, FILL) + log(SECOND_FILL, time=NEXT_DAY)
    assert days(clean(text))[1:] == [("e1", TOMORROW), ("e2", day)]


def test_a_drop_copy_may_state_it_only_on_the_acknowledgement(clean):
    assert days(clean(log(f"35=8|11=a|37=V1|17=e0|150=0|39=0|{BOND}|63=3", FILL))) == [("e1", LATER)]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("64=20260302", "before the trade date"),
        ("64=20260602", "over 90 days after"),
        ("63=6", "SettlType (63) 6 with no SettlDate (64)"),
        ("63=M1", "SettlType (63) M1"),
    ],
)
def test_a_day_that_the_monitor_would_refuse_is_named_and_the_trade_is_kept(
    doubted, imported, save, fields, words
):
    text = log(f"{NEW}|{fields}", f"{FILL}|{fields}")
    assert doubted(text, words) == [ORDER, FIRST_FILL]
    assert days(imported("fix", save(text)).events) == [("a", None), ("e1", None)]


def test_a_replace_of_the_day_is_judged_afresh(clean):
    events = clean(
        log(f"{NEW}|63=2", FILL, f"{REPLACE}|63=1|577=1", REPLACED, SECOND_FILL.replace("11=a", "11=b"))
    )
    assert [event["type"] for event in events] == ["order", "fill", "cancel", "order", "fill"]
    assert days(events) == [("a", TOMORROW), ("e1", TOMORROW), ("b", TODAY), ("e2", TODAY)]


@pytest.mark.parametrize(("asked", "again"), [("63=2", "64=20260304"), ("63=3", "58=x"), ("63=0", "63=2")])
def test_a_replace_that_keeps_the_day_is_an_amend(clean, asked, again):
    events = clean(log(f"{NEW}|{asked}", FILL, f"{REPLACE}|{again}", REPLACED))
    assert [event["type"] for event in events] == ["order", "fill", "amend"]


def test_a_refused_replace_changes_no_day(clean):
    events = clean(log(f"{NEW}|63=2", f"{REPLACE}|63=1", "35=9|11=b|41=a|434=2", FILL))
    assert days(events) == [("a", TOMORROW), ("e1", TOMORROW)]


@pytest.mark.parametrize(("fields", "day"), [("64=20260305", LATER), ("58=x", TOMORROW)])
def test_a_correction_keeps_the_day_unless_it_states_one(clean, fields, day):
    correction = f"35=8|11=a|37=V1|17=e5|19=e1|150=G|39=1|{BOND}|32=400|31=100.4|14=400|{fields}"
    assert days(clean(log(NEW, f"{FILL}|63=2", correction)))[1:] == [("e1", TOMORROW), ("e5", day)]


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        ([FILL, f"{ALLOCATION}|64=20260305"], [LATER, LATER]),
        ([FILL, f"{ALLOCATION}|63=3", "35=P|70=J1|87=1"], [None]),
        ([FILL, "35=8|11=a|37=V1|17=e9|150=3|39=3|14=400|63=3"], [LATER]),
        ([FILL, f"{CAPTURE}|64=20260305"], [LATER]),
        ([f"{CAPTURE}|64=20260305", FILL], [LATER]),
    ],
)
def test_another_message_may_be_the_only_one_to_say(clean, messages, expected):
    fills = [event for event in clean(log(NEW, *messages)) if event["type"] == "fill"]
    assert [day for _, day in days(fills)] == expected


def test_an_allocation_does_not_overrule_a_fill(partial, save):
    _, events, summary = partial("fix", save(log(NEW, f"{FILL}|63=2", f"{ALLOCATION}|64=20260305")))
    assert days(events)[-2:] == [("e1/F1", TOMORROW), ("e1/F2", TOMORROW)]
    assert "other than its fills', of: J1" in summary
