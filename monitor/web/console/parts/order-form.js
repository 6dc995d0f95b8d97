// The fields of a what-if order. Their values are in the address, so a link can fill them in.

import { read } from "../data/store.js";
import { h } from "../lib/dom.js";
import { change, param } from "../lib/route.js";
import { exact, readNumber } from "../text/figures.js";
import { say } from "../text/language.js";
import { WORDS, word } from "../text/vocabulary.js";
import { fundOptions } from "./filters.js";

const CASH_SIDES = ["buy", "sell"];
const CONTRACT_SIDES = ["repo", "reverse_repo", "deposit"];

const words = (family) => Object.keys(WORDS[family]).map((name) => [name, word(family, name)]);
const text = (typed) => typed;
const positive = (typed) => (Number(readNumber(typed)) > 0 ? readNumber(typed) : null);

/** The order that the form describes, what is wrong with each field, and all that is typed, to compare with. */
export function readOrder() {
  const [order, faults] = [{}, {}];
  for (const { name, parse = text, required, fallback = "", example } of fields()) {
    const typed = param(name).trim() || fallback;
    const value = typed && parse(typed);
    if (value) order[name] = value;
    else if (typed) faults[name] = say(`Write it like ${example}.`, `格式应如 ${example}。`);
    else if (required) faults[name] = say("This is required.", "此项必填。");
  }
  return { order, faults, typed: JSON.stringify(fields().map(({ name }) => param(name))) };
}

export function orderFields(faults) {
  return fields().map((field) => {
    const note = faults[field.name]
      ? h("span.bad.small", faults[field.name])
      : h("span.muted.small", hint(field));
    return h(
      "label",
      { key: field.name },
      h("span", field.label, !field.required && h("span.muted.small", say(" optional", " 选填"))),
      control(field, faults),
      note,
    );
  });
}

function fields() {
  const side = param("side") || "buy";
  return [
    { name: "fund", label: say("Fund", "基金"), required: true, options: [["", ""], ...fundOptions()] },
    { name: "side", label: say("Side", "方向"), required: true, fallback: "buy", options: words("side") },
    ...(CONTRACT_SIDES.includes(side) ? contractFields(side) : securityFields(side)),
    ...dealingFields(side),
  ].filter(Boolean);
}

function securityFields(side) {
  const search = param("instrument").trim();
  const suggestions = read(["instruments"], { search }).data?.instruments ?? [];
  const chosen = suggestions.find(({ id }) => id.toLowerCase() === search.toLowerCase());
  const mark = chosen?.mark ?? "";
  return [
    {
      name: "instrument",
      label: say("Instrument", "证券代码"),
      required: true,
      suggestions,
      help: chosen && describe(chosen),
    },
    {
      ...quantityField(say("Quantity", "数量")),
      help: say("Bonds: units of ¥100 face", "债券以张计，每张面值 100 元"),
    },
    {
      name: "price",
      label: say("Price", "价格"),
      required: true,
      parse: positive,
      example: "100.25",
      fallback: mark,
      help: mark && say("If empty, the mark", "不填则按估值价格"),
    },
    CASH_SIDES.includes(side) && {
      name: "accrued",
      label: say("Accrued per unit", "每张应计利息"),
      parse: readNumber,
      example: "1.25",
    },
  ];
}

function contractFields(side) {
  const markets = words("market").filter(([name]) => name !== "cffex");
  const ofRepo = [
    { name: "market", label: say("Market", "市场"), required: true, fallback: "interbank", options: markets },
    {
      name: "collateral",
      label: say("Collateral", "质押券"),
      parse: readCollateral,
      example: "240001 50000; 240002 30000",
      help: say("Instrument and quantity; and so on", "证券代码 数量；可填多只"),
    },
  ];
  return [
    quantityField(say("Principal (¥)", "本金（元）")),
    { name: "maturity", label: say("Maturity", "到期日"), required: true, type: "date" },
    { name: "rate", label: say("Rate (% a year)", "年利率（%）"), parse: readNumber, example: "1.85" },
    ...(side === "deposit" ? [] : ofRepo),
  ];
}

function quantityField(label) {
  const example = say("500,000 or 1.5m", "500000 或 50万");
  return { name: "quantity", label, required: true, parse: positive, example };
}

function dealingFields(side) {
  const isSettled = [...CASH_SIDES, "repo", "reverse_repo"].includes(side);
  const venues = [
    ["", say("Secondary", "二级市场")],
    ["1", say("Bid for a new issue", "一级市场投标")],
  ];
  return [
    {
      name: "counterparty",
      label: say("Counterparty", "交易对手"),
      required: side === "deposit",
      help: isSettled && say("Interbank orders need one", "银行间指令须填写"),
    },
    isSettled && {
      name: "settlement",
      label: say("Settlement", "结算方式"),
      options: [["", ""], ...words("settlement")],
    },
    [...CASH_SIDES, ...CONTRACT_SIDES].includes(side) && {
      name: "settle_date",
      label: say("Settlement date", "结算日"),
      type: "date",
      help: say("If empty, the market's usual day", "不填则按市场惯例"),
    },
    side === "buy" && {
      name: "primary",
      label: say("New issue", "一级或二级市场"),
      parse: (typed) => typed === "1",
      example: "1",
      options: venues,
    },
    { name: "trader", label: say("Trader", "交易员") },
  ];
}

function control({ name, options, suggestions, type = "text", fallback = "" }, faults) {
  const attributes = {
    name,
    "aria-invalid": String(name in faults),
    oninput: (event) => change({ [name]: event.target.value }),
  };
  const option = ([value, label]) => h("option", { key: value, value }, label);
  if (options) return h("select", { ...attributes, value: param(name) || fallback }, options.map(option));
  return [
    h("input", {
      ...attributes,
      value: param(name),
      placeholder: fallback,
      type,
      autocomplete: "off",
      list: suggestions && "suggestions",
    }),
    suggestions &&
      h(
        "datalist",
        { id: "suggestions" },
        suggestions.map((each) => option([each.id, describe(each)])),
      ),
  ];
}

function describe({ name, kind, market }) {
  return [name, word("kind", kind), word("market", market)].filter(Boolean).join(" · ");
}

/** A number with a suffix is spelt out, so that 50万 is seen to be 500,000. */
function hint({ name, parse, help }) {
  const typed = param(name).trim();
  return parse === positive && /\D$/.test(typed) && positive(typed) ? `= ${exact(positive(typed))}` : help;
}

function readCollateral(typed) {
  const entries = typed.split(/[;；]/).filter((entry) => entry.trim());
  const pledges = entries
    .map((entry) => entry.trim().match(/^(.+?)\s+(\S+)$/))
    .map((found) => found && { instrument: found[1], quantity: positive(found[2]) });
  return pledges.every((pledge) => pledge?.quantity) ? pledges : null;
}
