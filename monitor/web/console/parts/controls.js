// What compliance has switched on or off for funds: halts, and observing in place of enforcing.

import { funds } from "../data/overview.js";
import { h } from "../lib/dom.js";
import { link } from "../lib/route.js";
import { counted, listed, say } from "../text/language.js";
import { overrideAwaits, proposalName, proposals, proposedOverride, proposedResume, resumeAwaits } from "./changes.js";

const MOST_NAMED = 3;

/** Oldest first. Each fund's row has the halts that cover it. */
export function haltsAmong(rows) {
  const bySeq = new Map(rows.flatMap(({ halts = [] }) => halts).map((halt) => [halt.seq, halt]));
  return [...bySeq.values()].sort((one, other) => one.seq - other.seq);
}

export function haltScope({ fund, trader }) {
  const where = fund ? say(fund, `基金 ${fund} `) : say("every fund", "所有基金");
  return trader
    ? say(`trading by ${trader} in ${where}`, `交易员 ${trader} 在${where}的交易`)
    : say(`all trading in ${where}`, `${where}的全部交易`);
}

/** Above every view. A fund's page has its own, in full. */
export function managerNotices() {
  const rows = funds().data?.funds ?? [];
  const [halts, observing] = [haltsAmong(rows), rows.filter(({ mode }) => mode === "observe")];
  const [scopes, names] = [some(halts.map(haltScope)), some(observing.map(({ fund }) => fund).sort())];
  return [
    halts.length > 0 && notice("halted", say(`Halted: ${scopes}. `, `已暂停：${scopes}。`), haltsLink()),
    observing.length > 0 &&
      notice(
        "observing",
        say(`Only observing, so limits stop no order: ${names}. `, `仅观察，限额不拦截指令：${names}。`),
        h("a", { href: link("funds", { state: "observing" }) }, say("Show", "查看")),
      ),
    proposalsNotice(),
  ];
}

/** With a fund, only those that can concern it. */
export function proposalsNotice(fund) {
  const waiting = proposals().filter((each) => !fund || [null, fund].includes(each.fund));
  const [count, names] = [waiting.length, some(waiting.map(proposalName))];
  const text = say(
    `${counted(count, "proposal")} to review, not in force: ${names}.`,
    `${count} 项变更待复核，尚未生效：${names}。`,
  );
  return count > 0 && notice("hold", text);
}

export function overrideNotice(decision) {
  const proposal = proposedOverride(decision);
  return proposal && notice("hold", overrideAwaits(proposal));
}

export function fundNotices({ fund, mode, next_mode: next, halts = [] }) {
  const halted = (halt) => {
    const { by, reason, date, seq } = halt;
    const [scope, day] = [haltScope(halt), date ?? ""];
    const text = say(
      `${by} has halted ${scope}, since ${day} (event ${seq}): ${reason} `,
      `${by} 于 ${day}（第 ${seq} 号事件）暂停${scope}：${reason} `,
    );
    const resume = proposedResume(halt);
    return notice("halted", text, resume && `${resumeAwaits(resume)} `, haltsLink(fund));
  };
  const observes = say(
    "This fund only observes: an order that would be blocked or held is approved. ",
    "本基金仅观察：本应拦截或待审批的指令均予放行。",
  );
  return [
    halts.map(halted),
    proposalsNotice(fund),
    (mode === "observe" || next) && notice("observing", mode === "observe" && observes, next && comingMode(next)),
  ];
}

export function comingMode({ mode, effective }) {
  return mode === "observe"
    ? say(`Only observes from ${effective}.`, `${effective} 起仅观察。`)
    : say(`Enforces from ${effective}.`, `${effective} 起强制执行。`);
}

/** For a decision or an alert that has `would`. */
export function observedNotice({ would, dry_run: isTrial }) {
  const fate = would === "hold" ? say("held", "待审批") : say("blocked", "被拦截");
  const text = isTrial
    ? say(
        `It would be approved only because the fund observes. Otherwise it would be ${fate}.`,
        `因基金仅观察而会被放行，否则将${fate}。`,
      )
    : say(
        `Approved only because the fund observes. Otherwise it would have been ${fate}.`,
        `因基金仅观察而放行，否则本应${fate}。`,
      );
  return would && notice("observing", text);
}

function notice(tone, ...content) {
  return h("p.notice", { "data-tone": tone }, ...content);
}

function haltsLink(fund = "") {
  return h("a", { href: link("halts", { fund }) }, say("Halts", "暂停与恢复"));
}

function some(names) {
  const more = names.length - MOST_NAMED;
  return listed(names.slice(0, MOST_NAMED)) + (more > 0 ? say(` and ${more} more`, ` 等 ${names.length} 项`) : "");
}
