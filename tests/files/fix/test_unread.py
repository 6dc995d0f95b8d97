"""What is named and fails --strict, and what is harmless."""

import pytest

from tests.files.fix.fix_logs import FILL, FIRST_FILL, NEW, ORDER, log, outline_of


@pytest.mark.parametrize(
    "body",
    [
        "35=0",
        "35=W|55=019901|268=1|269=0|270=100|271=500",
        "35=S|117=q|55=019901|132=100|134=500",
        "35=H|11=a",
        "35=d|55=019901",
        "35=U104|58=open",
        "35=3|45=9|372=0",
        "35=j|379=md1|372=V",
        "35=8|11=a|17=0|150=I|39=1|32=400|31=100.4|14=400",
    ],
)
def test_a_message_that_changes_no_order_passes(clean, body):
    assert outline_of(clean(log(NEW, FILL, body))) == [ORDER, FIRST_FILL]


@pytest.mark.parametrize(
    "fields",
    [
        "15=CNY|120=CNY|63=0|64=20260303|12=0.00|13=3|854=0|423=1|228=1|231=1",
        "381=40160|118=40160.00|119=40160|6=100.4|21=1|58=hello|9001=x|167=TBOND|460=6|461=DBFTFR",
        "159=400|118=40560|381=40160",
        "63=2|64=20260303",
    ],
)
def test_ordinary_fields_pass(clean, fields):
    assert outline_of(clean(log(NEW, f"{FILL}|{fields}"))) == [ORDER, FIRST_FILL]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("12=5|13=3|118=40165", "commissions"),
        ("136=2|137=0|137=1.5", "fees"),
        ("120=USD", "SettlCurrency"),
        ("228=0.6", "Factor"),
        ("231=10", "ContractMultiplier"),
        ("381=401600", "an amount (381)"),
        ("118=40560", "an amount (118)"),
    ],
)
def test_a_fill_is_read_without_a_field_that_no_event_carries(doubted, fields, words):
    assert doubted(log(NEW, f"{FILL}|{fields}"), words) == [ORDER, FIRST_FILL]


@pytest.mark.parametrize(("fields", "words"), [("12=5", "commissions"), ("159=400", "accrued interest")])
def test_money_that_comes_only_with_the_days_totals_is_named(doubted, fields, words):
    assert doubted(log(NEW, FILL, f"35=8|11=a|17=t|150=B|39=B|14=400|{fields}"), words) == [ORDER, FIRST_FILL]


def test_a_fill_for_another_account_than_its_orders_is_named(doubted):
    assert doubted(log(NEW, FILL.replace("1=F|", "1=G|")), "Account (1)") == [ORDER, FIRST_FILL]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("15=HKD", "currencies"),
        ("167=REPO", "repos"),
        ("916=20260303|917=20260310", "repos"),
        ("167=OPT", "options"),
        ("460=13", "loans"),
        ("854=1", "contracts"),
        ("465=5", "no count"),
        ("555=2", "multileg"),
    ],
)
def test_a_deal_that_no_event_stands_for_is_left_out_with_its_fills(doubted, fields, words):
    other = (body.replace("11=a", "11=z") for body in (f"{NEW}|{fields}", FILL))
    assert doubted(log(NEW, *other), words) == [ORDER]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("35=AY|902=c|53=100", "35=AY"),
        ("35=U7|32=100|31=99", "35=U7"),
        ("35=Q|17=e1|127=D", "refusals of trades"),
        ("35=F|41=a", "lacks tag 11"),
        ("35=8|11=a|17=c|150=4|60=yesterday", "tag 60"),
        ("35=8|11=a|17=x|150=H", "name no fill"),
        (FILL.replace("31=100.4", "31=0"), "fills with no price"),
        ("35=8|11=a|17=x|150=F|31=100", "fills with no quantity"),
        (FILL.replace("32=400", "32=0e1"), "fills with no quantity"),
        ("35=8|11=a|17=x|150=Z|32=5|31=100", "LastQty"),
        (NEW.replace("11=a", "11=z").replace("38=1000", "38=0"), "no quantity: z"),
    ],
)
def test_one_message_that_cannot_be_used_does_not_refuse_the_log(doubted, body, words):
    assert doubted(log(NEW, body), words) == [ORDER]


def test_an_order_that_is_good_till_cancelled_is_named_only_if_it_outlives_its_day(clean, doubted):
    assert doubted(log(NEW + "|59=1", "35=8|11=a|17=d|150=3|39=3|14=0"), "good till cancelled") == [ORDER]
    assert len(clean(log(NEW + "|59=1", "35=8|11=a|17=c|150=4|39=4|14=0"))) == 2


def test_a_quantity_in_face_value_says_so(clean):
    assert clean(log(NEW + "|465=8"))[0]["quantity"] == "10"


@pytest.mark.parametrize(
    "field",
    [
        "75=00000000",
        "75=45000",
        "75=29991231",
        "60=99991231-23:59:59",
        "60=20260230-01:00:00",
        "432=20261301",
        "126=00010101-00:00:00",
        "38=1e99",
        "38=" + "9" * 5000,
        "44=NaN",
        "159=1e15|38=0.00000001",
        "9" * 5000 + "=1",
    ],
    ids=lambda field: field[:24],
)
def test_an_absurd_value_gets_a_message(refused, save, field):
    assert "fix.log" in refused("fix", save(log(NEW.replace("35=D", f"35=D|{field}")), "fix.log"))


def test_a_fill_for_another_investor_than_its_orders_is_named(clean, doubted):
    def of(body, party, role):
        return body.replace("|1=F|", f"|453=1|448={party}|452={role}|")

    assert doubted(log(of(NEW, "F", 5), of(FILL, "G", 5)), "parties (448)") == [ORDER, FIRST_FILL]
    assert clean(log(of(NEW, "F", 24), of(FILL, "B880001", 5)))[1]["fund"] == "F"


def test_an_order_that_starts_on_a_later_day_is_named(clean, doubted):
    assert doubted(log(NEW + "|168=20260304-01:30:00"), "EffectiveTime") == [ORDER]
    assert outline_of(clean(log(NEW + "|168=20260303-05:00:00"))) == [ORDER]


def test_a_step_fills_value_shows_a_wrong_unit(clean, doubted):
    text = log(NEW, FILL + "|8504=401600", protocol="STEP", version="1.20")
    assert doubted(text, "an amount (8504)") == [ORDER, FIRST_FILL]
    assert clean(text, "--unit", "手")[1]["quantity"] == "4000"


def test_the_summary_says_that_a_date_option_does_not_select(imported, save):
    result = imported("fix", save(log(NEW)), "--date", "2026-03-04")
    assert result.events[0]["date"] == "2026-03-03"
    assert "others keep their day: 2026-03-03" in result.summary


def test_a_second_value_of_a_quantity_is_named(doubted, clean):
    assert doubted(log(f"{NEW}|38=9000"), "a second value of tag 38") == [ORDER]
    assert outline_of(clean(log(f"{NEW}|38=1000"))) == [ORDER]


@pytest.mark.parametrize(("field", "words"), [("115={}", "(115)"), ("453=1|448={}|452=38", "role 38")])
def test_orders_of_several_owners_do_not_go_to_one_fund_unseen(doubted, clean, field, words):
    def orders(*owners):
        unowned = NEW.replace("|1=F", "")
        return log(*(f"{unowned}|{field.format(o)}".replace("11=a", f"11={n}") for n, o in enumerate(owners)))

    assert len(doubted(orders("P1", "P2"), words, "--fund", "F")) == 2
    assert len(clean(orders("P1", "P1"), "--fund", "F")) == 2


def test_a_status_that_calls_an_open_order_rejected_is_named(doubted, clean):
    status = "35=8|11=a|17=0|150=I|39=8|14=0"
    assert doubted(log(NEW, status), "rejected or unknown") == [ORDER]
    assert outline_of(clean(log(NEW, status, FILL))) == [ORDER, FIRST_FILL]


def test_a_cancel_reject_may_show_that_the_order_has_ended(clean):
    asked = (NEW, "35=F|11=c|41=a", "35=9|11=c|41=a|39=4|434=1")
    assert outline_of(clean(log(*asked))) == [ORDER, ("cancel", "a")]
    late = (FILL, "35=8|11=a|17=x|150=4|39=4|14=400")
    assert outline_of(clean(log(*asked, *late))) == [ORDER, FIRST_FILL, ("cancel", "a", "400")]
