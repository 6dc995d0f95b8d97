// Approves or refuses a held order, or overrides the rules that blocked one.

import { newId, send } from "../data/api.js";
import { funds } from "../data/overview.js";
import { hasRole, session } from "../data/session.js";
import { currentManager, managerName, refresh } from "../data/store.js";
import { h } from "../lib/dom.js";
import { redraw } from "../lib/redraw.js";
import { say } from "../text/language.js";
import { outputSentence } from "../text/outputs.js";
import { errorSentence } from "../text/sentences.js";
import { problem } from "./basics.js";
import { hasFourEyes, overrideAwaits, proposedOverride, wasReviewed } from "./changes.js";

// Drafts outlive their form: a half-typed reason is still there after a look at another view.
const drafts = new Map();
let answers = [];

/** The answers given in this tab, newest first. */
export function answersGiven() {
  return answers.filter(({ decision }) => decision.manager === managerName());
}

export function forgetAnswers() {
  drafts.clear();
  answers = [];
}

/** `override` lists the rules to set aside, for an order that was blocked. */
export function answerForm({ order, date, trader }, override = []) {
  if (!hasRole("compliance"))
    return h("p.muted", say("Only compliance can answer it.", "仅合规角色可以审批。"));
  if (trader === session.user.name)
    return h(
      "p.muted",
      say("You entered this order, so another person must answer it.", "这是您本人的指令，须由他人审批。"),
    );
  const key = JSON.stringify([managerName(), date, order]);
  if (!drafts.has(key)) drafts.set(key, { reason: "", busy: false, problem: null, unanswered: null });
  const draft = drafts.get(key);
  // Its own proposal counts until the funds have been read again, and then the service knows better.
  const unconfirmed = !(funds().data?.seq >= draft.proposed?.seq) && draft.proposed;
  const waiting = override.length > 0 && (proposedOverride({ order, date }) ?? unconfirmed);
  if (waiting) return h("p.warn", { role: "status" }, overrideAwaits(waiting));
  const button = (style, approve, text) => {
    const onclick = (event) => answer(draft, { order, approve, override }, event.target.form);
    return h(`button.${style}`, { type: "button", "aria-disabled": String(draft.busy), onclick }, text);
  };
  const label = say("Reason (required, kept in the journal)", "审批意见（必填，将记入日志）");
  // Enter in the reason does nothing: approving takes a deliberate press of its button.
  return h(
    "form.answer",
    { key, onsubmit: (event) => event.preventDefault() },
    draft.proposed && h("p.muted", { role: "status" }, wasReviewed(draft.proposed)),
    reasonInput(draft, label),
    override.length
      ? button("danger", true, hasFourEyes() ? say("Propose override", "提议特批") : say("Override", "特批放行"))
      : button("primary", true, say("Approve", "批准")),
    !override.length && button("danger", false, say("Refuse", "拒绝")),
    draft.problem && problem(draft.problem()),
  );
}

/** Typing keeps the text in `draft.reason`, and clears `draft.problem`. */
export function reasonInput(draft, label) {
  const oninput = (event) => {
    Object.assign(draft, { reason: event.target.value, problem: null });
    redraw();
  };
  return h("input", {
    name: "reason",
    placeholder: label,
    "aria-label": label,
    maxlength: 500,
    autocomplete: "off",
    value: draft.reason,
    oninput,
  });
}

async function answer(draft, terms, form) {
  if (draft.busy) return;
  const reason = draft.reason.trim();
  if (reason) {
    Object.assign(draft, { busy: true, problem: null });
    redraw();
    draft.problem = await submit(draft, {
      type: "approval",
      manager: managerName(),
      date: currentManager().date,
      ...terms,
      reason,
    });
    draft.busy = false;
    refresh();
  } else {
    draft.problem = () => say("Give a reason first.", "请先填写审批意见。");
    form.elements.reason.focus();
  }
  redraw();
}

/** Returns what went wrong, if anything, as a function, so that it follows the language. */
async function submit(draft, approval) {
  // The same answer again keeps its id, so that one which did arrive is a harmless repeat.
  const content = JSON.stringify(approval);
  if (draft.unanswered?.content !== content) draft.unanswered = { content, id: newId("approval") };
  try {
    const outputs = await send({ ...approval, id: draft.unanswered.id });
    draft.unanswered = null;
    const decision = outputs.find((output) => output.type === "decision");
    draft.proposed = outputs.find((output) => output.kind === "change_proposed");
    if (decision) answers = [{ approval, decision }, ...answers];
    else if (!draft.proposed) return () => outputs.map((output) => outputSentence(output)).join(" ");
    draft.reason = "";
    return null;
  } catch (error) {
    const unsure = () =>
      say(
        " The answer may or may not have arrived. Sending it again is safe.",
        "无法确认审批是否已送达，可以放心重试。",
      );
    return () => errorSentence(error) + (error.isOutage ? unsure() : "");
  }
}
