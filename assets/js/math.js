// Typesets <span class="math"> with the MathJax that Dash ships, which is loaded when first needed.
// That dcc.Markdown leaves it in window.MathJax is not promised: without it, formulas show their LaTeX.

import { isShown, setProps, sleep } from "./dom.js";

const PATIENCE = 60_000; // ms for its 2 MB to arrive, on a slow network

let loading = null;
let unfinished = 0;

export const isIdle = () => unfinished === 0;

async function load() {
  const props = { children: "$x$", mathjax: true };
  setProps("math-loader", { children: { namespace: "dash_core_components", type: "Markdown", props } });
  const deadline = performance.now() + PATIENCE;
  while (!window.MathJax?.tex2svg && performance.now() < deadline) await sleep(40);
}

export async function typeset(root) {
  const spans = [...root.querySelectorAll(".math:not(.done)")].filter(isShown);
  if (!spans.length) return;
  unfinished++;
  if (!window.MathJax?.tex2svg) await (loading ??= load());
  for (const span of spans.filter((span) => span.isConnected && !span.classList.contains("done"))) {
    span.classList.add("done");
    try {
      span.replaceChildren(window.MathJax.tex2svg(span.textContent, { display: "display" in span.dataset }));
    } catch (error) {
      span.classList.add("untypeset"); // too long for MathJax, or it needs an extension that is not shipped
      console.error(`Cannot typeset ${span.textContent.slice(0, 200)}`, error);
    }
  }
  unfinished--;
}
