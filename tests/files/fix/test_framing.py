"""IMIX, STEP, and logs that are damaged."""

import gzip
import json

import pytest

from tests.files.fix.fix_logs import DAY, FILL, FIRST_FILL, NEW, ORDER, log, outline_of

DEAL = (
    "35=8|17=CBT1|32=20000000|44=99.5|48=269901|55=26附息国债01|54=4|60=20260303-16:45:00.000|64=20260303"
    "|119=19960000|150=F|159=0.3|919=0|10002=60000|10105=0|10176=4|10312=19900000|453=2"
    "|448=100001|452=119|802=2|523=云岭|803=125|523=云岭银行|803=124|448=100002|452=120|93=9|89=?\x04"
)
IMIX = {"protocol": "IMIX", "version": "1.0"}


@pytest.mark.parametrize(
    "begin", ["FIXT.1.1", "IMIX.1.0", "IMIX.2.0", "STEP.1.00", "STEP.1.20", "STEP.1.0.0"]
)
@pytest.mark.parametrize("separator", ["\x01", "|"])
def test_every_framing_gives_the_same_events(clean, begin, separator):
    protocol, _, version = begin.partition(".")
    assert clean(log(*DAY, protocol=protocol, version=version).replace("\x01", separator)) == clean(log(*DAY))


def test_a_cfets_deal_is_read_in_its_own_terms(clean):
    assert clean(log(DEAL, DEAL, **IMIX), "--fund", "F") == [
        {
            "type": "fill",
            "date": "2026-03-03",
            "id": "CBT1",
            "fund": "F",
            "side": "sell",
            "instrument": "269901.IB",
            "counterparty": "云岭银行",
            "settlement": "dvp",
            "quantity": "200000",
            "price": "99.5",
            "accrued": "0.3",
            "settle_date": "2026-03-03",
        }
    ]


def test_a_cfets_deal_may_be_withdrawn_and_a_repo_is_left_out(doubted):
    text = log(DEAL, DEAL.replace("10105=0", "10105=2"), DEAL.replace("10176=4", "10176=9"), **IMIX)
    assert doubted(text, "no purchase or sale") == [
        ("fill", "CBT1", "200000", "99.5"),
        ("bust", "CBT1", "CBT1"),
    ]


@pytest.mark.parametrize("time", ["20260303-16:10:00.000", "20260303161000000", "161000000"])
@pytest.mark.parametrize(("protocol", "logon"), [("STEP", "35=A"), ("FIXT", "35=A|1408=STEP1.20_SZ_1.00")])
def test_step_keeps_beijing_time_and_names_its_market_and_investor(clean, time, protocol, logon):
    order = f"35=D|11=a|48=128991|22=102|54=1|38=10|44=110|60={time}|453=1|448=0899|447=5|452=5"
    (event,) = clean(log(logon, order, protocol=protocol, version="1.1"))
    assert (event["date"], event["instrument"], event["fund"]) == ("2026-03-03", "128991.SZ", "0899")


def test_a_time_may_state_its_zone(clean):
    assert clean(log(NEW + "|60=20260303-17:00:00+08:00"))[0]["date"] == "2026-03-03"


@pytest.mark.parametrize("text", ["58=two\nlines", "354=3|355=成交", "354=7|355=a|32=99"])
def test_a_text_may_hold_anything(clean, text):
    assert outline_of(clean(log(NEW, FILL.replace("35=8", f"35=8|{text}")))) == [ORDER, FIRST_FILL]


def test_lines_that_a_viewer_wrapped_are_joined(clean):
    wrapped = "".join(f"{line[:70]}\r\n{line[70:]}\r\n" for line in log(NEW, FILL).splitlines())
    assert outline_of(clean(wrapped)) == [ORDER, FIRST_FILL]


@pytest.mark.parametrize(
    "damage", [lambda text: text.replace("32=400", "32=900"), lambda text: text[:-20] + "\n"]
)
def test_a_garbled_message_is_read_from_its_resend(clean, damage):
    numbered = FILL.replace("35=8", "35=8|34=7")
    text = log(NEW) + damage(log(numbered)) + log("35=2|7=7|16=0", numbered + "|43=Y")
    assert outline_of(clean(text)) == [ORDER, FIRST_FILL]


@pytest.mark.parametrize("rest", ["8=FIX.4.4\x019=5", log("35=F|11=b|41=a")[:-12], "14=0\x0110=123\x01"])
def test_a_scrap_that_shows_no_trade_is_left_out(doubted, rest):
    assert doubted(log(NEW, FILL, "35=0") + rest, "cut short: line 4") == [ORDER, FIRST_FILL]


def test_a_damaged_heartbeat_does_not_matter(clean):
    assert outline_of(clean(log(NEW, FILL) + log("35=0")[:-12])) == [ORDER, FIRST_FILL]


def test_a_message_may_be_a_string_in_json(clean):
    text = log(NEW + '|375=云岭银行|58=a "b" \\ c', FILL)
    assert clean("".join(json.dumps({"msg": line}) + "\n" for line in text.splitlines())) == clean(text)


def test_a_log_that_cannot_be_read_says_why(refused, save):
    assert "compressed" in refused("fix", save(gzip.compress(log(*DAY).encode())))
    assert "separators" in refused("fix", save(log(*DAY).replace("\x01", "")))


def test_a_deal_with_another_price_or_interest_is_no_copy(imported, refused, save):
    other_price = save(log(DEAL, DEAL.replace("44=99.5", "44=99.6"), **IMIX))
    assert "another quantity or price" in refused("fix", other_price)
    corrected = DEAL.replace("10105=0", "10105=1")
    text = log(DEAL, corrected, corrected.replace("10002=60000", "10002=80000"), **IMIX)
    assert imported("fix", save(text)).events[-1]["accrued"] == "0.4"


def test_an_unknown_change_to_a_deal_is_named(doubted):
    text = log(DEAL, DEAL.replace("10105=0", "10105=5"), **IMIX)
    assert doubted(text, "DealTransType") == [("fill", "CBT1", "200000", "99.5")]
