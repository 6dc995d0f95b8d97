// Decisions, alerts and rejects as they happen, newest first.

import { Feed } from "../data/feed.js";
import { connection, managerName } from "../data/store.js";
import { requestOf } from "../data/terms.js";
import { h } from "../lib/dom.js";
import { redraw } from "../lib/redraw.js";
import { linkHere, param } from "../lib/route.js";
import { isAiming } from "../lib/steady.js";
import { badge, card, clipped, empty, fundLink, table, whenLoaded } from "../parts/basics.js";
import { isSettled, standing, wasProposed } from "../parts/changes.js";
import { choice, fundChoice, matchesSearch, searchBox, segments, toolbar } from "../parts/filters.js";
import { timeOfDay } from "../text/figures.js";
import { say } from "../text/language.js";
import { VERDICT_OF_ALERT, outputSentence } from "../text/outputs.js";
import { errorSentence } from "../text/sentences.js";
import { WORDS, word } from "../text/vocabulary.js";

const ROWS = 200;
// An order's alert repeats its decision, so no choice shows both.
const TOPICS = {
  "": "decisions,alerts,rejects",
  attention: "alerts,rejects",
  decisions: "decisions",
  breaches: "alerts.breaches",
  data: "alerts.data",
  rejects: "rejects",
};
const SEARCHED_TERMS = ["instrument", "counterparty", "trader"];

let feed = null;
let restores = 0; // How many the console had noticed when the feed began.
let rows = ROWS;
let paused = false;
let newest = null; // The id of the newest output on screen.

export function activityFeed() {
  return feed;
}

export function leaveActivity() {
  feed?.close();
  [feed, rows, paused, newest] = [null, ROWS, false, null];
}

export function activityView() {
  const topics = Object.hasOwn(TOPICS, param("show")) ? TOPICS[param("show")] : TOPICS[""];
  if (feed?.query.manager !== managerName() || feed.query.topics !== topics || restores !== connection.restores) {
    leaveActivity();
    feed = new Feed(managerName(), topics);
    restores = connection.restores;
  }
  const place = paused || isAiming() ? feed.outputs.findIndex(({ id }) => id === newest) : 0;
  const visible = feed.outputs.slice(Math.max(place, 0));
  const waiting = feed.outputs.slice(0, Math.max(place, 0)).filter(isWanted).length;
  newest = visible[0]?.id;
  return [
    controls(waiting),
    card(
      null,
      whenLoaded({ data: feed.loaded, error: feed.error }, () => list(visible.filter(isWanted))),
    ),
  ];
}

function controls(waiting) {
  const kinds = [
    ["", say("Everything", "全部")],
    ["attention", say("Needs attention", "需关注")],
    ["decisions", say("Decisions", "指令结论")],
    ["breaches", say("Breaches", "超限")],
    ["data", say("Data", "数据")],
    ["rejects", say("Rejects", "被拒事件")],
  ];
  const verdicts = Object.keys(WORDS.verdict).map((verdict) => [verdict, word("verdict", verdict)]);
  const onclick = () => {
    paused = !paused;
    redraw();
  };
  return toolbar(
    say("Activity", "实时动态"),
    segments("show", say("Show", "显示"), kinds),
    choice("verdict", say("Verdict", "结论"), [
      ["", say("Any verdict", "全部结论")],
      ...verdicts,
      ["observed", say("Would have been stopped", "本应拦截或待审批")],
      ["whatif", say("What-ifs", "试算")],
    ]),
    fundChoice(),
    searchBox(say("Search order, rule or name", "搜索指令、规则、代码或名称")),
    h("span.muted.aside", waiting > 0 && say(`${waiting} new`, `${waiting} 条新动态`)),
    h(
      "button",
      { "aria-pressed": String(paused), onclick },
      paused ? say("Resume", "继续") : say("Pause", "暂停"),
    ),
  );
}

function isWanted(output) {
  const verdict = output.dry_run ? "whatif" : output.verdict && (output.would ? "observed" : output.verdict);
  const texts = () => [
    output.fund,
    referenceOf(output),
    standing(output)[1],
    details(output),
    output.request,
    ...SEARCHED_TERMS.map((name) => requestOf(output)?.terms?.[name]),
    output.rule,
    ...(output.hits ?? []).flatMap((hit) => [hit.rule, hit.group]),
  ];
  return (
    !(output.kind in VERDICT_OF_ALERT && feed.query.topics.includes("decisions")) &&
    (param("verdict") ? verdict === param("verdict") : verdict !== "whatif") &&
    ["", fundOf(output)].includes(param("fund")) &&
    matchesSearch(texts)
  );
}

function list(outputs) {
  const columns = [
    [say("No.", "序号"), "number serial"],
    [say("When", "时间"), "moment"],
    [say("What", "类型"), "label"],
    [say("Fund", "基金"), "id"],
    [say("Reference", "编号"), "id"],
    [say("Details", "说明")],
  ];
  const more = () => {
    rows += ROWS;
    if (outputs.length < rows && feed.hasEarlier) feed.loadEarlier();
    redraw();
  };
  const nothing = feed.hasEarlier
    ? say(
        `Nothing matches among the latest ${feed.outputs.length}.`,
        `最近 ${feed.outputs.length} 条中没有符合条件的动态。`,
      )
    : say("Nothing to show yet.", "暂无动态。");
  return [
    outputs.length ? table("activity", columns, outputs.slice(0, rows).map(row)) : empty(nothing),
    (feed.hasEarlier || outputs.length > rows) &&
      h(
        "p.footnote",
        h("button.more", { onclick: more }, say("Show earlier", "显示更早的动态")),
        feed.error && ` ${errorSentence(feed.error)}`,
      ),
  ];
}

function row(output) {
  const [tone, label] = standing(output);
  return h(
    "tr",
    { key: output.id, class: param("open") === output.id && "open" },
    h("td.number", h("a.opener", { href: linkHere({ open: output.id }) }, output.seq)),
    h("td.muted.nowrap", feed.seenAt.has(output) ? timeOfDay(feed.seenAt.get(output)) : output.date),
    h("td", badge(output.verdict === "pass" ? "ok" : tone, label)),
    h("td.clipped", output.fund ? fundLink(output.fund) : fundOf(output)),
    clipped(referenceOf(output), { class: "muted" }),
    clipped(details(output)),
  );
}

function details(output) {
  return isSettled(output) ? wasProposed(output) : outputSentence(output, requestOf(output));
}

// A reject carries its event as it came, so nothing about that event's fields is sure.
function fundOf(output) {
  return textOnly(output.fund ?? output.event?.fund);
}

function referenceOf(output) {
  return textOnly(output.fill ?? output.order ?? output.request ?? output.event?.id ?? output.event?.type);
}

function textOnly(value) {
  return typeof value === "string" ? value : "";
}
