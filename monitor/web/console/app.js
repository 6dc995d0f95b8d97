// Starts the console, and draws the view that the address names whenever anything changes.

import { hasRole, session, signIn } from "./data/session.js";
import { connection, currentManager, managerName, refresh, stopAndForget, tracking } from "./data/store.js";
import { h, patch } from "./lib/dom.js";
import { keepPlace } from "./lib/place.js";
import { onRedraw } from "./lib/redraw.js";
import { param, readRoute, route, takeToken } from "./lib/route.js";
import { forgetAnswers } from "./parts/answer-form.js";
import { card, empty, problem } from "./parts/basics.js";
import { managerNotices } from "./parts/controls.js";
import { say } from "./text/language.js";
import { activityView, leaveActivity } from "./views/activity.js";
import { breachesView } from "./views/breaches.js";
import { detailPanel } from "./views/detail.js";
import { counts, keyHints, productName, topBar, trouble } from "./views/frame.js";
import { fundView } from "./views/fund.js";
import { fundsView } from "./views/funds.js";
import { gapsView } from "./views/gaps.js";
import { forgetHalts, haltsView } from "./views/halts.js";
import { heldView } from "./views/held.js";
import { onKey } from "./views/keys.js";
import { signInView } from "./views/sign-in.js";
import { forgetTrial, whatIfView } from "./views/whatif.js";

const VIEWS = new Map(
  Object.entries({
    funds: fundsView,
    fund: fundView,
    breaches: breachesView,
    held: heldView,
    activity: activityView,
    whatif: whatIfView,
    gaps: gapsView,
    halts: haltsView,
  }),
);

let user = null;

function draw() {
  if (user !== session.user) changeUser();
  if (route.view !== "activity") leaveActivity();
  document.documentElement.lang = say("en", "zh-CN");
  const page = JSON.stringify([managerName(), route.view, route.view === "fund" && param("fund")]);
  keepPlace(page, () =>
    tracking(() => patch(document.getElementById("console"), user ? signedIn(page) : signedOut())),
  );
}

/** Nothing that one user saw or typed is left for the next. */
function changeUser() {
  user = session.user;
  for (const forget of [stopAndForget, leaveActivity, forgetAnswers, forgetTrial, forgetHalts]) forget();
  if (mayRead()) refresh();
}

function mayRead() {
  return user && hasRole("read", "compliance");
}

function signedOut() {
  document.title = productName();
  return signInView();
}

function signedIn(page) {
  const obstacle = whyNothingToShow();
  const numbers = obstacle ? {} : counts();
  const content = obstacle ? card(null, obstacle) : guarded(VIEWS.get(route.view) ?? fundsView);
  const panel = !obstacle && guarded(detailPanel);
  const waiting = (numbers.breaches ?? 0) + (numbers.held ?? 0);
  document.title = [trouble()?.label ?? (waiting && `(${waiting})`), productName()].filter(Boolean).join(" ");
  return [
    topBar(numbers),
    h(
      "div.workspace",
      h(
        "main",
        { key: page, tabindex: -1, class: (connection.error || connection.late) && "stale" },
        !obstacle && !["fund", "halts"].includes(route.view) && managerNotices(),
        content,
        keyHints(),
      ),
      panel,
    ),
  ];
}

function whyNothingToShow() {
  const manager = currentManager();
  if (!mayRead())
    return problem(
      say(
        "The console needs a token with the role compliance or read.",
        "控制台需要合规（compliance）或只读（read）角色的令牌。",
      ),
    );
  if (!connection.managers) return h("p.empty.loading", say("Connecting…", "连接中…"));
  if (!manager)
    return empty(
      say(
        `The manager ${managerName()} has had no event yet. Its funds appear here once they are published.`,
        `管理人 ${managerName()} 尚未收到任何事件。基金及估值表发送后，将自动显示在这里。`,
      ),
    );
  if (manager.seq !== null) return null;
  const address =
    /^https?:\/\//.test(manager.owner) && h("a", { href: manager.owner + location.hash }, manager.owner);
  return h("p.empty", say("Another instance serves this manager. ", "该管理人由另一个实例负责。"), address);
}

/** A view that fails must not leave its last figures on screen, looking live. */
function guarded(view) {
  try {
    return view();
  } catch (error) {
    console.error(error);
    return problem(say(`This cannot be shown: ${error}`, `无法显示此内容：${error}`));
  }
}

function onAddress() {
  const given = takeToken();
  if (given) signIn(given);
  readRoute();
}

onRedraw(draw);
addEventListener("hashchange", onAddress);
document.addEventListener("keydown", (event) => user && onKey(event));
document.addEventListener("visibilitychange", () => mayRead() && !document.hidden && refresh());
signIn(takeToken() ?? undefined);
readRoute();
