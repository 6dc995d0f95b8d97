// What is around every view: the tabs, the state of the connection, and the keys.

import { breaches, funds, heldOrders } from "../data/overview.js";
import { session, signOut } from "../data/session.js";
import { connection, currentManager, managerName } from "../data/store.js";
import { h } from "../lib/dom.js";
import { change, go, link, param, route } from "../lib/route.js";
import { haltsAmong } from "../parts/controls.js";
import { marketDate, timeOfDay } from "../text/figures.js";
import { listed, say, switchLanguage } from "../text/language.js";
import { errorSentence } from "../text/sentences.js";
import { word } from "../text/vocabulary.js";
import { activityFeed } from "./activity.js";

export const TABS = ["funds", "breaches", "held", "activity", "whatif", "gaps", "halts"];

export function productName() {
  return say("Pre-trade monitor", "事前合规监控");
}

export function languageButton() {
  return h(
    "button.quiet",
    { type: "button", lang: say("zh-CN", "en"), onclick: switchLanguage },
    say("中文", "English"),
  );
}

/** What needs a person, by tab. */
export function counts() {
  return {
    breaches: breaches().data?.total,
    held: heldOrders().data?.total,
    gaps: funds().data?.funds.filter((fund) => fund.lacks_count).length,
    halts: haltsAmong(funds().data?.funds ?? []).length,
  };
}

/** Why the figures on screen may be old, or null while they are live. */
export function trouble() {
  const { error, late, freshAt } = connection;
  const age = freshAt
    ? say(
        ` What you see is as of ${timeOfDay(freshAt)}, and may be out of date.`,
        `当前显示的是 ${timeOfDay(freshAt)} 的数据，可能已过时。`,
      )
    : "";
  if (error)
    return {
      label: say("Disconnected", "连接中断"),
      text: `${errorSentence(error)}${age}${say(" Trying again…", "正在重连…")}`,
    };
  if (late)
    return {
      label: say("Stale", "数据滞后"),
      text: say("The monitor is slow to answer.", "监控服务响应迟缓。") + age,
    };
  if (activityFeed()?.connected === false) {
    return {
      label: say("Stale", "数据滞后"),
      text: say(
        "The live feed is cut off. It will resume where it stopped.",
        "实时动态已中断，恢复后将从中断处继续。",
      ),
    };
  }
  return null;
}

export function topBar(numbers) {
  const [{ name, roles }, problem] = [session.user, trouble()];
  const exact = () => change({ exact: param("exact") ? "" : "1" });
  return h(
    "header.top",
    h(
      "div.top-row",
      h("strong.product", productName()),
      managerChoice(),
      tabs(numbers),
      h("span.aside", tradingDay()),
      h(
        "span.connection",
        h("span.dot", { "data-tone": problem ? "breach" : connection.freshAt && "pass" }),
        problem?.label ?? (connection.freshAt ? say("Live", "实时") : say("Connecting", "连接中")),
      ),
      h(
        "button.quiet",
        { "aria-pressed": String(Boolean(param("exact"))), onclick: exact },
        say("Exact figures", "精确数值"),
      ),
      languageButton(),
      h("span.user", { title: listed(roles.map((role) => word("role", role))) }, name),
      h("button.quiet", { onclick: () => signOut() }, say("Sign out", "退出")),
    ),
    problem && h("p.banner", { role: "alert" }, h("strong", problem.label), ` ${problem.text}`),
  );
}

export function keyHints() {
  const hints = [
    ["1–7", say("views", "切换页面")],
    ["/", say("search", "搜索")],
    ["j k", say("next, previous row", "下一行、上一行")],
    ["Enter", say("open", "打开")],
    ["Esc", say("close", "关闭")],
    ["x", say("exact figures", "精确数值")],
  ];
  return h(
    "footer",
    hints.map(([key, meaning]) => h("span", h("kbd", key), ` ${meaning}`)),
  );
}

function tabs(numbers) {
  const names = {
    funds: say("Funds", "基金"),
    breaches: say("Breaches", "超限"),
    held: say("Held orders", "审批"),
    activity: say("Activity", "动态"),
    whatif: say("What if", "试算"),
    gaps: say("Gaps", "缺数据"),
    halts: say("Halts", "暂停"),
  };
  const tones = { breaches: "breach", held: "hold", gaps: "near", halts: "halted" };
  const current = route.view === "fund" ? "funds" : route.view;
  const tab = (view) =>
    h(
      "a",
      { href: link(view), "aria-current": view === current && "page" },
      names[view],
      numbers[view] > 0 && h("span.badge", { "data-tone": tones[view] }, numbers[view]),
    );
  return h("nav", TABS.map(tab));
}

function managerChoice() {
  const names = [
    ...new Set([...(connection.managers ?? []).map(({ manager }) => manager), managerName()]),
  ].sort();
  if (names.length === 1) return names[0] !== "default" && h("span.user", names[0]);
  const onchange = (event) =>
    go(link(TABS.includes(route.view) ? route.view : "funds", { manager: event.target.value }));
  return h(
    "select",
    { "aria-label": say("Manager", "管理人"), value: managerName(), onchange },
    names.map((name) => h("option", { key: name, value: name }, name)),
  );
}

function tradingDay() {
  const date = currentManager()?.date;
  if (!date) return currentManager()?.seq != null && h("span.warn", say("No trading day", "交易日未开始"));
  return [
    h("span.muted", say("Trading day ", "交易日 ")),
    date,
    date < marketDate(Date.now()) && h("span.tag", say("not today", "非今日")),
  ];
}
