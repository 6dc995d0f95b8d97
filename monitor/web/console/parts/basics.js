// Small pieces that every view uses.

import { h } from "../lib/dom.js";
import { link } from "../lib/route.js";
import { steadyList } from "../lib/steady.js";
import { amount, exact } from "../text/figures.js";
import { say } from "../text/language.js";
import { errorSentence } from "../text/sentences.js";
import { word } from "../text/vocabulary.js";

export function badge(tone, label) {
  return h("span.badge", { "data-tone": tone }, label);
}

export function stateBadge(state) {
  return badge(state, word("state", state));
}

export function verdictBadge(verdict) {
  return badge(verdict, word("verdict", verdict));
}

/** One that a fund only observed shows its real verdict, so that it is not taken for a warning. */
export function decisionBadge({ verdict, would }) {
  return would ? badge("observing", word("would", would)) : verdictBadge(verdict);
}

/** Rounded, with every digit in its tooltip. */
export function figure(text) {
  return h("span", { title: exact(text) }, amount(text));
}

export function fundLink(fund, params = {}) {
  return h("a", { href: link("fund", { fund, ...params }) }, fund);
}

/** One line, cut short if it must be. */
export function clipped(text, attributes = {}) {
  return h("td.clipped", { title: text, ...attributes }, text);
}

export function card(title, ...content) {
  return h("section.card", title && h("h2", title), ...content);
}

export function empty(text) {
  return h("p.empty", text);
}

export function noFunds() {
  return empty(
    say(
      "No fund is defined yet. Compliance defines one with a fund event.",
      "尚无基金。请由合规部门发送 fund 事件。",
    ),
  );
}

export function problem(text) {
  return h("p.problem", { role: "alert" }, text);
}

/** Draws an answer of the store, or says why there is none. */
export function whenLoaded({ data, error }, draw, waiting = say("Loading…", "加载中…")) {
  if (data) return draw(data);
  return error ? problem(errorSentence(error)) : h("p.empty.loading", waiting);
}

/** Each column is [heading, classes]. A click anywhere on a row follows the row's `.opener`. */
export function table(name, columns, rows) {
  const headings = columns.map(([heading, classes]) => h("th", { scope: "col", class: classes }, heading));
  return h(
    `table.${name}`,
    h("thead", h("tr", headings)),
    h("tbody", { ...steadyList, onclick: openRow }, rows),
  );
}

export function shownOf(shown, total) {
  return (
    total > shown &&
    h("p.footnote", say(`Showing the first ${shown} of ${total}.`, `共 ${total} 项，仅显示前 ${shown} 项。`))
  );
}

/** Each fact is [name, value]. One with no value is left out. */
export function facts(pairs, layout = "rows") {
  const given = pairs.filter(([, value]) => value || value === 0);
  return h(
    `dl.facts.${layout}`,
    given.map(([name, value]) => h("div", { key: name }, h("dt", name), h("dd", value))),
  );
}

function openRow(event) {
  const row = event.target.closest("tr");
  const isPlainClick =
    !event.target.closest("a, button, input, label, summary") && getSelection().isCollapsed;
  if (isPlainClick && row?.parentNode === event.currentTarget)
    row.querySelector(":scope > td > .opener")?.click();
}
