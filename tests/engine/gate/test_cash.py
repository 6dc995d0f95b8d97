"""The fund starts with 100 million in the bank. Sums here are in millions."""

import pytest

from tests.support.duties import TOMORROW, fund, pay, state
from tests.support.world import MILLION, TODAY, hits

FEE, TRADE = "管理费", "债券交易结算款"


def most(world, purpose, **fields):
    """The largest payment that passes, checked on both sides."""
    fields.update(purpose=purpose, dry_run=True)
    yuan = int(pay(world, 10**12, **fields)["max_quantity"])
    assert hits(pay(world, f"{yuan}.01", **fields)) == {"payment-cash": "block"}
    assert not yuan or hits(pay(world, yuan, **fields)) == {}
    return yuan / MILLION


def spend(world, millions, purpose, **fields):
    assert hits(pay(world, millions * MILLION, purpose=purpose, **fields)) == {}


def trade(world, side, millions, market="interbank", **fields):
    world.instrument(market, "treasury", market=market, maturity="2035-01-01")
    terms = {"side": side, "instrument": market, "quantity": millions * MILLION // 100, "price": 100}
    world.do("fill", id=f"{side}-{market}", fund="F", **terms, **fields)


def contract(side, millions):
    return {"id": side, "side": side, "quantity": millions * MILLION, "maturity": TOMORROW}


@pytest.mark.parametrize("second", [FEE, TRADE])
@pytest.mark.parametrize("first", [FEE, TRADE])
def test_two_payments_cannot_spend_the_same_cash(first, second):
    world = fund()
    assert most(world, first) == 100
    spend(world, 60, first)
    assert most(world, second) == 40


def test_paying_for_a_booked_purchase_counts_once():
    world = fund()
    trade(world, "buy", 80)
    assert (most(world, TRADE), most(world, FEE)) == (100, 20)
    spend(world, 80, TRADE)
    assert (most(world, TRADE), most(world, FEE)) == (20, 20)


def test_paying_before_the_fill_arrives_also_counts_once():
    world = fund()
    spend(world, 80, TRADE)
    trade(world, "buy", 80)
    assert most(world, FEE) == 20


def test_paying_a_booked_redemption_counts_once():
    world = fund()
    world.adjust(reason="redemption", cash=-70 * MILLION)
    spend(world, 70, "赎回款")
    assert most(world, FEE) == 30


def test_a_debt_in_the_book_does_not_put_money_in_the_bank():
    world = fund()
    world.adjust(reason="redemption", cash=-150 * MILLION)
    assert (most(world, "赎回款"), most(world, FEE)) == (100, 0)


def test_paying_the_statements_payables_counts_once():
    world = fund(unsettled=-80 * MILLION)
    assert most(world, FEE) == 20
    spend(world, 80, TRADE)
    assert most(world, TRADE) == 20


def test_a_payment_counts_until_a_valuation_of_its_value_date_and_no_longer():
    world = fund()
    trade(world, "buy", 80)
    spend(world, 80, TRADE, value_date=TOMORROW)
    world.do("day", date=TOMORROW)
    state(world, TODAY, unsettled=-80 * MILLION)
    assert (most(world, TRADE), most(world, FEE)) == (20, 20)
    world.do("day", date="2026-03-05")
    state(world, TOMORROW, cash=20 * MILLION)
    assert (most(world, TRADE), most(world, FEE)) == (20, 20)


def test_a_busted_purchase_is_owed_no_more():
    world = fund()
    trade(world, "buy", 80)
    world.do("bust", id="b", fill="buy-interbank")
    assert (most(world, TRADE), most(world, FEE)) == (100, 100)


@pytest.mark.parametrize(("market", "expected"), [("interbank", 180), ("sse", 100)])
def test_a_sale_pays_for_a_purchase_gross_between_banks_and_net_on_an_exchange(market, expected):
    world = fund()
    trade(world, "buy", 80, market)
    trade(world, "sell", 80, market)
    assert (most(world, TRADE), most(world, FEE)) == (expected, 100)


def test_an_exchange_sale_brings_its_cash_on_the_next_trading_day():
    world = fund(today="2026-04-03", valued="2026-04-02")  # Friday. Monday is Qingming.
    trade(world, "sell", 80, "sse")
    assert [most(world, TRADE, value_date=f"2026-04-0{day}") for day in (3, 6, 7)] == [100, 100, 180]


def test_a_statements_receivables_arrive_on_the_next_trading_day():
    world = fund(valued=TODAY, unsettled=30 * MILLION)
    assert (most(world, FEE), most(world, FEE, value_date=TOMORROW)) == (100, 130)


def test_repaying_a_repo_counts_once_and_a_fee_must_leave_enough_for_it():
    world = fund(contracts=[contract("repo", 90)])
    assert (most(world, FEE), most(world, FEE, value_date=TOMORROW)) == (100, 10)
    world.do("day", date=TOMORROW)
    state(world, TODAY, contracts=[contract("repo", 90)])
    spend(world, 90, "回购到期还款")
    assert (most(world, TRADE), most(world, FEE)) == (10, 10)


@pytest.mark.parametrize("purpose", [FEE, TRADE])
def test_a_loan_that_comes_back_tomorrow_funds_only_tomorrows_payments(purpose):
    world = fund(contracts=[contract("reverse_repo", 50)])
    assert (most(world, purpose), most(world, purpose, value_date=TOMORROW)) == (100, 150)
    spend(world, 120, purpose, value_date=TOMORROW)
    assert most(world, purpose) == 30


@pytest.mark.parametrize(
    ("purposes", "fields", "expected"),
    [
        (
            [
                "托管费",
                "交易费用",
                "结算服务费",
                "增值税",
                "现金分红",
                "管理人报酬",
                "Audit FEE",
                "custody_fee",
            ],
            {},
            20,
        ),
        (
            ["赎回款", "赎回费", "买入债券", "证券清算款", "redemption", "bond purchase", "trade settlement"],
            {},
            100,
        ),
        (["settlement fee", "trade commission", "买入债券手续费", "销售服务费(3月)"], {}, 20),
        (["25某消费金融债01", "21某保税MTN001缴款", "买入某电费收益权ABS", "收费公路ABS认购款"], {}, 100),
        (["管理费"], {"booked": True}, 100),
        (["赎回款"], {"booked": False}, 20),
    ],
)
def test_the_purpose_tells_new_spending_from_a_debt_unless_the_payment_says(purposes, fields, expected):
    world = fund(unsettled=-80 * MILLION)
    found = {purpose: most(world, purpose, **fields) for purpose in purposes}
    assert found == dict.fromkeys(purposes, expected)


def test_a_payment_changes_no_verdict_on_an_order():
    world = fund()
    before = world.ask("buy", "GOV", 10 * MILLION, 1)
    spend(world, 100, FEE)
    assert world.ask("buy", "GOV", 10 * MILLION, 1)["hits"] == before["hits"] == []


@pytest.mark.parametrize("purpose", [FEE, TRADE])
def test_each_receipt_counts_from_its_own_day(purpose):
    flows = [{"amount": 30 * MILLION, "settle_date": "2026-03-05"}]
    world = fund(unsettled=30 * MILLION, pending=flows)
    trade(world, "sell", 80, settle_date=TOMORROW)
    world.adjust(reason="subscription", cash=5 * MILLION, settle_date="2026-03-06")
    found = [most(world, purpose, value_date=f"2026-03-0{day}") for day in (3, 4, 5, 6)]
    assert found == [100, 180, 210, 215]


def test_a_receivable_that_a_payable_would_hide_is_seen():
    world = fund(unsettled=0, pending=[{"amount": 80 * MILLION}, {"amount": -80 * MILLION}])
    assert (most(world, TRADE), most(world, FEE)) == (180, 100)


@pytest.mark.parametrize(("comes", "expected"), [(TOMORROW, 100), ("2026-03-06", 20)])
def test_a_fee_must_leave_enough_for_a_debt_on_the_day_that_it_is_due(comes, expected):
    world = fund()
    world.adjust(reason="redemption", cash=-80 * MILLION, settle_date="2026-03-05")
    trade(world, "sell", 80, settle_date=comes)
    assert most(world, FEE) == expected
