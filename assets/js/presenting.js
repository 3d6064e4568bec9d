// The presentation mode: large type and thick curves for a projector, and a clicker's keys for the steps.

import { commands } from "./commands.js";
import { $, config } from "./dom.js";
import * as plots from "./plots.js";
import * as views from "./views.js";

const SCALE = 1.5; // of the type in plots
const STEPS = { PageDown: 1, ArrowRight: 1, PageUp: -1, ArrowLeft: -1 };

const root = document.documentElement;
const isOn = () => root.hasAttribute("data-presenting");

function toggle() {
  const on = root.toggleAttribute("data-presenting");
  for (const { layout } of Object.values(config().templates)) {
    for (const font of [layout.font, layout.xaxis.title.font, layout.yaxis.title.font]) {
      font.size *= on ? SCALE : 1 / SCALE;
    }
  }
  $('[data-do="present"]').ariaPressed = String(on);
  views.all().forEach(plots.redraw);
  root.dispatchEvent(new Event("presenting"));
}

commands.present = toggle;

document.addEventListener("keydown", (event) => {
  const isTaken = event.target.closest?.("input, textarea, dialog, [role=slider], [role=tab]");
  const isClicker = event.key.startsWith("Page") && !event.target.closest?.("textarea, dialog");
  if (!isOn() || event.altKey || event.metaKey || (isTaken && !isClicker)) return;
  if (event.key === "Escape") return toggle();
  const current = $(".steps [aria-current]");
  if (!current || !(event.key in STEPS)) return;
  event.preventDefault();
  const reveal = STEPS[event.key] > 0 && "asking" in root.dataset && $('[data-view="guide-steps"] .content > :last-child');
  (reveal || $(`.steps [data-step="${Number(current.dataset.step) + STEPS[event.key]}"]`))?.click();
});
