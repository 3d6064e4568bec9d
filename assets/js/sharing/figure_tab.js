// A plot as a figure for a paper or a slide.

import { button, make, saveAs } from "../dom.js";
import { hint, labelled, row, statusLine } from "./fields.js";
import * as image from "./image.js";

// Sizes are in mm and fonts in points. A paper's figure grows with its rows of subplots; a slide cannot.
const PRESETS = {
  "Paper, one column": (rows) => ({ width: 88, height: Math.min(230, 36 + 26 * rows), font: 8 }),
  "Paper, full width": (rows) => ({ width: 180, height: Math.min(230, 44 + 32 * rows), font: 9 }),
  "Slide, 16:9": () => ({ width: 300, height: 150, font: 18 }),
};
const OWN = "Another size";
// [label, least, most]. The largest bitmap has 5,906 pixels a side, which browsers can still draw.
const FIELDS = { width: ["Width (mm)", 30, 500], height: ["Height (mm)", 20, 500], font: ["Font (pt)", 4, 60] };
const ROOM = 4.5; // mm of figure for each point of the font, below which the labels leave none for the curves
const TYPING = 250; // ms of silence after which the preview follows

// The figures of one paper should be alike, so the next plot starts from the last choice.
let last = { preset: Object.keys(PRESETS)[0] };

export function figureTab({ view }) {
  const figure = image.figureOf(view);
  const status = statusLine();
  const preview = make("img", { alt: "Preview of the figure" });
  const preset = make("select", {}, ...[...Object.keys(PRESETS), OWN].map((name) => make("option", {}, name)));
  const inputs = Object.fromEntries(Object.keys(FIELDS).map((name) => [name, make("input", { inputMode: "decimal" })]));

  function size() {
    const found = {};
    for (const [name, [label, least, most]] of Object.entries(FIELDS)) {
      found[name] = Number(inputs[name].value.replace(",", "."));
      if (!(found[name] >= least && found[name] <= most)) throw new Error(`${label} must be from ${least} to ${most}.`);
    }
    if (Math.min(found.width, found.height) < ROOM * found.font) {
      throw new Error("The text leaves no room for the curves. Make the figure larger or the font smaller.");
    }
    last = { preset: preset.value, size: found };
    return found;
  }

  async function attempt(format, use) {
    try {
      use(await image[format](figure, size()));
      status.say();
    } catch (error) {
      status.say(error.message, "bad");
    }
  }

  const refresh = () =>
    attempt("svg", (blob) => {
      URL.revokeObjectURL(preview.src);
      preview.src = URL.createObjectURL(blob);
    });
  preset.onchange = () => {
    const chosen = PRESETS[preset.value]?.(figure.layout.meta.rows) ?? last.size;
    for (const name in FIELDS) inputs[name].value = chosen[name];
    refresh();
  };
  let timer;
  const sizes = row(...Object.entries(FIELDS).map(([name, [label]]) => labelled(label, inputs[name])));
  sizes.oninput = () => {
    preset.value = OWN;
    clearTimeout(timer);
    timer = setTimeout(refresh, TYPING);
  };
  preset.value = last.preset;
  preset.onchange();

  const saving = (format) =>
    button(`Save ${format.toUpperCase()}`, () => attempt(format, (blob) => saveAs(`${view.name}.${format}`, blob)));
  const about = hint("Insert it at its own size, and its text has the size that you set. A PNG has 300 dots an inch.");
  const form = [labelled("Made for", preset), sizes, about, row(saving("svg"), saving("png")), status.element];
  return [make("div", { className: "form" }, ...form), make("div", { className: "preview" }, preview)];
}
