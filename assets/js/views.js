// The views on the current page (components/views.py), and what each of them shows.

import * as changes from "./changes.js";
import * as controls from "./controls.js";
import { $, button, config, isShown, painted } from "./dom.js";
import * as math from "./math.js";
import * as plots from "./plots.js";

// element -> {element, name, kind, key (of what is shown), link (that it was checked against), job}
const known = new Map();
let latest = null; // the link of the last answer

export const all = () => [...known.values()].filter((view) => view.element.isConnected);
export const shown = () => all().filter((view) => isShown(view.element));
export const upToDate = () => all().filter((view) => view.link === latest && !view.problem);
export const around = (element) => known.get(element.closest("[data-view]"));

export function isInSight({ element }) {
  const { top, bottom } = element.getBoundingClientRect();
  return top < window.innerHeight && bottom >= 0;
}

export function areRouted() {
  const page = $(".page");
  const path = page?.dataset.path ? config().prefix + page.dataset.path : location.pathname;
  return Boolean(page) && path.replace(/\/$/, "") === location.pathname.replace(/\/$/, "");
}

// Calls `wake` whenever a view appears, in the document or on the screen.
export function watch(wake, edit) {
  const sight = new IntersectionObserver(wake);
  const discover = () => {
    for (const view of known.values()) {
      if (view.element.isConnected) continue;
      sight.unobserve(view.element);
      plots.remove(view);
      known.delete(view.element);
    }
    for (const element of document.querySelectorAll("[data-view]")) {
      if (known.has(element)) continue;
      const { view: name, kind, card } = element.dataset;
      if (card) element.innerHTML = card;
      known.set(element, { element, name, kind, edit });
      sight.observe(element);
    }
  };
  new MutationObserver((records) => {
    if (records.some((change) => !change.target.closest?.(".content, .messages"))) discover();
  }).observe(document.body, { childList: true, subtree: true });
  discover();
}

// Plots go before text: they are what the eye follows.
export async function update(views, reply, isBusy, sources) {
  latest = reply.link;
  const present = views.filter((view) => view.element.isConnected);
  for (const kind of ["facts", "plot", "panel", "controls"]) {
    for (const view of present.filter((view) => view.kind === kind && view.element.isConnected)) {
      const result = reply.views[view.name];
      view.link = reply.link;
      if ("content" in result) view.awaits = result.content?.awaits; // a plot that a job will make finer
      view.job = result.job ?? (result.error ? null : view.awaits);
      view.problem = result.error ?? (result.job ? `${result.job.label}…` : "");
      if (result.fault) console.error(`The view ${view.name} failed on the server with ${result.fault}.`);
      if ("content" in result) {
        view.key = result.key;
        view.element.classList.toggle("filled", result.content !== null);
        if (kind === "plot") await plots.draw(view, result.content, reply.subject).catch(console.error);
        else if (kind === "panel") await fill(view, result.content ?? "");
        else if (kind === "facts") view.element.dispatchEvent(new CustomEvent("facts", { detail: result.content }));
        else controls.draw(view, result.content ?? []);
      }
      if (kind === "controls") controls.showValues(view, isBusy, sources);
    }
    if (kind === "plot" && present.some((view) => view.kind === kind && reply.views[view.name].content)) {
      await painted();
    }
  }
  showProblems();
}

export function cancel(view, wake) {
  const again = button("Run again", () => {
    view.link = null;
    wake();
  });
  Object.assign(view, { job: null, problem: "Cancelled.", again });
  showProblems();
}

// A view with a problem keeps its last good content, dimmed. Each message is shown once.
function showProblems() {
  const said = new Set();
  const inOrder = [...document.querySelectorAll("[data-view]")].map((element) => known.get(element));
  for (const view of inOrder.filter((view) => view?.link && isShown(view.element))) {
    const { element, problem, job } = view;
    const text = said.has(problem) ? "" : problem;
    const place = $(".problem", element);
    if (place) said.add(problem);
    element.classList.add("answered");
    element.classList.toggle("stale", Boolean(problem));
    element.classList.toggle("speaking", Boolean(text));
    if (!place) element.dataset.problem = problem;
    else if (place.dataset.text !== text) {
      const cancelled = text === "Cancelled.";
      place.dataset.text = text;
      place.className = `problem ${text ? `verdict ${job || cancelled ? "info" : "bad"}` : ""}`;
      place.replaceChildren(text, ...(cancelled ? [" ", view.again] : []));
    }
  }
}

// Replaces a panel's markup, keeping open what was open and the keyboard's place.
async function fill(view, markup) {
  const content = $(".content", view.element);
  const folds = () => [...content.querySelectorAll("details")];
  const stops = () => [...content.querySelectorAll("a, button, summary, [tabindex]")];
  const open = new Set(folds().map((fold, k) => fold.open && `${k} ${fold.firstChild.textContent}`));
  const focused = stops().indexOf(document.activeElement);
  content.innerHTML = markup;
  changes.mark(view);
  folds().forEach((fold, k) => open.has(`${k} ${fold.firstChild.textContent}`) && (fold.open = true));
  stops()[focused]?.focus({ preventScroll: true });
  math.typeset(content);
}
