// All funds at a glance, worst first.

import { funds } from "../data/overview.js";
import { h } from "../lib/dom.js";
import { link, param } from "../lib/route.js";
import { isAiming } from "../lib/steady.js";
import { bar, barLegend, hasBar } from "../parts/bar.js";
import { card, clipped, empty, figure, noFunds, stateBadge, table, whenLoaded } from "../parts/basics.js";
import { comingMode } from "../parts/controls.js";
import { choice, matchesSearch, searchBox, segments, toolbar } from "../parts/filters.js";
import { stopsEveryOrder, stopsSomeOrder } from "../parts/gaps.js";
import { NONE } from "../text/figures.js";
import { listed, say } from "../text/language.js";
import { bound, standing, subject } from "../text/rules.js";
import { gapSentence } from "../text/sentences.js";
import { WORDS, gravity, word } from "../text/vocabulary.js";

const STALE_AFTER_TRADING_DAYS = 2;
const ORDERS = {
  "": (one, other) => gravity(fundState(one)) - gravity(fundState(other)),
  fund: (one, other) => one.fund.localeCompare(other.fund, "zh", { numeric: true }),
  nav: (one, other) => other.nav - one.nav,
};

let places = new Map();

/** The state of its worst limit, unless something graver is true of the fund. */
export function fundState(fund) {
  if (fund.halts?.some(({ trader }) => !trader)) return "halted";
  return stateOfBook(fund);
}

function stateOfBook(fund) {
  if (fund.overdue_breaches) return "overdue";
  if (fund.state === "breach") return "breach";
  if (shortfalls(fund).length) return shortfalls(fund)[0];
  if (fund.lacks.some(stopsEveryOrder)) return "cannot_trade";
  return fund.lacks.some(stopsSomeOrder) && fund.state !== "exceeded" ? "missing_data" : fund.state;
}

function shortfalls({ cash_short_on: day, pools_short: pools }) {
  return [day && "cash_short", pools?.length > 0 && "pool_short"].filter(Boolean);
}

/** A shortfall is for the desk to mend today, so a graver state does not hide it. Nor does a halt hide a breach. */
function troubles(fund) {
  return [...new Set([fundState(fund), stateOfBook(fund), ...shortfalls(fund)])];
}

function asides({ halts, mode, rules_beyond_if_filled: rules }) {
  return [
    rules?.length > 0 && "beyond_if_filled",
    halts?.some(({ trader }) => trader) && "trader_halted",
    mode === "observe" && "observing",
  ].filter(Boolean);
}

function fundStates(fund) {
  return [...troubles(fund), ...asides(fund)];
}

export function fundBadges(fund) {
  return fundStates(fund).map(stateBadge);
}

export function fundsView() {
  const answer = funds();
  const orders = [
    ["", say("Worst first", "按严重程度")],
    ["fund", say("By id", "按代码")],
    ["nav", say("By NAV", "按净值")],
  ];
  return [
    toolbar(
      say("Funds", "基金总览"),
      stateFilter(answer.data?.funds ?? []),
      searchBox(say("Search funds", "搜索基金")),
      choice("sort", say("Order", "排序"), orders),
      barLegend(),
    ),
    card(
      null,
      whenLoaded(answer, (data) => fundTable(data.funds)),
    ),
  ];
}

function stateFilter(all) {
  const states = all.flatMap(fundStates);
  const option = (state) => [
    state,
    [
      h("span.dot", { "data-tone": state }),
      word("state", state),
      h("b", states.filter((each) => each === state).length),
    ],
  ];
  const present = Object.keys(WORDS.state).filter(
    (state) => states.includes(state) || state === param("state"),
  );
  return segments("state", say("State", "状态"), [
    ["", [say("All", "全部"), h("b", all.length)]],
    ...present.map(option),
  ]);
}

function fundTable(all) {
  if (!all.length) return noFunds();
  const shown = inOrder(all).filter(
    (fund) =>
      ["", ...fundStates(fund)].includes(param("state")) && matchesSearch(() => [fund.fund, fund.name]),
  );
  if (!shown.length) return empty(say("No fund matches.", "没有符合条件的基金。"));
  const columns = [
    [say("State", "状态"), "state"],
    [say("Fund", "基金"), "subject"],
    [say("NAV (¥)", "净值（元）"), "number amount"],
    [say("Tightest limit", "最紧的限额"), "subject"],
    [say("Use", "使用情况"), "gauge"],
    [say("Now", "当前"), "number"],
    [say("Limit", "限额"), "number"],
    [say("Breaches", "超限"), "number count"],
    [say("Next due", "最近期限"), "date"],
    [say("On hold", "待审批"), "number count"],
    [say("Open", "在途"), "number count"],
    [say("Gaps", "缺数据"), "number count"],
    [say("Valued", "估值日"), "date"],
  ];
  return table("funds", columns, shown.map(fundRow));
}

function inOrder(all) {
  const byPlace = (one, other) =>
    (places.get(one.fund) ?? all.length) - (places.get(other.fund) ?? all.length);
  const chosen = Object.hasOwn(ORDERS, param("sort")) ? ORDERS[param("sort")] : ORDERS[""];
  const sorted = all.toSorted(isAiming() ? byPlace : chosen);
  places = new Map(sorted.map(({ fund }, place) => [fund, place]));
  return sorted;
}

function fundRow(row) {
  const { fund, name, valuation_date: valued } = row;
  const count = (number, view, tone) =>
    h("td.number", Boolean(number) && h(`a.${tone}`, { href: link(view, { fund }) }, number));
  return h(
    "tr",
    { key: fund },
    h(
      "td",
      h(
        "div.states",
        h("span.nowrap", troubles(row).map(stateBadge)),
        asides(row).map(stateBadge),
        row.next_mode && h("span.tag", { title: comingMode(row.next_mode) }, modeTag(row.next_mode)),
      ),
    ),
    h(
      "td.clipped",
      { title: name },
      h("a.opener", { href: link("fund", { fund }) }, fund),
      name && ` ${name}`,
    ),
    h("td.number", valued ? figure(row.nav) : NONE),
    tightest(row),
    count(row.open_breaches || (row.state === "breach" && say("shared", "跨基金")), "breaches", "bad"),
    h("td.nowrap", { class: row.overdue_breaches > 0 && "bad" }, row.next_deadline),
    count(row.held_orders, "held", "waiting"),
    h("td.number.muted", row.open_orders || ""),
    count(row.lacks_count, "gaps", "warn"),
    h(
      "td.nowrap",
      { class: row.valuation_age > STALE_AFTER_TRADING_DAYS ? "warn" : "muted" },
      valued ?? NONE,
    ),
  );
}

function modeTag({ mode, effective }) {
  const day = effective.slice("YYYY-".length);
  return mode === "observe" ? say(`observes ${day}`, `${day} 起观察`) : say(`enforces ${day}`, `${day} 起强制`);
}

function tightest(row) {
  const { worst, lacks } = row;
  if (["cannot_trade", "missing_data"].includes(stateOfBook(row)) && lacks.some(stopsSomeOrder)) {
    return clipped(gapSentence(lacks.find(stopsEveryOrder) ?? lacks[0]), { colspan: 4, class: "warn" });
  }
  if (stateOfBook(row) === "cash_short") {
    const day = row.cash_short_on;
    return clipped(say(`The bank account is short on ${day}`, `${day} 头寸不足`), { colspan: 4, class: "bad" });
  }
  if (stateOfBook(row) === "pool_short") {
    const markets = listed(row.pools_short.map((market) => word("market", market)));
    return clipped(say(`Repos exceed the pool in ${markets}`, `${markets}欠库`), { colspan: 4, class: "bad" });
  }
  if (!worst || !hasBar(worst)) return clipped(worst ? subject(worst) : NONE, { colspan: 4 });
  return [
    clipped(subject(worst)),
    h("td", bar(worst)),
    h("td.number", standing(worst, worst.ratio)),
    h("td.number.muted", bound(worst)),
  ];
}
