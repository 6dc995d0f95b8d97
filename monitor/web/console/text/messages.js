// A hit, an alert or a reject in Chinese, as model/messages/chinese.py gives it. The service makes catalogue.js.

import { CHINESE } from "../catalogue.js";
import { recognise } from "./patterns.js";
import { chineseWord } from "./vocabulary.js";

class NotInCatalogue extends Error {}

/** `titles` are those of the rule that it names. What this release does not know stays in English. */
export function inChinese(said, titles, headed = true) {
  const english = said.message || said.reason || "";
  const coded = "code" in said ? { code: said.code, args: said.args ?? {} } : recognise(english, titles);
  if (!coded) return english;
  try {
    // A roll's warning starts with the finding that it softens.
    const { about, subject } = coded.args.finding?.args ?? coded.args;
    const [text, heading] = [render(coded), about || subject];
    return heading && !headed ? withoutStart(text, `${render(heading)}：`) : text;
  } catch (error) {
    if (error instanceof NotInCatalogue) return english;
    throw error;
  }
}

export function withoutStart(text, start) {
  return text.startsWith(start) ? text.slice(start.length) : text;
}

function render(message) {
  if (typeof message !== "object" || message === null) return String(message);
  const [[start, slots], args] = [own(CHINESE, message.code), own(message, "args")];
  const parts = slots.map(([name, table, after]) => {
    const value = render(own(args, name));
    return (table ? chineseWord(table, value) : value) + after;
  });
  return (Object.hasOwn(args, "about") ? `${render(args.about)}：` : "") + start + parts.join("");
}

function own(object, key) {
  if (!Object.hasOwn(object, key)) throw new NotInCatalogue(key);
  return object[key];
}
