// The dialog for taking one plot elsewhere. The browser's <dialog> keeps the focus inside and closes on Escape.

import { $, button, make } from "../dom.js";
import { embedTab } from "./embed_tab.js";
import { figureTab } from "./figure_tab.js";
import { fileTab } from "./file_tab.js";
import { ask, call } from "./requests.js";

// Each makes its content from the plot: {view, title, link, signal, copied, choices, offer(), show(tab), close()}.
const TABS = { Embed: embedTab, "HTML file": fileTab, Figure: figureTab };

// Opening the dialog again for the same plot of the same study finds it as it was left.
let last = null;

export function open(view, link, tab, { opener, copied }) {
  if ($("dialog.sharing[open]")) return;
  const dialog = make("dialog", { className: "sharing" });
  const closing = new AbortController();
  const title = $("h2", view.element).textContent;
  if (last?.name !== view.name || last.link !== link) last = { name: view.name, link, choices: {} };
  let offered;
  const offer = async () => {
    offered ??= JSON.parse((await ask(link, { edit: call("sliders.offer", view.name) })).text);
    return { ...offered, made: { ...offered.made, ...last.choices } };
  };
  const close = () => dialog.close();
  const { choices } = last;
  copied &&= !Object.keys(choices).length; // or what was copied lacks them
  const plot = { view, title, link, copied, choices, offer, show, close, signal: closing.signal };

  const names = Object.keys(TABS);
  const tabs = names.map((name, k) => make("button", { role: "tab", id: `sharing-tab${k}`, onclick: () => show(name) }, name));
  const panels = names.map(() => make("div", { role: "tabpanel" }));
  tabs.forEach((tab, k) => panels[k].setAttribute("aria-labelledby", tab.id));

  async function show(name) {
    const chosen = names.indexOf(name);
    tabs.forEach((tab, k) => Object.assign(tab, { ariaSelected: k === chosen, tabIndex: k === chosen ? 0 : -1 }));
    panels.forEach((panel, k) => (panel.hidden = k !== chosen));
    tabs[chosen].focus();
    const panel = panels[chosen];
    if ("made" in panel.dataset) return;
    panel.dataset.made = "";
    try {
      panel.replaceChildren(...(await TABS[name](plot)));
    } catch (error) {
      delete panel.dataset.made;
      const again = button("Try again", () => show(name));
      panel.replaceChildren(make("p", { className: "verdict bad", role: "alert" }, error.message, " ", again));
    }
  }

  function onkeydown({ key, target }) {
    const at = tabs.indexOf(target);
    const next = { ArrowRight: at + 1, ArrowLeft: at - 1, Home: 0, End: -1 }[key];
    if (next !== undefined) show(names.at(next % names.length));
  }

  const heading = make("h2", { id: "sharing-title" }, `Share: ${title}`);
  dialog.setAttribute("aria-labelledby", heading.id);
  dialog.append(
    make("div", { className: "heading" }, heading, button("Close", close)),
    make("div", { role: "tablist", ariaLabel: "Ways to share", onkeydown }, ...tabs),
    ...panels,
  );
  dialog.onkeydown = (event) => event.stopPropagation(); // the page's own keys must not change the study behind it
  dialog.onclose = () => {
    closing.abort();
    dialog.remove();
    opener.focus();
  };
  window.addEventListener("popstate", close, { signal: closing.signal });
  $("#shell").append(dialog);
  dialog.showModal();
  show(tab);
}
