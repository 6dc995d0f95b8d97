// A rule's name, and short figures for the cells of tables. Sentences about a limit are the engine's.

import { definitionOf } from "../data/overview.js";
import { NONE, amount, exact, levelPercent, percent, yuan } from "./figures.js";
import { say } from "./language.js";
import { isKnown, word } from "./vocabulary.js";

/** `about` is anything that names a rule: a limit, a hit, an alert. */
export function ruleTitle(about) {
  const rule = about.title ? about : definitionOf(about);
  if (rule) return say(rule.title, rule.title_zh || rule.title);
  return isKnown("check", about.rule) ? word("check", about.rule) : about.rule;
}

export function groupName(group) {
  return isKnown("group", group) ? word("group", group) : group;
}

export function subject(about) {
  const title = ruleTitle(about);
  const group = about.rule === "standard-bonds" ? word("market", about.group) : groupName(about.group);
  return group ? say(`${title} (${group})`, `${title}（${group}）`) : title;
}

export function source({ rulebook, clause }) {
  return [rulebook, isKnown("clause", clause) ? word("clause", clause) : clause].filter(Boolean).join(" · ");
}

export function measured(rule, figure) {
  return rule?.measure === "quantity" ? amount(figure) + quantityUnit(rule) : yuan(amount(figure));
}

export function quantityUnit(rule) {
  return rule.of === "float_shares" ? say(" shares", "股") : say(" units", "张");
}

/** A limit or a warning level: 10%, ¥5m, or a bare number for a mean. */
export function level(rule, figure) {
  if (figure === null || figure === undefined) return NONE;
  if (rule.unit === "ratio") return levelPercent(figure);
  return rule.unit === "yuan" ? measured(rule, figure) : exact(figure);
}

export function bound(rule) {
  return `${{ cap: "≤", floor: "≥" }[rule.kind] ?? ""} ${level(rule, rule.limit)}`.trim();
}

export function namedBound(rule) {
  const limit = level(rule, rule.limit);
  return rule.kind === "cap"
    ? say(`the cap of ${limit}`, `上限 ${limit}`)
    : say(`the floor of ${limit}`, `下限 ${limit}`);
}

/** Where a figure stands, in the unit of its limit. */
export function standing(rule, ratio) {
  if (ratio === null || ratio === undefined) return NONE;
  if (rule.unit === "ratio") return percent(ratio, rule.limit);
  return rule.unit === "yuan" ? measured(rule, Number(ratio).toFixed(2)) : Number(ratio).toFixed(2);
}

/** Which reading its figures are, of a rule that has several. */
export function readingWords({ on, nets }) {
  if (on) return say(`on ${on}`, `按 ${on} 的头寸`);
  if (!nets) return null;
  if (!nets.length) return say("with neither exchange's net", "不计交易所轧差净额");
  const names = nets.map((market) => word("market", market));
  return say(`with ${names.join("'s and ")}'s net`, `计入${names.join("及")}轧差净额`);
}

/** A hit or an alert with its rule's definition, if the two together make a ratio. */
export function asRatio(about) {
  const rule = definitionOf(about);
  const isRatio = (rule?.kind === "cap" || rule?.kind === "floor") && about.ratio && about.limit;
  return isRatio ? { ...about, kind: rule.kind, unit: rule.unit, of: rule.of, measure: rule.measure } : null;
}
