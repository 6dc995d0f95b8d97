// Tries an order without placing it: the verdict, and the largest size that would not be blocked.

import { newId, send } from "../data/api.js";
import { managerName } from "../data/store.js";
import { h } from "../lib/dom.js";
import { redraw } from "../lib/redraw.js";
import { change, linkHere } from "../lib/route.js";
import { card, decisionBadge, empty, problem } from "../parts/basics.js";
import { observedNotice } from "../parts/controls.js";
import { toolbar } from "../parts/filters.js";
import { hitList } from "../parts/hits.js";
import { orderFields, readOrder } from "../parts/order-form.js";
import { exact, timeOfDay, yuan } from "../text/figures.js";
import { say } from "../text/language.js";
import { outputSentence } from "../text/outputs.js";
import { errorSentence, orderSentence } from "../text/sentences.js";

// Only a block says how much would have passed, so an order that is not blocked is asked again at this size.
const BEYOND_ANY_FUND = "10000000000000";

let trial = null;
let showsFaults = false;

export function forgetTrial() {
  [trial, showsFaults] = [null, false];
}

export function whatIfView() {
  const { order, faults, typed } = readOrder();
  const onsubmit = (event) => {
    event.preventDefault();
    const [first] = Object.keys(faults);
    showsFaults = Boolean(first);
    if (first) event.target.elements[first].focus();
    else tryOrder(order);
    redraw();
  };
  const form = h(
    "form.order",
    { onsubmit, novalidate: true },
    orderFields(showsFaults ? faults : {}),
    h("button.primary", say("Check", "试算")),
  );
  return [
    toolbar(
      say("What if", "指令试算"),
      h(
        "span.muted",
        say(
          "Judged like a real order, but nothing is reserved or traded.",
          "与真实指令同样检查，但不占用额度，也不会成交。",
        ),
      ),
    ),
    h("div.split", card(null, form), card(null, h("div.trial", { role: "status" }, result(typed)))),
  ];
}

async function tryOrder(order) {
  const mine = { order, typed: readOrder().typed, manager: managerName() };
  const ask = (quantity) =>
    send({ type: "order", manager: mine.manager, id: newId("whatif"), dry_run: true, ...order, quantity });
  trial = mine;
  try {
    const [decision, ...others] = await ask(order.quantity);
    const [bound] =
      decision.type !== "decision" || isBlock(decision) ? [decision] : await ask(BEYOND_ANY_FUND);
    Object.assign(mine, {
      decision,
      bound,
      reject: [decision, ...others].find(({ type }) => type === "reject"),
      at: Date.now(),
    });
  } catch (error) {
    mine.error = error;
  }
  redraw();
}

/** Also if the fund only observes, and so lets it through. */
function isBlock({ verdict, would }) {
  return (would ?? verdict) === "block";
}

function result(typed) {
  if (trial?.manager !== managerName())
    return empty(say("Fill in an order and press Check.", "填写指令后点击「试算」。"));
  const { order, decision, reject, error, at } = trial;
  if (error) return problem(errorSentence(error));
  if (reject) return problem(outputSentence(reject));
  if (!decision) return h("p.empty.loading", say("Checking…", "试算中…"));
  const isOutdated = typed !== trial.typed;
  return [
    isOutdated &&
      h("p.warn", say("The form has changed since this check.", "表单已修改，以下为修改前的结果。")),
    h(
      "div.outcome",
      { class: isOutdated && "outdated" },
      h("h2", decisionBadge(decision), ` ${order.fund} ${orderSentence(order)}`),
      observedNotice(decision),
      largest(trial),
      hitList(decision),
      h(
        "p.muted.small",
        say(`Checked at ${timeOfDay(at)}. `, `试算于 ${timeOfDay(at)}。`),
        h("a", { href: linkHere({ open: decision.id }) }, say("Explanation", "判定依据")),
      ),
    ),
  ];
}

function largest({ order, bound }) {
  const quantity = bound.max_quantity;
  const title = h(
    "span.muted",
    bound.would
      ? say("Largest size that enforcing would not block", "强制执行时不被拦截的最大数量")
      : say("Largest size that is not blocked", "不被拦截的最大数量"),
  );
  if (!isBlock(bound))
    return h("p.largest", title, h("strong", say("No rule limits it", "没有规则限制其数量")));
  if (quantity === "0")
    return h(
      "p.largest",
      title,
      h("strong", "0"),
      !bound.would && h("span.muted", say("It is blocked at any size.", "任何数量都会被拦截。")),
    );
  const onclick = () => {
    change({ quantity });
    tryOrder({ ...order, quantity });
  };
  return h(
    "p.largest",
    title,
    h("strong", order.instrument ? exact(quantity) : yuan(exact(quantity))),
    quantity !== order.quantity && h("button", { onclick }, say("Check that size", "按此数量试算")),
  );
}
