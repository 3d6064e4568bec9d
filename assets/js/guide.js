// A lesson's guide (components/home/guide.py): arranges the page for each step, and takes a teacher's new one.

import { commands } from "./commands.js";
import { $, painted, sleep } from "./dom.js";
import "./glossary.js";
import * as look from "./look.js";
import "./presenting.js";
import * as session from "./session.js";
import * as views from "./views.js";

const root = document.documentElement;
const state = () => JSON.parse($("[data-guide]")?.dataset.guide ?? "null");

let arranged = {}; // the step and the page that were last arranged
let rounds = 0;
// A reload and a step back keep the reader's place. A link or a file that is opened may start the lesson.
let isReceived = performance.getEntriesByType("navigation")[0]?.type === "navigate";
window.navigation?.addEventListener("navigate", ({ hashChange, navigationType }) => {
  if (hashChange && navigationType !== "traverse") expectLesson();
});

async function expectLesson() {
  await sleep(0);
  await until(session.isIdle);
  isReceived = true;
  refresh();
}

async function until(condition) {
  do await sleep(30);
  while (!condition());
}

async function arrange(wanted) {
  const round = ++rounds;
  root.dataset.arranging = "";
  look.open(wanted);
  await painted();
  session.wake();
  await until(() => round !== rounds || views.shown().every((view) => view.link) && !("busy" in root.dataset));
  if (round !== rounds) return;
  if (wanted.folds.length) look.open(wanted); // some folds arrive with the controls
  await look.zoom(wanted).catch(console.error);
  await look.scroll(wanted);
  delete root.dataset.arranging;
}

function refresh() {
  const [now, page] = [state(), $(".page")];
  if (isReceived && $('[data-view="guide-steps"].answered')) {
    isReceived = false;
    if (now?.role) session.edit({ key: now.receive, target: now.receive, value: location.pathname });
  }
  const isThere = now?.page === location.pathname && views.areRouted();
  if (root.dataset.asking !== "soon" || !("busy" in root.dataset)) {
    if (now?.asking && isThere) root.dataset.asking = "";
    else delete root.dataset.asking;
  }
  look.point(isThere ? now.look.control : "");
  if (!isThere) return void (arranged = {});
  const step = JSON.stringify([now.index, { ...now.look, control: "" }, $(".study-notes h2")?.textContent]);
  const isNew = step !== arranged.step || page !== arranged.page;
  if (isNew && !arranged.isTaken) arrange(now.look);
  if (isNew) arranged = { step, page };
}

let due = false;
new MutationObserver((changes) => {
  if (due || changes.every(({ target }) => target.closest?.(".js-plotly-plot"))) return;
  due = true;
  painted().then(() => {
    due = false;
    refresh();
  });
}).observe(root, { childList: true, subtree: true, attributeFilter: ["data-busy"] });

document.addEventListener("click", async ({ target }) => {
  const button = target.closest?.("[data-step]");
  if (!button) return;
  if ("asks" in button.dataset) root.dataset.asking = "soon"; // before the answer is drawn
  const again = Number(button.dataset.step) === state().index;
  arranged.isTaken = false;
  await session.settled();
  if (again) arranged = {};
  refresh();
});

// The choices of a prediction give way to the step's text, and so does the keyboard.
document.addEventListener("click", async ({ target }) => {
  if (!target.matches?.('[data-view="guide-steps"] .content > .button')) return;
  await session.settled();
  $('[data-view="guide-steps"] .text')?.focus({ preventScroll: true });
});

root.addEventListener("presenting", () => arranged.page && look.scroll(state().look));

document.addEventListener("change", ({ target }) => {
  if (target.id === "picker" && target.files[0]?.name.endsWith(".fracloop.json")) expectLesson();
});

// What sticks below the guide has to know how tall it is.
until(() => $(".study-notes")).then(() => {
  const bars = [$(".top"), $(".study-notes")];
  const sizes = new ResizeObserver(() => {
    const [top, guide] = bars.map((bar) => (getComputedStyle(bar).position === "sticky" ? bar.offsetHeight : 0));
    root.style.setProperty("--header", `${top}px`);
    root.style.setProperty("--bars", `${top + guide}px`);
  });
  bars.forEach((bar) => sizes.observe(bar));
});

commands.screen = ({ dataset: { target } }) => {
  arranged.isTaken = true; // the screen already is as the step will have it
  session.edit({ key: target, target, value: { path: location.pathname, look: look.read() } });
};
