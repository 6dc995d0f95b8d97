// Views `read` what they need as they draw. Whatever the last drawing read is kept fresh: one cheap request asks
// whether the manager has had an event, and only then is the rest fetched again.

import { redraw, redrawSoon } from "../lib/redraw.js";
import { param } from "../lib/route.js";
import { address, get } from "./api.js";

const POLL_MS = 2000;
const HIDDEN_POLL_MS = 10_000;
const LONGEST_POLL_MS = 20_000;
// The console shares a process with the gate, so it rests this many times as long as a round of reads took.
const REST = 5;
const KEEP_UNUSED_MS = 60_000;
const LATE_MS = 8000;
const SLOW_READ_TIME_OUT_MS = 120_000;

export const connection = { managers: null, error: null, freshAt: null, late: false, restores: 0 };

const generations = new Map(); // By manager.
const entries = new Map();
let wanted = new Set();
let round = 0;
let timer = null;
let firstWithFunds;

export function managerName() {
  const known = connection.managers ?? [];
  // Once there are funds to watch, a manager that turns up later does not take the screen.
  firstWithFunds ??= known.find(({ funds }) => funds)?.manager;
  return param("manager") || (firstWithFunds ?? known[0]?.manager ?? "default");
}

export function currentManager() {
  return connection.managers?.find(({ manager }) => manager === managerName());
}

/** {data, error}: neither while it loads. `lasting` is for an answer that can never change. */
export function read(parts, query = {}, { lasting = false } = {}) {
  const url = address(parts, { manager: managerName(), ...query });
  if (!entries.has(url))
    entries.set(url, { url, lasting, data: null, error: null, seq: null, loading: null });
  const entry = entries.get(url);
  wanted.add(entry);
  return entry;
}

/** Runs one drawing, and fetches at once what it reads and the one before did not. */
export function tracking(draw) {
  const before = wanted;
  wanted = new Set();
  draw();
  for (const entry of wanted) {
    entry.usedAt = Date.now();
    if (!before.has(entry) && isOutOfDate(entry)) load(entry);
  }
}

export async function refresh() {
  const [mine, started] = [++round, Date.now()];
  clearTimeout(timer);
  timer = setTimeout(markLate, LATE_MS);
  const outcome = await bringUpToDate(mine).then(
    () => ({ error: null, freshAt: started }),
    (error) => ({ error }),
  );
  if (mine !== round) return;
  Object.assign(connection, outcome, { late: false });
  const rest = outcome.error ? 0 : Math.min(REST * (Date.now() - started), LONGEST_POLL_MS);
  clearTimeout(timer);
  timer = setTimeout(refresh, Math.max(document.hidden ? HIDDEN_POLL_MS : POLL_MS, rest));
  redraw();
}

export function stopAndForget() {
  round += 1;
  clearTimeout(timer);
  entries.clear();
  wanted = new Set();
  Object.assign(connection, { managers: null, error: null, freshAt: null, late: false });
}

async function bringUpToDate(mine) {
  const { managers } = await get(address(["managers"]));
  if (mine !== round) return;
  connection.managers = managers;
  managers.forEach(noticeRestore);
  for (const [url, entry] of entries) {
    if (!wanted.has(entry) && Date.now() - entry.usedAt > KEEP_UNUSED_MS) entries.delete(url);
  }
  const due = [...wanted].filter(isOutOfDate);
  due.forEach(load);
  const live = due.filter((entry) => !entry.lasting);
  await Promise.all(live.map((entry) => entry.loading));
  const failed = live.find((entry) => entry.error?.isOutage);
  if (failed) throw failed.error;
}

/** After a restore the same `seq` is another event, so nothing that was read before it holds. */
function noticeRestore({ manager, generation }) {
  if (typeof generation !== "number") return;
  if ((generations.get(manager) ?? generation) !== generation) {
    connection.restores += 1;
    entries.clear();
    wanted = new Set();
  }
  generations.set(manager, generation);
}

function isOutOfDate(entry) {
  if (entry.error?.isOutage) return true;
  return entry.lasting ? !entry.data && !entry.error : entry.seq !== currentManager()?.seq;
}

function load(entry) {
  const seq = currentManager()?.seq;
  entry.loading ??= get(entry.url, entry.lasting ? SLOW_READ_TIME_OUT_MS : undefined)
    .then(
      (data) => ({ data, error: null, seq }),
      // Through an outage the last figures stay, under a banner that says how old they are.
      (error) => (error.isOutage ? { error } : { data: null, error, seq }),
    )
    .then((outcome) => {
      const isAwaited = !entry.data;
      Object.assign(entry, outcome, { loading: null });
      if (isAwaited) redraw();
      else redrawSoon();
    });
}

function markLate() {
  connection.late = true;
  redraw();
}
