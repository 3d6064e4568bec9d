// The study lives in the URL fragment. One drag, or one burst of typing, is one step back.

import { pointer } from "./dom.js";

const BURST = 1200; // ms between edits of one control that still count as one step
const THROTTLE = 200; // ms between writes; Safari allows 100 in ten seconds

let last = { source: null, time: 0 };
let unwritten = null;
let timer = null;

export const link = () => location.hash.slice(1);
export const isIdle = () => unwritten === null;

// Returns whether the edit continues the step before.
export function record(next, { key: source, typed, slid }) {
  const [time, press] = [performance.now(), pointer.presses];
  const soon = time - last.time < BURST;
  const continues = source === last.source && press === last.press && (slid ? pointer.down || soon : typed && soon);
  last = { source, time, press };
  if (continues) {
    unwritten = next;
    timer ??= setTimeout(flush, THROTTLE);
  } else {
    flush();
    history.pushState(null, "", `#${next}`);
    decorate();
  }
  return continues;
}

export function replace(next) {
  unwritten = next;
  flush();
}

function flush() {
  clearTimeout(timer);
  if (unwritten !== null) history.replaceState(null, "", `#${unwritten}`);
  timer = unwritten = null;
  decorate();
}

// After back or forward, what was still to be written belongs to another entry.
export function forget() {
  unwritten = last.source = null;
}

export function go(path, next) {
  flush();
  if (path === location.pathname && next === link()) return;
  history.pushState(null, "", `${path}#${next}`);
  window.dispatchEvent(new PopStateEvent("popstate")); // Dash's router and the session both listen
  window.scrollTo(0, 0);
}

// Another study on the same page, which keeps its tab, its folds and its scroll.
export function stay(next) {
  flush();
  history.pushState(null, "", `#${next}`);
}

// Links keep the study also when they are opened in a new tab.
export function decorate() {
  for (const anchor of document.querySelectorAll("a[data-keep]")) {
    if (anchor.hash !== location.hash) anchor.hash = location.hash;
    if (anchor.closest("nav")) anchor.ariaCurrent = anchor.pathname === location.pathname ? "page" : null;
  }
}
