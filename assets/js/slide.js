// What every view does while a slider moves: plots keep a ghost and hold their axes, and figures show their
// change. The comparison stays after the release, until anything else changes or Escape is pressed.

import * as changes from "./changes.js";
import { pointer } from "./dom.js";
import * as plots from "./plots.js";
import * as views from "./views.js";

const STILL = 400; // ms without a move, after which a held slider's plots are drawn in full
const TICK = 50; // ms between looks at whether it has stopped

let last = null; // the slider that the comparison is for: {key, press, time, dragged, isBusy}
let timer = null; // runs for as long as it moves

export const moving = () => timer && last?.key;
export const isIdle = () => !views.all().some((view) => view.unfinished) && (!timer || pointer.down);

// Key presses on one slider add up to one move. `isBusy` tells whether its last value is still on its way.
export function move(key, isBusy) {
  if (key !== last?.key || pointer.presses !== last.press) remember(true);
  last = { key, isBusy, press: pointer.presses, time: performance.now(), dragged: pointer.down };
  if (!timer && pointer.down) keepRoom(true);
  for (const view of views.all()) view.sliding = true;
  timer ??= setInterval(watch, TICK);
}

export function forget() {
  if (!last) return;
  last = null;
  stop();
  remember(false);
}

// A view that is out of sight may show an older study, which is nothing to compare with.
function remember(keep) {
  const current = new Set(keep ? views.upToDate() : []);
  for (const view of views.all()) {
    if (view.kind === "plot") plots.haunt(view, current.has(view));
    if (view.kind === "panel") changes.remember(view, current.has(view));
  }
}

// Text above the first plot must not push it about: it keeps its height, and new text waits for the release.
function keepRoom(keep) {
  const plot = views.shown().find((view) => view.kind === "plot")?.element;
  for (const { element } of views.all().filter((view) => view.kind === "panel")) {
    const above = keep && plot?.compareDocumentPosition(element) === Node.DOCUMENT_POSITION_PRECEDING;
    element.classList.toggle("deferred", above && !element.offsetHeight);
    element.style.minHeight = above ? `${element.getBoundingClientRect().height}px` : "";
  }
}

function watch() {
  const still = performance.now() - last.time > STILL;
  if (last.isBusy()) return;
  if (!pointer.down && (last.dragged || still)) stop();
  else if (still) views.all().forEach(plots.finish);
}

function stop() {
  clearInterval(timer);
  timer = null;
  keepRoom(false);
  for (const view of views.all()) {
    view.sliding = false;
    plots.finish(view);
  }
}

document.addEventListener("keydown", (event) => event.key === "Escape" && forget());
