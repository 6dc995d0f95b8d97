"""Valuation statements of our own making, in the layouts that administrators use."""

from decimal import Decimal
from typing import NamedTuple

HEADER = "科目代码,科目名称,数量,单位成本,成本,成本占净值%,市价,市值,市值占净值%,估值增值,停牌信息"
CODE, NAME, QUANTITY, COST, PRICE, VALUE, SHARE = 0, 1, 2, 4, 6, 7, 8


class Line(NamedTuple):
    code: str  # With dots, which an undotted statement drops.
    name: str
    value: str | None = None  # None for a parent, which repeats its children's total.
    quantity: str = ""
    price: str = ""


FUND = [
    Line("1002", "银行存款"),
    Line("1002.01", "活期存款"),
    Line("1002.01.01", "托管账户", "8000000.00"),
    Line("1002.01.99", "应计利息", "1200.50"),
    Line("1002.02", "定期存款"),
    Line("1002.02.01", "云岭银行昆明分行20260615", "5000000.00"),
    Line("1021", "结算备付金", "600000.00"),
    Line("1031", "存出保证金", "250000.00"),
    Line("1103", "债券投资"),
    Line("1103.11", "上交所国债"),
    Line("1103.11.01", "成本"),
    Line("1103.11.01.019901 SH", "25国债91", "30150000.00", "300000", "100.50"),
    Line("1103.11.03", "应计利息"),
    Line("1103.11.03.019901 SH", "25国债91", "210000.00"),
    Line("1103.32", "深交所可转债"),
    Line("1103.32.01", "成本"),
    Line("1103.32.01.128991 SZ", "青禾转债", "1182340.00", "10000", "118.23"),
    Line("1103.B5", "银行间金融债"),
    Line("1103.B5.01", "成本"),
    Line("1103.B5.01.250299 IB", "25国开99", "50600000.00", "500000", "101.20"),
    Line("1103.B5.01.2502991 IB", "25上海云杉债", "9990000.00", "100000", "99.90"),
    Line("1202", "买入返售金融资产"),
    Line("1202.01", "上交所质押式"),
    Line("1202.01.01", "成本"),
    Line("1202.01.01.204007 SH", "GC007", "3000000.00"),
    Line("1204", "应收利息", "820000.25"),
    Line("1207", "应收申购款", "150000.00"),
    Line("2202", "卖出回购金融资产款"),
    Line("2202.03", "质押式", "10000000.00"),
    Line("2203", "应付赎回款", "400000.00"),
    Line("2206", "应付管理人报酬", "24000.10"),
    Line("3003", "证券清算款"),
    Line("3003.01", "上交所", "-100000.00"),
    Line("3003.05", "期货暂收款", "-12000.00"),
    Line("3102", "衍生工具"),
    Line("3102.04", "国债期货卖方"),
    Line("3102.04.01", "初始合约价值"),
    Line("3102.04.01.T2606 CFX", "T2606", "-5400000.00", "5", "108.00"),
    Line("3102.04.02", "冲抵初始合约价值", "5412000.00"),
]


def statement(lines=FUND, dotted=False, scale=100, footer=()):
    """Rows of text, with parents, totals and percentages worked out."""
    totals = {}
    for line in lines:
        levels = line.code.split(".")
        for depth in range(1, len(levels) + 1):
            code = ".".join(levels[:depth])
            totals[code] = totals.get(code, 0) + Decimal(line.value or 0)
    roots = {code: total for code, total in totals.items() if len(code) == 4}
    assets = sum(total for code, total in roots.items() if code[0] == "1" or (code[0] == "3" and total > 0))
    nav = sum(-total if code[0] == "2" else total for code, total in roots.items())

    def row(code, name, value, quantity="", price=""):
        share = f"{value / nav * scale:.{4 if scale == 100 else 6}f}"
        return [code, name, quantity, "", f"{value:,.2f}", share, price, f"{value:,.2f}", share, "", ""]

    def written(code):
        return code if dotted else code.split()[0].replace(".", "")

    return [
        ["证券投资基金估值表"],
        ["示例债券基金"],
        ["估值日期：20260302", "", "", "", "", "", "", "单位：元"],
        HEADER.split(","),
        *(row(written(line.code), line.name, totals[line.code], line.quantity, line.price) for line in lines),
        row("资产类合计:", "", assets),
        row("负债类合计：", "", assets - nav),
        row("基金资产净值:", "", nav),
        *footer,
        ["制表：", "", "复核："],
    ]


def row_of(rows, start):
    return next(row for row in rows if row[CODE].startswith(start))


def figure(label, value="", beside="", quantity=""):
    return [label, beside, quantity, "", "", "", "", value]
