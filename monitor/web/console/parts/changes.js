// Changes of controls: those that wait for a second signature, and what an alert says of one.

import { funds } from "../data/overview.js";
import { h } from "../lib/dom.js";
import { NONE } from "../text/figures.js";
import { listed, say } from "../text/language.js";
import { word } from "../text/vocabulary.js";
import { facts, table } from "./basics.js";

export const hasFourEyes = () => Boolean(funds().data?.four_eyes);

/** Oldest first. They come from the service, so they outlast a reload and show to everyone. */
export const proposals = () => funds().data?.proposals ?? [];

export function proposedOverride({ order, date }) {
  return proposals().find((each) => each.what === "approval" && each.name === order && each.date === date);
}

/** Of a halt's own fund and trader. */
export function proposedResume({ fund, trader }) {
  const key = (name) => name?.normalize("NFKC").trim().toLowerCase();
  return proposals().find(
    (each) => each.what === "resume" && key(each.fund) === key(fund) && key(each.name) === key(trader),
  );
}

export function proposalName({ change, what, name, fund }) {
  const kind = what === "approval" ? say("Override", "特批") : word("event", what);
  const about = [kind, ...new Set([name, fund])].filter(Boolean).join(" ");
  return say(`change ${change} (${about})`, `第 ${change} 号变更（${about}）`);
}

export function overrideAwaits({ change, by }) {
  return say(
    `${by} has only proposed an override, as change ${change}. The order may not trade until another officer approves that.`,
    `${by} 的特批仅为提议（第 ${change} 号变更）。另一位合规人员复核通过前，该指令不得执行。`,
  );
}

export function resumeAwaits({ change, by }) {
  return say(
    `${by} has only proposed to resume, as change ${change}. Trading stays halted until another officer approves that.`,
    `${by} 的恢复交易仅为提议（第 ${change} 号变更）。另一位合规人员复核通过前，交易仍然暂停。`,
  );
}

export function wasReviewed({ change }) {
  return say(
    `Change ${change} has been reviewed. Activity has the outcome.`,
    `第 ${change} 号变更已复核，结果见“动态”。`,
  );
}

export function changeParticulars(alert) {
  const { change, by, reason, reviewed_by: reviewer, confirmation: letter, difference } = alert;
  const isRefused = alert.kind === "change_refused";
  return [
    facts([
      [say("Change", "变更编号"), change],
      [reviewer || alert.kind === "change_proposed" ? say("Proposed by", "经办人") : say("Made by", "经办人"), by],
      [say("Reason", "理由"), reason],
      [isRefused ? say("Refused by", "否决人") : say("Reviewed by", "复核人"), reviewer],
      [say("Reviewer's reason", "复核意见"), alert.review_reason],
      [say("Effective", "生效日"), alert.effective],
      [say("Custodian's confirmation", "托管人确认函"), letter && `${letter.reference} · ${letter.date}`],
      [say("Added", "新增"), namesIn(difference, "added")],
      [say("Removed", "删除"), namesIn(difference, "removed")],
      [say("Changed", "修改"), namesIn(difference, "changed")],
    ]),
    difference?.fields.length > 0 && fieldTable(difference.fields),
  ];
}

function namesIn(difference, part) {
  if (!difference) return null;
  const [names, count] = [difference[part], Number(difference.counts[part])];
  const more = count - names.length;
  return listed(names) + (more > 0 ? say(` and ${more} more`, ` 等 ${count} 项`) : "");
}

function fieldTable(fields) {
  const columns = [[say("Field", "字段")], [say("From", "变更前")], [say("To", "变更后")]];
  const row = ({ field, from, to }) => h("tr", h("td", field), h("td", from ?? NONE), h("td", to ?? NONE));
  return table("differences", columns, fields.map(row));
}
