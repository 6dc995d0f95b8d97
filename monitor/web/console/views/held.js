// Held orders, to approve or refuse.

import { heldOrders, instrumentName } from "../data/overview.js";
import { h } from "../lib/dom.js";
import { linkHere, param } from "../lib/route.js";
import { answerForm, answersGiven } from "../parts/answer-form.js";
import { badge, card, decisionBadge, empty, facts, fundLink, shownOf, whenLoaded } from "../parts/basics.js";
import { fundChoice, toolbar } from "../parts/filters.js";
import { hitList } from "../parts/hits.js";
import { say } from "../text/language.js";
import { hitsSentence, orderSentence } from "../text/sentences.js";

export function heldView() {
  const given = answersGiven();
  return [
    toolbar(
      say("Held orders", "待审批指令"),
      fundChoice(),
      h(
        "span.muted",
        say(
          "An approved order is judged again, against the book as it is now.",
          "批准后，指令将按最新持仓重新检查。",
        ),
      ),
    ),
    given.length > 0 &&
      card(say("Your answers", "本次已审批"), h("ul.answers", { role: "status" }, given.map(outcome))),
    whenLoaded(heldOrders(), list),
  ];
}

function list({ orders, total }) {
  // Oldest first, so that a new order never pushes another from under the pointer.
  const shown = orders
    .filter(({ fund }) => ["", fund].includes(param("fund")))
    .sort((one, other) => one.decision.seq - other.decision.seq);
  if (!shown.length) return card(null, empty(say("No order is waiting.", "没有待审批的指令。")));
  return [shown.map(heldOrder), shownOf(orders.length, total)];
}

function heldOrder(order) {
  const explanation = h(
    "a.opener.small",
    { href: linkHere({ open: order.decision.id }) },
    say("Explanation", "判定依据"),
  );
  const terms = facts([
    [say("Order", "指令编号"), order.order],
    [say("Instrument", "证券名称"), order.instrument && instrumentName(order.instrument)],
    [say("Trader", "交易员"), order.trader],
    [say("Counterparty", "交易对手"), order.counterparty],
    [say("Rate (% a year)", "年利率（%）"), order.rate],
    [say("Valid until", "有效期至"), order.valid_until],
  ]);
  return h(
    "section.card.held-order",
    { key: `${order.date}/${order.order}`, "aria-label": order.order },
    h("div", h("h3", fundLink(order.fund), ` ${orderSentence(order)} `, explanation), terms),
    h("div", hitList(order.decision), answerForm(order)),
  );
}

function outcome({ approval, decision }) {
  const stillBlocked = approval.approve && decision.verdict === "block";
  const label = stillBlocked
    ? say("Approved, but now blocked", "已批准，但复核后被拦截")
    : approval.approve
      ? say("Approved", "已批准")
      : say("Refused", "已拒绝");
  return h(
    "li",
    { key: decision.id },
    badge(decision.verdict, label),
    decision.would && decisionBadge(decision),
    h("a", { href: linkHere({ open: decision.id }) }, decision.order),
    h("span", decision.fund),
    h("span", { class: !stillBlocked && "muted" }, stillBlocked ? hitsSentence(decision.hits) : approval.reason),
  );
}
