"""What an upgrade of pinned rulebooks would change, for people."""

from monitor.cli.render.page import Page, faint, titles
from monitor.engine.views.status import PinnedRulebook
from monitor.engine.views.upgrades import UpgradeNotice, UpgradePlan
from monitor.rules.summary import RuleSummary, spelt
from monitor.rules.upgrades.differences import RuleChange

AUTHORSHIPS = {
    "shipped": "as a release shipped it",
    "edited": "the firm's edit of a shipped one",
    "own": "the firm's own",
}


def notice_lines(books: list[PinnedRulebook]) -> list[str]:
    """For a fund's status."""
    return [_notice_words(book["name"], notice) for book in books if (notice := book["upgrade"])]


def _notice_words(name: str, notice: UpgradeNotice) -> str:
    changed = ", ".join([*notice["rules"], *(f"the list {each}" for each in notice["lists"])])
    what = "does not suit this release's templates" if notice["problem"] else f"would change in {changed}"
    return f"{name} {what}: see `monitor rules upgrade`"


def show_plans(plans: list[UpgradePlan], source: str) -> None:
    page = Page()
    page.facts([("Replayed from", source)])
    for plan in plans:
        page.title(f"Rulebook {plan['rulebook']}, version {plan['version']}")
        page.facts(
            [
                ("Pinned text", AUTHORSHIPS[plan["text"]]),
                ("Funds", ", ".join(plan["funds"]) or "none"),
                ("Upgrade", _outcome(plan)),
            ]
        )
        rows = [[*rule_row(change), _funds(change["funds"])] for change in plan["rules"]]
        rows += [
            [
                f"list {each['list']}",
                each["change"],
                from_to(each["was"], each["now"]),
                _funds(each["funds"]),
            ]
            for each in plan["lists"]
        ]
        if rows:
            page.heading("What would change")
            page.table(("=rule", "=change", "what", "for"), rows, ruled=True)
        if plan["unlike_shipped"]:
            page.heading(f"What would also change with --take-shipped {plan['rulebook']}")
            page.table(("=rule", "=change", "what"), map(rule_row, plan["unlike_shipped"]), ruled=True)


def _outcome(plan: UpgradePlan) -> str:
    if plan["problem"]:
        return f"none until the text is mended: {plan['problem']}"
    if plan["new_version"] is None:
        return "none is needed"
    if plan["discards_edits"]:
        how = "this release's text, in place of the firm's edits"
    elif plan["text"] == "shipped":
        how = "this release's text"
    else:
        how = "the same text, with this release's templates and sets"
    return f"to version {plan['new_version']}: {how}"


def rule_row(change: RuleChange) -> list[object]:
    was, now = change["was"], change["now"]
    named = next((rule for rule in (now, was) if rule and rule["enabled"]), None)
    before, after = _sentence(was), _sentence(now)
    lines: list[object] = [named and titles(named["title"], named["title_zh"])]
    if was and now and before != after:
        lines += [f"was: {before}", f"now: {after}"]
    else:
        lines.append(after or before)
    if was and now and was["enabled"] and now["enabled"]:
        lines += [
            faint(f"{each['field']}: {from_to(each['was'], each['now'])}") for each in change["differences"]
        ]
    return [change["rule"], change["change"], lines]


def _sentence(rule: RuleSummary | None) -> str | None:
    if rule is None:
        return None
    return f"{rule['says']} ({rule['action']})" if rule["enabled"] else "switched off"


def from_to(was: object, now: object) -> str:
    return " → ".join("not given" if value is None else spelt(value) or "empty" for value in (was, now))


def _funds(funds: list[str]) -> str:
    return ", ".join(funds) or "no fund"
