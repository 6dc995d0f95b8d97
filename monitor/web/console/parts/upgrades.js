// The notice that this release has newer rules than those that a fund has pinned.

import { h } from "../lib/dom.js";
import { listed, say } from "../text/language.js";
import { card, table } from "./basics.js";

export function upgradeCard(rulebooks) {
  const outdated = rulebooks.filter(({ upgrade }) => upgrade);
  return (
    outdated.length > 0 &&
    card(
      say("Newer rules are available", "规则集有新版本"),
      table(
        "upgrades",
        [[say("Rulebook", "规则集")], [say("What would change", "将变更的内容")]],
        outdated.map(({ name, upgrade }) => h("tr", { key: name }, h("td", name), h("td", changes(upgrade)))),
      ),
      h(
        "p.footnote",
        say(
          "The pinned rules stay in force. “monitor rules upgrade” shows the difference, and makes the events for compliance to publish.",
          "现行规则继续有效。运行“monitor rules upgrade”可查看差异并生成事件，由合规部门发布后生效。",
        ),
      ),
    )
  );
}

function changes({ rules, lists, problem }) {
  if (problem)
    return say(
      "Its text does not suit this release's templates, and must be mended first.",
      "其文本与本版本的模板不兼容，须先修改。",
    );
  return listed([...rules, ...lists.map((name) => say(`the list ${name}`, `名单 ${name}`))]);
}
