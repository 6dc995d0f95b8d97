from decimal import Decimal
from random import Random

import pytest

from monitor.model.capitals import in_capitals, says

# The first of each is the form that the monitor writes.
RIGHT = {
    "1409.50": ["壹仟肆佰零玖元伍角整", "人民币壹仟肆佰零玖元伍角", "人民币（大写）：壹仟肆佰零玖元伍角正"],
    "6007.14": ["陆仟零柒元壹角肆分", "陸仟零柒圓壹角肆分", "陆仟 零柒元\u3000壹角肆分"],
    "1680.32": ["壹仟陆佰捌拾元叁角贰分", "壹仟陆佰捌拾元零叁角贰分", "壹仟陆佰捌拾圆零參角貳分"],
    "107000.53": ["壹拾万柒仟元伍角叁分", "壹拾万柒仟元零伍角叁分", "壹拾万零柒仟元伍角叁分"],
    "16409.02": ["壹万陆仟肆佰零玖元零贰分", "壹萬陸仟肆佰零玖元零角貳分"],
    "325.04": ["叁佰贰拾伍元零肆分", "叁佰贰拾伍元肆分"],
    "100": ["壹佰元整", "壹佰元正", "壹佰元", "壹佰元零角零分"],
    "200": ["贰佰元整", "大写：贰佰元整", "（大写）人民币贰佰元整", "人民幣（大寫）貳佰圓正"],
    "100000": ["壹拾万元整", "拾万元整"],
    "10005": ["壹万零伍元整"],
    "10050": ["壹万零伍拾元整", "壹万伍拾元整"],
    "100050000": ["壹亿零伍万元整", "壹億零伍萬元整"],
    "100001000": ["壹亿零壹仟元整"],
    "1020000000": ["壹拾亿贰仟万元整", "壹拾亿零贰仟万元整"],
    "1000000000000": ["壹万亿元整"],
    "0.50": ["伍角整", "伍角", "零元伍角", "伍角零分"],
    "0.05": ["伍分", "零元零伍分", "零元零角伍分"],
}
WRONG = {
    "1409.50": [
        "壹仟肆佰玖拾元伍角",
        "壹仟肆佰零玖元伍分",
        "壹仟肆佰零玖元整",
        "一千四百零九元五角",
        "1409.50",
    ],
    "10005": ["壹万伍元整", "壹万零零伍元整", "壹万零伍整"],
    "15000": ["壹万伍元整", "壹万伍"],
    "100050000": ["壹亿伍万元整"],
    "100": ["壹佰万元整", "壹佰美元整", "负壹佰元整", "佰元整", "壹佰元整壹角", "整", "人民币", "壹零佰元整"],
    "200": ["两佰元整", "贰百元整"],
    "1000": ["壹佰零元整", "壹拾佰元整"],
    "0.50": ["伍元整", "伍分"],
}


def cases(table):
    return [(words, int(Decimal(yuan) * 100)) for yuan, forms in table.items() for words in forms]


@pytest.mark.parametrize(("words", "fen"), cases(RIGHT))
def test_a_form_with_one_reading_says_its_amount_and_no_other(words, fen):
    assert says(words, fen)
    assert not any(says(words, other) for other in (fen - 1, fen + 1, fen * 10, fen // 10))


@pytest.mark.parametrize(("words", "fen"), cases(WRONG))
def test_a_wrong_or_ambiguous_form_is_refused(words, fen):
    assert not says(words, fen)


def test_the_monitor_writes_the_standard_form():
    assert [in_capitals(int(Decimal(yuan) * 100)) for yuan in RIGHT] == [forms[0] for forms in RIGHT.values()]


def test_moving_a_digit_among_zeros_always_changes_the_words():
    random = Random(1)
    for _ in range(1000):
        digits = random.choices("00015", k=13)
        first, second = int("".join(digits)), int("".join(random.sample(digits, len(digits))))
        assert says(in_capitals(first), second) == (first == second)
