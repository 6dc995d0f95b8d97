// The kill switch: the halts in force, and for compliance a way to halt and to resume. Each takes two presses.

import { send } from "../data/api.js";
import { funds } from "../data/overview.js";
import { hasRole } from "../data/session.js";
import { managerName, refresh } from "../data/store.js";
import { h } from "../lib/dom.js";
import { redraw } from "../lib/redraw.js";
import { param } from "../lib/route.js";
import { reasonInput } from "../parts/answer-form.js";
import { card, empty, fundLink, problem, table, whenLoaded } from "../parts/basics.js";
import { hasFourEyes, isSettled, proposedResume, resumeAwaits, wasReviewed } from "../parts/changes.js";
import { haltScope, haltsAmong, proposalsNotice } from "../parts/controls.js";
import { fundChoice, toolbar } from "../parts/filters.js";
import { NONE } from "../text/figures.js";
import { listed, say } from "../text/language.js";
import { outputSentence } from "../text/outputs.js";
import { errorSentence } from "../text/sentences.js";

let trader = "";
let pending = null; // What waits to be confirmed: {event, reason, busy, problem}.
let sent = null; // {manager, outputs} of the last one that was.

export function forgetHalts() {
  [trader, pending, sent] = ["", null, null];
}

export function haltsView() {
  const meaning = say(
    "A halt blocks every new order that it covers. Open orders are not cancelled, and fills go on.",
    "暂停后，所涉新指令一律拦截。在途指令不会撤销，成交照常入账。",
  );
  if (pending?.event.manager !== managerName()) pending = null;
  return [
    toolbar(say("Halts", "暂停与恢复"), h("span.muted", meaning)),
    proposalsNotice(),
    whenLoaded(funds(), ({ funds: rows }) => [
      card(null, hasRole("compliance") ? (pending ? confirmation(rows) : haltForm()) : onlyCompliance()),
      sent?.manager === managerName() && card(null, h("ul.answers", { role: "status" }, outcome(sent))),
      card(say("In force", "生效中的暂停"), haltTable(haltsAmong(rows))),
    ]),
  ];
}

function onlyCompliance() {
  return h("p.footnote", say("Only compliance can halt and resume.", "仅合规角色可以暂停和恢复交易。"));
}

function haltForm() {
  const label = say("Trader (empty for all)", "交易员（留空为全部）");
  const onsubmit = (event) => {
    event.preventDefault();
    ask("halt", { fund: param("fund"), trader: trader.trim() });
  };
  const oninput = (event) => {
    trader = event.target.value;
    redraw();
  };
  return h(
    "form.answer.switch",
    { key: "halt", onsubmit },
    fundChoice(),
    h("input", { name: "trader", placeholder: label, "aria-label": label, value: trader, oninput }),
    h("button.danger", say("Halt…", "暂停交易…")),
  );
}

function ask(type, scope) {
  const given = Object.entries(scope).filter(([, value]) => value);
  pending = { event: { type, manager: managerName(), ...Object.fromEntries(given) }, reason: "" };
  sent = null;
  redraw();
  queueMicrotask(() => document.querySelector("form.switch [name=reason]")?.focus());
}

function confirmation(rows) {
  const draft = pending;
  const [isHalt, scope] = [draft.event.type === "halt", haltScope(draft.event)];
  const label = say("Reason (required, kept in the journal)", "理由（必填，将记入日志）");
  const cancel = () => {
    pending = null;
    redraw();
  };
  // Enter in the reason does nothing: it takes a deliberate press of the button.
  return h(
    "form.answer.switch",
    { key: "confirm", onsubmit: (event) => event.preventDefault() },
    h("h3", isHalt ? say(`Halt ${scope}?`, `暂停${scope}？`) : say(`Resume ${scope}?`, `恢复${scope}？`)),
    !isHalt && alsoLifted(draft.event, rows),
    reasonInput(draft, label),
    h(
      isHalt ? "button.danger" : "button.primary",
      { type: "button", "aria-disabled": String(Boolean(draft.busy)), onclick: () => confirm(draft) },
      isHalt ? say("Halt now", "确认暂停") : resumeLabel(),
    ),
    h("button", { type: "button", onclick: cancel }, say("Cancel", "取消")),
    draft.problem && problem(draft.problem()),
  );
}

function resumeLabel() {
  return hasFourEyes() ? say("Propose to resume", "提议恢复") : say("Resume now", "确认恢复");
}

/** A resume that names no trader also vouches for the books after a restore or an engine fault. */
function alsoLifted({ fund, trader: named }, rows) {
  const awaits = (row) => [undefined, row.fund].includes(fund) && row.lacks.some(({ missing }) => missing === "resume");
  const names = named ? "" : listed(rows.filter(awaits).map((row) => row.fund));
  return (
    names &&
    problem(
      say(
        `This also lifts the block that a restore or an engine fault put on ${names}. Check those books first.`,
        `此操作同时解除 ${names} 因归档恢复或引擎故障而受到的拦截，请先核对账簿。`,
      ),
    )
  );
}

async function confirm(draft) {
  if (draft.busy) return;
  const reason = draft.reason.trim();
  if (reason) {
    Object.assign(draft, { busy: true, problem: null });
    redraw();
    draft.problem = await submit(draft, reason);
    draft.busy = false;
    refresh();
  } else {
    draft.problem = () => say("Give a reason first.", "请先填写理由。");
  }
  redraw();
}

/** Returns what went wrong, if anything, as a function, so that it follows the language. */
async function submit(draft, reason) {
  try {
    const outputs = await send({ ...draft.event, reason });
    const reject = outputs.find(({ type }) => type === "reject");
    if (reject) return () => outputSentence(reject);
    if (pending === draft) [trader, pending, sent] = ["", null, { manager: draft.event.manager, outputs }];
    return null;
  } catch (error) {
    const unsure = () =>
      say(" It may or may not have arrived. Sending it again is safe.", "无法确认是否已送达，可以放心重试。");
    return () => errorSentence(error) + (error.isOutage ? unsure() : "");
  }
}

function outcome({ outputs }) {
  const proposed = outputs.find(({ kind }) => kind === "change_proposed");
  if (proposed) {
    const waits = !isSettled(proposed);
    return h("li", { class: waits && "warn" }, waits ? resumeAwaits(proposed) : wasReviewed(proposed));
  }
  const open = outputs.filter(({ kind }) => kind === "order_invalidated").length;
  // The halt's own alert says all that `change_applied` does.
  const told = outputs.filter(({ kind }) => !["order_invalidated", "change_applied"].includes(kind));
  return [
    told.map((output) => h("li", { class: output.kind === "data_suspect" && "warn" }, outputSentence(output))),
    open > 0 &&
      h("li.warn", say(`Open orders that the desk must cancel itself: ${open}`, `在途指令 ${open} 笔，须由交易员自行撤单`)),
    !told.length && !open && h("li", say("Sent. It was so already.", "已发送，此前已是该状态。")),
  ];
}

function haltTable(halts) {
  if (!halts.length) return empty(say("No halt is in force.", "没有生效中的暂停。"));
  const columns = [
    [say("Fund", "基金")],
    [say("Trader", "交易员")],
    [say("Halted by", "操作人")],
    [say("Reason", "理由")],
    [say("Since", "起始日"), "date"],
    [say("Event", "事件序号"), "number count"],
    ["", "count"],
  ];
  const awaited = (halt) => proposedResume(halt) && h("div.warn", resumeAwaits(proposedResume(halt)));
  const row = ({ fund, trader: who, by, reason, date, seq }) =>
    h(
      "tr",
      { key: seq },
      h("td", fund ? fundLink(fund) : say("All funds", "全部基金")),
      h("td", who ?? say("All traders", "全部交易员")),
      h("td", by),
      h("td", reason, awaited({ fund, trader: who })),
      h("td.nowrap", date ?? NONE),
      h("td.number.muted", seq),
      h(
        "td",
        hasRole("compliance") &&
          h("button", { onclick: () => ask("resume", { fund, trader: who }) }, say("Resume…", "恢复交易…")),
      ),
    );
  return table("halts", columns, halts.map(row));
}
