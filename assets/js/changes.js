// Marks each figure in a table or a verdict with how far a slider has moved it. A mark is an attribute that
// the style sheet shows, so the text itself stays as the server wrote it.

import { $, make } from "./dom.js";

const NUMBER = /(?<![\p{L}\d.])−?\d+(?:\.\d+)?(?:e−?\d+)?(?![\p{L}\d])/gu;
const COUNTED = /(?:loop|output|input|pin|tank|pump|with) $/i; // a number after these is a name or a case

const valueOf = (text) => Number(text.replaceAll("−", "-") || NaN);

export function remember(view, keep) {
  for (const marked of view.element.querySelectorAll("[data-change]")) delete marked.dataset.change;
  view.before = keep ? new Map([...figures(view)].map(({ name, text }) => [name, valueOf(text)])) : null;
}

export function mark(view) {
  if (!view.before) return;
  for (const { name, text, element } of [...figures(view)]) {
    const change = Number((valueOf(text) - view.before.get(name)).toPrecision(2));
    if (!change || !Number.isFinite(change)) continue;
    const size = Math.abs(change);
    element().dataset.change = `${change > 0 ? "▲" : "▼"}${size < 1e-3 || size >= 1e5 ? size.toExponential() : size}`;
  }
}

// A cell is known by its row and its column, and a number in a sentence by the words around it.
function* figures(view) {
  const content = $(".content", view.element);
  for (const cell of content.querySelectorAll("td.number:not(:first-child)")) {
    const [row, head] = [cell.parentElement, cell.closest("table").rows[0]];
    const name = [head.cells[0], head.cells[cell.cellIndex], row.cells[0]].map((part) => part?.textContent);
    yield { name: `${row.rowIndex} ${name}`, text: cell.textContent, element: () => cell };
  }
  for (const sentence of content.querySelectorAll(":scope > .verdict")) {
    const whole = sentence.textContent;
    for (const { 0: text, index } of whole.matchAll(NUMBER)) {
      const [before, after] = [whole.slice(0, index), whole.slice(index + text.length)];
      if (COUNTED.test(before)) continue;
      const name = `${before.replace(NUMBER, "").split(/[:.,] /).at(-1).split(" ").slice(-3)} # ${after.split(/[ .,:;]/, 2)}`;
      yield { name, text, element: () => wrap(sentence, index, text.length) };
    }
  }
}

// A span around the number that starts so far into the sentence's text.
function wrap(sentence, start, length) {
  const texts = document.createTreeWalker(sentence, NodeFilter.SHOW_TEXT);
  let node = texts.nextNode();
  for (; start >= node.length; node = texts.nextNode()) start -= node.length;
  const number = node.splitText(start);
  number.splitText(Math.min(length, number.length));
  const span = make("span", {}, number.data);
  number.replaceWith(span);
  return span;
}
