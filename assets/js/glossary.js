// An abbreviation shows its meaning when it is tapped or has the keyboard, where its title alone would not.

import { $, make } from "./dom.js";

const MARGIN = 8; // pixels kept free at the screen's edges

const hide = () => $("#meaning")?.remove();

function show({ target }) {
  hide();
  if (!target.matches?.("abbr[title]")) return;
  const tip = document.body.appendChild(make("div", { id: "meaning", role: "tooltip" }, target.title));
  const { left, top, bottom } = target.getBoundingClientRect();
  const fits = bottom + tip.offsetHeight + MARGIN < innerHeight;
  const across = Math.max(MARGIN, Math.min(left, document.documentElement.clientWidth - tip.offsetWidth - MARGIN));
  tip.style.left = `${scrollX + across}px`;
  tip.style.top = `${scrollY + (fits ? bottom + 4 : top - tip.offsetHeight - 4)}px`;
}

document.addEventListener("keyup", (event) => event.key === "Tab" && show(event));
document.addEventListener("click", show);
document.addEventListener("focusout", hide);
document.addEventListener("keydown", ({ key }) => key === "Escape" && hide());
