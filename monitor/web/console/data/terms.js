// A decision does not repeat what was asked. That is fetched for the rows that want it, many at a time.

import { redrawSoon } from "../lib/redraw.js";
import { address, get } from "./api.js";

const MOST_IDS = 100;
const LONGEST_ADDRESS = 4000;
const AHEAD_EVERY_MS = 100;

const known = new WeakMap();
const waiting = new Set();
let fetching = false;
let askedAheadAt = 0;

/** Asks before a live row is drawn, so that it comes whole. In a rush, only the rows that get drawn ask. */
export function askAhead(output) {
  if (Date.now() - askedAheadAt >= AHEAD_EVERY_MS && requestOf(output) === undefined) askedAheadAt = Date.now();
}

/** {type, terms}. It is undefined until it has come, and null if the monitor remembers no such request. */
export function requestOf(output) {
  if (typeof output.request !== "string" || output.dry_run || output.request_type === "basket") return null;
  if (!known.has(output)) {
    waiting.add(output);
    if (!fetching) queueMicrotask(fetchWaiting);
    fetching = true;
  }
  return known.get(output);
}

async function fetchWaiting() {
  try {
    while (waiting.size) {
      const { url, batch } = nextBatch();
      const { requests } = await get(url).catch((error) => {
        if (error.isOutage) throw error;
        return { requests: [] };
      });
      // By seq, since a request that reuses an id is not the one that is remembered under it.
      // A basket's orders share one seq.
      const keyOf = ({ seq, request }) => `${seq}/${request}`;
      const found = new Map(requests.map((each) => [keyOf(each.decision), each]));
      for (const output of batch) {
        known.set(output, found.get(keyOf(output)) ?? null);
        waiting.delete(output);
      }
      redrawSoon();
    }
  } catch {
    waiting.clear(); // The next drawing asks again.
  }
  fetching = false;
}

function nextBatch() {
  const [{ manager, date }] = waiting;
  const batch = [];
  let url = address(["requests"], { manager, date });
  for (const output of waiting) {
    if (batch.length === MOST_IDS || (batch.length && url.length > LONGEST_ADDRESS)) break;
    if (output.manager !== manager || output.date !== date) continue;
    batch.push(output);
    url += `&id=${encodeURIComponent(output.request)}`;
  }
  return { url, batch };
}
