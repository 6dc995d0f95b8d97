import { h } from "../lib/dom.js";
import { link } from "../lib/route.js";
import { say } from "../text/language.js";
import { asRatio, source, subject } from "../text/rules.js";
import { particulars } from "../text/sentences.js";
import { decisionBadge } from "./basics.js";

/** Each rule that a decision reports, with its clause. A ratio rule links to that limit of the fund. */
export function hitList({ hits, fund, would }) {
  if (!hits.length) return h("p.muted", say("No rule objects.", "未触发任何规则。"));
  return h(
    "ul.hits",
    hits.map((hit) => hitItem(hit, fund, would)),
  );
}

function hitItem(hit, fund, isObserved) {
  const href = fund && asRatio(hit) && link("fund", { fund, rule: hit.rule, group: hit.group });
  return h(
    "li",
    decisionBadge({ verdict: hit.action, would: isObserved && hit.action !== "warn" && hit.action }),
    h(
      "div",
      h("strong", href ? h("a", { href }, subject(hit)) : subject(hit)),
      h("span.muted.small", ` ${source(hit)}`),
      h("p", particulars(hit)),
    ),
  );
}
