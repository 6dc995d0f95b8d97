// Open breaches, each with its cause, countdown and cure. A row opens to the holdings behind it.

import { h } from "../lib/dom.js";
import { change, route } from "../lib/route.js";
import { NONE } from "../text/figures.js";
import { say } from "../text/language.js";
import { owner } from "../text/outputs.js";
import { asRatio, bound, groupName, ruleTitle, source, standing } from "../text/rules.js";
import { awaitsClose, countdown, cureSentence } from "../text/sentences.js";
import { word } from "../text/vocabulary.js";
import { badge, fundLink, table } from "./basics.js";
import { holdingsTable } from "./holdings.js";

const URGENT_DAYS = 2;

export function breachTable(breaches) {
  const columns = [
    [say("Countdown", "倒计时"), "countdown"],
    [say("Fund", "基金")],
    [say("Rule", "规则")],
    [say("Now", "当前"), "number"],
    [say("Limit", "限额"), "number"],
    [say("Cause", "原因")],
    [say("Opened", "发生日")],
    [say("Deadline", "调整期限")],
    [say("What would cure it", "纠正方式")],
  ];
  return table(
    "breaches",
    columns,
    breaches.flatMap((breach) => rows(breach, columns.length)),
  );
}

function rows(breach, width) {
  const key = [breach.fund ?? breach.custodian ?? breach.funds, breach.rule, breach.group].join("/");
  const opened = route.params.getAll("breach");
  const isOpen = opened.includes(key);
  const onclick = () => change({ breach: isOpen ? opened.filter((each) => each !== key) : [...opened, key] });
  const ratio = asRatio(breach);
  const summary = h(
    "tr",
    { key },
    h(
      "td",
      h(
        "button.opener.disclosure",
        { "aria-expanded": String(isOpen), onclick },
        badge(urgency(breach), countdown(breach)),
      ),
    ),
    h(
      "td",
      breach.fund
        ? fundLink(breach.fund, ratio ? { rule: breach.rule, group: breach.group } : {})
        : owner(breach),
    ),
    h("td", ruleTitle(breach), h("span.muted", breach.group && ` ${groupName(breach.group)}`)),
    h("td.number", { class: !awaitsClose(breach) && "bad" }, ratio ? standing(ratio, ratio.ratio) : NONE),
    h("td.number.muted", ratio ? bound(ratio) : !breach.limit && say("May not hold", "不得持有")),
    h("td.nowrap", { class: breach.cause === "active" && "bad" }, word("cause", breach.cause)),
    h("td.nowrap.muted", breach.opened),
    h(
      "td.nowrap",
      breach.deadline ?? NONE,
      breach.provisional && h("span.warn", say(" provisional", " 暂定")),
    ),
    h("td", breach.cure && cureSentence(breach)),
  );
  return [
    summary,
    isOpen && h("tr.nested", { key: `${key}/detail` }, h("td", { colspan: width }, detail(breach))),
  ];
}

function urgency({ overdue, deadline, trading_days_left: days }) {
  if (overdue) return "overdue";
  return deadline && days <= URGENT_DAYS ? "breach" : "near";
}

function detail(breach) {
  const cause = {
    active: say(
      "A trade caused it, or the limit came into force or tightened: it is due at once.",
      "由交易造成，或因限额生效、收紧所致，须当日纠正。",
    ),
    passive: say(
      "Prices, fund flows or other outside changes caused it.",
      "由价格波动、申购赎回等外部因素造成。",
    ),
  }[breach.cause];
  const notes = [
    cause,
    awaitsClose(breach) &&
      say(
        "The limit holds for now, but repos fell due today, so the breach closes only at the close.",
        "目前未超限，但当日有正回购到期，须至日终方可解除。",
      ),
    !breach.deadline && say("There is no deadline, but nothing may be added.", "没有调整期限，但不得新增。"),
    breach.provisional &&
      say(
        "The deadline may move: that year's holidays are not known yet.",
        "该年度休市安排尚未公布，期限可能变动。",
      ),
    source(breach),
  ];
  return [
    h("p.footnote", notes.filter(Boolean).join(" ")),
    breach.holdings &&
      !awaitsClose(breach) &&
      holdingsTable(breach.holdings, breach.holdings_count, { showFund: !breach.fund, cure: breach.cure }),
  ];
}
