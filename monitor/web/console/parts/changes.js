// Changes of controls: those that wait for a second signature, and what an alert says of one.

import { funds } from "../data/overview.js";
import { h } from "../lib/dom.js";
import { NONE } from "../text/figures.js";
import { listed, say } from "../text/language.js";
import { outputLabel, outputTone } from "../text/outputs.js";
import { word } from "../text/vocabulary.js";
import { facts, table } from "./basics.js";

export const hasFourEyes = () => Boolean(funds().data?.four_eyes);

/** Oldest first. They come from the service, so they outlast a reload and show to everyone. */
export const proposals = () => funds().data?.proposals ?? [];

export function proposedOverride({ order, date }) {
  return proposals().find((each) => each.what === "approval" && each.name === order && each.date === date);
}

/** The newest of a halt's own fund and trader: an older one may have been overtaken. */
export function proposedResume(halt) {
  return proposals().findLast((each) => each.what === "resume" && wouldLift(each, halt));
}

function wouldLift(resume, { fund, trader }) {
  const key = (name) => name?.normalize("NFKC").trim().toLowerCase();
  return key(resume.fund) === key(fund) && key(resume.name) === key(trader);
}

/** Of an output that is a proposal. The overview may be older than it, and then cannot tell. */
export function isSettled({ kind, seq, change }) {
  return kind === "change_proposed" && funds().data?.seq >= seq && !proposals().some((each) => each.change === change);
}

/** An output's tone and label as of now: its proposal may have been reviewed since. */
export function standing(output) {
  return isSettled(output)
    ? ["quiet", say("Review closed", "复核已结束")]
    : [outputTone(output), outputLabel(output)];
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

export function resumeAwaits(resume) {
  const { change, by, seq } = resume;
  const isLater = (halt) => halt.seq > seq && wouldLift(resume, halt);
  if (funds().data?.funds.some(({ halts = [] }) => halts.some(isLater)))
    return say(
      `${by} proposed to resume, as change ${change}, before this halt, so that can no longer be approved. The resume must be proposed again.`,
      `${by} 的恢复交易提议（第 ${change} 号变更）早于本次暂停，已无法复核通过，须重新提议恢复交易。`,
    );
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

/** In place of a settled proposal's own message, which says that it waits. */
export function wasProposed(alert) {
  const [name, reason] = [proposalName(alert), alert.reason ?? NONE];
  return say(
    `Since approved or refused: ${name}, proposed by ${alert.by}: ${reason}`,
    `${name}此后已通过或被否决。${alert.by} 的提议理由：${reason}`,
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
