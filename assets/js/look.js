// What is open on a page: read for a new step, and put back by one (`Look` in core/study/guide.py).

import { $, isShown, painted } from "./dom.js";
import * as views from "./views.js";

const MOST_HIDDEN = 30; // pixels of a step's plot, its axis title, that may lie below the screen
const CONTROL = [
  ...["InputWrapper", "CheckboxGroup", "Switch"].map((name) => `.mantine-${name}-root`),
  ...[".slider", "div:has(> .label)", "[role=tab]", ".button"],
].join();
const LABEL = ".mantine-InputWrapper-label, .mantine-CheckboxGroup-label, label, .label";

const all = (selector) => [...document.querySelectorAll(`.page :is(${selector})`)];
const words = (element) => element.textContent.trim().slice(0, 80);
const foldName = (fold) => words($("summary", fold));
const plotArea = (view) => $(".js-plotly-plot", view.element);
const axesOf = (layout) => Object.keys(layout).filter((name) => /^[xy]axis\d*$/.test(name));
const covered = () => Math.max(0, ...[$(".top"), $(".study-notes")].map((bar) => bar.getBoundingClientRect().bottom));

// Each control by its label. Where labels repeat, as in the loops, its group's name tells them apart.
function controls() {
  const found = new Map();
  for (const element of all(CONTROL).filter((element) => !element.parentElement.closest(".slider"))) {
    const name = words($(".mantine-Switch-label", element) ?? $(LABEL, element) ?? element);
    const legend = element.closest("fieldset")?.querySelector("legend");
    if (!found.has(name)) found.set(name, element);
    else if (legend) found.set(`${words(legend)}: ${name}`.slice(0, 80), element);
  }
  return found;
}

let touched = null;
for (const name of ["pointerdown", "keydown", "input"]) {
  document.addEventListener(name, ({ target }) => {
    if (!target.closest?.(".page") || target.closest("[role=tab]")) return;
    const control = [...controls()].find(([, element]) => element.contains(target));
    if (control) touched = { name: control[0], page: location.pathname };
  }, true);
}

function plotState(view) {
  const area = plotArea(view);
  const served = JSON.parse(view.figure).layout;
  const ranges = axesOf(area.layout)
    .map((axis) => [axis, area.layout[axis]])
    .filter(([axis, now]) => now.range && !now.autorange && `${now.range}` !== `${served[axis]?.range}`)
    .map(([axis, now]) => [axis, ...now.range]);
  const off = area.data.filter((trace) => trace.visible === "legendonly").map((trace) => trace.name.slice(0, 80));
  return { plot: view.name, ranges, hidden: [...new Set(off)] };
}

export function read() {
  const results = views.shown().filter(({ element }) => element.closest(".results") && element.offsetHeight);
  const first = results.find(({ element }) => element.getBoundingClientRect().top >= covered() - 40);
  const plots = results.filter((view) => view.figure && plotArea(view)).map(plotState);
  const control = touched?.page === location.pathname ? touched.name : "";
  touched = null;
  return {
    tabs: all("[role=tab][aria-selected=true]").map(words),
    folds: all("details.fold[open]").filter(isShown).map(foldName),
    control,
    sight: (window.scrollY > 0 && first?.name) || "",
    plots: plots.filter(({ ranges, hidden }) => ranges.length || hidden.length).slice(0, 8),
  };
}

// Tabs and folds that the step does not name go back to the first, and closed.
export function open({ tabs, folds }) {
  for (const list of all("[role=tablist]")) {
    const choices = [...list.querySelectorAll("[role=tab]")];
    const wanted = choices.find((tab) => tabs.includes(words(tab))) ?? choices[0];
    if (wanted.ariaSelected !== "true") wanted.click();
  }
  for (const fold of all("details.fold")) fold.open = folds.includes(foldName(fold));
}

// Plotly keeps a zoom through later redraws only if it takes it for the user's own.
async function asTheUser(area, change) {
  area._fullLayout._guiEditing = true;
  const done = change();
  area._fullLayout._guiEditing = false;
  await done;
}

// A plot that the step says nothing of shows everything, whatever was zoomed before.
export async function zoom({ plots }) {
  for (const view of views.shown().filter((view) => view.figure && plotArea(view))) {
    const [area, now] = [plotArea(view), plotState(view)];
    const { ranges = [], hidden = [] } = plots.find(({ plot }) => plot === view.name) ?? {};
    const served = JSON.parse(view.figure).layout;
    const change = {};
    for (const [axis] of now.ranges.filter(([axis]) => !ranges.some(([kept]) => kept === axis))) {
      const range = served[axis]?.range;
      Object.assign(change, range ? { [`${axis}.range`]: range } : { [`${axis}.autorange`]: true });
    }
    for (const [axis, ...range] of ranges) if (area.layout[axis]) change[`${axis}.range`] = range;
    if (Object.keys(change).length) await asTheUser(area, () => window.Plotly.relayout(area, change));
    if (!hidden.length && !now.hidden.length) continue;
    const visible = area.data.map((trace) => (hidden.includes(trace.name) ? "legendonly" : true));
    await asTheUser(area, () => window.Plotly.restyle(area, { visible }));
  }
}

// Marks the control, and no other. Its label may have gained a unit.
export function point(name) {
  const named = name ? [...controls()] : [];
  const matches = ([label]) => label === name || label.startsWith(`${name} (`);
  const control = named.find(matches)?.[1];
  for (const other of document.querySelectorAll("[data-pointed]")) if (other !== control) delete other.dataset.pointed;
  if (control) control.dataset.pointed = "";
  return control;
}

export async function scroll({ sight, control }) {
  const pointed = point(control);
  for (let fold = pointed?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  await painted();
  window.scrollTo(0, 0);
  const plot = views.shown().find((view) => view.figure && view.element.closest(".results"));
  const target = (views.shown().find(({ name }) => name === sight) ?? plot)?.element;
  if (getComputedStyle($(".top")).position !== "sticky" && innerWidth < innerHeight) {
    $(".study-notes").scrollIntoView(); // on a phone the header gives way to the plot
  } else if (target && getComputedStyle($(".study-notes")).position === "sticky") {
    const { top, bottom } = ($("figure", target) ?? target).getBoundingClientRect();
    const lowest = top - covered() - 8; // any further, and its top would go under the guide
    if (bottom - innerHeight > MOST_HIDDEN) window.scrollBy(0, Math.min(bottom - innerHeight + 8, lowest));
  }
  const side = pointed?.closest(".side");
  if (!side) return;
  const [box, room] = [pointed, side].map((element) => element.getBoundingClientRect());
  const floor = Math.min(room.bottom, innerHeight) - 24;
  side.scrollTop += box.top < room.top ? box.top - room.top - 24 : Math.max(0, box.bottom - floor);
}
