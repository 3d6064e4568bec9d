// /embed/<name>: one plot that fills its frame, with the author's choices (components/sharing/embedded.py).

import { $, make } from "./dom.js";
import * as plots from "./plots.js";
import * as session from "./session.js";
import { refit } from "./sharing/refit.js";
import { start } from "./start.js";
import * as views from "./views.js";

const COLUMN = 150; // px that a column of subplots needs; with less, the plot scrolls sideways

// Back belongs to the page around the frame: a reader who moves sliders must still be able to leave by it.
if (window.top !== window) history.pushState = history.replaceState;

const dark = matchMedia("(prefers-color-scheme: dark)");
function followScheme() {
  document.documentElement.dataset.mantineColorScheme = chosenScheme() ?? (dark.matches ? "dark" : "light");
}
dark.onchange = followScheme;
followScheme();

// That of the dashboard's own switch.
function chosenScheme() {
  try {
    return localStorage.getItem("mantine-color-scheme-value")?.match(/^(dark|light)$/)?.[0];
  } catch {
    return null; // storage may be forbidden in a frame
  }
}

start();

const [page, panel, plot] = [$(".embed"), $(".view.facts"), views.around($(".view.plot"))];
const [frame, ownTitle] = [$("figure", page), $("h1", page).textContent];

// The style sheet alone sizes the frame, so drawing the plot never resizes it.
plot.fit = (figure) => {
  const { layout } = figure;
  layout.width = Math.max(frame.clientWidth, COLUMN * layout.meta.columns);
  layout.height = Math.max(frame.clientHeight, COLUMN);
  refit(figure, layout.width, layout.height);
};
new ResizeObserver(() => {
  const drawn = $(".content", frame).layout;
  const changed = drawn && (drawn.width !== frame.clientWidth || drawn.height !== frame.clientHeight);
  if (changed && frame.clientWidth) plots.redraw(plot);
}).observe(frame);

let outline = ""; // the sliders that are on the page, without their values

panel.addEventListener("facts", ({ detail }) => {
  const { title, link, sliders, reset } = detail.plot === plot.name ? detail : { link: true, sliders: [] };
  for (const heading of [$("h1", page), $("h2", page)]) heading.textContent = title || ownTitle;
  document.title = title || "fracloop";
  page.classList.toggle("with-sliders", sliders.length > 0);
  page.classList.toggle("without-link", !link);
  const wanted = JSON.stringify(sliders.map(({ target, label, scale }) => [target, label, scale.min, scale.max]));
  if (wanted !== outline) {
    const again = make("button", { className: "button" }, "Reset");
    again.dataset.edit = reset;
    panel.replaceChildren(...sliders.map(slider), ...(sliders.length ? [again] : []));
    outline = wanted;
  }
  sliders.forEach(({ text, scale }, k) => {
    const [field, track] = panel.children[k].querySelectorAll("input");
    if (!field.isTyped) field.value = text;
    track.ariaValueText = text;
    if (!(plot.sliding && track.wasMoved)) track.value = scale.value;
  });
});

function slider({ label, target, kind, scale: { min, max, step } }) {
  const track = make("input", { type: "range", min, max, step, ariaLabel: label });
  const field = make("input", { inputMode: "decimal" });
  track.oninput = () => {
    for (const other of panel.querySelectorAll("input")) other.wasMoved = other === track;
    session.edit({ key: target, target, kind, value: track.valueAsNumber, slid: true });
  };
  field.oninput = () => (field.isTyped = true);
  field.onchange = () => {
    field.isTyped = false;
    session.edit({ key: `${target} typed`, target, kind: "number", value: field.value });
  };
  return make("div", { className: "slider" }, make("label", {}, make("span", {}, label), field), track);
}
