"""When a blotter's orders settle."""

import pytest

FRIDAY = "2026-02-27"  # The banks work on the Saturday after it, and the exchanges do not.
SATURDAY, MONDAY = "2026-02-28", "2026-03-02"
INTERBANK, LISTED = "269901.IB", "019901.SH"


@pytest.fixture
def blotter(save):
    def words(header, *cells, code=INTERBANK, day=FRIDAY, title=""):
        rows = [f"{number},{day},买入,{code},10,100,{cell}" for number, cell in enumerate(cells)]
        text = "\n".join([title, f"委托编号,日期,方向,代码,数量(张),净价,{header}", *rows, ""])
        return "orders", save(text), "--fund", "F"

    return words


@pytest.fixture
def contract(save):
    def words(header, cells, kind="正回购,银行间"):
        text = f"日期,方向,市场,金额(元),交易对手,{header}\n{FRIDAY},{kind},1000,岚川银行,{cells}\n"
        return "orders", save(text), "--fund", "F"

    return words


def days(result):
    return [event.get("settle_date") for event in result.events]


@pytest.mark.parametrize(
    "header", ["结算日期", "交收日", "缴款日", "交割日", "Settlement Date", "value_date"]
)
def test_a_stated_date_is_passed_on(whole, blotter, header):
    cells = ["2026/3/2", "20260227", "T+1", "--", "0"]
    assert days(whole(*blotter(header, *cells))) == [MONDAY, FRIDAY, SATURDAY, None, None]


@pytest.mark.parametrize(
    ("code", "same_day", "next_day"), [(INTERBANK, FRIDAY, SATURDAY), (LISTED, None, MONDAY)]
)
def test_a_speed_counts_the_days_on_which_its_market_works(whole, blotter, code, same_day, next_day):
    same, later = ["T+0", "0", "当日", "0.0"], ["T+1", "ｔ ＋ １", "T1", "1", "+1", "次日结算", "T+1日"]
    result = whole(*blotter("清算速度", *same, *later, code=code))
    assert days(result) == [same_day] * len(same) + [next_day] * len(later)
    assert f"{FRIDAY} T+1 = {next_day}" in result.summary
    assert "a bare speed is a number of days" in result.summary


def test_a_speed_skips_holidays_and_says_when_it_knows_none(whole, blotter):
    assert days(whole(*blotter("清算速度", "T+1", "T+3", day="2026-09-30"))) == ["2026-10-08", "2026-10-10"]
    result = whole(*blotter("清算速度", "T+1", day="2040-03-02"))
    assert days(result) == ["2040-03-05"]
    assert "only weekends were skipped" in result.summary


def test_a_firms_codes_for_speeds_are_mapped(whole, blotter, save):
    mapping = save('[speeds]\n"1" = "T+0"\n"2" = "T+1"', "firm.toml")
    assert days(whole(*blotter("清算速度", "1", "2"), "--mapping", mapping)) == [FRIDAY, SATURDAY]


def test_rows_with_no_day_are_named(whole, blotter):
    result = whole(*blotter("结算日期,缴款日", f",{MONDAY}", ","))
    assert days(result) == [MONDAY, None]
    assert "T+0 elsewhere): row 4" in result.summary


@pytest.mark.parametrize(("header", "cell"), [("清算速度", "T+0"), ("交收日", FRIDAY)])
def test_the_date_wins_a_disagreement_and_strict_fails(partial, blotter, header, cell):
    result = partial(*blotter(f"{header},结算日期", f"{cell},{MONDAY}"))
    assert days(result) == [MONDAY]
    assert f"row 3: {MONDAY}, not {FRIDAY}" in result.summary


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        ("2026-02-26,", "a settlement date before the trade date"),
        ("2026-05-29,", "a settlement date over 90 days after"),
        (",T+70", "a settlement date over 90 days after"),
        (",远期", "the settlement speed '远期'"),
    ],
)
def test_an_order_that_cannot_settle_is_left_out(partial, blotter, cells, why):
    result = partial(*blotter("结算日期,清算速度", cells, "2026-05-28,远期"))
    assert days(result) == ["2026-05-28"]
    assert f"LEFT OUT, {why}" in result.summary


def test_an_unreadable_date_is_refused_at_its_own_column(refused, blotter):
    assert "row 3, column H '缴款日': '03/04/2026' may" in refused(*blotter("结算日期,缴款日", ",03/04/2026"))


def test_a_speed_needs_a_date_to_count_from(partial, whole, blotter):
    words = blotter("结算日期,清算速度", ",T+1", f"{SATURDAY},T+1", day="")
    assert days(partial(*words)) == [None, SATURDAY]
    assert days(whole(*words, "--date", FRIDAY)) == [SATURDAY, SATURDAY]


def test_an_exchanges_clearing_date_is_not_when_cash_moves(whole, blotter):
    assert days(whole(*blotter("清算日期,交收日期", f"{FRIDAY},", f"{FRIDAY},{MONDAY}", code=LISTED))) == [
        None,
        MONDAY,
    ]
    assert days(whole(*blotter("清算日期", FRIDAY))) == [FRIDAY]


@pytest.mark.parametrize("code", [LISTED, "128991.SZ", "019901"])
@pytest.mark.parametrize(
    ("header", "cells", "title", "expected"),
    [
        ("交收日期", FRIDAY, "", None),
        ("交收日期", "T+0", "", None),
        ("清算速度", "T+0", "", None),
        ("备注", "", "清算速度：T+0", None),
        ("备注", "", f"交收日期：{FRIDAY}", None),
        ("交收日期,交收方式", f"{FRIDAY},担保交收", "", None),
        ("交收日期,结算方式", f"{FRIDAY},券款对付", "", None),
        ("交收日期,是否担保交收", f"{FRIDAY},是", "", None),
        ("交收日期,备注", f"{FRIDAY},非RTGS", "", None),
        ("交收日期,增信方式", f"{FRIDAY},非担保", "", None),
        ("清算速度,交收日期", f"T+0,{MONDAY}", "", MONDAY),
        ("交收日期,资金交收日", f"{FRIDAY},{MONDAY}", "", MONDAY),
    ],
)
def test_an_exchange_does_not_pay_on_the_trade_date(whole, blotter, code, header, cells, title, expected):
    result = whole(*blotter(header, cells, code=code, title=title))
    assert days(result) == [expected]
    assert "passed over unless it is marked as gross" in result.summary


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("交收方式", "非担保交收"),
        ("结算方式", "ＲＴＧＳ"),
        ("结算方式", "全额"),
        ("备注", "逐笔全额"),
        ("是否担保交收", "否"),
        ("是否RTGS", "Y"),
        ("清算速度", "T+0(RTGS)"),
        ("债券类型", "资产支持证券"),
        ("一级市场", "是"),
    ],
)
@pytest.mark.parametrize("dated", ["交收日期", "清算日期"])
def test_a_trade_that_settles_gross_keeps_its_day(whole, blotter, dated, header, cell):
    result = whole(*blotter(f"{dated},{header}", f"{FRIDAY},{cell}", code=LISTED))
    assert days(result) == [FRIDAY]
    assert "settlement" not in result.events[0]


def test_a_method_beside_the_netting_is_kept(whole, blotter):
    (order,) = whole(*blotter("结算方式", "券款对付(RTGS)", code=LISTED)).events
    assert order["settlement"] == "dvp"


@pytest.mark.parametrize("code", [LISTED, "609901"])
def test_an_exchanges_date_is_judged_only_against_a_trade_date(partial, whole, blotter, code):
    words = blotter("交收日期", MONDAY, code=code, day="")
    assert days(partial(*words)) == [None]
    assert days(whole(*words, "--date", FRIDAY)) == [MONDAY]


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("清算速度：T+1", SATURDAY),
        (f"结算日期：{MONDAY}", MONDAY),
        (f"结算日期：{FRIDAY} 至 {MONDAY}", None),
        (f"到期结算日：{MONDAY}", None),
    ],
)
def test_a_title_speaks_for_rows_that_state_nothing(whole, blotter, title, expected):
    assert days(whole(*blotter("清算速度", "", "T+0", title=title))) == [expected, FRIDAY]


def test_neither_a_futures_delivery_nor_a_bonds_start_is_a_settlement(whole, save):
    text = (
        "日期,方向,代码,数量,价格,交割日,起息日\n"
        f"{FRIDAY},买入开仓,T2609,1,108,2026-09-15,\n{FRIDAY},买入,{INTERBANK},10,100,,{MONDAY}\n"
    )
    assert days(whole("orders", save(text), "--fund", "F")) == [None, None]


@pytest.mark.parametrize(
    ("kind", "header", "cells", "settles", "maturity"),
    [
        ("正回购,银行间", "期限,清算速度", "7,T+0", FRIDAY, "2026-03-06"),
        ("正回购,银行间", "期限,清算速度", "7,T+1", SATURDAY, "2026-03-07"),
        ("逆回购,银行间", "首次结算日,到期结算日", f"{MONDAY},2026-03-03", MONDAY, "2026-03-03"),
        ("存款,", "期限,起息日", f"30,{MONDAY}", MONDAY, "2026-04-01"),
        ("逆回购,上海", "期限,清算速度", "7,T+1", MONDAY, "2026-03-06"),
        ("逆回购,上海", "期限,首次交收日", f"1,{MONDAY}", None, SATURDAY),
        ("正回购,上海", "期限,首次交收日", f"7,{FRIDAY}", None, "2026-03-06"),
        ("正回购,上海", "期限,首次交收日,备注", f"7,{FRIDAY},协议回购", FRIDAY, "2026-03-06"),
        ("正回购,银行间", "到期结算日,回购到期日", "2026-03-09,2026-03-07", None, "2026-03-09"),
        ("存款,", "期限,结算日", f"7,{FRIDAY}", FRIDAY, "2026-03-06"),
    ],
)
def test_a_contract_runs_from_its_settlement_except_on_an_exchange(
    whole, contract, kind, header, cells, settles, maturity
):
    (order,) = whole(*contract(header, cells, kind)).events
    assert (order.get("settle_date"), order["maturity"]) == (settles, maturity)


@pytest.mark.parametrize(
    ("header", "cells", "maturity", "told"),
    [
        ("期限,到期结算日", "7,2026-03-09", "2026-03-06", ""),
        ("期限,到期交收日", "1,2026-03-03", SATURDAY, ""),
        ("到期结算日,回购到期日", "2026-03-09,2026-03-06", "2026-03-06", ""),
        ("到期日,到期结算日", "2026-03-06,2026-03-09", "2026-03-06", ""),
        ("到期日,到期结算日", ",2026-03-09", "2026-03-06", "the trading day before its 到期结算日"),
        ("到期结算日", "2026-03-03", MONDAY, f"when it is repaid: row 2 to {MONDAY}"),
        ("期限,到期结算日", "1M,2026-04-07", "2026-04-03", "the trading day before its 到期结算日"),
        ("到期结算日,债券到期日", "2026-03-09,2031-01-01", "2026-03-06", ""),
        ("到期结算日", MONDAY, MONDAY, "too early to be an exchange's day of repayment"),
    ],
)
def test_an_exchange_repo_matures_before_it_is_repaid(whole, contract, header, cells, maturity, told):
    _, (order,), summary = whole(*contract(header, cells, "逆回购,上海"))
    assert order["maturity"] == maturity
    assert told in summary


def test_the_term_wins_over_a_repayment_day_that_does_not_fit_and_strict_fails(partial, contract):
    _, (order,), summary = partial(*contract("期限,到期结算日", "7,2026-03-16", "正回购,深圳"))
    assert order["maturity"] == "2026-03-06"
    assert "row 2: 2026-03-06, not 2026-03-16" in summary


def test_a_made_up_id_goes_by_the_date_as_it_is_written(whole, contract):
    (repaid,) = whole(*contract("期限,到期结算日", "7,2026-03-09", "正回购,上海")).events
    (matures,) = whole(*contract("到期日", "2026-03-09", "正回购,上海")).events
    assert repaid["id"] == matures["id"]


@pytest.mark.parametrize("kind", ["正回购,银行间", "逆回购,上海"])
def test_a_contract_must_settle_before_it_matures(refused, contract, kind):
    words = contract("结算日期,到期日", "2026-03-04,2026-03-04", kind)
    assert "LEFT OUT, repos and deposits that do not settle before their maturity" in refused(*words)


def test_a_row_with_no_id_keeps_the_id_that_the_first_release_gave_it(whole, save):
    rows = [
        "日期,方向,代码,市场,数量(张),净价,金额(元),交易对手,期限,到期日,清算速度",
        f"{FRIDAY},买入,269901,银行间,10,100,,岚川银行,,,T+0",
        f"{FRIDAY},买入,269901,银行间,10,100,,岚川银行,,,T+1",
        f"{FRIDAY},正回购,,银行间,,,1000,岚川银行,7,,T+1",
        f"{FRIDAY},正回购,,银行间,,,1000,岚川银行,,2026-03-09,T+1",
    ]
    result = whole("orders", save("\n".join(rows)), "--fund", "F")
    released = ["f2c3cb52ea-1", "f2c3cb52ea-2", "46caf0a966-1", "a8af9e0742-1"]
    assert [event["id"] for event in result.events] == released
    assert days(result) == [FRIDAY, *[SATURDAY] * 3]
    assert result.events[2]["maturity"] == "2026-03-07"  # The first release counted its term from the trade.
