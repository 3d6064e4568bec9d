// Draws figures straight with Plotly: going through React would add to every frame of a drag.

import { $, config, saveAs } from "./dom.js";

const loaded = () => window.Plotly ?? new Promise((resolve) => $("#plotly").addEventListener("load", resolve));
const scheme = () => (document.documentElement.dataset.mantineColorScheme === "dark" ? "dark" : "light");

const sizes = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    if (target.data && contentRect.width && Math.abs(contentRect.width - target.drawnWidth) > 1) {
      target.drawnWidth = contentRect.width;
      window.Plotly.Plots.resize(target).catch(() => {});
    }
  }
});

export async function draw(view, figure, subject) {
  view.figure = figure && JSON.stringify(figure); // Plotly writes into what it is given
  view.subject = subject;
  if (figure) await render(view, figure);
  else remove(view);
}

export function redraw(view) {
  if (view.figure) render(view, JSON.parse(view.figure));
}

async function render(view, { data, layout }) {
  await loaded();
  const area = $(".content", view.element);
  const isNew = !area.data;
  const { select, click } = view.element.dataset;
  layout.template = config().templates[scheme()];
  layout.uirevision = `${layout.uirevision} ${view.subject}`;
  if (view.element.closest(".embed")) layout.height = Math.max(220, window.innerHeight - 96);
  if (select) Object.assign(layout, { dragmode: "select", selectdirection: "h", selections: [] });
  if (select) layout.selectionrevision = view.key;
  if (!select && matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a finger scrolls the page
  area.style.height = `${layout.height}px`;
  area.style.minWidth = layout.meta.columns > 1 ? `${Math.max(520, 150 * layout.meta.columns)}px` : "";
  const buttons = select ? { modeBarButtons: [["select2d", ...config().plotly.modeBarButtons[0]]] } : {};
  area.drawnWidth ??= area.clientWidth;
  await window.Plotly.react(area, data, layout, { ...config().plotly, ...buttons });
  if (!isNew) return;
  sizes.observe(area);
  area.on("plotly_click", ({ points }) => {
    const value = points[0]?.customdata;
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
  window.Plotly.purge(area);
}

// As it is zoomed on the screen, and always on white: it is going into a document.
export async function download(view, format) {
  const area = $(".content", view.element);
  const figure = { data: area.data, layout: { ...area.layout, template: config().templates.light } };
  const size = { width: Math.max(800, area.clientWidth), height: area.clientHeight };
  const image = await window.Plotly.toImage(
    { ...figure, config: config().plotly },
    { format, ...size, scale: format === "png" ? 2 : 1 },
  );
  saveAs(`${view.name}.${format}`, await (await fetch(image)).blob());
}
