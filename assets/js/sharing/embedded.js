// On /embed/<name>: shows the author's choices (components/sharing/embedded.py), and fits the plot to the frame.

import { $ } from "../dom.js";
import { refit } from "./refit.js";

const LOWEST = 220; // px of plot; a lower frame scrolls
const SLACK = 24; // px left empty, rather than drawing the plot again
const AROUND = 34; // px of padding, and of the line with the link

// Back belongs to the page around the frame: a reader who moves sliders must still be able to leave by it.
if (window.top !== window) history.pushState = history.replaceState;

function arrange() {
  const [page, choices] = [$(".embed"), $(".embed .choices")];
  if (!choices || "arranged" in choices.dataset) return;
  choices.dataset.arranged = "";
  const plot = $(".view.plot", page);
  const made = choices.dataset.plot === plot.dataset.view ? choices.dataset : {};
  for (const heading of [$("h1", page), $("h2", plot)]) heading.textContent = made.title || page.dataset.title;
  if (made.title) document.title = made.title;
  page.classList.toggle("titled", Boolean(made.title));
  page.classList.toggle("with-sliders", made.sliders > 0);
  page.classList.toggle("without-link", made.link === "0");
  for (const part of [$("header", plot), $(".view.controls", page), $(".content", plot)]) sizes.observe(part);
}

// A plot is drawn for a frame that holds nothing else. Sliders under it, or a long title, leave it less.
function fit() {
  const page = $(".embed:is(.titled, .with-sliders)");
  const area = page && $(".view.plot .content", page);
  if (!area?.data) return;
  if (!area.isFitted) area.on("plotly_afterplot", () => queueMicrotask(fit));
  area.isFitted = true;
  area.classList.toggle("narrow", area.layout.meta.columns <= 2); // both columns show on a phone
  const [card, sliders] = [$(".card", page), $(".view.controls", page)];
  const below = sliders.offsetTop > card.offsetTop + card.offsetHeight / 2 ? sliders.offsetHeight : 0;
  const room = Math.max(LOWEST, window.innerHeight - AROUND - below - (card.offsetHeight - area.offsetHeight));
  const height = room - area.offsetHeight > SLACK ? room : Math.min(room, area.offsetHeight);
  area.style.height = `${height}px`;
  const width = area.clientWidth;
  const drawn = $(".main-svg", area).getBoundingClientRect();
  if (Math.abs(drawn.height - height) <= 1 && Math.abs(drawn.width - width) <= 1) return;
  const figure = { data: area.data, layout: { ...structuredClone(area.layout), width, height } };
  refit(figure, width, height);
  window.Plotly.react(area, figure);
}

const sizes = new ResizeObserver(() => requestAnimationFrame(fit));
new MutationObserver(arrange).observe(document.body, { childList: true, subtree: true });
arrange();
