// A decision, an alert or a reject: its label, its tone and one line about it.

import { SEVERITIES } from "../catalogue.js";
import { amount, exact, percent, yuan } from "./figures.js";
import { counted, listed, say } from "./language.js";
import { asRatio, level, reading, ruleTitle, standing, subject } from "./rules.js";
import { engineSentence, gapSentence, hitsSentence, orderSentence, particulars, titled } from "./sentences.js";
import { word } from "./vocabulary.js";

export const VERDICT_OF_ALERT = { order_blocked: "block", order_held: "hold", order_warned: "warn" };

const TONES = { critical: "block", warning: "warn", info: "pass" };

export function outputLabel(output) {
  if (output.type === "decision" || output.request_type) return word("verdict", output.verdict);
  return word("output", output.kind ?? output.type);
}

export function outputTone(output) {
  const kind = output.kind ?? output.type;
  return output.verdict ?? (Object.hasOwn(SEVERITIES, kind) ? TONES[SEVERITIES[kind]] : "warn");
}

export function owner({ fund, funds, custodian }) {
  if (custodian) return say(`Funds at ${custodian}`, `${custodian}托管的基金`);
  return fund ?? (funds ? listed(funds) : say("All funds", "全部基金"));
}

/** With the request that it answers, it starts with what was asked. */
export function outputSentence(output, request) {
  const kind = output.request_type && word("event", output.request_type);
  const asked = request?.terms && (ASKED[request.type] ?? orderAsked)(request.terms);
  return [kind, asked || followUp(output), sentenceOf(output)].filter(Boolean).join(" · ");
}

// Its row has the order's id, so without this a blocked amend would read as a blocked order.
function followUp({ request, order }) {
  const isFollowUp = request && order && request !== order;
  return isFollowUp && say(`On amend or approval ${request}`, `改单或审批 ${request}`);
}

const ASKED = {
  payment: (terms) => `${yuan(amount(terms.amount))} → ${terms.payee}`,
  distribution: (terms) => say(`¥${terms.per_unit} a unit`, `每份 ${terms.per_unit} 元`),
  amend: amendAsked,
  // A refusal's hit says who refused.
  approval: ({ approve, by, ...terms }) =>
    approve ? titled(say(`Approved by ${by}`, `${by} 批准`), orderAsked(terms)) : orderAsked(terms),
};

function amendAsked({ side, name, instrument, quantity, price }) {
  const order = [word("side", side), name ?? instrument].filter(Boolean).join(" ");
  const changes = [
    quantity && say(`quantity to ${exact(quantity)}`, `数量改为 ${exact(quantity)}`),
    price && say(`price to ${exact(price)}`, `价格改为 ${exact(price)}`),
  ];
  return titled(word("event", "amend"), [order, ...changes].filter(Boolean).join(say(", ", "，")));
}

function orderAsked(terms) {
  return orderSentence({ ...terms, instrument: terms.name ?? terms.instrument });
}

function sentenceOf(output) {
  if (output.hits) return hitsSentence(output.hits);
  const composed = Object.hasOwn(ALERTS, output.kind) && ALERTS[output.kind](output);
  return composed || engineSentence(output);
}

function breachDetail(breach) {
  const ratio = asRatio(breach);
  if (ratio) return reading(ratio);
  return breach.limit ? particulars(breach) : say("the fund may not hold it", "本基金不得持有");
}

function breachSentence(alert) {
  const cause = say(`${word("cause", alert.cause)}, `, `${word("cause", alert.cause)}超限，`);
  const due = alert.deadline
    ? say(`due ${alert.deadline}`, `调整期限 ${alert.deadline}`)
    : say("no deadline", "无调整期限");
  return `${titled(subject(alert), breachDetail(alert))}${say(". ", "。")}${cause}${due}${say(".", "。")}`;
}

function difference({ stated, expected }, title) {
  const [theirs, ours] = [exact(stated), exact(expected)];
  return titled(title, say(`stated ${theirs}, recomputed ${ours}.`, `估值表为 ${theirs}，复核为 ${ours}。`));
}

function ofClass(title, alert) {
  return alert.class ? say(`${title}, class ${alert.class}`, `${alert.class} 类${title}`) : title;
}

function navErrorSentence(alert) {
  const gap = alert.deviation
    ? say(` That is ${percent(alert.deviation)} off.`, `偏差 ${percent(alert.deviation)}。`)
    : "";
  const duty = {
    correct: say(" It must be corrected.", "须更正。"),
    report: say(" Tell the regulator.", "须报告监管机构。"),
    announce: say(" Announce it.", "须公告。"),
  }[alert.level];
  return difference(alert, ofClass(say("NAV per unit", "份额净值"), alert)) + gap + (duty ?? "");
}

function statedLimitSentence(alert) {
  const ratio = asRatio(alert);
  if (!ratio) return null;
  const [theirs, ours] = [reading(ratio), standing(ratio, alert.netted_ratio)];
  return titled(
    ruleTitle(alert),
    say(
      `on the accountant's total assets, ${theirs}. With unsettled trades netted it is ${ours}.`,
      `按估值表总资产计为 ${theirs}。轧差未交收交易后为 ${ours}。`,
    ),
  );
}

// Lines made from an alert's figures, shorter than the engine's sentence. Any other alert shows that sentence.
const ALERTS = {
  breach_opened: breachSentence,
  breach_escalated: breachSentence,
  breach_overdue: breachSentence,
  deadline_near: breachSentence,
  deadline_changed: breachSentence,
  breach_closed: (alert) => titled(subject(alert), say("no longer in breach.", "超限已解除。")),
  limit_near: (alert) => asRatio(alert) && titled(subject(alert), reading(asRatio(alert))),
  limit_ahead: (alert) => {
    const ratio = asRatio(alert);
    if (!ratio) return null;
    const [date, limit] = [alert.effective, level(ratio, ratio.limit)];
    return titled(
      subject(alert),
      say(`from ${date} the limit is ${limit}. Now `, `${date} 起限额为 ${limit}。现为 `) + reading(ratio),
    );
  },
  trade_violation: (alert) => titled(ruleTitle(alert), particulars(alert)),
  missing_data: ({ missing, group, instruments, count, ...alert }) => {
    const names =
      instruments?.length && !/size|shares/.test(missing) ? listed(instruments.slice(0, 3)) : group;
    const of = count > 3 ? say(`${names} and ${count - 3} more`, `${names} 等 ${count} 只`) : names;
    return titled(ruleTitle(alert), gapSentence({ missing, of }));
  },
  reconciliation: ({ valuation_date: date, nav_difference: gap, count }) =>
    gap
      ? say(
          `The parts of the ${date} statement miss its NAV by ${yuan(amount(gap))}.`,
          `${date} 估值表各项合计与净值相差 ${yuan(amount(gap))}。`,
        )
      : count &&
        say(
          `The ${date} statement differs from the monitor in ${counted(count, "position")}.`,
          `${date} 估值表有 ${count} 项持仓与监控账簿不符，以估值表为准。`,
        ),
  fee_error: (alert) => difference(alert, word("fee", alert.fee)),
  nav_error: navErrorSentence,
  stated_limit_exceeded: statedLimitSentence,
};
