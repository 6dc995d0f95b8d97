// Figures arrive as decimal strings. Exact ones are never turned into floats.

import { param } from "../lib/route.js";
import { say } from "./language.js";

export const NONE = "–";

const ENGLISH_SCALES = [
  [1e9, "bn"],
  [1e6, "m"],
];
const CHINESE_SCALES = [
  [1e8, "亿"],
  [1e4, "万"],
];
const MULTIPLIERS = { "": 0, k: 3, 万: 4, w: 4, m: 6, 亿: 8, bn: 9 };

const MARKET_TIME = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium", timeZone: "Asia/Shanghai" });
const MARKET_DATE = new Intl.DateTimeFormat("sv-SE", { timeZone: "Asia/Shanghai" }); // Sweden writes ISO dates.

export function exact(text) {
  if (text === null || text === undefined) return NONE;
  const [whole, fraction] = String(text).split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
}

/** 1.05亿 or 105m, unless the user has asked for exact figures. */
export function amount(text) {
  if (text === null || text === undefined) return NONE;
  if (param("exact")) return exact(text);
  const number = Number(text);
  const [scale, suffix] =
    say(ENGLISH_SCALES, CHINESE_SCALES).find(([size]) => Math.abs(number) >= size) ?? [];
  return scale ? exact((number / scale).toFixed(2)) + suffix : exact(String(text).replace(/\.0+$/, ""));
}

export function yuan(figure) {
  return say(`¥${figure}`.replace("¥-", "-¥"), `${figure}元`);
}

/** A limit, with every digit that it has: 10%, 5.5%. */
export function levelPercent(text) {
  return `${shift(text, 2)}%`;
}

/** A ratio. It takes more digits where two would make it look equal to its limit. */
export function percent(text, limit) {
  if (text === null || text === undefined) return NONE;
  const rounded = (value) => (Number(value) * 100).toFixed(2);
  const misleading = limit && rounded(text) === rounded(limit) && Number(text) !== Number(limit);
  return misleading || param("exact") ? `${(Number(text) * 100).toFixed(4)}%` : `${rounded(text)}%`;
}

/** Beijing time, wherever the browser is. */
export function timeOfDay(moment) {
  const date = new Date(moment ?? NaN);
  return Number.isNaN(date.getTime()) ? NONE : MARKET_TIME.format(date);
}

export function weekday(date) {
  return new Date(date).toLocaleDateString(say("en-GB", "zh-CN"), { weekday: "short", timeZone: "UTC" });
}

export function marketDate(moment) {
  return MARKET_DATE.format(moment);
}

/** What people type (1,000,000 or 100万 or 1m) as a decimal string, or null if it is not a clear number. */
export function readNumber(typed) {
  const text = typed.normalize("NFKC").trim().toLowerCase();
  const [, digits, suffix] = text.match(/^((?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?) ?(k|w|m|bn|万|亿|)$/) ?? [];
  return digits ? shift(digits.replaceAll(",", ""), MULTIPLIERS[suffix]) : null;
}

function shift(text, places) {
  const [whole, fraction = ""] = String(text).split(".");
  const digits = fraction.padEnd(places, "0");
  const rest = digits.slice(places).replace(/0+$/, "");
  return (whole + digits.slice(0, places)).replace(/^(-?)0+(?=\d)/, "$1") + (rest && `.${rest}`);
}
