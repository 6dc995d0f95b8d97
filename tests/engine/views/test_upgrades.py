"""Which funds are told of an upgrade."""

from monitor.engine.views.status import fund_status
from monitor.engine.views.upgrades import outdated_rulebooks, rulebook_upgrade
from monitor.rules.shipped import COMMON, rulebook_file, shipped_rulebook, shipped_text
from monitor.rules.upgrades import successors
from tests.rules.upgrades.pinned import LEVERAGE, SHIPPED, fund, pinned_manager, rulebook

WRITTEN_OUT = LEVERAGE + 'value = "total_assets"\n'


def notices(manager, name):
    return {book["name"]: book["upgrade"] for book in fund_status(manager, name)["rulebooks"]}


def funds_by_rule(manager, name):
    return {change["rule"]: change["funds"] for change in rulebook_upgrade(manager, name).plan["rules"]}


def test_a_fund_is_not_told_of_a_rule_that_a_later_rulebook_replaces_or_switches_off():
    manager = pinned_manager(
        rulebook(WRITTEN_OUT + "[rules.cash-floor]\nenabled = false"),
        fund("Plain", SHIPPED),
        fund("Amended", SHIPPED, "house"),
    )
    version = shipped_rulebook(SHIPPED).version
    assert notices(manager, "Amended") == {
        SHIPPED: {"version": version, "rules": ["collateral-cover"], "lists": [], "problem": None},
        "house": None,
    }
    assert funds_by_rule(manager, SHIPPED) == {
        "cash-floor": ["Plain"],
        "leverage": ["Plain"],
        "collateral-cover": ["Amended", "Plain"],
    }


def test_a_fallback_whose_changes_are_all_hidden_is_not_told_but_can_be_upgraded():
    manager = pinned_manager(fund("F", SHIPPED, "statutory"))
    assert notices(manager, "F")["statutory"] is None
    assert dict(outdated_rulebooks(manager)) == {SHIPPED: True, "statutory": False}
    assert funds_by_rule(manager, "statutory") == {"cash-floor": [], "leverage": []}
    assert rulebook_upgrade(manager, "statutory").text == shipped_rulebook("statutory").text


def test_new_templates_that_a_rulebook_does_not_use_are_not_told():
    manager = pinned_manager(rulebook(WRITTEN_OUT), fund("F", "house", "fair-treatment"))
    assert manager.state.mandates.rulebooks["house"].common != shipped_text(COMMON)
    assert notices(manager, "F") == {"house": None, "fair-treatment": None}
    assert [rulebook_upgrade(manager, name).text for name in ("house", "fair-treatment")] == [None, None]


def test_terms_that_are_yet_to_take_effect_count():
    manager = pinned_manager(
        rulebook(LEVERAGE), fund("F", "fair-treatment"), fund("F", "house", effective="2026-06-01")
    )
    assert dict(outdated_rulebooks(manager))["house"]
    assert funds_by_rule(manager, "house") == {"leverage": ["F"]}


def test_a_changed_default_list_concerns_only_the_funds_that_have_sent_no_such_list(monkeypatch):
    older = shipped_rulebook(SHIPPED).text.replace("交通银行", "招商银行", 1)
    monkeypatch.setattr(successors, "ever_shipped", lambda: {(successors.digest_of(older), SHIPPED)})
    manager = pinned_manager(
        fund("Default", SHIPPED),
        fund("Own", SHIPPED),
        {"type": "list", "name": "core_counterparties", "fund": "Own", "entries": ["P"]},
        texts={rulebook_file(SHIPPED): older, COMMON: shipped_text(COMMON)},
    )
    assert notices(manager, "Default")[SHIPPED]["lists"] == ["core_counterparties"]
    assert notices(manager, "Own")[SHIPPED] is None
    [change] = rulebook_upgrade(manager, SHIPPED).plan["lists"]
    assert (change["was"][-1], change["now"][-1], change["funds"]) == ("招商银行", "交通银行", ["Default"])
