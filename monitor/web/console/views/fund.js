// One fund: its figures, what it lacks, its breaches, its limits and its live orders.

import { breaches } from "../data/overview.js";
import { hasRole } from "../data/session.js";
import { read } from "../data/store.js";
import { h } from "../lib/dom.js";
import { link, linkHere, param } from "../lib/route.js";
import { barLegend } from "../parts/bar.js";
import {
  card,
  decisionBadge,
  facts,
  figure,
  problem,
  shownOf,
  table,
  verdictBadge,
  whenLoaded,
} from "../parts/basics.js";
import { breachTable } from "../parts/breach-table.js";
import { ladderCard, poolCard, shortfallSentence } from "../parts/cash.js";
import { fundNotices } from "../parts/controls.js";
import { toolbar } from "../parts/filters.js";
import { gapCells, gapColumns } from "../parts/gaps.js";
import { goesBeyond, limitTable } from "../parts/limit-table.js";
import { upgradeCard } from "../parts/upgrades.js";
import { NONE } from "../text/figures.js";
import { listed, say } from "../text/language.js";
import { basketName } from "../text/outputs.js";
import { orderSentence } from "../text/sentences.js";
import { fundBadges } from "./funds.js";

const MOST_ORDERS = 100;

export function fundView() {
  const fund = param("fund");
  const open = breaches(fund).data?.breaches ?? [];
  const orders = read(["orders"], { fund, limit: MOST_ORDERS }).data;
  return whenLoaded(read(["funds", fund]), (status) => [
    heading(status, open),
    fundNotices(status),
    shortfallSentence(status) && problem(shortfallSentence(status)),
    card(null, summary(status)),
    upgradeCard(status.rulebooks),
    status.lacks.length > 0 &&
      card(
        say("What it still lacks", "尚缺数据"),
        table(
          "gaps",
          gapColumns(),
          status.lacks.map((gap) => h("tr", gapCells(gap))),
        ),
      ),
    open.length > 0 && card(say("Open breaches", "未了结的超限"), breachTable(open)),
    card([say("Limits", "投资限额"), barLegend()], limitTable(fund, limitsOf(status))),
    ladderCard(status),
    poolCard(status),
    orders?.total > 0 &&
      card(
        say("Open and held orders", "在途及待审批指令"),
        orderTable(orders.orders),
        shownOf(orders.orders.length, orders.total),
      ),
  ]);
}

// Before the first valuation the book is empty, which is no reason to call a limit kept.
function limitsOf({ limits: all, waived_groups: waived = [], valuation_date: valued }) {
  const groupsOf = ({ rule }) => waived.filter((each) => each.rule === rule).map(({ group }) => group);
  const limits = all.map((limit) => ({ ...limit, waived_groups: groupsOf(limit) }));
  return valued ? limits : limits.map((limit) => ({ ...limit, state: "not_judged", headroom: null }));
}

function heading(status, open) {
  const { fund, name, cash_ladder: days = [], pledge_pools: pools = [] } = status;
  const isShort = ({ state }) => state === "short";
  return toolbar(
    name ? `${fund} ${name}` : fund,
    fundBadges({
      ...status,
      overdue_breaches: open.filter((breach) => breach.overdue).length,
      cash_short_on: days.find(isShort)?.date,
      pools_short: pools.filter(isShort),
      rules_beyond_if_filled: status.limits.filter(goesBeyond),
    }),
    h("a.aside", { href: link("activity", { fund }) }, say("Its activity", "本基金动态")),
    h("a", { href: link("whatif", { fund }) }, say("Try an order", "试算指令")),
    hasRole("compliance") && h("a", { href: link("halts", { fund }) }, say("Halt it", "暂停交易")),
  );
}

function summary(status) {
  const money = (text) => (status.valuation_date ? figure(text) : NONE);
  return facts(
    [
      [say("NAV (¥)", "净值（元）"), money(status.nav)],
      [say("Total assets", "总资产"), money(status.total_assets)],
      [say("Gross assets", "总资产（不轧差）"), money(status.gross_assets)],
      [say("Cash", "现金"), money(status.cash)],
      [say("Bank cash", "银行存款"), money(status.bank_cash)],
      [
        say("Futures margin", "期货保证金"),
        Number(status.futures_margin) ? money(status.futures_margin) : null,
      ],
      [say("Valued", "估值日"), status.valuation_date ?? NONE],
      [say("Open orders", "在途指令"), status.open_orders],
      [say("Held orders", "待审批指令"), status.held_orders],
      [say("Rulebooks", "规则集"), listed(status.rulebooks.map(({ name }) => name))],
    ],
    "tiles",
  );
}

function orderBadge({ status, decision }) {
  if (status === "held") return verdictBadge("hold");
  return decision.verdict === "warn" ? decisionBadge(decision) : verdictBadge("pass");
}

function orderTable(orders) {
  const columns = [
    [say("Verdict", "结论"), "state"],
    [say("Order", "指令编号")],
    [say("Terms", "指令内容")],
    [say("Counterparty", "交易对手")],
    [say("Trader", "交易员")],
    [say("Filled", "已成交"), "number"],
    [say("Reserved", "占用"), "number"],
    [say("Valid until", "有效期至"), "date"],
  ];
  const row = (order) =>
    h(
      "tr",
      { key: `${order.date}/${order.order}` },
      h("td", orderBadge(order)),
      h(
        "td",
        h("a.opener", { href: linkHere({ open: order.decision.id }) }, order.order),
        order.status === "cancelled" && h("span.tag", say("cancelled", "已撤单")),
        order.decision.basket && h("span.tag", basketName(order.decision)),
      ),
      h("td", orderSentence(order)),
      h("td", order.counterparty),
      h("td", order.trader),
      h("td.number", figure(order.filled)),
      h("td.number", figure(order.reserved)),
      h("td.nowrap.muted", order.valid_until),
    );
  return table("orders", columns, orders.map(row));
}
