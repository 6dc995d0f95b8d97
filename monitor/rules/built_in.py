"""The rules that are in no rulebook. Reports and the console take their titles from here."""

from monitor.rules.payments import AmountInWords, EnoughCash, Sender
from monitor.rules.rule import BANK_CASH, GROSS_ASSETS, DutyRule, Level, RatioRule, Rule, Sum

# The checks that every fund has.
INVALID = Rule(id="invalid", title="Invalid request", title_zh="指令无效")
STALE = Rule(id="stale", title="Stale request", title_zh="指令过期")
REFERENCE = Rule(id="reference", title="Unknown fund or instrument", title_zh="基础数据缺失")
BOOK = Rule(id="book", title="Book not reliable", title_zh="账务数据不可靠", action="hold")
OVERSELL = Rule(id="oversell", title="Enough to deliver", title_zh="可用持仓")
PRICE = Rule(id="price", title="Price near the mark", title_zh="委托价格合理性")
MATURED = Rule(id="matured", title="Not yet matured", title_zh="证券未到期")
MARKET_CLOSED = Rule(id="market-closed", title="Market open", title_zh="交易所开市")
STANDARD_BONDS = Rule(id="standard-bonds", title="Within the pledge pool", title_zh="标准券足额")
HALTED = Rule(id="halted", title="Not halted", title_zh="暂停交易")
BASKET = Rule(id="basket", title="Whole basket approved", title_zh="篮子整体通过")
REFUSED = Rule(id="approval", title="Refused by compliance", title_zh="合规审批未通过")

# A request that fails one of these never reaches the rules.
FIRST_CHECKS = (INVALID, STALE, REFERENCE)

# Each with the engine's switch that brings it. A rulebook from before may have a rule of the same id. That
# one stays the rulebook's own.
LATER_CHECKS = {
    PRICE: "order_checks",
    MATURED: "order_checks",
    MARKET_CLOSED: "workdays",
    STANDARD_BONDS: "pledges",
    HALTED: "halts",
}

# The bank balance may not go below the futures margin. It is judged like any floor, with a base of zero.
CASH_CHECK = RatioRule(
    id="cash",
    title="Enough cash",
    title_zh="可用资金",
    sign=-1,
    value=Sum(figures=((1, BANK_CASH), (-1, "futures_margin"))),
    base=Sum(),
    while_open=Level(0, 0),
    while_closed=Level(0, 0),
)

# Never reached. It sums open orders for the test of a roll, in a fund whose rules do not.
_NO_LIMIT = Level(10**60, 10**60)
GROSS_TALLY = RatioRule(
    id="gross assets",
    title="Gross assets",
    title_zh="总资产（不轧差）",
    sign=1,
    value=Sum(figures=((1, GROSS_ASSETS),)),
    base=Sum(),
    unit="yuan",
    while_open=_NO_LIMIT,
    while_closed=_NO_LIMIT,
)

# Every payment is judged by these, unless one is waived. A rulebook may replace one with a rule of the same
# id, so that the hit cites the agreement's clause.
PAYMENT_RULES = (
    DutyRule(id="payment-sender", title="Authorised senders", title_zh="指令发送人授权", check=Sender()),
    DutyRule(
        id="payment-words", title="Amount in capitals", title_zh="大小写金额一致", check=AmountInWords()
    ),
    DutyRule(id="payment-cash", title="Cash for the payment", title_zh="划款头寸", check=EnoughCash()),
)

BUILT_IN_RULES = {
    rule.id: rule
    for rule in (*FIRST_CHECKS, *LATER_CHECKS, BOOK, OVERSELL, BASKET, REFUSED, CASH_CHECK, *PAYMENT_RULES)
}
