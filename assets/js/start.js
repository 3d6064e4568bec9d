// What the dashboard and an embedded plot both do: follow the address, the colour scheme and clicks on tools.

import { commands } from "./commands.js";
import { config } from "./dom.js";
import * as history from "./history.js";
import * as math from "./math.js";
import * as plots from "./plots.js";
import * as session from "./session.js";
import * as views from "./views.js";

Object.assign(commands, {
  svg: (_, view) => plots.download(view, "svg"),
  png: (_, view) => plots.download(view, "png"),
  csv: (_, view) => session.edit({ key: `csv ${view.name}`, target: config().csv, value: view.name }),
});

document.addEventListener("click", ({ target }) => {
  const element = target.closest?.("[data-do], [data-edit]");
  const { do: command, edit } = element?.dataset ?? {};
  if (command) commands[command](element, views.around(element));
  else if (edit) session.edit({ key: edit, ...JSON.parse(edit) });
});

window.addEventListener("popstate", () => session.load(history.link()));

new MutationObserver(() => views.all().forEach(plots.redraw)).observe(document.documentElement, {
  attributeFilter: ["data-mantine-color-scheme"],
});

window.fracloop = {
  // Whether the page shows everything for the current study. Tests and benchmarks wait on it.
  idle: () => session.isIdle() && math.isIdle() && history.isIdle() && views.areRouted(),
};

export function start() {
  views.watch(session.wake, session.edit);
  session.load(history.link());
}
