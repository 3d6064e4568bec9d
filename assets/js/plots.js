// Draws figures straight with Plotly: going through React would add to every frame of a drag.

import { $, config, saveAs } from "./dom.js";
import * as sketch from "./sketch.js";

const loaded = () => window.Plotly ?? new Promise((resolve) => $("#plotly").addEventListener("load", resolve));
const scheme = () => (document.documentElement.dataset.mantineColorScheme === "dark" ? "dark" : "light");

const sizes = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    if (target.data && !target.layout.width && contentRect.width && Math.abs(contentRect.width - target.drawnWidth) > 1) {
      target.drawnWidth = contentRect.width;
      window.Plotly.Plots.resize(target).catch(() => {});
    }
  }
});

// While a slider moves (`view.sliding`), the curves are only sketched, and `finish` draws them in full.
export async function draw(view, figure, subject) {
  view.figure = figure && JSON.stringify(figure); // Plotly writes into what it is given
  const area = $(".content", view.element);
  const sketched = figure && view.sliding && subject.join() === view.subject?.join() && sketch.draw(area, figure);
  view.subject = subject;
  if (!figure) remove(view);
  else if (sketched) view.unfinished = true;
  else await render(view, figure);
}

export async function redraw(view) {
  if (view.figure) await render(view, JSON.parse(view.figure));
}

// Makes hover and export right again, and lets go of the axes if the slider has stopped.
export async function finish(view) {
  if (view.unfinished || (view.held && !view.sliding)) await redraw(view);
}

// The curves as they are now stay behind as a ghost; with `keep` false, any ghost goes.
export function haunt(view, keep) {
  view.ghost = keep && view.figure ? JSON.parse(view.figure) : null;
  sketch.ghost($(".content", view.element), view.ghost);
}

// Pins each axis where it is. One that the user has zoomed stays put anyway, and a range would undo the zoom.
function hold(view, area, layout) {
  for (const [name, axis] of Object.entries(layout).filter(([name]) => /^[xy]axis\d*$/.test(name))) {
    const drawn = area._fullLayout[name];
    const zoomed = view.zoomed.has(name) || view.zoomed.has(axis.matches?.replace(/^./, "$&axis"));
    if (drawn && !zoomed) Object.assign(axis, { range: [...drawn.range], autorange: false });
  }
}

async function render(view, { data, layout }) {
  await loaded();
  const area = $(".content", view.element);
  const isNew = !area.data;
  const { select, click } = view.element.dataset;
  layout.template = config().templates[scheme()];
  layout.uirevision = `${layout.uirevision} ${view.subject}`;
  view.fit?.({ data, layout });
  if (select) Object.assign(layout, { dragmode: "select", selectdirection: "h", selections: [] });
  if (select) layout.selectionrevision = view.key;
  if (!select && matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a finger scrolls the page
  area.style.height = `${layout.height}px`;
  area.style.minWidth = layout.meta.columns > 1 && !layout.width ? `${Math.max(520, 150 * layout.meta.columns)}px` : "";
  const buttons = select ? { modeBarButtons: [["select2d", ...config().plotly.modeBarButtons[0]]] } : {};
  area.drawnWidth ??= area.clientWidth;
  const sameAxes = !isNew && area.layout.uirevision === layout.uirevision;
  if (!sameAxes) view.zoomed = new Set();
  view.held = sameAxes && view.sliding;
  view.unfinished = false;
  if (view.held) hold(view, area, layout);
  sketch.erase(area, view.figure);
  await window.Plotly.react(area, data, layout, { ...config().plotly, ...buttons });
  if (!isNew) return;
  sizes.observe(area);
  area.on("plotly_afterplot", () => sketch.ghost(area, view.ghost));
  area.on("plotly_relayout", (changed) => {
    for (const [name, what] of Object.keys(changed).map((path) => path.split("."))) {
      if (what?.startsWith("range")) view.zoomed.add(name);
      else if (what === "autorange") view.zoomed.delete(name);
    }
    sketch.ghost(area, view.ghost);
  });
  area.on("plotly_click", ({ points }) => {
    const value = points[0]?.customdata ?? points[0]?.data.meta;
    if (click && value !== undefined) view.edit({ key: click, ...JSON.parse(click), value });
  });
  area.on("plotly_selected", (event) => {
    const range = Object.entries(event?.range ?? {}).find(([axis]) => axis.startsWith("x"))?.[1];
    if (range) view.edit({ key: select, ...JSON.parse(select), value: [Math.min(...range), Math.max(...range)] });
  });
}

export function remove(view) {
  const area = view.kind === "plot" && $(".content", view.element);
  if (!area?.data) return;
  sizes.unobserve(area);
  haunt(view, false);
  sketch.erase(area, null);
  window.Plotly.purge(area);
}

// As it is zoomed on the screen, and always on white: it is going into a document.
export async function download(view, format) {
  await finish(view);
  const area = $(".content", view.element);
  const figure = { data: area.data, layout: { ...area.layout, template: config().templates.light } };
  const size = { width: Math.max(800, area.clientWidth), height: area.clientHeight };
  const image = await window.Plotly.toImage(
    { ...figure, config: config().plotly },
    { format, ...size, scale: format === "png" ? 2 : 1 },
  );
  saveAs(`${view.name}.${format}`, await (await fetch(image)).blob());
}
