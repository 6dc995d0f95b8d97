// A fund's cash ladder (头寸) and its pledge pools.

import { h } from "../lib/dom.js";
import { NONE, exact, weekday } from "../text/figures.js";
import { say } from "../text/language.js";
import { standing } from "../text/rules.js";
import { word } from "../text/vocabulary.js";
import { bar } from "./bar.js";
import { badge, card, figure, table } from "./basics.js";

const WHOLE_POOL = { kind: "cap", unit: "ratio", limit: "1", warning: "1" };

export function ladderCard({ cash_ladder: days }) {
  if (!days?.length) return null;
  const columns = [
    [say("Day", "日期")],
    [say("Opening", "日初余额"), "number"],
    [say("In", "流入"), "number"],
    [say("Out", "流出"), "number"],
    [say("Closing", "日终余额"), "number"],
    [say("Open orders", "在途指令占用"), "number"],
    [say("Available", "可用头寸"), "number"],
    [say("Repos to roll", "待续作正回购"), "number"],
  ];
  const note = say(
    "Available is the closing balance, less what open orders would have taken by then and the futures " +
      "margin. Repos on the book are taken as rolled. One that has fallen due is an outflow.",
    "可用头寸为日终余额减去截至当日的在途指令占用及期货保证金。存续的正回购视同续作；已到期的计为流出。",
  );
  return card(
    say("Cash ladder (¥)", "头寸（元）"),
    table("ladder", columns, days.map(dayRow)),
    h("p.footnote", note),
  );
}

function dayRow(day, place, days) {
  const moves = [day.inflows, day.outflows, day.repos_to_roll].some(Number);
  const isQuiet = !moves && day.open_orders === days[place - 1]?.open_orders;
  const shut = day.banks_open ? say("Exchanges shut", "交易所休市") : say("Banks shut", "非工作日");
  return h(
    "tr",
    { key: day.date, class: day.state === "ok" ? isQuiet && "quiet" : day.state },
    h(
      "td.nowrap",
      `${day.date} `,
      h("span.muted", `${place ? weekday(day.date) : say("today", "今日")} `),
      day.state !== "ok" && badge(day.state, word("cover", day.state)),
      !day.exchanges_open && badge("shut", shut),
    ),
    balance(day.opening),
    flow(day.inflows),
    flow(day.outflows),
    balance(day.closing, "strong"),
    flow(day.open_orders),
    balance(day.available),
    flow(day.repos_to_roll),
  );
}

function balance(text, tag = "span") {
  return h("td.number", { class: Number(text) < 0 && "bad" }, text === null ? NONE : h(tag, figure(text)));
}

function flow(text) {
  return h("td.number", Number(text) !== 0 && figure(text));
}

/** The first short day, to the fen. It heads the page, since the ladder may be out of sight. */
export function shortfallSentence({ cash_ladder: days }) {
  const day = days?.find(({ state }) => state === "short");
  if (!day) return null;
  const gap = exact(day.closing.slice(1));
  return say(`On ${day.date} the bank account is ${gap} yuan short.`, `${day.date} 头寸缺口 ${gap} 元。`);
}

export function poolCard({ pledge_pools: pools }) {
  if (!pools?.length) return null;
  const columns = [
    [say("Exchange", "交易所")],
    [say("State", "状态")],
    [say("Use", "使用情况"), "gauge"],
    [say("Used", "占用率"), "number"],
    [say("Pool", "标准券"), "number"],
    [say("Repos", "正回购余额"), "number"],
    [say("Open orders", "在途指令占用"), "number"],
    [say("Free", "剩余标准券"), "number"],
  ];
  const unchecked = say(
    "A pool is checked once the fund has pledged holdings in that exchange, each with a pledge rate. " +
      "Until then no repo there is stopped for want of bonds.",
    "须有该交易所的质押券及每只券的标准券折算率，方可核对质押库。在此之前，正回购不会因标准券不足被拦截。",
  );
  return card(
    say("Pledge pools (¥)", "质押库（元）"),
    table("pools", columns, pools.map(poolRow)),
    pools.some(({ state }) => state === "unchecked") && h("p.footnote", unchecked),
  );
}

function poolRow({ market, state, pool, outstanding, open_orders: ordered, free, use }) {
  const worst = use && String(Number(use) + ordered / pool);
  return h(
    "tr",
    { key: market, class: state },
    h("td.nowrap", word("market", market)),
    h("td", badge(state, state === "short" ? say("Short", "欠库") : word("cover", state))),
    h("td", bar(WHOLE_POOL, { ratio: use, worst_ratio: worst, state })),
    h("td.number", h("strong", standing(WHOLE_POOL, use))),
    balance(pool),
    balance(outstanding),
    flow(ordered),
    balance(free),
  );
}
