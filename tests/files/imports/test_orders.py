import pytest


@pytest.mark.parametrize(
    ("code", "side", "header", "cell", "quantity"),
    [
        ("250299.IB", "买入", "数量(张)", "1,000", "1000"),
        ("019901.SH", "卖出", "委托数量（手）", "1000", "10000"),
        ("250299.IB", "买入", "券面总额(万元)", "1000", "100000"),
        ("250299.IB", "买入", "面额(元)", "1000", "10"),
        ("250299.IB", "买入", "数量", "1000万元", "100000"),
        ("600991.SH", "买入", "数量(手)", "10", "1000"),
        ("T2606", "卖出开仓", "数量(手)", "10", "10"),
        ("250299.IB", "buy", "quantity", "1000", "1000"),
    ],
)
def test_a_quantity_is_in_the_unit_that_the_header_says(imported, save, code, side, header, cell, quantity):
    path = save([["证券代码", "方向", header, "价格"], [code, side, cell, "100"]])
    assert imported("orders", path, "--fund", "F").events[0]["quantity"] == quantity


def test_a_blotter_gives_trades_repos_and_deposits(imported, save):
    text = (
        "委托编号,日期,基金代码,委托方向,证券代码,券面总额(万元),金额(万元),净价,交易对手,结算方式,期限,质押券,质押面额(万元)\n"
        "7.0,20260303,F,买入,250299.IB,500,506,101.2,云岭银行,券款对付,,,\n"
        "8,20260303,F,正回购,R007,,1000,1.85,云岭银行,DVP,7天,250299,1100\n"
        "#9,20260303,F,定期存款,,,200,,云岭银行,,90,,\n"
    )
    day, buy, repo, deposit = imported("orders", save(text), "--start-days").events
    common = {"type": "order", "date": "2026-03-03", "fund": "F", "counterparty": "云岭银行"}
    assert day == {"type": "day", "date": "2026-03-03"}
    assert buy == common | {
        "id": "7",
        "side": "buy",
        "instrument": "250299.IB",
        "quantity": "50000",
        "price": "101.2",
        "settlement": "dvp",
    }
    assert repo == common | {
        "id": "8",
        "side": "repo",
        "quantity": "10000000",
        "maturity": "2026-03-10",
        "market": "interbank",
        "collateral": [{"instrument": "250299.IB", "quantity": "110000"}],
        "settlement": "dvp",
    }
    assert deposit == common | {
        "id": "#9",
        "side": "deposit",
        "quantity": "2000000",
        "maturity": "2026-06-01",
    }


def test_orders_without_ids_get_distinct_ones_that_do_not_depend_on_their_row(imported, save):
    header, first, second = "code,side,quantity,price\n", "A,buy,1,99\n", "B,buy,1,99\n"
    ids = [e["id"] for e in imported("orders", save(header + first + first + second), "--fund", "F").events]
    assert len(set(ids)) == 3
    assert imported("orders", save(header + second), "--fund", "F").events[0]["id"] == ids[2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("代码,方向,面额,价格\n250299.IB,买入,500,99", "the unit is not stated"),
        ("代码,方向,数量,价格\n250299.IB,买入,500万,99", "does not say of what"),
        ("代码;方向;数量;价格\n250299.IB;买入;500.000;99", "may mark decimals or thousands"),
        ("代码,方向,数量(万元),价格\n600991.SH,买入,5,9", "a stock is not counted in 万元"),
        ("代码,方向,数量,价格\nT2606,买入,5,108", "opens or closes"),
        ("代码,方向,数量,价格\n250299.IB,申购,5,99", "'申购' is not known"),
        ("代码,方向,数量,价格\n250299.IB,买入,5,", "the price is missing"),
        ("代码,方向,数量,价格,应计利息\n250299.IB,买入,5,99,5123.4", "per 100 yuan of face"),
        ("代码,方向,数量,到期日\nGC007,逆回购,5,2026-03-10", "the unit is not stated"),
        ("id,code,side,qty,price\n1,A,buy,5,99\n1,A,buy,6,99", "another order above has the id '1'"),
        ("fund,code,side,qty,price\nX,A,buy,5,99\nY,A,buy,6,99", "--fund cannot stand for both"),
    ],
)
def test_an_unclear_blotter_imports_nothing(refused, save, text, message):
    assert message in refused("orders", save(text), "--fund", "F")


def test_an_exchange_repo_written_as_a_sale_is_not_taken_for_one(imported, save):
    rows = [["成交日期", "合同编号", "证券代码", "操作", "成交数量", "成交均价", "交易市场"]]
    for code, market in (("204001", "沪A"), ("131810", "深圳A股"), ("131810", "上海A股")):
        rows.append(["20260303", f"A{len(rows)}", code, "证券卖出", "1000", "1.85", market])
    result = imported("orders", save(rows), "--fund", "F")
    assert [(e["id"], e["date"], e["instrument"]) for e in result.events] == [
        ("A3", "2026-03-03", "131810.SH")
    ]
    assert "LEFT OUT, exchange repos written as a buy or a sell" in result.summary


@pytest.mark.parametrize("step", [1, -1])
def test_of_a_bonds_valuations_the_recommended_one_is_its_price(imported, save, step):
    rows = [["102599001", "98.1", ""], ["102599001", "100.1", "推荐"]][::step]
    (event,) = imported("prices", save([["债券代码", "估价净价(元)", "可信度"], *rows])).events
    assert event["prices"] == {"102599001.IB": "100.1"}


@pytest.mark.parametrize(
    "text",
    [
        "金额单位：元 数量单位：手\n方向,代码,数量,价格\n买入,019901.SH,500,100\n",
        "数量单位：万元\n方向,代码,数量,价格\n买入,019901.SH,50,100\n",
        "方向,代码,数量,价格\n,,（手）,（元）\n买入,019901.SH,500,100\n",
        "方向,代码,数量,价格,券面总额(万元)\n买入,019901.SH,500,100,50\n",
        "方向,代码,面值(元),价格,券面总额(万元)\n买入,019901.SH,100,100,50\n",
        "方向,代码,数量,价格,成交金额\n买入,019901.SH,5000,100,503000\n",
    ],
)
def test_a_bare_quantity_takes_its_unit_from_the_rest_of_the_file(imported, save, text):
    assert imported("orders", save(text), "--fund", "F").events[0]["quantity"] == "5000"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("单位：万元\n方向,代码,数量,价格\n买入,019901.SH,500,100\n", "the title's 万元"),
        ("方向,代码,数量,价格,成交金额\n买入,019901.SH,500,100,500000\n", "the amount is 500,000.00"),
    ],
)
def test_a_bare_quantity_that_may_not_be_in_zhang_is_refused(refused, save, text, cause):
    assert cause in refused("orders", save(text), "--fund", "F")


@pytest.mark.parametrize(("unit", "options"), [("手", []), ("", ["--unit", "手"])])
def test_a_quantitys_unit_does_not_multiply_a_repos_amount(imported, save, unit, options):
    text = f"方向,代码,数量,单位,金额,到期日\n逆回购,204001.SH,1000,{unit},1000000,2026-03-05\n"
    assert imported("orders", save(text), "--fund", "F", *options).events[0]["quantity"] == "1000000"
