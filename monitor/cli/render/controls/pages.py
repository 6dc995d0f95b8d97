"""Each reading's page: its title, its moment, and where the next rows are."""

import shlex
from collections.abc import Callable

from monitor.cli.render.controls import cases, changes, mandates, proposals, rulebooks
from monitor.cli.render.output_table import printable
from monitor.cli.render.page import Page
from monitor.model.outputs import Json

# A title may name fields of the answer.
_PAGES: dict[str, tuple[str, Callable[[Page, Json], None]]] = {
    "lists": ("Lists  名单", mandates.show_lists),
    "list": ("List {list}  名单", mandates.show_list),
    "rulebooks": ("Rulebooks  规则手册", rulebooks.show_rulebooks),
    "rulebook": ("Rulebook {rulebook}  规则手册", rulebooks.show_versions),
    "difference": ("Two versions  版本对比", rulebooks.show_rule_changes),
    "funds": ("Funds' terms  基金条款", mandates.show_funds),
    "fund": ("Terms of {fund}  基金条款", mandates.show_fund),
    "waivers": ("Waivers  豁免", mandates.show_waivers),
    "changes": ("Changes  变更记录", changes.show_log),
    "change": ("Change {change[change]}  变更记录", changes.show_change),
    "proposals": ("Proposals  待复核变更", proposals.show_proposals),
    "proposal": ("Proposal {proposal[change]}  待复核变更", proposals.show_proposal),
    "policy": ("Four eyes  双人复核", changes.show_policy),
    "cases": ("Register of breaches  超限台账", cases.show_register),
    "case": ("Case {case[case]}  超限记录", cases.show_case),
}


def show_reading(name: str, answer: Json, source: str) -> None:
    if name == "text":
        print("\n".join(map(printable, answer["text"].expandtabs().splitlines())))
        return
    page, (title, show) = Page(), _PAGES[name]
    page.title(title.format_map(answer))
    as_of = f"{answer['date'] or 'before the first day'}, event {answer['seq']} of {answer['manager']}"
    later = answer.get("on") != answer["date"] and answer.get("on")
    page.facts([("As of", as_of), ("Replayed from", source), ("For the day", later)])
    if not answer["has_records"]:
        page.say("Engine version 1 kept no log of changes, and no closed case.", "yellow")
    page.say("")
    show(page, answer)
    if answer.get("next"):
        page.say("")
        page.say(
            f"There are {answer['total']:,} rows. For the next, add --after={shlex.quote(answer['next'])}"
        )
